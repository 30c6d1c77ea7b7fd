"""The words for what is found while a log of positions becomes a robot's motion."""

from collections.abc import Sequence

from rvselect.mechanics.notation import figure
from rvselect.wording.findings import Sentence, Sentences
from rvselect.wording.robot import listed


def _smoothed(window_s: float, step_s: float, logged: Sequence[str], derived: Sequence[str]) -> Sentence:
    if not derived:
        origin = "Speeds are as logged, and accelerations are their slope"
    elif logged:
        origin = f"Speeds and accelerations come from the positions (the speeds of {listed(logged)} are as logged)"
    else:
        origin = "Speeds and accelerations come from the positions"
    return (
        f"{origin}, by a parabola fitted over {figure(window_s, 3)} s (Savitzky-Golay) at steps of "
        f"{figure(1000 * step_s, 3)} ms. A shorter pulse of acceleration is flattened.",
        "Set the window with `robot.smoothing_s`.",
    )


SENTENCES: Sentences = {
    "smoothed": _smoothed,
    "log_against_horizon": lambda joint, before: (
        f"'{joint}' is logged against the horizon, so the turn of {listed(before)} was taken out of its angle."
    ),
    "log_other_clock": lambda joints: (
        f"The samples of {listed(joints)} share no time with those of the other joints, as if from another clock. "
        "They were left out, so the loads of that motion are missing."
    ),
    "log_range": lambda joints: (
        f"The log takes {listed(joints)} outside the URDF's range. Check the unit, the zero and the direction.",
        "If the controller logs an angle against the horizon, name that joint in `trace.against_horizon`.",
    ),
    "log_rail_unit": lambda joint, travel_mm: (
        f"The log gives no length unit for '{joint}', which slides. It is read in SI units, as a travel of "
        f"{figure(travel_mm)} mm.",
        "If that is wrong, put mm or m into its column's heading.",
    ),
    "log_speed_ignored": lambda joints: (
        f"The logged speed of {listed(joints)} contradicts the position, so the position's slope is used instead."
    ),
    "log_coarse": lambda step_s: (
        f"The log has only {figure(1 / step_s, 3)} samples a second, which flattens ramps: the peaks may be too low.",
        "Log at 50 Hz or more.",
    ),
    "log_partial": lambda share, joint: (
        f"Only {figure(100 * share, 2)} % of the log has every joint, and the rest is left out with its loads. "
        f"'{joint}' is recorded for the shortest time.",
        "Record all joints throughout, or leave out one that does not matter.",
    ),
    "log_gap": lambda gap_s, time_s: (
        f"The log has no samples for {figure(gap_s, 3)} s after {figure(time_s)} s, while the robot moves. "
        "A straight line fills the gap, so the loads there are not the robot's.",
        "Choose a part with `trace.start_s` and `trace.end_s`.",
    ),
    "log_payload": "A log does not say when the payload is held, so it is carried throughout.",
}
