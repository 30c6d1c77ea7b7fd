"""Builds the duty of one axis, or of each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats, listed
from rvselect.tables.duty.mending import restore_signs
from rvselect.tables.duty.samples import SHORTEST_S, Samples, Series
from rvselect.tables.duty.tracks import LARGEST, Track, read_tracks
from rvselect.tables.formats.protocol import ColumnUse
from rvselect.tables.mapping import question, way_out
from rvselect.tables.meaning.axes import axis_question, find_axis
from rvselect.tables.meaning.column_units import torque_gain
from rvselect.tables.meaning.outline import Outline
from rvselect.tables.meaning.plan import ROLES
from rvselect.tables.meaning.sliding import sliding_error, sliding_findings
from rvselect.tables.meaning.steps import Overrides, override_for, survey_all, survey_one
from rvselect.tables.report import TraceReport

_BEARING_LOADS = {"radial": "radial_n", "axial": "axial_n", "moment": "moment_nm"}
_OF_A_TRACK = {
    *("run", "start_s", "end_s", "spikes", "jumps", "joint_kind"),
    *("motor_rated_torque_nm", "torque_constant_nm_per_a"),
}
"""The fields that an axis may have of its own, where it shares its columns with the others."""
_OF_A_PLAN = _OF_A_TRACK | {
    *("speed", "position", "torque", "constant_speed_rpm"),
    *("speed_unit", "position_unit", "torque_unit"),
}
"""Those that it may have where it has columns of its own."""


@dataclass(frozen=True)
class AxisDuty:
    """One axis's duty. `findings` are on how the file was read, and `doubts` on what it holds."""

    series: Series
    peak_speed_rpm: Floats | None
    bearing_loads: dict[str, Floats]
    relative_torque: bool
    report: TraceReport
    findings: list[Finding]
    doubts: list[Finding]


def one_duty(outline: Outline) -> AxisDuty:
    """Returns the duty of the axis that the mapping means. What the user has to say first is raised."""
    survey = survey_one(outline)
    survey.raise_questions()
    tracks = read_tracks(outline, survey.plans)
    if len(tracks) == 1 and not survey.by_rows and survey.names:
        return _duty(tracks.pop(), survey.names)
    names = [track.name for track in tracks]
    track = tracks[names.index(_wanted_track(outline, names, survey.by_rows))]
    del tracks  # the other axes' numbers
    return _duty(track, names)


def _wanted_track(outline: Outline, names: list[str], by_rows: bool) -> str:
    """Returns the name of the axis that is meant, among those that reading the rows has shown."""
    wanted = outline.mapping.axis
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None and not by_rows:
        message = f"The rows take turns, as those of {len(names)} axes do. Choose one of {listed(names)}."
        raise question("axis", f'{message} If they are one axis, set `trace.axis_column` to "none".', names)
    name = None if wanted is None else find_axis(wanted, names)
    if name is None:
        raise axis_question(wanted, names, outline.label)
    return name


def every_duty(outline: Outline, overrides: Overrides) -> Iterator[tuple[str, AxisDuty | InputError]]:
    """Yields each axis's name with its duty, or with why it has none. What the user has to say first is raised."""
    if outline.mapping.axis is not None:
        raise question("axis", "Every axis is read here. Leave the axis out.", [])
    survey = survey_all(outline, overrides)
    survey.raise_questions()
    ready = [plan for plan in survey.plans if not plan.questions]
    tracks = {track.name: track for track in read_tracks(outline, ready)}
    unread = {} if survey.by_rows else {str(plan.axis): plan.questions[0] for plan in survey.plans if plan.questions}
    names = [str(plan.axis) for plan in survey.plans] if unread else list(tracks)
    _check_overrides(overrides, names, _OF_A_PLAN if names == outline.names else _OF_A_TRACK)
    for name in names:
        if name in unread:
            yield name, unread[name]
            continue
        track = tracks.pop(name)
        track.mapping = replace(outline.mapping, **override_for(name, names, overrides))
        try:
            duty = _duty(track, names)
        except InputError as error:
            if error.field != "file":
                raise
            yield name, error
        else:
            yield name, duty


def _check_overrides(overrides: Overrides, names: list[str], allowed: set[str]) -> None:
    """Refuses fields for an axis that the log lacks, and those that one axis cannot have of its own."""
    for wanted, own in overrides.items():
        if find_axis(wanted, names) is None:
            raise InputError(axis_question(wanted, names).message, f"axes.{wanted[:100]}", candidates=names)
        shared = sorted(own.keys() - allowed)
        if shared:
            raise InputError("This holds for the whole file, not for one axis.", f"axes.{wanted}.trace.{shared[0]}")


