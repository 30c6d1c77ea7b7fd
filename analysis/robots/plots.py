"""The pictures of a robot and of its axes."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.reports.document import BLUE, INK, MUTED, ORANGE, RED, Plot
from analysis.robots.records import Drawing, LoadDiagram, StoredAxis
from analysis.selection.records import CatalogRow, CurveData, leading_candidate
from rvselect.mechanics import notation
from rvselect.mechanics.records import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_LABELS = 12
LONGEST_LABEL = 18
MOST_CURVES = 7
LOAD_NAMES = {"torque": "torque", "moment": "moment", "axial": "axial force", "radial": "radial force"}


class _Upright(NamedTuple):
    """A drawing's points in mm, along three directions at right angles."""

    out: Array
    """Level, and the way that the robot spreads most."""
    across: Array
    up: Array


def robot_plot(drawing: Drawing, caption: str, marked: str = "", height: float = 2.8) -> Plot:
    """Returns a stick figure from the side and from above. The joint `marked` is shown in red."""

    def draw(figure: "Figure") -> None:
        side, above = _panels(figure, [1, 1])
        points = _upright(drawing)
        labelled = list(drawing["joints"]) if len(drawing["joints"]) <= MOST_LABELS else []
        _draw_sticks(side, drawing, points.out, points.up, labelled, marked)
        _draw_sticks(above, drawing, points.out, points.across, [], marked)
        side.set(title="From the side", xlabel="Reach (mm)", ylabel="Height (mm)")
        above.set(title="From above", xlabel="Reach (mm)", ylabel="Across (mm)")

    return Plot(caption, draw, height=height, key="robot")


def robot_sketch(drawing: Drawing, caption: str) -> Plot:
    """Returns a small stick figure from the side, to stand beside the machine's description."""

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        points = _upright(drawing)
        labelled = list(drawing["joints"]) if len(drawing["joints"]) <= MOST_LABELS else []
        _draw_sticks(axes, drawing, points.out, points.up, labelled, marked="")
        axes.locator_params(nbins=3)
        axes.set(xlabel="Reach (mm)")

    return Plot(caption, draw, width=2.7, height=1.5)


def axis_plot(axis: StoredAxis, key: str) -> Plot:
    """Returns an axis's torque against its speed, inside its unit's limits, beside the poses that load it most."""
    unit = leading_candidate(axis)
    caption = f"{axis['name']}: torque against speed"
    if unit:
        caption += f", with the limits of {unit['model']}"
    poses: dict[str, Drawing] = {}
    if "pose" in axis:
        poses["In motion"] = axis["drawing"]
        caption += f"; the pose of its largest {axis['pose']['largest']} in motion"
    if "holding_drawing" in axis:
        poses["Holding"] = axis["holding_drawing"]
        caption += f"; the pose of its largest {LOAD_NAMES[axis['holding']['worst']]} while it holds still"

    def draw(figure: "Figure") -> None:
        duty, *others = _panels(figure, [3, *(2 for _ in poses)])
        _draw_duty(duty, axis, axis["ratings"][unit["model"]] if unit else {})
        for panel, (title, drawing) in zip(others, poses.items(), strict=True):
            points = _upright(drawing)
            _draw_sticks(panel, drawing, points.out, points.up, [axis["name"]], axis["name"])
            panel.set(xlabel=f"{title} (mm)")

    return Plot(caption, draw, height=2.7, key=key)


def logged_plot(name: str, logged: CurveData, model: CurveData) -> Plot:
    """Returns an axis's logged torque over time, beside the model's."""

    def draw(figure: "Figure") -> None:
        (axes,) = _panels(figure, [1])
        axes.plot(logged["time_s"], logged["torque_nm"], color=MUTED, linewidth=1, label="Logged")
        axes.plot(model["time_s"], model["torque_nm"], color=ORANGE, linewidth=1, label="Model")
        axes.set(xlabel="Time (s)", ylabel="Torque (N·m)")
        _add_legend(axes)

    return Plot(f"{name}: the logged torque beside the model's", draw, height=2.0)


def load_diagram_plot(diagram: LoadDiagram) -> Plot | None:
    """Returns a curve for each of a few payloads, as on a data sheet. None if there is too little to draw.

    The curves are interpolated in 1/mass. That grows about linearly with the distance, and errs on the safe side.
    """
    shape = (len(diagram["across_mm"]), len(diagram["along_mm"]))
    masses = np.array([point["max_payload_kg"] or np.nan for point in diagram["points"]]).reshape(shape)
    levels = _round_masses(masses[np.isfinite(masses)])
    if not levels or min(shape) < 2:
        return None

    def draw(figure: "Figure") -> None:
        (axes,) = _panels(figure, [1])
        labels = {1 / level: f"{notation.figure(level)} kg" for level in reversed(levels)}
        curves = axes.contour(diagram["along_mm"], diagram["across_mm"], 1 / masses, list(labels), colors=BLUE)
        axes.clabel(curves, fmt=labels, fontsize=8)
        given = diagram["given"]
        if given:
            allowed = f"{notation.figure(given['max_payload_kg'] or 0, 3)} kg"
            label = f"Your payload's centre: up to {allowed}"
            axes.plot(given["along_mm"], given["across_mm"], "D", color=ORANGE, label=label, clip_on=False)
            _add_legend(axes)
        axes.set(xlabel="Along the tool's axis (mm)", ylabel="From the tool's axis (mm)")
        axes.locator_params(nbins=8)

    caption = f"Load diagram: the largest payload against the distance of its centre from {diagram['link']}"
    caption += ". Between the points of the table, the curves err on the safe side"
    return Plot(caption, draw, height=3.4, key="load-diagram")


