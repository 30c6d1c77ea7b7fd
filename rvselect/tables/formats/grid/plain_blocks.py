"""The fast way through a block of plain rows. It gives up wherever it might differ from reading row by row."""

import copy
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rvselect.tables.cells import Floats, cell_text
from rvselect.tables.formats.grid.rows import RowReader
from rvselect.tables.formats.grid.text import TextBlock
from rvselect.tables.formats.protocol import ColumnUse
from rvselect.tables.stamps import StampReader, seconds_span
from rvselect.tables.units import parse_unit, split_quantity

_THREADS = 2
_LF = 10
_STAMP_BYTES = 40


class BlockParser:
    """Parses the blocks of one file, in order. It shares the row reader's stamps and decimal marks."""

    def __init__(self, reader: RowReader, separator: str) -> None:
        self.reader = reader
        self.separator = separator
        self.stamps = reader.stamps
        self.marks = reader.marks
        self.missing = reader.missing
        self.uses = reader.uses
        self.cells = reader.header.cells
        self.wanted = [*reader.uses, *reader.checks, *reader.labels]
        self.spare = range(len(reader.header.columns), self.cells)
        last = reader.header.columns[-1]
        self.is_dense = not (self.spare or last.is_text or last.has_stamps or self.missing)
        self._ahead: tuple[bytes, Future[Any]] | None = None

    def parse(self, block: TextBlock) -> dict[int, Floats] | None:
        """Returns, by column, a number for each line of the block, or None if it has to be read row by row."""
        data = block.data
        may_hide_comments = 0 not in self.uses and any(mark in data for mark in (b"#", b"%", b"//"))
        if b"\0" in data or may_hide_comments or self.marks.others or max(self.wanted) >= self.cells:
            return None
        frame = self._ahead[1].result() if self._ahead and self._ahead[0] is data else self._dense_frame(block)
        self._ahead = None
        numbers = None if frame is None else self._numbers(frame)
        if numbers:
            return numbers
        is_mark, per_line = _cell_marks(data, self.separator, self.cells)
        if np.count_nonzero(is_mark) == block.lines * per_line:
            self.is_dense = False
        if not _is_regular(data, is_mark, per_line):
            return self._ragged(block, is_mark)
        frame = self._frame(block, self.spare, na_filter=True)
        if frame is None or any(frame[index].notna().any() for index in self.spare):
            return None
        return self._numbers(frame)

    def _ragged(self, block: TextBlock, is_mark: NDArray[np.bool_]) -> dict[int, Floats] | None:
        """Parses a block whose rows may end early, unless one is so short or long that it lost or gained a cell."""
        if self.separator == " " or b'"' in block.data:
            return None
        ends = np.flatnonzero(np.frombuffer(block.data, np.uint8) == _LF)
        counts = np.diff(np.flatnonzero(is_mark).searchsorted(ends), prepend=0) + 1
        counts = counts[np.diff(ends, prepend=-1) > 1]
        if not len(counts) or counts.min() < self.reader.shape.least or counts.max() > self.reader.shape.width:
            return None
        frame = self._frame(block, [], na_filter=True, cells=int(counts.max()))
        return None if frame is None else self._numbers(frame)

    def reading_ahead(self, blocks: Iterable[TextBlock]) -> Iterator[TextBlock]:
        """Yields the blocks while threads parse the next ones, for which pandas lets go of the interpreter."""
        waiting: deque[tuple[TextBlock, Future[Any] | None]] = deque()
        with ThreadPoolExecutor(_THREADS) as pool:
            for block in chain(blocks, [None] * _THREADS):
                if block:
                    is_ready = self.is_dense and self.marks.decimal and len(block.data) > 1 << 17
                    waiting.append((block, pool.submit(self._dense_frame, block) if is_ready else None))
                if waiting and (block is None or len(waiting) > _THREADS):
                    first, frame = waiting.popleft()
                    self._ahead = (first.data, frame) if frame else None
                    yield first

    def _dense_frame(self, block: TextBlock) -> Any:
        """Parses a block in which every row is full, and returns None for any other.

        The parser pads short rows and crops long ones without a word. But if every row has a number in the last
        column, none is short, and then the total count of cells shows that none is long.
        """
        if not self.is_dense:
            return None
        is_mark, per_line = _cell_marks(block.data, self.separator, self.cells)
        if np.count_nonzero(is_mark) != block.lines * per_line:
            return None
        frame = self._frame(block, [self.cells - 1], na_filter=False)
        return frame if frame is not None and _floats(frame[self.cells - 1]) is not None else None

    def _frame(self, block: TextBlock, also: Iterable[int], na_filter: bool, cells: int = 0) -> Any:
        """Returns pandas' table of the wanted columns and those in `also`, or None if it has another length."""
        import pandas as pd

        try:
            frame = pd.read_csv(
                io.BytesIO(block.data),
                sep=r"\s+" if self.separator == " " else self.separator,
                header=None,
                names=range(cells or self.cells),
                usecols=sorted({*self.wanted, *also}),
                decimal=self.marks.decimal or "\x01",  # while the mark is unknown, only whole numbers pass
                dtype=dict.fromkeys(self.stamps, f"S{_STAMP_BYTES}") | dict.fromkeys(self.reader.labels, "category"),
                na_filter=na_filter,
                na_values=["", self.missing or ""],
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=self.separator != " " and b" " in block.data,  # it is slow
                low_memory=False,
                engine="c",
            )
        except (ValueError, OverflowError):
            return None
        return frame if len(frame) == block.lines else None

    def _numbers(self, frame: Any) -> dict[int, Floats] | None:
        """Returns the table's columns as numbers, or None if a used cell is none. Only success moves the stamps on."""
        numbers = {}
        readers = copy.deepcopy(self.stamps)
        for index, use in self.uses.items():
            if index in readers:
                values = _seconds(frame[index], readers[index], self.reader.spend)
            else:
                values = _floats(frame[index])
                if values is None:
                    values = _floats_from_text(frame[index], self.marks.decimal, _unit_suffix(use))
            if values is None:
                return None
            numbers[index] = values
        for index in self.reader.checks:
            values = _floats(frame[index])
            numbers[index] = _readable_floats(frame[index]) if values is None else values
        for index in self.reader.labels:
            labels = frame[index].cat
            codes = [self.reader.encode_label(index, cell_text(label).strip()) for label in labels.categories]
            numbers[index] = np.array([*codes, np.nan])[labels.codes.to_numpy()]
        self.stamps.update(readers)
        return numbers


