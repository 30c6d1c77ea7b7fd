"""The ways to read a duty file. Each takes the three steps, and puts what they find into words."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import IO, cast

from rvselect.errors import InputError
from rvselect.mechanics.records import to_data
from rvselect.tables.cells import Floats, cell_text
from rvselect.tables.columns import FileColumn
from rvselect.tables.duty.build import AxisDuty, every_duty, one_duty
from rvselect.tables.formats import open_recording
from rvselect.tables.formats.limits import MAX_BYTES, MAX_ROWS
from rvselect.tables.formats.protocol import Options, origin
from rvselect.tables.mapping import NO_MAPPING, TraceMapping, asked_field
from rvselect.tables.meaning.outline import Outline
from rvselect.tables.meaning.plan import EXTRAS, ROLES, SIGNALS, Plan
from rvselect.tables.meaning.steps import Overrides, Survey, survey_one
from rvselect.tables.names import quantity_of
from rvselect.tables.report import InspectedColumn, Inspection, Origin, Question, TraceReport
from rvselect.tables.units import parse_unit
from rvselect.wording import logs as wording
from rvselect.wording.findings import Notice

PREVIEW_ROWS = 10
_LONGEST_CELL = 200


@dataclass(frozen=True)
class DutyTable:
    """Signed speed and torque as logged. `time_s` holds the samples' times from 0, or the segments' durations.

    Sample times never fall, but may repeat. `peak_speed_rpm` is NaN for a segment that gives none.
    `relative_torque` says that the file gave shares of the motor's rated torque. `bearing_loads` holds the segments'
    `radial_n`, `axial_n` and `moment_nm`, where the file has them. `findings` are the `warnings` with their codes and
    levels, and further notes on the signals.
    """

    layout: str
    time_s: Floats
    speed_rpm: Floats
    torque_nm: Floats
    peak_speed_rpm: Floats | None
    relative_torque: bool
    warnings: list[str]
    report: TraceReport
    findings: tuple[Notice, ...] = ()
    bearing_loads: dict[str, Floats] = field(default_factory=dict)


def read_duty(
    file: IO[bytes], mapping: TraceMapping = NO_MAPPING, *, max_bytes: int = MAX_BYTES, max_rows: int = MAX_ROWS
) -> DutyTable:
    """Reads samples or segments from a seekable binary file. Raises InputError for whatever the user has to say."""
    recording = open_recording(file, Options(mapping, max_bytes, max_rows))
    return _table(one_duty(Outline.of_duty(recording, mapping)))


def read_duties(
    file: IO[bytes], mapping: TraceMapping, overrides: Overrides, *, max_bytes: int, max_rows: int
) -> Iterator[tuple[str, DutyTable | InputError]]:
    """Yields every axis from one parse: its name, and its duty or the reason why it has none."""
    recording = open_recording(file, Options(mapping, max_bytes, max_rows))
    for name, duty in every_duty(Outline.of_duty(recording, mapping), overrides):
        yield name, duty if isinstance(duty, InputError) else _table(duty)


def _table(duty: AxisDuty) -> DutyTable:
    """Returns the duty with its findings in words. A note on what was logged is no warning."""
    findings = wording.notices(duty.findings)
    doubts = wording.notices(duty.doubts)
    warned = findings + [doubt for doubt in doubts if doubt.level != "note"]
    return DutyTable(
        layout=duty.report["layout"],
        time_s=duty.series.time,
        speed_rpm=duty.series.speed,
        torque_nm=duty.series.torque,
        peak_speed_rpm=duty.peak_speed_rpm,
        relative_torque=duty.relative_torque,
        warnings=[notice.message for notice in warned],
        report=duty.report,
        findings=(*findings, *doubts),
        bearing_loads=duty.bearing_loads,
    )


def inspect_duty(
    file: IO[bytes], mapping: TraceMapping = NO_MAPPING, *, max_bytes: int = MAX_BYTES, max_rows: int = MAX_ROWS
) -> Inspection:
    """Returns the file's columns, a proposed mapping, the questions left and the first rows, as plain JSON values.

    With no questions, the proposed mapping reads the file as `read_duty` does with the given one. Only the top of the
    file is read, so a fault or a second run further down shows when it is read in full.
    """
    try:
        recording = open_recording(file, Options(mapping, max_bytes, max_rows))
    except InputError as error:
        if asked_field(error) not in ("sheet", "topic", "decimal"):
            raise
        return _unopened(error, mapping)
    survey = survey_one(Outline.of_duty(recording, mapping))
    plan = survey.plans[0]
    notices = wording.notices(recording.findings + plan.findings)
    return {
        "layout": plan.layout,
        "columns": [_inspected(column) for column in recording.columns],
        "mapping": _proposed(plan, survey),
        "questions": [_question(error) for error in survey.questions],
        "unit_sets": survey.unit_sets,
        "warnings": [notice.message for notice in notices],
        "findings": to_data(notices),
        "axes": survey.names if len(survey.names) > 1 else [],
        "sheets": list(recording.sheets),
        "topics": list(recording.topics),
        "preview": [
            [cell_text(row.at(column.index))[:_LONGEST_CELL] for column in recording.columns]
            for row in recording.head[:PREVIEW_ROWS]
        ],
        **cast(Origin, recording.origin),
    }


def _inspected(column: FileColumn) -> InspectedColumn:
    unit = parse_unit(column.unit)
    return {
        "number": column.index + 1,
        "name": column.heading,
        "unit": unit.name if unit else column.unit,
        "may_be": column.role,
    }


def _unopened(error: InputError, mapping: TraceMapping) -> Inspection:
    """Returns the inspection of a file whose columns depend on the answer to this question."""
    name = asked_field(error)
    candidates = error.details.get("candidates", [])
    return {
        "layout": None,
        "columns": [],
        "mapping": asdict(mapping) | {name: None},
        "questions": [_question(error)],
        "unit_sets": [],
        "warnings": [],
        "findings": [],
        "axes": [],
        "sheets": error.details.get("sheets", candidates) if name == "sheet" else [],
        "topics": candidates if name == "topic" else [],
        "preview": [],
        **cast(Origin, origin(error.details.get("format", "xlsx" if name == "sheet" else "text"))),
    }


def _question(error: InputError) -> Question:
    return {
        "field": error.field,
        "message": error.message,
        "candidates": error.details.get("candidates", []),
        "remedies": error.details.get("remedies", []),
    }


def _proposed(plan: Plan, survey: Survey) -> dict[str, str | float | None]:
    """Returns the mapping with all that the plan has settled filled in, and None for what is asked."""
    recording = plan.recording
    asked = {asked_field(error) for error in survey.questions}
    proposed = asdict(plan.mapping)
    proposed |= {role: None for role in ROLES if role not in EXTRAS}
    proposed |= {role: plan.reference(column) for role, column in plan.columns.items()}
    proposed["layout"] = plan.layout
    proposed["decimal"] = None if recording.mixed_decimals else recording.decimal
    if "files" not in recording.origin:
        proposed["sheet"] = recording.origin["sheet"]
        proposed["encoding"] = recording.origin["encoding"]
    if "axis" in asked and not survey.by_rows:
        proposed |= {role: getattr(plan.mapping, role) for role in SIGNALS}
    for role, unit in plan.units.items():
        if role not in ("peak_speed", "torque_time", *EXTRAS):
            proposed[f"{quantity_of(role)}_unit"] = unit.name
    return proposed | dict.fromkeys(asked - {"file"})
