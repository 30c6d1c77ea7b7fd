"""The plain data that says how a duty file was read, or how it could be."""

from typing import TypedDict

from rvselect.errors import Remedy
from rvselect.mechanics.records import NoticeData


class Origin(TypedDict, total=False):
    """The form of a file. What does not apply to its format is None or missing."""

    format: str
    encoding: str | None
    separator: str | None
    sheet: str | None
    topic: str
    header_line: int | None
    first_data_line: int | None
    files: list[str]


class Window(TypedDict):
    """A stretch of a log, counted from its first sample."""

    start_s: float
    end_s: float


class OfferedCycle(Window):
    """The stretch in which a mostly idle log works: `count` cycles of `period_s`, or one spell if nothing repeats."""

    period_s: float | None
    count: int
    idle_share: float


class TraceReport(Origin, total=False):
    """An answer's `trace`. `columns` and `units` are by role, such as "speed"."""

    layout: str
    columns: dict[str, str]
    units: dict[str, str]
    rows_used: int
    rows_skipped: int
    decimal: str | None
    axis: str
    axes: list[str]
    run: int | str
    runs: int
    log_s: float
    """How long the chosen runs last, whatever the window."""
    window: Window
    cycle: OfferedCycle
    spike_lines: list[int]
    checked_position: str | int
    position_to_speed: float
    remedies: list[Remedy]
    """The ways out of the findings."""


class UnitSet(TypedDict):
    """Units that go together, by the mapping's field, and why they are offered."""

    units: dict[str, str]
    reason: str


class InspectedColumn(TypedDict):
    number: int
    name: str
    unit: str
    may_be: str | None


class Question(TypedDict):
    field: str
    message: str
    candidates: list[str]
    remedies: list[Remedy]


class Inspection(Origin):
    """What the top of a file shows. `mapping` is a proposal, with None for what `questions` asks."""

    layout: str | None
    columns: list[InspectedColumn]
    mapping: dict[str, str | float | None]
    questions: list[Question]
    unit_sets: list[UnitSet]
    warnings: list[str]
    findings: list[NoticeData]
    axes: list[str]
    sheets: list[str]
    topics: list[str]
    preview: list[list[str]]
