"""The `design` job: size every matched tooth set, and find the least volume."""

import dataclasses
from collections.abc import Iterator
from typing import cast

import numpy as np

from analysis.jobs.kind import Context, FollowUp, JobKind, Submission
from analysis.kinds.design.conditions import (
    DesignSerializer,
    conditions_of,
    resolve_materials,
    resolve_used,
)
from analysis.kinds.design.drawings import disc_downloads
from analysis.kinds.design.from_duty import with_profile
from analysis.kinds.design.load import check_torque, findings_fields, load_findings
from analysis.kinds.design.next_steps import accuracy_steps, strength_step
from analysis.kinds.design.records import (
    Design,
    DesignInput,
    DesignResult,
    FindingsData,
    GeometryData,
    Named,
    Request,
)
from analysis.kinds.design.search_document import document
from analysis.kinds.design.tables import SETS_DOWNLOAD, set_name
from analysis.kinds.design.target import resolve_target, rows_of, target_of
from rvselect.mechanics.design import Conditions, Geometry, Grid, Search, Target, assess, match_teeth
from rvselect.mechanics.design.gear_stage import crowned
from rvselect.mechanics.design.kinematics import output_torque
from rvselect.mechanics.design.matching import ToothSets, tooth_sets
from rvselect.mechanics.design.search import Sizes
from rvselect.mechanics.design.strength import Evaluation, evaluate_many
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding, to_data
from rvselect.wording.design.searches import OBSTACLES, why_no_design

MOST_PARETO = 1000
SET_COLUMNS = ("z1", "z2", "z5", "module_mm", "profile_shift", "ratio", "efficiency")
SIZE_COLUMNS = (
    "gear_width_mm",
    "pin_circle_radius_mm",
    "pin_radius_mm",
    "eccentricity_mm",
    "disc_width_mm",
    "volume_cm3",
    "crank_bearing_life_h",
    "blocked_by",
)
SUMMARY = ("verdict", "geometry", "output_torque_nm", "output_speed_rpm", "ratio", "efficiency", "volume_cm3")
CHECK_SUMMARY = ("name", "value", "limit", "unit", "utilisation", "status")


def resolve(data: Request, submission: Submission) -> DesignInput:
    """Fills in a request's profile, materials and defaults, and refuses a search that is too large to finish."""
    data, profile = with_profile(data, submission)
    materials = resolve_materials(data)
    if conditions_of(data | {"output_torque_nm": 1}, materials).modified:
        data = data | {"disc_profile": "modified"}
    else:
        data = data | {"cranks": data.get("cranks") or 2}
    target, matching = resolve_target(data, DesignSerializer())
    torque = data.get("output_torque_nm")
    if torque is None:
        # With no set to take an efficiency from, the baseline is sized as if there were no losses.
        efficiency = matching.sets.efficiency.max() if len(matching.sets) else 1
        torque = float(output_torque(data["power_kw"], data["output_speed_rpm"], efficiency))
        check_torque(torque, "power_kw", "At this speed the power gives")
    resolved: DesignInput = {
        "target": target,
        "grid": to_data(Grid(**data.get("grid", {}))),
        "baseline": data.get("baseline"),
        "used": resolve_used(data | {"output_torque_nm": torque}, materials),
        "materials": materials,
        "profile": profile,
        "candidates": 0,
    }
    search = _search(resolved)
    if resolved["baseline"]:
        search.check_size(_baseline_sets(resolved["baseline"], target_of(target)))
    resolved["candidates"] = search.check_size(matching.sets)
    return resolved


