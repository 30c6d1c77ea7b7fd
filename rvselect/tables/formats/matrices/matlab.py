"""MATLAB files of versions 5 to 7: their vectors and matrices, also within structs."""

import io
import struct
import tempfile
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

import numpy as np

from rvselect.errors import InputError
from rvselect.tables.formats import sandbox
from rvselect.tables.formats.arrays import MOST_SERIES, Signal, check_count
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.matrices.named import NOTHING, open_arrays, signal_of
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import pieces_of, unpacked_pieces

SIGNATURES = (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
_ADVICE = "Save plain vectors or matrices. A table or a timeseries cannot be read outside MATLAB."
_HEADER_BYTES = 128
_COMPRESSED = 15


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as a MATLAB file."""
    return start.startswith(SIGNATURES)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a MATLAB file as a recording."""
    file.seek(0)
    if file.read(_HEADER_BYTES).startswith(SIGNATURES[1]):
        message = "This is a MATLAB file of version 7.3, which is HDF5 and is not read. Save it with save(…, '-v7')."
        raise InputError(message, "file")
    arrays = options.cache.remember(
        "arrays", lambda: sandbox.read_in_sandbox("MATLAB file", "scipy.io", read_arrays, file, options)
    )
    return open_arrays("mat", arrays, options, _ADVICE)


def read_arrays(file: IO[bytes], options: Options) -> list[Signal]:
    """Returns the file's arrays. This runs in the sandbox."""
    from scipy.io import loadmat

    with tempfile.TemporaryFile() as plain:
        _unpack_variables(file, plain, Budget(options.max_bytes))
        plain.seek(0)
        variables = loadmat(plain, squeeze_me=True)
    named = (one for name, value in variables.items() if not name.startswith("__") for one in _signals(name, value))
    arrays = list(islice(named, MOST_SERIES + 1))
    check_count(len(arrays), options)
    return arrays


def _unpack_variables(file: IO[bytes], plain: IO[bytes], budget: Budget) -> None:
    """Copies the file with each variable unpacked, within the limit. A variable starts with its kind and its size."""
    end = file.seek(0, io.SEEK_END)
    file.seek(0)
    header = file.read(_HEADER_BYTES)
    plain.write(header)
    order = "<" if header.endswith(b"IM") else ">"
    at = _HEADER_BYTES
    while at < end:
        file.seek(at)
        kind, size = struct.unpack(f"{order}II", file.read(8))
        if at + 8 + size > end:
            raise ValueError("a variable cut short")
        start = plain.tell()
        if kind == _COMPRESSED:
            plain.writelines(unpacked_pieces(pieces_of(file, at + 8, size), "zlib", budget))
        else:
            plain.writelines(pieces_of(file, at, 8 + size))
        # Some writers state a larger size than they store, which only matters once another variable follows at once.
        stored = plain.tell() - start - 8
        plain.seek(start + 4)
        plain.write(struct.pack(f"{order}I", stored))
        plain.seek(0, io.SEEK_END)
        at += 8 + size


def _signals(name: str, value: Any) -> Iterator[Signal]:
    """Yields the arrays within a variable, each named by its path."""
    array = np.asarray(value)
    if type(value).__name__.startswith("Matlab") or (array.dtype == object and not isinstance(value, np.ndarray)):
        yield Signal(name, NOTHING)  # an object, a function or a sparse matrix
    elif array.dtype.names:
        for number, entry in enumerate(array.flat, 1):
            own = f"{name}_{number}" if array.size > 1 else name
            # Simulink's "structure with time" gives each signal's name beside its values.
            if {"values", "label"} <= {*array.dtype.names} and isinstance(entry["label"], str):
                yield from _signals(entry["label"], entry["values"])
                continue
            for field in array.dtype.names:
                yield from _signals(f"{own}.{field}", entry[field])
    elif array.dtype == object and all(isinstance(cell, str) for cell in array.flat):
        yield signal_of(name, array.astype(str))
    elif array.dtype == object:
        for number, cell in enumerate(array.flat, 1):
            yield from _signals(f"{name}_{number}", cell)
    else:
        yield signal_of(name, array)
