"""The words for what is found in a robot, its motion and its axes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding, Notice
from rvselect.wording.findings import Sentence, Sentences, worded

MOST_NAMED = 12
NO_DUTY = "No reducer is recommended, because the log gives this axis no duty to select on."
NO_MASS = "No reducer is recommended, because the robot has no mass of its own beyond this axis."


def listed(names: Sequence[str]) -> str:
    """Returns names in quotes, as a sentence lists them.

    >>> listed(["a"]), listed(["a", "b", "c"])
    ("'a'", "'a', 'b' and 'c'")
    """
    shown = [f"'{name}'" for name in names[:MOST_NAMED]]
    if len(names) > MOST_NAMED:
        shown.append(f"{len(names) - MOST_NAMED} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def position_unit(slides: bool) -> str:
    """Returns the unit that follows a joint's position."""
    return " mm" if slides else "°"


def _position_limit(joint: str, slides: bool, move: int, at: float, lower: float, upper: float) -> str:
    unit = position_unit(slides)
    when = f"Move {move} takes '{joint}' to" if move else f"'{joint}' starts at"
    return f"{when} {figure(at)}{unit}, outside its range of {figure(lower)} to {figure(upper)}{unit}."


def _speed_limit(joint: str, slides: bool, move: int, speed: float, limit: float) -> str:
    unit = position_unit(slides)
    return f"Move {move} drives '{joint}' at {figure(speed)}{unit}/s, above its limit of {figure(limit)}{unit}/s."


def _smoothing_matters(windows_s: Sequence[float], peaks_nm: Sequence[float]) -> str:
    used, *others = dict.fromkeys(
        f"{figure(peak)} N·m over {figure(window, 3)} s" for window, peak in zip(windows_s, peaks_nm, strict=True)
    )
    return (
        f"The peak torque depends on the smoothing: {used}, but {' and '.join(others)}. "
        "Log speeds, or finer positions at a higher rate."
    )


def _generic_cycle(cause: str, joints: Sequence[str] = ()) -> Sentence:
    why, hint = {
        "no_speed": (
            f"the URDF gives no believable speed limit for {listed(joints)}",
            "Give `robot.envelope.speed_deg_s`.",
        ),
        "too_large": ("it has too many joints for one request", "Submit it as a job of the kind 'robot'."),
        "absurd_loads": ("its loads or times there are beyond any machine's", "Check the units of the URDF."),
    }[cause]
    return (
        f"The robot is not sized over its whole range, because {why}. This is a generic test cycle instead, in which "
        "each joint sweeps the middle of its range at a modest speed. The real loads may be much higher.",
        hint,
    )


def _linkage(joints: Sequence[str], loads_given: bool) -> Sentence:
    start = f"This axis also drives {listed(joints)}, whose torque is added."
    if loads_given:
        return f"{start} Its external load is taken as the linkage's load on the bearing, and adds to the arm's own."
    return (
        f"{start} A linkage's bearing loads cannot be told from the URDF, so the bearing checks are unknown.",
        "Give them as this axis's `external_load`.",
    )


_HOLDING_LOADS = {
    "start_stop_torque": "a torque of {value} N·m against its limit of {limit}",
    "moment": "a moment of {value} N·m against its limit of {limit}",
    "thrust": "a thrust of {value} N against its limit of {limit}",
    "radial": "a radial force of {value} N against its limit of {limit}",
    "bearing_static": "its bearing's static safety down to {value}, where {limit} is needed",
}


def _cannot_hold(
    joint: str,
    model: str,
    check: str,
    value: float,
    limit: float,
    pose: Sequence[tuple[str, float, bool]],
    instead: str | None,
) -> Sentence:
    load = _HOLDING_LOADS[check].format(value=figure(value, 3), limit=figure(limit, 3))
    places = ", ".join(f"{name} {round(place)}{position_unit(slides)}" for name, place, slides in pose[:MOST_NAMED])
    if len(pose) > MOST_NAMED:
        places += " and so on"
    remedy = f"{instead} is the first unit that would hold." if instead else "No other unit that was allowed would."
    return (
        f"{model} on '{joint}' cannot hold the robot still in every pose. At {places}, it has {load}. {remedy}",
        "Size the robot over its whole range, or narrow `robot.envelope.range_deg`.",
    )


