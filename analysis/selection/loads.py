"""Turns a validated request, and its file, into the input record of the formulas."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import IO, TYPE_CHECKING, Any, Unpack

from analysis.selection.logs import read_log
from analysis.selection.records import (
    AxisInputs,
    DutyFields,
    MechanismData,
    MixDutyData,
    MotorData,
    RequestData,
    SegmentData,
)
from rvselect.errors import InputError
from rvselect.mechanics.records import Finding, Notice
from rvselect.mechanics.selection import (
    Body,
    Cycle,
    EmergencyStop,
    ExternalLoad,
    Filters,
    Mechanism,
    Motor,
    MotorSearch,
    Move,
    Request,
)
from rvselect.mechanics.selection.duty import BEARING_LOADS, Duty, duty_of
from rvselect.mechanics.selection.findings import stop_findings
from rvselect.mechanics.selection.loading import at_flange
from rvselect.mechanics.selection.mechanism import MechanismFigures, simulate, with_stop_loads
from rvselect.mechanics.selection.request import DEFAULT_LIFE_H
from rvselect.wording.selection.findings import notices, of_mix_part

if TYPE_CHECKING:
    from rvselect.tables.report import TraceReport

TYPED_DUTIES = ("segments", "mechanism", "mix")
_REQUEST_FIELDS = {field.name for field in fields(Request)}


@dataclass(frozen=True)
class MixPart:
    """One duty of a mix, as it would be alone."""

    name: str
    time_share: float
    duty: Duty
    mechanism: MechanismFigures | None


@dataclass(frozen=True)
class Loads:
    """A request for the formulas, and what the answer says about where its duty came from."""

    request: Request
    notices: tuple[Notice, ...] = ()
    mechanism: MechanismFigures | None = None
    trace: "TraceReport | None" = None
    mix: tuple[MixPart, ...] | None = None


def build_loads(data: RequestData, file: IO[bytes] | None) -> Loads:
    """Builds the formulas' request from whichever duty is given: segments, a mechanism, a mix or a file."""
    if file is not None:
        loads = _from_file(data, file)
    elif "trace" in data:
        raise InputError("This describes a file, and none was sent.", "trace")
    elif "mix" in data:
        loads = _from_mix(data)
    else:
        cycle, figures, of_duty = _typed_duty(data)
        request = mechanism_request(data, cycle, figures) if figures else build_request(data, cycle)
        loads = Loads(request, tuple(of_duty), mechanism=figures)
    mechanisms = [part.mechanism for part in loads.mix] if loads.mix else [loads.mechanism]
    of_stop = notices(stop_findings(loads.request, mechanisms))
    return replace(loads, notices=(*request_notices(data), *of_stop, *loads.notices))


def build_request(data: RequestData, cycle: Cycle, **given: Unpack[AxisInputs]) -> Request:
    """Builds the formulas' request from a validated one's conditions and a ready-made cycle. `given` goes first."""
    conditions: dict[str, Any] = {name: value for name, value in data.items() if name in _REQUEST_FIELDS}
    conditions["required_life_h"] = required_life(data)
    conditions["external_loads"] = _external_loads(data)
    if "emergency_stop" in data:
        conditions["emergency_stop"] = EmergencyStop(**data["emergency_stop"])
    if "motor" in data:
        conditions["motor"] = build_motor(data["motor"])
    if "filters" in data:
        conditions["filters"] = Filters(**_with_tuples(data["filters"]))
    conditions.update(given)
    return Request(cycle, **conditions)


def build_motor(data: MotorData) -> Motor:
    """Builds the formulas' motor from a request's."""
    motor = _with_tuples(data)
    motor["peak_curve"] = tuple((point["speed_rpm"], point["torque_nm"]) for point in data.get("peak_curve", ()))
    if "search" in data:
        motor["search"] = MotorSearch(**_with_tuples(data["search"]))
    return Motor(**motor)


def build_mechanism(data: MechanismData) -> Mechanism:
    """Builds the formulas' mechanism from a request's."""
    mechanism: dict[str, Any] = dict(data)
    mechanism["bodies"] = tuple(Body(**body) for body in data.get("bodies", ()))
    mechanism["move"] = Move(**data["move"])
    return Mechanism(**mechanism)


def mechanism_request(data: RequestData, cycle: Cycle, figures: MechanismFigures) -> Request:
    """Builds the formulas' request for a mechanism's cycle, with its inertia, its weight and its loads in a stop."""
    request = build_request(data, cycle, load_inertia_kgm2=figures.inertia_kgm2)
    stop = request.emergency_stop and with_stop_loads(request.emergency_stop, figures)
    return replace(request, external_loads=_external_loads(data, figures), emergency_stop=stop)


