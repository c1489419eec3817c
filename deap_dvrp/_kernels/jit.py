"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

#: Widens a number or a constant, so that a helper is compiled for one type of integer only.
as_int = cast(Callable[[Any], int], np.int64)
#: Spares an index the test for negative values.
unsigned = cast(Callable[[Any], int], np.uint32)


@cache
def _digest(folder: Path) -> str:
    """numba looks only at a kernel's own file to see whether its cache is stale, though kernels
    take in code from their folder and from this one. So this goes into each entry's name."""
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:10]


def _compiler(cached: bool, **options: bool) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
        njit: Any = numba.njit
        compiled = njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        if cached and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            cache_on_disk(compiled)
        return cast(Function, compiled)

    return decorate


#: A short kernel that Python calls. It keeps the GIL, since handing that over takes longer.
kernel = _compiler(cached=True)
#: A long kernel that Python calls, and that other threads may run beside.
long_kernel = _compiler(cached=True, nogil=True)
#: Called only by kernels. It cannot allocate, and in return numba counts no references to its
#: arrays, which would otherwise take most of the search's time.
helper = _compiler(cached=False, _nrt=False, no_cpython_wrapper=True)
#: A helper of the innermost loops, copied into each caller.
inline = _compiler(cached=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)
