"""The words of the motor's checks."""

import math

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.matching import Match
from rvselect.mechanics.selection.motor import BRAKE_SAFETY, HOLDING_SHARE, Drives, Use
from rvselect.wording.selection.reading import Need, Reading, Words, compared, term

MOTOR = Need("motor", "motor")
ASSUMED_CURVE = (
    "The motor's curve is assumed: its peak torque up to the rated speed, "
    "then a straight line to its rated power at the top speed."
)


def centre_gears(span: tuple[float, float]) -> str:
    """Writes the centre gear ratios that would work."""
    low, high = span
    return f"A centre gear ratio of {low:g} to {high:g}" if high > low else f"A centre gear ratio of {low:g}"


def _match(reading: Reading) -> Match:
    assert reading.case.match is not None
    return reading.case.match


def _drives(reading: Reading) -> Drives:
    return _match(reading).drives


def _chosen(reading: Reading, values: Array) -> float | None:
    """Returns a figure of the drives for the reducer's chosen one, or None if it is unknown."""
    value = values.item(_match(reading).chosen.item(reading.reducer))
    return value if math.isfinite(value) else None


def _motor_rating(reading: Reading, name: str) -> float | None:
    return _match(reading).motor_of(reading.reducer).get(name)


def _total_ratio(reading: Reading) -> str:
    return term(_chosen(reading, _drives(reading).gearings.total_ratio), 6)


def _torque_against(reading: Reading, use: Use) -> str:
    return compared(_chosen(reading, use.value), _chosen(reading, use.limit), "N·m")


def _needed(reading: Reading, value: float | None) -> str:
    """Writes the rating that a value calls for, with the margin."""
    return figure(value and value / reading.passing_share)


def _speed(reading: Reading) -> str:
    numbers = f"{figure(reading.case.duty.peak_speed_rpm)}·{_total_ratio(reading)}"
    return f"n = max |N|·i = {numbers} = {reading.against('rpm')}"


def _speed_note(reading: Reading) -> str:
    if reading.limit == _motor_rating(reading, "max_speed_rpm"):
        return ""
    return "The motor's curve ends below its top speed, so the curve's end is the limit."


def _torque(reading: Reading) -> str:
    drives = _drives(reading)
    peak = compared(_chosen(reading, drives.peak_torque_nm), _motor_rating(reading, "peak_torque_nm"), "N·m")
    rms = compared(_chosen(reading, drives.rms_torque_nm), _motor_rating(reading, "rated_torque_nm"), "N·m")
    return (
        "max(T/(i·η), T/i + Tf) driving, T/i holding or max(T·η/i, Tf) braking, + J·i·α, with "
        f"i = {_total_ratio(reading)}, η = {figure(_chosen(reading, drives.gearings.efficiency))}, "
        f"Tf = {figure(_chosen(reading, drives.gearings.no_load_nm))} N·m, "
        f"J = {figure(_chosen(reading, drives.train.inertia_kgm2))} kg·m²: peak {peak}, RMS {rms}"
    )


def _torque_note(reading: Reading) -> str:
    peak = (_chosen(reading, _drives(reading).peak_torque_nm), _motor_rating(reading, "peak_torque_nm"))
    return f"The {'peak' if (reading.value, reading.limit) == peak else 'RMS'} torque is nearer its limit."


def _torque_remedy(reading: Reading) -> str:
    peak = _needed(reading, _chosen(reading, _drives(reading).peak_torque_nm))
    rms = _needed(reading, _chosen(reading, _drives(reading).rms_torque_nm))
    return f"Use a motor with {peak} N·m peak and {rms} N·m rated torque."


def _curve(reading: Reading) -> str:
    drives = _drives(reading)
    on_peak_curve, speeds = drives.on_peak_curve
    speed = _chosen(reading, speeds)
    where = "at its peak" if speed is None else f"at {figure(speed)} rpm"
    return (
        f"T ≤ Tpeak(n), tightest {where}: {_torque_against(reading, on_peak_curve)}; "
        f"RMS ≤ Tr·min(1, nr/mean n): {_torque_against(reading, drives.on_continuous_curve)}"
    )


def _curve_note(reading: Reading) -> str:
    return "" if _match(reading).motor_of(reading.reducer).get("peak_curve") else ASSUMED_CURVE


