"""Delimited text: its separator, its lines and its cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import accumulate, islice
from typing import IO, NamedTuple

import numpy as np

from rvselect.errors import InputError
from rvselect.tables.cells import Row, is_comment
from rvselect.tables.columns import is_value
from rvselect.tables.formats.grid.encoding import detect_encoding, encoding_findings

HEAD_BYTES = 1 << 19
BLOCK_BYTES = 1 << 21
SEPARATORS = ("\t", ";", ",", "|", " ")
FOOTER_LINES = 100
_HEAD_LINES = 2000
_LONGEST_LINE = 1 << 20
_MOST_LINES_IN_A_CELL = 100
# Between spaces, a cell is quoted text, a date with its time, or a word with the bracketed unit that follows it.
_SPACED_CELL = re.compile(
    r'"([^"]*)"(?!\S)|(\d{1,4}[-./]\d\d?[-./]\d{1,4} \d\d?:\S+|\[[^\]]{0,30}\](?!\S)|\([^)]{0,30}\)(?!\S)'
    r"|[^\s(\[]+(?: ?[(\[][^)\]]{0,30}[)\]])+(?!\S)|\S+)"
)


class TextBlock(NamedTuple):
    """Whole lines of a file as UTF-8, each ended by LF. `cut` says that the file's last line had no end."""

    line: int
    lines: int
    data: bytes
    cut: bool
    is_last: bool


class TextFile:
    """A text file that is read a block at a time. `field` names the request field that sets its encoding."""

    def __init__(self, file: IO[bytes], encoding: str | None, field: str, sniff_bytes: int = HEAD_BYTES) -> None:
        self.file = file
        file.seek(0)
        head = file.read(sniff_bytes)
        self.encoding, self.encoding_is_certain = detect_encoding(head, encoding, field)
        start = head[:4096].decode(self.encoding, "replace").rstrip("\0")
        if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > len(start) / 100 + 1:
            raise InputError(
                "This is not a text file, nor of a format that is read. Export the data as CSV or xlsx.", "file"
            )
        first = next(self.blocks(HEAD_BYTES), None)
        self.head_lines = first.data.decode().split("\n", _HEAD_LINES)[:-1] if first else []
        self.findings = [] if encoding else encoding_findings(self.encoding, self.encoding_is_certain, self.head_lines)
        self.has_quotes = first is not None and b'"' in first.data
        self.head_is_whole = first is None or (first.is_last and first.lines <= _HEAD_LINES)
        declared = re.match(r'"?sep=(.)"?\W*$', self.head_lines[0], re.IGNORECASE) if self.head_lines else None
        self.declared_separator = declared[1] if declared and declared[1] in SEPARATORS else None
        self.separator = self.declared_separator or ","

    def choose_separator(self, score: Callable[[list[Row]], float] | None = None) -> None:
        """Takes the separator whose rows `score` rates highest, or failing that, the one that leaves most numbers."""
        if self.declared_separator:
            return
        lines = [line for line in self.head_lines if line.strip()]
        lines = [line for line in lines if line[0].isdigit() or not is_comment((line,))] or lines
        lines = lines[-30:] if len(lines) < 200 else lines[100 :: len(lines) // 20]
        lines = [line for line in lines if any(_number_share([line], mark) for mark in SEPARATORS)] or lines
        shares = {separator: _number_share(lines, separator) for separator in SEPARATORS}
        if max(shares[separator] for separator in "\t;|") >= 0.3:
            shares[" "] = 0

        def rating(separator: str) -> tuple[float, bool, float, int]:
            names = score([Row(0, split_line(line, separator)) for line in self.head_lines[:100]]) if score else 0
            present = 0 if separator == " " else sum(separator in line for line in lines)
            is_named = names > 1 and separator != " "  # spaces split a header as tabs do, but cells may hold them
            return names, is_named, shares[separator], present if separator != "," else min(present, 1)

        self.separator = max(SEPARATORS, key=rating)

    def head(self, count: int) -> list[Row]:
        """Returns the first rows."""
        return list(islice(split_rows(self.head_lines, 1, self.separator, self.head_is_whole), count))

    def has_more_rows(self, most: int, from_line: int) -> bool:
        """Tells whether there are over `most` filled lines. They are counted only if the file's size suggests it."""
        line_length = sum(map(len, self.head_lines)) / len(self.head_lines) + 1
        self.file.seek(0, io.SEEK_END)
        if self.file.tell() / line_length < most / 2:
            return False
        ends = (np.frombuffer(block.data, np.uint8) == ord("\n") for block in self.blocks(from_line=from_line))
        counts = accumulate(np.count_nonzero(is_end[1:] > is_end[:-1]) for is_end in ends)
        return any(count > most + FOOTER_LINES for count in counts)

    def rows(self) -> Iterator[Row]:
        """Yields every row."""
        for block in self.blocks():
            yield from self.rows_of(block)

    def rows_of(self, block: TextBlock) -> Iterator[Row]:
        """Yields the rows of one block."""
        return split_rows(block.data.decode().split("\n")[:-1], block.line, self.separator)

    def blocks(self, size: int = BLOCK_BYTES, from_line: int = 1) -> Iterator[TextBlock]:
        """Yields the text from this line on, in blocks of about `size` bytes."""
        line = 1
        for data, cut, is_last in self._whole_lines(size):
            lines = _count(data, b"\n")
            skipped = min(max(from_line - line, 0), lines)
            if skipped < lines:
                yield TextBlock(line + skipped, lines - skipped, data.split(b"\n", skipped)[-1], cut, is_last)
            line += lines

    def _whole_lines(self, size: int) -> Iterator[tuple[bytes, bool, bool]]:
        """Yields whole lines as UTF-8, whether the last of them lacked its end, and whether they end the file."""
        self.file.seek(0)
        decoder = codecs.getincrementaldecoder(self.encoding)("replace")
        wide = self.encoding.startswith(("utf-16", "utf-32"))
        rest = b""
        chunk = self.file.read(size)
        while chunk:
            following = self.file.read(size)
            if wide or not chunk.isascii() or decoder.getstate()[0]:
                chunk = decoder.decode(chunk, not following).replace("\ufeff", "").encode()
            data = rest + chunk
            if not following:
                data = data.rstrip(b"\0\x1a")
                ended = data.endswith((b"\n", b"\r"))
                yield _with_line_feeds(data if ended else data + b"\n"), not ended, True
                return
            end = _last_line_end(data)
            rest = data[end:]
            data = data[:end]
            if len(rest) > _LONGEST_LINE:
                raise InputError("A line is over 1 MB long. The file needs one row per line.", "file")
            if data:
                yield _with_line_feeds(data), False, False
            chunk = following


def _count(data: bytes, byte: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(byte)))  # several times quicker than bytes.count


