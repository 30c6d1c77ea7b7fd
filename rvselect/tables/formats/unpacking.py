"""What the binary formats share: unpacking within the limit, and one error for a damaged file."""

import copy
import errno
import io
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from rvselect.errors import InputError, TooLargeError
from rvselect.tables.formats.limits import Budget, out_of_memory, too_much_unpacked

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
ZSTD = b"\x28\xb5\x2f\xfd"
_MOST_PARTS = 5000
_STEP_BYTES = 1 << 22
_PIECE_BYTES = 1 << 20
_NO_MEMORY = re.compile("out of memory|not enough memory|allocation_failed|can't start new thread")
"""How libraries say it that raise no MemoryError."""


@contextmanager
def shortage_reported() -> Iterator[None]:
    """Turns a lack of memory or of temporary disk space into an error that says so."""
    try:
        yield
    except Exception as error:
        if _is_lack_of_memory(error):
            raise out_of_memory() from error
        if _is_lack_of_disk(error):
            message = "There was not enough free disk space to read the file. Try again later, or send a shorter one."
            raise TooLargeError(message, "file", out_of_disk=True) from error
        raise


@contextmanager
def damage_reported(kind: str, advice: str = "Save it again, or export the data as CSV.") -> Iterator[None]:
    """Turns whatever a library raises for a damaged file into one InputError."""
    try:
        with shortage_reported():
            yield
    except BaseException as error:
        if not is_damage(error):
            raise
        raise InputError(f"The {kind} is damaged or cut short. {advice}", "file") from error


def is_damage(error: BaseException) -> bool:
    """Tells whether the error may come from a damaged file, as nearly any may, and even a panic in a Rust library."""
    if isinstance(error, InputError | ImportError) or _is_lack_of_memory(error) or _is_lack_of_disk(error):
        return False
    return isinstance(error, Exception) or type(error).__name__ == "PanicException"


def _is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    if isinstance(error, InputError):
        return False
    if error.__cause__ and _is_lack_of_memory(error.__cause__):
        return True
    return _NO_MEMORY.search(str(error)[:500]) is not None


def _is_lack_of_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno == errno.ENOSPC


def whole(file: IO[bytes]) -> bytes:
    """Returns the file's content from its start."""
    file.seek(0)
    return file.read()


def pieces_of(file: IO[bytes], start: int = 0, size: int = sys.maxsize) -> Iterator[bytes]:
    """Yields up to `size` bytes of the file, a piece at a time."""
    file.seek(start)
    while piece := file.read(min(size, _PIECE_BYTES)):
        size -= len(piece)
        yield piece


def unpacked(data: bytes, method: str, budget: Budget) -> bytes:
    """Returns as much of a compressed stream as there is."""
    return b"".join(unpacked_pieces([data], method, budget))


def unpacked_pieces(source: Iterable[bytes], method: str, budget: Budget) -> Iterator[bytes]:
    """Yields as much of a compressed stream as there is, a piece at a time. No stated size is trusted."""
    decompressor = _decompressor(method)
    for data in source:
        while data:
            if decompressor.eof:
                if method != "zstd" or not ZSTD.startswith(data[:4]):
                    return
                budget.spend(len(data) // 100)  # each further frame copies the rest
                decompressor = _decompressor(method)
            yield from _drained(decompressor, data, budget)
            data = decompressor.unused_data if decompressor.eof else b""


def _drained(decompressor: Any, data: bytes, budget: Budget) -> Iterator[bytes]:
    """Yields all that the decompressor makes of `data`."""
    while not decompressor.eof:
        piece = decompressor.decompress(data, min(budget.left + 1, _STEP_BYTES))
        if not piece:
            return
        budget.spend(len(piece))
        yield piece
        data = getattr(decompressor, "unconsumed_tail", b"")


def _decompressor(method: str) -> Any:
    """Returns a streaming decompressor for the method with this name."""
    if method == "zlib":
        import zlib

        return zlib.decompressobj()
    if method == "bz2":
        import bz2

        return bz2.BZ2Decompressor()
    if method == "lz4":
        import lz4.frame  # type: ignore[import-untyped]

        return lz4.frame.LZ4FrameDecompressor()
    if method != "zstd":
        raise ValueError(f"unknown compression {method!r}")
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.ZstdDecompressor()


def check_parts(file: IO[bytes]) -> None:
    """Refuses too many parts. It counts a zip archive's entries by their mark, before a directory is built."""
    file.seek(0)
    if sum(piece.count(b"PK\x01\x02") for piece in iter(lambda: file.read(_STEP_BYTES), b"")) > _MOST_PARTS:
        raise TooLargeError(f"The archive has over {_MOST_PARTS} parts, the limit.", "file", max_parts=_MOST_PARTS)


def part_names(start: bytes, file: IO[bytes]) -> set[str]:
    """Returns the names in a zip archive, as `Archive` spells them, or none for a damaged one or another file."""
    if not start.startswith(ZIP):
        return set()
    try:
        with damage_reported("archive"), zipfile.ZipFile(file) as archive:
            return set(map(_key, archive.namelist()))
    except TooLargeError:
        raise
    except InputError:
        return set()


def _key(name: str) -> str:
    return name.replace("\\", "/").lower()


class Member:
    """One of several files that came as a zip archive. It is unpacked only when it is asked for."""

    def __init__(self, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
        self._archive = archive
        self._part = part
        self.name = PurePosixPath(part.filename.replace("\\", "/")).name
        self.size = part.file_size
        self.is_yaml = self.name.lower().endswith((".yaml", ".yml"))
        with archive.open(part) as stream:
            self.start = stream.read(200)

    def read(self) -> bytes:
        """Returns the file's content."""
        with self._archive.open(self._part) as stream:
            return stream.read(self.size + 1)

    @contextmanager
    def extracted(self) -> Iterator[IO[bytes]]:
        """Opens a temporary copy on disk."""
        with tempfile.TemporaryFile() as file, self._archive.open(self._part) as stream:
            file.writelines(pieces_of(stream))
            yield file


class Archive:
    """A document that is stored as a zip archive. `parts` goes by names in lower case."""

    def __init__(self, file: IO[bytes], max_bytes: int) -> None:
        self._file = file
        self._zip = zipfile.ZipFile(file)
        self.members = self._zip.infolist()
        if sum(part.file_size for part in self.members) > max_bytes:
            raise too_much_unpacked(max_bytes)
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in self.members):
            raise ValueError("a compression that cannot be read in steps")
        self.parts = {_key(part.filename): part for part in self.members}

    def pieces(self, part: zipfile.ZipInfo) -> Iterator[bytes]:
        """Yields a part's content. It fails if there is more than the part claims, which zipfile would hide."""
        longer = copy.copy(part)
        longer.file_size += 1
        size = 0
        with self._zip.open(longer) as stream:
            while piece := stream.read(_STEP_BYTES):
                size += len(piece)
                if size > part.file_size:
                    raise ValueError("a part larger than it claims")
                yield piece

    def read(self, name: str) -> bytes:
        """Returns a part's content."""
        return b"".join(self.pieces(self.parts[name]))

    def with_only(self, names: set[str]) -> IO[bytes]:
        """Returns a copy whose directory lists only these parts. Nothing is packed anew."""
        file = io.BytesIO(whole(self._file))
        with zipfile.ZipFile(file, "a") as archive:
            archive.filelist = [part for part in archive.filelist if _key(part.filename) in names]
            archive.comment = b""  # marks the directory as changed
        file.seek(0)
        return file
