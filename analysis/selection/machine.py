"""The machine and its load, in a few lines and a sketch, for the first page of a report."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.reports.document import BLUE, INK, MUTED, ORANGE, Block, Note, Plot
from analysis.selection import layout
from analysis.selection.records import AnswerData, BodyData, MechanismData, MechanismFiguresData, RequestData
from rvselect.mechanics.notation import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = {"rotary_table": "A rotary table", "swinging_arm": "A swinging arm", "inertia": "An inertia"}
MOST_NAMED_DUTIES = 6
MOST_DRAWN_COPIES = 36


def machine_blocks(request: RequestData, answer: AnswerData) -> list[Block]:
    """Returns a paragraph on the machine and its load, and a sketch if it is a mechanism with bodies."""
    sentences = [_origin(request, answer), _duty(answer), _other_loads(request)]
    blocks: list[Block] = [Note(" ".join(filter(None, sentences)))]
    mechanism = request.get("mechanism")
    if mechanism and mechanism.get("bodies"):
        blocks.append(sketch(mechanism))
    return blocks


def _origin(request: RequestData, answer: AnswerData) -> str:
    """Says where the duty comes from: a mechanism, a mix, a file or typed segments."""
    if "mechanism" in request and answer["mechanism"]:
        return _mechanism(request["mechanism"], answer["mechanism"])
    if mix := answer.get("mix"):
        shares = [
            f"{layout.part_name(part, number)} ({figure(100 * part['time_share'], 3)} %)"
            for number, part in enumerate(mix[:MOST_NAMED_DUTIES], 1)
        ]
        more = " and more" if len(mix) > MOST_NAMED_DUTIES else ""
        return f"The axis shares its time between {', '.join(shares)}{more}."
    if trace := answer["trace"]:
        name = layout.file_name(answer)
        columns = ", ".join(f"“{heading}” as {role.replace('_', ' ')}" for role, heading in trace["columns"].items())
        source = f"“{name}”" if name else "a file"
        return f"The duty is read from {source}, {layout.window_text(trace)}, with {columns}."
    count = len(request.get("segments", []))
    if not count:
        return ""
    return f"The duty is given as {'one segment' if count == 1 else f'{count} segments'} of speed and torque."


def _mechanism(mechanism: MechanismData, figures: MechanismFiguresData) -> str:
    move = mechanism["move"]
    mass = f"{figure(figures['mass_kg'])} kg and " if figures["mass_kg"] else ""
    back = " and back" if move.get("returns") else ""
    return (
        f"{KINDS[mechanism['kind']]} of {mass}{figure(figures['inertia_kgm2'])} kg·m² "
        f"turns {figure(move['angle_deg'])}° in {figure(move['time_s'])} s{back}, about a {_axis_of(mechanism)} axis."
    )


def _axis_of(mechanism: MechanismData) -> str:
    return mechanism.get("axis") or ("horizontal" if mechanism["kind"] == "swinging_arm" else "vertical")


def _duty(answer: AnswerData) -> str:
    duty = answer["duty"]
    return (
        f"In a cycle of {figure(duty['cycle_s'])} s, the output reaches {figure(duty['peak_torque_nm'])} N·m and "
        f"{figure(duty['peak_speed_rpm'])} rpm, with means of {figure(duty['mean_torque_nm'])} N·m and "
        f"{figure(duty['mean_speed_rpm'])} rpm. It must last {figure(answer['required_life_h'])} h."
    )


def _other_loads(request: RequestData) -> str:
    """Says what the main bearing carries besides the duty, and how hard an emergency stop is."""
    load = request.get("external_load", {})
    parts = (
        (load.get("radial_n"), "N across the axis"),
        (load.get("axial_n"), "N along the axis"),
        (load.get("moment_nm"), "N·m of moment"),
    )
    sentences = []
    if given := [f"{figure(value)} {words}" for value, words in parts if value]:
        sentences.append(f"The external load is {' and '.join(given)}.")
    if stop := request.get("emergency_stop"):
        sentences.append(f"An emergency stop takes {figure(stop['torque_nm'])} N·m.")
    return " ".join(sentences)


def sketch(mechanism: MechanismData) -> Plot:
    """Returns the bodies to scale, seen along the axis at the start of the move, with the move as an arrow."""
    start_deg = mechanism.get("start_angle_deg", 0.0)

    def draw(picture: "Figure") -> None:
        axes = picture.subplots()
        reach = 0.0
        for body in mechanism["bodies"]:
            copies = min(body.get("count", 1), MOST_DRAWN_COPIES) if mechanism["kind"] == "rotary_table" else 1
            for copy in range(copies):
                angle = math.radians(start_deg + body.get("angle_deg", 0) + 360 * copy / copies)
                reach = max(reach, _draw_body(axes, body, angle))
        _draw_move(axes, start_deg, mechanism["move"]["angle_deg"], 1.15 * reach or 1)
        axes.plot(0, 0, "+", color=INK, markersize=7)
        axes.set_aspect("equal")
        axes.grid(False)
        axes.set_xlabel("mm", labelpad=1)
        axes.locator_params(nbins=3)

    view = "from above" if _axis_of(mechanism) == "vertical" else "along its level axis"
    return Plot(f"The load, seen {view}", draw, width=2.3, height=1.35, key="sketch")


def _draw_body(axes: "Axes", body: BodyData, angle: float) -> float:
    """Draws one copy of a body at an angle about the axis, and returns how far from the axis it reaches."""
    from matplotlib.patches import Polygon, Wedge

    direction = complex(math.cos(angle), math.sin(angle))
    offset = body.get("offset_mm", 0.0)
    centre = offset * direction
    look: dict[str, Any] = {"facecolor": f"{BLUE}30", "edgecolor": BLUE, "linewidth": 0.8}
    if body["shape"] == "disc":
        radius = body["diameter_mm"] / 2
        bore = body.get("inner_diameter_mm", 0) / 2
        axes.add_patch(Wedge((centre.real, centre.imag), radius, 0, 360, width=radius - bore if bore else None, **look))
        return offset + radius
    if body["shape"] == "block":
        half = complex(body["length_mm"], body["width_mm"]) / 2
        corners = centre + direction * np.array([half, -half.conjugate(), -half, half.conjugate()])
        axes.add_patch(Polygon(np.column_stack([corners.real, corners.imag]), **look))
        return float(np.abs(corners).max())
    axes.plot([0, centre.real], [0, centre.imag], color=MUTED, linewidth=0.6)
    axes.plot(centre.real, centre.imag, "o", color=BLUE, markersize=6)
    return offset


def _draw_move(axes: "Axes", start_deg: float, angle_deg: float, radius: float) -> None:
    """Draws the move as an arc with an arrow's head. A move of a turn or more is drawn as nearly one."""
    points = radius * np.exp(1j * np.radians(start_deg + np.linspace(0, min(angle_deg, 345), 60)))
    axes.plot(points.real[:-1], points.imag[:-1], color=ORANGE, linewidth=1)
    head = {"arrowstyle": "-|>", "color": ORANGE, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (points[-1].real, points[-1].imag), (points[-3].real, points[-3].imag), arrowprops=head)
