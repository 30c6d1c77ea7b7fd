"""A file is parsed once, and gives the same results from then on. A format is one module."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from rvselect.errors import InputError, TooLargeError
from rvselect.tables import TraceMapping, formats, inspect_duty, read_duty
from rvselect.tables.formats.arrays import ArrayRecording, Signal
from rvselect.tables.formats.cache import CachedFile
from tests.tables.in_process import readers_in_process  # noqa: F401
from tests.tables.support import SAMPLES, SI, as_file, field, packed, ramp, read, refusal, workbook
from tests.tables.test_field import FILES
from tests.tables.test_ros import states
from tests.tables.writers import bag

pytestmark = pytest.mark.usefixtures("readers_in_process")

PARSERS = [
    "grid.collector.Collector.finish",
    "ros.containers.BagWalker.walk",
    "ros.joint_states.JointStates.add",
    "sandbox.read_in_sandbox",
    "matrices.npz._read_arrays",
    "workbooks.xlsx.Workbook._open",
    "workbooks.ods.Workbook._open",
]


@pytest.fixture
def cached(tmp_path):
    def read_cached(content, reader=read_duty, limits=None, **said):
        path = tmp_path / "upload"
        if not path.exists():
            path.write_bytes(content)
        with CachedFile(path, tmp_path / "parsed") as file:
            return reader(file, TraceMapping(**said), **limits or {})

    return read_cached


@pytest.fixture
def forbid_parsing(monkeypatch):
    def forbid():
        for parser in PARSERS:
            monkeypatch.setattr(f"rvselect.tables.formats.{parser}", Mock(side_effect=KeyboardInterrupt(parser)))

    return forbid


def content_of(table):
    return table.time_s.tolist(), table.speed_rpm.tolist(), table.torque_nm.tolist(), table.report, table.findings


@pytest.mark.parametrize("name", FILES)
def test_the_second_reading_parses_nothing_and_gives_the_same(name, cached, forbid_parsing):
    content = field(name)
    said = FILES[name][0]
    expected = content_of(read(content, **said))
    assert content_of(cached(content, **said)) == expected
    forbid_parsing()
    assert content_of(cached(content, **said)) == expected


def test_one_look_at_a_bag_serves_every_topic_axis_and_window(cached, forbid_parsing):
    both = [*states(topic="/left"), *states(topic="/right", effort=[1, 2, 3])]
    content = packed(a__db3=bag(both[::2], "db3"), b__db3=bag(both[1::2], "db3"))
    choices = [{"topic": "/left", "axis": "elbow", "start_s": 1}, {"topic": "right", "axis": 2}]
    expected = [content_of(read(content, **said)) for said in choices]
    assert cached(content, inspect_duty)["topics"] == ["/left", "/right"]
    forbid_parsing()
    assert [content_of(cached(content, **said)) for said in choices] == expected


def test_a_topic_beyond_the_first_few_is_read_when_it_is_chosen(cached):
    messages = [
        {"time": time, "topic": f"/arm{arm}", "name": ["a"], "velocity": [1], "effort": [arm]}
        for time in range(3)
        for arm in range(1, 11)
    ]
    assert cached(bag(messages), topic="/arm10").torque_nm.tolist() == [10, 10, 10]


def test_another_choice_of_columns_or_rules_is_not_answered_with_the_first(cached):
    content = b"time (s),speed (rpm),a (Nm),b (Nm)\n0,1,2,3\n1,1,-1,5\n2,1,4,7\n"
    assert cached(content, torque="a").torque_nm.tolist() == [2, -1, 4]
    assert cached(content, torque="b").torque_nm.tolist() == [3, 5, 7]
    assert cached(content, torque="a", missing="-1").torque_nm.tolist() == [2, 3, 4]


def test_a_workbook_is_opened_once_for_any_choice_of_columns(cached, monkeypatch):
    content = workbook([["time (s)", "speed (rpm)", "a (Nm)", "b (Nm)"], [0, 1, 2, 3], [1, 1, 4, 5], [2, 1, 6, 7]])
    cached(content, inspect_duty)
    monkeypatch.setattr("rvselect.tables.formats.workbooks.xlsx.Workbook._open", None)
    assert cached(content, torque="b").torque_nm.tolist() == [3, 5, 7]


def test_lower_limits_hold_for_a_file_that_was_read_under_higher_ones(cached):
    content = field("joint-states.mcap")
    cached(content, axis=2)
    with pytest.raises(TooLargeError):
        cached(content, limits={"max_rows": 100}, axis=2)


@pytest.mark.parametrize("kept_bytes", [0, 50, -8])
def test_an_entry_that_is_cut_short_is_parsed_again(kept_bytes, cached, tmp_path):
    content = field("joint-states.mcap")
    expected = content_of(cached(content, axis=2))
    (entry,) = (tmp_path / "parsed").iterdir()
    entry.write_bytes(entry.read_bytes()[:kept_bytes])
    assert content_of(cached(content, axis=2)) == expected


def test_a_folder_that_cannot_be_written_costs_only_time(cached, tmp_path):
    (tmp_path / "parsed").write_text("in the way")
    assert len(cached((SAMPLES + ramp()).encode()).time_s) == 20


def test_an_entry_that_is_uploaded_is_no_log(cached, tmp_path):
    cached(field("joint-states.mcap"), axis=2)
    (entry,) = (tmp_path / "parsed").iterdir()
    assert isinstance(refusal(entry.read_bytes(), axis=2), InputError)


def test_a_format_is_added_as_the_architecture_page_says(monkeypatch):
    def recognises(start, file):
        return start.startswith(b"TRIO")

    def open_recording(file, options):
        file.seek(4)
        columns = np.frombuffer(file.read()).reshape(3, -1)
        return ArrayRecording("trio", list(map(Signal, ["time", "speed", "torque"], columns)), options)

    module = SimpleNamespace(recognises=recognises, open_recording=open_recording)
    monkeypatch.setattr(formats, "FORMATS", (module, *formats.FORMATS))
    content = b"TRIO" + np.array([[0.0, 1, 2], [5, 5, 5], [10, 20, 30]]).tobytes()
    table = read(content, **SI)
    assert (table.report["format"], table.torque_nm.tolist()) == ("trio", [10, 20, 30])
    assert inspect_duty(as_file(packed(a__trio=content)))["format"] == "trio"
