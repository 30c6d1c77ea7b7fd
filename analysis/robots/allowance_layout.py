"""What a robot's units allow, as sections of a document: the load diagram, and the ramps and limits."""

from decimal import ROUND_DOWN, ROUND_UP, Context

from analysis.reports.document import Block, Cell, Column, Fact, Facts, Note, Section, Table, finding_blocks
from analysis.robots import plots
from analysis.robots.document import in_words
from analysis.robots.input_layout import UNITS
from analysis.robots.records import Allowance, Bottleneck, LoadDiagram, RobotLimits
from rvselect.mechanics.notation import figure


def load_diagram_section(diagram: LoadDiagram) -> Section:
    """Returns the load diagram as a plot and as a table."""
    blocks = _findings(diagram)
    given = diagram["given"]
    if given:
        limit = _bottleneck(given["limited_by"])
        largest = _rounded(given["max_payload_kg"], ROUND_DOWN)
        blocks.append(Facts([Fact("Largest payload at the given centre", largest, "kg", limit and f"set by {limit}")]))
    plot = plots.load_diagram_plot(diagram)
    if plot:
        blocks.append(plot)
    width = len(diagram["along_mm"])
    masses = [_rounded(point["max_payload_kg"], ROUND_DOWN) for point in diagram["points"]]
    rows: list[list[Cell]] = [
        [across, *masses[row * width : (row + 1) * width]] for row, across in enumerate(diagram["across_mm"])
    ]
    columns = [
        Column("From the axis", "mm"),
        *(Column(f"{figure(along)} mm along", "kg") for along in diagram["along_mm"]),
    ]
    blocks.append(Table("Largest payload", columns, rows, len(rows)))
    blocks.append(Note(f"By the peak checks over the whole range, and not by life. The units: {_units(diagram)}."))
    return Section("Load diagram", blocks, "load-diagram")


def limits_section(limits: RobotLimits) -> Section:
    """Returns each joint's quickest ramp, and the limits that are safe with all joints moving at once."""
    joints = limits["joints"]
    ramps: list[list[Cell]] = [
        [one["name"], one["ramp_s"], _rounded(one["quickest_ramp_s"], ROUND_UP), _bottleneck(one["ramp_limited_by"])]
        for one in joints
    ]
    ramp_columns = [Column("Joint"), Column("Ramp asked for", "s"), Column("Quickest ramp", "s"), Column("Set by")]
    blocks = _findings(limits)
    blocks.append(Table("Quickest ramp to top speed, with one joint moving at a time", ramp_columns, ramps, len(ramps)))
    if limits["yaml"]:
        unit = " or ".join(dict.fromkeys(UNITS[joint["unit"]] for joint in joints))
        columns = [
            Column("Joint"),
            Column("Torque", "N·m"),
            Column("Speed", f"{unit} per s"),
            Column("Acceleration", f"{unit} per s²"),
        ]
        rows: list[list[Cell]] = []
        for joint in joints:
            figures = (joint["max_torque_nm"], joint["max_speed_per_s"], joint["max_acceleration_per_s2"])
            rows.append([joint["name"], *(_rounded(limit, ROUND_DOWN) for limit in figures)])
        blocks.append(Table("Limits for a planner, safe with all joints moving at once", columns, rows, len(rows)))
    blocks.append(Note(f"The units: {_units(limits)}."))
    return Section("Ramps and limits", blocks, "limits")


def _findings(allowance: Allowance) -> list[Block]:
    return finding_blocks(in_words(allowance["findings"]))


def _units(allowance: Allowance) -> str:
    return ", ".join(f"{model} on {axis}" for axis, model in allowance["models"].items())


def _bottleneck(bottleneck: Bottleneck | None) -> str:
    return f"{bottleneck['axis']}: {bottleneck['title'].lower()}" if bottleneck else ""


def _rounded(limit: float | None, direction: str) -> float | None:
    """Rounds a limit to three digits, in the direction that keeps it safe."""
    return None if limit is None else float(Context(prec=3, rounding=direction).create_decimal(repr(limit)))
