"""Atomic writing, and the versioned JSON documents that hold runs and dispatchers."""

from __future__ import annotations

import base64
import glob
import hashlib
import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PathLike = str | os.PathLike[str]
Json = dict[str, Any]

#: The most bytes that any file may hold, also after unpacking.
MAX_BYTES = 2 * 1024**3


def from_toml(text: str) -> Json:
    try:
        stored = tomllib.loads(text)
        repr(stored)  # Python refuses to write a number that long, as it refuses to read it.
        return stored
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not TOML: {error}") from error
    except ValueError as error:
        raise InputError("a number has too many digits") from error


def check_writable(path: PathLike) -> None:
    """Refuse an output path before any work is spent on its content."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    try:
        trial = _beside(target.resolve())
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def _beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{uuid.uuid4().hex}.partial")


def remove_partials(path: PathLike) -> None:
    """Delete what killed writers of this file left behind. No other writer may be at work."""
    target = Path(path).resolve()
    for partial in target.parent.glob(f".{glob.escape(target.name)}.{'?' * 32}.partial*"):
        partial.unlink(missing_ok=True)


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, and return only when it is on disk."""
    with replacing(path) as partial, open(partial, "xb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        _sync(file.fileno())


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a new name beside the file. What is written and synced there then replaces it."""
    check_writable(path)
    target = Path(path).resolve()
    partial = _beside(target)
    try:
        yield partial
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        partial.unlink(missing_ok=True)
    _sync_folder(target.parent)


def _sync(handle: int) -> None:
    """On macOS, fsync leaves the data in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # Not every file system offers it.
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)


def _sync_folder(folder: Path) -> None:
    try:
        handle = os.open(folder, os.O_RDONLY)
        try:
            _sync(handle)
        finally:
            os.close(handle)
    except OSError:
        pass  # Windows and some network file systems cannot sync a folder.


def read_bytes(path: PathLike, limit: int = MAX_BYTES) -> bytes:
    """Read a whole file, unless it is missing, empty or past the size limit."""
    try:
        size = os.stat(path).st_size
        if size > limit:
            raise InputError(f"{path}: has {size:,} bytes; the limit is {limit:,}")
        with open(path, "rb") as file:
            content = file.read(size or limit)  # A pipe has no size.
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty")
    return content


def write_document(path: PathLike, kind: str, version: int, body: Json) -> None:
    """Write a JSON document under its format name and version."""
    document = {"format": kind, "version": version, **body}
    write_atomically(path, json.dumps(document, separators=(",", ":"), allow_nan=False) + "\n")


@contextmanager
def read_document(path: PathLike, kind: str, version: int) -> Iterator[Json]:
    """Yield a JSON document. What goes wrong while it is unpacked is blamed on the file."""
    content = read_bytes(path)
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not JSON, or cut off: {error.msg}"
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a {kind} file") from error
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError(f"{path}: not a {kind} file")
    with opening(path, kind, document.get("version"), version):
        yield document


@contextmanager
def opening(path: PathLike, kind: str, found: object, version: int) -> Iterator[None]:
    """Check a file's version, and blame the file for what goes wrong meanwhile."""
    if type(found) is not int or not 1 <= found <= version:
        raise InputError(
            f"{path}: has format version {found!r}, and this release reads up to {version}; "
            "a newer deap-dvrp may open it"
        )
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: damaged {kind} file: {error!r}") from error


def digest(value: object) -> str:
    """A fingerprint of JSON values that is the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def pack(array: np.ndarray, dtype: str) -> Json:
    """Store a large array exactly, as base64 of its little-endian bytes."""
    data = base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()
    return {"shape": list(array.shape), "base64": data}


def unpack(packed: Json, dtype: str) -> np.ndarray:
    """Undo `pack`."""
    data = base64.b64decode(packed["base64"], validate=True)
    return np.frombuffer(data, dtype).reshape(packed["shape"]).copy()
