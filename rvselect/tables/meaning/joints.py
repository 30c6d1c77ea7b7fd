"""Makes the plans for a log of a robot's positions, in which speeds and torques are welcome but not needed."""

from dataclasses import dataclass

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.protocol import Recording
from rvselect.tables.mapping import TraceMapping
from rvselect.tables.meaning import loads
from rvselect.tables.meaning.axes import row_label
from rvselect.tables.meaning.clocks import is_called, mark_matrix_clocks
from rvselect.tables.meaning.column_units import choose_unit, torque_gain
from rvselect.tables.meaning.matching import JointMatch, LoggedAxes, RobotJoints, match_joints, tool_pose
from rvselect.tables.meaning.outline import Outline
from rvselect.tables.meaning.plan import SIGNALS, Plan
from rvselect.tables.meaning.qualifiers import AXIS_WORDS, COMMANDED, MEASURED, best_of, is_commanded, words_of
from rvselect.tables.meaning.steps import Survey, settle_time
from rvselect.tables.names import folded, is_unrelated, other_words

_LINEAR = {"position": "length", "speed": "linear speed"}
_SIGNAL_WORDS = (MEASURED | COMMANDED) - AXIS_WORDS
"""Words that say which signal of a joint a column is, as "action" and "state" do."""


@dataclass(frozen=True)
class JointSurvey:
    """The plans for a robot's log. `match` is None with no robot, and where only the rows will show the axes."""

    outline: Outline
    survey: Survey
    match: JointMatch | None


def survey_joints(recording: Recording, mapping: TraceMapping, robot: RobotJoints | None) -> JointSurvey:
    """Plans the robot's joints from the columns that are named as positions, or else from those with bare names."""
    findings = mark_matrix_clocks(recording.columns, mapping)
    bare = _bare_columns(recording.columns, mapping)
    if _are_joints(bare, recording, mapping, robot):
        _take_as_positions(bare, recording.columns)
    else:
        for column in bare:
            if column.unit_of("length"):
                column.role = "position"
    return _survey(recording, mapping, robot, findings)


def _are_joints(bare: list[FileColumn], recording: Recording, mapping: TraceMapping, robot: RobotJoints | None) -> bool:
    """Returns whether the bare columns are joints: as the user names one, as the robot does, or for want of others."""
    named = [column for column in recording.columns if column.named_role == "position"]
    stated = [] if mapping.position is None else loads.columns_called(Plan(recording, mapping), mapping.position)
    if not named or any(column in bare for column in stated):
        return True
    if robot is None or stated or row_label(recording.columns, False) or any(column.axis for column in named):
        return False
    joints = {folded(name) for name in (*robot.names, *robot.log_order)}
    pose = tool_pose([column.name for column in named])
    measured = [column for column in named if column.name not in pose and not is_commanded(column)]
    are_too_few = len(measured) < len(robot.turning) / 2 and len(bare) >= len(robot.turning)
    if any(is_commanded(column) for column in named):  # set points are joints, unless something bare is measured
        are_too_few &= any(not _SIGNAL_WORDS.isdisjoint(words_of(column)) for column in bare)
    return are_too_few or any(folded(column.name) in joints for column in bare)


def _bare_columns(columns: list[FileColumn], mapping: TraceMapping) -> list[FileColumn]:
    """Returns the columns whose names give no quantity, as in "time, shoulder, elbow"."""
    label = row_label(columns, False)
    bare = []
    for column in columns:
        has_role = column.named_role is not None or column.role not in (None, "position")
        is_other = is_called(column, mapping.time) or column is label or is_unrelated(_joint_name(column))
        if not (has_role or is_other or column.is_text):
            bare.append(column)
    return bare


def _take_as_positions(bare: list[FileColumn], columns: list[FileColumn]) -> None:
    """Makes each bare column the position of the joint that it names, unless the rows name the joints."""
    has_label = row_label(columns, False) is not None
    for column in bare:
        column.role = "position"
    if has_label or not bare:
        return
    for column in columns:
        if column.role in SIGNALS and not column.axis:
            column.axis = _joint_name(column) or column.name or str(column.index + 1)


