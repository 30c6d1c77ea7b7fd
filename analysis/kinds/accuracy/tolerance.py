"""The `tolerance` job: the yield of a set of tolerance bands, where to centre them, and their drawing."""

from collections.abc import Iterator
from typing import cast

from analysis.jobs.kind import Context, Data, Download, JobKind
from analysis.kinds.accuracy import handover
from analysis.kinds.accuracy.findings import completed
from analysis.kinds.accuracy.inputs import USUAL_WALL
from analysis.kinds.accuracy.records import (
    ToleranceInput,
    ToleranceResult,
    YieldData,
    by_name,
)
from analysis.kinds.accuracy.tolerance_document import document
from analysis.kinds.accuracy.tolerance_input import ToleranceInputSerializer, resolve, study_of
from analysis.kinds.design.drawings import drawing_dxf
from rvselect.mechanics.accuracy import Study, tolerance, tolerance_study
from rvselect.mechanics.accuracy.deviations import DIMENSIONS
from rvselect.mechanics.design import Geometry
from rvselect.mechanics.design.openings import openings
from rvselect.mechanics.design.outline import Disc
from rvselect.mechanics.records import Finding, to_data
from rvselect.wording.accuracy.labels import DIMENSION_LABELS

MANY_JAM = 0.25
SET_BY_THE_WALL = {"crank_diameter_mm", "post_area_mm2"}


def run(resolved: ToleranceInput, context: Context) -> ToleranceResult:
    """Simulates units within the bands, and searches for better centres."""
    study = study_of(resolved)
    varied = [name for name, band in study.bands.items() if band.lower or band.upper]
    result = to_data(tolerance_study(study, context.map))
    findings = _findings(resolved, study, result["outcome"])
    return cast(ToleranceResult, completed("tolerance", result, resolved, varied, findings))


def run_chunk(resolved: ToleranceInput, chunk: Data) -> Data:
    """Assesses one share of the simulated units."""
    return tolerance.run_chunk(study_of(resolved), chunk)


def _findings(resolved: ToleranceInput, study: Study, outcome: YieldData) -> Iterator[Finding]:
    """Yields what the reader should know of this study, and which inputs had no effect."""
    if outcome["jammed"] > MANY_JAM * outcome["samples"]:
        yield Finding("many_jam", "caution", {"jammed": outcome["jammed"], "samples": outcome["samples"]})
    if study.confirmed_samples < study.samples:
        yield Finding("coarse_turn", "caution", {"confirmed": study.confirmed_samples})
    if study.recommend and not study.movable:
        yield Finding("bands_stay", "note")
    idle = resolved.get("idle")
    if idle and idle["max_shift"]:
        yield Finding("shift_unused", "note", {"dimensions": idle["max_shift"]})
    if idle and idle["distribution"]:
        yield Finding("distribution_unused", "note")


def toleranced_dxf(resolved: ToleranceInput, result: ToleranceResult) -> bytes:
    """Returns the disc as a DXF drawing, with the bands that its yield rests on."""
    geometry = Geometry(**resolved["geometry"])
    equidistant = resolved["equidistant_mm"]
    shift = resolved.get("shift_mm", 0.0)
    wall = _disc_wall(resolved)
    cut = openings(geometry, wall) if wall else None
    outcome = result["outcome"]
    notes = [
        f"Equidistant {equidistant:+.6f}, shift {shift:+.6f}: radial clearance {equidistant - shift:.6f}.",
        f"Openings are for walls of {wall:g} Rp." if wall else "Take the openings from the strength job.",
        "Tolerances, as lower and upper deviation. Runout and pitch are total readings.",
        *(_band_line(name, resolved) for name in DIMENSIONS if name in resolved["tolerances"]),
        f"In the model, {outcome['passed']} of {outcome['samples']} such units pass, at a limit of "
        f"{resolved['limits']['lost_motion_arcmin']:g} arcmin on lost motion. Strength is not checked here.",
    ]
    if failed := resolved.get("failed_strength_checks"):
        notes.append(f"NOT FOR MANUFACTURE. It does not pass: {' '.join(failed.split())}.")
    elif not outcome["passed"]:
        notes.append("NOT FOR MANUFACTURE. No such unit passes.")
    return drawing_dxf(Disc(geometry, equidistant, shift, cut.hole_radius_mm if cut else 0, cut), notes)


def _disc_wall(resolved: ToleranceInput) -> float | None:
    """Returns the wall round the disc's openings. It is unknown if only the sizes that follow from it were given."""
    if "disc_wall" in resolved:
        return resolved["disc_wall"]
    given = resolved.keys() - resolved["estimates"].keys()
    return None if SET_BY_THE_WALL & given else USUAL_WALL


def _band_line(name: str, resolved: ToleranceInput) -> str:
    band = resolved["tolerances"][name]
    nominal = f"{by_name(resolved)[name]:g} " if name in resolved else ""
    return f"    {DIMENSION_LABELS[name]}: {nominal}{band['lower']:+g} / {band['upper']:+g} {DIMENSIONS[name].unit}"


KIND = JobKind(
    name="tolerance",
    title="Tolerances and yield",
    summary="The share of units that pass with given tolerance bands, which bands matter, and where to centre them.",
    serializer=ToleranceInputSerializer,
    resolve=resolve,
    run=run,
    run_chunk=run_chunk,
    document=document,
    downloads={"disc.dxf": Download("Disc with its tolerances (DXF)", "image/vnd.dxf", toleranced_dxf)},
    follow_ups=handover.from_tolerance,
)