def run(resolved: DesignInput, context: Context) -> DesignResult:
    """Sizes every matched set, and proves the designs on the Pareto front by the checks of a `strength` job."""
    context.progress(0, "Matching tooth counts")
    target = target_of(resolved["target"])
    search = _search(resolved)
    matching = match_teeth(target)
    sizes = search.size(matching.sets, lambda fraction, message: context.progress(0.6 * fraction, message))
    front = sizes.pareto()
    pareto = _proven_front(sizes, front, search.conditions, context)
    obstacles = sizes.obstacles()
    baseline = _baseline(resolved["baseline"], resolved, target, search) if resolved["baseline"] else None

    best = _in_full(sizes.geometry(front[0]), resolved, search.conditions) if front else None
    saving = None
    if best:
        findings: FindingsData = {"warnings": best["warnings"], "findings": best["findings"]}
        message = f"The least volume that passes every check is {figure(best['volume_cm3'])} cm³."
        if baseline and baseline["volume_cm3"]:
            saving = 100 * (1 - best["volume_cm3"] / baseline["volume_cm3"])
    else:
        findings = findings_fields(_crowning(sizes, search, context))
        message = why_no_design(obstacles) if len(matching.sets) else f"No tooth set matches. {matching.message}"
    return {
        "best": best,
        "blocked_by": None if best else matching.blocked_by or list(obstacles)[-1],
        "message": message,
        **findings,
        "baseline": baseline,
        "saving_percent": saving,
        "count": len(matching.sets),
        "feasible_count": len(matching.sets) - sum(obstacles.values()),
        "pareto_count": len(front),
        "stages": to_data(matching.stages),
        "obstacles": [{"obstacle": name, "reason": OBSTACLES[name], "sets": sets} for name, sets in obstacles.items()],
        "candidates": resolved["candidates"],
        "target": resolved["target"],
        "grid": resolved["grid"],
        "used": resolved["used"],
        "materials": resolved["materials"],
        "profile": resolved["profile"],
        "pareto": pareto,
        "sets": _rows(sizes, front),
    }


def follow_ups(resolved: DesignInput, result: DesignResult) -> list[FollowUp]:
    """Returns the strength and accuracy jobs for the best design."""
    best = result["best"]
    if best is None:
        return []
    return [strength_step("Open in a strength job", best["geometry"], resolved), *accuracy_steps(best, resolved)]


def alternative(resolved: DesignInput, result: DesignResult, number: int) -> FollowUp | None:
    """Returns a row of `sets` as a strength job. The number after the last row is the baseline's."""
    rows = result["sets"]
    geometry = None
    if number == len(rows) and result["baseline"]:
        geometry = result["baseline"]["geometry"]
    elif 0 <= number < len(rows) and not rows[number]["blocked_by"]:
        row = {"cranks": result["target"].get("cranks"), **rows[number]}
        geometry = cast(GeometryData, {part.name: row[part.name] for part in dataclasses.fields(Geometry)})
    return strength_step(f"Strength of {set_name(geometry)}", geometry, resolved) if geometry else None


def _proven_front(sizes: Sizes, front: list[int], conditions: Conditions, context: Context) -> list[Named]:
    """Checks the designs of the Pareto front, or an even sample of a long one, and returns their summaries."""
    places = np.linspace(0, len(front) - 1, min(len(front), MOST_PARETO)).round()
    geometries = [sizes.geometry(front[int(place)]) for place in places]
    summaries = []
    for done, assessment in enumerate(evaluate_many(geometries, conditions)):
        context.progress(0.6 + 0.35 * done / len(geometries), "Checking the Pareto front")
        summaries.append(_summary(_proven(assessment)))
    return summaries


def _search(resolved: DesignInput) -> Search:
    """Returns the search that a resolved input describes."""
    target = target_of(resolved["target"])
    conditions = conditions_of(resolved["used"], resolved["materials"])
    return Search(conditions, target.cranks, target.bounds, Grid(**resolved["grid"]), target.require_timing)


