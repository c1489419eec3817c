"""The kernels' cache on disk, and what users are told about it."""

from __future__ import annotations

import contextlib
import hashlib
import logging
from pathlib import Path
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
                _say(f"The compiled kernels cannot be saved ({error.strerror}), {_ADVICE}")


_ADVICE = "so every start compiles them. Set NUMBA_CACHE_DIR to a folder that can be written."


def _say(message: str) -> None:
    logging.getLogger("deap_dvrp").warning(message)


def cache_on_disk(kernel: Any) -> None:
    try:
        kernel._cache = ForgivingCache(kernel.py_func)
    except RuntimeError:  # No folder is writable.
        ForgivingCache.works = False


class _CompileNotice(event.Listener):
    def __init__(self, what: str) -> None:
        self.what, self.said = what, False

    def on_start(self, event: Any) -> None:
        if not self.said:
            self.said = True
            start = f"Compiling {self.what}. This takes about half a minute"
            _say(
                f"{start}, and only once for this kind of day."
                if ForgivingCache.works
                else f"{start}. No folder can cache them, {_ADVICE}"
            )

    def on_end(self, event: Any) -> None:
        pass


def compiling(what: str = "the search kernels") -> contextlib.AbstractContextManager[Any]:
    """Within this, the first kernel that has to be compiled is announced."""
    return event.install_listener("numba:compile", _CompileNotice(what))
