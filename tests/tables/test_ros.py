"""JointState messages, in bags that rosbags writes and as echoed text."""

import random
import re
import sqlite3
from contextlib import closing

import pytest

from analysis.selection.logs import read_joints
from rvselect.errors import TooLargeError
from rvselect.tables import inspect_duty, read_duty
from tests.tables.support import MOVE, as_file, codes, field, joints, means, packed, read, refusal
from tests.tables.writers import START_NS, bag, echo, zipped

NAMES = ["base", "shoulder", "elbow"]
ELBOW = (220.51, 15.525)
BY_POSITION = (401.00, 10.35)
WRITERS = {kind: lambda messages, kind=kind: bag(messages, kind) for kind in ("bag", "db3", "mcap")} | {"echo": echo}


def states(order=lambda index: (0, 1, 2), **changed):
    """The first three axes of six-axis.csv. A function in `changed` gives a field from the message's index."""
    time, *signals = joints()
    for index, at in enumerate(time.tolist()):
        own = list(order(index))
        lists = dict(
            zip(("position", "velocity", "effort"), (one[own, index].tolist() for one in signals), strict=True)
        )
        fields = {name: value(index) if callable(value) else value for name, value in changed.items()}
        yield {"time": at, "name": [NAMES[joint] for joint in own], **lists, **fields}


def assert_move(content, figures=MOVE, **said):
    table = read(content, **{"axis": "shoulder"} | said)
    assert (*means(table), table.time_s[-1]) == pytest.approx((*figures, 4), abs=0.006)
    return table


@pytest.mark.parametrize("kind", WRITERS)
def test_joints_go_by_name_in_any_order(kind):
    content = WRITERS[kind](states(lambda index: random.Random(index).sample(range(3), 3)))
    assert assert_move(content).warnings == []
    assert sorted(refusal(content).details["candidates"]) == sorted(NAMES)


@pytest.mark.parametrize("kind", ["mcap", "echo"])
def test_publishers_of_different_joints_keep_their_own_clocks(kind):
    elbow = states(lambda _: [2], stamp=lambda index: 5 * 10**9 + index * 40_000_000)
    gripper = [{"time": at, "stamp": 0, "name": ["finger"], "position": [at]} for at in (0.5, 1.5, 2.5)]
    content = WRITERS[kind](sorted([*states(lambda _: [0, 1]), *elbow, *gripper], key=lambda one: one["time"]))
    assert_move(content)
    assert_move(content, ELBOW, axis="elbow")


def test_a_joint_that_is_published_later_keeps_its_place_in_time():
    late = [one for one in states(lambda _: [2]) if one["time"] >= 1]
    content = bag(sorted([*states(lambda _: [0, 1]), *late], key=lambda one: one["time"]), "mcap")
    starts = {joint.name: joint.time_s[0] for joint in read_joints(as_file(content), {})[0]}
    assert starts == pytest.approx({"base": 0, "shoulder": 0, "elbow": 1})


@pytest.mark.parametrize(
    ("kind", "packing"),
    [("bag", "bz2"), ("bag", "lz4"), ("mcap", "storage"), ("mcap", "file"), ("db3", "message"), ("db3", "file")],
)
def test_a_compressed_bag_is_read_and_counts_at_its_unpacked_size(kind, packing):
    assert_move(bag(states(), kind, packing))
    content = bag([{"time": 0, "name": ["x" * 300_000], "effort": [1]}], kind, packing)
    with pytest.raises(TooLargeError, match="Unpacked"):
        read_duty(as_file(content), max_bytes=200_000)


def test_the_row_limit_counts_messages():
    with pytest.raises(TooLargeError, match="over 100 rows"):
        read_duty(as_file(field("joint-states.bag")), max_rows=100)


@pytest.mark.parametrize("kind", ["bag", "db3", "mcap"])
def test_of_several_topics_one_is_asked_for(kind):
    content = bag([*states(topic="/left/joint_states"), *states(topic="/right/joint_states", effort=[1, 1, 1])], kind)
    topics = ["/left/joint_states", "/right/joint_states"]
    for error in (refusal(content), refusal(content, topic="/chatter")):
        assert (error.field, error.details["candidates"]) == ("trace.topic", topics)
    assert inspect_duty(as_file(content))["topics"] == topics
    assert assert_move(content, topic="left/joint_states").report["topic"] == topics[0]


def test_a_bag_without_joint_states_lists_its_topics():
    assert '"/chatter"' in refusal(bag([])).message


def test_without_velocities_the_positions_serve():
    assert "speed_from_position" in codes(assert_move(bag(states(velocity=[])), BY_POSITION))


def test_without_efforts_there_is_no_duty():
    assert refusal(bag(states(effort=[])), axis="shoulder").message == '"shoulder effort" is empty.'


def test_a_list_that_does_not_fit_the_names_is_not_shared_out():
    table = assert_move(bag(states(velocity=[1, 2])), BY_POSITION)
    assert codes(table)["list_misfit"] == "danger"


