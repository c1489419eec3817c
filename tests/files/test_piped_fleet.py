import os
from pathlib import Path

import pytest

from deap_dvrp._cli import main


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="a pipe has no path here")
def test_the_fleet_may_come_through_a_pipe(tmp_path, capsys):
    day = tmp_path / "day.csv"
    day.write_text("id,kind,x,y\nyard,depot,0,0\nshop,customer,3,4\n")
    pipe, into = os.pipe()
    os.write(into, b"id\nBertha\n")
    os.close(into)
    try:
        assert main(["solve", str(day), "--eras", "1", "--fleet", f"/dev/fd/{pipe}"]) == 0
    finally:
        os.close(pipe)
    assert "Bertha" in capsys.readouterr().out
