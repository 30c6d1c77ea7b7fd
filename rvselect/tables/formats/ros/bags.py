"""The JointState topics of a ROS 1 bag, a ROS 2 SQLite bag or an MCAP file, in one file or as a whole folder."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import IO, Any, NamedTuple

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import listed, quoted
from rvselect.tables.formats.arrays import ArrayRecording
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.ros.containers import BagChannel, BagWalker
from rvselect.tables.formats.ros.folder import SIGNATURES, BagFolder
from rvselect.tables.formats.ros.joint_states import JointColumns, JointStates
from rvselect.tables.formats.unpacking import Member, damage_reported, is_damage
from rvselect.tables.mapping import question

_TYPE = "sensor_msgs/msg/JointState"
_ADVICE = "Copy it again, or mend it with ROS's own tools."
_TOPICS_AT_ONCE = 8


@storable
class _ParsedBag(NamedTuple):
    """`joint_topics` has each topic's columns, its fault, or None if it was not decoded."""

    format_name: str
    joint_topics: dict[str, JointColumns | InputError | None]
    findings: list[Finding]
    is_cut: bool


Walk = Callable[[BagWalker], list[Finding]]
"""Leads a walker through a bag's files, and returns what is missing from them."""


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as a ROS bag."""
    return start.startswith(SIGNATURES)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a bag that is one file."""

    def walk(walker: BagWalker) -> list[Finding]:
        walker.walk("", file)
        return BagFolder([]).findings(walker)

    return _open(walk, options)


def open_folder(members: list[Member], options: Options) -> Recording:
    """Opens the files of one bag's folder, which may come in any order."""
    folder = BagFolder(members)
    if not folder.parts:
        message = "These files belong to a ROS 2 bag, but none holds messages. Send its .db3 or .mcap files with them."
        raise InputError(message, "file")

    def walk(walker: BagWalker) -> list[Finding]:
        for part in folder.parts:
            log = folder.write_ahead_log(part)
            with ExitStack() as files:
                log_file = files.enter_context(log.extracted()) if log else None
                walker.walk(part.name, files.enter_context(part.extracted()), log_file)
        return folder.findings(walker)

    return _open(walk, options)


def _open(walk: Walk, options: Options) -> Recording:
    """Returns the joint states of a bag's chosen topic as a recording."""
    bag = options.cache.remember("bag", lambda: _parse(walk, options))
    topics = sorted(bag.joint_topics)
    topic = _choose_topic(topics, options.mapping.topic, bag.format_name)
    if bag.joint_topics[topic] is None:
        bag = options.cache.remember(("bag", topic), lambda: _parse(walk, options, topic))
    columns = bag.joint_topics[topic]
    if not isinstance(columns, JointColumns):
        raise columns or AssertionError("the topic was not decoded")
    findings = [*bag.findings, *columns.findings]
    if bag.is_cut:
        findings.insert(0, Finding("bag_cut", "caution", {"count": columns.message_count}))
    recording = ArrayRecording(bag.format_name, columns.signals, options, findings, "message", topic=topic)
    recording.topics = topics
    return recording


def _parse(walk: Walk, options: Options, only_topic: str | None = None) -> _ParsedBag:
    """Decodes the first few topics of joint states, so that choosing among them needs no second pass, or only one."""
    decoder = _TopicDecoder(options.max_rows, only_topic)
    walker = BagWalker(options.max_bytes, decoder.take)
    with damage_reported("bag", _ADVICE):
        findings = walk(walker)
        if not decoder.topics:
            raise _no_joint_states(walker, findings)
        topics = {
            topic: states.columns(by_receipt=True) if isinstance(states, JointStates) else states
            for topic, states in decoder.topics.items()
        }
    return _ParsedBag(walker.format_name, topics, findings, walker.is_cut)


class _TopicDecoder:
    """Decodes messages as they come. A fault in one topic ends that topic, and leaves the others readable."""

    def __init__(self, max_rows: int, only_topic: str | None) -> None:
        self.topics: dict[str, JointStates | InputError | None] = {}
        self._max_rows = max_rows
        self._only_topic = only_topic

    def take(self, channel: BagChannel, received: int, data: bytes) -> None:
        """Adds a message to its topic."""
        topic = channel.topic
        if topic not in self.topics:
            is_decoded = len(self.topics) < _TOPICS_AT_ONCE if self._only_topic is None else topic == self._only_topic
            self.topics[topic] = JointStates(self._max_rows) if is_decoded else None
        states = self.topics[topic]
        if not isinstance(states, JointStates):
            return
        try:
            message = _deserializer(channel.is_ros1)(data, _TYPE)
            stamp = message.header.stamp
            lists = (message.position, message.velocity, message.effort)
            states.add(stamp.sec * 10**9 + stamp.nanosec, received, message.name, lists)
        except InputError as error:
            self.topics[topic] = error
        except Exception as error:
            if not is_damage(error):
                raise
            self.topics[topic] = InputError(f"The bag is damaged or cut short. {_ADVICE}", "file")


def _no_joint_states(walker: BagWalker, findings: list[Finding]) -> InputError:
    """Returns the error for a bag without joint states, which may lie in what it lacks."""
    if walker.lacking_log and not walker.message_count:
        message = "The bag's messages are in the file beside it whose name ends in -wal. Send the bag's whole folder."
        return InputError(message, "file")
    sentences = ["The bag has no sensor_msgs/JointState messages."]
    if walker.is_cut:
        sentences.append("It is damaged or cut short.")
    if any(finding.level == "danger" for finding in findings):
        sentences.append("Some of its files may be missing.")
    if walker.topics:
        sentences.append(f"Its topics are {listed(walker.topics)}.")
    sentences.append("Record the joint states, or export another topic as CSV.")
    return InputError(" ".join(sentences), "file")


def _choose_topic(topics: list[str], wanted: str | None, format_name: str) -> str:
    """Returns the wanted topic, with or without its slashes, or the only one. Otherwise it asks."""
    if wanted is not None and wanted in topics:
        return wanted
    matches = [topic for topic in topics if wanted is None or topic.strip("/") == wanted.strip("/")]
    if len(matches) == 1:
        return matches[0]
    fault = f"There are no joint states on {quoted(wanted)}" if wanted else "Several topics hold joint states"
    raise question("topic", f"{fault}. Choose one of {listed(topics)}.", topics[:200], format=format_name)


@cache
def _deserializer(is_ros1: bool) -> Callable[[bytes, str], Any]:
    """Returns the library's decoder, which uses its own definition. The one in a file is never compiled."""
    from rosbags.typesys import Stores, get_typestore

    if is_ros1:
        return get_typestore(Stores.ROS1_NOETIC).deserialize_ros1
    return get_typestore(Stores.ROS2_HUMBLE).deserialize_cdr
