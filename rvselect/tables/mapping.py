"""What a user says about a duty file."""

from dataclasses import dataclass
from typing import Any

from rvselect.errors import InputError, Remedy
from rvselect.tables.cells import listed, quoted

CHOICES = {
    "decimal": [".", ","],
    "layout": ["samples", "segments"],
    "position_kind": ["travel", "end"],
    "spikes": ["keep", "drop"],
    "jumps": ["keep", "mend"],
    "text_lines": ["refuse", "skip"],
    "joint_kind": ["turns", "slides"],
}
_POSITIVE = (
    "motor_rated_torque_nm",
    "sample_interval_s",
    "torque_constant_nm_per_a",
    "cycle_s",
    "end_s",
    "constant_speed_rpm",
)
_LARGEST = 1e9


@dataclass(frozen=True)
class TraceMapping:
    """Whatever cannot be read from a duty file. A column is its name or its number from 1, and so is a sheet."""

    time: str | int | None = None
    speed: str | int | None = None
    torque: str | int | None = None
    position: str | int | None = None
    duration: str | int | None = None
    peak_speed: str | int | None = None
    time_unit: str | None = None
    speed_unit: str | None = None
    torque_unit: str | None = None
    position_unit: str | None = None
    motor_rated_torque_nm: float | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    layout: str | None = None
    torque_time: str | int | None = None
    """The torque's own time column, where each channel has one."""
    sample_interval_s: float | None = None
    """The time between rows, for a file with no time column."""
    position_kind: str | None = None
    """For segments: whether a position is the angle turned ("travel") or the angle reached, from zero ("end")."""
    missing: str | None = None
    """The text, such as NaN, that stands for an empty cell."""
    topic: str | None = None
    axis: str | int | None = None
    """One axis of a log with several: its name, or else its number from 1."""
    axis_column: str | int | None = None
    """The column that names each row's axis, or "none"."""
    run: str | int | None = None
    """One of several runs, from 1, or "all"."""
    start_s: float | None = None
    end_s: float | None = None
    spikes: str | None = None
    torque_constant_nm_per_a: float | None = None
    cycle_s: float | None = None
    """How long the cycle lasts, for a time in % of it."""
    repeats: str | int | None = None
    """For segments: the column that says how often each occurs, or "none". So for the three bearing loads."""
    radial: str | int | None = None
    axial: str | int | None = None
    moment: str | int | None = None
    text_lines: str | None = None
    """Whether to "refuse" or to "skip" a line among the samples that has text where a number belongs."""
    constant_speed_rpm: float | None = None
    """The speed, for a file that has only the torque."""
    jumps: str | None = None
    """Whether to "keep" or to "mend" jumps that no machine makes. Unasked, only those of positions are mended."""
    joint_kind: str | None = None
    """Whether the axis "turns" or "slides". One that slides gets no reducer."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if isinstance(value, str):
                object.__setattr__(self, name, value.strip() or None)  # a form sends "" for a field left alone
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise question(name, f"{quoted(str(value))} is not one of {listed(choices)}.", choices)
        for name in _POSITIVE:
            value = getattr(self, name)
            if value is not None and not (_is_in_range(value) and value > 0):
                raise question(name, "Give a number above zero.", [])
        if self.start_s is not None and not _is_in_range(self.start_s):
            raise question("start_s", "Give a number from zero up.", [])
        if self.end_s is not None and self.end_s <= (self.start_s or 0):
            raise question("end_s", "The window must end after it starts.", [])

    def declines(self, name: str) -> bool:
        """Returns whether the user says that the file has no such column."""
        value = getattr(self, name)
        return value is not None and str(value).lower() == "none"


NO_MAPPING = TraceMapping()


def way_out(label: str, **trace: str | float | None) -> Remedy:
    """Returns a remedy that sets these fields of the mapping. None clears a field."""
    return {"label": label, "values": {f"trace.{name}": value for name, value in trace.items()}}


def question(name: str, message: str, candidates: list[str], **details: Any) -> InputError:
    """Returns an error that the mapping's field `name` settles."""
    return InputError(message, f"trace.{name}", candidates=candidates, **details)


def asked_field(error: InputError) -> str:
    """Returns the name of the mapping's field that a question asks for."""
    return error.field.removeprefix("trace.")


def _is_in_range(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value < _LARGEST