def _curve_remedy(reading: Reading) -> str:
    drives = _drives(reading)
    on_peak_curve, speeds = drives.on_peak_curve
    torque = _needed(reading, reading.value)
    if reading.value != _chosen(reading, on_peak_curve.value):
        speed = figure(_chosen(reading, drives.mean_speed_rpm))
        return f"Use a motor that gives {torque} N·m continuously at {speed} rpm, or add rest."
    if _chosen(reading, speeds) is None:
        return f"Use a motor whose curve reaches {torque} N·m."
    return f"Use a motor that gives {torque} N·m at {figure(_chosen(reading, speeds))} rpm, or accelerate more gently."


def _holding(reading: Reading) -> str:
    held = max(demand.dwell_nm for demand in reading.case.loading.demands)
    return f"Th = T/i = {figure(held)}/{_total_ratio(reading)} = {reading.against('N·m')}"


def _holding_note(reading: Reading) -> str:
    if reading.value == 0:
        return "The duty holds no torque in a dwell."
    rating = "rated" if _motor_rating(reading, "stall_torque_nm") is None else "stall"
    return f"At rest the motor may hold {HOLDING_SHARE} of its {rating} torque."


def _holding_remedy(reading: Reading) -> str:
    needed = _needed(reading, reading.value and reading.value / HOLDING_SHARE)
    return f"Let a brake hold the load at rest, or use a motor with {needed} N·m rated torque."


def _inertia_ratio(reading: Reading) -> str:
    drives = _drives(reading)
    load = f"{figure(reading.case.request.load_inertia_kgm2)}/{_total_ratio(reading)}²"
    own = term(_chosen(reading, drives.gearings.reducer_inertia_kgm2))
    rotor = term(_chosen(reading, drives.rotor_inertia_kgm2))
    return f"(JL/i² + Jin)/Jm = ({load} + {own})/{rotor} = {reading.against('')}"


def _inertia_ratio_remedy(reading: Reading) -> str:
    rotor = (_chosen(reading, _drives(reading).rotor_inertia_kgm2) or 0.0) * reading.excess
    return f"Use a motor with an inertia of {figure(rotor)} kg·m², or accept a ratio of {figure(reading.value, 3)}."


def _brake(reading: Reading) -> str:
    held = max(demand.braked_nm for demand in reading.case.loading.demands)
    return f"{BRAKE_SAFETY}·T/i = {BRAKE_SAFETY}·{figure(held)}/{_total_ratio(reading)} = {reading.against('N·m')}"


def _brake_note(reading: Reading) -> str:
    is_unknown = reading.limit is None and _drives(reading).fitting.is_typed
    return "The brake's torque is not given." if is_unknown else ""


def _centre_gear_note(reading: Reading) -> str:
    span = _match(reading).centre_gear_range(reading.reducer)
    return f"{centre_gears(span)} would work." if span else ""


def _centre_gear(reading: Reading) -> str:
    gearings = _drives(reading).gearings
    ratio = term(_chosen(reading, gearings.ratio), 6)
    best = term(_chosen(reading, gearings.centre_gear_ratio))
    return f"i = {ratio}·?, taken as {ratio}·{best} in the motor's checks"


MOTOR_WORDS = {
    "motor_speed": Words(
        title="Motor speed",
        unit="rpm",
        formula=_speed,
        remedy=lambda reading: (
            f"Use a motor that reaches {_needed(reading, reading.value)} rpm, or lower the peak speed."
        ),
        note=_speed_note,
        needs=(MOTOR,),
    ),
    "motor_torque": Words("Motor torque", "N·m", _torque, _torque_remedy, _torque_note, needs=(MOTOR,)),
    "motor_curve": Words(
        title="Motor curve",
        unit="N·m",
        formula=_curve,
        remedy=_curve_remedy,
        note=_curve_note,
        needs=(MOTOR, Need("motor curve", "motor.rated_speed_rpm")),
    ),
    "motor_holding": Words("Motor holding", "N·m", _holding, _holding_remedy, _holding_note, needs=(MOTOR,)),
    "inertia_ratio": Words(
        title="Inertia ratio",
        unit="",
        formula=_inertia_ratio,
        remedy=_inertia_ratio_remedy,
        needs=(MOTOR, Need("inertia ratio", "load_inertia_kgm2"), Need("inertia ratio", "motor.max_inertia_ratio")),
    ),
    "motor_brake": Words(
        title="Motor brake",
        unit="N·m",
        formula=_brake,
        remedy=lambda reading: f"Use a brake that holds {_needed(reading, reading.value)} N·m.",
        note=_brake_note,
        needs=(MOTOR, Need("motor brake", "motor.brake")),
    ),
    "centre_gear": Words(
        title="Centre gear",
        unit="",
        formula=_centre_gear,
        remedy=lambda reading: f"Give its centre gear as the input stage. {_centre_gear_note(reading)}",
        note=_centre_gear_note,
    ),
}
