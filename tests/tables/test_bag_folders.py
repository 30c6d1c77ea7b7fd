"""A ROS 2 bag as its recorder leaves it: split, killed, or copied in part."""

import shutil
import sqlite3
from contextlib import closing

import pytest
import yaml
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.request import Request
from rest_framework.test import APIRequestFactory

from rvselect.api.uploads import PARSERS, log_files, read_request
from tests.tables.support import codes, packed, read, refusal
from tests.tables.writers import bag, zipped

PEAK = 900


def messages(start, end):
    """One joint for 30 s, whose peak is at 25 s."""
    torques = {at: 200 + at for at in range(30)} | {24: 500, 25: PEAK, 26: 500}
    return [{"time": at, "name": ["a"], "velocity": [1], "effort": [torques[at]]} for at in range(start, end)]


def metadata(names, count):
    return yaml.dump({"rosbag2_bagfile_information": {"message_count": count, "relative_file_paths": names}})


def split(kind):
    """Each part also holds one message of another topic."""
    parts = {f"log_{number}.{kind}": bag(messages(10 * number, 10 * number + 10), kind) for number in range(3)}
    return parts | {"metadata.yaml": metadata([f"log/{name}" for name in parts], 33)}


def without(files, *names):
    return {name: content for name, content in files.items() if name not in names}


def outcome(files):
    table = read(packed(**files))
    return table.torque_nm.max(), {code: level for code, level in codes(table).items() if code.startswith("bag_")}


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """The folder of a recorder whose last ten messages are only in its write-ahead log."""
    folder = tmp_path_factory.mktemp("bags")
    path = folder / "live.db3"
    path.write_bytes(bag(messages(0, 30), "db3"))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        late = database.execute("SELECT * FROM messages WHERE id > 21").fetchall()
        database.executescript("DELETE FROM messages WHERE id > 21; DELETE FROM metadata; PRAGMA journal_mode = WAL")
        for row in late:
            database.execute("INSERT INTO messages VALUES (?, ?, ?, ?)", row)
        (folder / "log").mkdir()
        for end in ("", "-wal", "-shm"):
            shutil.copy(f"{path}{end}", folder / "log" / f"log_0.db3{end}")
    return folder / "log"


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_newest_messages_come_from_the_write_ahead_log(killed):
    assert outcome(files_of(killed)) == (PEAK, {"bag_not_closed": "caution"})
    assert read(zipped({f"log/{name}": data for name, data in files_of(killed).items()})).torque_nm.max() == PEAK


def test_a_database_without_its_write_ahead_log_is_a_danger(killed):
    files = without(files_of(killed), "log_0.db3-wal")
    assert outcome(files) == (219, {"bag_wal_missing": "danger"})
    assert codes(read(files["log_0.db3"]))["bag_wal_missing"] == "danger"


def test_a_closed_database_needs_no_write_ahead_log(killed):
    closed = killed.with_name("live.db3").read_bytes()
    assert outcome({"log_0.db3": closed, "metadata.yaml": metadata(["log_0.db3"], 31)}) == (PEAK, {})
    assert outcome({"log_0.db3": closed, "log_0.db3-wal": b""}) == (PEAK, {})
    with_own_count = bag(messages(0, 30), "db3")
    assert outcome({"log_0.db3": with_own_count[:18] + b"\2\2" + with_own_count[20:]}) == (PEAK, {})


@pytest.mark.parametrize("damage", [lambda log: log[:5000], lambda log: log[:5000] + b"x" + log[5001:]])
def test_a_damaged_write_ahead_log_is_read_as_far_as_it_is_sound(killed, damage):
    files = files_of(killed)
    peak, found = outcome(files | {"log_0.db3-wal": damage(files["log_0.db3-wal"])})
    assert (peak < PEAK, "bag_cut" in found) == (True, True)


@pytest.mark.parametrize("kind", ["db3", "mcap"])
def test_a_missing_or_empty_part_is_named(kind):
    files = split(kind)
    last = f"log_2.{kind}"
    danger = {"bag_part_missing": "danger"}
    assert outcome(files | {"notes.txt": "Tuesday"}) == (PEAK, {})
    assert outcome(without(files, last)) == (219, danger)
    assert outcome(files | {last: b""}) == (219, danger)
    assert outcome(without(files, f"log_1.{kind}", "metadata.yaml")) == (PEAK, danger)
    found = {one.code: one.values for one in read(packed(**without(files, last))).findings}
    assert found["bag_part_missing"] == {"names": [last]}


def test_the_count_of_messages_decides_whether_a_bag_is_whole():
    files = split("mcap")
    assert outcome(without(files, "log_2.mcap") | {"log_2 (1).mcap": files["log_2.mcap"]}) == (PEAK, {})
    assert outcome(files | {"log_3.mcap": b""}) == (PEAK, {})
    assert outcome(files | {"log_2.mcap": bag(messages(20, 22))}) == (221, {"bag_messages_missing": "danger"})
    assert outcome(files | {"metadata.yaml": "rosbag2_bagfile_information: ["})[1] == {"bag_metadata_unread": "caution"}


def test_a_part_that_was_only_begun_spoils_no_other():
    files = without(split("mcap"), "metadata.yaml")
    assert outcome({"log_3.mcap": files["log_0.mcap"][:20]} | files) == (PEAK, {"bag_cut": "caution"})


def test_a_side_file_alone_asks_for_the_folder(killed):
    for content in (files_of(killed)["log_0.db3-wal"], metadata(["log_0.db3"], 3)):
        assert "whole folder" in refusal(content).message


def test_an_upload_may_hold_empty_files(killed):
    files = [SimpleUploadedFile(name, content) for name, content in (files_of(killed) | {"log_1.db3": b""}).items()]
    request = Request(
        APIRequestFactory().post("/", {"file": files}, format="multipart"), parsers=[parser() for parser in PARSERS]
    )
    with read_request(request)[1] as upload:
        table = read(upload.read())
    assert (table.torque_nm.max(), codes(table)["bag_part_missing"]) == (PEAK, "danger")


def test_a_command_takes_a_folder_or_what_lies_beside_a_part(killed):
    assert [path.name for path in log_files([killed])] == ["log_0.db3", "log_0.db3-shm", "log_0.db3-wal"]
    assert [path.name for path in log_files([killed / "log_0.db3"])] == ["log_0.db3", "log_0.db3-wal"]
