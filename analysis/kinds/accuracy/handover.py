"""The jobs that lead from a design to a toleranced unit, and on to its assembly.

A step whose input would be refused is not offered.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from rest_framework.exceptions import ValidationError

from analysis.handover import Handed, HandOver
from analysis.jobs.kind import FollowUp, Submission
from analysis.kinds.accuracy import error_input, inputs, pairing_input, tolerance_input
from analysis.kinds.accuracy.error_input import ErrorInputSerializer
from analysis.kinds.accuracy.inputs import NOMINAL, ReducerInputSerializer
from analysis.kinds.accuracy.pairing_input import PairingInputSerializer
from analysis.kinds.accuracy.records import (
    ErrorInput,
    ErrorResult,
    PairingInput,
    PairingResult,
    ReducerInput,
    ToleranceInput,
    ToleranceResult,
    by_name,
)
from analysis.kinds.accuracy.tolerance_input import ORDINARY_BANDS, ToleranceInputSerializer
from analysis.kinds.design.records import Named, Request
from rvselect.errors import InputError
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, PHASES, SINGLE_PARTS, largest, needs_output_turn
from rvselect.mechanics.accuracy.sweeps import SWEPT
from rvselect.mechanics.design.geometry import Geometry

STARTING_TOLERANCE_MM = 0.002
STARTING_CLEARANCE_MM = 0.002
OUTPUT_TURN_SAMPLES = 300
READERS: dict[str, tuple[type[ReducerInputSerializer], Callable[[Request, Submission], object]]] = {
    "error": (ErrorInputSerializer, error_input.resolve),
    "tolerance": (ToleranceInputSerializer, tolerance_input.resolve),
    # Its parts are still to be measured.
    "pairing": (PairingInputSerializer, lambda data, submission: inputs.resolve_reducer(data)),
}

UNIT = tuple(ReducerInputSerializer().get_fields())
OWN_ANGLES = "The next job takes as many as suit it."
ONE_UNIT = "The next job draws no samples."
MEASURED = "Measured parts take the place of these."

ERROR_TO_TOLERANCE = HandOver(
    source=ErrorInputSerializer,
    target=ToleranceInputSerializer,
    carried=UNIT,
    converted=("deviations",),
    left={"sweep": "The next job has no sweeps.", "crank_angles": OWN_ANGLES},
)
ERROR_TO_PAIRING = HandOver(
    source=ErrorInputSerializer,
    target=PairingInputSerializer,
    carried=UNIT,
    left={"deviations": MEASURED, "sweep": "The next job has no sweeps.", "crank_angles": OWN_ANGLES},
)
TOLERANCE_AGAIN = HandOver(
    source=ToleranceInputSerializer,
    target=ToleranceInputSerializer,
    carried=(*UNIT, "tolerances", "distribution", "samples", "recommend", "seed", "crank_angles"),
    converted=("ordinary_tolerances",),
)
TOLERANCE_TO_ERROR = HandOver(
    source=ToleranceInputSerializer,
    target=ErrorInputSerializer,
    carried=UNIT,
    converted=("tolerances", "ordinary_tolerances"),
    left={"crank_angles": OWN_ANGLES, **dict.fromkeys(("distribution", "samples", "recommend", "seed"), ONE_UNIT)},
)
TOLERANCE_TO_PAIRING = HandOver(
    source=ToleranceInputSerializer,
    target=PairingInputSerializer,
    carried=(*UNIT, "seed"),
    left={
        "crank_angles": OWN_ANGLES,
        **dict.fromkeys(("tolerances", "ordinary_tolerances", "distribution", "samples", "recommend"), MEASURED),
    },
)
PAIRING_TO_ERROR = HandOver(
    source=PairingInputSerializer,
    target=ErrorInputSerializer,
    carried=(*UNIT, "crank_angles"),
    converted=("discs", "carriers"),
    left={"seed": ONE_UNIT},
)


def from_design(unit: Handed) -> list[FollowUp]:
    """Returns the accuracy jobs for a designed unit.

    A design leaves the bearings' clearance open, so a modified disc starts with a usual one. An ideal disc cannot be
    assembled, so it gets no tolerances and no pairing.
    """
    is_modified = "equidistant_mm" in unit.request
    if is_modified:
        unit = _adding(unit, {"bearing_clearance_mm": STARTING_CLEARANCE_MM})
    steps = [FollowUp("Predict its transmission error", "error", unit.request, unit.left_behind)]
    if is_modified:
        steps.append(_tolerance_step("Try it with ordinary tolerances", unit, ORDINARY_BANDS))
        steps.append(_pairing_step(unit))
    return _accepted(steps)


def from_error(resolved: ErrorInput, result: ErrorResult) -> list[FollowUp]:
    """Returns the jobs that set tolerances for an analysed unit, and that pair measured parts for it.

    One starts with bands that hold this unit's deviations. Another has the ordinary bands, on top of what both discs
    share.
    """
    geometry = Geometry(**resolved["geometry"])
    margin = min(STARTING_TOLERANCE_MM, resolved["sweep"]["range_mm"])
    given = {name: value for name, value in resolved["deviations"].items() if np.any(value) and name not in PHASES}

    def band(name: str, margin: float = 0.0) -> Request:
        values = given.get(name, 0)
        lower = 0 if DIMENSIONS[name].unsigned else np.min(values) - margin
        upper = np.max(values) + margin
        most = largest(name, geometry)
        ends = np.clip(np.round([lower, upper], 9), -most, most).tolist()
        return {"lower": ends[0], "upper": ends[1]}

    around_this_unit = {name: band(name, margin if name in SWEPT else 0) for name in (*SWEPT, *given)}
    shared_by_discs = {name: band(name) for name in given if name not in SINGLE_PARTS}
    request = _given_unit(resolved) | {"deviations": given, "crank_angles": resolved["crank_angles"]}
    request["sweep"] = error_input.chosen_sweep(resolved)
    unit = ERROR_TO_TOLERANCE.apply(request)
    steps = [
        _tolerance_step("Set tolerances for this unit", unit, around_this_unit),
        _tolerance_step("Try it with ordinary tolerances", unit, shared_by_discs | ORDINARY_BANDS),
        _pairing_step(ERROR_TO_PAIRING.apply(request)),
    ]
    return _accepted(steps)


def from_tolerance(resolved: ToleranceInput, result: ToleranceResult) -> list[FollowUp]:
    """Returns the jobs that follow a yield: the same at better centres, one of its units, and a pairing."""
    bands = {name: band.copy() for name, band in resolved["tolerances"].items()}
    settings = {name: by_name(resolved)[name] for name in ("distribution", "samples", "recommend", "seed")}
    request = _given_unit(resolved) | settings | {"tolerances": bands}
    if resolved["crank_angles"] != tolerance_input.usual_angles(bands):
        request["crank_angles"] = resolved["crank_angles"]

    steps = []
    advice = result["recommendation"]
    is_moved = advice is not None and advice["confirmed"]
    if advice and is_moved:
        for move in advice["bands"]:
            bands[move["dimension"]].update({"lower": move["lower"], "upper": move["upper"]})
        again = TOLERANCE_AGAIN.apply(request | {"crank_angles": resolved["crank_angles"]})
        steps.append(FollowUp("Run again at the recommended centres", "tolerance", again.request, again.left_behind))

    unit = TOLERANCE_TO_ERROR.apply(request)
    if bands.keys() & SINGLE_PARTS.keys():
        # At the centres, both discs would be alike and their errors would cancel.
        steps.append(_typical_unit_step(unit, result["typical_unit"]))
    else:
        centres = {name: round((band["lower"] + band["upper"]) / 2, 12) for name, band in bands.items()}
        label = f"Analyse a unit at the {'recommended' if is_moved else 'band'} centres"
        steps.append(_error_step(label, unit, centres))
    steps.append(_pairing_step(TOLERANCE_TO_PAIRING.apply(request)))
    return _accepted(steps)


def from_pairing(resolved: PairingInput, result: PairingResult) -> list[FollowUp]:
    """Returns the job that analyses the worst pair."""
    worst = max(result["pairs"], key=lambda pair: np.inf if pair["utilisation"] is None else pair["utilisation"])
    disc = next(part for part in resolved["discs"] if part["id"] == worst["disc"])
    carrier = next(part for part in resolved["carriers"] if part["id"] == worst["carrier"])
    deviations = pairing_input.deviations(disc) | pairing_input.deviations(carrier)
    request = _given_unit(resolved) | {"crank_angles": resolved["crank_angles"], "seed": resolved["seed"]}
    label = f"Analyse the worst pair, {worst['disc']} in {worst['carrier']}"
    return _accepted([_error_step(label, PAIRING_TO_ERROR.apply(request), deviations)])


def _given_unit(resolved: ReducerInput) -> Request:
    """Returns the fields that all three kinds share. Estimates are left out, so that they follow an edited geometry."""
    given = {name: value for name, value in resolved.items() if name in UNIT and name not in resolved["estimates"]}
    limits = {name: value for name, value in resolved["limits"].items() if name not in resolved["default_limits"]}
    return given | {"limits": limits}


def _adding(unit: Handed, fields: Request) -> Handed:
    """Returns a unit's request with more fields."""
    return Handed(unit.request | fields, unit.left_behind)


