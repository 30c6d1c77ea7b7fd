"""Writes an assessment out as an answer. Only the reducers that it lists get words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import repeat
from typing import Any

import numpy as np

from rvselect.mechanics.notation import figure, lifetime, percent
from rvselect.mechanics.records import FULL, Check, Finding, Notice, Verdict
from rvselect.mechanics.selection.answer import (
    Answer,
    Candidate,
    Closest,
    Drive,
    Headline,
    LifePart,
    OperatingPoints,
    RatioOption,
)
from rvselect.mechanics.selection.assessment import Assessment
from rvselect.mechanics.selection.demand import Demand
from rvselect.mechanics.selection.duty import Duty
from rvselect.mechanics.selection.filters import is_near_ratio
from rvselect.mechanics.selection.findings import SelectionFindings
from rvselect.mechanics.selection.instants import State
from rvselect.mechanics.selection.matching import Match
from rvselect.mechanics.selection.ratings import Index
from rvselect.mechanics.selection.request import Filters
from rvselect.wording.findings import by_level
from rvselect.wording.selection.checks import WORDS, skipped_checks, write_checks, write_remedy
from rvselect.wording.selection.findings import notices
from rvselect.wording.selection.reading import compared, finite

NEVER_CHECKED = ("temperature", "lubrication", "bolts", "mounting")
LIFE_PARTS = {"gear": "gear", "output_bearing": "output bearing"}
MOST_CHART_POINTS = 200
"""Of the hardest instants, and as many again of the evenly spaced ones."""


def write_answer(assessment: Assessment, given: Iterable[Notice] = ()) -> Answer:
    """Writes the answer to a selection. `given` are the notices about how the loads were given."""
    case = assessment.case
    request = case.request
    ranking = np.concatenate(list(assessment.ranked.values()))
    page = ranking[request.offset : request.offset + request.limit].tolist()
    number = assessment.leading
    # The leading reducer is written even where the page leaves it out.
    reducers = page if number is None or number in page else [*page, number]
    finder = SelectionFindings(assessment)
    candidates = dict(zip(reducers, _candidates(assessment, finder, np.array(reducers, dtype=np.intp)), strict=True))

    has_torque = case.duty.peak_torque_nm > 0
    leading = candidates[number] if number is not None and has_torque else None
    findings = by_level([*(leading.findings if leading else ()), *notices(finder.of_request()), *given])
    headline = _headline(leading, findings)
    closest = None
    if leading and number is not None and leading.verdict != "pass" and not assessment.half_filled[number]:
        closest = _closest(assessment, leading, number)
    skipped = skipped_checks(assessment)
    return Answer(
        summary=_summary(assessment, leading, headline, findings) if has_torque else _refusal("has no torque"),
        recommended=leading.model if leading and leading.verdict == "pass" else None,
        closest=closest,
        duty=case.duty,
        required_life_h=request.required_life_h,
        warnings=tuple(notice.message for notice in findings),
        not_checked=(*(checks.title for checks in skipped), *NEVER_CHECKED),
        totals={verdict: group.size for verdict, group in assessment.ranked.items()},
        candidates=tuple(candidates[reducer] for reducer in page),
        findings=tuple(findings),
        headline=headline,
        leading=leading.model if leading else None,
        skipped=skipped,
        min_margin=request.min_margin,
        operating_points=_operating_points(case.loading.demands) if case.match else None,
    )


def answer_at_rest(duty: Duty, required_life_h: float, given: Iterable[Notice] = ()) -> Answer:
    """Writes the answer for one of several axes that never moves."""
    findings = by_level([*notices([Finding("no_motion", "caution", {"torque_nm": duty.peak_torque_nm})]), *given])
    return Answer(
        summary=_refusal("has no motion"),
        recommended=None,
        closest=None,
        duty=duty,
        required_life_h=required_life_h,
        warnings=tuple(notice.message for notice in findings),
        not_checked=NEVER_CHECKED,
        totals=dict.fromkeys(("pass", "incomplete", "fail"), 0),
        candidates=(),
        findings=tuple(findings),
    )


def _refusal(cause: str) -> str:
    return f"No reducer is recommended, because the duty {cause}."


# The candidates


def _candidates(assessment: Assessment, finder: SelectionFindings, reducers: Index) -> Iterator[Candidate]:
    """Writes the candidates. Each figure is fetched for all of them at once, which is several times faster."""
    case = assessment.case
    moving_share = case.duty.moving_s / case.duty.cycle_s
    drives = _drives(assessment, case.match, reducers) if case.match else [None] * reducers.size
    tilt = assessment.outcomes["tilt"].value if "tilt" in assessment.outcomes else math.nan
    arrays = (*assessment.lives_h, assessment.shortest_life_h, assessment.required_rated_torque_nm, tilt)
    figures = zip(*(finite(array, reducers) for array in (*arrays, *assessment.resonance)), strict=True)
    written = zip(*(write_checks(case, outcome, reducers) for outcome in assessment.outcomes.values()), strict=True)
    for reducer, drive, numbers, slots in zip(reducers.tolist(), drives, figures, written, strict=True):
        gear_life, bearing_life, shortest_life, needed_torque, tilt_arcmin, hertz, input_rpm = numbers
        row = case.catalog.rows[reducer]
        ratios = tuple(row.get("ratios") or ())
        checks = tuple(filter(None, slots))
        verdict = assessment.verdict(reducer)
        tightest = _tightest(slots, assessment.utilisations[:, reducer].tolist())
        unconfirmed = assessment.unconfirmed(reducer)
        findings = by_level(notices(finder.of_reducer(reducer, unconfirmed)))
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
            mean_torque_nm=case.mean_torque_nm.item(reducer),
            life_h=gear_life,
            running_life_h=None if gear_life is None else gear_life * moving_share,
            required_rated_torque_nm=needed_torque,
            drive=drive,
            unconfirmed=unconfirmed,
            warnings=tuple([notice.message for notice in findings]),
            checks=checks,
            findings=tuple(findings),
            bearing_life_h=bearing_life,
            shortest_life_h=shortest_life,
            life_limited_by=_life_limited_by(shortest_life, gear_life),
            frame=case.catalog.frames[reducer],
            ratios=ratios,
            ratio=drive.ratio if drive else _only_ratio(ratios, case.request.filters),
            resonance_hz=hertz,
            resonance_input_rpm=input_rpm,
            tilt_arcmin=tilt_arcmin,
        )


def _tightest(slots: Sequence[Check | None], loads: Sequence[float]) -> Check | None:
    """Returns the check with a utilisation that is nearest to failing, or furthest past it."""
    tightest = None
    highest = -math.inf
    for check, load in zip(slots, loads, strict=True):
        if load > highest and check and check.utilisation is not None:
            tightest = check
            highest = load
    return tightest


def _only_ratio(ratios: Sequence[float], filters: Filters) -> float | None:
    """Returns a reducer's ratio if it has only one, or if the filter leaves only one."""
    if filters.ratio is not None:
        ratios = [ratio for ratio in ratios if is_near_ratio(ratio, filters.ratio)]
    return ratios[0] if len(ratios) == 1 else None


