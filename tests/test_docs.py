"""The snippets of the README and the docs run, page by page, beside copies of the data."""

import contextlib
import io
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
import warnings

import pytest

from deap_dvrp._cli import main
from deap_dvrp._files.roles.declared import PLACE_ROLES, VEHICLE_ROLES
from deap_dvrp._files.roles.headers import suggested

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


refresh = runpy.run_path(str(ROOT / "docs/refresh.py"))


def shell(command):
    """Our own commands run in this process, which saves a second each."""
    said, (name, *words) = io.StringIO(), shlex.split(command)
    if name != "deap-dvrp" or {"<", "|"} & set(words):
        said.write(
            subprocess.check_output(command, shell=True, text=True, stderr=subprocess.STDOUT)
        )
    else:
        hidden = words[-2] if words[-2] in (">", "2>") else None
        out, err = (io.StringIO() if hidden == sign else said for sign in (">", "2>"))
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            assert main(words[: -2 if hidden else None]) == 0, err.getvalue()
    assert '"ok": false' not in said.getvalue()
    return said.getvalue()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_snippets_run_and_print_what_a_tutorial_shows(page, tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    text, names = page.read_text("utf-8"), {"__name__": "snippet"}
    if page.parent.name == "tutorials":
        warnings.simplefilter("default", UserWarning)
        pytest.importorskip("elkai")
        assert refresh["followed"](text, shell) == text, "run python docs/refresh.py"
        return
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block[2] or block[4])
        if "python" in (block[1], block[3]):
            exec(compile(code, page.name, "exec"), names)
        for command in re.findall(r"^\$ (.*)", code, re.MULTILINE):
            shell(command)


@pytest.mark.parametrize("page, roles", [("stops", PLACE_ROLES), ("fleet", VEHICLE_ROLES)])
def test_the_reference_has_every_role_and_its_headers_are_recognised(page, roles):
    text = (ROOT / f"docs/reference/{page}.rst").read_text("utf-8")
    assert set(re.findall(rf"roles:: {page} (\w+)", text)) == {r.section for r in roles.values()}
    for role in roles.values():
        alike = [other for other in roles.values() if other.help == role.help]
        assert suggested(role.name, roles)[role.name] == 0
        for header in role.examples:
            assert any(other.name in suggested(header, roles) for other in alike), header
