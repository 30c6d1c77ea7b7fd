"""Writes a robot's limits as the joint_limits.yaml that MoveIt and ros2_control read."""

import json
import math
import textwrap
from collections.abc import Mapping, Sequence

from rvselect.mechanics.notation import figure
from rvselect.mechanics.robot import Envelope, Robot

DIGITS = 4


def limits_yaml(
    robot: Robot,
    envelope: Envelope,
    torques_nm: Mapping[int, float],
    models: Mapping[str, str],
    payload_kg: float,
    time_factor: float,
    dangers: Sequence[str],
) -> str:
    """Returns the file's text. `torques_nm` are by joint number, and `models` by joint name."""
    if time_factor > 1:
        scaling = (
            "A planner does not slow down for torque, so the speeds that were asked for are divided by "
            f"{figure(time_factor, 4)} and the accelerations by its square."
        )
    else:
        scaling = "The speeds and accelerations needed no scaling."
    paragraphs = [
        f"Joint limits from rvselect, in rad or m, seconds and N·m, for a payload of up to {figure(payload_kg)} kg.",
        f"{scaling} No speed is above what its reducer allows. The reducers then pass with all joints moving at once, "
        "within the ranges below, and on the tour without slowing down.",
        *(f"DANGER: {danger}" for danger in dangers),
    ]
    lines = [line for paragraph in paragraphs for line in _comment(paragraph)]
    lines.append("joint_limits:")
    for number, joint in enumerate(robot.joints):
        lines.append(f"  {json.dumps(joint.name)}:")
        if joint.name in models:
            lines += [f"    {line}" for line in _comment(models[joint.name])]
        lower = float(envelope.lower[number])
        upper = float(envelope.upper[number])
        is_endless = not joint.slides and math.isinf(joint.upper - joint.lower) and upper - lower >= math.tau - 1e-9
        if max(lower, joint.lower) < min(upper, joint.upper):
            # A range that was typed may pass the joint's stops, and a planner must not.
            lower = max(lower, joint.lower)
            upper = min(upper, joint.upper)
        fields = {"has_position_limits": "false" if is_endless else "true"}
        if not is_endless:
            fields |= {"min_position": f"{lower:.6f}", "max_position": f"{upper:.6f}"}
        fields |= {"has_velocity_limits": "true", "max_velocity": _rounded_down(envelope.speed[number])}
        fields |= {"has_acceleration_limits": "true", "max_acceleration": _rounded_down(envelope.acceleration[number])}
        if number in torques_nm:
            fields |= {"has_effort_limits": "true", "max_effort": _rounded_down(torques_nm[number])}
        lines += [f"    {name}: {value}" for name, value in fields.items()]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    """Returns text as comment lines. A name from a user's file cannot end one."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 110)]


def _rounded_down(value: float) -> str:
    """Returns a limit with a decimal point, since ROS refuses a whole number where it expects a double.

    >>> _rounded_down(1600), _rounded_down(2.61899)
    ('1600.0', '2.618')
    """
    decimals = max(DIGITS - 1 - math.floor(math.log10(value)), 1)
    return f"{math.floor(value * 10**decimals + 1e-9) / 10**decimals:.{decimals}f}"
