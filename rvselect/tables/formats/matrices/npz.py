"""NumPy's npy and npz files. An array of Python objects is left out, and never unpickled."""

import io
import math
from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.lib import format as npy

from rvselect.tables.formats.arrays import Signal, check_count
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.matrices.named import NOTHING, open_arrays, signal_of
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import Archive, damage_reported, part_names, whole

_ADVICE = "Save plain arrays, as in numpy.savez(file, time_s=…, speed_rpm=…, torque_nm=…). Python objects are not read."
_HEADER_COST = 20
"""A byte of a header takes as long to read as this many of numbers."""


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as a NumPy file."""
    return start.startswith(npy.MAGIC_PREFIX) or any(name.endswith(".npy") for name in part_names(start, file))


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a NumPy file as a recording."""
    file.seek(0)
    is_single = file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX
    with damage_reported("NumPy file"):
        arrays = options.cache.remember("arrays", lambda: _read_arrays(file, is_single, options))
        return open_arrays("npy" if is_single else "npz", arrays, options, _ADVICE)


def _read_arrays(file: IO[bytes], is_single: bool, options: Options) -> list[Signal]:
    headers = Budget(options.max_bytes)
    parts = [("", whole(file))] if is_single else _parts(Archive(file, options.max_bytes))
    arrays: list[Signal] = []
    for name, content in parts:
        arrays += _signals(name, content, headers)
        check_count(len(arrays), options)
    return arrays


def _parts(archive: Archive) -> Iterator[tuple[str, bytes]]:
    for key, part in archive.parts.items():
        if key.endswith(".npy") and not key.startswith("__macosx/"):
            yield part.filename[:-4], archive.read(key)


def _signals(name: str, data: bytes, headers: Budget) -> list[Signal]:
    """Returns one npy file's array or fields. They are views of the bytes, so they cannot claim more than exist."""
    stream = io.BytesIO(data)
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, by_columns, kind = read_header(stream)
    headers.spend(_HEADER_COST * stream.tell())
    if kind.hasobject or not kind.itemsize:
        return [Signal(name, NOTHING)]
    array = np.frombuffer(data, kind, math.prod(shape), stream.tell()).reshape(shape, order="F" if by_columns else "C")
    if kind.names:
        return [signal_of(f"{name} {field}", array[field]) for field in kind.names]
    return [signal_of(name, array)]
