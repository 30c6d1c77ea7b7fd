"""The numbers in the chosen columns.

Blocks of plain rows go through the fast parser. A block with anything else in it is read row by row, which is where
every rule and every message is.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats, Row
from rvselect.tables.formats.grid.plain_blocks import BlockParser
from rvselect.tables.formats.grid.rows import RowReader
from rvselect.tables.formats.grid.text import FOOTER_LINES, TextBlock, TextFile, split_block, split_line
from rvselect.tables.formats.grid.totals import without_totals
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.protocol import Lines, Options, Values

_CLOCKS = ("time", "torque_time", "time_fraction")
FAST_FROM_LINES = 1000
_SHEET_ROWS_AT_ONCE = 1000
_MOST_NAMES = 1000
_LINES_TO_NAME = 12


def _with_footer_apart(blocks: Iterable[TextBlock]) -> Iterator[TextBlock]:
    """Yields the blocks with the last lines apart, so that totals and closing remarks are read row by row."""
    for block in blocks:
        if block.is_last and block.lines > 2 * FOOTER_LINES and _is_bulk(block):
            yield from split_block(block, len(block.data.rsplit(b"\n", FOOTER_LINES)[0]))
        else:
            yield block


def _is_bulk(block: TextBlock) -> bool:
    return block.lines >= FAST_FROM_LINES or len(block.data) >= 100 * FAST_FROM_LINES


class Collector:
    """Gathers the chosen columns from text or from a sheet."""

    def __init__(self, reader: RowReader, options: Options) -> None:
        self.reader = reader
        self.max_rows = options.max_rows
        self.parts: dict[int, list[Floats]] = {index: [] for index in (*reader.uses, *reader.checks, *reader.labels)}
        self.duration = next((index for index, use in reader.uses.items() if use.role == "duration"), -1)
        loads = [index for index, use in reader.uses.items() if use.role not in _CLOCKS]
        self.loads = {*loads, *reader.checks} or set(reader.uses)
        self.lines: list[Lines] = []
        self.used = 0
        self.skipped = 0

    def add_text(self, text: TextFile, first_line: int) -> None:
        """Reads the text from this line on."""
        parser = BlockParser(self.reader, text.separator)
        for block in parser.reading_ahead(_with_footer_apart(text.blocks(from_line=first_line))):
            self._add_block(block, text, parser)
            if any(len(names) > _MOST_NAMES for names in self.reader.labels.values()):
                return  # far more than a file may have axes, for which it is refused

    def add_sheet(self, rows: Iterable[Row]) -> None:
        """Reads a sheet's rows, which must be an iterator."""
        while some := list(islice(rows, _SHEET_ROWS_AT_ONCE)):
            self._add_sheet_rows(some)

    def _add_block(self, block: TextBlock, text: TextFile, parser: BlockParser) -> None:
        """Reads a block. One that is not plain is tried again in pieces, so that one odd line costs little."""
        if self._try_plain(block, parser):
            return
        bare = self._without_comments(block, text)
        if bare and self._try_plain(bare, parser):
            return
        pieces = [block]
        while pieces[-1].lines >= 3 * FAST_FROM_LINES and not block.is_last:
            rest = pieces.pop()
            pieces += split_block(rest, len(rest.data) * 3 * FAST_FROM_LINES // (2 * rest.lines))
            if pieces[-1] is rest:
                break
        for piece in pieces:
            if piece is block or not self._try_plain(piece, parser):
                self.reader.spend(piece.lines * len(self.parts) + len(piece.data) // 50)
                self._add_rows(list(text.rows_of(piece)), piece.line + piece.lines - 1 if piece.cut else None)

    def _without_comments(self, block: TextBlock, text: TextFile) -> TextBlock | None:
        """Returns the block with an empty line for each comment and repeated header, if it has any."""
        if block.is_last or self.reader.layout != "samples" or b'"' in block.data:
            return None

        def emptied(line: re.Match[bytes]) -> bytes:
            self.reader.spend(len(self.parts))
            row = Row(0, split_line(line[0][1:].decode(), text.separator))
            return b"\n" if self.reader.is_comment_or_heading(row) else line[0]

        first = self.reader.header.columns[0]
        odd = rb"\n(?:#|%|//).*" if first.is_text or first.has_stamps else rb"\n[A-Za-z#%/\[(].*"
        data = re.sub(odd, emptied, b"\n" + block.data)[1:]
        return None if len(data) == len(block.data) else block._replace(data=data)

    def _add_sheet_rows(self, rows: list[Row]) -> None:
        columns = {index: [row.at(index) for row in rows] for index in self.parts}
        kinds = {type(cell) for cells in (*columns.values(), [row.at(0) or 0.0 for row in rows]) for cell in cells}
        is_plain = kinds == {float} and self.reader.layout == "samples"  # segments may end in a total
        if not is_plain or self.reader.remark or self.reader.stamps or self.reader.labels or self.reader.missing:
            self._add_rows(rows, None)
        else:
            self._keep_plain({index: np.array(cells) for index, cells in columns.items()}, rows[0].line, len(rows))

    def _try_plain(self, block: TextBlock, parser: BlockParser) -> bool:
        """Reads the block in bulk if it can, and returns whether it did."""
        is_bulk = _is_bulk(block) and not block.is_last
        may_be_plain = is_bulk and not self.reader.remark and self.reader.header.cells >= self.reader.shape.least
        numbers = parser.parse(block) if may_be_plain else None
        if numbers:
            self._keep_plain(numbers, block.line, block.lines)
        return bool(numbers)

    def _keep_plain(self, numbers: dict[int, Floats], first_line: int, count: int) -> None:
        self.reader.totals.add_rows(count, float(np.nansum(numbers.get(self.duration, 0))))
        self._keep(numbers, np.arange(first_line, first_line + count, dtype=np.int32))

    def _add_rows(self, rows: list[Row], cut_line: int | None) -> None:
        self.reader.marks.learn(rows, [*self.reader.uses])
        totals = self.reader.totals
        kept = {}
        for row in rows:
            values = self.reader.read(row, row.line == cut_line)
            if values is not None:
                kept[row.line] = values + self.reader.read_checks_and_labels(row)
                totals.add_rows(1, totals.value_of("duration", values))
        self.skipped += len(rows) - len(kept)
        table = np.array(list(kept.values()), dtype=float).reshape(-1, len(self.parts))
        self._keep(dict(zip(self.parts, table.T, strict=True)), np.array(list(kept), np.int32))

    def _keep(self, numbers: dict[int, Floats], lines: Lines) -> None:
        """Stores the rows that have a load."""
        loads = [np.isnan(values) for index, values in numbers.items() if index in self.loads]
        empty = np.logical_and.reduce(loads)
        if empty.any():
            numbers = {index: values[~empty] for index, values in numbers.items()}
            lines = lines[~empty]
            self.skipped += int(empty.sum())
        for index, values in numbers.items():
            self.parts[index].append(values)
        self.lines.append(lines)
        self.used += len(lines)
        if self.used > self.max_rows or self.skipped > 2 * self.max_rows + 1000:
            raise too_many_rows(self.max_rows)

    def finish(self) -> Values:
        """Returns the columns, and adds the last findings to the reader's."""
        remark = self.reader.remark
        if not self.used:
            raise remark or InputError("The chosen columns hold no numbers.", "file")
        if remark:
            self.reader.findings.append(Finding("text_left_out", "caution", {"line": remark.details["line"]}))
        skipped = self.reader.skipped_lines
        if skipped:
            values = {"lines": skipped[:_LINES_TO_NAME], "count": len(skipped)}
            self.reader.findings.append(Finding("text_lines_skipped", "caution", values))
        labels = {index: list(codes) for index, codes in self.reader.labels.items()}
        numbers = {index: np.concatenate(self.parts.pop(index)) for index in list(self.parts)}
        lines = np.concatenate(self.lines)
        if self.duration in numbers:
            by_role = {use.role: numbers[index] for index, use in self.reader.uses.items()}
            kept, findings = without_totals(by_role, lines)
            self.reader.findings += findings
            numbers = {index: column[kept] for index, column in numbers.items()}
            lines = lines[kept]
        return Values(numbers, dict.fromkeys(numbers, lines), self.skipped + self.used - len(lines), labels)