def split_block(block: TextBlock, size: int) -> list[TextBlock]:
    """Splits a block into the whole lines within the first `size` bytes, if there are any, and the rest."""
    start = block.data[: _last_line_end(block.data[:size])]
    if not start:
        return [block]
    lines = _count(start, b"\n")
    rest = block._replace(line=block.line + lines, lines=block.lines - lines, data=block.data[len(start) :])
    return [TextBlock(block.line, lines, start, False, False), rest]


def _last_line_end(data: bytes) -> int:
    """Finds where to end a block: after a line, and not inside a quoted cell."""
    end = data.rfind(b"\n") + 1 or data.rstrip(b"\r").rfind(b"\r") + 1
    if b'"' in data and _count(data[:end], b'"') % 2:
        earlier = end
        for _ in range(_MOST_LINES_IN_A_CELL):
            earlier = data.rfind(b"\n", 0, max(earlier - 1, 0)) + 1
            if earlier and data.count(b'"', earlier, end) % 2:
                return earlier
    return end


def _with_line_feeds(data: bytes) -> bytes:
    """Turns every kind of line end into a line feed."""
    if b"\r" not in data:
        return data
    codes = np.frombuffer(data, np.uint8)
    if codes[-1] == 10 and not ((codes[:-1] == 13) & (codes[1:] != 10)).any():
        return data.replace(b"\r", b"")
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def split_line(line: str, separator: str) -> tuple[str, ...]:
    """Splits a line into its cells, trimmed and without their quotes."""
    if separator == " ":
        if commented := re.match(r"\s*(#+|//|%)\s+", line):  # the mark is not a cell of its own
            line = commented[1] + line[commented.end() :]
        if not any(mark in line for mark in '"([:'):
            return tuple(line.split())
        return tuple(inside.strip() or bare for inside, bare in _SPACED_CELL.findall(line))
    return tuple(map(str.strip, _quoted_cells(line, separator) if '"' in line else line.split(separator)))


def _quoted_cells(text: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError("A cell is too long, or a quotation mark is not closed.", "file") from None


def split_rows(lines: list[str], first: int, separator: str, whole: bool = True) -> Iterator[Row]:
    """Yields the lines' rows, in which a quoted cell may span lines. Unless `whole`, the last may be unfinished."""
    numbered = enumerate(lines, first)
    for number, line in numbered:
        if '"' in line and separator != " " and not is_comment((line,)):
            while _quoted_cells(line + "\n", separator)[-1].endswith("\n"):
                at, following = next(numbered, (None, ""))
                if at is None and not whole:
                    return
                if at is None or at - number > _MOST_LINES_IN_A_CELL:
                    message = f"Line {number} opens a quotation mark that is not closed. Close or remove it."
                    raise InputError(message, "file", line=number)
                line += "\n" + following
        yield Row(number, split_line(line, separator))


def _number_share(lines: list[str], separator: str) -> float:
    """Returns the share of the cells that are values, if the lines are split at this separator."""
    numbers = 0
    total = 0
    for line in lines:
        cells = split_line(line[:1500], separator)
        total += sum(cell != "" for cell in cells)
        if len(cells) > 1:
            numbers += sum(map(is_value, cells))
    return numbers / max(total, 1)
