"""JointState and JointTrajectory messages as `rostopic echo` and `ros2 topic echo` print them.

This is YAML, but a YAML library takes a millisecond for each message, and stops at the warnings in between.
"""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import quoted
from rvselect.tables.formats.arrays import ArrayRecording
from rvselect.tables.formats.grid.text import TextFile
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.ros.joint_states import SECOND, JointColumns, JointStates

_NAMES = r"[ \t]*+(\[[^\[\]]*+\]|(?:\s*+-[ \t][^\n]*+)*+)\s*+"
_NUMBERS = r"[ \t]*+(?:array\('d'(?:, )?)?(\[[^\[\]]*+\]|(?:\s*+-[ \t][^\n]*+)*+)\)?\s*+"
_LEAST_MESSAGE_BYTES = 80
_FULL_LENGTH = "Record it again with --full-length."

_STATE_START = re.compile(r"^[ \t]*+header: *\s+(?:seq: *\d+\s+)?stamp: *\s+secs?:.{0,400}?^[ \t]*name:", re.M | re.S)
_STATE = re.compile(
    r"header:\s*+(?:seq: *+\d++\s*+)?stamp:\s*+secs?: *+(\d{1,10}+)\s*+n(?:anosec|secs): *+(\d{1,9}+)\s*+"
    rf"frame_id:[^\n]*+\s*+name:{_NAMES}position:{_NUMBERS}velocity:{_NUMBERS}effort:{_NUMBERS}"
)
_HEADER = re.compile(r"header:(?=\s)")
_OF_A_STATE = re.compile(r"^[ \t]*+(?:-[ \t]|(?:stamp|name|position|velocity|effort):)", re.M)
_LONGEST_STATE = 1 << 20

_JOINT_NAMES = re.compile(r"joint_names:(?=\s)")
_TRAJECTORY = re.compile(rf"joint_names:{_NAMES}points:\s*+(?=-\s)")
_POINT_FIELD = re.compile(r"^([ \t]*+(?:- ++)?)(positions|velocities|accelerations|effort|time_from_start):", re.M)
_POINT_LIST = re.compile(r"[ \t]*+(?:array\('d'(?:, )?)?(\[[^\[\]]*+\]|(?:\s*+- [^\n:]++(?=\n|\Z))*+)")
_POINT_TIME = re.compile(r"(?:[\s{,]*+(?:secs?: *+(?P<seconds>\d{1,9}+)|n(?:anosec|secs): *+(?P<rest>\d{1,9}+))){2}")
_SHORTENED = re.compile(r"^[ \t]*+- '\.\.\.'", re.M)


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as echoed ROS messages."""
    top = _top(file)
    return _has_trajectory(top) or _STATE_START.search(top) is not None


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens echoed text. A planned path also holds the robot's state at its start, which is left out."""
    is_trajectory = _has_trajectory(_top(file))
    text = TextFile(file, options.mapping.encoding, "trace.encoding")
    read = _read_trajectories if is_trajectory else _read_states
    columns = options.cache.remember(("echo", text.encoding), lambda: read(text, options))
    place = "point" if is_trajectory else "message"
    return ArrayRecording("ros echo", columns.signals, options, columns.findings, place, encoding=text.encoding)


def _top(file: IO[bytes]) -> str:
    """Returns the file's first lines, also if they are in UTF-16, as PowerShell redirects them."""
    file.seek(0)
    return file.read(1 << 14).translate(None, b"\0\xef\xbb\xbf\xfe\xff").replace(b"\r", b"\n").decode("latin-1")


def _has_trajectory(top: str) -> bool:
    return any(_TRAJECTORY.match(f"joint_names:{piece}") for piece in _JOINT_NAMES.split(top)[1:])


def _pieces(text: TextFile, starts: re.Pattern[str], longest: int) -> Iterator[tuple[int, str, bool]]:
    """Cuts the text before each match of `starts`. Yields each piece's line, the piece, and whether it is the last."""
    line = 1
    rest = ""
    for block in text.blocks():
        data = rest + block.data.decode(errors="replace")
        at = 0
        for start in starts.finditer(data, max(len(rest), 1)):
            piece = data[at : start.start()]
            yield line, piece, False
            line += piece.count("\n")
            at = start.start()
        rest = data[at:-1] if block.cut else data[at:]
        if len(rest) > longest:
            message = f"From line {line} on, the text holds no message, or one of over {longest >> 20} MB."
            raise InputError(f"{message} Delete that part.", "file", line=line)
    yield line, rest, True


def _read_states(text: TextFile, options: Options) -> JointColumns:
    """Parses the joint states in echoed text into columns."""
    states = JointStates(options.max_rows)
    work = Budget(options.max_bytes)
    known_names: dict[str, list[str]] = {}
    for line, piece, is_last in _pieces(text, _HEADER, _LONGEST_STATE):
        work.spend(_LEAST_MESSAGE_BYTES)
        found = _STATE.match(piece)
        if not piece.startswith("header:"):
            if _OF_A_STATE.search(piece):
                states.findings.append(Finding("message_cut", "caution", {"line": line}))
        elif is_last and not (found and _is_ended(found, piece)):
            states.findings.append(Finding("message_cut", "caution", {"line": line}))
        elif found is None or _OF_A_STATE.search(piece, found.end()):
            message = f"The message from line {line} is no whole JointState. Correct or delete it."
            raise InputError(message, "file", line=line)
        else:
            seconds, nanoseconds, names, *lists = found.groups()
            if names not in known_names:
                known_names[names] = _names(names)
            stamp = min(int(seconds), 2**32) * SECOND + int(nanoseconds)
            states.add(stamp, 0, known_names[names], [_numbers(written, line) for written in lists])
    return states.columns()


