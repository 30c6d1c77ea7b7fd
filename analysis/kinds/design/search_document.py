"""The document of a `design` job."""

from functools import partial

from analysis.kinds.design import fields, plots, strength_sections, tables
from analysis.kinds.design.conditions import DesignSerializer
from analysis.kinds.design.geometry import GeometrySerializer
from analysis.kinds.design.records import (
    Design,
    DesignInput,
    DesignResult,
    Request,
)
from analysis.kinds.design.target import TargetSerializer
from analysis.reports.document import Block, Checks, Column, Document, Note, Plot, Section
from rvselect.api.labels import with_labels
from rvselect.mechanics.notation import figure
from rvselect.wording.design.searches import OBSTACLES

COLUMNS = {
    **tables.SET_COLUMNS,
    "cranks": Column("n"),
    "gear_width_mm": Column("b", "mm"),
    "pin_circle_radius_mm": Column("Rp", "mm"),
    "pin_radius_mm": Column("r", "mm"),
    "eccentricity_mm": Column("e", "mm"),
    "disc_width_mm": Column("B", "mm"),
    "volume_cm3": Column("Volume", "cm³"),
    "crank_bearing_life_h": Column("Bearing life", "h", 3),
}


def document(resolved: DesignInput, result: DesignResult) -> Document:
    """Lays a design search out for reading."""
    best = result["best"]
    sections: list[Section] = []
    cover: list[Block] = []
    cranks = result["target"].get("cranks")
    rows = [{"cranks": cranks, "number": number, **row} for number, row in enumerate(result["sets"])]
    if best:
        headline = Note(_headline(best, result["saving_percent"]), "pass")
        cover = strength_sections.cover(best)
        sections += [
            Section("Best design", strength_sections.overview(best, result)),
            Section("Alternatives", _alternatives(result, rows)),
            Section("Checks of the best design", [Checks(best["checks"])]),
            *strength_sections.workings(best, result),
        ]
    else:
        headline = Note(with_labels(result["message"], DesignSerializer()), "fail")
    sections += [Section("The search", _search(result, rows)), Section("Inputs", _inputs(resolved, result))]
    return Document("Least-volume design", headline, sections, strength_sections.sources(result), cover)


def _headline(best: Design, saving: float | None) -> str:
    """Returns the best design in one sentence, with what it saves against the baseline."""
    text = (
        f"{tables.set_name(best['geometry'])} is the smallest design that passes every check at "
        f"{figure(best['output_torque_nm'])} N·m: volume index {figure(best['volume_cm3'])} cm³, ratio "
        f"{figure(best['ratio'], 5)}, "
        f"efficiency {figure(100 * best['efficiency'], 3)} %, crank bearing life "
        f"{figure(best['crank_bearing']['life_h'], 3)} h."
    )
    if saving is None:
        return text
    return f"{text} It is {abs(saving):.1f} % {'smaller' if saving >= 0 else 'larger'} than the baseline."


def _alternatives(result: DesignResult, rows: list[Request]) -> list[Block]:
    """Returns the Pareto front, and the best design for each aim beside the baseline."""
    front = [row for row in rows if row["pareto"]]
    picks = [
        front[0] | {"aim": "Least volume"},
        max(front, key=lambda row: round(row["efficiency"], 3)) | {"aim": "Most efficient"},
        max(front, key=lambda row: row["crank_bearing_life_h"]) | {"aim": "Longest life"},
    ]
    notes = []
    baseline = result["baseline"]
    if baseline and baseline["geometry"]:
        picks.append({**baseline, **baseline["geometry"], "aim": "Baseline", "number": len(rows)})
    elif baseline:
        notes.append(Note(f"The baseline has no design by these rules: {baseline['reason']}.", "warning"))
    caption = "Each dot is a tooth set at its least volume. No other set beats one on the front in all three aims."
    return [
        *notes,
        Plot(caption, partial(plots.pareto_front, result), height=3.6),
        tables.table("Side by side", {"aim": Column(""), **COLUMNS}, picks),
        Note(
            f"{tables.SET_KEY} n counts the cranks. b and B are the widths of the gears and of a disc, Rp and r "
            "the radii of the pin circle and of a pin, and e is the eccentricity."
        ),
        tables.table("Pareto front, least volume first", COLUMNS, front, 12),
    ]


def _search(result: DesignResult, rows: list[Request]) -> list[Block]:
    """Returns what the search tried, and why the sets that have no design have none."""
    findings = [] if result["best"] else strength_sections.labelled_findings(result["findings"])
    parts: list[Block] = [*findings, tables.stages_table(result["stages"])]
    if not result["count"]:
        return parts
    load = f"{figure(result['used']['output_torque_nm'])} N·m"
    if "power_kw" in result["target"]:
        load += f", which is what {figure(result['target']['power_kw'])} kW gives in the most efficient of them"
    parts.append(
        Note(
            f"Matched tooth sets: {figure(result['count'])}. With a design that passes: "
            f"{figure(result['feasible_count'])}. "
            f"Gear widths and discs compared: {figure(result['candidates'])}. Every set carries {load}."
        )
    )
    sized = [row for row in rows if not row["blocked_by"]]
    blocked = [{**row, "reason": OBSTACLES[row["blocked_by"]]} for row in result["sets"] if row["blocked_by"]]
    if sized:
        parts.append(tables.table("Every set's least design, least volume first", COLUMNS, sized, 12))
    if blocked:
        counts = {"reason": Column("Reason"), "sets": Column("Sets")}
        parts += [
            tables.table(
                "Why the other sets have none" if sized else "Why no set has a design", counts, result["obstacles"]
            ),
            tables.table("Sets that have no design", tables.SET_COLUMNS | {"reason": Column("Reason")}, blocked, 4),
        ]
    return parts


def _inputs(resolved: DesignInput, result: DesignResult) -> list[Block]:
    """Returns the target, the bounds and the conditions that were used."""
    own = {name: value for name, value in result["target"].items() if name not in (*result["used"], "bounds")}
    return [
        *tables.input_facts(TargetSerializer(), own, "Target"),
        *tables.input_facts(GeometrySerializer(), resolved["baseline"] or {}, "Baseline"),
        *tables.input_facts(fields.DesignBoundsSerializer(), result["target"]["bounds"], "Bounds"),
        *tables.input_facts(fields.ShopGridSerializer(), result["grid"], "Shop grid"),
        *strength_sections.inputs(result),
    ]
