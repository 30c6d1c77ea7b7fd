"""Blocks for the page of a report that is signed."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, Context
from typing import Any

from analysis.reports.document import Block, Cell, Column, Findings, Note, OrderLine, Table
from analysis.reports.wording import check_figures, check_title
from rvselect.mechanics.notation import figure

MOST_CAUTIONS = 2


def margins(checks: Sequence[Mapping[str, Any]]) -> Table:
    """The checks with no formulas. The margin is what is left of the limit, and is negative in a check that fails."""
    columns = [
        Column("Check"),
        Column("Value", figures=True),
        Column("Limit", figures=True),
        Column("Unit"),
        Column("Margin", "%", 3),
        Column("Status", status=True),
    ]
    rows: list[list[Cell]] = [
        [check_title(c), *check_figures(c), c["unit"], _margin(c.get("utilisation")), c["status"]] for c in checks
    ]
    return Table("Margins", columns, rows, len(rows))


def cover_findings(findings: Sequence[Mapping[str, Any]]) -> list[Block]:
    """Every danger and the first cautions, with a word on how many more follow."""
    dangers, cautions = ([f for f in findings if f["level"] == level] for level in ("danger", "caution"))
    more = len(cautions) - MOST_CAUTIONS
    rest = [Note(f"Further warnings, on the next page: {more}.")] if more > 0 else []
    return [Findings(dangers + cautions[:MOST_CAUTIONS]), *rest]


def order_table(lines: Sequence[OrderLine], caption: str = "Order list") -> list[Block]:
    """Returns the table of what to buy, without the columns that no line fills, and a note on how to order from it."""
    if not lines:
        return []
    cells: dict[Column, list[Cell]] = {
        Column("Axis"): [line.axis for line in lines],
        Column("Maker"): [line.maker for line in lines],
        Column("Model"): [line.model for line in lines],
        Column("Ratio", figures=True): [figure(line.ratio, 6) if line.ratio else "open" for line in lines],
        Column("Mass", "kg"): [line.mass_kg for line in lines],
        Column("Motor"): [line.motor for line in lines],
        Column("Brake"): [line.brake for line in lines],
        Column("Motor mass", "kg"): [line.motor_mass_kg for line in lines],
        Column("Torque limit in the drive", "N·m", 3): [_rounded_down(line.torque_limit_nm) for line in lines],
    }
    filled = {column: values for column, values in cells.items() if any(values)}
    rows = list(zip(*filled.values(), strict=True))
    advice = "These are the makers' model names, not ordering codes: shaft, seals and encoder are still to be chosen."
    if any(line.ratio is None for line in lines):
        advice += " A ratio is open until a motor is chosen."
    return [Table(caption, list(filled), rows, len(rows)), Note(advice)]


def _rounded_down(limit: float | None) -> float | None:
    """Rounds a limit down to three digits, so that the printed figure is still safe."""
    if not limit:
        return None
    return float(Context(prec=3, rounding=ROUND_DOWN).create_decimal(repr(limit)))


def _margin(utilisation: float | None) -> float | None:
    if utilisation is None:
        return None
    margin = 100 * (1 - utilisation)
    return round(margin, 1) or margin
