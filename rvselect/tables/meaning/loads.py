"""Chooses the columns of speed, position and torque: those that the user names, and otherwise by their names."""

import re
from collections.abc import Callable

from rvselect.errors import InputError, nearest
from rvselect.tables.cells import either_number, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.protocol import ColumnUse
from rvselect.tables.mapping import question, way_out
from rvselect.tables.meaning.axes import signal_name
from rvselect.tables.meaning.clocks import drop_second_clock_if_same
from rvselect.tables.meaning.plan import EXTRAS, SIGNALS, Plan
from rvselect.tables.meaning.qualifiers import INPUT, JOINTS, OUTPUT, PARTIAL, PLAIN, QUALIFIERS, is_commanded, words_of
from rvselect.tables.meaning.segments import bearing_role
from rvselect.tables.names import folded, is_unrelated, names_segments, other_words, spaced
from rvselect.tables.units import is_foreign_unit, parse_unit, typed_unit

_SYMBOLS = {"m", "n", "t", "w"}
_TERM = re.compile("load|last|accel|beschleun|static|dynamic|负载|負荷|加速")
_OTHER_TERM = re.compile(r"fric|reib|grav|inertia\b|摩擦|重力|惯|慣")
# A drive's parameter or a scope's channel, whose numbers are not those of an axis: "P0-09", "r61[0]", "1: speed".
_CODE = re.compile(r"\b[A-Z]{1,2}\d+[A-F]?[-./]\d+\b|\b[rp]\d+\[\d+\]|^\d+:|\b0x[\dA-F]+|\b[\dA-F]{4}h\b")
_CONSTANT_SPEED = " If the speed is constant, give `trace.constant_speed_rpm`."


def columns_called(plan: Plan, stated: str | int) -> list[FileColumn]:
    """Returns the columns that fit a name or number best. "actual_qd" fits "actual_qd_2" and its like in each axis."""
    text = str(stated)
    key = folded(text)
    tests: list[Callable[[FileColumn], bool]] = [
        lambda column: isinstance(stated, str) and column.heading == " ".join(text.split()),
        lambda column: str(column.index + 1) == text,
        lambda column: column.name == text,
        lambda column: key != "" and key in (folded(column.heading), folded(column.name)),
        lambda column: key != "" and key == folded(column.alias),
        lambda column: key != "" and column in plan.axes and key == signal_name(column, plan.axes[column]),
    ]
    for test in tests:
        matches = [column for column in plan.recording.columns if test(column)]
        if matches:
            return matches
    return []


def stated_column(plan: Plan, role: str) -> FileColumn:
    """Returns the column that the mapping names for this role, or asks if it fits none or several."""
    stated = getattr(plan.mapping, role)
    matches = columns_called(plan, stated)
    if len(matches) > 1 and plan.axis:
        matches = [column for column in matches if plan.axes.get(column) == plan.axis] or matches
    if len(matches) > 1:
        raise plan.ask_column(role, f"Several columns are called {quoted(str(stated))}.", matches)
    if not matches:
        raise _no_such_column(plan, role, str(stated))
    return matches[0]


def _no_such_column(plan: Plan, role: str, text: str) -> InputError:
    columns = plan.recording.columns
    error = plan.ask_column(role, f"There is no column {quoted(text)}.", columns)
    number = either_number(text)
    if number is None:
        near = nearest(text, (column.heading for column in columns if column.heading))
        if near:
            error.message += f" The nearest is {quoted(near)}."
    elif role == "speed" and 0 < number < 1e6:
        error.message += _CONSTANT_SPEED
        error.details["remedies"] = [way_out(f"Use a constant {number:g} rpm", speed=None, constant_speed_rpm=number)]
    return error


def take_stated(plan: Plan, role: str) -> None:
    """Gives a role to the column that the user names for it, if any."""
    if getattr(plan.mapping, role) is not None and not (role in EXTRAS and plan.mapping.declines(role)):
        plan.columns[role] = stated_column(plan, role)


