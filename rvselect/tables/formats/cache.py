"""Keeps what the readers parse from one file in a folder, so that the file is parsed once.

A reader wraps its costly step in `Cache.remember`. An entry is JSON followed by raw arrays, which are mapped into
memory when it is read again. Only a `CachedFile`, which the program makes and no upload can be, leads to a folder.
"""

import hashlib
import io
import json
import math
import mmap
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import IO, Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from rvselect import __version__
from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding

T = TypeVar("T")
_LAYOUT = 2
"""Raise this when a reader changes what it keeps. Entries of another layout or release are not used."""
_ALIGNMENT = 64
_MOST_CHOICES = 8
_ERRORS = {"InputError": InputError, "TooLargeError": TooLargeError}
_RECORDS: dict[str, Callable[..., object]] = {"Finding": Finding}


def storable(record: type[T]) -> type[T]:
    """Lets a dataclass or a named tuple be part of an entry."""
    _RECORDS[record.__name__] = record
    return record


@dataclass(frozen=True)
class Cache:
    """The entries of one file. With no folder, nothing is kept. `scope` is what all these entries depend on."""

    folder: Path | None = None
    scope: tuple[object, ...] = ()

    def within(self, *scope: object) -> "Cache":
        """Returns the cache for a part of the file, or for other limits."""
        return Cache(self.folder, (*self.scope, *scope))

    def remember(self, key: object, parse: Callable[[], T], is_choice: bool = False) -> T:
        """Returns what `parse` returns, and calls it only if no entry has this key. Arrays may be changed freely.

        The `repr` of `key` must hold all that the result depends on. `is_choice` marks a result that depends on the
        user's choice of columns; only the newest few of those are kept.
        """
        if self.folder is None:
            return parse()
        digest = hashlib.sha256(ascii((_LAYOUT, __version__, self.scope, key)).encode()).hexdigest()
        path = self.folder / f"{digest[:32]}.{'choice' if is_choice else 'parsed'}"
        # An entry may be missing, or cut short by a crash.
        with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
            return cast(T, read_entry(file))
        result = parse()
        with suppress(OSError):  # a full disk costs time, and changes no result
            _save(result, path)
            choices = sorted(self.folder.glob("*.choice"), key=os.path.getmtime)
            for old in choices[:-_MOST_CHOICES]:
                old.unlink()
        return result


NO_CACHE = Cache()


class CachedFile(io.BufferedReader):
    """A stored file that never changes, opened for reading. What is parsed from it is kept in `folder`."""

    def __init__(self, path: str | Path, folder: str | Path) -> None:
        super().__init__(io.FileIO(path))
        self.cache = Cache(Path(folder), (os.fstat(self.fileno()).st_size,))


def _save(result: object, path: Path) -> None:
    """Writes the entry under another name first, so that no other process sees half of it."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(".draft", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            write_entry(result, file)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def write_entry(result: object, file: IO[bytes]) -> None:
    """Writes plain values, arrays, input errors and `storable` records to a new file."""
    arrays: dict[int, NDArray[Any]] = {}
    content = _encoded(result, arrays)
    layouts = [(key, array.dtype.str, array.shape, _order(array)) for key, array in arrays.items()]
    file.write(json.dumps([layouts, content]).encode() + b"\n")
    for array in arrays.values():
        file.write(bytes(-file.tell() % _ALIGNMENT))
        file.write(array.ravel(_order(array)).view(np.uint8).data)


def _order(array: NDArray[Any]) -> Literal["C", "F"]:
    """Returns the order in which the array is written without a copy."""
    return "F" if array.flags.f_contiguous else "C"


def read_entry(file: IO[bytes]) -> object:
    """Returns what `write_entry` wrote. Arrays are private views of the file, and take memory only where read."""
    file.seek(0)
    layouts, content = json.loads(file.readline())
    offset = file.tell()
    mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    arrays = {}
    for key, kind, shape, order in layouts:
        offset += -offset % _ALIGNMENT
        arrays[key] = np.frombuffer(mapped, kind, math.prod(shape), offset).reshape(shape, order=order)
        offset += arrays[key].nbytes
    return _decoded(content, arrays)


def _encoded(value: Any, arrays: dict[int, NDArray[Any]]) -> object:
    """Returns the value as JSON, in which an object's one key names a type. Adds its arrays to `arrays`."""
    if isinstance(value, np.ndarray):
        arrays[id(value)] = value
        return {"array": id(value)}
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encoded(item, arrays) for item in value]
    name = type(value).__name__
    if isinstance(value, InputError):
        parts = [value.message, value.field, value.details]
    elif isinstance(value, dict):
        name = "dict"
        parts = [list(pair) for pair in value.items()]
    elif is_dataclass(value):
        parts = [getattr(value, field.name) for field in fields(value)]
    else:
        parts = list(value)
    if name not in ("dict", "tuple", *_ERRORS, *_RECORDS):
        raise TypeError(f"{name} is not storable")
    return {name: _encoded(parts, arrays)}


def _decoded(value: Any, arrays: dict[int, NDArray[Any]]) -> Any:
    """Returns the value that `_encoded` was given."""
    if isinstance(value, list):
        return [_decoded(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    ((name, content),) = value.items()
    if name == "array":
        return arrays[content]
    parts = _decoded(content, arrays)
    if name == "dict":
        return dict(parts)
    if name == "tuple":
        return tuple(parts)
    if name in _ERRORS:
        message, field, details = parts
        return _ERRORS[name](message, field, **details)
    return _RECORDS[name](*parts)
