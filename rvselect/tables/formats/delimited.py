"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import re
from typing import IO

from rvselect.tables.cells import is_number, quoted
from rvselect.tables.formats.grid.header import HEAD_ROWS, Header, find_header, wanted_names
from rvselect.tables.formats.grid.recording import GridRecording, upright
from rvselect.tables.formats.grid.spaces import with_headings_fitted
from rvselect.tables.formats.grid.text import TextFile
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.mapping import CHOICES, TraceMapping, question


def recognises(start: bytes, file: IO[bytes]) -> bool:
    return True


def open_recording(file: IO[bytes], options: Options) -> Recording:
    text = TextFile(file, options.mapping.encoding, "trace.encoding")
    text.choose_separator()
    if _is_one_column_with_commas(text, options.mapping):
        text.separator = ";"
    wanted, grid = wanted_names(options.mapping), upright(text)
    header = _text_header(text, wanted) if grid is text else find_header(grid.head(HEAD_ROWS), wanted)
    if grid is text:
        first_line = header.body[0].line
        key = ("too long", text.encoding, first_line)
        if options.cache.remember(key, lambda: text.has_more_rows(options.max_rows, first_line)):
            raise too_many_rows(options.max_rows)
    return GridRecording(grid, header, options, "text", encoding=text.encoding, separator=text.separator)


def _is_one_column_with_commas(text: TextFile, mapping: TraceMapping) -> bool:
    """A signal in a file of its own has no separator, so "0,04" may be one number or two."""
    lines = [line.strip() for line in text.head_lines[:500] if line.strip()]
    has_name = bool(lines) and not is_number(lines[0])
    names, numbers = lines[:has_name], lines[has_name:]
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
    if text.separator != " ":
        return find_header(text.head(HEAD_ROWS), wanted)
    header = find_header(with_headings_fitted(text.head(HEAD_ROWS), text.head_lines), wanted)
    if header.row and len(header.row.cells) > max(len(row.cells) for row in header.body):
        # There is no telling which words belong to which column, so the columns go by number.
        return find_header(header.body, wanted)
    return header