def _life_limited_by(shortest_h: float | None, gear_h: float | None) -> LifePart | None:
    if shortest_h is None:
        return None
    return "gear" if shortest_h == gear_h else "output_bearing"


def _drives(assessment: Assessment, match: Match, reducers: Index) -> list[Drive | None]:
    """Writes the chosen drive of each of the reducers."""
    drives = match.drives
    gearings = drives.gearings
    arrays = {
        "ratio": gearings.ratio,
        "total_ratio": gearings.total_ratio,
        "input_stage_ratio": gearings.input_stage_ratio,
        "efficiency": gearings.efficiency,
        "speed_rpm": drives.speed_rpm,
        "peak_torque_nm": drives.peak_torque_nm,
        "rms_torque_nm": drives.rms_torque_nm,
        "inertia_ratio": drives.inertia_ratio,
        "torque_limit_nm": drives.torque_limit_nm,
        "drive_limit_nm": drives.drive_limit_nm,
        "drive_limit_pct": 100 * drives.drive_limit_nm / drives.rating("rated_torque_nm"),
        "holding_torque_nm": drives.holding_torque_nm,
        "mean_speed_rpm": drives.mean_speed_rpm,
        "inertia_kgm2": drives.train.inertia_kgm2,
        "no_load_nm": gearings.no_load_nm,
        "stage_efficiency": gearings.stage_efficiency,
        "centre_gear_ratio": gearings.centre_gear_ratio,
        "motor_mass_kg": drives.rating("mass_kg"),
    }
    pairs = match.chosen[reducers]
    rows = zip(*(finite(array, pairs) for array in arrays.values()), strict=True)
    options = _ratio_options(match, reducers)
    written: list[Drive | None] = []
    for reducer, row in zip(reducers.tolist(), rows, strict=True):
        motor = match.motor_of(reducer)
        figures: dict[str, Any] = dict(zip(arrays, row, strict=True))
        drive = Drive(
            **figures,
            motor_model=motor["model"],
            motor_maker=motor.get("maker"),
            brake=drives.fitting.brake,
            centre_gear_range=match.centre_gear_range(reducer),
            ratio_options=tuple(options[pair] for pair in match.options_of(reducer) if pair in options),
            unconfirmed=assessment.unconfirmed_of_motor(reducer),
        )
        written.append(drive)
    return written