def _cell_marks(data: bytes, separator: str, cells: int) -> tuple[NDArray[np.bool_], int]:
    """Returns the bytes that are separators, or between spaces end a cell, and how many a full row has."""
    codes = np.frombuffer(data, np.uint8)
    if separator != " ":
        return codes == ord(separator), cells - 1
    filled = codes > ord(" ")
    return np.append(filled[:-1] > filled[1:], False), cells


def _is_regular(data: bytes, is_mark: NDArray[np.bool_], per_line: int) -> bool:
    """Tells whether each line is empty or has the full number of cells."""
    codes = np.frombuffer(data, np.uint8)
    marks = np.flatnonzero(is_mark)
    ends = np.flatnonzero(codes == _LF)
    if b'"' in data:
        marks = marks[np.searchsorted(np.flatnonzero(codes == ord('"')), marks, "right") % 2 == 0]
    if len(marks) != len(ends) * per_line:
        ends = ends[np.diff(ends, prepend=-1) > 1]
    if not per_line or len(marks) != len(ends) * per_line:
        return False
    return bool((marks[per_line - 1 :: per_line] < ends).all() and (marks[per_line::per_line] > ends[:-1]).all())


def _floats(column: Any) -> Floats | None:
    if column.dtype.kind not in "fiu":
        return None
    values: Floats = column.to_numpy(np.float64)
    return None if np.isinf(values).any() else values


def _readable_floats(column: Any) -> Floats:
    """Returns the column with NaN for whatever is no finite number."""
    import pandas as pd

    values: Floats = pd.to_numeric(column, errors="coerce").to_numpy(np.float64)
    return np.where(np.isinf(values), np.nan, values)


