"""Whole pictures of a run, as the command line writes them."""

from __future__ import annotations

import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from .._base.errors import InputError
from .._base.storage import PathLike, write_atomically
from .._model.runs.run import Run, snapshot_of
from ._fronts import plot_fronts
from ._style import save
from ._timeline import plot_timeline
from ._tours import animate_day, plot_tours


def write_picture(run: Run, path: PathLike, kind: str, era: int, clairvoyant: Run | None) -> None:
    """The path's ending gives the format, and .gif an animation."""
    suffix = Path(path).suffix.lower()
    if suffix not in ((".gif",) if kind == "animation" else (".png", ".svg", ".pdf")):
        raise InputError(f"{path}: must end in .png, .svg or .pdf, or in .gif for the animation")
    if kind == "animation":
        animation = animate_day(run, Figure((7, 7), layout="constrained").subplots())
        with tempfile.TemporaryDirectory() as folder:
            animation.save(Path(folder, "day.gif"), writer="pillow", dpi=90)
            write_atomically(path, Path(folder, "day.gif").read_bytes())
        return
    timeline_height = min(8, 1.6 + 0.17 * len(run.routes))
    if kind == "all":
        top = ["fronts", "tours"] if snapshot_of(run).points else ["fronts"]
        figure = Figure((12, 6 + timeline_height), layout="constrained")
        mosaic = [top, ["timeline"] * len(top)]
        panels = figure.subplot_mosaic(mosaic, height_ratios=[6, timeline_height])  # type: ignore[arg-type]
    else:
        figure = Figure(
            (9, {"timeline": timeline_height, "tours": 9}.get(kind, 6)), layout="constrained"
        )
        panels = {kind: figure.subplots()}
    for name, ax in panels.items():
        if name == "fronts":
            plot_fronts(run, ax, clairvoyant=clairvoyant).set_title("Fronts by era", loc="left")
        else:
            (plot_tours if name == "tours" else plot_timeline)(run, ax, era=era)
            ax.set_title(f"{name.capitalize()} in era {run.eras[era].front.number}", loc="left")
    save(figure, path)
