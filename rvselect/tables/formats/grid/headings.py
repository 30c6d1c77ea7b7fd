"""The names and units that the rows above the numbers give the columns."""

import re
from collections import Counter

from rvselect.tables.cells import Percent, Row, cell_text, is_number, parse_number
from rvselect.tables.columns import FileColumn, is_value
from rvselect.tables.names import folded, role_of, split_bracket, split_heading
from rvselect.tables.units import parse_unit, split_quantity

_UNIT_LABELS = {"unit", "units", "vunit", "einheit", "einheiten", "单位", "単位"}
_SCALES = ("scale", "scalefactor", "scaling", "gain", "factor", "faktor", "skalierung")
_NEUTRAL = {"offset": 0, **dict.fromkeys(_SCALES, 1)}
"""The value with which a setting above a column changes nothing."""


def count_values(row: Row) -> int:
    """Counts the numbers and stamps among the row's first cells."""
    return sum(is_value(cell) and cell != "1/min" for cell in row.cells[:100])


def is_unit_row(row: Row) -> bool:
    """Tells whether the row gives the columns' units."""
    cells = [cell_text(cell) for cell in row.cells if cell not in ("", "-")][:200]
    units = sum(parse_unit(cell.lstrip("#/ ")) is not None or cell[0] + cell[-1] in ("[]", "()") for cell in cells)
    if not cells or not (folded(cells[0]) in _UNIT_LABELS or units >= min(2, len(cells))):
        return False
    names = [cell for cell in cells if not parse_unit(cell) and cell[0] not in "[("]
    if len({role_of(name) for name in names} & {"speed", "position", "torque"}) > 1:
        return False  # as in "sec, nanosec, speed, torque"
    values = [cell for cell in cells if is_value(cell)]
    # A drive's "0.1 rpm" is a unit beside "ms", and a value beside "2 ms".
    return all(map(parse_unit, values)) and (not values or units > len(values))


def describe_columns(columns: list[FileColumn], above: list[Row], named: int | None) -> bool:
    """Gives the columns their names and units. Tells whether the file says that each channel has its own clock."""
    nearby = above[-1:] if named is None else above[max(named - 1, 0) :]
    unit_row = next((row for row in reversed(nearby) if is_unit_row(row)), None)
    # A heading that is merged over two rows is stored in only one of them.
    name_rows = [] if named is None else [above[named], *(row for row in nearby[:3] if _names_columns(row))]
    settings = [] if named is None else above[named + 1 :]
    own_clocks = False
    merged = {} if named is None else _merged_headings(above, named, len(columns))
    for column in columns:
        texts = (cell_text(row.at(column.index)) for row in name_rows)
        column.heading = " ".join(next(filter(None, texts), "").split())
        column.name, column.unit = split_heading(column.heading)
        if column.index in merged:
            upper, column.alias = merged[column.index]
            group, shared_unit = split_heading(upper)
            own, own_unit = split_heading(column.alias)
            column.heading = f"{upper} {column.alias}"
            column.name = f"{group} {own}"
            column.unit = own_unit or shared_unit
        column.named_role = role_of(column.name)
        below = cell_text(unit_row.at(column.index)) if unit_row else ""
        _add_unit(column, "" if below == column.alias else below)
        for row in settings:
            _add_setting(column, row)
        if folded(column.heading) == "name" and not column.is_text and column.numbers == sorted(set(column.numbers)):
            # A scope heads each channel with rows of "key, value", and its clock runs under the keys.
            keys = (split_bracket(cell_text(row.at(column.index))) for row in nearby)
            column.unit = next((unit for key, unit in keys if folded(key) == "sampletime"), "")
            channel = cell_text(name_rows[0].at(column.index + 1))
            column.heading = f"Time of {channel}"
            column.name = column.heading
            column.named_role = "time"
            own_clocks = True
    return own_clocks


def _merged_headings(above: list[Row], named: int, width: int) -> dict[int, tuple[str, str]]:
    """Returns, by column, the heading that spans it and its own. A span is stored in its first cell, or in each."""
    own = [cell_text(cell) for cell in above[named].cells if cell != ""]
    for top_row in range(named, max(named - 2, -1), -1):
        rows = above[top_row : top_row + 2]
        if len(rows) < 2 or rows[1].line != rows[0].line + 1 or any(map(count_values, rows)):
            continue
        upper, lower = ([" ".join(cell_text(row.at(index)).split()) for index in range(width)] for row in rows)
        is_title = not any(upper[1:])
        lower = ["" if parse_unit(cell) or cell[:1] in "[(-" else cell for cell in lower]
        for index in range(1, width):
            upper[index] = upper[index] or (upper[index - 1] if lower[index] and lower[index - 1] else "")
        sizes = Counter(upper)
        spanned = {
            index: (top, below)
            for index, (top, below) in enumerate(zip(upper, lower, strict=True))
            if top and below and sizes[top] > 1 and folded(top) != "name"
            # What stands above the names counts where they repeat, or say nothing by themselves.
            if top_row == named or own.count(below) > 1 or (role_of(top) and not role_of(below))
        }
        if spanned and not is_title:
            return spanned
    return {}


def _names_columns(row: Row) -> bool:
    return sum(cell != "" for cell in row.cells) > 1 and not is_unit_row(row) and not count_values(row)


def _add_unit(column: FileColumn, below: str) -> None:
    """Takes the unit from the row of units or from the cells. Two that disagree leave one that is not understood."""
    cells = [cell for cell in column.cells[:9] if cell not in ("0", 0)]
    units = ["%" if isinstance(cell, Percent) else (split_quantity(cell) or ("", ""))[1] for cell in cells]
    in_cells = next(filter(None, units)) if units.count("") < len(units) / 2 else ""
    for spelling in (below.lstrip("#").strip("[]() "), in_cells):
        if spelling in ("", "-") or folded(spelling) in _UNIT_LABELS:
            continue
        known = parse_unit(column.unit)
        offered = parse_unit(spelling)
        if not column.unit or (offered and not known and not re.search(r" (or|with) ", column.unit)):
            column.unit = spelling
        elif known and known != offered:
            column.unit = f"{column.unit} or {spelling}"


def _add_setting(column: FileColumn, row: Row) -> None:
    """Makes the unit unclear under a row such as "Scale, 0.1", which may or may not have been applied."""
    key = next((cell for cell in reversed(row.cells[: column.index]) if cell != "" and not is_value(cell)), "")
    neutral = _NEUTRAL.get(folded(cell_text(key)))
    cell = row.at(column.index)
    if neutral is not None and is_number(cell) and neutral not in (parse_number(cell, mark) for mark in ".,"):
        column.unit = f"{column.unit or 'a unit'} with {key} {cell_text(cell)}"
