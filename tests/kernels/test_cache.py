"""The kernels' cache survives damage, races and folders that cannot be written."""

import os
import shutil
import subprocess
import sys

import pytest

from deap_dvrp._kernels.runtime import jit

from ..naive import ROOT

SCRIPT = """
import sys, numpy as np
{}
from deap_dvrp._kernels.runtime.cache import compiling
from deap_dvrp._kernels.runtime.jit import kernel
doubled = kernel(lambda values: 2 * values[0])
with compiling("the search"):
    print(int(doubled(np.array([21], sys.argv[1]))))
"""


@pytest.fixture
def start(tmp_path):
    def starting(kind="f8", setup=""):
        if not (script := tmp_path / "script.py").exists():
            script.write_text(SCRIPT.format(setup))
        return subprocess.Popen(
            [sys.executable, script, kind],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return starting


def compiled(process):
    out, err = process.communicate()
    assert out == "42\n", err
    return err


def test_first_starts_at_once_and_damage(start, tmp_path):
    assert all("only once" in compiled(p) for p in [start("f8"), start("i4")])
    assert [compiled(p) for p in [start("f8"), start("i4")]] == ["", ""]
    emptied, flipped = tmp_path.rglob("*.nbc")
    emptied.write_bytes(b"")
    content = flipped.read_bytes()
    flipped.write_bytes(content[:999] + bytes([content[999] ^ 1]) + content[1000:])
    assert all("Compiling" in compiled(p) for p in [start("f8"), start("i4")])
    assert compiled(start()) == ""


def test_with_nothing_writable_it_says_what_is_true(start):
    refuse = "import tempfile\ndef no(**_): raise PermissionError\ntempfile.TemporaryFile = no"
    said = compiled(start(setup=refuse))
    assert "NUMBA_CACHE_DIR" in said and "only once" not in said


def test_the_names_of_its_files_follow_the_sources_in_a_zip_too(tmp_path):
    archive = shutil.make_archive(str(tmp_path / "package"), "zip", ROOT, "deap_dvrp")
    script = "from deap_dvrp._kernels.runtime import jit; print(jit.__file__, jit._DIGEST)"
    said = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": archive}
    )
    assert archive.encode() in said and said.split()[-1].decode() == jit._DIGEST