def like_columns(column: FileColumn, axes: dict[FileColumn, str]) -> list[FileColumn]:
    """Returns the columns that hold the same signal as this one, in whichever axis."""
    signal = signal_name(column, axes[column])
    return [other for other, axis in axes.items() if signal_name(other, axis) == signal]


def move_to_own_axis(plan: Plan, is_one_of_several: bool) -> None:
    """Replaces each named column of another axis by its like in the plan's own.

    Where several axes are read, a column that has no like is asked about, so that one never feeds two axes. Where one
    is read, it is used as named.
    """
    if plan.axis is None:
        return
    for role, column in list(plan.columns.items()):
        if plan.axes.get(column) == plan.axis or (column not in plan.axes and role not in SIGNALS):
            continue
        like = like_columns(column, plan.axes) if column in plan.axes else []
        own = [other for other in like if plan.axes[other] == plan.axis]
        if len(own) == 1:
            plan.columns[role] = own[0]
            if not is_one_of_several:
                plan.doubt("column_of_own_axis", "note", named=column.label, column=own[0].label)
        elif is_one_of_several:
            del plan.columns[role]
            message = f"Axis {quoted(plan.axis)} has no column like {quoted(column.label)}."
            plan.questions.append(question(role, message, [other.label for other in plan.candidates(role)]))


def choose_motion(plan: Plan) -> None:
    """Chooses the speed's column, or the position's if there is no speed, or none if the speed is constant."""
    mapping = plan.mapping
    if mapping.speed is not None and mapping.position is not None:
        raise question("position", "Give the speed or the position, not both.", [])
    if mapping.constant_speed_rpm is not None:
        if mapping.speed is not None or mapping.position is not None:
            raise question("constant_speed_rpm", "Give a constant speed or a column of the motion, not both.", [])
        unused = [column.label for column in plan.candidates("speed", "position")]
        plan.note("speed_constant", "caution" if unused else "note", rpm=mapping.constant_speed_rpm, unused=unused)
    elif mapping.position is not None:
        return
    elif mapping.speed is None and not plan.candidates("speed", "peak_speed") and plan.candidates("position"):
        plan.choose("position")
    else:
        plan.choose("speed", advice=_CONSTANT_SPEED)


def choose_torque(plan: Plan) -> None:
    """Chooses the torque's column. A current stands in if there is no torque, or if its torque constant is given."""
    named = plan.candidates("torque")
    currents = [column for column in named if column.unit_of("current")]
    torques = [column for column in named if column not in currents]
    currents = currents or plan.candidates("current")
    if plan.candidates("duration") or any(bearing_role(column) in ("radial", "axial") for column in plan.free()):
        torques = [column for column in torques if bearing_role(column) != "moment"] or torques
    if plan.mapping.torque_constant_nm_per_a:
        plan.choose("torque", currents or torques)
    else:
        plan.choose("torque", torques or currents)


def require_evidence(plan: Plan, role: str) -> None:
    """Asks about a column with a word of its own, such as "holding torque", if one of unknown name may be it."""
    column = plan.columns.get(role)
    if column is None or getattr(plan.mapping, role) is not None or _is_evident(plan, column, role):
        return
    rivals = [other for other in plan.free() if _may_be(other, role) or _shares_heading(other, column)]
    if rivals:
        del plan.columns[role]
        message = f"{quoted(column.label)} may not be the {role} itself, as {quoted(rivals[0].label)} could be."
        raise plan.ask_column(role, message, [*rivals, column])


def _is_evident(plan: Plan, column: FileColumn, role: str) -> bool:
    """Returns whether the column is named as the role with no unknown word, and is no constant setting."""
    if column.unit_is_defined or column.name == column.unit:
        return True
    known = {*PLAIN, *JOINTS, *_SYMBOLS, *spaced(plan.axes.get(column, "")).split()}
    for other_role in SIGNALS:
        if other_role != role and other_role in plan.columns:
            known.update(words_of(plan.columns[other_role]))
    is_plain = all(word.text in known or word.text.isdigit() for word in other_words(_CODE.sub("", column.name)))
    is_current = column.role == "current" and plan.mapping.torque_constant_nm_per_a is not None
    speed = plan.columns.get("speed", column)
    is_setting = len(column.numbers) > 20 and len(set(column.numbers)) == 1 and len(set(speed.numbers)) > 1
    return (column.named_role == role or is_current) and is_plain and not is_setting