def _unit_suffix(use: ColumnUse) -> str:
    """Returns the column's unit as its first cells write it after their numbers, if they do."""
    for cell in use.column.cells[:9]:
        quantity = split_quantity(cell)
        if quantity and parse_unit(quantity[1]) == use.unit:
            return str(cell).removeprefix(quantity[0])
    return ""


def _floats_from_text(column: Any, decimal: str | None, suffix: str) -> Floats | None:
    """Parses a column that pandas left as text, as it does for thousands separators and a unit in each cell."""
    if column.dtype.kind == "b":
        return None
    try:
        text = "\n".join(column.fillna("").tolist()) + "\n"
    except TypeError:
        return None
    if suffix:
        if f"\n{suffix}\n" in f"\n{text}":
            return None
        text = text.replace(f"{suffix}\n", "\n")
    if decimal is None and ("." in text or "," in text):
        return None
    decimal = decimal or "."
    text = text.replace("\u00a0", " ").replace("\u202f", " ").replace("’", "'").replace("−", "-")
    group = next((mark for mark in ".,' " if mark != decimal and mark in text), " ")
    number = rf"[+-]?+(?:[1-9]\d{{0,2}}(?:[{group}]\d{{3}})++|\d{{1,30}}+)(?:[{decimal}]\d{{0,30}}+)?+"
    exponent = r"(?:[eE][+-]?+\d{1,3}+)" if group not in text else "(?:)"
    if not re.fullmatch(rf"(?:(?:{number}{exponent}?+)?+\n)*+", text, re.ASCII):
        return None
    plain = text.replace(group, "").replace(",", ".").split("\n")[:-1]
    numbers = np.array([cell or "nan" for cell in plain] if "" in plain else plain, dtype=np.float64)
    return None if len(numbers) != len(column) or np.isinf(numbers).any() else numbers


def _written_seconds(codes: NDArray[np.uint8], pattern: str) -> tuple[NDArray[np.bool_], Floats]:
    """Returns which rows of characters are seconds written as `pattern` is, such as 07.250, and their values."""
    fits = np.ones(len(codes), bool)
    digits = np.zeros(len(codes))
    for index, place in enumerate(np.ascontiguousarray(codes.T)):
        is_left_out = (place == 0) & (index > 1)  # as the zeros at the end of a fraction often are
        if index == 2:
            fits &= (place == ord(pattern[2])) | is_left_out
        else:
            fits &= (place - ord("0") < (10 if index else 6)) | is_left_out
            digits = digits * 10 + np.where(is_left_out, 0, place - ord("0"))
    return fits, digits / 10 ** max(len(pattern) - 3, 0)


def _seconds(column: Any, reader: StampReader, spend: Callable[[int], None]) -> Floats | None:
    """Parses a column of stamps. One that differs from the one above only in its seconds needs no `reader`."""
    texts = column.to_numpy().astype(f"S{_STAMP_BYTES}", copy=False)
    filled = np.flatnonzero(texts != b"")
    seconds = np.full(len(texts), np.nan)
    if not len(filled):
        return seconds
    texts = texts if len(filled) == len(texts) else texts[filled]
    codes = texts.view(np.uint8).reshape(-1, _STAMP_BYTES)
    pattern = max(texts[:20].tolist(), key=len).decode(errors="replace")
    span = seconds_span(pattern)
    if span is None or codes[:, -1].any():
        return None
    start, end = span
    fits, own = _written_seconds(codes[:, start:end], pattern[start:end])
    rest = codes.copy()
    rest[:, start:end] = 0
    words = rest.view(np.uint64)
    is_parsed = ~fits
    is_parsed[1:] |= ~fits[:-1]
    for word in words.T:
        is_parsed[1:] |= word[1:] != word[:-1]
    is_parsed[0] = True
    parsed = np.flatnonzero(is_parsed)
    spend(3 * len(parsed))
    counts = np.diff(parsed, append=len(texts))
    firsts = [text.decode(errors="replace").strip() for text in texts[parsed].tolist()]
    values = [reader.seconds(text) for text in firsts]
    if None in values or any(
        count > 1 and (seconds_span(text) or (None,))[0] != start for text, count in zip(firsts, counts, strict=True)
    ):
        return None
    seconds[filled] = np.repeat(np.array(values), counts) + (own - own[parsed].repeat(counts))
    return seconds
