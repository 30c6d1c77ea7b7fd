"""Reads a robot's logged positions, joint by joint."""

import math
from typing import NamedTuple

import numpy as np

from rvselect.mechanics.records import Finding, Level
from rvselect.tables.cells import Floats
from rvselect.tables.duty import mending
from rvselect.tables.duty.channels import SignalChannel
from rvselect.tables.duty.jumps import lasting_jumps
from rvselect.tables.duty.position import unwrapped
from rvselect.tables.duty.samples import Run, Samples
from rvselect.tables.duty.tracks import Track, read_tracks
from rvselect.tables.formats.protocol import Lines, Recording
from rvselect.tables.mapping import TraceMapping, question
from rvselect.tables.meaning.column_units import torque_gain
from rvselect.tables.meaning.joints import survey_joints
from rvselect.tables.meaning.layout import FEW_ROWS
from rvselect.tables.meaning.matching import JointMatch, LoggedAxes, RobotJoints, match_joints
from rvselect.tables.meaning.qualifiers import is_commanded

# From revolutions and rpm to degrees; lengths are in mm already.
_SCALES = {"position": 360, "speed": 6}
_MM_AS_ONE_TURN = 1000 * math.tau
"""Jumps are judged in revolutions, and a metre counts as a radian."""


class JointSeries(NamedTuple):
    """One joint as logged. `position_unit` is "deg" or "mm", and the speed is that per second.

    `name` is the log's name for it, `joint` the robot's, and `column` the heading of its position. `time_s` has the
    position's times, counted from the first sample of any joint.
    """

    name: str
    joint: str
    column: str
    time_s: Floats
    position: Floats
    speed: Floats | None
    torque_nm: Floats | None
    position_unit: str
    findings: list[Finding]


def joint_series(recording: Recording, mapping: TraceMapping, robot: RobotJoints | None = None) -> list[JointSeries]:
    """Returns the log's axes that are the robot's joints, or with no robot, all that have a position."""
    planned = survey_joints(recording, mapping, robot)
    planned.survey.raise_questions()
    tracks = read_tracks(planned.outline, planned.survey.plans)
    names = [track.name for track in tracks]
    joints = {name: name for name in names}
    findings: list[Finding] = []
    if robot:
        match = planned.match
        if match is None or set(match.axes.values()) != set(names):
            match = match_joints(robot, LoggedAxes(names))
        joints = {name: joint for joint, name in match.axes.items()}
        tracks = [track for track in tracks if track.name in joints]
        findings = _match_findings(robot, match, tracks)
    findings += _signal_findings(tracks)

    runs = [_only_run(track) for track in tracks]
    false_lines = _false_lines(tracks, runs)
    series = [
        _series(track, run, false_lines, joints[track.name], findings) for track, run in zip(tracks, runs, strict=True)
    ]
    offsets = [track.origin_s - tracks[0].origin_s for track in tracks]
    first = min((one.time_s[0] + offset for one, offset in zip(series, offsets, strict=True)), default=0)
    return [one._replace(time_s=one.time_s + (offset - first)) for one, offset in zip(series, offsets, strict=True)]


def _match_findings(robot: RobotJoints, match: JointMatch, tracks: list[Track]) -> list[Finding]:
    """Returns findings on the columns that were matched by order, and on those that were left out."""
    findings = []
    if match.is_by_order:
        labels = {track.name: track.label("position") for track in tracks if not track.plan.label}
        if len(set(labels.values())) < len(labels):
            labels = {}  # the axes share a column, so its heading does not tell them apart
        pairs = [(labels.get(name, name), joint) for joint, name in match.axes.items()]
        findings.append(Finding("log_by_order", "caution", {"pairs": pairs}))
    if match.unused:
        # A name left over on both sides may be one joint under two names, whose motion would then be lost.
        may_lose_joint = len(match.axes) < len(robot.names) and not robot.log_order
        level: Level = "danger" if may_lose_joint else "note"
        findings.append(Finding("log_unused", level, {"names": match.unused}))
    return findings


def _signal_findings(tracks: list[Track]) -> list[Finding]:
    """Returns the findings on which signals were read. Each is given for one joint, which stands for all."""
    first_of_kind: dict[tuple[str, object], Finding] = {}
    for track in tracks:
        findings = [doubt for doubt in track.plan.doubts if doubt.code in ("measured_preferred", "signal_unused")]
        if is_commanded(track.plan.columns["position"]):
            findings.append(Finding("position_commanded", "note", {"column": track.label("position")}))
        for finding in findings:
            first_of_kind.setdefault((finding.code, finding.values.get("role")), finding)
    return list(first_of_kind.values())