def request_notices(data: DutyFields) -> list[Notice]:
    """Returns the doubts about how an external load is given."""
    load = data.get("external_load", {})
    if load.get("radial_n") and "radial_offset_mm" not in load:
        return notices([Finding("radial_offset_missing", "caution")])
    return []


def required_life(data: RequestData) -> float:
    """Returns the required life in hours, whichever way it is given."""
    if "service_life" in data:
        life = data["service_life"]
        return life["years"] * life["days_per_year"] * life["hours_per_day"]
    return data.get("required_life_h", DEFAULT_LIFE_H)


def _from_file(data: RequestData, file: IO[bytes]) -> Loads:
    for name in TYPED_DUTIES:
        if name in data:
            raise InputError("The duty is given twice: here and as a file.", name)
    cycle, trace, of_file = read_log(file, data.get("trace", {}))
    return Loads(build_request(data, cycle), tuple(of_file), trace=trace)


def _typed_duty(data: DutyFields) -> tuple[Cycle, MechanismFigures | None, list[Notice]]:
    """Returns the cycle of segments or of a mechanism, with a mechanism's figures and notices."""
    if "mechanism" in data:
        loads = simulate(build_mechanism(data["mechanism"]))
        return loads.cycle, loads.figures, notices(loads.findings)
    if "segments" not in data:
        raise InputError("The cycle is empty. Give segments, a mechanism or a file.", "segments")
    return _cycle_of_segments(data["segments"]), None, []


def _cycle_of_segments(rows: Sequence[SegmentData]) -> Cycle:
    def column(name: str, default: float) -> list[Any]:
        return [row.get(name, default) for row in rows]

    names = ("duration_s", "speed_rpm", "torque_nm", "peak_speed_rpm")
    cycle = Cycle.from_segments(*(column(name, math.nan) for name in names))
    if any(name in row for row in rows for name in BEARING_LOADS):
        return cycle.with_loads(*(column(name, 0.0) for name in BEARING_LOADS))
    return cycle


def _from_mix(data: RequestData) -> Loads:
    """Builds the loads of a mix. The largest inertia counts, and a stop may come during any of the duties."""
    duties = data["mix"]
    cycles = []
    parts = []
    of_duties = []
    for index, duty in enumerate(duties):
        cycle, figures, of_duty = _mix_duty(duty, index)
        name = duty.get("name") or str(index + 1)
        cycles.append((duty["time_share"], cycle))
        parts.append(MixPart(name, duty["time_share"], duty_of(cycle), figures))
        of_duties += [of_mix_part(name, notice) for notice in (*request_notices(duty), *of_duty)]

    request = build_request(data, Cycle.from_mix(cycles))
    inertia = request.load_inertia_kgm2
    stop = request.emergency_stop
    for duty, part in zip(duties, parts, strict=True):
        if part.mechanism:
            inertia = max(inertia or 0, part.mechanism.inertia_kgm2)
            stop = stop and with_stop_loads(stop, part.mechanism, _external_loads(duty, part.mechanism))
    return Loads(replace(request, load_inertia_kgm2=inertia, emergency_stop=stop), tuple(of_duties), mix=tuple(parts))


def _mix_duty(duty: MixDutyData, index: int) -> tuple[Cycle, MechanismFigures | None, list[Notice]]:
    """Returns one duty of a mix. Its weight and external load act only for its share, so they ride on its cycle."""
    try:
        cycle, figures, of_duty = _typed_duty(duty)
    except InputError as error:
        path = error.field if error.field.startswith(TYPED_DUTIES) else ""
        error.field = f"mix[{index}].{path}".rstrip(".")
        raise
    for load in _external_loads(duty, figures):
        cycle = cycle.with_loads(*at_flange(load))
    return cycle, figures, of_duty


def _external_loads(data: DutyFields, mechanism: MechanismFigures | None = None) -> tuple[ExternalLoad, ...]:
    """Returns the typed external load and a mechanism's weight, as far as they are given."""
    loads = []
    if "external_load" in data:
        loads.append(ExternalLoad(**data["external_load"]))
    if mechanism and mechanism.external_load:
        loads.append(mechanism.external_load)
    return tuple(loads)


def _with_tuples(data: Mapping[str, object]) -> dict[str, Any]:
    """Returns the fields with each list as a tuple, as a frozen record holds them."""
    return {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
