"""Several axes laid out as one report. It is made from `AxesResult.stored()`, however long ago that was stored."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from analysis.reports.cover import cover_findings, order_table
from analysis.reports.document import (
    Block,
    Cell,
    Checks,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    OrderLine,
    Section,
    Table,
    Tone,
    finding_blocks,
    verdict_note,
)
from analysis.reports.wording import margin_cell
from analysis.robots import input_layout, plots
from analysis.robots.records import Drawing, StoredAxes, StoredAxis
from analysis.robots.serializers import AxesSerializer, AxisSerializer
from analysis.selection import drive_layout, layout
from analysis.selection.document import METHOD
from analysis.selection.records import CandidateData, headline_of, leading_candidate
from rvselect.api.labels import with_labels
from rvselect.mechanics.notation import LONGEST_LIFE_H, figure
from rvselect.mechanics.records import NoticeData

MOST_PLOTTED = 12
"""Of more axes, only the most tightly loaded get a picture, so that a report stays quick to make and to read."""
MOST_ON_COVER = 12
"""The table of more axes does not fit on page one."""
ALTERNATIVES = 4
BRIEFLY = {
    "motor_can_break_reducer": (
        "In a collision the motor can break the reducer. Set the drive's torque limit, which each axis gives below."
    ),
    "thin_margin": "The unit passes with very little margin.",
    "unconfirmed_ratings": "The result rests on unconfirmed ratings, named under each axis. Check them with the maker.",
}
"""By code: what the overview says of a finding that most axes have, each with other figures."""
ROBOT_METHOD = (
    "Loads: recursive Newton-Euler on the URDF's rigid links, with g = 9.80665 m/s² and a fixed base. "
    "Process forces, cables, collisions and the motors' own rotors are not part of the model."
)


def axes_document(result: StoredAxes, links: Sequence[str] = (), details: bool = True, log_name: str = "") -> Document:
    """Returns the report on all axes.

    `links` gives each axis's row an address on a page. Without `details`, the axes have no sections of their own.
    `log_name` is the name that the user knows the log by.
    """
    axes = result["axes"]
    order = order_lines(result)
    of_axes = list(_axis_findings(result, briefly=details))
    findings = in_words([*result["findings"], *of_axes])
    not_checked = layout.not_checked(*axes)
    machine = input_layout.machine_note(result, log_name)
    overview: list[Block] = [axes_table(result, links), Facts(_totals(result)), machine]
    cover: list[Block] = [machine]
    if result["robot"]:
        pose = _hardest_pose(result)
        overview.append(plots.robot_plot(pose.drawing, pose.caption, marked=pose.axis, height=2.4))
        cover.append(plots.robot_sketch(pose.drawing, pose.caption))
    sections = [
        Section("Axes", overview, "axes"),
        Section("Notes", [*finding_blocks(findings), not_checked], "notes"),
        Section("Order list", order_table(order, "What to buy"), "order", folded=True),
        Section("Loads", list(_load_tables(result)), "loads", folded=True),
        Section("Inputs", input_layout.input_blocks(result), "inputs", folded=True),
    ]
    if details:
        sections += _axis_sections(result)
    cover += [*cover_findings(findings), not_checked]
    if len(axes) <= MOST_ON_COVER:
        cover.append(axes_table(result))
    title = "Reducers for a robot" if result["robot"] else "Reducers for every axis"
    headline = verdict_note(result["summary"], _tone(result), findings)
    return Document(title, headline, [one for one in sections if one.blocks], _sources(result), cover, order)


def axis_key(number: int) -> str:
    """Returns the key of an axis's section, and of its picture. Axes are numbered from 0."""
    return f"axis-{number}"


