"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import re
from collections.abc import Iterator
from statistics import mode
from typing import IO

from rvselect.tables.cells import Row, cell_text, is_number, quoted
from rvselect.tables.formats.grid.header import HEAD_ROWS, Header, find_header, wanted_names
from rvselect.tables.formats.grid.headings import count_values
from rvselect.tables.formats.grid.recording import GridRecording, upright
from rvselect.tables.formats.grid.text import TextFile
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.mapping import CHOICES, TraceMapping, question
from rvselect.tables.names import folded
from rvselect.tables.units import parse_unit


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as delimited text."""
    return True


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens delimited text as a recording."""
    text = TextFile(file, options.mapping.encoding, "trace.encoding")
    text.choose_separator()
    if _is_one_column_with_commas(text, options.mapping):
        text.separator = ";"
    wanted = wanted_names(options.mapping)
    grid = upright(text)
    header = _text_header(text, wanted) if grid is text else find_header(grid.head(HEAD_ROWS), wanted)
    if grid is text:
        first_line = header.body[0].line
        key = ("too long", text.encoding, first_line)
        if options.cache.remember(key, lambda: text.has_more_rows(options.max_rows, first_line)):
            raise too_many_rows(options.max_rows)
    return GridRecording(grid, header, options, "text", encoding=text.encoding, separator=text.separator)


def _is_one_column_with_commas(text: TextFile, mapping: TraceMapping) -> bool:
    """Tells whether the commas are the decimal marks of a lone signal. Asks if "0,04" may as well be two numbers."""
    lines = [line.strip() for line in text.head_lines[:500] if line.strip()]
    has_name = bool(lines) and not is_number(lines[0])
    names = lines[:1] if has_name else []
    numbers = lines[len(names) :]
    if text.separator != "," or not all(re.fullmatch(r"[+-]?\d+(,\d+([eE][+-]?\d+)?)?", line) for line in numbers):
        return False
    commas = sum("," in line for line in numbers)
    if not commas or "," in "".join(names) or "2" in map(str, (mapping.speed, mapping.position, mapping.torque)):
        return False
    if mapping.decimal is None and not names and commas == len(numbers):
        message = f'{quoted(numbers[0])} may be one number or two. Give the decimal mark, "." or ",".'
        raise question("decimal", message, CHOICES["decimal"])
    return mapping.decimal != "."


def _text_header(text: TextFile, wanted: set[str]) -> Header:
    """Finds the header. Between spaces, its words must first be fitted to the columns."""
    if text.separator != " ":
        return find_header(text.head(HEAD_ROWS), wanted)
    header = find_header(_with_headings_fitted(text.head(HEAD_ROWS), text.head_lines), wanted)
    if header.row and len(header.row.cells) > max(len(row.cells) for row in header.body):
        # There is no telling which words belong to which column, so the columns go by number.
        return find_header(header.body, wanted)
    return header


def _with_headings_fitted(head: list[Row], lines: list[str]) -> list[Row]:
    """Regroups each line of too many words into a cell per column, as a name with a space would shift the others."""
    counts = [len(row.cells) for row in head if count_values(row) > 1]
    if not counts:
        return head
    usual = mode(reversed(counts))

    def fitted(row: Row) -> Row:
        words = lines[row.line - 1].split()
        if words[:1] == ["%"] and len(words) == usual and all(map(parse_unit, words)):
            return Row(row.line, tuple(words))  # a unit, not the start of a comment
        if len(row.cells) <= usual or count_values(row) > 1:
            return row
        ways = _groupings(lines[row.line - 1].strip(), [cell_text(cell) for cell in row.cells])
        return Row(row.line, next((tuple(cells) for cells in ways if len(cells) == usual), row.cells))

    return [fitted(row) for row in head]


def _groupings(line: str, words: list[str]) -> Iterator[list[str]]:
    """Yields the ways in which the line's layout may group its words."""
    yield re.split(r"\s{2,}|\t", re.sub(r"^(#+|//|%)\s+", r"\1", line))
    if folded(words[0]) in ("date", "datum") and folded(words[1]) in ("time", "zeit", "uhrzeit"):
        yield [" ".join(words[:2]), *words[2:]]  # a date and its time are one cell
    # If every name ends in its unit, the units mark the ends of the cells.
    cells = []
    start = 0
    for end, word in enumerate(words, 1):
        if word.endswith((")", "]")) or (end > start + 1 and parse_unit(word)):
            cells.append(" ".join(words[start:end]))
            start = end
    if start == len(words):
        yield cells
