"""Seeded damage to each binary format, and to the parts inside a zip archive, where its checksum cannot catch it."""

import io
import random
import zipfile

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.tables import TraceMapping, inspect_duty, read_duty
from tests.tables.support import SI, as_file, field
from tests.tables.test_ros import states
from tests.tables.test_workbooks import BOOKS
from tests.tables.writers import bag, zipped

SHOULDER = {"axis": "shoulder"}
SAMPLES = {
    **{name: (field(name), {}) for name in ("move.xls", "move.ods", "huge-date.xlsx")},
    **{kind: (content, {"motor_rated_torque_nm": 10}) for kind, content in BOOKS.items()},
    **{f"joint-states.{kind}": (field(f"joint-states.{kind}"), SHOULDER) for kind in ("bag", "db3", "mcap")},
    **{name: (field(name)[:4000], SHOULDER) for name in ("ros2-echo.txt", "rostopic-echo.txt")},
    "lz4": (bag(states(), "bag", "lz4"), SHOULDER),
    "zstd": (bag(states(), "mcap", "storage"), SHOULDER),
    "npz": (field("three-axes.npz"), {"axis": 2, **SI}),
}
CHECKSUMMED = {"lz4", "zstd", "npz"}
MOST_XLS_ROUNDS = 150
"""Each round starts two processes, so that a thousand would take over ten minutes."""
PIECES = [b"\0", b"\xff", b"\xff\xff\xff\x7f", b"\xff" * 8, bytes(8), b"\xf0\x7f", b"9" * 12, b"-", b"\n", b"["]


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.85:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in parts if parts[name]])
        return zipped(parts | {name: damaged(parts[name], rng)})
    is_cut = rng.random() < 0.2
    content = bytearray(content[: rng.randrange(1, len(content) + 1)] if is_cut else content)
    for _ in range(rng.randint(0 if is_cut else 1, 3)):
        at = rng.randrange(min(len(content), rng.choice([200, 5000, 10**6])))
        piece = rng.choice([rng.choice(PIECES), rng.randbytes(1)])
        content[at : at + len(piece)] = piece
    return bytes(content)


def marked(name):
    """An xls file is read in a process of its own."""
    return pytest.param(name, marks=[pytest.mark.process] if name.endswith("xls") else [])


@pytest.mark.parametrize("rounds", [20, pytest.param(1000, marks=pytest.mark.storm)])
@pytest.mark.parametrize("name", [marked(name) for name in SAMPLES])
def test_damage_gives_finite_numbers_or_an_input_error(name, rounds):
    if name.endswith("xls"):
        rounds = min(rounds, MOST_XLS_ROUNDS)
    rng = random.Random(name)
    whole, said = SAMPLES[name]
    mapping = TraceMapping(**said)
    assert read_duty(as_file(whole), mapping, max_bytes=10**6).torque_nm.any()
    read_count = 0
    for _ in range(rounds):
        file = as_file(damaged(whole, rng))
        try:
            inspect_duty(file, mapping, max_bytes=10**6)
            table = read_duty(file, mapping, max_bytes=10**6)
        except InputError:
            continue
        assert np.isfinite([table.time_s, table.speed_rpm, table.torque_nm]).all()
        read_count += 1
    # A checksum may catch all damage, but elsewhere some of it is harmless.
    assert read_count or name in CHECKSUMMED
