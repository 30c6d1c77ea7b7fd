"""JointState messages as columns: each joint's position, velocity and effort, found by its name in every message.

Source: the definition of sensor_msgs/JointState, as the rosbags library has it.
"""

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats, quoted
from rvselect.tables.formats.arrays import Signal
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.limits import too_many_rows

UNITS = {"position": "rad", "velocity": "rad/s", "effort": "N·m"}
MOST_JOINTS = 250
SECOND = 10**9
_MOST_ORDERS = 1000
_NOTHING = np.full(1, np.nan).tobytes()
_JITTER = SECOND // 20

Indexes = NDArray[np.intp]


class Doubles(Protocol):
    """An array of doubles, of NumPy or of the standard library."""

    def __len__(self) -> int: ...

    def tobytes(self) -> bytes: ...


@storable
class JointColumns(NamedTuple):
    """The columns that a series of messages gives."""

    signals: list[Signal]
    findings: list[Finding]
    message_count: int


class _Joint(NamedTuple):
    """The messages that hold a joint, by their rank, and where its values are stored."""

    name: str
    messages: NDArray[np.int32]
    places: Indexes


class JointStates:
    """Collects messages. Times are in nanoseconds, and 0 where they are unknown."""

    def __init__(self, max_rows: int) -> None:
        self.findings: list[Finding] = []
        self._max_rows = max_rows
        self._joints: dict[str, int] = {}
        self._orders: dict[tuple[str, ...], bytes] = {}
        self._misfits: Counter[str] = Counter()
        self._origin: int | None = None
        # For each message: its two times, and how many joints it has.
        self._stamps = array("q")
        self._received = array("q")
        self._sizes = bytearray()
        # For each joint of each message: which joint it is, and its three values.
        self._codes = bytearray()
        self._values = {field: bytearray() for field in UNITS}

    def __len__(self) -> int:
        return len(self._sizes)

    def add(self, stamp: int, received: int, names: Sequence[str], lists: Sequence[Doubles]) -> None:
        """Adds a message. Of its three `lists`, one that does not fit the names is counted and left out."""
        if not names:
            count = min(max(map(len, lists)), MOST_JOINTS + 1)
            names = [str(number + 1) for number in range(count)]
        order = tuple(names)
        size = len(order)
        if len(self._sizes) >= self._max_rows:
            raise too_many_rows(self._max_rows)
        self._codes += self._orders.get(order) or self._learn(order)
        self._stamps.append(stamp)
        self._received.append(received)
        self._sizes.append(size)
        for (field, stored), values in zip(self._values.items(), lists, strict=True):
            if len(values) == size:
                stored += values.tobytes()
            else:
                stored += _NOTHING * size
                if len(values):
                    self._misfits[field] += 1

    def _learn(self, order: tuple[str, ...]) -> bytes:
        """Returns the joints' numbers, and gives one to each that is new."""
        codes = [self._joints.setdefault(name, len(self._joints)) for name in order]
        if len(self._joints) > MOST_JOINTS:
            raise TooLargeError(f"The messages name over {MOST_JOINTS} joints, the limit.", "file")
        if len(set(order)) < len(order) or "" in order:
            name = max(order, key=lambda name: (not name, order.count(name)))
            fault = f"names {quoted(name)} twice" if name else "has a joint with no name"
            raise InputError(f"Message {len(self) + 1} {fault}, so its joints cannot be told apart.", "file")
        if len(self._orders) < _MOST_ORDERS:
            self._orders[order] = bytes(codes)
        return bytes(codes)

    def columns(self, by_receipt: bool = False) -> JointColumns:
        """Turns the messages into columns, once. Joints that always come in the same messages share a time column.

        `by_receipt` first sorts the messages by when they were received, as the parts of a bag come in any order.
        """
        for field, count in self._misfits.items():
            self.findings.append(Finding("list_misfit", "danger", {"field": field, "count": count}))
        received = np.frombuffer(self._received, np.int64)
        order = received.argsort(kind="stable") if by_receipt else np.arange(len(self))
        stamps = np.frombuffer(self._stamps, np.int64)[order]
        groups = self._groups(order)
        signals = []
        for number, joints in enumerate(groups, 1):
            messages = joints[0].messages
            kept, seconds = self._clock(stamps[messages], received[order[messages]])
            lines = (messages[kept] + 1).astype(np.int32)
            group = str(number)
            if len(groups) > 1 or not np.isnan(seconds[0]):
                heading = f"time {group}" if number > 1 else "time"
                signals.append(Signal(heading, seconds, "s", group=group, lines=lines))
            for joint in joints:
                for field, values in self._fields_at(joint.places[kept]).items():
                    signals.append(Signal(f"{joint.name} {field}", values, UNITS[field], joint.name, group, (), lines))
        self._values.clear()
        return JointColumns(signals, self.findings, len(self))

    def _groups(self, order: Indexes) -> list[list[_Joint]]:
        """Returns the joints as they first occur in messages of this order, grouped by the messages that hold them."""
        codes = np.frombuffer(self._codes, np.uint8)
        ranks = order.argsort().astype(np.int32).repeat(np.frombuffer(self._sizes, np.uint8))
        by_joint = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
        joints = []
        for name, places in zip(self._joints, by_joint, strict=False):
            places[:] = places[ranks[places].argsort(kind="stable")]
            joints.append(_Joint(name, ranks[places], places))
        groups: dict[bytes, list[_Joint]] = {}
        for joint in sorted(joints, key=lambda joint: (joint.messages[0], joint.places[0])):
            groups.setdefault(joint.messages.tobytes(), []).append(joint)
        return list(groups.values())

    def _fields_at(self, places: Indexes) -> dict[str, Floats]:
        """Returns a joint's lists that have values. An empty effort stays, so that an error can name it."""
        fields = {field: np.frombuffer(stored)[places] for field, stored in self._values.items()}
        return {field: values for field, values in fields.items() if field == "effort" or not np.isnan(values).all()}

    def _clock(self, stamps: NDArray[np.int64], received: NDArray[np.int64]) -> tuple[Indexes, Floats]:
        """Returns which of these messages count, in their order, and their seconds from one origin for all joints."""
        kept = np.arange(len(stamps))
        stamped = stamps[stamps != 0]
        is_mostly_zero = len(stamped) < len(stamps) / 2
        if not (is_mostly_zero or (len(stamps) > 1 and np.ptp(stamped) == 0)):
            kept = self._stamped_in_order(stamps)
        elif received.any():
            self.findings.append(Finding("stamps_from_recorder", "caution"))
            stamps = received
        else:
            self.findings.append(Finding("stamps_missing", "caution"))
            return kept, np.full(len(kept), np.nan)
        if self._origin is None:
            self._origin = int(stamps[kept[0]])
        return kept, (stamps[kept] - self._origin) / SECOND

    def _stamped_in_order(self, stamps: NDArray[np.int64]) -> Indexes:
        """Returns the messages that have a stamp, sorted if some were overtaken on their way."""
        counts = stamps != 0
        first = int(counts.argmax())
        if stamps[first] <= SECOND:  # a simulation's clock does start at zero
            counts[:first] = True
        kept = np.flatnonzero(counts)
        if len(kept) < len(stamps):
            self.findings.append(Finding("unstamped_left_out", "caution", {"count": len(stamps) - len(kept)}))
        longest_step_back = (np.maximum.accumulate(stamps[kept]) - stamps[kept]).max()
        if 0 < longest_step_back <= _JITTER:
            return kept[stamps[kept].argsort(kind="stable")]
        return kept
