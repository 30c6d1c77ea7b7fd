"""How large a file may be."""

import io
from typing import IO

from rvselect.errors import InputError, TooLargeError

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000


def check_size(file: IO[bytes], max_bytes: int) -> None:
    """Refuses a file that is empty or over the limit."""
    size = file.seek(0, io.SEEK_END)
    if size > max_bytes:
        message = f"The file is over the limit of {megabytes(max_bytes)}. Send a shorter one."
        raise TooLargeError(message, "file", max_bytes=max_bytes)
    if not size:
        raise InputError("The file is empty.", "file")


def megabytes(limit: int) -> str:
    """Writes a limit as it was set, whether in decimal or binary megabytes."""
    return f"{limit / (1e6 if limit % 2**20 else 2**20):g} MB"


def too_many_rows(max_rows: int) -> TooLargeError:
    """Returns the error for a file with more rows than the limit."""
    return TooLargeError(
        f"The file has over {max_rows:,} rows, the limit. Send a shorter one.", "file", max_rows=max_rows
    )


def too_much_unpacked(max_bytes: int) -> TooLargeError:
    """Returns the error for a file that unpacks to more than the limit."""
    message = (
        f"Unpacked, the file is over the limit of {megabytes(max_bytes)}. "
        "Send a shorter one, or only the signals that are needed, as CSV."
    )
    return TooLargeError(message, "file", max_bytes=max_bytes)


def out_of_memory() -> TooLargeError:
    """Returns the error for a file that may be sound, but does not fit into the memory that is free."""
    message = "There was not enough memory to read the file. Try again later, or send a shorter one."
    return TooLargeError(message, "file", out_of_memory=True)


class Budget:
    """What is left of the size limit while one file is unpacked. Spend before the memory is taken.

    `times` is for what an honest file may spend more than once.
    """

    def __init__(self, max_bytes: int, times: int = 1) -> None:
        self.max_bytes = max_bytes
        self.left = times * max_bytes

    def spend(self, size: int) -> None:
        """Takes `size` bytes from what is left, and refuses the file when nothing is."""
        self.left -= max(size, 0)
        if self.left < 0:
            raise too_much_unpacked(self.max_bytes)