def _round_masses(masses: Array) -> list[float]:
    """Returns a few masses of two digits, evenly spread by ratio between the least and the most."""
    if not masses.size:
        return []
    spread = np.geomspace(masses.min(), masses.max(), MOST_CURVES + 2)[1:-1]
    rounded = {float(f"{mass:.2g}") for mass in spread}
    return sorted(mass for mass in rounded if masses.min() < mass < masses.max())


def _draw_duty(axes: "Axes", axis: StoredAxis, ratings: CatalogRow) -> None:
    duty = axis["duty"]
    fastest = ratings.get("max_speed_rpm")
    hardest = ratings.get("start_stop_torque_nm")
    if fastest and hardest:
        corners = ([0, fastest, fastest, 0], [0, 0, hardest, hardest])
        axes.fill(*corners, facecolor=BLUE + "18", edgecolor=BLUE, label="Limits")
    elif hardest:
        axes.axhline(hardest, color=BLUE, label="Limit")
    speed = np.abs(axis["curve"]["speed_rpm"])
    torque = np.abs(axis["curve"]["torque_nm"])
    if axis.get("peak"):
        axes.plot(speed, torque, ".", color=ORANGE, markersize=1.5, label="Motion")
        axes.plot(duty["peak_speed_rpm"], duty["peak_torque_nm"], "^", color=RED, label="Peaks")
    else:
        axes.plot(speed, torque, color=ORANGE, linewidth=1, label="Cycle")
    if duty["mean_speed_rpm"]:
        axes.plot(duty["mean_speed_rpm"], duty["mean_torque_nm"], "D", color=INK, label="Mean")
    if ratings.get("rated_torque_nm") and ratings.get("rated_speed_rpm"):
        axes.plot(ratings["rated_speed_rpm"], ratings["rated_torque_nm"], "s", color=BLUE, label="Rated")
    axes.set(xlabel="Speed (rpm)", ylabel="Torque (N·m)", xlim=(0, None), ylim=(0, None))
    _add_legend(axes)


def _panels(figure: "Figure", widths: list[int]) -> list["Axes"]:
    """Divides a figure into panels. Fixed margins and few ticks halve the time that a report spends on its plots."""
    figure.set_layout_engine("none")
    height = figure.get_figheight()
    margins = {"left": 0.1, "right": 0.98, "bottom": 0.45 / height, "top": 1 - 0.27 / height, "wspace": 0.3}
    panels = list(figure.subplots(1, len(widths), squeeze=False, width_ratios=widths, gridspec_kw=margins)[0])
    for axes in panels:
        axes.locator_params(nbins=4)
    return panels


def _add_legend(axes: "Axes") -> None:
    spacing = {"borderaxespad": 0.1, "columnspacing": 0.6, "handlelength": 1.1, "handletextpad": 0.3}
    axes.legend(loc="lower left", bbox_to_anchor=(-0.05, 1), ncols=5, **spacing)


def _upright(drawing: Drawing) -> _Upright:
    """Turns a drawing so that gravity points down and the tool lies to the right."""
    points = np.array(drawing["points_mm"])
    up = -np.array(drawing["gravity"])
    up /= np.linalg.norm(up)
    level = np.linalg.svd(up[None])[2][1:]
    out = np.linalg.svd((points - points.mean(axis=0)) @ level.T, full_matrices=False)[2][0] @ level
    if points[-1] @ out < 0:
        out = -out
    return _Upright(points @ out, points @ np.cross(up, out), points @ up)


def _draw_sticks(axes: "Axes", drawing: Drawing, x: Array, y: Array, labelled: list[str], marked: str) -> None:
    joints = drawing["joints"]
    ends = np.array([drawing["hangs_from"], range(x.size)]).T
    gaps = np.full((x.size, 1), np.nan)
    axes.plot(np.hstack([x[ends], gaps]).ravel(), np.hstack([y[ends], gaps]).ravel(), color=MUTED, linewidth=2.5)
    axes.plot(x[0], y[0], "s", color=INK, markersize=7)
    at_joints = list(joints.values())
    axes.plot(x[at_joints], y[at_joints], "o", color=BLUE, markerfacecolor="white", markersize=5.5)
    axes.plot(x[-1], y[-1], "D", color=ORANGE)
    if marked:
        axes.plot(x[joints[marked]], y[joints[marked]], "o", color=RED, markersize=7)
    for number, name in enumerate(labelled):
        label = name if len(name) <= LONGEST_LABEL else "…" + name[1 - LONGEST_LABEL :]
        place = (x[joints[name]], y[joints[name]])
        shift = (5, -11 if number % 2 == 0 else 6)
        axes.annotate(label, place, xytext=shift, textcoords="offset points", fontsize=7.5)
    axes.margins(0.15)
    axes.set_aspect("equal", adjustable="datalim")
