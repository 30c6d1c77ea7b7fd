"""A reducer's headroom as an answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding, Notice, Verdict
from rvselect.mechanics.selection.answer import Answer, Candidate
from rvselect.mechanics.selection.headroom import Limit
from rvselect.mechanics.selection.mechanism import Body
from rvselect.wording.findings import by_level
from rvselect.wording.selection.checks import WORDS
from rvselect.wording.selection.findings import notices

NO_LIMIT = Limit(None, None)


@dataclass(frozen=True)
class BodyHeadroom:
    """How heavy one body of a mechanism may be, with the others as they are. The masses are those of each copy."""

    number: int
    label: str
    count: int
    mass_kg: float
    max_mass_kg: float | None
    limited_by: str | None


@dataclass(frozen=True)
class Headroom:
    """Each figure holds alone, with the check that stops it. It is null if no value passes, or if it does not apply.

    `verdict` is the reducer's for the request as it is. A load factor under 1, or a time factor over 1, asks for less.
    For a mechanism, the payload is each copy of the body `payload_body`, and `bodies` has those with the most inertia.
    """

    model: str
    verdict: Verdict
    summary: str
    load_factor: float | None
    limited_by: str | None
    payload_kg: float | None
    max_payload_kg: float | None
    payload_limited_by: str | None
    min_time_factor: float | None
    time_limited_by: str | None
    findings: tuple[Notice, ...]
    warnings: tuple[str, ...]
    payload_body: int | None = None
    bodies: tuple[BodyHeadroom, ...] = ()
    motor_model: str | None = None


@dataclass(frozen=True)
class MassLimit:
    """A mass, and how far it may grow: `limit.factor` is in kg. A robot's payload has no `body` and no `number`."""

    mass_kg: float | None
    limit: Limit
    body: Body | None = None
    number: int | None = None


def write_headroom(
    answer: Answer, load: Limit, time: Limit | None, payload: MassLimit | None, masses: Sequence[MassLimit]
) -> Headroom:
    """Writes a headroom. `answer` is the selection of the one reducer, and the summary names the `masses`."""
    candidate = answer.candidates[0]
    motor = candidate.drive.motor_model if candidate.drive else None
    subject = f"{candidate.model} with the motor {motor}" if motor else candidate.model
    sentences = [_sentence(load, f"{subject} takes up to {figure(load.factor)} times the load", "load", subject)]
    # A check that no load cures need not be named again for each mass and for the time.
    incurable = load if load.factor is None else None
    sentences += [_mass_sentence(mass) for mass in masses if mass.limit != incurable]
    if time and time != incurable:
        found = f"The moves need at least {figure(time.factor)} times their time"
        sentences.append(_sentence(time, found, "move time"))

    time = time or NO_LIMIT
    payload = payload or MassLimit(None, NO_LIMIT)
    limits = [load, time, *(mass.limit for mass in masses)]
    findings = by_level([*answer.findings, *notices(_findings(candidate, limits))])
    return Headroom(
        model=candidate.model,
        verdict=candidate.verdict,
        summary=" ".join(sentences),
        load_factor=load.factor,
        limited_by=load.check,
        payload_kg=payload.mass_kg,
        max_payload_kg=payload.limit.factor,
        payload_limited_by=payload.limit.check,
        min_time_factor=time.factor,
        time_limited_by=time.check,
        findings=tuple(findings),
        warnings=tuple(notice.message for notice in findings),
        payload_body=payload.number,
        bodies=tuple(
            BodyHeadroom(mass.number, body_label(body), body.count, body.mass_kg, mass.limit.factor, mass.limit.check)
            for mass in masses
            if (body := mass.body) and mass.number
        ),
        motor_model=motor,
    )


def body_label(body: Body) -> str:
    """Names a body by the name that it was given, or else by its shape, size and place.

    >>> body_label(Body("block", 20, length_mm=100, width_mm=300, offset_mm=500))
    '100 × 300 mm block at 500 mm'
    """
    if body.name:
        return body.name
    shape = {
        "disc": f"{figure(body.diameter_mm)} mm {'ring' if body.inner_diameter_mm else 'disc'}",
        "block": f"{figure(body.length_mm)} × {figure(body.width_mm)} mm block",
        "point": "point mass",
    }[body.shape]
    return f"{shape} at {figure(body.offset_mm)} mm" if body.offset_mm else shape


def _mass_sentence(mass: MassLimit) -> str:
    body = mass.body
    name = "payload"
    if body:
        name = f"body “{body.name}”" if body.name else body_label(body)
    copies = f"{body.count} copies of " if body and body.count > 1 else ""
    each = " each" if copies else ""
    now = f"now {copies}{figure(mass.mass_kg)} kg"
    found = f"The {name}, {now}, may be up to {figure(mass.limit.factor)} kg{each}"
    return _sentence(mass.limit, found, f"mass of the {name}, {now},")


def _sentence(limit: Limit, found: str, varied: str, subject: str = "it") -> str:
    """Writes what was found and what limits it, or that no value of what was varied passes."""
    cause = WORDS[limit.check].title.lower() if limit.check else "the end of the search"
    if limit.factor is None:
        return f"No {varied} lets {subject} pass, because of the {cause.removeprefix('the ')}."
    return f"{found}, limited by {cause}."


def _findings(candidate: Candidate, limits: Sequence[Limit]) -> list[Finding]:
    """Returns where the headroom ends at an unknown check, and where it needs another ratio."""
    unknown = dict.fromkeys(limit.check for limit in limits if limit.unknown and limit.check)
    findings = [Finding("headroom_ends_unknown", "note", {"title": WORDS[check].title}) for check in unknown]
    others = sorted({limit.ratio for limit in limits if limit.ratio and limit.ratio != candidate.ratio})
    if others:
        findings.append(Finding("headroom_other_ratio", "caution", {"ratio": candidate.ratio, "others": others}))
    return findings