def _duty(track: Track, names: list[str]) -> AxisDuty:
    """Turns one axis's columns into its duty, with the report of how they were read."""
    plan = track.plan
    doubts = plan.doubts + _doubt_sliding(track)
    rows = len(track.numbers["torque"]) + track.skipped
    _convert(track)
    uses = {use.role: use for use in plan.uses}
    of_samples: TraceReport = {}
    if plan.layout == "segments":
        series = _segments(track)
    else:
        samples = Samples(track)
        series = samples.duty()
        of_samples = samples.report
        doubts += samples.doubts
        if samples.from_position and plan.check:
            del uses["speed"]
            uses["position"] = plan.check
    numbers = track.numbers
    return AxisDuty(
        series,
        peak_speed_rpm=numbers.get("peak_speed"),
        bearing_loads={name: np.nan_to_num(numbers[role]) for role, name in _BEARING_LOADS.items() if role in numbers},
        relative_torque=plan.units["torque"].relative,
        report=_report(track, uses, rows, names) | of_samples,
        findings=[*plan.recording.findings, *plan.findings, *track.findings],
        doubts=doubts,
    )


def _doubt_sliding(track: Track) -> list[Finding]:
    """Refuses an axis that the user says slides, and returns a finding for one that may."""
    if track.mapping.joint_kind == "slides":
        raise sliding_error()
    findings = [] if track.mapping.joint_kind else sliding_findings(track.plan, track.name)
    if findings:
        track.offer(way_out("This axis turns", joint_kind="turns"))
    return findings


def _convert(track: Track) -> None:
    """Brings the track to s, rpm, N·m and revolutions, and fills in a constant speed."""
    plan = track.plan
    gain = torque_gain(plan.columns["torque"], plan.units["torque"], track.mapping)
    if plan.layout == "samples":
        restore_signs(track)
    track.convert()
    if gain != 1:
        track.numbers["torque"] = track.numbers["torque"] * gain
    if track.mapping.constant_speed_rpm is not None:
        track.numbers["speed"] = np.full(len(track.numbers["torque"]), float(track.mapping.constant_speed_rpm))
        track.lines["speed"] = track.lines["torque"]


def _report(track: Track, uses: dict[str, ColumnUse], rows: int, names: list[str]) -> TraceReport:
    """Returns what was read from the file, and as what."""
    recording = track.plan.recording
    used = {role: uses[role] for role in ("time", "time_fraction", *ROLES) if role in uses}
    report: TraceReport = {
        "layout": str(track.plan.layout),
        "columns": {role: use.column.label for role, use in used.items()},
        "units": {role: use.unit.name for role, use in used.items() if use.unit},
        "rows_used": rows - track.skipped,
        "rows_skipped": track.skipped,
        "decimal": recording.decimal,
    }
    report |= cast(TraceReport, recording.origin)
    if len(names) > 1:
        report["axis"] = track.name
        report["axes"] = names
    if track.remedies:
        report["remedies"] = track.remedies
    return report


def _segments(track: Track) -> Series:
    """Returns the segments' durations, mean speeds and torques. Refuses a row that cannot be a segment."""
    numbers = track.numbers
    for role in ("duration", "speed", "position", "torque"):
        if role in numbers:
            track.refuse(np.isnan(numbers[role]), role, "is empty. Every segment needs a value, even 0.")
    duration = numbers.get("duration", np.full(len(numbers["torque"]), track.mapping.sample_interval_s or 0))
    if any(len(column) != len(duration) for column in numbers.values()):
        raise InputError("The columns have different numbers of segments.", "file")
    if "duration" in numbers:
        track.refuse(duration < SHORTEST_S, "duration", "must be above zero. Correct or delete the row.")
    if "position" in numbers:
        is_end = track.mapping.position_kind == "end"
        travel = np.diff(numbers["position"], prepend=0) if is_end else numbers["position"]
        speed = 60 * travel / duration
        track.refuse(np.abs(speed) > LARGEST["speed"], "position", "changes faster than any drive turns.")
    else:
        speed = numbers["speed"]
    if "peak_speed" in numbers:
        below = np.abs(numbers["peak_speed"]) < np.abs(speed) * (1 - 1e-3)
        track.refuse(below, "peak_speed", "is below the segment's mean speed. Correct it, or leave it empty.")
    if "repeats" in numbers:
        repeats = np.nan_to_num(numbers["repeats"], nan=1)
        track.refuse(repeats <= 0, "repeats", "must be above zero. Correct or delete the row.")
        track.note("repeats_counted", "note", column=track.label("repeats"))
        duration = duration * repeats
    return Series(duration, speed, numbers["torque"])
