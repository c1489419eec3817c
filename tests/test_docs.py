"""The snippets of the README and the docs run, page by page, beside copies of the data."""

import os
import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from deap_dvrp._files.tables.roles import PLACE_ROLES, VEHICLE_ROLES, rank

from .naive import DATA, ROOT

BLOCK = re.compile(
    r"^\.\. code-block:: (python|console)\n((?:\n|   .*\n)+)|^```(python|console)\n((?s:.*?))^```",
    re.MULTILINE,
)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.rst"))]
    if page.parent.name != "gallery" and BLOCK.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_snippets_run(page, tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    names = {"__name__": "snippet"}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        code = textwrap.dedent(block[2] or block[4])
        if "python" in (block[1], block[3]):
            exec(compile(code, page.name, "exec"), names)
            continue
        for command in re.findall(r"^\$ (.*)", code, re.MULTILINE):
            done = subprocess.run(command, shell=True, capture_output=True, text=True)
            assert done.returncode == 0 and '"ok": false' not in done.stdout, done


@pytest.mark.parametrize("page, roles", [("stops", PLACE_ROLES), ("fleet", VEHICLE_ROLES)])
def test_the_reference_has_every_role_and_its_headers_are_recognised(page, roles):
    text = (ROOT / f"docs/reference/{page}.rst").read_text("utf-8")
    rows = re.findall(r"\* - (``.*(?:\n       .*)?)\n     - (?:.*\n)+?     - (.*)", text)
    listed = [(re.findall(r"``(\w+)``", names), headers.split(", ")) for names, headers in rows]
    further = {role for role in roles if role.endswith(("_3", "_4"))}
    assert {role for names, _ in listed for role in names} == roles.keys() - further
    for names, headers in listed:
        assert all(rank(role, roles[role]) is not None for role in names)
        for header in headers * (not names[0].endswith("_cost")):  # Those go by their units.
            assert any(rank(header, roles[role]) is not None for role in names), header
