"""The words of each check: its title, its formula with the numbers put in, its note and its remedy."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from rvselect.mechanics.notation import figure, percent
from rvselect.mechanics.records import FULL, Check, Status
from rvselect.mechanics.selection.answer import Skipped
from rvselect.mechanics.selection.assessment import Assessment
from rvselect.mechanics.selection.checks.precision import RIGIDITY
from rvselect.mechanics.selection.checks.rule import Case, Outcome
from rvselect.mechanics.selection.formulas import LOST_MOTION_SHARE, RAD_PER_ARCMIN, TWIST_CURVE
from rvselect.mechanics.selection.ratings import Index, Row
from rvselect.wording.selection.motor_checks import MOTOR_WORDS
from rvselect.wording.selection.reading import Need, Reading, Words, compared, finite, rating_names, term

STOP = Need("emergency stop", "emergency_stop")
BEARING_LOAD = Need("main bearing", "external_load")
OF_BEARING_LOADS = frozenset(
    {"tilt", "moment", "emergency_moment", "thrust", "radial", "bearing_life", "bearing_static"}
)


def write_checks(case: Case, outcome: Outcome, reducers: Index) -> list[Check | None]:
    """Writes one check for each of the reducers, or None where it does not apply. An answer spends most time here."""
    applies = [True] * reducers.size if outcome.applies is None else outcome.applies[reducers].tolist()
    if not any(applies):
        return [None] * reducers.size
    words = WORDS[outcome.name]
    passing = case.passing_share(outcome)
    figures = (finite(outcome.value, reducers), finite(outcome.limit, reducers), outcome.utilisation[reducers].tolist())
    checks: list[Check | None] = []
    for reducer, applied, value, limit, used in zip(reducers.tolist(), applies, *figures, strict=True):
        if not applied:
            checks.append(None)
            continue
        reading = Reading(case, outcome, reducer, value, limit)
        note = words.note(reading) if words.note else ""
        status: Status = "pass"
        if math.isnan(used):
            status = "unknown"
            note = _why_unknown(reading) or note
        elif used / passing > FULL:
            status = "fail"
            if used <= FULL:
                note = f"The margin asked for allows {percent(passing)} of the limit. {note}".rstrip()
        shown = used if outcome.decides and used < math.inf else None
        formula = words.formula(reading)
        checks.append(Check(outcome.name, words.title, value, limit, words.unit, shown, status, formula, note))
    return checks


def write_remedy(case: Case, reducer: int, outcome: Outcome, check: Check) -> str:
    """Writes what would have to change for a check that does not pass."""
    if check.status == "fail" or check.name == "centre_gear":
        return WORDS[check.name].remedy(Reading(case, outcome, reducer, check.value, check.limit))
    if check.name in OF_BEARING_LOADS and not case.request.bearing_loads_known:
        return "Give the loads on its main bearing as the external load."
    return f"Settle the {check.title.lower()} with the maker. {check.note}"


def skipped_checks(assessment: Assessment) -> tuple[Skipped, ...]:
    """Lists the checks that did not run for want of input, by the input that each lacks first."""
    by_need: dict[Need, list[str]] = {}
    for name, words in WORDS.items():
        outcome = assessment.outcomes.get(name)
        if outcome is None or not outcome.decides:
            for need in words.needs:
                if not _is_given(assessment, need):
                    by_need.setdefault(need, []).append(name)
                    break
    return tuple(Skipped(need.title, tuple(names), need.field) for need, names in by_need.items())


def _is_given(assessment: Assessment, need: Need) -> bool:
    """Tells whether a request has a field. A mechanism or a cycle can give the bearing its load too."""
    if need is BEARING_LOAD:
        return "moment" in assessment.outcomes
    return reduce(getattr, need.field.split("."), assessment.case.request) is not None


def _why_unknown(reading: Reading) -> str:
    """Writes which rating or load a check lacks, or nothing if its own note says why it is unknown."""
    case = reading.case
    outcome = reading.outcome
    if missing := _missing(case.catalog.rows[reading.reducer], outcome.ratings_of(reading.reducer)):
        return f"The catalog gives no {missing}."
    if case.match and not case.match.drives.fitting.is_typed:
        motor = case.match.motor_of(reading.reducer)
        if missing := _missing(motor, outcome.motor_ratings):
            return f"The catalog gives no {missing} for the motor {motor['model']}."
    if outcome.name in OF_BEARING_LOADS and not case.request.bearing_loads_known:
        return "The loads on the bearing are not known."
    return ""


def _missing(row: Row, ratings: Sequence[str]) -> str:
    return rating_names(rating for rating in ratings if row.get(rating) in (None, "", [], ()))


def within(title: str, symbol: str, unit: str, *needs: Need, note: Callable[[Reading], str] | None = None) -> Words:
    """Returns the words of a check that keeps one figure within one rating."""

    def remedy(reading: Reading) -> str:
        allowed = reading.limit and reading.limit * reading.passing_share
        return f"Lower the {title.lower()} from {term(reading.value)} to {term(allowed)} {unit}."

    return Words(title, unit, lambda reading: f"{symbol} = {reading.against(unit)}", remedy, note, needs=needs)


def _play(title: str, field: str) -> Words:
    """Returns the words of a check of a rated play against the user's limit."""
    name = title.lower()
    return Words(
        title=title,
        unit="arcmin",
        formula=lambda reading: f"rated {name} = {reading.against('′')}",
        remedy=lambda reading: f"Accept a {name} of {figure(reading.value)}′.",
        needs=(Need(name, field),),
    )