def _tolerance_step(label: str, unit: Handed, bands: Named) -> FollowUp:
    request = unit.request | {"tolerances": {name: dict(band) for name, band in bands.items()}}
    if needs_output_turn(bands):
        request["samples"] = OUTPUT_TURN_SAMPLES
    return FollowUp(label, "tolerance", request, unit.left_behind)


def _pairing_step(unit: Handed) -> FollowUp:
    return FollowUp("Pair measured discs and carriers", "pairing", unit.request, unit.left_behind, needs_more=True)


def _error_step(label: str, unit: Handed, deviations: Named) -> FollowUp:
    """Returns the `error` job for the nominal unit plus `deviations`, in which one number stands for every crank."""
    request: Request = unit.request | {"deviations": {}}
    for name, value in deviations.items():
        if name in NOMINAL:
            request[name] = round(request[name] + value, 12) + 0.0
        elif DIMENSIONS[name].per and not isinstance(value, list):
            request["deviations"][name] = [value] * request["geometry"]["cranks"]
        else:
            request["deviations"][name] = value
    return FollowUp(label, "error", request, unit.left_behind)


def _typical_unit_step(unit: Handed, typical: Named) -> FollowUp:
    """Returns the `error` job for the simulated unit whose figures are the median."""
    values: dict[str, Any] = {name: np.round(row, 1 if name in PHASES else 6).tolist() for name, row in typical.items()}
    nominal = {name: round(float(np.mean(values.pop(name, 0))), 6) for name in NOMINAL}
    deviations = {name: row if DIMENSIONS[name].per else row[0] for name, row in values.items()}
    return _error_step("Analyse a typical unit", _adding(unit, nominal), deviations)


def _accepted(steps: Iterable[FollowUp]) -> list[FollowUp]:
    """Returns the steps whose input their job would take."""
    accepted = []
    for step in steps:
        serializer, resolve = READERS[step.kind]
        try:
            resolve(serializer().run_validation(step.input), Submission())
        except (InputError, ValidationError):
            continue
        accepted.append(step)
    return accepted
