"""Blocks for the page of a report that is signed."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, Context
from typing import Any

from analysis.reports.document import Block, Cell, Column, Findings, Note, OrderLine, Table
from analysis.reports.wording import check_figures, check_title, margin_cell

MOST_CAUTIONS = 2
MOST_MARGINS = 9


def margins(checks: Sequence[Mapping[str, Any]]) -> Table:
    """Returns the checks that have the least margin, and every one that does not pass, with no formulas.

    The margin is what is left of the limit, and is negative in a check that fails.
    """
    columns = [
        Column("Check"),
        Column("Value", figures=True),
        Column("Limit", figures=True),
        Column("Unit"),
        Column("Margin", "%", 3),
        Column("Status", status=True),
    ]
    by_margin = sorted(checks, key=lambda check: (check["status"] == "pass", -(check.get("utilisation") or 0)))
    shown = [check for check in checks if check["status"] != "pass" or check in by_margin[:MOST_MARGINS]]
    rows: list[list[Cell]] = [
        [check_title(c), *check_figures(c), c["unit"], margin_cell(c.get("utilisation")), c["status"]] for c in shown
    ]
    more = len(checks) - len(shown)
    footnote = f"Further checks, which pass with more margin: {more}." if more else ""
    return Table("Margins", columns, rows, len(rows), footnote=footnote)


def cover_findings(findings: Sequence[Mapping[str, Any]]) -> list[Block]:
    """Returns every danger and the first cautions, with a word on how many more follow."""
    dangers = [finding for finding in findings if finding["level"] == "danger"]
    cautions = [finding for finding in findings if finding["level"] == "caution"]
    blocks: list[Block] = [Findings(dangers + cautions[:MOST_CAUTIONS])]
    if len(cautions) > MOST_CAUTIONS:
        blocks.append(Note(f"Further warnings, in the notes that follow: {len(cautions) - MOST_CAUTIONS}."))
    return blocks


def order_table(lines: Sequence[OrderLine], caption: str = "Order list") -> list[Block]:
    """Returns the table of what to buy, without the columns that no line fills."""
    if not lines:
        return []
    cells: dict[Column, list[Cell]] = {
        Column("Axis"): [line.axis for line in lines],
        Column("Maker"): [line.maker for line in lines],
        Column("Model"): [line.model for line in lines],
        Column("Ratio", digits=6, figures=True, pads=False): [line.ratio or "open" for line in lines],
        Column("Input stage", digits=6, pads=False): [line.input_stage_ratio for line in lines],
        Column("Mass", "kg"): [line.mass_kg for line in lines],
        Column("Motor"): [line.motor for line in lines],
        Column("Brake"): [line.brake for line in lines],
        Column("Motor mass", "kg"): [line.motor_mass_kg for line in lines],
        Column("Torque limit in the drive", "N·m", 3): [_rounded_down(line.torque_limit_nm) for line in lines],
    }
    filled = {column: values for column, values in cells.items() if any(values)}
    rows = list(zip(*filled.values(), strict=True))
    advice = "These are model names, not ordering codes: the makers' options are still to be chosen."
    if any(line.input_stage_ratio for line in lines):
        advice += " An input stage is a gear or a belt of that ratio before the reducer, and must be supplied too."
    if any(line.ratio is None for line in lines):
        advice += " A ratio is open until a motor is chosen."
    return [Table(caption, list(filled), rows, len(rows), footnote=advice)]


def _rounded_down(limit: float | None) -> float | None:
    """Rounds a limit down to three digits, so that the printed figure is still safe."""
    if not limit:
        return None
    return float(Context(prec=3, rounding=ROUND_DOWN).create_decimal(repr(limit)))