def _life(reading: Reading) -> str:
    case = reading.case
    power = case.catalog.family(reading.reducer).exponent_text
    speeds = f"{reading.rating('rated_speed_rpm')}/{figure(case.duty.mean_speed_rpm, 5)}"
    torques = f"{reading.rating('rated_torque_nm')}/{figure(case.mean_torque_nm.item(reading.reducer), 5)}"
    return (
        f"Lh = L0·(N0/Nm)·(T0/Tm)^{power} = {reading.rating('rated_life_h')}·({speeds})·({torques})^{power}"
        f" = {reading.hours('torque')}"
    )


def _life_note(reading: Reading) -> str:
    if not reading.case.duty.peak_torque_nm:
        return "The duty has no torque."
    if part := reading.case.catalog.family(reading.reducer).life_part:
        return f"L10 life of the {part} in elapsed hours. The output bearing has a life of its own."
    return "L10 life in elapsed hours: one unit in ten fails sooner."


def _acceptable_hours(reading: Reading) -> str:
    """Writes the longest required life that would pass, with the margin."""
    return f"{figure(reading.value and reading.value * reading.passing_share)} h"


def _life_remedy(reading: Reading) -> str:
    case = reading.case
    speed = case.duty.mean_speed_rpm
    torque = case.mean_torque_nm.item(reading.reducer)
    lower = torque / reading.excess ** (1 / case.catalog.family(reading.reducer).life_exponent)
    return (
        f"Lower the mean torque from {figure(torque)} to {figure(lower)} N·m, or the mean speed from {figure(speed)} "
        f"to {figure(speed / reading.excess)} rpm, or accept {_acceptable_hours(reading)}."
    )


def _stops(reading: Reading) -> str:
    stop = reading.case.request.emergency_stop
    assert stop is not None
    rule = reading.case.catalog.family(reading.reducer).stops
    ratings = {rating: reading.rating(rating) for rating in rule.ratings}
    steps = rule.formula.format(
        T=figure(stop.torque_nm), N=figure(stop.speed_rpm), t=figure(stop.duration_s), **ratings
    )
    return f"Cem = {steps} = {compared(reading.limit, reading.value, '', True)}"


def _stops_note(reading: Reading) -> str:
    stop = reading.case.request.emergency_stop
    return "No count is given, so the unit must survive one stop." if stop and stop.count is None else ""


def _stops_remedy(reading: Reading) -> str:
    most = math.floor((reading.limit or 0) * reading.passing_share)
    return f"Allow at most {term(most)} emergency stops, or make them slower or shorter."


def _stop_moment_note(reading: Reading) -> str:
    if reading["stands_in"]:
        return "The catalog gives no momentary moment, so the allowable moment is the limit."
    return ""