def _joint_name(column: FileColumn) -> str:
    """Returns the column's name without the words around it that say which signal it is: "1" for "action_1"."""
    words = other_words(column.name)
    own = [word for word in words if word.text not in _SIGNAL_WORDS]
    if not own or (own == words and column.named_role is None):
        return column.name
    return column.name[own[0].start : own[-1].end]


def _survey(
    recording: Recording, mapping: TraceMapping, robot: RobotJoints | None, findings: list[Finding]
) -> JointSurvey:
    """Plans only those axes that are the robot's joints, so that no other column can raise a question."""
    outline = Outline(recording, mapping, findings, of_positions=True)
    logged = _logged_axes(outline)
    names = logged.names
    match = None
    if robot and names and not outline.by_rows:
        match = match_joints(robot, logged)
        names = [name for name in names if name in match.axes.values()]
    plans = [_complete(outline.new_plan(name, mapping), len(logged.names) > 1) for name in names]
    survey = Survey.of(outline, plans or [_complete(outline.new_plan(None, mapping), False)])
    open_plan = next((plan for plan in survey.plans if plan.questions), None)
    if open_plan:
        survey.ask(open_plan)
    return JointSurvey(outline, survey, match)


def _logged_axes(outline: Outline) -> LoggedAxes:
    """Returns the axes that have a position. If the user names one column, they are those that have its like."""
    positions = [column for column in outline.axes if column.role == "position"]
    named = None
    if outline.mapping.position is not None:
        called = loads.columns_called(outline.new_plan(None, outline.mapping), outline.mapping.position)
        if called and called[0] in outline.axes:
            positions = loads.like_columns(called[0], outline.axes)
            named = outline.axes[called[0]] if len(called) == 1 else None
    names = list(dict.fromkeys(outline.axes[column] for column in positions))
    measured = {outline.axes[column] for column in positions if not is_commanded(column)}
    return LoggedAxes(
        names,
        by_heading={text: outline.axes[column] for column in positions for text in (column.name, column.heading)},
        commanded=set(names) - measured,
        named=named,
    )


def _complete(plan: Plan, is_one_of_several: bool) -> Plan:
    """Takes every step of a joint's new plan, and returns it."""
    plan.layout = "samples"
    for role in ("time", *SIGNALS):
        plan.attempt(loads.take_stated, role)
    loads.move_to_own_axis(plan, is_one_of_several)
    plan.attempt(Plan.choose, "position")
    for role in ("speed", "torque"):
        if role not in plan.columns:
            _choose_beside_position(plan, role, is_one_of_several)
    settle_time(plan)
    for role in list(plan.columns):
        if role in ("speed", "torque") and getattr(plan.mapping, role) is None:
            _keep_if_unit_known(plan, role)
        else:
            plan.attempt(_choose_unit, role)
    if "torque" not in plan.columns:
        plan.columns.pop("torque_time", None)
        plan.units.pop("torque_time", None)
    return plan


def _choose_beside_position(plan: Plan, role: str, is_one_of_several: bool) -> None:
    """Takes the joint's speed or torque if it is plain which column that is: a set point goes with a set point."""
    found = plan.candidates(role)
    if is_one_of_several:
        found = [column for column in found if column in plan.axes]
    position = plan.columns.get("position")
    if position and len(found) > 1:
        found = [column for column in found if words_of(column) == words_of(position)] or found
    best = found[0] if len(found) == 1 else best_of(found)
    if best:
        plan.columns[role] = best


def _keep_if_unit_known(plan: Plan, role: str) -> None:
    """Settles the unit of a signal that is not needed, or leaves the signal out with a finding."""
    column = plan.columns[role]
    try:
        _choose_unit(plan, role)
        if role == "torque":
            torque_gain(column, plan.units[role], plan.mapping)
    except InputError:
        del plan.columns[role]
        plan.units.pop(role, None)
        plan.doubt("signal_unused", "note", column=column.label, role=role)


def _choose_unit(plan: Plan, role: str) -> None:
    linear = plan.columns[role].unit_of(_LINEAR[role]) if role in _LINEAR else None
    if linear:
        plan.units[role] = linear
    else:
        choose_unit(plan, role)
