"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from importlib.resources import files
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .cache import cache_on_disk
from .linking import HelperCompiler, HotCompiler, KernelCompiler, widen_integers

Function = TypeVar("Function", bound=Callable[..., Any])


def _sources(folder: Any) -> Iterator[bytes]:
    """The folder may be in a zip file."""
    for own in sorted(folder.iterdir(), key=lambda own: own.name):
        yield from _sources(own) if own.is_dir() else [own.read_bytes()] * own.name.endswith(".py")


# numba looks only at a kernel's own file to see whether its cache is stale, though kernels take in
# code from the whole folder. So this goes into each entry's name.
_DIGEST = hashlib.sha256(b"".join(_sources(files("deap_dvrp._kernels")))).hexdigest()[:10]


COMPILED = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def _compiler(adapt: Callable[[Any], None], **options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        if not COMPILED:
            return function
        function.__qualname__ += f"_{_DIGEST}"
        njit: Any = numba.njit
        compiled = njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        adapt(compiled)
        return cast(Function, compiled)

    return decorate


_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}

#: A short kernel that Python calls. It keeps the GIL, since handing that over takes longer.
kernel = _compiler(cache_on_disk, pipeline_class=KernelCompiler)
#: A long kernel that Python calls, and that other threads may run beside.
long_kernel = _compiler(cache_on_disk, pipeline_class=KernelCompiler, nogil=True)
#: The long kernel in which a search spends its time, and which is worth the longest compilation.
hot_kernel = _compiler(cache_on_disk, pipeline_class=HotCompiler, nogil=True)
#: Called only by kernels. It cannot allocate, and in return numba counts no references to its
#: arrays, which would otherwise take most of the search's time. Unless it is told not to, numba
#: copies it into every caller if the first of them is `inline`.
helper = _compiler(widen_integers, **_HELPER, forceinline=False)
#: A helper of the innermost loops, copied into each caller.
inline = _compiler(widen_integers, **_HELPER, forceinline=True)


#: An integer that is read from a table, as wide as all others.
wide: Any = np.int64


def record(fields: list[Any]) -> np.dtype:
    """Its fields are attributes, with the compiler and without."""
    return np.dtype((np.record, np.dtype(fields, align=True)))