def _moments(reading: Reading, arm: str) -> tuple[str, str]:
    """Writes the sum of the moments in N·mm, in symbols and in numbers."""
    load = reading.outcome.terms["load"]
    symbols = f"W1·{arm} + W2·l3"
    if not reading.case.request.bearing_loads_known and reading.value is None:
        return symbols, "?"
    lever = term(getattr(load, arm).item(reading.reducer), 5)
    numbers = f"{figure(load.radial)}·{lever} + {figure(load.axial)}·{figure(load.l3)}"
    if load.extra_moment:
        return f"{symbols} + 1000·M", f"{numbers} + 1000·{figure(load.extra_moment)}"
    return symbols, numbers


def _tilt(reading: Reading) -> str:
    symbols, numbers = _moments(reading, "l1")
    rigidity = reading.rating("moment_rigidity_nm_per_arcmin")
    result = reading.against("′") if reading.outcome.decides else f"{figure(reading.value)}′"
    return f"θ = ({symbols})/(1000·Mt) = ({numbers})/(1000·{rigidity}) = {result}"


def _moment(reading: Reading) -> str:
    symbols, numbers = _moments(reading, "l2")
    return f"Mc = ({symbols})/1000 = ({numbers})/1000 = {reading.against('N·m')}"


def _moment_note(reading: Reading) -> str:
    if reading["doubtful"]:
        return "Moment and thrust are both high, and the catalog does not say whether they may act together."
    whole = reading.number("allowable_moment_nm")
    if reading.limit is not None and reading.limit < whole:
        return f"The thrust lowers the allowable moment from {figure(whole)} N·m."
    return ""


def _moment_remedy(reading: Reading) -> str:
    allowed = reading.limit and reading.limit * reading.passing_share
    return f"Lower the moment from {figure(reading.value)} to {figure(allowed)} N·m, by less force or offset."


def _radial_equivalent(reading: Reading) -> str:
    return f"{figure(reading['radial'])} + 2000·{term(reading['moment'])}/{reading.rating('bearing_pitch_diameter_mm')}"


def _bearing_life(reading: Reading) -> str:
    power = {3.0: "3", 10 / 3: "(10/3)"}.get(reading.number("bearing_kind"), "?")
    radial = _radial_equivalent(reading)
    axial = figure(reading["axial"])
    load = term(reading["load"])
    if reading["by_thrust"]:
        steps = f"0.67·(Fr + 2000·M/dp + Fa) = 0.67·({radial} + {axial})"
    else:
        steps = f"Fr + 2000·M/dp + 0.45·Fa = {radial} + 0.45·{axial}"
    return (
        f"Pc = {steps} = {load} N; L10 = 10⁶/(60·Nm)·(C/(fw·Pc))^{power} = "
        f"10⁶/(60·{figure(reading.case.duty.mean_speed_rpm, 5)})·({reading.rating('bearing_dynamic_rating_n')}/"
        f"({figure(reading.case.request.bearing_load_factor)}·{load}))^{power} = {reading.hours('load')}"
    )


def _bearing_life_remedy(reading: Reading) -> str:
    share = figure(100 * reading.excess ** (-1 / reading.number("bearing_kind")), 3)
    return f"Lower the bearing's loads to {share} % of what they are, or accept {_acceptable_hours(reading)}."


def _bearing_static(reading: Reading) -> str:
    load = f"{_radial_equivalent(reading)} + 0.44·{figure(reading['axial'])}"
    numbers = f"{reading.rating('bearing_static_rating_n')}/({load})"
    return f"fs = C0/(Fr + 2000·M/dp + 0.44·Fa) = {numbers} = {reading.against('', True)}"


def _windup(reading: Reading) -> str:
    torque = reading.case.duty.peak_torque_nm
    peak = figure(torque)
    knee = LOST_MOTION_SHARE * reading.number("rated_torque_nm")
    lost = reading.rating("lost_motion_arcmin")
    k1, t1, k2, t2, k3 = map(reading.rating, TWIST_CURVE)
    if torque <= reading.number("twist_torque_1_nm"):
        steps = f"T/K1 = {peak}/{k1}"
    elif torque <= reading.number("twist_torque_2_nm"):
        steps = f"T1/K1 + (T − T1)/K2 = {t1}/{k1} + ({peak} − {t1})/{k2}"
    elif torque > reading.number("twist_torque_1_nm"):
        steps = f"T1/K1 + (T2 − T1)/K2 + (T − T2)/K3 = {t1}/{k1} + ({t2} − {t1})/{k2} + ({peak} − {t2})/{k3}"
    elif torque <= knee:
        steps = f"T/TL·LM/2 = {peak}/{term(knee)}·{lost}/2"
    else:
        steps = f"LM/2 + (T − TL)/K = {lost}/2 + ({peak} − {term(knee)})/{k1}"
    return f"φ = {steps} = {reading.against('′')}"


