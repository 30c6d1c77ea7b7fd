"""The pictures of an `error` result. Each function takes stored data, then the figure to draw on.

Drawing costs by the axes and the tick, and automatic layout draws everything once more. So figures have few axes, and
the busy ones set their own margins.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.kinds.accuracy.records import (
    Loaded,
    OrderData,
)
from analysis.kinds.accuracy.sections import METRICS, numbers
from analysis.kinds.design.records import Named
from analysis.reports.document import BLUE, GREEN, GRID, INK, MUTED, ORANGE, PURPLE, RED
from rvselect.mechanics.accuracy.four_bar import DEAD_ZONE_DEG, TRUSTED
from rvselect.mechanics.records import Array
from rvselect.wording.accuracy.labels import DIMENSION_LABELS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_POINTS = 1500


def lag(loaded: Loaded, z5: int, orders: list[OrderData] | None, figure: "Figure") -> None:
    """Draws the error over an output turn and, where a result has them, its orders."""
    _margins(figure, 0.65, 0.15, 0.45, 0.1, hspace=0.42)
    over_turn, *by_order = figure.subplots(2 if orders else 1, squeeze=False)[:, 0]
    angle = numbers(loaded["crank_angle_deg"])
    error = 60 * numbers(loaded["lag_arcmin"])
    error -= 60 * (loaded["mean_lag_arcmin"] or 0)
    if angle[-1] < 360:
        angle = (angle + 360 * np.arange(z5)[:, None]).ravel()
        error = np.tile(error, z5)
    over_turn.plot(*_thinned(angle / z5, error), color=BLUE, linewidth=0.7)
    _turn_axis(over_turn, "Output angle (°)")
    over_turn.set_ylabel("Error (arcsec)")
    for axes in by_order:
        order, amplitude = numbers([[one["order"], one["amplitude_arcsec"]] for one in orders or ()]).T
        shown = amplitude > 0.002 * amplitude[0]
        axes.vlines(order[shown], 0, amplitude[shown], color=BLUE, linewidth=1.8)
        axes.set(xlim=(0, 4.15 * z5), xticks=z5 * np.arange(5), ylim=(0, 1.3 * amplitude[0] + 0.01))
        axes.set(xlabel="Order (waves in an output turn)", ylabel="Amplitude (arcsec)")
        named: list[int] = []
        for one in (orders or [])[:4]:
            if one["causes"] and all(abs(one["order"] - other) > 0.8 * z5 for other in named):
                named.append(one["order"])
                text = f"{one['order']}: {one['causes'][0]['label'].lower()}"
                side = one["order"] > 3.5 * z5
                at = (one["order"], one["amplitude_arcsec"])
                align = "right" if side else "center"
                axes.annotate(text, at, (0, 3), textcoords="offset points", ha=align, fontsize=7.5)
    _few_ticks(figure, "y")


def compliance(terms: Sequence[tuple[str, float, float]], figure: "Figure") -> None:
    """Draws a bar for each part's twist. `terms` are a label, a compliance and its share in percent, largest first."""
    _margins(figure, 1.25, 0.15, 0.45, 0.05)
    axes = figure.subplots()
    (labels, values, shares) = zip(*terms, strict=True)
    bars = axes.barh(labels, 1000 * numbers(values), 0.65, color=[ORANGE] + [BLUE] * (len(terms) - 1))
    axes.bar_label(bars, [f"{share:.0f} %" if share >= 1 else "< 1 %" for share in shares], padding=3, fontsize=8)
    axes.set(xlabel="Twist (0.001 arcmin per N·m)", xlim=(0, 1120 * values[0]), ylim=(len(terms) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)


def turn(loaded: Loaded, limits: Named, twist: float, figure: "Figure") -> None:
    """Draws lost motion, bearing force and preload over a crank turn."""
    _margins(figure, 0.45, 0.15, 0.45, 0.25, wspace=0.3)
    angle = numbers(loaded["crank_angle_deg"])
    whole = angle[-1] >= 360
    panels = [
        ("Lost motion (arcmin)", numbers(loaded["lost_motion_by_angle_arcmin"]) + twist, limits["lost_motion_arcmin"]),
        ("Bearing force at T (N)", numbers(loaded["bearing_force_n"]), None),
        ("Bearing preload (N)", numbers(loaded["preload_by_angle_n"]), limits["preload_n"]),
    ]
    for axes, (title, values, limit) in zip(figure.subplots(1, 3), panels, strict=True):
        turns = values.reshape(-1, int((angle < 360).sum()))
        low, high = (np.append(edge, edge[0]) for edge in (turns.min(0), turns.max(0)))
        around = np.append(angle[: turns.shape[1]], 360)
        axes.plot(around, high, color=BLUE, linewidth=1.2)
        if whole:
            axes.fill_between(around, low, high, color=BLUE, alpha=0.25, linewidth=0)
        axes.set(xlim=(0, 360), xticks=(0, 180, 360), xlabel="Crank angle (°)")
        axes.set_title(title, y=1)
        if limit:
            axes.axhline(limit, color=RED, linestyle="--", linewidth=1)
            top = np.fmax.reduce(values, initial=limit)
            axes.set_ylim(-0.03 * top, 1.15 * top)
    _few_ticks(figure, "y")


def twist_and_pins(loaded: Loaded, compliance: float, figure: "Figure") -> None:
    """Draws the twist against the torque, and the force on each pin."""
    _margins(figure, 0.55, 0.15, 0.45, 0.1, wspace=0.27)
    (left, right) = figure.subplots(1, 2)
    pins = loaded["pins"]
    torque = numbers(loaded["torque_twist"]["torque_nm"])
    twist = numbers(loaded["torque_twist"]["twist_arcmin"])
    if compliance:
        left.plot(torque, twist + compliance * torque, color=ORANGE, label="Whole unit")
    left.plot(torque, twist, color=BLUE, marker="o", markersize=2.5, label="Pins and crank bearings")
    left.set(xlabel="Output torque (N·m)", ylabel="Twist (arcmin)")
    left.legend(loc="upper left", fontsize=7.5)
    for disc, (colour, marker) in enumerate([(BLUE, "o"), (ORANGE, "x")]):
        angle = pins["pin_angle_deg"][disc]
        force = numbers(pins["force_n"][disc])
        right.plot(angle, force, color=colour, marker=marker, markersize=3, linewidth=0.8, label=f"Disc {disc + 1}")
    _few_ticks(figure, "both")
    _turn_axis(right, "Pin's angle φ from the disc's eccentricity (°)")
    right.set_ylabel("Pin force (N)")
    right.legend(loc="upper right", fontsize=7.5)


def sensitivities(ranked: list[Named], figure: "Figure") -> None:
    """Draws what one step up and one down in each dimension changes."""
    from matplotlib.collections import LineCollection

    _margins(figure, 2.5, 0.15, 0.55, 0.3, wspace=0.15)
    rows = np.arange(len(ranked))
    panels = figure.subplots(1, 3)
    for axes, (name, (label, unit)) in zip(panels, METRICS.items(), strict=False):
        for way, offset, colour in [("up", -0.2, BLUE), ("down", 0.2, ORANGE)]:
            bars = [[(0, row + offset), (one[way][name] or 0, row + offset)] for row, one in enumerate(ranked)]
            axes.add_collection(LineCollection(bars, color=colour, linewidth=5, label=f"1 µm {way}"))
        axes.axvline(0, color=MUTED, linewidth=0.7)
        axes.autoscale_view()
        axes.set(xlabel=f"{label}\n({unit})", yticks=[], ylim=(len(ranked) - 0.5, -0.5))
        axes.locator_params(axis="x", nbins=2)
    for row, one in zip(rows, ranked, strict=True):
        panels[0].text(
            -0.04, row, one["label"], transform=panels[0].get_yaxis_transform(), ha="right", va="center", size=8
        )
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper right", ncols=2)


def sweeps(swept: list[Named], limits: Named, twist: float, figure: "Figure") -> None:
    """Draws each figure against one dimension at a time."""
    _margins(figure, 0.5, 0.1, 0.45, 0.25, wspace=0.32, hspace=0.55)
    figures = dict(METRICS)
    if swept[0]["four_bar_peak_arcmin"] is not None:
        figures["four_bar_peak_arcmin"] = ("Four-bar peak", "arcmin")
    styles = [(BLUE, "-"), (ORANGE, "-"), (GREEN, "--"), (PURPLE, "-.")]
    for place, (name, (label, unit)) in enumerate(figures.items(), 1):
        axes = figure.add_subplot(2, 3, place)
        marked: list[Any] = []
        for sweep, (colour, dashes) in zip(swept, styles, strict=True):
            deviation = 1000 * numbers(sweep["deviation_mm"])
            values = numbers(sweep[name])
            jammed = sweep["jammed"]
            if name == "lost_motion_arcmin":
                values += twist
            if name == "four_bar_peak_arcmin":
                values[np.logical_not(sweep["four_bar_closes"])] = np.nan
            axes.plot(deviation, values, color=colour, linestyle=dashes, linewidth=1.1, label=sweep["label"])
            # Each curve marks other points, so that the marks do not bury it.
            every = 1 + len(jammed) // 12
            some = np.flatnonzero(jammed)[len(marked) % every :: every]
            marked.append([deviation[some], values[some]])
        axes.plot(*np.hstack(marked), "x", color=RED, markersize=3, markeredgewidth=0.6, label="Jams")
        # A limit far above the curves would flatten them.
        if name in limits and limits[name] < 3 * axes.get_ylim()[1]:
            axes.axhline(limits[name], color=INK, linestyle=":", linewidth=1, label="Limit")
        axes.set(xlabel="Deviation (µm)", xticks=[deviation[0], 0, deviation[-1]])
        axes.set_title(f"{label} ({unit})", y=1, fontsize=8.5)
    _few_ticks(figure, "y")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=lines.values(), loc="lower right", bbox_to_anchor=(1, 0.08), fontsize=7.5)


