"""Dynamic bi-objective routing of several vehicles, as a DEAP plugin."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:
    # Loading NumPy and numba takes a moment, and the command line must be stoppable meanwhile.

    def __getattr__(name: str) -> object:
        if name in ("measures", "operators"):
            return _import_module(f"{__name__}.{name}")
        if not name.startswith("_") or name in ("__all__", "__version__"):
            api = _import_module(f"{__name__}._api")
            if name in (*api.__all__, "__all__"):
                globals()[name] = getattr(api, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_import_module(f"{__name__}._api").__all__})
