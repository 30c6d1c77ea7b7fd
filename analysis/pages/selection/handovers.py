"""What the Select page passes on: from one file to the next, and from one axis of a log to all of them."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING

from rest_framework.exceptions import ValidationError

from analysis.handover import Handed, HandOver
from analysis.pages.selection.conditions import SECTIONS
from analysis.robots.serializers import AxesSerializer
from analysis.selection.logs import inspect_file
from analysis.selection.serializers import SelectionSerializer
from analysis.selection.trace_serializer import ROBOT_FIELDS, TraceSerializer
from rvselect.errors import InputError

if TYPE_CHECKING:
    from rvselect.tables.report import Inspection

COLUMNS = ("time", "duration", "speed", "position", "torque", "peak_speed", "torque_time")
OPTIONAL_COLUMNS = ("axis_column", "repeats", "radial", "axial", "moment")
"""These may also be "none"."""
OPENING = ("sheet", "topic", "encoding", "decimal")
"""What decides which columns a file has."""
OF_THE_MACHINE = ("motor_ratio", "motor_efficiency", "motor_rated_torque_nm")
OF_THE_FORMAT = (
    "axis",
    "time_unit",
    "speed_unit",
    "position_unit",
    "torque_unit",
    "torque_constant_nm_per_a",
    "constant_speed_rpm",
    "sample_interval_s",
    "cycle_s",
    "position_kind",
    "joint_kind",
    "layout",
    "missing",
    "text_lines",
    "spikes",
    "jumps",
)
"""What holds for any file with the same headings."""
OF_THE_RECORDING = ("start_s", "end_s", "run")

OTHER_HEADINGS = "The new file has other headings."

TO_NEW_FILE = HandOver(
    source=TraceSerializer,
    target=TraceSerializer,
    carried=(*COLUMNS, *OPTIONAL_COLUMNS, *OPENING, *OF_THE_MACHINE, *OF_THE_FORMAT, *ROBOT_FIELDS),
    left=dict.fromkeys(OF_THE_RECORDING, "That was a part of the last recording."),
)

TO_ALL_AXES = HandOver(
    source=SelectionSerializer,
    target=AxesSerializer,
    carried=(
        "trace",
        "required_life_h",
        "service_life",
        "offset",
        *(name for names in SECTIONS.values() for name in names),
    ),
    converted=("trace.axis", "trace.joint_kind"),  # One axis becomes all of them, and keeps its own kind.
    left=dict.fromkeys(("segments", "mechanism", "mix"), "The log gives each axis its duty."),
)


@dataclass(frozen=True)
class Headings:
    """A file's headings, and whether it opened with the sheet, topic and marks that were asked for."""

    names: Sequence[str]
    opened_as_asked: bool = True

    @property
    def digest(self) -> str:
        """A short text that the form holds, to know the same headings again."""
        return hashlib.sha256(repr(list(self.names)).encode()).hexdigest()[:16] if self.names else ""


def headings_in(inspection: "Inspection") -> Headings:
    """Returns the headings that `inspect_file` found."""
    return Headings([column["name"] for column in inspection["columns"]])


def to_new_file(trace: Mapping[str, object], last_digest: str, file: IO[bytes]) -> Handed:
    """Returns what still holds, of all that was said about the last file, for the file that replaces it.

    With the same headings that is everything but the window and the run. With other headings it is the machine's
    figures, and the columns that the new file has by the same name.
    """
    headings = read_headings(trace, file)
    left: list[str] = [] if headings.opened_as_asked else list(OPENING)
    if not last_digest or headings.digest != last_digest:
        left += OF_THE_FORMAT
        left += [name for name in (*COLUMNS, *OPTIONAL_COLUMNS) if trace.get(name) not in headings.names]
    return TO_NEW_FILE.apply(trace, leave=dict.fromkeys(left, OTHER_HEADINGS))


def read_headings(trace: Mapping[str, object], file: IO[bytes]) -> Headings:
    """Returns a file's headings, as it opens with the last file's choices or else with none."""
    opening = {name: trace[name] for name in OPENING if name in trace}
    for given in [opening, {}] if opening else [{}]:
        try:
            names = headings_in(inspect_file({"trace": given}, file)).names
        except (InputError, ValidationError):
            continue
        if names:
            return Headings(names, given == opening)
    return Headings((), opened_as_asked=False)