def surfaces(pairs: list[Named], rows: dict[str, str], twist: float, figure: "Figure") -> None:
    """Draws each figure in `rows` over pairs of dimensions, side by side on one scale of colour."""
    _margins(figure, 0.45, 0.95, 0.25, 0.4, hspace=0.2)
    deviation = 1000 * numbers(pairs[0]["deviation_mm"])
    edge = deviation[-1] + (deviation[1] - deviation[0]) / 2
    centres = 2.45 * edge * np.arange(len(pairs))
    x, y = np.meshgrid(deviation, deviation)
    x = x + centres[:, None, None]
    y = np.broadcast_to(y, (len(pairs), *y.shape))
    grid = figure.subplots(len(rows), squeeze=False)[:, 0]
    for axes, (name, title) in zip(grid, rows.items(), strict=True):
        values = np.ma.masked_invalid(numbers([pair[name] for pair in pairs]))
        if name == "lost_motion_arcmin":
            values += twist
        least, most = (values.min(), values.max() + 1e-9) if values.count() else (0, 1)
        # Under marks, only the light half of the scale is used, so that they stay readable.
        judged = "verdict" in pairs[0]
        size = max(-least, most)
        scale: Named = (
            {"cmap": "Blues", "vmin": least, "vmax": 2 * most - least}
            if judged
            else {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
        )
        for centre, surface in zip(centres, values, strict=True):
            extent = (centre - edge, centre + edge, -edge, edge)
            image = axes.imshow(surface, origin="lower", extent=extent, aspect="auto", interpolation="none", **scale)
        if judged:
            jammed = np.array([p["jammed"] for p in pairs])
            passes = np.array([p["verdict"] for p in pairs]) == "pass"
            mark = min(4, 36 / len(deviation))
            axes.plot(x[jammed], y[jammed], "x", color=RED, markersize=mark, markeredgewidth=0.6)
            axes.plot(x[passes], y[passes], "o", color=INK, markersize=mark * 0.7, markeredgewidth=0)
        ends = np.array([deviation[0], 0, deviation[-1]])
        axes.set(xlim=(-edge, centres[-1] + edge), ylim=(-edge, edge), xticks=[], yticks=ends, frame_on=False)
        axes.grid(visible=False)
        bar = figure.colorbar(
            image,
            cax=axes.inset_axes((1.015, 0, 0.02, 1)),
            ticks=np.linspace(least, most, 3).round(6) + 0.0,
            format="%.3g",
        )
        bar.ax.set_ylim(least - 1e-6, most + 1e-6)
        bar.set_label(f"{title} (arcmin)", size=7.5)
    grid[-1].set_xticks((centres[:, None] + ends).ravel(), [f"{end:g}".replace("-", "−") for end in ends] * len(pairs))
    for centre, pair in zip(centres, pairs, strict=True):
        text = f"across: {DIMENSION_LABELS[pair['x']].lower()}\nup: {DIMENSION_LABELS[pair['y']].lower()}"
        grid[0].text(centre, 1.04 * edge, text, ha="center", va="bottom", size=8)


def four_bar(linkage: Named, figure: "Figure") -> None:
    """Draws the disc's rotation over a crank turn, by the four-bar model."""
    _margins(figure, 0.65, 0.15, 0.45, 0.3)
    axes = figure.subplots()
    angle = numbers(linkage["crank_angle_deg"])
    rigid, quadratic, elastic, lower, upper = curves = numbers(
        [linkage[f"{name}_arcmin"] for name in ("rigid", "quadratic", "elastic", "band_lower", "band_upper")]
    )
    for centre in (0, 180, 360):
        axes.axvspan(centre - DEAD_ZONE_DEG, centre + DEAD_ZONE_DEG, color=GRID, alpha=0.6, linewidth=0)
    # The root changes sides at 180°, so the two halves are not joined.
    curves[:, 180] = np.nan
    axes.fill_between(angle, lower, upper, color=BLUE, alpha=0.18, linewidth=0, label="Clearance band")
    axes.plot(angle, rigid, color=BLUE, label="Rigid, exact")
    axes.plot(angle[::10], quadratic[::10], "o", color=INK, markersize=2.5, label="Rigid, quadratic")
    axes.plot(angle, elastic, color=ORANGE, linestyle="--", label="Elastic, at rated torque")
    trusted = curves[:, TRUSTED]
    shown = trusted[np.isfinite(trusted)]
    if len(shown):
        margin = 0.15 * np.ptp(shown) + 1e-6
        axes.set_ylim(shown.min() - margin, shown.max() + margin)
    _turn_axis(axes, "Crank angle β1 (°)")
    axes.set_ylabel("β2 (arcmin)")
    figure.legend(loc="upper center", ncols=4)


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Returns the least and the greatest of each few points, so that no peak is lost."""
    group = math.ceil(2 * len(y) / MOST_POINTS)
    if group <= 2:
        return x, y
    rows = np.resize(y, (math.ceil(len(y) / group), group))
    ends = np.sort([rows.argmin(1), rows.argmax(1)], axis=0).T + group * np.arange(len(rows))[:, None]
    extremes = ends[ends < len(y)]
    return x[extremes], y[extremes]


def _margins(figure: "Figure", left: float, right: float, bottom: float, top: float, **spaces: float) -> None:
    """Fixes a figure's margins, in inches."""
    width, height = figure.get_size_inches()
    figure.set_layout_engine(None)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, **spaces)


def _few_ticks(figure: "Figure", axis: str) -> None:
    for axes in figure.axes:
        axes.locator_params(axis=axis, nbins=4)  # type: ignore[arg-type]


def _turn_axis(axes: "Axes", label: str) -> None:
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90), xlabel=label)
