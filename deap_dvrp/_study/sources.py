"""The user's code beside a study file."""

from __future__ import annotations

import ast
import importlib
import sys
from pathlib import Path
from typing import Any

from .._base.errors import InputError


def load_function(name: str, folder: str) -> Any:
    """The user's `module:function`, looked for beside the study file first."""
    module, _, function = name.partition(":")
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        return getattr(importlib.import_module(module), function)
    except Exception as error:  # Importing runs the user's code.
        raise InputError(f"cannot load {name!r}: {error!r}") from error


def sources_of(name: str, folder: str) -> dict[str, bytes]:
    """By path within the folder: the function's module, and all there that it imports, in turn."""
    root, todo, found = Path(folder), [name.partition(":")[0]], dict[str, bytes]()
    while todo:
        top = todo.pop().partition(".")[0]
        for file in (
            [root / f"{top}.py", *sorted((root / top).rglob("*.py"))]
            if top not in ("", "deap_dvrp")
            else []
        ):
            path = file.relative_to(root).as_posix()
            if file.is_file() and path not in found:
                found[path] = file.read_bytes()
                todo += _imports(found[path])
    return found


def _imports(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # Then it is not imported either.
        return []
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return plain + [n.module or "" for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
