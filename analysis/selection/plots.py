"""The pictures of a selection."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from analysis.reports.document import BLUE, INK, MUTED, ORANGE, RED, Plot
from analysis.selection.records import AnswerData, CandidateData, CatalogRow, CurveData, DutyData, Ratings
from rvselect.mechanics.notation import LONGEST_LIFE_H, lifetime
from rvselect.mechanics.notation import figure as shown
from rvselect.mechanics.selection import life_hours
from rvselect.mechanics.selection.checks.bearing import CORNER_MOMENT, CORNER_THRUST
from rvselect.mechanics.selection.families import FAMILIES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LINE_STYLES = ("-", "--", "-.", ":")
Corner = tuple[float, float]
"""A moment and a thrust."""


def duty_plot(curve: CurveData, duty: DutyData) -> Plot:
    """Returns speed and torque over one cycle, each with its mean."""

    def draw(figure: "Figure") -> None:
        speed, torque = figure.subplots(2, 1, sharex=True)
        panels = (
            (speed, curve["speed_rpm"], duty["mean_speed_rpm"], "Speed", BLUE, "Nm", "rpm"),
            (torque, curve["torque_nm"], duty["mean_torque_nm"], "Torque", ORANGE, "Tm", "N·m"),
        )
        for axes, values, mean, label, colour, symbol, unit in panels:
            axes.plot(curve["time_s"], values, color=colour, linewidth=1.2)
            axes.fill_between(curve["time_s"], values, color=colour, alpha=0.08, linewidth=0)
            axes.axhline(mean, color=MUTED, linestyle="--", linewidth=0.9, label=f"{symbol} {shown(mean)} {unit}")
            axes.set_ylabel(f"{label} ({unit})")
            axes.margins(x=0.01, y=0.12)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        torque.set_xlabel("Time (s)")

    return Plot("Speed and torque at the output over one cycle", draw, height=3.1, key="duty")


def life_plot(answer: AnswerData, candidates: Sequence[CandidateData], ratings: Ratings) -> Plot | None:
    """Returns life against torque for up to four candidates, each with its working point. None if none has a life."""
    rated = [candidate for candidate in candidates if candidate["life_h"]][: len(LINE_STYLES)]
    if not rated:
        return None
    speed = answer["duty"]["mean_speed_rpm"]
    required = answer["required_life_h"]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        mean_torques = [candidate["mean_torque_nm"] for candidate in rated]
        torques = np.geomspace(min(mean_torques) / 2, max(mean_torques) * 2.5, 40)
        for candidate, style in zip(rated, LINE_STYLES, strict=False):
            row = ratings[candidate["model"]]
            exponent = FAMILIES[row["family"]].life_exponent
            hours = life_hours(
                torques, speed, row["rated_torque_nm"], row["rated_speed_rpm"], row["rated_life_h"], exponent
            )
            label = f"{candidate['model']}: {lifetime(candidate['life_h'])}"
            (line,) = axes.loglog(torques, np.clip(hours, 1e-30, 1e30), linestyle=style, label=label)
            torque = candidate["mean_torque_nm"]
            axes.plot(torque, min(candidate["life_h"] or 0, 1e30), "o", color=line.get_color())
            bearing_life = candidate.get("bearing_life_h")
            if bearing_life and bearing_life <= LONGEST_LIFE_H:
                label = f"its output bearing: {lifetime(bearing_life)}"
                axes.plot(torque, bearing_life, "x", color=line.get_color(), label=label)
        axes.axhline(required, color=INK, linewidth=0.9, label=f"Required: {shown(required)} h")
        axes.set(xlabel="Mean torque (N·m)", ylabel="L10 life (h)")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    caption = f"The gear's life against torque at the mean speed of {shown(speed)} rpm. The dots mark this duty"
    return Plot(caption, draw, height=2.9, key="life")


def moment_plot(candidate: CandidateData, row: CatalogRow) -> Plot | None:
    """Returns the load point on a reducer's moment-thrust diagram. None without an external load, or the ratings."""
    values = {check["name"]: check["value"] for check in candidate["checks"]}
    moment = values.get("moment")
    thrust = values.get("thrust") or 0
    most_moment = row["allowable_moment_nm"]
    most_thrust = row["allowable_thrust_n"]
    if moment is None or most_moment is None or most_thrust is None:
        return None
    allowed, unknown = _regions(row, bearing_checked=values.get("bearing_static") is not None)

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.fill(*zip(*allowed, strict=True), facecolor=BLUE + "22", edgecolor=BLUE, label="Allowed")
        if unknown:
            axes.fill(*zip(*unknown, strict=True), fill=False, hatch="///", color=MUTED, linewidth=0.6, label="Unknown")
        axes.plot(moment, thrust, "D", color=RED, clip_on=False, label=f"{shown(moment)} N·m, {shown(thrust)} N")
        axes.set(xlim=(0, 1.1 * max(most_moment, moment)), ylim=(0, 1.1 * max(most_thrust, thrust)))
        axes.set(xlabel="Moment (N·m)", ylabel="Thrust (N)")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    return Plot(f"The load point on the moment-thrust diagram of {candidate['model']}", draw, height=2.9, key="moment")


def _regions(row: CatalogRow, bearing_checked: bool) -> tuple[list[Corner], list[Corner]]:
    """Returns the corners of the allowed region, and of the one that the catalog leaves open."""
    most_moment = row["allowable_moment_nm"]
    most_thrust = row["allowable_thrust_n"]
    knee_thrust = row["thrust_at_max_moment_n"]
    knee_moment = row["moment_at_max_thrust_nm"]
    origin = (0, 0)
    moment_alone = (most_moment, 0)
    thrust_alone = (0, most_thrust)
    both = (most_moment, most_thrust)
    if knee_thrust is not None and knee_moment is not None:
        return [origin, moment_alone, (most_moment, knee_thrust), (knee_moment, most_thrust), thrust_alone], []
    if FAMILIES[row["family"]].loads_hold_alone:
        if bearing_checked:
            return [origin, moment_alone, both, thrust_alone], []
        return [origin, moment_alone, thrust_alone], [moment_alone, both, thrust_alone]
    if knee_thrust is None:
        knee_thrust = CORNER_THRUST * most_thrust
    if knee_moment is None:
        knee_moment = CORNER_MOMENT * most_moment
    step = [(most_moment, knee_thrust), (knee_moment, knee_thrust), (knee_moment, most_thrust)]
    return [origin, moment_alone, *step, thrust_alone], [*step, both]
