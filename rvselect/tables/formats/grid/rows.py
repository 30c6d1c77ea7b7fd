"""The rules for one row of a duty file: which rows are data, which are left out, and which are errors."""

import math
import re
import unicodedata
from typing import NamedTuple

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import (
    Cell,
    Percent,
    Row,
    cell_text,
    either_number,
    filled_width,
    is_comment,
    is_failed_formula,
    is_number,
    parse_number,
    quoted,
)
from rvselect.tables.columns import is_value
from rvselect.tables.formats.grid.decimals import Marks
from rvselect.tables.formats.grid.header import Header
from rvselect.tables.formats.grid.totals import RowValues, RunningTotals
from rvselect.tables.formats.protocol import ColumnUse, Options
from rvselect.tables.mapping import way_out
from rvselect.tables.names import is_axis_name, is_summary
from rvselect.tables.stamps import StampReader, is_stamp
from rvselect.tables.units import parse_unit, split_quantity

_MOST_FINDINGS = 20
_BYTES_FOR_A_CELL = 150
"""Reading one cell by these rules takes about as long as parsing this many bytes of plain rows."""
_OPTIONAL = ("peak_speed", "repeats", "radial", "axial", "moment")
_MEANS_EMPTY = re.compile(r"-?nan|#?n/?[av]|null|none|-+", re.IGNORECASE)


class _LeftOut(NamedTuple):
    """Why a row holds no data. The user is told if there is a finding's `code`."""

    code: str = ""
    label: Cell | None = None
    is_total: bool = False


class _MaySkipError(InputError):
    """A fault in a line of samples, which the user may choose to have left out."""


class RowShape:
    """How many cells a row of text may have. A lost or an extra separator shifts every later number."""

    def __init__(self, header: Header, uses: dict[int, ColumnUse], separator: str | None) -> None:
        self.separator = separator
        self.width = len(header.columns)
        self.most = max(self.width, header.cells)
        numeric = [column for column in header.columns if column.cells and not column.is_text]
        steady = [column.index for column in numeric if sum(map(is_value, column.cells)) > len(header.body) / 2]
        self.after_numbers = max([*uses, *steady]) + 1
        reach = max([*uses, *(column.index for column in numeric)]) + 1
        gaps = sum("" in row.cells[:reach] or len(row.cells) < reach for row in header.body)
        has_own_clocks = header.own_clocks or any(use.role == "torque_time" for use in uses.values())
        required = [index for index, use in uses.items() if use.role not in _OPTIONAL]
        if separator == " ":  # spaces cannot show which cell is empty
            self.least = min(reach, header.cells)
        elif has_own_clocks or gaps >= 3:  # where cells are often empty, a row may leave out those at its end
            self.least = 0
        elif len(required) < len(uses):
            self.least = max(required) + 1
        else:
            self.least = reach

    def fault(self, row: Row) -> str | None:
        """Returns what shows that the row has lost or gained a cell, or None."""
        count = len(row.cells)
        if self.separator is None or self.least <= count <= self.width:
            return None
        extra = row.cells[self.width :]
        # A remark may hold the separator, but then it starts where the numbers end.
        has_slipped = count > self.most and is_number(row.at(self.after_numbers))
        has_extra_value = any(cell != "" and (self.separator == " " or is_number(cell)) for cell in extra)
        if extra and not (has_slipped or has_extra_value):
            return None
        usual = self.most if extra else self.width
        if count == usual:
            return f"Line {row.line} has a number beyond the table's {self.width} columns. Correct or delete it."
        return f"Line {row.line} has {count} cells where the table has {usual}. Correct or delete the line."


