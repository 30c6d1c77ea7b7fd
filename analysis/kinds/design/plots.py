"""The pictures in the design kinds' documents. Each draws on the figure that it is given last."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.kinds.design.records import (
    DesignResult,
    Named,
    Request,
)
from analysis.reports.document import BLUE, GREEN, INK, MUTED, ORANGE, RED
from rvselect.mechanics.design import Conditions, Geometry, outline
from rvselect.mechanics.design.cycloid_stage import pin_loads, stress_limits
from rvselect.mechanics.design.kinematics import Kinematics
from rvselect.mechanics.notation import figure as number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PALE_BLUE = "#dce9f5"
PALE_ORANGE = "#f7e6d2"
PALE_GREY = "#c3ccd5"


def scale_drawing(cut: outline.Disc, conditions: Conditions, figure: "Figure") -> None:
    """Draws both stages side by side, at one scale."""
    g = cut.geometry
    gears, disc = _side_by_side(figure, 0.03, bottom=0.1, top=0.94, sharex=True, sharey=True)
    sun, *planets = outline.gear_outlines(g)
    gears.set_title(f"Sun of {g.z1} and {g.cranks} planets of {g.z2} teeth")
    _shape(gears, sun, PALE_ORANGE, ORANGE)
    for planet in planets:
        _shape(gears, planet, PALE_BLUE, BLUE)
    _disc_in_ring(disc, cut, conditions)
    centres = np.append(outline.ring(g.cranks, g.a0), 0)
    reach = 1.04 * max(1.26 * g.pin_circle_radius_mm, np.abs(planets[0]).max())
    for axes in (gears, disc):
        for radius in (g.a0, g.pin_circle_radius_mm):
            _circles(axes, [0j], radius, facecolor="none", edgecolor=MUTED, linestyle="-.")
        axes.plot(centres.real, centres.imag, "+", color=INK, markeredgewidth=0.7)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="mm", aspect="equal")
        axes.grid(False)
        axes.locator_params(nbins=5)
    gears.set_ylabel("mm")


def _disc_in_ring(axes: "Axes", disc: outline.Disc, conditions: Conditions) -> None:
    """Draws a disc with its openings in its ring of pins, with an arrow for each pin's force."""
    g = disc.geometry
    pins = outline.pin_centres(disc.geometry)
    _shape(axes, disc.outline(g.pin_circle_radius_mm / 3000), PALE_BLUE, BLUE)
    _circles(axes, pins, g.pin_radius_mm, facecolor=PALE_ORANGE, edgecolor=ORANGE)
    if disc.hole_radius_mm > 0:
        _circles(axes, outline.crank_holes(g), disc.hole_radius_mm, facecolor="white", edgecolor=BLUE)
        if cut := disc.openings:
            _circles(axes, [g.eccentricity_mm + 0j], cut.bore_radius_mm, facecolor="white", edgecolor=BLUE)
            for points, _ in disc.slots(cut.window_radius_mm, g.eccentricity_mm):
                _shape(axes, points, "white", BLUE)
            for points, _ in disc.slots(cut.post_radius_mm, 0):
                _shape(axes, points, PALE_GREY, MUTED)
    pins = pins[: g.z5 // 2 + 1]
    force = pin_loads(g, conditions, np.abs(np.angle(pins)))[0]
    loaded = force > 1e-6 * force.max()
    pins = pins[loaded]
    force = force[loaded]
    axes.set_title(f"Disc of {g.z4} lobes in {g.z5} pins, {force.size} loaded")
    if force.size:
        # Every pin pushes towards the pitch point, which lies e·z5 from the axis.
        towards = np.exp(1j * np.angle(g.eccentricity_mm * g.z5 - pins))
        tips = pins + g.pin_radius_mm * towards
        arrows = 0.3 * g.pin_circle_radius_mm * force / force.max() * towards
        style: Any = {"pivot": "tip", "angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.005, "zorder": 3}
        axes.quiver(tips.real, tips.imag, arrows.real, arrows.imag, color=RED, **style)
        note = f"Largest {number(force.max(), 3)} N"
        axes.text(0.02, 0.99, note, color=RED, va="top", transform=axes.transAxes)


def power_flow(train: Kinematics, figure: "Figure") -> None:
    """Draws the flow of power as bands, each as wide as its share of the input."""
    figure.set_layout_engine(None)
    axes = figure.add_axes((0, 0, 1, 1))
    direct = train.direct_power_share
    efficiency = train.efficiency
    x = np.linspace(0, 1, 40)
    ease = (1 - np.cos(math.pi * x)) / 2

    def band(x: Any, low: float, high: float, rise: Any, colour: str) -> None:
        axes.fill_between(x, low + rise, high + rise, color=colour, linewidth=0)

    def member(name: str, share: float, speed_rpm: float) -> str:
        power = f"{100 * share:.1f} %" if train.power_kw is None else f"{number(share * train.power_kw, 3)} kW"
        return f"{name}\n{power}\n{number(speed_rpm)} rpm"

    band([0, 2], 0, 1, 0, PALE_GREY)
    band([2, 7], 0, 1 - direct, 0, PALE_BLUE)
    band(np.r_[2 + x, 6 + x], 1 - direct, 1, 0.2 * np.r_[ease, ease[::-1]], ORANGE)
    band([7, 9], 1 - efficiency, 1, 0, PALE_GREY)
    band(7 + x, 0, 1 - efficiency, -0.25 * ease, RED)
    labels = (
        (1, 0.5, member("Sun", 1, train.input_speed_rpm)),
        (4.5, 1.3, f"Direct, from the planets to the carrier: {100 * direct:.1f} %"),
        (4.5, (1 - direct) / 2, f"Through the cycloid discs: {100 * (1 - direct):.1f} %"),
        (8, 1 - efficiency / 2, member("Carrier", efficiency, train.output_speed_rpm)),
    )
    for left, height, text in labels:
        axes.text(left, height, text, ha="center", va="center")
    axes.text(8.1, (1 - efficiency) / 2 - 0.25, f"Losses {100 * (1 - efficiency):.1f} %", va="center")
    axes.set(xlim=(0, 9.3), ylim=(-0.35, 1.42))
    axes.set_axis_off()


def pin_force_and_stress(g: Geometry, conditions: Conditions, figure: "Figure") -> None:
    """Draws the pin force and the contact stress along the loaded half of a disc."""
    force, stress = _side_by_side(figure, 0.27, bottom=0.17, top=0.97)
    curve = np.linspace(0, math.pi, 721)
    pins = np.arange(g.z5 // 2 + 1) * math.tau / g.z5
    curves = pin_loads(g, conditions, curve)
    dots = pin_loads(g, conditions, np.minimum(pins, math.pi))
    for index, (axes, label) in enumerate(((force, "Pin force, N"), (stress, "Contact stress, MPa"))):
        axes.plot(np.degrees(curve), curves[index], color=BLUE)
        axes.plot(np.degrees(pins), dots[index], "o", color=BLUE, markersize=3)
        axes.set(xlabel="Angle φ from the line of centres, °", ylabel=label, xlim=(0, 180), xticks=range(0, 181, 30))
    limit = float(stress_limits(g.z5, conditions)[0])
    stress.axhline(limit, color=RED, linestyle="--", linewidth=1)
    stress.annotate(f"Limit {number(limit)} MPa", (178, limit), (0, 3), textcoords="offset points", ha="right")
    if np.isnan(curves[1]).all():
        stress.text(90, limit / 2, "None: the disc is undercut", ha="center")
    force.set_ylim(bottom=0)
    stress.set_ylim(0, 1.12 * np.nanmax([limit, *curves[1]]))


def matched_sets(sets: Sequence[Named], target: Request, figure: "Figure") -> None:
    """Draws each matched set's efficiency against its ratio."""
    axes = figure.subplots()
    ratio, efficiency, pins = np.unique([(row["ratio"], 100 * row["efficiency"], row["z5"]) for row in sets], axis=0).T
    dots = axes.scatter(ratio, efficiency, c=pins, s=9, cmap="viridis", linewidths=0, rasterized=True)
    axes.axvline(target["ratio"], color=INK, linestyle="--", linewidth=1)
    axes.set(xlabel="Ratio (the dashed line is the target)", ylabel="Efficiency, %")
    figure.colorbar(dots, label="Pins z5")


def pareto_front(result: DesignResult, figure: "Figure") -> None:
    """Draws each set's volume against the other two aims: bearing life and efficiency."""
    rows = [row for row in result["sets"] if row["volume_cm3"] is not None]
    volume, on_front = (np.array([row[name] for row in rows]) for name in ("volume_cm3", "pareto"))
    life_axes, efficiency_axes = _side_by_side(figure, 0.24, left=0.125, bottom=0.2, top=0.98, sharex=True)
    aims = (
        (life_axes, "crank_bearing_life_h", 1, "Crank bearing life, h"),
        (efficiency_axes, "efficiency", 100, "Efficiency, %"),
    )
    marked: tuple[tuple[Named | None, str, str, int, str], ...] = (
        (result["baseline"], "D", GREEN, 40, "Baseline"),
        (result["best"], "*", ORANGE, 190, "Least volume"),
    )
    for axes, name, scale, label in aims:
        values = scale * np.array([row[name] for row in rows])
        for which, colour, size, kind in ((~on_front, PALE_GREY, 4, "Other sets"), (on_front, BLUE, 9, "Pareto front")):
            axes.scatter(volume[which], values[which], size, colour, linewidths=0, label=kind, rasterized=True)
        for design, marker, colour, size, kind in marked:
            if design and design["volume_cm3"]:
                point = design["volume_cm3"], scale * design[name]
                axes.scatter(*point, size, colour, marker=marker, edgecolors="white", linewidths=0.6, label=kind)
        axes.set(xlabel="Volume index, cm³", ylabel=label)
    life_axes.set_yscale("log")
    figure.legend(*life_axes.get_legend_handles_labels(), ncols=4, loc="lower center", frameon=False, markerscale=1.2)


def _side_by_side(
    figure: "Figure", gap: float, *, left: float = 0.1, bottom: float, top: float, **shared: Any
) -> tuple["Axes", "Axes"]:
    """Returns two axes with fixed margins, since laying these figures out takes longer than drawing them."""
    figure.set_layout_engine(None)
    margins = {"left": left, "right": 0.98, "bottom": bottom, "top": top, "wspace": gap}
    first, second = figure.subplots(1, 2, gridspec_kw=margins, **shared)
    return first, second


def _shape(axes: "Axes", points: outline.Points, face: str, edge: str) -> None:
    axes.fill(points.real, points.imag, facecolor=face, edgecolor=edge, linewidth=0.5)


def _circles(axes: "Axes", centres: Any, radius: float, **style: Any) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    circles = [Circle((centre.real, centre.imag), radius) for centre in centres]
    axes.add_collection(PatchCollection(circles, linewidth=0.5, **style), autolim=False)