def _against_efforts(joints: Sequence[str], peaks_nm: Sequence[float], limits_nm: Sequence[float]) -> str:
    rows = list(zip(joints, peaks_nm, limits_nm, strict=True))
    shown = [f"'{joint}' ({figure(peak, 3)} against {figure(limit, 3)} N·m)" for joint, peak, limit in rows[:4]]
    if len(rows) > len(shown):
        shown.append(f"{len(rows) - len(shown)} more")
    return ", ".join(shown)


def _masses_estimated(mass_kg: float, untested: bool) -> Sentence:
    trust = "On makers' six-axis arms, such an estimate gave the main axes 0.74 to 1.41 times their true loads."
    if untested:
        trust += " It is untested on a robot of fewer than five axes, as this one is."
    return (
        f"The links' masses are estimated from a total of {figure(mass_kg)} kg, so this is a first sizing. {trust}",
        "Give the links' real masses before ordering.",
    )


def _flange_assumed(
    moment_nm: float, change_nm: float, model: str, if_larger: str | None, if_smaller: str | None
) -> Sentence:
    effects = []
    if if_larger != model:
        effects.append(f"more would take {if_larger}" if if_larger else "with more, no unit would pass")
    if if_smaller and if_smaller != model:
        effects.append(f"with less, {if_smaller} would do")
    effect = "; ".join(effects) or f"{model} would stay"
    return (
        "The moment on the bearing matters here, and the reducer's flange is assumed at the joint's origin. "
        f"100 mm along the axis would change the moment of {figure(moment_nm, 3)} N·m by up to "
        f"{figure(change_nm, 3)}: {effect}.",
        "Give this axis's `flange_offset_mm`.",
    )


_WHOLE_RANGE: Sentences = {
    "cannot_hold_everywhere": _cannot_hold,
    "motor_cannot_hold_everywhere": lambda joint, check, needed_nm, limit_nm: (
        f"The {'brake' if check == 'motor_brake' else 'motor'} of '{joint}' is too weak to hold the robot still in "
        f"every pose. The worst pose needs {figure(needed_nm, 3)} N·m of it, against {figure(limit_nm, 3)}.",
        "Size the robot over its whole range, or narrow `robot.envelope.range_deg`.",
    ),
    "cannot_reach_speed": lambda joint, model, needed_rpm, top_rpm: (
        f"{model} on '{joint}' cannot reach the joint's speed limit. That takes {figure(needed_rpm, 3)} rpm, "
        f"and the drive allows {figure(top_rpm, 3)}."
    ),
    "tour": lambda moves, moving_share, slowed_by: (
        f"The life is from a tour of {moves} random moves with the payload, moving {figure(100 * moving_share, 3)} % "
        "of the time. It counts on a controller that slows down wherever the joints together would load an axis more "
        f"than one joint alone can. That made the moves {figure(round(100 * slowed_by, 1))} % longer."
    ),
    "tour_capped": lambda moves, most: (
        f"{moves} moves of the tour load an axis beyond its peak case even in {figure(most)} times their time. "
        "They are slowed no further, and the peak checks take their loads."
    ),
    "many_joints": lambda count: (
        f"With {count} moving joints, the search may miss an axis's worst pose, and a load over the whole range may be "
        "up to some 15 % low.",
        "Give a `min_margin`, or make the joints that do not matter fixed.",
    ),
    "moving_share_unused": "The life is from the given motion, so `robot.envelope.moving_share` has no effect.",
    "range_narrowed": lambda joint, lower_deg, upper_deg: (
        f"The counterbalance of '{joint}' does not cover the joint's range, so only the poses from "
        f"{figure(lower_deg)} to {figure(upper_deg)}° are searched.",
        "Extend its table.",
    ),
    "range_beyond_limits": lambda joint: f"The range given for '{joint}' goes beyond the URDF's limits, and is used.",
    "travel_assumed": lambda joint, lower_mm, upper_mm: (
        f"'{joint}' slides without limits, so its poses are searched from {figure(lower_mm)} to {figure(upper_mm)} mm."
    ),
    "speeds_in_radians": lambda fastest_deg_s: (
        f"No axis is given more than {figure(fastest_deg_s, 3)}°/s. If the speeds are in rad/s, the loads are too low."
    ),
    "base_fixed": "The base is taken as fixed, and the links as rigid. Collisions and the floor are not modelled.",
}

