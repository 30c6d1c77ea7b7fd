"""Where a duty file's numbers start, and what stands above them."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, islice, takewhile
from statistics import multimode

from rvselect.errors import InputError
from rvselect.tables.cells import Cell, Row, cell_text, filled_width, header_row, is_comment, is_failed_formula
from rvselect.tables.columns import FileColumn, is_value
from rvselect.tables.formats.grid.headings import count_values, describe_columns, is_unit_row
from rvselect.tables.formats.grid.ros_text import describe_joint_state
from rvselect.tables.mapping import TraceMapping
from rvselect.tables.names import folded, is_summary, quantity_of, role_of, split_heading

HEAD_ROWS = 1500
_SAMPLE_ROWS = 60
_HEAD_CELLS = 20_000
_CELLS_TO_JUDGE = 500
_MOST_COLUMNS = 5000
_NO_NUMBERS = str.maketrans("", "", "0123456789.,+-eE")
_SETTING = re.compile(r"unit|type|offset|scale|gain|range|rate|sampl|resolution|channel|size|date|port|index|mask")


@dataclass
class Header:
    """A table's columns and top. `body` holds the first rows of data, and `cells` the usual number of cells in one.

    `headings` are the rows above the data, which a log may repeat. `passed_over` are those of them next to the
    data that might have been meant as data.
    """

    columns: list[FileColumn]
    row: Row | None
    body: list[Row]
    cells: int
    own_clocks: bool
    headings: set[tuple[Cell, ...]]
    passed_over: list[Row]


def wanted_names(mapping: TraceMapping) -> set[str]:
    """Returns the columns that the user has named, folded."""
    given = (mapping.time, mapping.duration, mapping.speed, mapping.position, mapping.torque)
    return {folded(name) for name in given if isinstance(name, str)} - {""}


def find_header(head: list[Row], wanted: set[str]) -> Header:
    """Finds the columns of the table that starts in these rows. `wanted` are folded names that the user has given."""
    head = _within_reach(head)
    rows, named = _rows_with_names(head, wanted)
    numeric = _numeric_columns(rows if named is None else rows[named + 1 :])
    if not numeric:
        raise _no_numbers(rows)
    start = _first_data(rows, numeric) if named is None else _first_data_below(rows, named, numeric)
    above = [_uncommented(row) for row in rows[:start]]
    if named is None:
        named = _unnamed_header(above, numeric)
    below_header = (row for row in head if row.line >= rows[start].line and filled_width(row.cells))
    body = list(islice((row for row in below_header if row is rows[start] or not is_comment(row.cells)), 200))
    cells = min(multimode(len(row.cells) for row in body))
    columns = [FileColumn(index) for index in range(_width(above, named, body, cells))]
    for column in columns:
        column.cells = [row.at(column.index) for row in body if row.at(column.index) != ""]
    own_clocks = describe_columns(columns, above, named)
    describe_joint_state(columns)
    passed_over = [] if own_clocks else _passed_over(rows[:start], named, numeric, columns)
    headings = {row.cells for row in rows[:start]}
    return Header(columns, None if named is None else above[named], body, cells, own_clocks, headings, passed_over)


def _rows_with_names(head: list[Row], wanted: set[str]) -> tuple[list[Row], int | None]:
    """Returns the filled rows down to a sample of the data, and which of them names the columns, if one does."""
    rows = _top(head)
    if max(len(row.cells) for row in rows) > _MOST_COLUMNS:
        raise InputError(f"The file has over {_MOST_COLUMNS} columns. Each sample needs a row of its own.", "file")
    named = _named_row(rows, wanted)
    if named is None and not is_value(rows[-1].cells[0]):
        # These may be a long list of parameters, each with a few numbers, above the table.
        longer = [row for row in head if filled_width(row.cells)]
        named = _named_row(longer, wanted)
        if named is not None:
            rows = longer[: named + _SAMPLE_ROWS]
    return rows, named


def _no_numbers(rows: list[Row]) -> InputError:
    """Returns the error for rows with no column of numbers."""
    line = _packed_line(rows)
    if line:
        message = (
            f"Line {line} has all its numbers in one cell. Remove the quotes around each line, or split the cells "
            "with the spreadsheet's Text to Columns."
        )
        return InputError(message, "file", line=line)
    return InputError(
        "The file has no rows of numbers. It needs columns of time, speed and torque, with a tab, semicolon, "
        "comma or space between them.",
        "file",
    )


def _width(above: list[Row], named: int | None, body: list[Row], cells: int) -> int:
    """Returns the number of columns, from the header and the usual row of data, which has `cells` cells."""
    usual = sorted(filled_width(row.cells) for row in body)[(len(body) - 1) // 2]
    if named is None:
        return max(cells, usual)
    if not any(filled_width(row.cells) >= usual for row in above[named:]):
        _refuse_unnamed_numbers(above[named], body, usual)
    return max(filled_width(above[named].cells), usual)


def _passed_over(above: list[Row], named: int | None, numeric: set[int], columns: list[FileColumn]) -> list[Row]:
    """Returns the rows just above the data that might have been meant as data."""
    between = [row for row in above[-1:] if count_values(row) > 1] if named is None else above[named + 1 :]
    aliases = {column.alias for column in columns} - {""}
    between = [row for row in between if aliases.isdisjoint(row.cells)]
    return [row for row in between if any(_tally(row, numeric)) and not _is_heading(row)]


def transposed(head: list[Row]) -> list[Row] | None:
    """Turns a short table whose names run down the first column. Returns None for any other table."""
    rows = [row for row in head if filled_width(row.cells) > 1 and not is_comment(row.cells)]
    if not 1 < len(rows) < _SAMPLE_ROWS:
        return None
    left = min(next(index for index, cell in enumerate(row.cells) if cell != "") for row in rows)
    names = Row(1, tuple(row.at(left) if count_values(row) else "" for row in rows))
    if _named_row([names], set()) is None or _named_row(_within_reach(rows), set()) is not None:
        return None
    width = max(filled_width(row.cells) for row in rows)
    return [Row(index + 1, tuple(row.at(index) for row in rows)) for index in range(left, width)]


def _packed_line(rows: list[Row]) -> int | None:
    """Returns the first line that a spreadsheet has put into one cell, having taken another separator."""
    lone = (row for row in rows if filled_width(row.cells) == 1)
    return next(
        (row.line for row in lone if sum(map(is_value, re.split(r"[,;\t]", cell_text(row.cells[0])))) > 2), None
    )


def _is_heading(row: Row) -> bool:
    """Tells whether the row is a comment, a ruled line, the units, or the names in another language."""
    texts = [cell_text(cell) for cell in row.cells]
    is_names = sum(role_of(text) is not None for text in texts) > 1
    return is_comment(row.cells) or is_unit_row(row) or is_names or not folded("".join(texts))


def _within_reach(head: list[Row]) -> list[Row]:
    """Returns as many rows as hold a fair number of cells, so that a wide table costs no more than a long one."""
    if sum(len(row.cells) for row in head) < _HEAD_CELLS / 4:
        return head
    counts = accumulate(map(_effort, head))
    return head[: max(sum(1 for _ in takewhile(lambda count: count <= _HEAD_CELLS, counts)), 4)]


def _effort(row: Row) -> int:
    """Counts the filled cells, and more for long names, which take longer to judge than numbers."""
    letters = "".join(cell for cell in row.cells if isinstance(cell, str)).translate(_NO_NUMBERS)
    return len(row.cells) - row.cells.count("") + len(letters) // 12


def _top(head: list[Row]) -> list[Row]:
    """Returns the filled rows down to a fair sample of the data."""
    rows = []
    run = 0
    for row in head:
        if filled_width(row.cells):
            rows.append(row)
            run = run + 1 if count_values(row) > 1 else 0
            if run == _SAMPLE_ROWS:
                break
    if not rows:
        raise InputError("The file is empty.", "file")
    return rows


def _uncommented(row: Row) -> Row:
    """Takes the comment mark off a row, as a header may have one. NumPy writes it so."""
    if not is_comment(row.cells) or row.cells[0] == "%":
        return row
    return Row(row.line, (cell_text(row.cells[0]).lstrip("#/% ") or "#", *row.cells[1:]))


def _named_row(rows: list[Row], wanted: set[str]) -> int | None:
    """Returns the index of the row that names the most of time, speed and torque, if it names two."""
    width = max(filled_width(row.cells) for row in rows[-5:])

    def rate(row: Row) -> tuple[int, ...] | None:
        cells = _uncommented(row).cells[:_CELLS_TO_JUDGE]
        texts = [cell for cell in cells if isinstance(cell, str) and cell and not is_value(cell)]
        values = count_values(row)
        if values > len(texts):
            return None
        if len(texts) <= max(values, 1) or is_unit_row(row):
            return (0,)
        named = {_what_it_names(text, wanted) for text in texts} - {None}
        return len(named), filled_width(row.cells) >= width, folded(texts[0]) == "name"

    return header_row(rows, rate, fewest=2)


def _what_it_names(heading: str, wanted: set[str]) -> str | None:
    """Returns the heading if the user has named it, and otherwise its quantity, if it has one."""
    name, unit = split_heading(heading)
    if {folded(heading), folded(name)} & wanted:
        return heading
    role = FileColumn(0, heading, name, unit, named_role=role_of(name)).role
    return role and quantity_of(role)


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Returns the columns in which at least half of the lower rows' cells are values."""
    rows = [row for row in rows if not is_comment(row.cells) or re.match(r"#\d", cell_text(row.cells[0]))]
    sample = [row for row in rows if count_values(row) > 1][-_SAMPLE_ROWS // 2 :]
    if not sample:
        sample = [row for row in rows if count_values(row)]
    balance: Counter[int] = Counter()
    for row in sample:
        for index, cell in enumerate(row.cells):
            if cell != "":
                balance[index] += 1 if is_value(cell) else -1
    return {index for index, count in balance.items() if count >= 0} if any(map(count_values, sample)) else set()


def _tally(row: Row, numeric: set[int]) -> tuple[int, int]:
    """Counts the values and the texts that the row has in the columns of numbers."""
    filled = [row.at(index) for index in numeric if row.at(index) != ""]
    values = sum(map(is_value, filled))
    return values, len(filled) - values


def _first_data_below(rows: list[Row], named: int, numeric: set[int]) -> int:
    """Finds the first row with a number under the header, leaving out rows such as "Offset, 0, 0"."""
    keyed = folded(cell_text(rows[named].cells[0])) in ("name", "tracename")
    for index in range(named + 1, len(rows)):
        first = rows[index].cells[0]
        labelled = 0 in numeric and isinstance(first, str) and first != "" and not is_value(first)
        is_setting = labelled and (keyed or is_comment((first,)) or _is_setting(cell_text(first)))
        is_data = _tally(rows[index], numeric)[0] or any(map(is_failed_formula, rows[index].cells))
        if is_data and not is_setting and not is_unit_row(rows[index]):
            return index
    raise InputError(f"There are no rows of numbers under the header in line {rows[named].line}.", "file")


def _is_setting(text: str) -> bool:
    return is_summary(text) or bool(_SETTING.search(text.lower()))


def _first_data(rows: list[Row], numeric: set[int]) -> int:
    """Finds the first row of only numbers, or a row just above it that is mostly numbers and has a mistake."""
    tallies = [_tally(row, numeric) for row in rows]
    start = next((index for index, (values, texts) in enumerate(tallies) if values > 1 and not texts), None)
    if start is None:
        start = next(index for index, (values, _) in enumerate(tallies) if values)
    while start and tallies[start - 1][0] > tallies[start - 1][1] and not is_comment(rows[start - 1].cells):
        if _is_setting(cell_text(rows[start - 1].cells[0])) or len(rows[start - 1].cells) < len(rows[start].cells):
            break
        start -= 1
    # A data frame with no names numbers its columns.
    numbers = [cell_text(cell) for cell in rows[start].cells if cell != ""]
    counts = len(numbers) > 2 and numbers == [str(number) for number in range(len(numbers))]
    return start + 1 if counts and len(rows) > start + 10 else start


def _unnamed_header(above: list[Row], numeric: set[int]) -> int | None:
    """Finds the last row of text that has a name for nearly every column of numbers."""
    fitting = [
        index
        for index, row in enumerate(above)
        if _tally(row, numeric)[1] >= max(len(numeric) - 1, min(len(numeric), 2)) and not is_unit_row(row)
    ]
    keyed = [index for index in fitting if folded(cell_text(above[index].cells[0])) in ("name", "tracename")]
    return (keyed or fitting)[-1] if fitting else None


def _refuse_unnamed_numbers(header: Row, body: list[Row], usual: int) -> None:
    """Refuses numbers beyond the header, unless it leaves room for them. Remarks there are harmless."""
    named = filled_width(header.cells)
    wide = [row for row in body if filled_width(row.cells) > named]
    if len(header.cells) >= usual or not any(is_value(row.cells[filled_width(row.cells) - 1]) for row in wide):
        return
    raise InputError(
        f"Line {wide[0].line} has {filled_width(wide[0].cells)} cells, but the header in line {header.line} names "
        f"{named}. Name every column. If commas are both separator and decimal mark, save the file with semicolons.",
        "file",
        line=wide[0].line,
    )