def in_words(findings: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Returns findings whose messages name a request's fields and a unit's ratings by their labels."""

    def worded(text: str) -> str:
        return layout.in_words(with_labels(text, *_request_fields()))

    return [{**one, "message": worded(one["message"]), "hint": worded(one.get("hint", ""))} for one in findings]


@cache
def _request_fields() -> tuple[AxesSerializer, AxisSerializer]:
    return AxesSerializer(), AxisSerializer()


def _tone(result: StoredAxes) -> Tone:
    """Returns the tone of the verdict, which version 0.1.0 did not store."""
    if "verdict" in result:
        return layout.TONES[result["verdict"]]
    without_unit = [axis for axis in result["axes"] if not axis["recommended"]]
    verdicts = {headline_of(axis) for axis in without_unit if axis["duty"]["mean_torque_nm"]}
    if "fail" in verdicts or (not verdicts and len(without_unit) == len(result["axes"])):
        return "fail"
    return "incomplete" if without_unit else "pass"


def _sources(result: StoredAxes) -> list[str]:
    lines = [ROBOT_METHOD, METHOD] if result["robot"] else [METHOD]
    for axis in result["axes"]:
        unit = leading_candidate(axis)
        if unit:
            rows = [axis["ratings"][unit["model"]], drive_layout.motor_row(axis, unit)]
            lines += [layout.source_line(row) for row in rows if row]
    return list(dict.fromkeys(lines))


def order_lines(result: StoredAxes) -> list[OrderLine]:
    """Returns what to buy for each axis that has a unit."""
    units = {axis["name"]: leading_candidate(axis) for axis in result["axes"] if axis["recommended"]}
    return [drive_layout.order_line(unit, name) for name, unit in units.items() if unit]


class _Pose(NamedTuple):
    drawing: Drawing
    caption: str
    axis: str


def _hardest_pose(result: StoredAxes) -> _Pose:
    """Returns the pose that the robot cannot hold, or else the one that takes the most torque to hold."""
    holding = [axis for axis in result["axes"] if "holding_drawing" in axis]
    if not holding:  # version 0.1.0 did not work holding out
        axis = max(result["axes"], key=lambda one: one["duty"]["peak_torque_nm"])
        return _Pose(axis["drawing"], f"The pose that loads {axis['name']} most", axis["name"])
    axis = max(holding, key=lambda one: (one["holding"]["holds"] is False, one["holding"]["torque_nm"]))
    relation = "cannot hold" if axis["holding"]["holds"] is False else "finds hardest to hold"
    return _Pose(axis["holding_drawing"], f"The pose that {axis['name']} {relation}", axis["name"])


def axes_table(result: StoredAxes, links: Sequence[str] = ()) -> Table:
    """Returns a row for each axis. One that nothing passes for shows its closest unit."""
    has_shared_danger = any(
        finding["level"] == "danger" and not _is_of_an_axis(finding, result) for finding in result["findings"]
    )
    rows = []
    for axis in result["axes"]:
        unit = leading_candidate(axis)
        cells: dict[Column, Cell] = {Column("Axis"): axis["name"], Column("Unit"): "none"}
        if unit:
            cells |= _unit_cells(unit)
            decided_by = axis.get("decided_by")
            if decided_by and decided_by["case"] != "limit":  # for a typed limit, the check's title says more
                cells[_DECIDED_BY] = decided_by["description"]
            is_doubtful = unit["verdict"] == "pass" and (has_shared_danger or headline_of(axis) == "danger")
            cells[Column("Verdict", status=True)] = "doubtful" if is_doubtful else unit["verdict"]
        rows.append(cells)
    return replace(_table("A reducer for each axis", rows), links=links)


_DECIDED_BY = Column("Decided by")


def _is_of_an_axis(finding: NoticeData, result: StoredAxes) -> bool:
    """Returns whether a finding of the whole robot only repeats what one of its axes has."""
    return any(own["code"] == finding["code"] for axis in result["axes"] for own in axis["findings"])


def _unit_cells(unit: CandidateData) -> dict[Column, Cell]:
    drive = unit["drive"]
    return {
        Column("Unit"): unit["model"],
        Column("Ratio", figures=True): _ratio(unit),
        Column("Motor"): drive.get("motor_model") if drive else None,
        Column("Mass", "kg", 3): unit["mass_kg"],
        Column("Life", "h", 3): _life(unit),
        _DECIDED_BY: layout.tightest(unit),
        Column("Margin", "%", 3): margin_cell(unit["utilisation"]),
        Column("Resonance", "Hz", 3): unit.get("resonance_hz"),
    }


def _life(unit: CandidateData) -> Cell:
    """Returns a unit's life, in few enough letters to keep the table narrow."""
    hours = layout.shortest_life(unit)
    return f"> {figure(LONGEST_LIFE_H)}" if hours and hours > LONGEST_LIFE_H else hours


def _ratio(unit: CandidateData) -> str | None:
    """Returns the ratio that was chosen, or else the span that the unit is made in."""
    chosen = layout.chosen_ratio(unit)
    ratios = unit.get("ratios")
    if chosen or not ratios:
        return figure(chosen, 6) if chosen else None
    return f"{figure(ratios[0])} to {figure(ratios[-1])}"


def _table(caption: str, rows: Sequence[Mapping[Column, Cell]]) -> Table:
    """Returns a table of rows that are given by column, without the columns that no row fills."""
    longest = max(rows, key=len)
    columns = [column for column in longest if any(row.get(column) is not None for row in rows)]
    return Table(caption, columns, [[row.get(column) for column in columns] for row in rows], len(rows))


def _totals(result: StoredAxes) -> list[Fact]:
    facts = [Fact("Total mass of the reducers", result["total_mass_kg"], "kg", "of those that pass")]
    if result.get("total_motor_mass_kg"):
        facts.append(Fact("Total mass of the motors", result["total_motor_mass_kg"], "kg", "without brakes"))
    deflection = result["deflection"]
    if deflection:
        note = f"at {deflection['link']}, from the reducers' windup and tilt"
        if deflection["left_out"]:
            note += f", without {', '.join(deflection['left_out'])}"
        facts.append(Fact("Largest deflection", deflection["largest_mm"], "mm", note, 3))
    return facts


def _own_findings(axis: StoredAxis, result: StoredAxes) -> list[NoticeData]:
    return [finding for finding in axis["findings"] if finding not in result["findings"]]


def _axis_findings(result: StoredAxes, briefly: bool) -> Iterator[NoticeData]:
    """Yields each of the axes' own findings once, with the names of the axes that it holds for.

    `briefly` leaves the notes, and the details of the common findings, to the axes' own sections.
    """
    findings: dict[str, NoticeData] = {}
    names: dict[str, list[str]] = {}
    for axis in result["axes"]:
        for finding in _own_findings(axis, result):
            if briefly and finding["level"] == "note":
                continue
            if briefly and finding["code"] in BRIEFLY:
                finding = {**finding, "message": BRIEFLY[finding["code"]], "hint": ""}
            findings.setdefault(finding["message"], finding)
            names.setdefault(finding["message"], []).append(axis["name"])
    for message, finding in findings.items():
        label = "Axis" if len(names[message]) == 1 else "Axes"
        yield {**finding, "message": f"{label} {', '.join(names[message])}: {message}"}


_BEARING_LOADS = {
    "moment_nm": Column("Moment", "N·m"),
    "axial_n": Column("Axial force", "N"),
    "radial_n": Column("Radial force", "N"),
}
_CASE = {"torque_nm": Column("Torque", "N·m"), **_BEARING_LOADS}
_LOAD_TABLES: Mapping[str, tuple[str, Mapping[str, Column]]] = {
    "duty": (
        "Duty at each reducer's output",
        {
            "mean_torque_nm": Column("Mean torque", "N·m"),
            "mean_speed_rpm": Column("Mean speed", "rpm"),
            "peak_torque_nm": Column("Peak torque", "N·m"),
            "peak_speed_rpm": Column("Peak speed", "rpm"),
            "cycle_s": Column("Cycle", "s"),
        },
    ),
    "loads": (
        "Largest loads at each flange",
        {f"peak_{name}": column for name, column in _BEARING_LOADS.items()}
        | {"max_inertia_kgm2": Column("Load inertia", "kg·m²")},
    ),
    "holding": ("Holding still, in the worst pose for each load", _CASE | {"holds": Column("The unit holds it")}),
    "loads.stop": ("In an emergency stop", _CASE | {"speed_rpm": Column("From speed", "rpm")}),
    "logged_torque": (
        "The logged torque beside the model's",
        {
            "peak_nm": Column("Logged peak", "N·m"),
            "model_peak_nm": Column("Model's peak", "N·m"),
            "rms_nm": Column("Logged RMS", "N·m"),
            "model_rms_nm": Column("Model's RMS", "N·m"),
            "difference_rms_nm": Column("RMS difference", "N·m"),
        },
    ),
}
"""By the path of the figures in an axis's answer: the table's caption, and its columns by the figures' names."""


def _load_tables(result: StoredAxes) -> Iterator[Table]:
    robot = result["robot"]
    envelope = robot.get("envelope") if robot else None
    for path, (caption, columns) in _LOAD_TABLES.items():
        rows = []
        for axis in result["axes"]:
            figures = dict(_figures_at(axis, path))
            if envelope and envelope["tour"]:
                figures.pop("cycle_s", None)  # a tour is no cycle, and its length means nothing
            if figures:
                cells = {column: _without_dust(figures.get(name)) for name, column in columns.items()}
                rows.append({Column("Axis"): axis["name"], **cells})
        if rows:
            yield _table(caption, rows)
    deflection = result["deflection"]
    if deflection and deflection["shares_mm"]:
        shares: list[list[Cell]] = [
            [name, round(share, 4), round(100 * share / deflection["largest_mm"], 1)]
            for name, share in deflection["shares_mm"].items()
        ]
        headings = [Column("Axis"), Column("Deflection", "mm", 3), Column("Share", "%", 3)]
        yield Table("Each axis's share of the largest deflection at the tool", headings, shares, len(shares))


def _figures_at(answer: Mapping[str, Any], path: str) -> Mapping[str, Any]:
    for key in path.split("."):
        answer = answer.get(key) or {}
    return answer


def _without_dust(value: Cell) -> Cell:
    """Returns zero for a load that is only rounding error."""
    return 0.0 if isinstance(value, float) and abs(value) < 1e-9 else value


def _axis_sections(result: StoredAxes) -> list[Section]:
    units = {number: leading_candidate(axis) for number, axis in enumerate(result["axes"])}
    used = {number: unit["utilisation"] or 0 for number, unit in units.items() if unit}
    plotted = sorted(used, key=used.__getitem__, reverse=True)[:MOST_PLOTTED]
    return [_axis_section(result, number, number in plotted) for number in units]


def _axis_section(result: StoredAxes, number: int, is_plotted: bool) -> Section:
    axis = result["axes"][number]
    unit = leading_candidate(axis)
    headline = layout.headline(axis)
    if headline.tone == "pass":
        shared = [finding for finding in result["findings"] if not _is_of_an_axis(finding, result)]
        headline = verdict_note(headline.text, "pass", shared)
    blocks: list[Block] = [headline, *finding_blocks(in_words(_own_findings(axis, result)))]
    blocks += [block for block in layout.notices(axis) if isinstance(block, Note)]
    if is_plotted:
        blocks.append(plots.axis_plot(axis, axis_key(number)))
        logged = axis.get("logged_curve")
        if logged:
            blocks.append(plots.logged_plot(axis["name"], logged, axis["curve"]))
    blocks += _holding_facts(axis)
    if unit:
        blocks += [layout.candidate_facts(unit), Checks(layout.worded_checks(unit))]
        ratios = drive_layout.ratio_table(unit)
        if ratios:
            blocks.append(ratios)
    others = [one for one in axis["candidates"] if one["verdict"] == "pass" and one["model"] != axis["recommended"]]
    if others:
        table = _table(f"Other units that pass for axis {axis['name']}", [_unit_cells(other) for other in others])
        blocks.append(replace(table, print_rows=ALTERNATIVES))
    blocks += layout.origin_facts(axis)
    blocks += input_layout.own_input_blocks(result["request"].get("axes", {}).get(axis["name"], {}))
    title = f"Axis {axis['name']}: {axis['recommended'] or 'no unit'}"
    return Section(title, blocks, axis_key(number), folded=True)


def _holding_facts(axis: StoredAxis) -> list[Block]:
    """Returns the largest load on an axis that stands still, with its pose."""
    holding = axis.get("holding")
    if not holding:
        return []
    load = holding["worst"]
    figures = {
        "torque": (holding["torque_nm"], "N·m"),
        "moment": (holding["moment_nm"], "N·m"),
        "axial": (holding["axial_n"], "N"),
        "radial": (holding["radial_n"], "N"),
    }
    value, unit = figures[load]
    pose = ", ".join(str(round(position)) for position in holding["poses"][load]["position_deg"])
    return [
        Facts([Fact(f"Holding {plots.LOAD_NAMES[load]}", _without_dust(value), unit, f"with the joints at {pose}")])
    ]
