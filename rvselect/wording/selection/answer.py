"""Writes an assessment out as an answer. Only the units that it lists get words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

import numpy as np

from rvselect.mechanics.notation import figure, lifetime, percent
from rvselect.mechanics.records import Check, Finding, Notice, Verdict
from rvselect.mechanics.selection.answer import Answer, Candidate, Closest, Drive
from rvselect.mechanics.selection.assessment import Assessment
from rvselect.mechanics.selection.duty import Duty
from rvselect.mechanics.selection.findings import UnitFindings, request_findings
from rvselect.mechanics.selection.ratings import Index
from rvselect.wording.findings import by_level
from rvselect.wording.selection.checks import write_checks, write_remedy
from rvselect.wording.selection.findings import notices
from rvselect.wording.selection.numbers import compared, finite

NOT_CHECKED = ("temperature", "lubrication", "bolts", "mounting")
_USED = attrgetter("utilisation")
LIFE_PARTS = {"gear": "gear", "output_bearing": "output bearing"}


def write_answer(assessment: Assessment, given: Iterable[Notice] = ()) -> Answer:
    """`given` are the notices about how the loads were given."""
    case, groups = assessment.case, assessment.ranked
    request, order = case.request, np.concatenate(list(groups.values()))
    page = order[request.offset : request.offset + request.limit]
    # The head of the ranking is written even where the page starts further down.
    written = list(_candidates(assessment, np.append(order[:1], page) if request.offset or not page.size else page))
    first = written[0] if written else None
    passes, loaded = first is not None and first.verdict == "pass", case.duty.peak_torque_nm > 0
    general = notices([*request_findings(case), *assessment.considered[1]])
    findings = by_level([*(first.findings if first and loaded else ()), *general, *given])
    return Answer(
        summary=_summary(first, groups["pass"].size, order.size) if loaded else _refusal("has no torque"),
        recommended=first.model if first and passes else None,
        closest=_closest(assessment, first, int(order[0])) if first and loaded and not passes else None,
        duty=case.duty,
        required_life_h=request.required_life_h,
        warnings=tuple(notice.message for notice in findings),
        not_checked=NOT_CHECKED,
        totals={verdict: units.size for verdict, units in groups.items()},
        candidates=tuple(written[len(written) - page.size :]),
        findings=tuple(findings),
        headline=first.verdict if first else "fail",
    )


def answer_at_rest(duty: Duty, required_life_h: float, given: Iterable[Notice] = ()) -> Answer:
    """For one of several axes that never moves."""
    findings = by_level([*notices([Finding("no_motion", "caution", {"torque_nm": duty.peak_torque_nm})]), *given])
    warnings, totals = tuple(notice.message for notice in findings), dict.fromkeys(("pass", "incomplete", "fail"), 0)
    summary = _refusal("has no motion")
    return Answer(summary, None, None, duty, required_life_h, warnings, NOT_CHECKED, totals, (), tuple(findings))


def _refusal(cause: str) -> str:
    return f"No reducer is recommended, because the duty {cause}."


def _candidates(assessment: Assessment, units: Index) -> Iterator[Candidate]:
    """Each figure is fetched for all the units at once, which is several times faster than one by one."""
    case, of_unit = assessment.case, UnitFindings(assessment)
    moving_share, drives = case.duty.moving_s / case.duty.cycle_s, list[Drive | None]([None] * units.size)
    if case.drives:
        drives = list(
            map(Drive, *(finite(getattr(case.drives, name), units) for name in list(Drive.__dataclass_fields__)[:8]))
        )
    arrays = *assessment.lives_h, assessment.shortest_life_h, assessment.required_rated_torque_nm, *assessment.resonance
    figures = zip(*(finite(array, units) for array in arrays), strict=True)
    written = zip(*(write_checks(case, outcome, units) for outcome in assessment.outcomes.values()), strict=True)
    for unit, drive, numbers, slots in zip(units.tolist(), drives, figures, written, strict=True):
        gear, bearing, shortest, needed, hertz, input_rpm = numbers
        row, checks, verdict = case.catalog.rows[unit], tuple(filter(None, slots)), assessment.verdict(unit)
        tightest = max([check for check in checks if check.utilisation is not None], key=_USED, default=None)
        unconfirmed, ratios = assessment.unconfirmed(unit), tuple(row.get("ratios") or ())
        findings = by_level(notices(of_unit(unit, unconfirmed)))
        yield Candidate(
            model=row["model"],
            maker=row.get("maker", ""),
            series=row.get("series", ""),
            family=row["family"],
            verdict=verdict,
            reason=_reason(verdict, checks, tightest),
            tightest_check=tightest.name if tightest else None,
            utilisation=tightest.utilisation if tightest else None,
            rated_torque_nm=row.get("rated_torque_nm"),
            mass_kg=row.get("mass_kg"),
            outer_diameter_mm=row.get("outer_diameter_mm"),
            mean_torque_nm=case.mean_torque_nm.item(unit),
            life_h=gear,
            running_life_h=None if gear is None else gear * moving_share,
            required_rated_torque_nm=needed,
            drive=drive,
            unconfirmed=unconfirmed,
            warnings=tuple([notice.message for notice in findings]),
            checks=checks,
            findings=tuple(findings),
            bearing_life_h=bearing,
            shortest_life_h=shortest,
            life_limited_by=None if shortest is None else "gear" if shortest == gear else "output_bearing",
            frame=case.catalog.frames[unit],
            ratios=ratios,
            ratio=drive.ratio if drive else ratios[0] if len(ratios) == 1 else None,
            resonance_hz=hertz,
            resonance_input_rpm=input_rpm,
        )


def _reason(verdict: Verdict, checks: Sequence[Check], tightest: Check | None) -> str:
    """Why a unit has its verdict: each failed check and by how much, or what is unknown, or its tightest check."""
    if verdict == "fail":
        return f"Fails {_shortfalls(checks)}."
    if verdict == "incomplete":
        return " ".join(f"{check.title} is unknown. {check.note}" for check in checks if check.status == "unknown")
    assert tightest is not None
    return f"Its tightest check is {tightest.title.lower()}, at {percent(tightest.utilisation)} of the limit."


def _shortfalls(checks: Sequence[Check]) -> str:
    texts = []
    for check in sorted((c for c in checks if c.status == "fail"), key=lambda c: -(c.utilisation or math.inf)):
        at_least = check.value is not None and check.limit is not None and check.value < check.limit
        share = "far over the limit" if check.utilisation is None else percent(check.utilisation)
        texts.append(f"{check.title.lower()}: {compared(check.value, check.limit, check.unit, at_least)} ({share})")
    return "; ".join(texts)


def _summary(first: Candidate | None, passing: int, considered: int) -> str:
    """The answer in a sentence or two. `first` is the unit at the head of the ranking."""
    if first is None:
        return "No reducer in the catalog meets the filters."
    if first.verdict != "pass":
        reason = f"It fails {_shortfalls(first.checks)}." if first.verdict == "fail" else first.reason
        return f"No reducer passes. {first.model} comes closest. {reason}"
    text, reason = f"{first.maker} {first.model} is recommended".lstrip(), first.reason
    if first.life_limited_by:
        part = f", set by its {LIFE_PARTS[first.life_limited_by]}" if first.bearing_life_h else ""
        text += f", with a life of {lifetime(first.shortest_life_h)}{part}"
    if first.ratios:
        span = f"ratios run from {figure(min(first.ratios), 6)} to {figure(max(first.ratios), 6)}"
        ratio = f"ratio is {figure(first.ratio, 6)}" if first.ratio else span
        reason = f"Its {ratio}, and {reason[0].lower()}{reason[1:]}"
    return f"{text}. {reason} {passing} of {considered} reducers pass."


def _closest(assessment: Assessment, candidate: Candidate, unit: int) -> Closest:
    changes = (
        write_remedy(assessment.case, assessment.outcomes[check.name], unit, check)
        if check.status == "fail"
        else f"Settle the {check.title.lower()} with the maker. {check.note}"
        for check in candidate.checks
        if check.status != "pass"
    )
    return Closest(candidate.model, tuple(changes))
