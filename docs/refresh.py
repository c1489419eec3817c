"""Follows the tutorials, and writes their real output and pictures into the docs.

It also draws the title page's picture and the board. Run it from the checkout. It needs Chromium,
LibreOffice and pdftoppm for three of the pictures.
"""

from __future__ import annotations

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PIL import Image, ImageChops
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r"^(\.\. code-block:: (python|console|none)\n\n)((?:\n*   .*\n)+)", re.MULTILINE)
#: Lines that differ from run to run.
TIMINGS = re.compile(r"^(era \d+ searched|Compil).*\n", re.MULTILINE)


def shell(command: str) -> str:
    both: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, shell=True, check=True, text=True, **both).stdout


def followed(tutorial: str, run: Callable[[str], str] = shell) -> str:
    """Its text with the true output. A block of the kind `none` shows what the Python before it
    has printed."""
    names, printed = {"__name__": "tutorial"}, io.StringIO()

    def refreshed(block: re.Match[str]) -> str:
        text = textwrap.dedent(block[3])
        if block[2] == "python":
            with contextlib.redirect_stdout(printed):
                exec(text, names)
        elif block[2] == "none":
            text = printed.getvalue()
            printed.truncate(printed.seek(0))
        else:
            text = "".join(f"$ {line}\n{run(line)}" for line in re.findall(r"(?m)^\$ (.*)", text))
            text = TIMINGS.sub("", text).replace(os.getcwd(), "…")
        return block[1] + textwrap.indent(text, "   ")

    return BLOCK.sub(refreshed, tutorial)


def photograph() -> None:
    """The dispatcher's report, and the first of the drivers' sheets."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 900, "height": 1190})
        page.goto(Path("morning.html").resolve().as_uri())
        page.screenshot(path="report.png")
    shell("soffice --headless --convert-to pdf drivers.xlsx")
    shell("pdftoppm -r 100 -singlefile -png drivers.pdf drivers")
    sheet = Image.open("drivers.png")
    sheet = sheet.crop((0, 0, sheet.width, sheet.height * 9 // 10))  # without the footer
    bottom = (ImageChops.invert(sheet).getbbox() or (0, 0, *sheet.size))[3]
    sheet.crop((20, 30, sheet.width - 20, bottom + 20)).save("drivers.png")


def photograph_board() -> None:
    """The demo day after a delay, with a new plan on offer."""
    sys.path.append(str(DOCS.parent))
    from tests.server.running import send, served

    flags = "data/town-orders.csv --fleet data/town-drivers.csv --roads data/town.graphml --seed 1"
    flags += " --speed 15km/h --day-start 08:00 --clock-at 08:00 --objectives cost --state board"
    with served(*flags.split(), "--column", "delivery=Weight (kg)") as client:
        send(client, "plan")
        send(client, "commit", plan=-1)
        send(client, "delay", vehicle="Medium", until="09:30", now="08:50")
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1100, "height": 990})
            page.goto(str(client.base_url))
            page.click("#make-plan")
            page.wait_for_selector(".preview")
            page.screenshot(path="board.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in "data", "studies":
            shutil.copytree(DOCS.parent / name, name)
        shell("deap-dvrp solve data/uniform-100.csv --vehicles 3 --seed 1 --output title.json")
        shell("deap-dvrp plot title.json --era 3 --output day.png")
        photograph_board()
        pictures = ["day.png", "board.png"]
        for tutorial in sorted(DOCS.glob("tutorials/*.rst")):
            text = followed(tutorial.read_text("utf-8"))
            tutorial.write_text(text, "utf-8")
            pictures += re.findall(r"image:: \.\./images/(.*)", text)
        photograph()
        for name in pictures:
            shutil.copy(next(Path().rglob(name)), DOCS / "images" / name)
        os.chdir(DOCS)
