"""What the three accuracy kinds share in a result: the findings, the added twist, and the values that were used."""

from collections.abc import Collection, Iterable, Iterator

from analysis.kinds.accuracy.inputs import FRAME, model_of
from analysis.kinds.accuracy.records import (
    ReducerInput,
)
from analysis.kinds.design.records import Request
from rvselect.mechanics.accuracy.deviations import SINGLE_PARTS
from rvselect.mechanics.accuracy.misfits import overlap_as_drawn
from rvselect.mechanics.accuracy.quality import PRELOAD_SHARE, added_twist
from rvselect.mechanics.records import Finding, to_data
from rvselect.wording.accuracy.findings import SENTENCES
from rvselect.wording.findings import by_level, worded

# Ordinary tolerances take up to about this much of a limit on transmission error, in arcmin.
ORDINARY_ERROR = 0.75


def completed(
    kind: str, result: Request, resolved: ReducerInput, dimensions: Collection[str], own: Iterable[Finding]
) -> Request:
    """Returns a result with its findings, its added twist and the input that it used.

    `dimensions` are those that deviate in some unit, and `own` are the kind's own findings.
    """
    found = [*own, *_shared(resolved, dimensions)]
    if count := result["unconverged_solves"]:
        found.insert(0, Finding("unconverged", "caution", {"count": count, "solves": result["solves"], "kind": kind}))
    notices = by_level(worded(found, SENTENCES))
    return result | {
        "added_twist_arcmin": to_data(added_twist(model_of(resolved))),
        "findings": to_data(notices),
        "warnings": [one.message for one in notices],
        "used": resolved,
    }


def _shared(resolved: ReducerInput, dimensions: Collection[str]) -> Iterator[Finding]:
    """Yields the findings that any of the three kinds may have."""
    limits = resolved["limits"]
    if checks := resolved.get("failed_strength_checks"):
        yield Finding("strength_failed", "danger", {"checks": checks})
    if missing := [name for name in FRAME if resolved.get(name, 0) is None]:
        yield Finding("no_room", "danger", {"missing": missing})
    overlap = overlap_as_drawn(model_of(resolved).geometry, resolved["equidistant_mm"], resolved["shift_mm"])
    if overlap > limits["pin_interference_mm"]:
        yield Finding("disc_overlaps", "caution", {"overlap": overlap})
    if not SINGLE_PARTS.keys() & dimensions:
        yield Finding("exact_parts", "caution" if limits["transmission_error_arcmin"] < ORDINARY_ERROR else "note")
    caps_by_share = {"preload_n", "pin_interference_mm"}.intersection(resolved["default_limits"])
    if limits["preload_share"] != PRELOAD_SHARE and not caps_by_share:
        yield Finding("preload_share_unused", "note")
    yield Finding("model_limits", "note")