class RowReader:
    """Reads rows in order. Text is a closing remark if no numbers follow it, and an error if any do."""

    def __init__(
        self, header: Header, uses: list[ColumnUse], layout: str, separator: str | None, marks: Marks, options: Options
    ) -> None:
        self.header = header
        self.layout = layout
        self.marks = marks
        self.missing = options.mapping.missing
        self.uses = {use.column.index: use for use in uses if use.role not in ("label", "check")}
        self.checks = [use.column.index for use in uses if use.role == "check" and use.column.index not in self.uses]
        self.labels: dict[int, dict[str, int]] = {use.column.index: {} for use in uses if use.role == "label"}
        self.stamps = {index: StampReader() for index, use in self.uses.items() if use.column.has_stamps}
        self.shape = RowShape(header, self.uses, separator)
        self.totals = RunningTotals([use.role for use in self.uses.values()])
        self.findings: list[Finding] = []
        self.remark: InputError | None = None
        """The error that the text so far becomes if numbers follow it."""
        self.skipped_lines: list[int] = []
        self._skips_text = layout == "samples" and options.mapping.text_lines == "skip"
        self._spellings: dict[str, str] = {}
        self._most_cells = max(options.max_bytes // _BYTES_FOR_A_CELL, 60_000)
        self._cells_spent = 0

    def read(self, row: Row, is_cut: bool) -> list[float] | None:
        """Returns the row's numbers in the order of the uses, or None for a row that holds no data.

        `is_cut` says that this is the file's last line, and has no line end.
        """
        is_unfinished = is_cut and self._looks_unfinished(row)
        try:
            values = self._read(row)
        except InputError as error:
            if is_unfinished and self.totals.rows and not self.remark:
                self._note(row, _LeftOut("last_line_cut"))
            elif self._skips_text and isinstance(error, _MaySkipError):
                self.skipped_lines.append(row.line)
            else:
                raise
            return None
        if values and is_unfinished and all(len(other.cells) == self.header.cells for other in self.header.body[:-1]):
            self._note(row, _LeftOut("last_line_cut"))
            return None
        return values

    def read_checks_and_labels(self, row: Row) -> list[float]:
        """Returns the row's checks and then its labels, neither of which has a say in whether it is data."""
        checks = (either_number(row.at(index), self.marks.of(index)) for index in self.checks)
        labels = [self.encode_label(index, cell_text(row.at(index))) for index in self.labels]
        return [value if value is not None and math.isfinite(value) else math.nan for value in checks] + labels

    def encode_label(self, index: int, label: str) -> float:
        """Returns a label's number, which is new if the label is. "Base" and "base" get the same."""
        codes = self.labels[index]
        label = self._spellings.setdefault(unicodedata.normalize("NFKC", label).casefold(), label)
        return codes.setdefault(label, len(codes)) if label else math.nan

    def spend(self, cells: int) -> None:
        """Counts cells that cannot be parsed in bulk, so that an odd file costs no more than a large one."""
        self._cells_spent += cells
        if self._cells_spent > self._most_cells:
            raise TooLargeError(
                f"Over {self._most_cells:,} cells stand in rows that are not plain numbers, the limit. Save the table "
                "with one header, units only in it, and the same number of cells in each row; or send a shorter one.",
                "file",
                max_irregular_cells=self._most_cells,
            )

    def is_comment_or_heading(self, row: Row) -> bool:
        """Tells whether a row among samples is a comment or the header again, which needs no other row to tell."""
        if not (is_comment(row.cells) or row.cells in self.header.headings):
            return False
        has_stamps = all(is_stamp(row.at(index)) for index in self.stamps)
        numbers = [self._number(index, row.at(index)) for index in self.uses if index not in self.stamps]
        return not (has_stamps and _is_full(numbers))

    def _read(self, row: Row) -> list[float] | None:
        if not filled_width(row.cells):
            return None
        values = [self._read_cell(index, row.at(index)) for index in self.uses]
        has_label = _has_label(row)
        left_out = self._why_labelled_row_is_no_data(row, values) if has_label else None
        if left_out is None and self.layout == "segments":
            left_out = self._why_row_is_no_segment(row, values)
        if left_out is not None:
            self._leave_out(row, left_out)
            return None
        if self.layout == "segments":
            self.totals.add_loads(values)
        count = _count_numbers(values)
        if None in values:
            self._take_text(row, values)
            return None
        if has_label and not count:
            if self.layout == "segments":
                self._note(row, _LeftOut("row_without_numbers", row.cells[0]))
            return None
        if self.remark and count:
            raise self.remark
        fault = self.shape.fault(row)
        if fault:
            raise self._line_error(fault, line=row.line)
        return [math.nan if value is None else value for value in values]

    def _read_cell(self, index: int, cell: Cell) -> float | None:
        """Returns the cell's number or seconds. A stamp moves its column's calendar on."""
        if index in self.stamps and not self._is_empty(cell):
            return self.stamps[index].seconds(cell)
        return self._number(index, cell)

    def _leave_out(self, row: Row, reason: _LeftOut) -> None:
        self._note(row, reason)
        if reason.is_total:
            self.totals.has_ended = True
        if self.layout == "samples" and self._is_header(row):
            self.remark = None  # it was the next run's title

    def _note(self, row: Row, reason: _LeftOut) -> None:
        if reason.code and len(self.findings) < _MOST_FINDINGS:
            label = {} if reason.label is None else {"label": reason.label}
            self.findings.append(Finding(reason.code, "caution", {"line": row.line, **label}))

    def _take_text(self, row: Row, values: RowValues) -> None:
        """Keeps a row with text in it as a remark, or raises its error."""
        index = list(self.uses)[values.index(None)]
        error = self._not_a_number(row.line, index, row.at(index))
        if not self._is_remark(row, values) or (self._skips_text and isinstance(error, _MaySkipError)):
            raise self.remark or error
        self.remark = self.remark or error

    # The methods from here on only judge, and change nothing.

    def _why_labelled_row_is_no_data(self, row: Row, values: RowValues) -> _LeftOut | None:
        """Returns the reason if the row is a comment, a summary, or the header once more."""
        first = cell_text(row.cells[0])
        is_full = _is_full(values)
        is_numbered_row = is_full and re.match(r"#\d", first)
        if is_comment(row.cells) and not is_numbered_row:
            return _LeftOut("comment_left_out") if is_full else _LeftOut()
        summary = self._as_summary(row, (first,), values)
        if summary is not None:
            return summary
        if not is_full and row.cells in self.header.headings and not self._starts_second_table(row):
            return _LeftOut()
        return None

    def _why_row_is_no_segment(self, row: Row, values: RowValues) -> _LeftOut | None:
        """Returns the reason if the row is a total, whose label may stand anywhere, as in a table that starts at B2."""
        if self._starts_second_table(row):
            message = f"Line {row.line} starts a second table of segments. Send one table, with one header."
            raise InputError(message, "file", line=row.line)
        has_total_duration = self.totals.is_total_duration(values)
        labels = row.cells[1 : min(self.uses)]
        if has_total_duration:
            labels += row.cells[min(self.uses) :]
        summary = self._as_summary(row, labels, values)
        if summary is None and has_total_duration and self.totals.are_total_loads(values):
            return _LeftOut("summary_left_out", next(cell for cell in row.cells if cell != ""))
        return summary

    def _as_summary(self, row: Row, labels: tuple[Cell, ...], values: RowValues) -> _LeftOut | None:
        """Returns the reason if a label such as "Total" or "Max" makes the row a summary. It may also be a segment."""
        label = next(filter(is_summary, map(cell_text, labels)), None)
        if label is None:
            return None
        if self.layout == "samples" or not _is_full(values):
            return _LeftOut("summary_left_out", label)
        if not self.totals.rows:
            return None
        if self.totals.has_ended or self.totals.is_total_duration(values):
            return _LeftOut("summary_left_out", label, is_total=True)
        message = f"Line {row.line}, {quoted(label)}, may be a segment or a summary. Rename it or delete it."
        raise InputError(message, "file", line=row.line)

    def _is_header(self, row: Row) -> bool:
        return self.header.row is not None and row.cells == self.header.row.cells

    def _starts_second_table(self, row: Row) -> bool:
        """Tells whether a header or an axis's name starts further segments, which would dilute those above."""
        is_title = self.totals.rows > 0 and filled_width(row.cells) == 1 and is_axis_name(cell_text(row.cells[0]))
        return self.layout == "segments" and (is_title or self._is_header(row))

    def _is_remark(self, row: Row, values: RowValues) -> bool:
        """Tells whether a row with text has too few numbers to be data with a mistake in it."""
        used = [row.at(index) for index in self.uses]
        count = _count_numbers(values)
        if any(map(is_failed_formula, used)):
            return False
        if self.layout == "segments":
            return not count and ("" in used or self.shape.separator == " ")
        first = next(cell for cell in row.cells if cell != "")
        return not count or (not is_number(first) and not self.stamps and count < len(used) - 1)

    def _looks_unfinished(self, row: Row) -> bool:
        """Tells whether a log's last line is a good row's beginning. Segments are typed, and have no such line."""
        if self.layout != "samples":
            return False
        last = cell_text(row.cells[-1]) if row.cells else "0"
        ends_within_number = last != "" and not is_number(last) and is_number(last + "0")
        above = {_decimals(other) for other in self.header.body[:-1]}
        lacks_decimals = len(self.header.body) > 20 and len(above) == 1 and _decimals(row) < min(above)
        return len(row.cells) < self.header.cells or lacks_decimals or ends_within_number

    def _is_empty(self, cell: Cell) -> bool:
        return cell == "" or (self.missing is not None and cell_text(cell) == self.missing)

    def _number(self, index: int, cell: Cell) -> float | None:
        """Returns the cell's value: NaN if it is empty, and None if it is no number."""
        if self._is_empty(cell):
            return math.nan
        unit = self.uses[index].unit
        if isinstance(cell, Percent):
            return cell * 100 if unit and unit.name == "%" else None
        value = parse_number(cell, self.marks.of(index))
        if value is None:
            quantity = split_quantity(cell)
            if quantity and parse_unit(quantity[1]) == unit:
                value = parse_number(quantity[0], self.marks.of(index))
        return value if value is not None and math.isfinite(value) else None

    def _not_a_number(self, line: int, index: int, cell: Cell) -> InputError:
        """Returns the error for a cell. Its line cannot be skipped if it holds a load that is only written wrongly."""
        column, _, unit = self.uses[index]
        text = cell_text(cell)
        mark = self.marks.of(index)
        start = f"Line {line}: {quoted(cell)} in {quoted(column.label)}"
        if text.startswith("=") and is_failed_formula(text):
            fault = (
                "is a formula with no saved result. Open the file in a spreadsheet, have it calculate all formulas "
                "(Ctrl+Shift+F9 in LibreOffice), and save it again; or type the value."
            )
        elif index in self.stamps:
            fault = "is not a date and time that can be read. Write it as 2024-01-17T21:20:00.010."
            return self._line_error(f"{start} {fault}", line, column.label)
        elif unit and (isinstance(cell, Percent) or split_quantity(cell)):
            fault = f"is not in the column's unit, {unit.name}. Correct or delete it."
        elif is_number(cell) and parse_number(cell, mark) is None:
            fault = f'does not use the decimal mark "{mark}". Correct it, or set `trace.decimal`.'
        elif _MEANS_EMPTY.fullmatch(text):
            fault = f"is not a number. If it stands for an empty cell, set `trace.missing` to {quoted(cell)}."
            return self._line_error(f"{start} {fault}", line, column.label, may_mean_empty=text)
        else:
            return self._line_error(f"{start} is not a number. Correct or delete it.", line, column.label)
        return InputError(f"{start} {fault}", "file", line=line, column=column.label)

    def _line_error(self, message: str, line: int, column: str = "", may_mean_empty: str = "") -> InputError:
        """Returns the error for a line, with the ways out that fit it."""
        remedies = []
        if may_mean_empty:
            remedies.append(way_out(f"Treat {quoted(may_mean_empty)} as an empty cell", missing=may_mean_empty))
        if self.layout == "samples":
            remedies.append(way_out("Skip such lines", text_lines="skip"))
        error = _MaySkipError(message, "file", line=line)
        if column:
            error.details["column"] = column
        if remedies:
            error.details["remedies"] = remedies
        return error


def _count_numbers(values: RowValues) -> int:
    return sum(value is not None and not math.isnan(value) for value in values)


def _is_full(values: RowValues) -> bool:
    return _count_numbers(values) == len(values)


def _has_label(row: Row) -> bool:
    """Tells whether the row's first cell is text that does not start as a number does."""
    first = row.cells[0]
    return isinstance(first, str) and first != "" and not first[0].isdigit() and first[0] not in "+-."


def _decimals(row: Row) -> int:
    """Counts the characters from the decimal mark on in the row's last cell."""
    return len(re.sub(r"^[^.,]*", "", cell_text(row.cells[-1]))) if row.cells else 0
