"""The `error` job: transmission error, lost motion and rigidity of one unit, and what moves them."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from analysis.jobs.kind import Context, Data, JobKind
from analysis.kinds.accuracy import handover, inputs
from analysis.kinds.accuracy.error_document import document
from analysis.kinds.accuracy.error_input import ErrorInputSerializer, resolve, sweep_positions, unit_of
from analysis.kinds.accuracy.findings import completed
from analysis.kinds.accuracy.records import (
    ErrorInput,
    ErrorResult,
)
from analysis.kinds.design.records import Request
from rvselect.mechanics.accuracy import Parts, assess, batches, crank_angles, four_bar_error, loaded_behaviour, sweeps
from rvselect.mechanics.accuracy.behaviour import Behaviour
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, PHASES, SINGLE_PARTS
from rvselect.mechanics.accuracy.four_bar import link_surfaces
from rvselect.mechanics.accuracy.orders import spectrum
from rvselect.mechanics.accuracy.quality import LOADS, Quality, judge
from rvselect.mechanics.records import Array, Finding, to_data
from rvselect.wording.accuracy.findings import TWO_CRANKS_ONLY
from rvselect.wording.accuracy.labels import CAUSE_LABELS, variable_label


def run(resolved: ErrorInput, context: Context) -> ErrorResult:
    """Solves one unit, finds the causes of its error, and sweeps its main dimensions."""
    model = inputs.model_of(resolved)
    limits = inputs.limits_of(resolved)
    sweep = resolved["sweep"]
    parts = unit_of(resolved)
    context.progress(0, "Solving the unit")
    loaded = loaded_behaviour(model, parts, limits, crank_angles(resolved["crank_angles"]))
    context.progress(0.05, "Finding the cause of each order")
    waves = spectrum(model, parts)
    effort_each = batches.effort(len(LOADS) * len(sweep_positions(resolved)), model.geometry.z5)
    assessed: list[Quality] = []

    def assessor(start: float, end: float, message: str, verdicts: bool = True) -> sweeps.Assessor:
        """Returns a function that assesses a batch of units on the workers, between two marks of progress."""

        def in_chunks(batch: Parts) -> Quality:
            spans = batches.spans(len(batch), effort_each)
            changed = {name: table for name, table in batch.tables().items() if (table != getattr(parts, name)).any()}
            chunks = [
                {"changed": {name: table[first:stop].tolist() for name, table in changed.items()}, "verdicts": verdicts}
                for first, stop in spans
            ]
            assessed.append(Quality.gathered(context.map(chunks, start, end, message)))
            return assessed[-1]

        return in_chunks

    def deviations(points: int) -> Array:
        return np.linspace(-sweep["range_mm"], sweep["range_mm"], points).round(12) + 0.0

    result: Request = to_data(
        {
            "verdict": loaded.verdict,
            "loaded": loaded,
            "orders": waves.orders,
            "four_bar": four_bar_error(model, parts) if parts.cranks == 2 else None,
            "four_bar_note": "" if parts.cranks == 2 else TWO_CRANKS_ONLY,
            "sensitivities": sweeps.sensitivities(model, parts, limits, assessor(0.1, 0.2, "Sensitivities", False)),
            "sweeps": sweeps.sweeps(model, parts, limits, assessor(0.2, 0.4, "Sweeps"), deviations(sweep["points"])),
            "surfaces": sweeps.surfaces(
                parts, limits, assessor(0.4, 1, "Surfaces"), deviations(sweep["surface_points"])
            ),
        }
    )
    result["rigidity"] = result["loaded"].pop("rigidity")
    if result["four_bar"]:
        result["four_bar"]["surfaces"] = to_data(link_surfaces(model, parts))
    for one in result["sensitivities"] + result["sweeps"]:
        per_crank = "crank" in DIMENSIONS[one["dimension"]].per
        one["label"] = variable_label(one["dimension"], one.get("disc"), one["crank"], per_crank)
    for cause in (cause for order in result["orders"] for cause in order["causes"]):
        cause["label"] = CAUSE_LABELS[cause["source"]]
    others = Quality.joined(assessed)
    result["solves"] = loaded.solves + waves.solves + int(others.solves.sum())
    result["unconverged_solves"] = loaded.unconverged_solves + waves.unconverged_solves + int(others.unconverged.sum())
    findings = _findings(resolved, parts, loaded)
    return cast(ErrorResult, completed("error", result, resolved, parts.given(), findings))


def run_chunk(resolved: ErrorInput, chunk: Data) -> Data:
    """Assesses some units that differ from the job's own in the `changed` dimensions."""
    model = inputs.model_of(resolved)
    parts = unit_of(resolved).with_values(chunk["changed"])
    where = sweep_positions(resolved)
    found = judge(model, parts, inputs.limits_of(resolved), where) if chunk["verdicts"] else assess(model, parts, where)
    return found.packed()


def _findings(resolved: ErrorInput, parts: Parts, loaded: Behaviour) -> Iterator[Finding]:
    """Yields what the reader should know of this one unit."""
    given = parts.given()
    geometry = inputs.model_of(resolved).geometry
    if loaded.jammed:
        over = {check.name: check for check in loaded.checks if check.status == "fail"}
        yield Finding("jams", "danger", {"preload": over.get("preload"), "pins": over.get("pin_interference")})
    if not given.keys() - PHASES.keys():
        yield Finding("perfect_unit", "caution")
    if loaded.crank_angles != resolved["crank_angles"]:
        yield Finding(
            "fails_between_angles", "caution", {"asked": resolved["crank_angles"], "finer": loaded.crank_angles}
        )
    mean = loaded.lost_motion_arcmin + loaded.added_twist_arcmin
    worst = loaded.max_lost_motion_arcmin + loaded.added_twist_arcmin
    if mean <= resolved["limits"]["lost_motion_arcmin"] < worst:
        yield Finding("lost_motion_peak", "caution", {"worst": worst})
    if idle := [name for name, dimension in SINGLE_PARTS.items() if dimension.phase in given and name not in given]:
        yield Finding("phase_without_error", "note", {"dimensions": idle})
    if "sun_runout_mm" in given and geometry.z2 * geometry.z5 % geometry.z1:
        yield Finding("sun_order_not_whole", "note", {"order": geometry.u * geometry.z5})
    yield Finding("rigidity_reads_high", "note")


KIND = JobKind(
    name="error",
    title="Transmission error",
    summary="Lost motion, transmission error and rigidity of one unit with given deviations, and what moves them.",
    serializer=ErrorInputSerializer,
    resolve=resolve,
    run=run,
    run_chunk=run_chunk,
    document=document,
    follow_ups=handover.from_error,
)
