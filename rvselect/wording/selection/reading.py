"""What the words of a check are made from: its numbers for one reducer, and how they are written."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rvselect.errors import field_ref
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import FULL
from rvselect.mechanics.selection.checks.rule import Case, Outcome, Values
from rvselect.mechanics.selection.ratings import Index


def finite(values: Values, which: Index) -> list[float | None]:
    """Returns some of the values, with None for one that is unknown or unbounded."""
    numbers = values[which].tolist() if isinstance(values, np.ndarray) else [float(values)] * which.size
    return [number if -math.inf < number < math.inf else None for number in numbers]


def term(value: float | None, digits: int = 4) -> str:
    """Writes a number in a formula, where unknown is a question mark."""
    return "?" if value is None or math.isnan(value) else figure(value, digits)


def rating_names(ratings: Iterable[str]) -> str:
    """Lists ratings by their names in the catalog, for which a page or a report puts their labels."""
    return ", ".join(map(field_ref, ratings))


def compared(value: float | None, limit: float | None, unit: str, at_least: bool = False) -> str:
    """Writes the end of a formula, with the sign that really holds, and with enough digits to show that it does.

    >>> compared(600, 1225, "N·m"), compared(1764.2, 1764, "N·m"), compared(3, None, "′")
    ('600 N·m ≤ 1225 N·m', '1764.2 N·m > 1764 N·m', '3′ against ?')
    """
    unit = unit if unit in ("′", "") else f" {unit}"
    if value is None or limit is None:
        return " against ".join("?" if number is None else figure(number) + unit for number in (value, limit))
    holds = limit <= value * FULL if at_least else value <= limit * FULL
    if holds:
        return f"{figure(value)}{unit} {'≥' if at_least else '≤'} {figure(limit)}{unit}"
    digits = 4
    while digits < 9 and figure(value, digits) == figure(limit, digits):
        digits += 1
    return f"{figure(value, digits)}{unit} {'<' if at_least else '>'} {figure(limit, digits)}{unit}"


@dataclass(slots=True)
class Reading:
    """One check's outcome for one reducer."""

    case: Case
    outcome: Outcome
    reducer: int
    value: float | None
    limit: float | None

    def __getitem__(self, name: str) -> Any:
        """Returns one of the outcome's terms."""
        value = self.outcome.terms[name]
        return value.item(self.reducer) if isinstance(value, np.ndarray) else value

    @property
    def passing_share(self) -> float:
        return self.case.passing_share(self.outcome)

    @property
    def excess(self) -> float:
        """The utilisation over the highest one that passes."""
        return self.outcome.utilisation.item(self.reducer) / self.passing_share

    def number(self, rating: str) -> float:
        """Returns one of the reducer's ratings."""
        return self.case.catalog.columns[rating].item(self.reducer)

    def rating(self, rating: str) -> str:
        """Writes one of the reducer's ratings."""
        number = self.case.catalog.columns[rating].item(self.reducer)
        return "?" if math.isnan(number) else figure(number, 6)

    def against(self, unit: str, at_least: bool = False) -> str:
        """Writes the value against its limit."""
        return compared(self.value, self.limit, unit, at_least)

    def hours(self, load: str) -> str:
        """Writes a life against the required one, or that nothing limits it for want of this `load`."""
        unlimited = self.value is None and self.outcome.utilisation.item(self.reducer) == 0
        return f"no limit, under no {load}" if unlimited else self.against("h", True)


class Need(NamedTuple):
    """The input without which a check does not run: what is then not checked, and the field that gives it."""

    title: str
    field: str


@dataclass(frozen=True)
class Words:
    """How one check is put into words."""

    title: str
    unit: str
    formula: Callable[[Reading], str]
    remedy: Callable[[Reading], str]
    """What would have to change for a reducer that fails."""
    note: Callable[[Reading], str] | None = None
    at_least: bool = False
    """The value must reach its limit, and not stay below it."""
    needs: tuple[Need, ...] = ()
    """What a request may lack for this check to run, the most basic first."""
