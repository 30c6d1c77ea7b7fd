"""Files that are too large, damaged, or no table at all."""

import gzip
import io
import random
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from rvselect.errors import InputError, TooLargeError
from rvselect.tables import TraceMapping, inspect_duty, read_duty, read_table
from tests.tables.support import SAMPLES, SI, as_file, field, ramp, refusal, workbook

ROWS = [["duration (s)", "speed (rpm)", "torque (Nm)"], *[[1, 2, 3]] * 200]


def archive(**parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("content", [SAMPLES + ramp(200), workbook(ROWS)], ids=["text", "xlsx"])
def test_the_row_limit_is_exact(content):
    assert read_duty(as_file(content), max_rows=200).report["rows_used"] == 200
    with pytest.raises(TooLargeError, match="over 199 rows"):
        read_duty(as_file(content), max_rows=199)


def test_five_million_rows_are_refused_before_anything_is_asked_or_parsed():
    content = b"1,1,1\n" * 5_001_000
    for reader in (read_duty, inspect_duty):
        with pytest.raises(TooLargeError, match="5,000,000 rows"):
            reader(as_file(content))


def test_200_mb_are_refused_unread(tmp_path):
    with (tmp_path / "log.csv").open("w+b") as file:
        file.truncate(200_000_001)
        with pytest.raises(TooLargeError, match="200 MB"):
            read_duty(file)


def test_a_workbook_counts_at_its_unpacked_size():
    content = workbook(ROWS)
    with pytest.raises(TooLargeError, match="Unpacked"):
        read_duty(as_file(content), max_bytes=2 * len(content))


def test_an_archive_may_not_have_any_number_of_parts():
    assert "5000 parts" in refusal(archive(**{f"{number}.npy": "" for number in range(5001)})).message


@pytest.mark.parametrize("place", ["XFD1048576", "XFD300", "H1000000"])
def test_a_stray_cell_may_not_claim_a_huge_grid(place):
    error = refusal(workbook(ROWS, lambda sheet: sheet.__setitem__(place, 1)))
    assert (type(error), "stray cells" in error.message) == (TooLargeError, True)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (SAMPLES, "no rows of numbers"),
        (SAMPLES + "0,1,2\n", "only one sample"),
        (SAMPLES + "0,1,\n1,1,\n", "is empty"),
        (b"%PDF-1.7", "PDF"),
        pytest.param(b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged", marks=pytest.mark.process),
        (gzip.compress(b"1,2,3"), "gzip"),
        (archive(log="1,2,3"), "archive"),
        (workbook(ROWS)[:-200], "damaged"),
        (random.Random(1).randbytes(5000), "not a text file"),
        (b"1," * 1_000_000, "1 MB long"),
    ],
    ids=lambda value: value if isinstance(value, str) and "," not in value else "",
)
def test_what_is_no_table_is_named(content, text):
    assert text in refusal(content).message


def test_a_damaged_file_gives_numbers_or_an_input_error():
    read_by = Counter()
    for path in sorted((Path(__file__).parent / "files").iterdir()):
        read_by.update(readers_that_take_damaged(path))
    assert min(read_by[reader] for reader in (inspect_duty, read_table, read_duty)) >= 10


def readers_that_take_damaged(path):
    """Yields the reader each time that one takes a damaged copy of the file."""
    rng = random.Random(path.name)
    pieces = [b"", b"\n", b"\r", b",", b";", b"\t", b" ", b'"', b"#", b"(", b"[", b"-", b"e9", b"\0", b"\xff", b":"]
    for _ in range(40):
        content = bytearray(path.read_bytes()[: rng.choice([60, 200, 700])])
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 20])] = rng.choice(pieces)
        for reader in (inspect_duty, read_table):
            with suppress(InputError):
                reader(as_file(content))
                yield reader
        with suppress(InputError):
            table = read_duty(as_file(content), TraceMapping(motor_rated_torque_nm=1))
            assert np.isfinite([table.time_s, table.speed_rpm, table.torque_nm]).all()
            yield read_duty


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("six-axis.csv", "grid.collector.Collector.finish"),
        ("joint-states.db3", "ros.joint_states.JointStates.add"),
        ("joint-states.mcap", "ros.containers.BagWalker._add_message"),
        ("ros2-echo.txt", "ros.joint_states.JointStates.columns"),
        ("move.ods", "workbooks.book.FilledSheet.put"),
        ("three-axes.npz", "unpacking.Archive.read"),
        ("per-signal", "unpacking.Member.read"),
    ],
)
def test_a_lack_of_memory_is_not_called_damage(name, step, monkeypatch):
    monkeypatch.setattr(f"rvselect.tables.formats.{step}", Mock(side_effect=MemoryError))
    error = refusal(field(name), axis=2, **SI)
    assert (type(error), error.details) == (TooLargeError, {"out_of_memory": True})
