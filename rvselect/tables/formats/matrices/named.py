"""Named arrays as columns: a vector is one, and a matrix has one for each axis or signal."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import listed
from rvselect.tables.formats.arrays import MOST_LABELS, ArrayRecording, Signal, check_count
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.protocol import Options
from rvselect.tables.names import role_of, split_heading

NOTHING = np.empty(0)
_NAMES_COLUMNS = re.compile("name|label|column|header|joint|ax[ie]s", re.IGNORECASE)


def signal_of(name: str, array: NDArray[Any]) -> Signal:
    """Returns the array as a signal, which has no values unless the array holds real numbers, times or names."""
    name = " ".join(name.split())[:300]
    kind = array.dtype.kind if array.nbytes else "V"
    if kind in "mM":
        return Signal(name, (array - np.zeros((), array.dtype)) / np.timedelta64(1, "s"), "s")
    texts: NDArray[Any] = np.unique(array, return_counts=True)[0] if kind in "SU" else NOTHING
    if 0 < len(texts) <= MOST_LABELS:
        labels = [text.decode(errors="replace") if kind == "S" else text for text in texts.tolist()]
        return Signal(name, np.asarray(texts.searchsorted(array), np.int16), labels=[label.strip() for label in labels])
    return Signal(name, array if kind in "biuf" else NOTHING)


def open_arrays(
    format_name: str, arrays: list[Signal], options: Options, advice: str = "", by_rows: bool = False
) -> ArrayRecording:
    """Returns the arrays as a recording, in which series of one length share a clock.

    `by_rows` says that a matrix's rows are its samples, whatever its shape.
    """
    arrays = [array if by_rows else array._replace(values=array.values.squeeze()) for array in arrays]
    if not any(array.values.ndim and array.values.size for array in arrays):  # a single segment
        arrays = [array._replace(values=array.values.ravel()) for array in arrays]
    usable = [array for array in arrays if array.values.size and array.values.ndim in (1, 2)]
    kept = {id(array) for array in usable}
    left_out = [array.heading or "the array" for array in arrays if id(array) not in kept]
    if all(array.labels for array in usable):
        where = f" in {listed(left_out)}" if left_out else ""
        raise InputError(f"There is no series of numbers{where}. {advice}".strip(), "file")
    vectors = [array for array in usable if array.values.ndim == 1]
    clocks = Counter(
        len(one.values) for one in vectors if role_of(split_heading(one.heading)[0]) in ("time", "duration")
    )
    signals: list[Signal] = []
    for array in usable:
        values = array.values
        if values.ndim == 2 and not by_rows:
            # The samples run along the side that is as long as a clock, or else along the longer one.
            height, width = values.shape
            if (clocks[width], width) > (clocks[height], height):
                values = values.T
        if len(values) > options.max_rows:
            raise too_many_rows(options.max_rows)
        check_count(len(signals) + values.size // len(values), options)
        signals += _columns(array._replace(values=values, group=str(len(values))), vectors)
    longest = max(len(signal.values) for signal in signals if not signal.labels)
    signals = [signal for signal in signals if not signal.labels or len(signal.values) == longest]  # no mere lists
    findings = [Finding("arrays_left_out", "note", {"names": left_out})] if left_out else []
    return ArrayRecording(format_name, signals, options, findings)


def _columns(array: Signal, vectors: list[Signal]) -> Iterator[Signal]:
    """Yields a vector, or a matrix's columns, which go by number or by the file's one list of as many names."""
    if array.values.ndim == 1:
        yield array
        return
    length, width = array.values.shape
    lists = [one for one in vectors if one.labels and _NAMES_COLUMNS.search(one.heading)]
    lists = [one for one in lists if len(one.values) == len(one.labels) == width != length]
    name, unit = split_heading(array.heading)
    for index in range(width):
        heading = f"{name} {lists[0].labels[int(lists[0].values[index])]}" if len(lists) == 1 else f"{name}_{index + 1}"
        heading = f"{heading} ({unit})" if unit else heading
        yield array._replace(heading=heading if name else "", values=array.values[:, index])
