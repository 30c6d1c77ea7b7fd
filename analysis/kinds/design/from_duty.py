"""The hand-over from a selection's duty to a design: from a result on a page, or from a saved profile."""

import json
from collections.abc import Iterable, Iterator

from django.urls import reverse

from analysis.handover import Handed, HandOver, LeftBehind, describe
from analysis.jobs.kind import Submission
from analysis.kinds.design import fields
from analysis.kinds.design.conditions import DesignSerializer
from analysis.kinds.design.load import check_torque
from analysis.kinds.design.records import Named, ProfileUsed, Request
from analysis.selection.profiles import profile_load
from analysis.selection.serializers import EmergencyStopSerializer, SelectionSerializer
from rvselect.api.labels import field_title
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure

NO_MAIN_BEARING = "A design has no main bearing yet."
NO_RIGIDITY = "A design is not checked for it. Its rigidity comes from the transmission error's job that follows."
OF_THE_CATALOG = "This chooses among the catalog's reducers."

DUTY_TO_DESIGN = HandOver(
    source=SelectionSerializer,
    target=DesignSerializer,
    carried=("emergency_stop", "max_backlash_arcmin", "max_lost_motion_arcmin"),
    renamed={"filters.ratio": "ratio"},
    # These arrive as the torques, speeds, life and bearing loads that they led to. The last two only page a list.
    converted=(
        *("segments", "mechanism", "mix", "trace", "required_life_h", "service_life", "external_load"),
        *("limit", "offset"),
    ),
    left={
        "bearing_load_factor": NO_MAIN_BEARING,
        "min_static_safety": NO_MAIN_BEARING,
        "max_tilt_arcmin": NO_MAIN_BEARING,
        "max_windup_arcmin": NO_RIGIDITY,
        "min_frequency_hz": NO_RIGIDITY,
        "load_inertia_kgm2": NO_RIGIDITY,
        "min_margin": "A design has safety factors in its place, among its limits.",
        "motor": "A design is of the reducer alone.",
        "filters": OF_THE_CATALOG,
        "rank_by": OF_THE_CATALOG,
    },
)


def from_result(answer: Named, request: Named) -> Handed:
    """Returns a selection's or an axis's duty as the input of a design job, and what that input lacks."""
    handed = DUTY_TO_DESIGN.apply(request)
    load = _duty_load(answer["duty"], answer["required_life_h"])
    rounded = {name: float(f"{value:.6g}") for name, value in load.items()}
    return Handed(rounded | _bearing_load(request, answer) | handed.request, handed.left_behind)


def design_address(answer: Named, request: Named) -> str:
    """Returns the address of the design form, filled in from a selection or an axis."""
    handed = from_result(answer, request)
    query = {"input": json.dumps(handed.request), "left": [item.path for item in handed.left_behind]}
    return reverse("job-new", args=["design"], query=query)


def left_behind_at(paths: Iterable[str]) -> Iterator[LeftBehind]:
    """Yields the label and the reason for each path that `design_address` listed. Any other path is passed over."""
    serializer = SelectionSerializer()
    for path in paths:
        fate, rule = DUTY_TO_DESIGN.fate(path) or (None, "")
        if fate == "left":
            yield LeftBehind(path, field_title(serializer, path.split(".")), DUTY_TO_DESIGN.left[rule])


def with_profile(data: Request, submission: Submission) -> tuple[Request, ProfileUsed | None]:
    """Returns a request with its profile's load and limits filled in, and what a result says of that profile.

    What the request itself gives of the peaks, the life and the limits goes before the profile's.
    """
    if "profile" not in data:
        if "output_speed_rpm" not in data:
            raise InputError("This field is required, unless a profile is given.", "output_speed_rpm")
        return data, None
    for name in ("output_torque_nm", "power_kw", "output_speed_rpm"):
        if name in data:
            raise InputError("Leave this out: the profile gives the load.", name)
    profile: Named = profile_load(submission.user, data["profile"])
    check_torque(profile["mean_torque_nm"] or 0, "profile", "Its mean torque is")
    speed = profile["mean_speed_rpm"] or 0
    if not fields.LEAST_SPEED_RPM <= speed <= fields.MOST_SPEED_RPM:
        raise InputError(f"Its mean speed of {figure(speed)} rpm is out of range.", "profile")

    own_ratio = {"filters.ratio": "The job's own ratio or geometry counts."}
    handed = DUTY_TO_DESIGN.apply(profile["request"], leave=own_ratio)
    filled = _duty_load(profile, profile["required_life_h"]) | _bearing_load(profile["request"], {}) | handed.request
    used: ProfileUsed = {"id": data["profile"], "name": profile["name"]}
    if handed.left_behind:
        used["left_behind"] = describe(handed.left_behind)
    if stop := filled.get("emergency_stop"):
        filled["emergency_stop"] = dict(EmergencyStopSerializer().run_validation(stop))
        used["emergency_stop_torque_nm"] = stop["torque_nm"]
    return filled | data, used


def _duty_load(duty: Named, required_life_h: float) -> Request:
    """Returns a duty's means and peaks under the names that a design job has for them."""
    return {
        "output_torque_nm": duty["mean_torque_nm"],
        "output_speed_rpm": duty["mean_speed_rpm"],
        "peak_torque_nm": max(duty["peak_torque_nm"], duty["mean_torque_nm"]),
        "peak_speed_rpm": max(duty["peak_speed_rpm"], duty["mean_speed_rpm"]),
        "required_life_h": required_life_h,
    }


def _bearing_load(request: Named, answer: Named) -> Request:
    """Returns the largest forces and moment on the main bearing as a design's `external_load`, if there are any.

    A typed load adds to that of the segments, the mechanism or the robot. In a mix, the hardest duty counts.
    """
    duties = [(request, answer)]
    if mix := request.get("mix"):
        duties = list(zip(mix, answer.get("mix") or [{}] * len(mix), strict=True))
    largest = dict.fromkeys(("radial_n", "axial_n", "moment_nm"), 0.0)
    for given, worked_out in duties:
        loads = [given.get("external_load") or request.get("external_load") or {}]
        loads.append((worked_out.get("mechanism") or {}).get("external_load") or {})
        loads.append({name: (worked_out.get("loads") or {}).get(f"peak_{name}") for name in largest})
        for name in largest:
            steady = sum(_about_flange(load, name) for load in loads)
            varying = max((abs(segment.get(name, 0)) for segment in given.get("segments", ())), default=0)
            largest[name] = max(largest[name], steady + varying)
    load = {name: float(f"{value:.6g}") for name, value in largest.items() if value}
    return {"external_load": load} if load else {}


def _about_flange(load: Named, name: str) -> float:
    """Returns one part of an external load. Its moment includes what its forces add by their offsets."""
    value: float = abs(load.get(name) or 0)
    if name == "moment_nm":
        for force in ("radial", "axial"):
            value += abs((load.get(f"{force}_n") or 0) * (load.get(f"{force}_offset_mm") or 0)) / 1000
    return value