def test_joints_without_names_go_by_number_and_a_name_counts_once():
    assert_move(bag(states(name=[])), axis=2)
    assert 'names "a" twice' in refusal(bag(states(name=["a", "b", "a"]))).message


@pytest.mark.parametrize("stamp", [0, START_NS])
def test_stamps_that_stand_still_give_way_to_the_recorder_or_a_question(stamp):
    assert "stamps_from_recorder" in codes(assert_move(bag(states(stamp=stamp))))
    assert refusal(echo(states(stamp=stamp)), axis="shoulder").field == "trace.time"
    assert_move(echo(states(stamp=stamp)), sample_interval_s=0.04)


def test_the_stamps_count_and_not_the_time_of_recording():
    slow = list(states(time=lambda index: index, stamp=lambda index: index * 40_000_000))
    assert assert_move(bag(slow)).warnings == []
    slow[40]["time"] = 41.5
    assert assert_move(bag(slow)).warnings == []


def test_a_stray_message_without_a_stamp_is_left_out():
    stray = {"time": 0, "stamp": 0, "name": NAMES, "velocity": [1, 1, 1], "effort": [1e4] * 3}
    assert "unstamped_left_out" in codes(assert_move(bag([stray, *states()])))


def test_an_error_names_the_message():
    messages = list(states())
    messages[30]["effort"] = [0, 1e30, 0]
    error = refusal(bag([{"time": 0, "name": ["finger"], "position": [0]}, *messages]), axis="shoulder")
    assert error.message.startswith('Message 32: "shoulder effort"')


def test_a_folder_of_a_split_bag_is_one_log():
    first, second = bag(list(states())[:50], "db3"), bag(list(states())[50:], "db3")
    assert_move(zipped({"log/metadata.yaml": "x: 1", "log/log_10.db3": second, "log/log_9.db3": first}))
    assert_move(packed(a__db3=first, b__db3=second))


@pytest.mark.parametrize("name", ["joint-states.bag", "joint-states.mcap", "ros2-echo.txt", "rostopic-echo.txt"])
def test_a_recording_that_is_cut_off_gives_its_whole_messages_and_says_so(name):
    content, whole = field(name), read(field(name), axis="elbow")
    for size in range(14_000, 14_300, 7):
        table = read(content[:size], axis="elbow")
        assert 40 < len(table.time_s) < 101
        assert table.torque_nm.tolist() == whole.torque_nm[: len(table.time_s)].tolist()
        lost = content[:size].rpartition(b"---")[2]
        is_between = name.endswith("txt") and (
            len(lost) < 9 or lost.count(b"\n") > 20 or lost.strip(b"-\n").endswith(b"]")
        )
        assert is_between or codes(table).keys() & {"bag_cut", "message_cut"}


def test_damage_within_a_whole_bag_is_an_error():
    assert "damaged" in refusal(field("joint-states.db3")[:20_000]).message
    for content in (field("joint-states.bag"), field("joint-states.mcap")):
        assert "damaged" in refusal(content[:9000] + bytes(500) + content[9500:]).message


def altered(script):
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(field("joint-states.db3"))
        database.executescript(script)
        return database.serialize()


ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT 1 topic_id, i timestamp, i data FROM n"


@pytest.mark.parametrize(
    "script",
    [
        "DROP TABLE topics",
        f"DROP TABLE messages; CREATE VIEW messages AS {ENDLESS}",
        "DROP TABLE messages; CREATE TABLE messages (topic_id, timestamp, data AS (zeroblob(1e9)))",
    ],
)
def test_nothing_in_a_database_is_run(script):
    assert "no ROS 2 bag" in refusal(altered(script)).message


def test_a_schema_may_not_be_of_any_length():
    views = "".join(f"CREATE VIEW v{number} AS SELECT 1;" for number in range(500))
    assert "damaged" in refusal(altered(views)).message


def test_a_database_with_a_write_ahead_log_is_read():
    content = field("joint-states.db3")
    assert_move(content[:18] + b"\2\2" + content[20:])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: f"$ ros2 topic echo /joint_states\n{text}^C".encode("utf-8-sig"),
        lambda text: text.replace("---\n", "---\nA message was lost!!!\n\ttotal count: 1---\n", 3),
        lambda text: text.removesuffix("---\n"),
        lambda text: text.replace("- 288.0", "- .nan"),
        lambda text: re.sub(r"effort:\n- (.*)\n- (.*)\n- (.*)", r"effort: array('d', [\1, \2,\n  \3])", text),
    ],
    ids=["powershell", "terminal", "lost", "no last rule", "nan", "array"],
)
def test_echoed_text_as_it_is_captured(change):
    assert assert_move(change(field("ros2-echo.txt").decode())).warnings == []


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        ("- 609.0", "- 6o9", '"6o9"'),
        ("- 609.0", "- '...'", "--full-length"),
        ("- 609.0", "oops", "no whole JointState"),
    ],
)
def test_a_fault_in_echoed_text_names_its_line(old, new, text):
    error = refusal(field("ros2-echo.txt").decode().replace(old, new, 1), axis="shoulder")
    assert (error.details["line"], text in error.message) == (23, True)