_ALLOWANCES: Sentences = {
    "diagram_basis": (
        "Each mass is the largest that passes the peak checks over the whole range. The payload's own inertia grows "
        "with its mass, and the tool stays on. The life is not part of it, and is shorter with more payload."
    ),
    "diagram_side": (
        "The tool is off the axis, so these masses hold only for a centre on the side of the given one. "
        "On the tool's side they are lower.",
        "Put the payload's centre on the axis to get the diagram for the tool's side.",
    ),
    "no_payload_allowed": "The units fail a peak check over the whole range even with no payload.",
    "no_safe_limits": "The units fail a check however slowly the robot moves, so no limits are safe.",
    "not_rated": lambda axes: (
        f"There is no unit for {listed(axes)}, so nothing here is checked against it.",
        "Fix one with that axis's `model`, or give its link a mass if it has none.",
    ),
    "checks_left_out": lambda axes: f"A check of {listed(axes)} is unknown, and these figures leave it out.",
}

_DOUBTS: Sentences = {
    "masses_estimated": _masses_estimated,
    "flange_assumed": _flange_assumed,
    "no_mass_beyond": lambda joints: (
        f"There is no mass beyond {listed(joints)}, tool and payload aside. Such an axis gets no unit, since the "
        "smallest would pass.",
        "Give its links their masses, or make the joint fixed.",
    ),
    "above_effort_limit": lambda **figures: (
        f"The peak torque is well above the URDF's effort limit at {_against_efforts(**figures)}. "
        "A mass or inertia may be wrong, a counterbalance missing, or the motion harder than the robot's own."
    ),
    "far_below_effort_limit": lambda **figures: (
        f"The peak torque is under a tenth of the URDF's effort limit at {_against_efforts(**figures)}. "
        "A load may not be modelled, such as a payload, a process force, or the body's weight on a leg."
    ),
    "inertia_too_large": lambda links, radius_m, size_m: (
        f"The inertia of {listed(links)} gives a radius of gyration of up to {figure(radius_m, 3)} m, on a robot of "
        f"{figure(size_m, 2)} m. It is probably not in kg·m², and is used as given."
    ),
    "link_outweighs_rest": lambda link, mass_kg, rest_kg: (
        f"'{link}' has {figure(mass_kg)} kg, and all the other moving links together {figure(rest_kg)} kg. "
        "Check its decimal point."
    ),
    "may_be_y_up": lambda joint: (
        f"The first axis, '{joint}', is level, and the robot extends along y. If it was exported with y up, gravity "
        "acts the wrong way and the loads are far too low.",
        "Give `robot.gravity` as 0, −1, 0 for that, or as 0, 0, −1 if it really is mounted so.",
    ),
}

_MOTION: Sentences = {
    "position_limit": _position_limit,
    "speed_limit": _speed_limit,
    "cycle_open": lambda joints: (
        f"The cycle does not end where it began, for {listed(joints)}. The way back is missing from the life and loads."
    ),
    "generic_cycle": _generic_cycle,
    "joints_at_zero": lambda joints: f"The motion does not name {listed(joints)}. Each stays at zero.",
    "angles_in_radians": lambda furthest_deg: (
        f"No axis goes beyond ±{figure(furthest_deg, 3)}°. If the angles are in radians, the loads are far too low."
    ),
    "smoothing_matters": _smoothing_matters,
    "logged_torque_higher": lambda logged_nm, model_nm: (
        f"The logged torque peaks at {figure(logged_nm)} N·m, and the model's at only {figure(model_nm)} N·m. The "
        "selection uses the model's. A missing mass or process force would make it too low; so would friction."
    ),
}

