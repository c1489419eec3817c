"""The kernels' cache on disk, and what users are told about it."""

from __future__ import annotations

import contextlib
import gc
import hashlib
import logging
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

from numba.core import caching, event


class _CheckedFiles(caching.IndexDataCacheFile):
    """Names each file after its kernel's types, and ends it with a checksum.

    numba numbers the files in an index, so two first starts at once could take one number for
    different types. And damaged machine code that still loads would crash the process.
    """

    def _name_for(self, key: Any) -> str:
        digest = hashlib.sha256(repr((key, self._version)).encode()).hexdigest()
        return f"{self._index_name.removesuffix('.nbi')}.{digest[:16]}.nbc"

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(self._name_for(key))) as file:
            file.write(content + hashlib.sha256(content).digest())

    def load(self, key: Any) -> Any:
        content = Path(self._data_path(name := self._name_for(key))).read_bytes()
        whole = hashlib.sha256(content[:-32]).digest() == content[-32:]
        return self._load_data(name) if whole else None


class ForgivingCache(caching.FunctionCache):
    """Takes any damage for a miss, and says so once if it cannot write."""

    #: Whether every kernel so far could be cached.
    works = True

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, None)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # The file is missing, or of no use.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            if ForgivingCache.works:
                ForgivingCache.works = False
                _say(f"The compiled kernels cannot be saved ({error.strerror}), {ADVICE}")


ADVICE = "so every start compiles again. Set NUMBA_CACHE_DIR to a folder that can be written."


def _say(message: str) -> None:
    logging.getLogger("deap_dvrp").warning(message)


def cache_on_disk(kernel: Any) -> None:
    try:
        kernel._cache = ForgivingCache(kernel.py_func)
    except RuntimeError:  # No folder is writable.
        ForgivingCache.works = False


def cache_folder(kernel: Any) -> Path | None:
    """Where the kernels are kept, if they can be."""
    cache = getattr(kernel, "_cache", None)
    return Path(cache.cache_path) if isinstance(cache, ForgivingCache) and cache.works else None


class _CompileNotice(event.Listener):
    def __init__(self, what: str) -> None:
        self.what = what
        self.began: float | None = None

    def on_start(self, event: Any) -> None:
        if self.began is None:
            self.began = perf_counter()
            start = f"Compiling {self.what}. This takes up to half a minute on most machines"
            _say(
                f"{start}, and only once for this installation and kind of processor."
                if ForgivingCache.works
                else f"{start}. No folder can cache it, {ADVICE}"
            )

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def compiling(what: str) -> Iterator[None]:
    """If a kernel has to be compiled within this, say so, and in the end how long all took. The
    collector of garbage rests meanwhile, which saves a tenth of that."""
    notice, collects = _CompileNotice(what), gc.isenabled()
    gc.disable()
    try:
        with event.install_listener("numba:compile", notice):
            yield
    finally:
        if collects:
            gc.enable()
    if notice.began is not None:
        _say(f"Compiled in {perf_counter() - notice.began:.0f} seconds.")
