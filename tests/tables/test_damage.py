"""Logs that are cut off or damaged give their whole part, or an error: never a crash or a number that is not finite."""

import random

import numpy as np
import pytest

from rvselect.errors import InputError, TooLargeError
from rvselect.tables import TraceMapping, inspect_duty, read_duty
from rvselect.tables.duty.joints import joint_series
from rvselect.tables.formats import open_recording
from rvselect.tables.formats.protocol import Options
from rvselect.tables.reading import read_duties
from tests.tables.support import FIELD, SAMPLES, SI, as_file, codes, field, packed, read, refusal
from tests.tables.test_field import FILES

PIECES = [
    b"",
    b"\n",
    b",",
    b";",
    b" ",
    b'"',
    b"#",
    b"(",
    b"-",
    b"e99",
    b"e308",
    b"\0",
    b"\xff",
    b":",
    b"0",
    b"base",
    b"7",
]
SAID = [
    {},
    {},
    {"run": "all"},
    {"spikes": "drop"},
    {"start_s": 0.5, "end_s": 0.51},
    {"axis": 2},
    {"layout": "segments"},
]
LIMITS = {"max_bytes": 10**6, "max_rows": 10**4}


def damaged(content, rng):
    content = bytearray(content[: rng.choice([150, 600, 2000, 6000, 20_000])])
    for _ in range(rng.randint(1, 5)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 1, 20])] = rng.choice(PIECES)
    return bytes(content)


def read_damaged(name, rng, plainly=False):
    """Reads a damaged copy plainly or in a random way, and checks its numbers. Returns whether it gave any."""
    path = FIELD / name
    if path.is_dir() and rng.random() < 0.8:
        content = packed(**{file.name: damaged(file.read_bytes(), rng) for file in sorted(path.iterdir())})
    else:
        content = damaged(field(name), rng)
    file = as_file(content)
    mapping = TraceMapping(**FILES[name][0] | ({} if plainly else rng.choice(SAID)))
    every = TraceMapping(**vars(mapping) | {"axis": None})
    way = "one axis" if plainly else rng.choice(["one axis", "every axis", "inspect", "joints"])
    try:
        if way == "inspect":
            inspect_duty(file, mapping)
            return False
        if way == "joints":
            joint_series(open_recording(file, Options(every, **LIMITS)), every)
            return False
        if way == "one axis":
            tables = [read_duty(file, mapping)]
        else:
            tables = [table for _, table in read_duties(file, every, {}, **LIMITS) if not isinstance(table, InputError)]
    except InputError:
        return False
    for table in tables:
        assert np.isfinite([table.time_s, table.speed_rpm, table.torque_nm]).all()
    return bool(tables)


SANDBOXED = [name for name in FILES if name.endswith((".xls", ".mat"))]


def test_a_damaged_log_gives_numbers_or_an_input_error():
    outcomes = []
    for name in sorted(FILES.keys() - SANDBOXED):
        rng = random.Random(name)
        for _ in range(8):
            read_damaged(name, rng)
        outcomes += [read_damaged(name, rng, plainly=True) for _ in range(3)]
    assert sum(outcomes) > len(outcomes) / 10


@pytest.mark.process
@pytest.mark.parametrize("name", SANDBOXED)
def test_a_damaged_log_of_a_sandboxed_format_gives_numbers_or_an_input_error(name):
    rng = random.Random(name)
    assert read(field(name), **FILES[name][0]).torque_nm.any()
    for _ in range(8):
        read_damaged(name, rng)


@pytest.mark.parametrize("name", ["row-per-joint.csv", "joint-order.csv", "ros2-echo.csv", "six-axis.csv"])
@pytest.mark.parametrize("lost", [1, 9, 14])
def test_a_log_that_is_cut_off_gives_its_whole_rows(name, lost):
    content, said = field(name), FILES[name][0]
    whole = read(content, **said)
    table = read(content[: content.rindex(b"\n", 0, len(content) // 2) - lost], **said)
    assert len(table.time_s) > 40
    assert table.torque_nm[:-1].tolist() == whole.torque_nm[: len(table.time_s) - 1].tolist()


def test_a_last_number_that_lacks_its_decimals_is_cut_short():
    table = read(SAMPLES + "".join(f"{second},10,250.00\n" for second in range(30)) + "30,10,2")
    assert (table.torque_nm.min(), "last_line_cut" in codes(table)) == (250, True)


def test_archives_that_cannot_be_read():
    content = field("per-signal")
    assert "damaged" in refusal(content.replace(b"584", b"585", 1), **SI).message
    assert "within an archive" in refusal(packed(a__zip=content, b__txt="1\n")).message
    with pytest.raises(TooLargeError, match="32 files"):
        packed(**{f"f{number}": "1\n" for number in range(33)})