def _ratio_options(match: Match, reducers: Index) -> dict[int, RatioOption]:
    """Writes each listed ratio of the reducers, by its pair of `match.drives`."""
    drives = match.drives
    gearings = drives.gearings
    pairs = np.array([pair for reducer in reducers.tolist() for pair in match.options_of(reducer)], dtype=np.intp)
    pairs = pairs[~np.isnan(gearings.ratio[pairs])]
    names = list(drives.uses)
    loads = drives.loads[:, pairs]
    fails = drives.load[pairs] > FULL
    # As for a reducer: the worst failed check, else the first unknown one, else the tightest.
    deciding = np.where(fails, np.nan_to_num(loads).argmax(axis=0), loads.argmax(axis=0))
    # Past its top speed a motor has no curve to speak of.
    speed = names.index("motor_speed")
    deciding[loads[speed] > FULL] = speed
    utilisations = np.array([use.utilisation[pairs] for use in drives.uses.values()])[deciding, np.arange(pairs.size)]
    is_open = np.isnan(loads).any(axis=0) | ~np.isnan(gearings.centre_gear_ratio[pairs])
    columns = {
        "ratio": gearings.ratio[pairs].tolist(),
        "total_ratio": gearings.total_ratio[pairs].tolist(),
        "chosen": (match.chosen[gearings.reducer[pairs]] == pairs).tolist(),
        "verdict": np.where(fails, "fail", np.where(is_open, "incomplete", "pass")).tolist(),
        "limited_by": [names[check] for check in deciding.tolist()],
        "limited_by_title": [WORDS[names[check]].title for check in deciding.tolist()],
        "utilisation": finite(utilisations, np.arange(pairs.size)),
        "can_break_reducer": drives.can_break_reducer[pairs].tolist(),
        "speed_rpm": finite(drives.speed_rpm, pairs),
        "peak_torque_nm": finite(drives.peak_torque_nm, pairs),
        "rms_torque_nm": finite(drives.rms_torque_nm, pairs),
        "inertia_ratio": finite(drives.inertia_ratio, pairs),
    }
    options = map(RatioOption, *(columns[field.name] for field in fields(RatioOption)))
    return dict(zip(pairs.tolist(), options, strict=True))


def _operating_points(demands: Sequence[Demand]) -> OperatingPoints:
    """Returns the hardest instants and some evenly spaced ones, to six digits."""
    points: list[tuple[State, float, float, float]] = []
    hardest = [instants for demand in demands for instants in demand.hardest]
    evenly_spaced = [instants for demand in demands for instants in demand.shown]
    for group in (hardest, evenly_spaced):
        stride = 1 + sum(map(len, group)) // MOST_CHART_POINTS
        for instants in group:
            columns = (instants.speed_rpm, instants.torque_nm, instants.acceleration_rad_s2)
            rounded = (np.round(column[::stride], 6).tolist() for column in columns)
            points += zip(repeat(instants.state), *rounded)
    return OperatingPoints(*zip(*dict.fromkeys(points), strict=True))


# The sentences


