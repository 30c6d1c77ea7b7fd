"""Parquet files, with the optional pyarrow. A column of lists of one length has a value for each axis."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import IO, Any

import numpy as np

from rvselect.errors import InputError
from rvselect.tables.cells import Floats
from rvselect.tables.formats import sandbox
from rvselect.tables.formats.arrays import MOST_LABELS, Signal, check_count
from rvselect.tables.formats.limits import Budget, too_many_rows
from rvselect.tables.formats.matrices.named import NOTHING, open_arrays, signal_of
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import whole

SIGNATURE = b"PAR1\x15"


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as a Parquet file."""
    return start.startswith(SIGNATURE)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a Parquet file as a recording."""
    if find_spec("pyarrow") is None:
        message = 'Reading a Parquet file needs the extra "parquet". Add it with: pip install pyarrow.'
        raise InputError(f"{message} Or export the data as CSV.", "file")
    arrays = options.cache.remember(
        "arrays", lambda: sandbox.read_in_sandbox("Parquet file", "pyarrow.parquet", read_arrays, file, options)
    )
    return open_arrays("parquet", arrays, options, by_rows=True)


def read_arrays(source: IO[bytes], options: Options) -> list[Signal]:
    """Returns the file's columns. This runs in the sandbox."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(whole(source)), page_checksum_verification=True, pre_buffer=False)
    check_count(file.metadata.num_columns, options)
    if file.metadata.num_rows > options.max_rows:
        raise too_many_rows(options.max_rows)
    budget = Budget(options.max_bytes)
    batches = []
    for batch in file.iter_batches(1 << 13, use_threads=False):
        budget.spend(max(batch.nbytes, batch.num_rows * batch.num_columns))
        batches.append(batch)
    table = pa.Table.from_batches(batches, file.schema_arrow)
    if table.num_rows != file.metadata.num_rows:
        raise ValueError("rows are missing")
    columns = zip(table.column_names, table.columns, strict=True)
    return [signal for name, column in columns for signal in _signals(name, column.combine_chunks())]


def _signals(name: str, column: Any) -> Iterator[Signal]:
    """Yields the arrays within a column, each named by its path."""
    import pyarrow as pa

    kind = column.type
    types = pa.types
    if types.is_struct(kind):
        for field, part in zip(kind, column.flatten(), strict=True):
            yield from _signals(f"{name}.{field.name}", part)
    elif types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        lengths = column.value_lengths().unique().to_pylist()
        for signal in _signals(name, column.flatten()):
            is_even = len(lengths) == 1 and lengths[0] and signal.values.shape == (len(column) * lengths[0],)
            yield signal._replace(values=signal.values.reshape(len(column), -1) if is_even else NOTHING)
    elif types.is_string(kind) or types.is_large_string(kind) or types.is_dictionary(kind):
        coded = column.cast(pa.large_string()).dictionary_encode()
        labels = coded.dictionary.to_pylist() if len(coded.dictionary) <= MOST_LABELS else []
        yield signal_of(name, _numbers(coded.indices) if labels else NOTHING)._replace(labels=labels)
    elif types.is_timestamp(kind) or types.is_duration(kind) or types.is_time64(kind):
        per_second = 1000 ** ["s", "ms", "us", "ns"].index(kind.unit)
        yield signal_of(name, _numbers(column.view(pa.int64())) / per_second)._replace(unit="s")
    elif types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
        yield signal_of(name, _numbers(column))
    else:
        yield signal_of(name, NOTHING)


def _numbers(column: Any) -> Floats:
    """Returns the column as doubles, with NaN for a null. The library's own way to NumPy would import pandas."""
    column = column.cast("float64", safe=False)
    if not len(column):
        return NOTHING
    valid, data = column.buffers()
    own = slice(column.offset, column.offset + len(column))
    values = np.frombuffer(data, count=own.stop)[own]
    if column.null_count:
        return np.where(np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")[own], values, np.nan)
    return values