def _may_be(column: FileColumn, role: str) -> bool:
    """Returns whether it holds numbers of which neither its name nor its unit says that they are something else."""
    unit = parse_unit(column.unit) or typed_unit(column.unit)
    if unit:
        unit_fits = role == "torque" and (unit.relative or unit.quantity == "current")
    else:
        unit_fits = not is_foreign_unit(column.unit)
    is_known = column.role or column.named_role or is_unrelated(column.name) or names_segments(column.name)
    return unit_fits and bool(column.numbers) and not (is_known or column.is_text or _only_counts(column))


def _shares_heading(one: FileColumn, other: FileColumn) -> bool:
    """Returns whether both stand under one merged heading."""
    return bool(one.alias) and one.heading.removesuffix(one.alias) == other.heading.removesuffix(other.alias)


def _only_counts(column: FileColumn) -> bool:
    return column.is_whole and column.rises and column.numbers[-1] - column.numbers[0] == len(column.numbers) - 1


def refuse_mixed_axes(plan: Plan) -> None:
    """Asks if the motion and the torque seem to be of two axes. If the user names both, it is a finding."""
    motion = plan.motion
    torque = plan.columns.get("torque")
    if not (motion and torque):
        return
    if not _are_of_two_axes(plan, motion, torque):
        _doubt_sides(plan, motion, torque)
        return
    role = "speed" if "speed" in plan.columns else "position"
    if getattr(plan.mapping, role) is not None and plan.mapping.torque is not None:
        plan.note("mixed_axes", "danger", motion=motion.label, torque=torque.label)
        return
    asked = "torque" if plan.mapping.torque is None else role
    message = f"{quoted(motion.label)} and {quoted(torque.label)} seem to be of different axes, so the {asked} is open."
    del plan.columns[asked]
    error = plan.ask_column(asked, message, [column for column in plan.free() if column.role != "time"])
    if plan.mapping.torque is None and getattr(plan.mapping, role) is None:
        error.message += f" Name the {role} too, if the two do belong together."
    raise error


def _are_of_two_axes(plan: Plan, motion: FileColumn, torque: FileColumn) -> bool:
    if _CODE.search(motion.name) or _CODE.search(torque.name):
        return False
    if motion in plan.axes and torque in plan.axes:
        return plan.axes[motion] != plan.axes[torque]
    of_motion = _own_words(motion, torque)
    of_torque = _own_words(torque, motion)
    if len(of_motion) != 1 or len(of_torque) != 1:
        return False
    are_letters = len(of_motion[0]) == len(of_torque[0]) == 1  # as in "X speed" and "Y torque"
    names_axis = any(other.role == "position" and of_torque[0] in words_of(other) for other in plan.free())
    return are_letters or names_axis


def _own_words(column: FileColumn, other: FileColumn) -> list[str]:
    """Returns the words of unknown meaning that only this one of two names has. A symbol such as "n" is none."""
    words = words_of(column) if column.named_role and len(spaced(column.name).split()) > 1 else []
    known = QUALIFIERS | _SYMBOLS | set(words_of(other))
    return [word for word in words if word not in known and not word.isdigit()]


def _doubt_sides(plan: Plan, motion: FileColumn, torque: FileColumn) -> None:
    """Adds a finding if one column is named as a gear's input and the other as its output."""
    if "%" in torque.unit:
        return  # an inverter calls its motor's torque the "output torque" too, but gives it in %
    for fast, slow in ((motion, torque), (torque, motion)):
        is_input = not INPUT.isdisjoint(words_of(fast)) and OUTPUT.isdisjoint(words_of(fast))
        is_output = not OUTPUT.isdisjoint(words_of(slow)) and INPUT.isdisjoint(words_of(slow))
        if is_input and is_output:
            plan.note("mixed_sides", "danger", motor=fast.label, output=slow.label)


