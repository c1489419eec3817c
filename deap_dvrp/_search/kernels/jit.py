"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

# numba looks only at a kernel's own file to see whether its cache is stale, though kernels take
# in code from other files. A digest of all of them goes into the name of each cache entry.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]

#: Widens a number or a constant, so that a helper is compiled for one type of integer only.
as_int = cast(Callable[[Any], int], np.int64)


def _compiler(cached: bool, **options: bool) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        function.__qualname__ += f"_{_DIGEST}"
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
