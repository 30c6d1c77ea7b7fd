"""The sentence of each finding of a selection."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rvselect.mechanics.notation import figure, percent
from rvselect.mechanics.records import Finding, Notice
from rvselect.wording.findings import Sentences, worded
from rvselect.wording.selection.checks import WORDS
from rvselect.wording.selection.motor_checks import ASSUMED_CURVE, centre_gears
from rvselect.wording.selection.reading import rating_names


def _small_swing(least_deg: float, swing_deg: float | None = None, share: float | None = None) -> str:
    if share is None:
        statement = f"The swing is only {figure(swing_deg, 3)}°."
    else:
        statement = f"Small swings make up {percent(share)} of the travel."
    return f"{statement} Under {least_deg}°, poor lubrication shortens the life: ask the maker."


def _stop_torque_low(given_nm: float, needed_nm: float, static_nm: float) -> str:
    if static_nm == needed_nm:
        cause = "Holding the load against gravity alone"
    elif static_nm > 0.001 * needed_nm:
        cause = f"Stopping the load's inertia from that speed in that time, against {figure(static_nm)} N·m of gravity,"
    else:
        cause = "Stopping the load's inertia from that speed in that time"
    return (
        f"{cause} takes {figure(needed_nm)} N·m, more than the emergency stop's {figure(given_nm)} N·m. "
        "The checks use the torque that was given."
    )


def _centre_gear_missing(model: str, span: tuple[float, float] | None) -> tuple[str, str]:
    outcome = f"{centre_gears(span)} would work" if span else "No centre gear ratio from 1 to 6 would work"
    return (
        f"The ratio of {model} leaves out the centre gear stage. {outcome} with this motor.",
        "Give that stage as `motor.input_stage_ratio`.",
    )


def _half_filled_entries(models: Sequence[str], count: int) -> str:
    others = f" and {count - len(models)} more" if count > len(models) else ""
    return f"The catalog gives too few ratings to judge {', '.join(models)}{others}."


SENTENCES: Sentences = {
    # The duty and the request
    "no_motion": lambda torque_nm: (
        f"It never moves, so it has no life figure and gets no reducer. It holds up to {figure(torque_nm)} N·m."
    ),
    "no_torque": (
        "The duty has no torque at all, so it cannot size a reducer.",
        "Check the torque's column or values.",
    ),
    "no_torque_in_motion": "The cycle has no torque while it moves, so fatigue sets no limit to the life.",
    "small_swing": _small_swing,
    "bearing_loads_unknown": (
        "The loads on the main bearing are not known, so its checks cannot pass.",
        "Give them as this axis's `external_load`.",
    ),
    "tilt_unchecked": "Tilt is not checked, because the request has a tilt limit but no external load.",
    "bearing_factors_unused": (
        "The bearing load factor and the least static safety have no effect, because the request has no external load."
    ),
    "radial_offset_missing": (
        "The radial force has no distance, so it is taken as zero. A longer arm raises moment and tilt."
    ),
    "stop_torque_low": _stop_torque_low,
    "stop_loads_unchecked": (
        "What the unbalanced load puts on the main bearing in an emergency stop is not checked.",
        "Give the stop's speed and time, or its moment.",
    ),
    "size_unknown": lambda rating, reducers: (
        f"Units left out because the catalog gives no {rating_names([rating])} for them: {reducers}."
    ),
    "ratio_not_offered": lambda ratio, nearest: (
        f"No reducer that meets the other filters is made in the ratio {figure(ratio, 6)}. "
        f"The nearest on offer: {' and '.join(figure(other, 6) for other in nearest)}."
    ),
    "half_filled_entries": _half_filled_entries,
    # A mechanism
    "triangular_move": lambda asked_rpm, peak_rpm: (
        f"The move is too short to reach {figure(asked_rpm)} rpm. It is taken as triangular, "
        f"with a peak of {figure(peak_rpm)} rpm."
    ),
    "no_friction": ("No friction is included.", "Give the bearing diameter or a friction torque."),
    "friction_coefficient_unused": (
        "The friction coefficient has no effect with no bearing diameter.",
        "Give the diameter.",
    ),
    "no_weight": (
        "A plain inertia has no weight, so the axis and the bearing diameter have no effect and the bearing carries "
        "nothing.",
        "Give bodies, or a friction torque and an external load.",
    ),
    "start_angle_unused": "The start angle has no effect, because gravity puts no torque on this axis.",
    "weight_at_flange": (
        "The weight is taken to act at the output flange.",
        "Give each body's distance from the flange.",
    ),
    "all_stations": lambda stations, many_turns: (
        f"The unbalanced {'load makes many turns' if many_turns else 'table starts each move at another angle'}, "
        f"so the cycle is {stations} moves from stations all round the axis."
    ),
    "first_move_only": (
        "The unbalanced load does not return, so each move starts at another angle. Only the first is rated."
    ),
    # A reducer
    "thin_margin": lambda model, check, margin: (
        f"{model} passes with only {figure(100 * margin, 2)} % left on its {WORDS[check].title.lower()} check.",
        "Give `min_margin` to ask for more.",
    ),
    "low_resonance": lambda model, hertz, least_hz: (
        f"The load resonates on {model} at {figure(hertz, 3)} Hz. Under {least_hz} Hz an axis tends to ring, "
        "and is slow to settle.",
        "Give `min_frequency_hz` to ask for a stiffer unit.",
    ),
    "speed_limit_is_no_load": lambda model, speed_rpm, limit_rpm: (
        f"The mean speed is {figure(speed_rpm)} rpm, and the {figure(limit_rpm)} rpm limit of {model} holds with no "
        "load. Under load its housing must stay at or below 60 °C: ask the maker."
    ),
    "unconfirmed_ratings": lambda model, ratings: (
        f"The result for {model} rests on unconfirmed ratings: {rating_names(ratings)}. Check with the maker."
    ),
    "unconfirmed_size": lambda model, ratings: (
        f"{model} is filtered or ranked by unconfirmed figures: {rating_names(ratings)}."
    ),
    "bearing_covered_by_moment": lambda model: (
        f"The bearing load factor and the least static safety have no effect on {model}: "
        "its maker covers the main bearing by the allowable moment."
    ),
    "peak_speed_missing": lambda model, used: (
        f"The fastest segment gives only its mean speed, which uses {percent(used)} of the speed limit of {model}.",
        "Give its peak speed as `peak_speed_rpm`.",
    ),
    "long_fast_run": lambda model, speed_rpm, limit_rpm: (
        f"The duty averages {figure(speed_rpm)} rpm over ten minutes, above the mean speed limit of {model}, "
        f"{figure(limit_rpm)} rpm. That limit is thermal, so a later rest does not make up for it: ask the maker."
    ),
    "long_heavy_run": lambda model, torque_nm, limit_nm: (
        f"One duty of the mix has a mean torque of {figure(torque_nm)} N·m, above the limit of {model}, "
        f"{figure(limit_nm)} N·m. Only the whole mix's mean is checked: ask the maker if that duty runs for long."
    ),
    "stop_speed_high": lambda model, speed_rpm, limit_rpm: (
        f"The emergency stop begins at {figure(speed_rpm)} rpm, above the speed limit of {model}, "
        f"{figure(limit_rpm)} rpm. Only the duty's speeds are checked against that limit."
    ),
    "resonance_excited": lambda model, hertz, input_rpm, output_rpm: (
        f"{model} excites its resonance of {figure(hertz, 3)} Hz at {figure(input_rpm, 3)} rpm at the input, which is "
        f"{figure(output_rpm, 3)} rpm at the output, and the duty runs steadily within 10 % of that. "
        "Change the speed, the ratio or the size."
    ),
    "outside_filters": lambda model: f"{model} does not meet the request's filters.",
    "headroom_ends_unknown": lambda title: (
        f"The headroom ends where the {title.lower()} check becomes unknown, not where it fails. "
        "The maker may allow more."
    ),
    "headroom_other_ratio": lambda ratio, others: (
        f"Some of this headroom needs the ratio {' or '.join(figure(other, 6) for other in others)} "
        f"in place of {figure(ratio, 6)}.",
        "Give `filters.ratio` for the headroom at one ratio.",
    ),
    # A motor
    "motors_left_out": lambda rating, motors: (
        f"Motors left out because the catalog gives no {rating_names([rating])} for them: {motors}."
    ),
    "unconfirmed_motor_ratings": lambda motor, ratings: (
        f"The result rests on unconfirmed ratings of the motor {motor}: {rating_names(ratings)}. Check with the maker."
    ),
    "motor_curve_assumed": f"{ASSUMED_CURVE} Check it against the maker's curve for your supply voltage.",
    "motor_curve_unchecked": lambda model, torque_nm: (
        f"On {model} the motor needs {figure(torque_nm)} N·m above half of its top speed, which is more than its "
        "rated torque. Most motors cannot give their peak torque there, and that is not checked.",
        "Give `motor.rated_speed_rpm` or `motor.peak_curve`.",
    ),
    "high_inertia_ratio": lambda model, inertia_ratio, usual: (
        f"On {model} the load has {figure(inertia_ratio, 3)} times the motor's inertia. "
        f"Above {figure(usual)} times, a servo is hard to tune.",
        "Give `motor.max_inertia_ratio` to set a limit.",
    ),
    "inertia_ratio_unchecked": (
        "The inertia ratio has a limit but is not checked, because the load's inertia is not known.",
        "Give `load_inertia_kgm2`.",
    ),
    "brake_load_assumed": "The duty never shows the load at rest, so the brake is checked against its peak torque.",
    "curve_above_peak": lambda highest_nm, peak_nm: (
        f"The motor's curve reaches {figure(highest_nm)} N·m, far above its peak torque of {figure(peak_nm)} N·m, "
        "at which it is cut off. If it is in another unit, or of another motor, the motor is overrated."
    ),
    "brake_slips_on_the_way": lambda needed_nm, brake_nm: (
        f"The brake holds the load in its dwells only. If the power fails during a move, the load puts up to "
        f"{figure(needed_nm)} N·m on a brake of {figure(brake_nm)} N·m, and falls. Choose a stronger brake."
    ),
    "brake_mass_left_out": lambda motor: f"The catalog's mass of {motor} is without its brake.",
    "brake_inertia_unknown": lambda motor: (
        f"The catalog gives no inertia with a brake for {motor}, so its torque in a ramp is understated."
    ),
    "torque_limit_too_low": lambda model, limit_nm, needed_nm: (
        f"The duty needs {figure(needed_nm)} N·m of the motor, more than the limit of {figure(limit_nm)} N·m that "
        f"protects {model}. No one limit in the drive serves both."
    ),
    "acceleration_estimated": (
        "The motor's acceleration is estimated from the segments: one whose speed lies between its neighbours', "
        "or below its own peak speed, counts as a ramp, and any other as steady.",
        "A mechanism or a log gives the true figure.",
    ),
    "torque_unsigned": (
        "The speed changes sign and the torque never does, so one direction counts as braking. "
        "If the torque was given without its sign, the motor's torque is understated."
    ),
    "motor_never_drives": (
        "The torque opposes the speed throughout, so the motor counts as braking and never as driving. "
        "If one of the two signs is reversed, the motor's torque is understated."
    ),
    "input_stage_unused": "The input stage names its series but has no ratio, so it has no effect.",
    "motor_can_break_reducer": lambda model, shock_nm, momentary_nm, limit_nm: (
        f"In a collision the motor's peak torque puts {figure(shock_nm)} N·m on {model}, "
        f"over its momentary torque of {figure(momentary_nm)} N·m. Limit the motor to {figure(limit_nm)} N·m.",
        "If the drive will have that limit, turn on `motor.torque_limited`.",
    ),
    "torque_limit_needed": lambda model, shock_nm, momentary_nm, limit_nm: (
        f"This pass counts on a torque limit of {figure(limit_nm)} N·m in the drive. Without it, a collision puts "
        f"{figure(shock_nm)} N·m on {model}, over its momentary torque of {figure(momentary_nm)} N·m."
    ),
    "momentary_torque_unknown": lambda model: (
        f"The catalog gives no momentary torque for {model}, so no safe limit for the motor's torque is known."
    ),
    "efficiency_assumed": lambda model, assumed: (
        f"The catalog gives no efficiency for {model}, so {assumed} is assumed."
    ),
    "efficiency_above_catalog": lambda model, given, listed: (
        f"The given efficiency of {figure(given)} is used, which is better than the catalog's {figure(listed)} "
        f"for {model} at start-up."
    ),
    "input_inertia_assumed": lambda model: f"The catalog gives no input inertia for {model}, so zero is assumed.",
    "input_inertia_below_catalog": lambda model, given, listed: (
        f"The given input inertia of {figure(given)} kg·m² is used, which is less than the catalog's "
        f"{figure(listed)} kg·m² for {model}."
    ),
    "no_load_torque_unknown": lambda model: (
        f"The catalog gives no no-load torque for {model}, so under a light load the motor's torque is understated."
    ),
    "centre_gear_missing": _centre_gear_missing,
}


def notices(findings: Iterable[Finding]) -> list[Notice]:
    """Puts a selection's findings into words."""
    return worded(findings, SENTENCES)


def of_mix_part(name: str, notice: Notice) -> Notice:
    """Returns a notice that says which duty of a mix it is about."""
    return replace(notice, message=f"Duty {name}: {notice.message}")
