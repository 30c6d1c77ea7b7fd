"""Chooses the unit of each column in use."""

from rvselect.mechanics.records import Level
from rvselect.tables.cells import listed, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.mapping import TraceMapping, question
from rvselect.tables.meaning import layout
from rvselect.tables.meaning.plan import EXTRAS, Plan
from rvselect.tables.names import quantity_of
from rvselect.tables.units import UNITS, Unit, parse_unit, typed_unit

_AMPERE = Unit("current", "A", 1)
_HERTZ = Unit("speed", "Hz", 60)


def choose_unit(plan: Plan, role: str) -> None:
    """Settles the unit of a role's column, or asks for it."""
    column = plan.columns[role]
    special = None
    if role in EXTRAS:
        special = _unit_of_extra(role, column)
    elif role == "torque":
        special = _current_unit(plan, column)
    elif role in ("time", "duration"):
        special = _share_of_cycle(plan, column)
    elif quantity_of(role) == "speed":
        special = _hertz(plan, column)
    plan.units[role] = special or _plain_unit(plan, role, column)


def torque_gain(column: FileColumn, unit: Unit, mapping: TraceMapping) -> float:
    """Returns the N·m for each ampere, or for the whole of a share, or 1 for a torque. Asks if it is not given."""
    where = quoted(column.label)
    if unit.quantity == "current":
        if mapping.torque_constant_nm_per_a is None:
            message = f"{where} is a current. Give the torque constant, in N·m for each ampere."
            raise question("torque_constant_nm_per_a", message, [], column=column.label)
        return mapping.torque_constant_nm_per_a
    if not unit.relative:
        return 1
    if mapping.motor_rated_torque_nm is None:
        message = f"{where} is in {unit.name} of a rated torque. Give the motor's rated torque in N·m."
        raise question("motor_rated_torque_nm", message, [])
    return mapping.motor_rated_torque_nm


def _stated_unit(plan: Plan, quantity: str) -> Unit | None:
    """Returns the unit that the user gives for a quantity, if any. Refuses one that is not of this quantity."""
    text = getattr(plan.mapping, f"{quantity}_unit")
    if text is None:
        return None
    unit = _HERTZ if text.lower() == "hz" else parse_unit(text)
    if unit is None or unit.quantity != quantity:
        message = f"{quoted(text)} is not a unit of {quantity}. Use one of {listed(UNITS[quantity])}."
        raise question(f"{quantity}_unit", message, UNITS[quantity])
    return unit


def _hertz(plan: Plan, column: FileColumn) -> Unit | None:
    """Returns the unit of a speed that the file gives in Hz, unless the user gives another."""
    written = column.unit_of("frequency")
    if written and written.size == 1 and _stated_unit(plan, "speed") in (None, _HERTZ):
        plan.doubt("speed_in_hertz", "note", column=column.label)
        return _HERTZ
    return None


def _plain_unit(plan: Plan, role: str, column: FileColumn) -> Unit:
    """Returns the unit that the file or the user gives. Asks if neither does, or if they contradict each other."""
    quantity = quantity_of(role)
    where = quoted(column.label)
    stated = _stated_unit(plan, quantity)
    has_fraction = role == "time" and plan.fraction is not None
    written = parse_unit("s" if column.has_stamps or has_fraction else column.unit)
    if written and written.quantity != quantity:
        message = f"{where} is in {written.name}, so it cannot be the {quantity}."
        raise plan.ask_column(role, message, [other for other in plan.recording.columns if other is not column])

    if written and stated and written != stated and role not in ("peak_speed", "torque_time"):
        is_assumed = column.unit_is_defined or (has_fraction and not column.has_stamps and not column.unit)
        if not is_assumed:
            message = (
                f"The file has {where} in {written.name}, not {stated.name}. Leave the unit out, or correct the file."
            )
            raise question(f"{quantity}_unit", message, [written.name], column=column.label)
        plan.note("unit_overridden", "danger", column=column.label, written=written.name, unit=stated.name)
        return stated

    unit = written or stated
    if unit is None and quantity == "time" and not column.unit:
        unit = layout.implied_time_unit(column, plan)
    if unit is None:
        fault = f"{quoted(column.unit)} in {where} is not a known unit" if column.unit else f"{where} has no unit"
        message = f"{fault}. Give one of {listed(UNITS[quantity])}."
        raise question(f"{quantity}_unit", message, UNITS[quantity], column=column.label, missing=not column.unit)

    if role == "torque" and not unit.relative and (column.unit_of("current") or column.role == "current"):
        plan.note("current_as_torque", "danger", column=column.label, unit=unit.name)
    elif column.unit and not written:
        level: Level = "danger" if typed_unit(column.unit) else "caution"
        plan.note("unit_overridden", level, column=column.label, written=column.unit, unit=unit.name)
    return unit


def _current_unit(plan: Plan, column: FileColumn) -> Unit | None:
    """Returns the unit if the torque's column is to be read as a current, or else None."""
    own = column.unit_of("current")
    stated = typed_unit(plan.mapping.torque_unit or "")
    if stated and stated.quantity != "current":
        stated = None
    is_bare = column.unit_is_defined or not column.unit
    if own and stated and own != stated:
        message = f"The file has {quoted(column.label)} in {own.name}, not {stated.name}. Leave the unit out."
        raise question("torque_unit", message, [own.name])
    if plan.mapping.torque_constant_nm_per_a is None:
        if plan.mapping.torque_unit and not stated:
            return None
        return own or stated or (_AMPERE if is_bare and column.role == "current" else None)
    if own or stated or is_bare:
        return own or stated or _AMPERE
    if parse_unit(column.unit):
        message = f"{quoted(column.label)} is in {column.unit}, and is no current. Leave the torque constant out."
        raise question("torque_constant_nm_per_a", message, [])
    message = f'{quoted(column.unit)} in {quoted(column.label)} is not a known unit. Give "A" or "mA".'
    raise question("torque_unit", message, ["A", "mA"])


def _share_of_cycle(plan: Plan, column: FileColumn) -> Unit | None:
    """Returns the unit of a time that is given in % of the cycle, or None for any other."""
    share = parse_unit(column.unit or plan.mapping.time_unit or "")
    cycle_s = plan.mapping.cycle_s
    if not (share and share.relative):
        if cycle_s is not None:
            raise question("cycle_s", f"{quoted(column.label)} is not in % of the cycle. Leave its length out.", [])
        return None
    if cycle_s is None:
        message = f"{quoted(column.label)} is in {share.name} of the cycle. Give the cycle's length in seconds."
        raise question("cycle_s", message, [], column=column.label)
    return Unit("time", share.name, share.size * cycle_s)


def _unit_of_extra(role: str, column: FileColumn) -> Unit:
    if role == "repeats":
        return Unit("count", "times", 1)
    unit = column.unit_of("torque" if role == "moment" else "force")
    if unit is None or unit.relative:
        example = "N·m" if role == "moment" else "N"
        message = f'{quoted(column.label)} needs a unit in its heading, as in "({example})", or give "none".'
        raise question(role, message, ["none"], column=column.label)
    return unit