def _resonance(reading: Reading) -> str:
    inertia = figure(reading.case.request.load_inertia_kgm2)
    numbers = f"{reading.rating(RIGIDITY)}·{figure(1 / RAD_PER_ARCMIN, 5)}/{inertia}"
    return f"f = √(K/J)/2π = √({numbers})/2π = {reading.against('Hz', True)}"


def _resonance_remedy(reading: Reading) -> str:
    inertia = reading.case.request.load_inertia_kgm2 or 0.0
    lower = figure(inertia / reading.excess**2)
    return f"Lower the load's inertia from {figure(inertia)} to {lower} kg·m², or accept {figure(reading.value)} Hz."


WORDS = {
    "life": Words("Life", "h", _life, _life_remedy, _life_note, at_least=True),
    "mean_torque": within("Mean torque", "Tm", "N·m"),
    "start_stop_torque": within("Start/stop torque", "max |T|", "N·m"),
    "peak_speed": within("Peak speed", "max |N|", "rpm"),
    "mean_speed": within("Mean speed", "Nm = Σt·N/Σt", "rpm"),
    "emergency_torque": within("Emergency torque", "Tem", "N·m", STOP),
    "emergency_moment": within(
        "Emergency moment",
        "Mem",
        "N·m",
        STOP,
        Need("moment in an emergency stop", "emergency_stop.moment_nm"),
        note=_stop_moment_note,
    ),
    "emergency_count": Words(
        title="Emergency stops",
        unit="stops",
        formula=_stops,
        remedy=_stops_remedy,
        note=_stops_note,
        needs=(STOP, Need("number of emergency stops", "emergency_stop.speed_rpm")),
    ),
    "moment": Words("Moment", "N·m", _moment, _moment_remedy, _moment_note, needs=(BEARING_LOAD,)),
    "thrust": within("Thrust", "W2", "N", BEARING_LOAD),
    "radial": within("Radial load", "W1", "N", BEARING_LOAD),
    "bearing_life": Words(
        title="Bearing life",
        unit="h",
        formula=_bearing_life,
        remedy=_bearing_life_remedy,
        note=lambda reading: "L10 life of the output bearing in elapsed hours, under the mean of each load.",
        at_least=True,
        needs=(BEARING_LOAD,),
    ),
    "bearing_static": Words(
        title="Bearing static safety",
        unit="",
        formula=_bearing_static,
        remedy=lambda reading: (
            f"Lower the bearing's peak loads, or accept a static safety of {figure(reading.value, 3)}."
        ),
        at_least=True,
        needs=(BEARING_LOAD,),
    ),
    "tilt": Words(
        title="Tilt",
        unit="arcmin",
        formula=_tilt,
        remedy=lambda reading: (
            f"Accept a tilt of {figure(reading.value)}′, or lower the external loads or their offsets."
        ),
        note=lambda reading: "" if reading.outcome.decides else "No limit is given, so the tilt is only reported.",
        needs=(Need("tilt", "max_tilt_arcmin"), BEARING_LOAD),
    ),
    "windup": Words(
        title="Windup",
        unit="arcmin",
        formula=_windup,
        remedy=lambda reading: f"Accept a windup of {figure(reading.value)}′, or lower the peak torque.",
        needs=(Need("windup", "max_windup_arcmin"),),
    ),
    "resonance": Words(
        title="Resonance",
        unit="Hz",
        formula=_resonance,
        remedy=_resonance_remedy,
        at_least=True,
        needs=(Need("resonance", "min_frequency_hz"),),
    ),
    "backlash": _play("Backlash", "max_backlash_arcmin"),
    "lost_motion": _play("Lost motion", "max_lost_motion_arcmin"),
    **MOTOR_WORDS,
}
