"""Turns the loads on one of several axes into the input of an ordinary selection."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.robots.arm import Arm
from analysis.robots.records import AxesRequest, LoadFigures, StopFigures
from analysis.selection.loads import build_request
from analysis.selection.records import AxisInputs, EmergencyStopData, RequestData
from rvselect.errors import InputError
from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.robot import AxisLoads, Fitting, Motion, RangeLoads
from rvselect.mechanics.robot.loads import TORQUE, StopLoads
from rvselect.mechanics.selection import Cycle, EmergencyStop, Request
from rvselect.mechanics.selection.duty import LARGEST
from rvselect.mechanics.selection.request import WorstCase

AT_REST_RPM = 1e-6
TRACE = 1e-6
"""Rounding leaves up to this much of a load that does not act, which would call for a rating that is not needed."""
TRACE_KGM2 = 1e-14
CREEPING = replace(Cycle.from_segments([1], [0.001], [0]), kind="mechanism")
"""Stands in for the motion where only the peak checks matter, and the worst case gives their loads."""


class AbsurdLoadsError(InputError):
    """The loads or times are too large to calculate with."""


@dataclass(frozen=True, eq=False)
class LoadedAxis:
    """One axis of a robot, with its loads on a motion and, if it is sized so, over the whole range."""

    arm: Arm
    joint: int
    motion: Motion
    loads: AxisLoads
    whole: RangeLoads | None = None

    @property
    def name(self) -> str:
        return self.arm.name(self.joint)

    @property
    def fitting(self) -> Fitting:
        return self.arm.fittings[self.name]

    @cached_property
    def peaks(self) -> Array:
        """The T, M, Fa and Fr that the peak checks take."""
        return self.loads.peaks if self.whole is None else np.maximum(self.loads.peaks, self.whole.peak.sizes)

    @cached_property
    def cycle(self) -> Cycle:
        """The motion at the reducer's output, with the bearing's loads unless a stage takes them."""
        if not (self.peaks <= LARGEST).all():
            raise AbsurdLoadsError(
                "The loads are beyond any machine's. Check the units of the masses, lengths and times."
            )
        if self.whole and self.motion.time_s[-1] > LARGEST:
            raise AbsurdLoadsError("A tour at these speeds would take decades. Check their unit.")
        cycle = Cycle.from_samples(self.motion.time_s, self.loads.speed_rpm, self.loads.torque_nm)
        cycle = replace(cycle, step_s=self.motion.step_s)  # one array for all axes
        if self.arm.program.log is None:
            cycle = replace(cycle, kind="mechanism")  # its slowest speed is motion too, and no noise
        if self.fitting.stage:
            return cycle
        return replace(
            cycle,
            radial_n=_acting(self.loads.radial_n),
            axial_n=_acting(self.loads.axial_n),
            moment_nm=_acting(self.loads.moment_nm),
        )

    @cached_property
    def inputs(self) -> AxisInputs:
        """The fields of the selection's request that the robot gives."""
        inertia = max(self.loads.max_inertia_kgm2, self.arm.fields(self.joint).get("load_inertia_kgm2", 0.0))
        inputs: AxisInputs = {
            "load_inertia_kgm2": inertia if inertia > TRACE_KGM2 else None,
            "bearing_loads_known": bearing_loads_known(self.arm, self.joint),
        }
        if self.loads.stop:
            inputs["emergency_stop"] = self._emergency_stop(self.loads.stop)
        if self.whole:
            inputs["worst_case"] = replace(
                worst_case_of(self.fitting, self.peaks),
                speed_rpm=self.whole.speed_rpm,
                acceleration_rpm_s=self.whole.acceleration_rpm_s,
                holding_torque_nm=self.whole.holding.torque_nm,
            )
        if "mass_kg" in self.arm.given and self.peaks[TORQUE] <= TRACE:
            # An estimated link is a thin rod, and takes no torque about its own length. That is no dead duty, so the
            # axis is sized by its other loads.
            worst = inputs.get("worst_case") or worst_case_of(self.fitting, self.peaks)
            inputs["worst_case"] = replace(worst, torque_nm=TRACE)
        return inputs

    def _emergency_stop(self, braking: StopLoads) -> EmergencyStop:
        given = self.arm.given
        stop = EmergencyStop(braking.torque_nm, count=given.get("stop_count"))
        speed_rpm = braking.speed_rpm
        if speed_rpm <= AT_REST_RPM and stop.count:
            speed_rpm = self.cycle.peak_speed_rpm  # its hardest stop finds it at rest, and this bounds all the others
        if speed_rpm > AT_REST_RPM:
            stop = replace(stop, speed_rpm=speed_rpm, duration_s=given["stop_time_s"])
        typed = self.arm.fields(self.joint).get("emergency_stop")
        if typed:
            stop = _as_hard_as_both(EmergencyStop(**typed), stop)
        if self.fitting.stage:
            return stop
        return replace(stop, flange_moment_nm=braking.moment_nm, radial_n=braking.radial_n)

    @property
    def request(self) -> Request:
        return build_request(self.fields, self.cycle, **self.inputs)

    @property
    def fields(self) -> RequestData:
        """The selection's fields with those that the robot gives, for a result's inputs and a design that follows."""
        fields = self.arm.fields(self.joint)
        inertia = self.inputs["load_inertia_kgm2"]
        if inertia:
            fields["load_inertia_kgm2"] = inertia
        else:
            fields.pop("min_frequency_hz", None)  # `findings` says so
        stop = self.inputs.get("emergency_stop")
        if stop:
            fields["emergency_stop"] = _stop_fields(stop)
        return fields

    @property
    def figures(self) -> LoadFigures:
        _, moment_nm, axial_n, radial_n = self.peaks.tolist()
        stop = self.loads.stop
        return {
            "peak_moment_nm": moment_nm,
            "peak_axial_n": axial_n,
            "peak_radial_n": radial_n,
            "max_inertia_kgm2": self.inputs["load_inertia_kgm2"] or 0.0,
            "stop": StopFigures(
                torque_nm=stop.torque_nm, speed_rpm=stop.speed_rpm, moment_nm=stop.moment_nm, radial_n=stop.radial_n
            )
            if stop
            else None,
        }

    def findings(self, unbalanced_nm: float | None = None) -> Iterator[Finding]:
        """Yields findings on the axis's own fields. `unbalanced_nm` is its peak with no counterbalance."""
        robot = self.arm.robot
        fields = self.arm.fields(self.joint)
        if self.fitting.stage:
            yield Finding("stage", "caution", {"ratio": self.fitting.ratio})
        elif self.joint in robot.followers:
            followers = [robot.bodies[body].joint_name for body in robot.followers[self.joint]]
            yield Finding(
                "linkage", "caution", {"joints": followers, "loads_given": self.inputs["bearing_loads_known"]}
            )
        if unbalanced_nm is not None:
            peaks = {"balanced_nm": float(self.peaks[TORQUE]), "plain_nm": unbalanced_nm}
            if peaks["balanced_nm"] <= unbalanced_nm:
                yield Finding("counterbalance", "note", peaks)
            else:
                yield Finding("counterbalance_adds", "caution", peaks)
        if self.loads.stop and "emergency_stop" in fields:
            torques = {"given_nm": fields["emergency_stop"]["torque_nm"], "braking_nm": self.loads.stop.torque_nm}
            yield Finding("two_stops", "note", torques)
        if fields.get("load_inertia_kgm2"):
            inertias = {"given_kgm2": fields["load_inertia_kgm2"], "model_kgm2": self.loads.max_inertia_kgm2}
            yield Finding("two_inertias", "note", inertias)
        if self.joint not in self.arm.massless and not self.inputs["load_inertia_kgm2"]:
            yield Finding("no_inertia", "caution")
        yield from filter_findings(self.arm.request, self.name)