def doubt_columns(plan: Plan) -> None:
    """Adds a finding for each column in use whose name says that it is something else, or of another axis."""
    for role in ("time", *SIGNALS):
        column = plan.columns.get(role)
        if column is None:
            continue
        if role == "time":
            is_other = column.role is None and is_unrelated(column.name) and bool(column.unit)
        else:
            is_other = column.named_role == "other" or column.role not in (None, role, "current", "peak_speed")
        if is_other:
            plan.note("column_doubtful", "danger", column=column.label, role=role)
        elif role == "torque":
            _doubt_torque(plan, column)
        if plan.axis and plan.axes.get(column, plan.axis) != plan.axis:
            plan.note("column_of_other_axis", "danger", column=column.label, axis=plan.axis)


def _doubt_torque(plan: Plan, column: FileColumn) -> None:
    """Adds a finding if the name says that the column is not the whole measured torque."""
    parts = _other_parts(plan, column)
    is_bare_effort = "effort" in spaced(column.name) and (column.unit_is_defined or not column.unit)
    if plan.layout == "samples" and not PARTIAL.isdisjoint(words_of(column)):
        plan.doubt("torque_partial", "caution", column=column.label)
    elif parts:
        plan.doubt("torque_parts", "caution", column=column.label, others=parts)
    elif is_commanded(column):
        plan.doubt("torque_commanded", "note", column=column.label)
    elif is_bare_effort and not plan.mapping.torque_constant_nm_per_a:
        plan.doubt("effort_unconfirmed", "note", column=column.label)


def _other_parts(plan: Plan, torque: FileColumn) -> list[str]:
    """Returns the other terms of the sum, where the torque is called a load's or an acceleration's."""
    if not _TERM.search(spaced(torque.name)) or plan.mapping.torque is not None:
        return []
    others = [other for other in plan.free() if other.named_role == "other" and other.unit_of("torque")]
    return [other.label for other in others if _OTHER_TERM.search(spaced(other.name))]


def choose_check(plan: Plan) -> None:
    """Chooses the position that goes with the speed, if there is one, so that the two can be compared."""
    speed = plan.columns.get("speed")
    if speed is None or plan.layout != "samples" or plan.recording.own_clocks or "torque_time" in plan.columns:
        return
    axis = plan.axes.get(speed) or plan.axes.get(plan.columns.get("torque", speed))
    positions = [column for column in plan.free() if column.role == "position" and not column.is_text]
    own = [column for column in positions if plan.axes.get(column) == axis and column.group == speed.group]
    if len(own) > 1:
        own = [column for column in own if words_of(column) == words_of(speed)]
    if len(own) != 1:
        return
    unit = parse_unit(own[0].unit or plan.mapping.position_unit or "")
    is_angle = unit.quantity == "position" if unit else not own[0].unit
    if is_angle:
        plan.check = ColumnUse(own[0], "check", unit)


def doubt_position_unit(plan: Plan) -> None:
    """Adds a finding if the user gives a position's unit, and no position is read."""
    if plan.mapping.position_unit and not plan.check and "position" not in plan.columns:
        plan.doubt("field_unused", "note", name="position_unit", label="Position unit")


def refuse_shared_columns(plan: Plan) -> None:
    """Asks for another column where one has two roles."""
    drop_second_clock_if_same(plan)
    roles: dict[int, str] = {}
    for role, column in list(plan.columns.items()):
        if column.index in roles:
            del plan.columns[role]
            message = f"{quoted(column.label)} is already the {roles[column.index]}, so another is the {role}."
            raise plan.ask_column(role, message, [other for other in plan.recording.columns if other is not column])
        roles[column.index] = role