def _other_roles(track: Track) -> list[str]:
    """Returns the roles beside the position that are logged. A column of zeros is one that the driver leaves empty."""
    return [role for role in ("speed", "torque") if role in track.numbers and np.nan_to_num(track.numbers[role]).any()]


def _only_run(track: Track) -> Run:
    """Returns the track's channels in s, revolutions or mm, rpm and N·m."""
    mending.restore_signs(track)
    track.convert()
    samples = Samples(track)
    run, *further = samples.runs("position", _other_roles(track))
    if further:
        raise question("run", "A robot's motion is one run. Give its number from 1.", [])
    return run


def _turns(track: Track) -> bool:
    return track.plan.units["position"].quantity == "position"


def _false_lines(tracks: list[Track], runs: list[Run]) -> Lines:
    """Returns the lines to leave out: those in which any joint's position is false, as the whole message then is."""
    no_lines = np.empty(0, np.int32)
    found = {
        track.name: mending.false_lines(run.motion, 1 if _turns(track) else _MM_AS_ONE_TURN)
        for track, run in zip(tracks, runs, strict=True)
    }
    names = [name for name, lines in found.items() if len(lines)]
    if not names:
        return no_lines
    lines = np.unique(np.concatenate(list(found.values())))
    mending.note_false_positions(tracks[0], names, lines)
    return lines if mending.drops_false_positions(tracks[0].mapping) else no_lines


def _series(track: Track, run: Run, false_lines: Lines, joint: str, shared: list[Finding]) -> JointSeries:
    """Returns a joint's signals on its position's clock, in degrees or mm."""
    plan = track.plan
    position = mending.without_lines(run.motion, false_lines)
    if _turns(track):
        position = unwrapped(position, track.findings)
        _doubt_lasting_jumps(track, position)
    if len(position.time) < len(run.motion.time):
        position = _refilled(position, run.motion, _turns(track))
    signals = {"position": position.values}
    for role, channel in zip(_other_roles(track), run.others, strict=True):
        kept = mending.without_lines(channel, false_lines)
        is_aligned = np.array_equal(kept.time, position.time)
        signals[role] = kept.values if is_aligned else np.interp(position.time, kept.time, kept.values)
    for role, values in signals.items():
        unit = plan.units[role]
        if role == "torque":
            signals[role] = values * torque_gain(plan.columns[role], unit, track.mapping)
        else:
            signals[role] = values * _SCALES.get(unit.quantity, 1)
    return JointSeries(
        name=track.name,
        joint=joint,
        column=track.label("position"),
        time_s=position.time,
        position=signals["position"],
        speed=signals.get("speed"),
        torque_nm=signals.get("torque"),
        position_unit="deg" if _turns(track) else "mm",
        findings=[*plan.recording.findings, *plan.findings, *shared, *track.findings],
    )


def _refilled(kept: SignalChannel, logged: SignalChannel, is_angle: bool) -> SignalChannel:
    """Returns a position at all its logged times again. Straight lines across the holes would read as accelerations."""
    from scipy.interpolate import Akima1DInterpolator

    if len(kept.time) < FEW_ROWS or not (np.diff(kept.time) > 0).all():
        return kept
    inside = logged.where((logged.time >= kept.time[0]) & (logged.time <= kept.time[-1]))
    values = np.unwrap(kept.values, period=1) if is_angle else kept.values
    return SignalChannel(kept.label, inside.time, Akima1DInterpolator(kept.time, values)(inside.time), inside.lines)


def _doubt_lasting_jumps(track: Track, position: SignalChannel) -> None:
    """Adds a finding if an angle leaps by over 5° and stays. A whole turn is the same pose, and no jump."""
    if len(position.time) < FEW_ROWS:
        return
    jumps = lasting_jumps(position)
    steps = position.values[jumps] - position.values[jumps - 1]
    jumps = jumps[np.abs(steps - steps.round()) > 5 / 360]
    if len(jumps):
        track.note("position_jumps", "danger", axis=track.name, **mending.line_values(track, position.lines[jumps]))