def _reason(verdict: Verdict, checks: Sequence[Check], tightest: Check | None) -> str:
    """Writes why a reducer has its verdict: each failed check and by how much, what is unknown, or what is tightest."""
    if verdict == "fail":
        return f"Fails {_shortfalls(checks)}."
    if verdict == "incomplete":
        return _unknowns(checks)
    assert tightest is not None
    return f"Its tightest check is {tightest.title.lower()}, at {percent(tightest.utilisation)} of the limit."


def _shortfalls(checks: Sequence[Check]) -> str:
    """Lists the failed checks, worst first."""
    failed = [check for check in checks if check.status == "fail"]
    texts = []
    for check in sorted(failed, key=lambda check: -(check.utilisation or math.inf)):
        if check.utilisation is None:
            share = "far over the limit"
        elif check.utilisation <= FULL:
            share = f"{percent(check.utilisation)}, too little margin"
        else:
            share = percent(check.utilisation)
        numbers = compared(check.value, check.limit, check.unit, WORDS[check.name].at_least)
        texts.append(f"{check.title.lower()}: {numbers} ({share})")
    return "; ".join(texts)


def _unknowns(checks: Sequence[Check]) -> str:
    """Lists the unknown checks, with each cause once."""
    titles_by_cause: dict[str, list[str]] = {}
    for check in checks:
        if check.status == "unknown":
            titles_by_cause.setdefault(check.note, []).append(check.title.lower())
    sentences = []
    for cause, (*others, last) in titles_by_cause.items():
        subject = f"{', '.join(others)} and {last} are" if others else f"{last} is"
        sentences.append(f"{subject.capitalize()} unknown. {cause}".rstrip())
    return " ".join(sentences)


def _headline(leading: Candidate | None, findings: Sequence[Notice]) -> Headline:
    if leading is None:
        return "fail"
    if leading.verdict == "pass" and any(notice.level == "danger" for notice in findings):
        return "danger"
    return leading.verdict


def _summary(assessment: Assessment, leading: Candidate | None, headline: Headline, findings: Sequence[Notice]) -> str:
    """Writes the answer in a few sentences."""
    if leading is None or assessment.leading is None:
        return "No reducer in the catalog meets the filters."
    motor = f" with the motor {leading.drive.motor_model}" if leading.drive and leading.drive.motor_model else ""
    is_half_filled = assessment.half_filled[assessment.leading]
    if headline == "incomplete":
        if is_half_filled:
            return f"{leading.model} is incomplete: the catalog gives too few ratings to judge it. {leading.reason}"
        return f"{leading.model}{motor} is incomplete: it passes every check that can be made. {leading.reason}"
    if headline == "fail":
        subject = leading.model if is_half_filled else f"{leading.model}{motor} comes closest. It"
        return f"No reducer passes. {subject} fails {_shortfalls(leading.checks)}."

    text = f"{leading.maker} {leading.model} is recommended{motor}".lstrip()
    if leading.life_limited_by:
        part = f", set by its {LIFE_PARTS[leading.life_limited_by]}" if leading.bearing_life_h else ""
        text += f", {'for' if motor else 'with'} a life of {lifetime(leading.shortest_life_h)}{part}"
    if headline == "danger":
        dangers = sum(notice.level == "danger" for notice in findings)
        text += f", but only once {'the danger is' if dangers == 1 else f'{dangers} dangers are'} settled"
    considered = sum(group.size for group in assessment.ranked.values())
    return f"{text}. {_ratio_and_reason(leading)} {assessment.ranked['pass'].size} of {considered} reducers pass."


def _ratio_and_reason(candidate: Candidate) -> str:
    if not candidate.ratios:
        return candidate.reason
    if candidate.ratio:
        ratio = f"ratio is {figure(candidate.ratio, 6)}"
    else:
        ratio = f"ratios run from {figure(min(candidate.ratios), 6)} to {figure(max(candidate.ratios), 6)}"
    return f"Its {ratio}, and {candidate.reason[0].lower()}{candidate.reason[1:]}"


def _closest(assessment: Assessment, candidate: Candidate, reducer: int) -> Closest:
    changes = (
        write_remedy(assessment.case, reducer, assessment.outcomes[check.name], check)
        for check in candidate.checks
        if check.status != "pass"
    )
    return Closest(candidate.model, tuple(dict.fromkeys(changes)))
