"""The order of the examples."""

from pathlib import Path


def by_number(file: str) -> int:
    return int(Path(file).name.partition("_")[0])