def bearing_loads_known(arm: Arm, joint: int) -> bool:
    """Returns False for a linkage's leader, unless the user gives the linkage's loads or a stage takes them."""
    if joint not in arm.robot.followers or arm.fittings[arm.name(joint)].stage:
        return True
    return "external_load" in arm.fields(joint)


def worst_case_of(fitting: Fitting, sizes: Array) -> WorstCase:
    """Returns T, M, Fa and Fr as a reducer's worst case at rest. A stage takes the bearing's loads off it."""
    torque, moment, axial, radial = np.where(sizes > TRACE, np.fmin(sizes, LARGEST), 0.0).tolist()
    torque_only = WorstCase(torque_nm=torque, speed_rpm=0.0, acceleration_rpm_s=0.0, holding_torque_nm=0.0)
    return torque_only if fitting.stage else replace(torque_only, radial_n=radial, axial_n=axial, moment_nm=moment)


def _acting(load: Array) -> Array | None:
    return load if load.max() > TRACE else None


def _as_hard_as_both(typed: EmergencyStop, braking: EmergencyStop) -> EmergencyStop:
    """Returns a stop with the larger torque and count, over the larger number of turns."""
    both = (typed, braking)
    longer = max(both, key=lambda stop: (stop.speed_rpm or 0) * (stop.duration_s or 0))
    count = max((stop.count for stop in both if stop.count is not None), default=None)
    return replace(longer, torque_nm=max(typed.torque_nm, braking.torque_nm), count=count, moment_nm=typed.moment_nm)


def _stop_fields(stop: EmergencyStop) -> EmergencyStopData:
    fields: EmergencyStopData = {"torque_nm": stop.torque_nm}
    if stop.speed_rpm is not None:
        fields["speed_rpm"] = stop.speed_rpm
    if stop.duration_s is not None:
        fields["duration_s"] = stop.duration_s
    if stop.count is not None:
        fields["count"] = stop.count
    if stop.moment_nm is not None:
        fields["moment_nm"] = stop.moment_nm
    return fields


def filter_findings(request: AxesRequest, name: str) -> Iterator[Finding]:
    """Yields a finding where an axis's own filters, or its fixed unit, put some of the request's aside."""
    own = request.get("axes", {}).get(name, {})
    if own.get("model"):
        dropped = [key for key in own.get("filters") or request.get("filters", {}) if key != "ratio"]
        if dropped:
            yield Finding("unit_fixed", "note", {"model": own["model"], "dropped": dropped})
    elif own.get("filters"):
        dropped = [key for key in request.get("filters", {}) if key not in own["filters"]]
        if dropped:
            yield Finding("own_filters", "note", {"dropped": dropped})


@contextmanager
def blaming_axis(request: AxesRequest, name: str, duty_field: str) -> Iterator[None]:
    """Gives an error in one axis's selection the path at which the whole request has the field."""
    try:
        yield
    except InputError as error:
        own = request.get("axes", {}).get(name, {})
        field = error.field.partition(".")[0]
        if own.get("model") and error.field.startswith("filters.models"):
            error.field = f"axes.{name}.model"
        elif field in own:
            error.field = f"axes.{name}.{error.field}"
        elif field not in request and field != "load_inertia_kgm2":
            error.field = duty_field
            error.message = f"Axis '{name}': {error.message}"
        raise
