"""The public functions whose results hold words. This is the one module here that imports `rvselect.wording`."""

from dataclasses import dataclass, fields

from rvselect.mechanics.design.conditions import Conditions
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.matching import Target, ToothSets, find_matches
from rvselect.mechanics.design.strength import Evaluation, evaluate
from rvselect.wording.design import checks, findings, searches
from rvselect.wording.findings import Notice, by_level, worded


@dataclass(frozen=True, slots=True)
class StrengthProof(Evaluation):
    """An `Evaluation` in words: its checks have their formulas, and its findings their messages.

    `warnings` are those messages alone. They never change the verdict.
    """

    findings: tuple[Notice, ...]  # type: ignore[assignment]
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class MatchingStage:
    """A condition of tooth matching, and how many candidates are left once it is applied."""

    condition: str
    rule: str
    left: int


@dataclass(frozen=True, slots=True)
class Matching:
    """The tooth sets that match a target, nearest ratio first.

    With none, `blocked_by` names the condition that removed the last candidates, and `message` explains it.
    """

    sets: ToothSets
    stages: tuple[MatchingStage, ...]
    blocked_by: str | None
    message: str


def assess(geometry: Geometry, conditions: Conditions) -> StrengthProof:
    """Runs every strength check on a geometry, and finds the least widths of its gears and discs.

    >>> rv = Geometry(z1=12, z2=36, z5=40, module_mm=1.5, profile_shift=0.3, gear_width_mm=12,
    ...               pin_circle_radius_mm=64, pin_radius_mm=3, eccentricity_mm=1.3, disc_width_mm=8.8)
    >>> proof = assess(rv, Conditions(output_torque_nm=412, output_speed_rpm=15))
    >>> [check.name for check in proof.checks if check.status == "fail"], round(proof.crank_bearing.life_h)
    (['cycloid_contact', 'cycloid_peak_contact'], 3201)
    """
    design = evaluate(geometry, conditions)
    plain = {field.name: getattr(design, field.name) for field in fields(design)}
    notices = tuple(by_level(worded(design.findings, findings.SENTENCES)))
    plain["checks"] = checks.explained(design, conditions)
    plain["findings"] = notices
    return StrengthProof(**plain, warnings=tuple(notice.message for notice in notices))


def match_teeth(target: Target) -> Matching:
    """Finds the tooth sets for a target, by applying its conditions to every set within the bounds.

    >>> len(match_teeth(Target(power_kw=2.26, output_speed_rpm=15, ratio=111, modules_mm=[1.25])).sets)
    1155
    """
    matches = find_matches(target)
    rules = searches.rules(target)
    stages = tuple(MatchingStage(name, rules[name], left) for name, left in matches.left.items())
    return Matching(matches.sets, stages, matches.blocked_by, searches.why_no_match(matches, target))
