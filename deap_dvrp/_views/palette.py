"""Colours that colour-blind readers can tell apart, for plots and the report."""

from colorsys import hls_to_rgb

#: Okabe and Ito's palette without its yellow, which is too faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222")
#: Dark ones follow, since that palette has none but black.
DARK = ("#6A1B9A", "#7A4B12", "#8A8A00", "#B0124B", "#00565A", "#7F8790")


def colour_of(vehicle: int) -> str:
    """No two vehicles have the same. Beyond both palettes, hues lie the golden angle apart."""
    if vehicle < len(named := COLOURS + DARK):
        return named[vehicle]
    parts = hls_to_rgb(vehicle * 0.381966 % 1, 0.3 + 0.25 * (vehicle * 0.754878 % 1), 0.7)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)
