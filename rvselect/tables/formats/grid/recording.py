"""Text or a sheet as a recording."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, Protocol

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Row
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.grid.collector import Collector
from rvselect.tables.formats.grid.decimals import Marks
from rvselect.tables.formats.grid.header import Header, transposed
from rvselect.tables.formats.grid.rows import RowReader
from rvselect.tables.formats.grid.text import TextFile
from rvselect.tables.formats.protocol import ColumnUse, Options, Recording, Values, origin
from rvselect.tables.formats.unpacking import shortage_reported

_DECIMAL_WITHIN_ROWS = 20_000


class CellGrid(Protocol):
    """Rows of cells, as text and sheets have."""

    def head(self, count: int) -> list[Row]: ...

    def rows(self) -> Iterator[Row]: ...


class TurnedGrid:
    """A transposed table. Its "lines" are the file's columns."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def head(self, count: int) -> list[Row]:
        return self._rows[:count]

    def rows(self) -> Iterator[Row]:
        return iter(self._rows)


def upright(grid: CellGrid) -> CellGrid:
    """Returns the grid itself, or its transpose if it has a row for each quantity."""
    if not transposed(grid.head(100)):
        return grid
    turned = transposed(list(islice(grid.rows(), 100)))  # the head of a text may lack some of its long lines
    return TurnedGrid(turned) if turned else grid


@storable
class _ParsedRows(NamedTuple):
    values: Values
    decimal: str | None
    other_marks: dict[int, str]
    findings: list[Finding]


class GridRecording(Recording):
    """A table under a header. Its rows are parsed when columns are asked for."""

    def __init__(self, grid: CellGrid, header: Header, options: Options, format_name: str, **known: str) -> None:
        self.grid = grid
        self.header = header
        self.options = options
        self.columns = header.columns
        self.head = header.body
        self.own_clocks = header.own_clocks
        text = grid if isinstance(grid, TextFile) else None
        self.text = text
        lines = {"header_line": header.row.line if header.row else None, "first_data_line": self.head[0].line}
        self.origin = origin(format_name, **known, **lines)
        self.findings = [Finding("row_above_data", "caution", {"line": row.line}) for row in header.passed_over[:5]]
        if text and not all(column.heading.isascii() for column in self.columns):
            self.findings += text.findings
        if isinstance(grid, TurnedGrid):
            self.place = "column"
            self.findings.append(Finding("transposed", "note"))
        self.decimal = options.mapping.decimal
        between_commas = known.get("separator") == ","
        only_points = "." if text and between_commas and not text.has_quotes else None
        self.marks = Marks(self.decimal or only_points, between_commas, self.findings)

    def find_decimal(self, columns: list[FileColumn], look_further: bool) -> None:
        """Learns the decimal mark from the top rows. If none shows it, the row reader decides when one does."""
        indexes = [column.index for column in columns]
        try:
            self.marks.learn(self.head, indexes)
        except InputError:
            if look_further:
                self.marks.learn(islice(self._body(), _DECIMAL_WITHIN_ROWS), indexes)
        self.decimal = self.marks.decimal
        self.mixed_decimals = bool(self.marks.others)

    def read(self, uses: list[ColumnUse], layout: str) -> Values:
        # Which rows are data depends on the chosen columns, so each choice is parsed and kept by itself.
        chosen = [(use.column.index, use.column.label, use.role, use.unit) for use in uses]
        mapping = self.options.mapping
        rules = (self.marks.decimal, self.marks.others, mapping.missing, mapping.text_lines)
        key = (self.origin, self.place, chosen, layout, rules)
        with shortage_reported():
            parsed = self.options.cache.remember(key, lambda: self._parse(uses, layout), is_choice=True)
        self.decimal = parsed.decimal
        self.marks.decimal = parsed.decimal
        self.marks.others = parsed.other_marks
        self.findings += parsed.findings
        return parsed.values

    def _parse(self, uses: list[ColumnUse], layout: str) -> _ParsedRows:
        """Reads every row, and leaves the recording as it is."""
        separator = self.text.separator if self.text else None
        marks = replace(self.marks, findings=[])
        reader = RowReader(self.header, uses, layout, separator, marks, self.options)
        collector = Collector(reader, self.options)
        if self.text:
            collector.add_text(self.text, self.head[0].line)
        else:
            try:
                collector.add_sheet(self._body())
            except InputError as error:
                error.message = re.sub("^Line", self.place.capitalize(), error.message)
                raise
        values = collector.finish()
        return _ParsedRows(values, marks.decimal, marks.others, marks.findings + reader.findings)

    def _body(self) -> Iterable[Row]:
        return (row for row in self.grid.rows() if row.line >= self.head[0].line)