_AXES: Sentences = {
    "linkage": _linkage,
    "stage": lambda ratio: (
        f"A stage of ratio {figure(ratio)} lies between reducer and joint. It takes the joint's bearing loads off the "
        "reducer, so the joint needs a bearing of its own, which is not checked.",
        "Give the pull of the belt or gear as this axis's `external_load`.",
    ),
    "counterbalance": lambda balanced_nm, plain_nm: (
        f"The counterbalance takes the peak torque from {figure(plain_nm)} to {figure(balanced_nm)} N·m. "
        "Its own force on the bearing is left out."
    ),
    "counterbalance_adds": lambda balanced_nm, plain_nm: (
        f"The counterbalance raises the peak torque from {figure(plain_nm)} to {figure(balanced_nm)} N·m. "
        "Check its sign: a positive torque turns the joint towards greater angles."
    ),
    "two_stops": lambda given_nm, braking_nm: (
        f"The emergency torque is given as {figure(given_nm)} N·m, and braking gives {figure(braking_nm)} N·m. "
        "The larger is checked, with the larger moment, count and number of turns."
    ),
    "two_inertias": lambda given_kgm2, model_kgm2: (
        f"The load inertia is given as {figure(given_kgm2)} kg·m², and the robot's is {figure(model_kgm2)} kg·m². "
        "The larger counts for the resonance and the inertia ratio. The torques are the robot's."
    ),
    "no_inertia": (
        "Nothing has any inertia about this axis, so its resonance is not checked, and its torque may be too low.",
        "Give the `inertia_kgm2` of the tool or the payload.",
    ),
    "unit_fixed": lambda model, dropped: (
        f"This axis's unit is fixed as {model}, so the filters on {listed(dropped)} do not hold for it."
    ),
    "own_filters": lambda dropped: (
        f"This axis has filters of its own, so those on {listed(dropped)} do not hold for it."
    ),
    "carried_on_base": lambda what, link: f"The {what} is on '{link}', which does not move, so it loads no axis.",
    "point_load": lambda what: (
        f"The {what} is taken as a point at its link's origin, so the last axes may carry too little.",
        "Give its `centre_mm` and `inertia_kgm2`.",
    ),
    "centre_in_metres": lambda what, offset_mm: (
        f"The {what}'s centre is only {figure(offset_mm, 3)} mm from its link's origin. Give it in mm, not in m."
    ),
    "gravity_size": lambda size: f"Gravity gives only a direction. Its size is 9.80665 m/s², not {figure(size)}.",
    "payload_never_carried": "No move is marked as loaded, so the payload is never carried.",
    "no_payload": "No tool and no payload are given, so the robot carries only its own links.",
    "reducer_mass_unknown": lambda axes: (
        f"The mass of the reducer or its motor is unknown for {listed(axes)}, so the axes before it carry too little."
    ),
    "deflection_unknown": lambda axes: (
        f"The deflection at the tool leaves out {listed(axes)}, for want of a unit or of its rigidity."
    ),
}

SENTENCES: Sentences = {**_WHOLE_RANGE, **_ALLOWANCES, **_DOUBTS, **_MOTION, **_AXES}

_CASES = {
    "holding": "Holding still",
    "stop": "Emergency stop",
    "speed": "Top speed",
    "tour": "Wear on the tour",
    "motion": "The motion",
}


def notices(findings: Iterable[Finding]) -> list[Notice]:
    """Puts a robot's findings into words."""
    return worded(findings, SENTENCES)


def case_description(case: str, check: str, moving_joint: str | None) -> str:
    """Returns a few words for the case that decides an axis."""
    if case == "limit":
        return f"Limit on {check.replace('_', ' ')}"
    return f"{moving_joint} accelerating" if case == "peak" else _CASES[case]


@dataclass
class Tally:
    """The axes' names by their outcome."""

    passing: list[str] = field(default_factory=list)
    incomplete: dict[str, str] = field(default_factory=dict)
    """Each with the unit that passes all the checks that are known."""
    failing: list[str] = field(default_factory=list)
    without_duty: list[str] = field(default_factory=list)
    without_mass: list[str] = field(default_factory=list)
    mass_kg: float | None = None
    """Of the passing axes' units."""
    has_danger: bool = False

    @property
    def count(self) -> int:
        return sum(map(len, (self.passing, self.incomplete, self.failing, self.without_duty, self.without_mass)))


def summary(tally: Tally) -> str:
    """Returns the answer for several axes in a few sentences.

    >>> summary(Tally(passing=["a1"], failing=["a2"], mass_kg=61.5))
    "1 of 2 axes has a reducer, 61.5 kg in all. No reducer passes for 'a2'."
    """
    passing = len(tally.passing)
    if not passing:
        head = "No axis has a reducer"
    elif passing < tally.count:
        head = f"{passing} of {tally.count} axes {'has' if passing == 1 else 'have'} a reducer"
    else:
        head = f"All {passing} axes have a reducer" if passing > 1 else "The axis has a reducer"
    if tally.mass_kg is not None:
        head += f", {figure(tally.mass_kg)} kg in all"
    if tally.has_danger and passing:
        head += ", but read the dangers first"
    sentences = [f"{head}."]
    if tally.incomplete:
        named = [f"'{name}' ({model})" if model else f"'{name}'" for name, model in tally.incomplete.items()]
        sentences.append(f"The result is incomplete for {', '.join(named[:MOST_NAMED])}: a check is unknown.")
    if tally.failing:
        sentences.append(f"No reducer passes for {listed(tally.failing)}.")
    if tally.without_duty:
        sentences.append(f"There is no duty to select on for {listed(tally.without_duty)}.")
    if tally.without_mass:
        sentences.append(f"There is no mass beyond {listed(tally.without_mass)}.")
    return " ".join(sentences)