def _crowning(sizes: Sizes, search: Search, context: Context) -> Iterator[Finding]:
    """Yields whether crowning would give a design, where weak gears are the furthest obstacle."""
    gears = search.conditions.gears
    if _stopped_by_gears(sizes) and gears.helix_modification != "crowned" and "KHbeta" not in gears.factors:
        again = dataclasses.replace(search, conditions=crowned(search.conditions))
        found = again.size(sizes.sets, lambda done, _: context.progress(0.6 + 0.35 * done, "Trying crowned teeth"))
        yield Finding("crowning_no_cure" if _stopped_by_gears(found) else "crowning_cures", "caution")


def _stopped_by_gears(sizes: Sizes) -> bool:
    return not sizes.pareto() and list(sizes.obstacles())[-1:] == ["gear_strength"]


def _proven(assessment: Evaluation) -> Evaluation:
    """Returns a design that passes the checks of a `strength` job. Any other is a bug in the search."""
    if assessment.verdict != "pass":
        raise RuntimeError(f"The search sized a design that does not pass its checks: {assessment.geometry}")
    return assessment


def _in_full(geometry: Geometry, resolved: DesignInput, conditions: Conditions) -> Design:
    """Returns a design with its whole proof of strength and its findings."""
    assessment = assess(geometry, conditions)
    findings = findings_fields(load_findings(resolved, geometry), assessment.findings)
    life = {"crank_bearing_life_h": assessment.crank_bearing.life_h}
    return cast(Design, to_data(_proven(assessment)) | findings | life)


def _summary(assessment: Evaluation) -> Named:
    """Returns a design's main figures and its checks, without formulas."""
    return {
        **{name: to_data(getattr(assessment, name)) for name in SUMMARY},
        "crank_bearing_life_h": assessment.crank_bearing.life_h,
        "equidistant_mm": assessment.cycloid.equidistant_mm,
        "shift_mm": assessment.cycloid.shift_mm,
        "checks": [{name: getattr(check, name) for name in CHECK_SUMMARY} for check in assessment.checks],
    }


def _baseline_sets(baseline: Request, target: Target) -> ToothSets:
    """Returns the baseline's tooth set at each module.

    A small sun gets the profile shift that it needs, whether or not the search may use one.
    """
    modules = np.unique(baseline.get("module_mm", target.modules_mm))
    z1, z2, z5 = (np.full(modules.size, baseline[name]) for name in ("z1", "z2", "z5"))
    return tooth_sets(z1, z2, z5, modules, dataclasses.replace(target, allow_profile_shift=True))


def _baseline(teeth: Request, resolved: DesignInput, target: Target, search: Search) -> Named:
    """Returns the baseline's least design, or the reason why it has none."""
    sizes = dataclasses.replace(search, require_timing=False).size(_baseline_sets(teeth, target))
    if front := sizes.pareto():
        return {**_in_full(sizes.geometry(front[0]), resolved, search.conditions), "blocked_by": None}
    furthest = list(sizes.obstacles())[-1]
    return {"geometry": None, "volume_cm3": None, "blocked_by": furthest, "reason": OBSTACLES[furthest]}


def _rows(sizes: Sizes, front: list[int]) -> list[Named]:
    """Returns a row for each matched set, least volume first."""
    columns = {name: getattr(sizes.sets, name) for name in SET_COLUMNS}
    columns |= {name: getattr(sizes, name) for name in SIZE_COLUMNS}
    columns |= {"cranks": sizes.crank_count, "timed_alike": (sizes.sets.z1 + sizes.sets.z2) % sizes.crank_count == 0}
    columns["pareto"] = np.isin(np.arange(len(sizes.sets)), front)
    order = sizes.ranking()
    return rows_of({name: values[order] for name, values in columns.items()})


KIND = JobKind(
    name="design",
    title="Least-volume design",
    summary="From a load and a ratio to the smallest buildable reducer, with its proof of strength.",
    serializer=DesignSerializer,
    resolve=resolve,
    run=run,
    document=document,
    downloads=disc_downloads(lambda result: result["best"]) | SETS_DOWNLOAD,
    follow_ups=follow_ups,
    alternative=alternative,
)
