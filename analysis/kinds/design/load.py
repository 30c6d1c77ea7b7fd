"""The load of a `strength` or `design` job: its emergency stop, and what of it is left unchecked."""

from collections.abc import Iterable, Iterator

from analysis.kinds.design import fields
from analysis.kinds.design.records import Conditioned, FindingsData, Request
from rvselect.errors import InputError
from rvselect.mechanics.design import Geometry
from rvselect.mechanics.design.conditions import PEAK_TORQUE_RATIO
from rvselect.mechanics.design.endurance import STATIC_ROOT_CYCLES
from rvselect.mechanics.design.gear_stage import stop_cycles
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding, to_data
from rvselect.wording.design.findings import SENTENCES
from rvselect.wording.findings import Notice, by_level, worded


def with_stop(data: Request) -> Request:
    """Returns a request with its peaks raised to its emergency stop's torque and speed, for the static checks."""
    for peak, rated in (("peak_torque_nm", "output_torque_nm"), ("peak_speed_rpm", "output_speed_rpm")):
        if data.get(peak, data[rated]) < data[rated]:
            raise InputError(f"Must be at least `{rated}`, which is {figure(data[rated], 6)}.", peak)
    stop = data.get("emergency_stop")
    if not stop:
        return data
    for name, most in (("torque_nm", fields.MOST_PEAK_TORQUE_NM), ("speed_rpm", fields.MOST_SPEED_RPM)):
        if (stop.get(name) or 0) > most:
            raise InputError(f"Must be at most {figure(most)}.", f"emergency_stop.{name}")
    torque = data.get("peak_torque_nm", PEAK_TORQUE_RATIO * data["output_torque_nm"])
    speed: float = data.get("peak_speed_rpm") or data["output_speed_rpm"]
    return data | {
        "peak_torque_nm": max(torque, stop["torque_nm"]),
        "peak_speed_rpm": max(speed, stop.get("speed_rpm") or 0),
    }


def check_torque(torque_nm: float, field: str, lead: str) -> None:
    """Refuses a torque that was worked out from other fields, and lies outside the bounds of a typed one."""
    if not fields.LEAST_TORQUE_NM <= torque_nm <= fields.MOST_TORQUE_NM:
        span = f"{figure(fields.LEAST_TORQUE_NM)} to {figure(fields.MOST_TORQUE_NM)} N·m"
        raise InputError(f"{lead} {figure(torque_nm)} N·m, outside the range of {span}.", field)


def load_findings(resolved: Conditioned, geometry: Geometry) -> Iterator[Finding]:
    """Yields a finding for each load or limit that the request holds and no check has seen."""
    yield from _stop_findings(resolved, geometry)
    used = resolved["used"]
    profile = resolved["profile"]
    load = used.get("external_load", {})
    forces = {"radial_n": load.get("radial_n"), "axial_n": load.get("axial_n"), "moment_nm": load.get("moment_nm")}
    if any(forces.values()):
        yield Finding("main_bearing_unchecked", "danger", forces)
    if limit := used.get("max_lost_motion_arcmin"):
        yield Finding("lost_motion_unchecked", "caution", {"limit_arcmin": limit})
    if profile:
        yield Finding("profile_torques_only", "note")
        if lines := profile.get("left_behind"):
            yield Finding("profile_inputs_unused", "caution", {"lines": lines})


def _stop_findings(resolved: Conditioned, geometry: Geometry) -> Iterator[Finding]:
    """Yields what the reader should know of the emergency stop, such as that it was not checked."""
    profile = resolved["profile"]
    peak = resolved["used"]["peak_torque_nm"]
    profile_stop = profile.get("emergency_stop_torque_nm", 0) if profile else 0
    if profile_stop > peak:
        yield Finding("emergency_stop_unchecked", "danger", {"stop_nm": profile_stop, "peak_nm": peak})
    stop = resolved["used"].get("emergency_stop")
    if not stop:
        return
    yield Finding("emergency_stop_checked", "note", {"stop_nm": stop["torque_nm"], "peak_nm": peak})
    if stop.get("duration_s"):
        cycles = stop_cycles(geometry, stop.get("count", 1), stop["speed_rpm"], stop["duration_s"])
        if cycles > STATIC_ROOT_CYCLES:
            yield Finding("emergency_stops_many", "caution", {"cycles": cycles, "most": STATIC_ROOT_CYCLES})
    if stop.get("moment_nm") and not profile:
        yield Finding("stop_moment_unchecked", "note")


def findings_fields(findings: Iterable[Finding], notices: Iterable[Notice] = ()) -> FindingsData:
    """Returns a result's `findings` and `warnings`."""
    ordered = by_level([*worded(findings, SENTENCES), *notices])
    return {"warnings": [notice.message for notice in ordered], "findings": to_data(ordered)}