def _is_ended(found: re.Match[str], piece: str) -> bool:
    """Tells whether nothing can be missing from a JointState's last list."""
    if found[6].startswith("[") or piece.startswith("---", found.end()):
        return True
    return piece.startswith("\n", found.end(6)) and len(_items(found[6])) == len(_items(found[3]))


@dataclass
class _Point:
    """A point of a trajectory. `fields` has, by each field's name, where in the text its value starts."""

    line: int
    fields: dict[str, int] = field(default_factory=dict)


def _read_trajectories(text: TextFile, options: Options) -> JointColumns:
    """Reads each point as a joint state. The time starts again with each trajectory, which makes it a run."""
    states = JointStates(options.max_rows)
    work = Budget(options.max_bytes)
    for line, piece, is_last in _pieces(text, _JOINT_NAMES, 32 << 20):
        work.spend(_LEAST_MESSAGE_BYTES)
        start = _TRAJECTORY.match(piece)
        if start is None:
            continue
        points = _points(piece, start.end(), line, work)
        if not any("positions" in point.fields for point in points):
            continue  # the path of a mobile base, whose points are transforms
        _refuse_shortened(piece, line)
        names = _names(start[1])
        for point in points:
            time = _time_from_start(piece, point)
            is_final = is_last and point is points[-1]
            if is_final and time is None:
                states.findings.append(Finding("trajectory_cut", "danger", {"line": point.line}))
            elif time is None or "positions" not in point.fields:
                message = f"The point from line {point.line} lacks its positions or its time. Correct or delete it."
                raise InputError(message, "file", line=point.line)
            else:
                lists = [_point_list(piece, point, name) for name in ("positions", "velocities", "effort")]
                # One is added, as a stamp of zero would count as no stamp.
                states.add(1 + time, 0, names, lists)
    if not len(states):
        raise InputError("The trajectory has no whole point with the joints' positions. Echo it again.", "file")
    return states.columns()


def _time_from_start(piece: str, point: _Point) -> int | None:
    """Returns the point's time in nanoseconds, or None if it is missing or may be cut off."""
    time = _POINT_TIME.match(piece, point.fields.get("time_from_start", len(piece)))
    if time is None or None in time.groups():
        return None
    if time.end() == len(piece) and time["rest"] != "0" and len(time["rest"]) < 9:
        return None
    return int(time["seconds"]) * SECOND + int(time["rest"])


def _points(piece: str, start: int, line: int, work: Budget) -> list[_Point]:
    """Returns the points that begin at `start`. Their fields are indented alike, and a repeated one starts the next."""
    points: list[_Point] = []
    indent = None
    counted = 0
    for found in _POINT_FIELD.finditer(piece, piece.rfind("\n", 0, start) + 1):
        indent = indent or len(found[1])
        if len(found[1]) != indent:
            break
        if not points or found[2] in points[-1].fields or "-" in found[1]:
            work.spend(_LEAST_MESSAGE_BYTES)
            line += piece.count("\n", counted, found.start())
            counted = found.start()
            points.append(_Point(line))
        points[-1].fields[found[2]] = found.end()
    return points


def _refuse_shortened(piece: str, line: int) -> None:
    """Refuses a trajectory of which ROS 2 printed only the first 128 points, as it does unless told otherwise."""
    shortened = _SHORTENED.search(piece)
    if shortened:
        line += piece.count("\n", 0, shortened.start())
        message = f"The trajectory breaks off at line {line}, where ROS 2 shortened it. {_FULL_LENGTH}"
        raise InputError(message, "file", line=line)


def _point_list(piece: str, point: _Point, name: str) -> "array[float]":
    written = _POINT_LIST.match(piece, point.fields.get(name, len(piece)))
    return _numbers(written[1] if written else "", point.line)


def _items(written: str) -> list[str]:
    """Returns the items of a YAML list, whether it is in brackets or has a line for each."""
    if written.startswith("["):
        return written[1:-1].split(",") if written[1:-1].strip() else []
    return [line.lstrip()[1:] for line in written.split("\n") if line.strip()]


def _names(written: str) -> list[str]:
    return [name.strip().strip("'\"") for name in _items(written)]


def _numbers(written: str, line: int) -> "array[float]":
    items = _items(written.replace(".nan", "nan").replace(".inf", "inf"))
    try:
        return array("d", map(float, items))
    except ValueError as error:
        item = str(error).partition(": ")[2][1:-1].strip()
        advice = _FULL_LENGTH if "..." in item else "Correct or delete the message."
        message = f"The message from line {line} has {quoted(item)}, which is no number."
        raise InputError(f"{message} {advice}", "file", line=line) from None
