"""A column of a user's file, whatever its format."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from rvselect.tables.cells import Cell, either_number, is_number
from rvselect.tables.names import is_other_signal, is_unrelated, quantity_of, spaced
from rvselect.tables.stamps import is_stamp
from rvselect.tables.units import Unit, is_foreign_unit, parse_unit, split_quantity, typed_unit


@dataclass(eq=False)
class FileColumn:
    """One column. `heading` and `unit` are as the file writes them, and `cells` are the first that are filled."""

    index: int
    heading: str = ""
    name: str = ""
    unit: str = ""
    cells: list[Cell] = field(default_factory=list)
    named_role: str | None = None
    axis: str = ""
    """The joint that it belongs to, where the format says."""
    group: str = ""
    """Columns of one group share a clock, as those of one file among several do."""
    unit_is_defined: bool = False
    """The unit is the format's own rule, and is not written in the file."""
    alias: str = ""
    """Its own part of a heading that is merged over several columns."""

    @property
    def label(self) -> str:
        """What a message calls the column."""
        return self.heading or f"column {self.index + 1}"

    @cached_property
    def has_stamps(self) -> bool:
        """Whether most of its first cells are dates or times of day."""
        return sum(map(is_stamp, self.cells[:9])) > len(self.cells[:9]) / 2

    @cached_property
    def is_text(self) -> bool:
        """Whether most of its first cells are no values."""
        return sum(map(is_value, self.cells[:9])) < len(self.cells[:9]) / 2

    @cached_property
    def role(self) -> str | None:
        """What the column may hold, by its name or else by its unit."""
        unit = parse_unit(self.unit)
        if self.has_stamps:
            return "duration" if self.named_role == "duration" else "time"
        if self.named_role == "other" or (self.named_role == "time" and is_foreign_unit(self.unit)):
            return None
        if not unit:
            return self.named_role
        is_named = self.named_role is not None and (self.named_role != "current" or unit.relative)
        if is_named and (quantity_of(str(self.named_role)) == unit.quantity or len(self.name) > 2):
            return self.named_role
        if unit.quantity == "time":
            # "min", "std" and "h" are more often a statistic or a height.
            is_word = unit.size > 1 and (self.name != "T" or bool(re.fullmatch(r"T[_ ]\w+", self.heading)))
            is_log = len(self.cells) > 20  # a table's "Acceleration (s)" is a duration
            is_other = is_unrelated(self.name) and (not self.rises or (is_log and is_other_signal(self.name)))
            return None if is_word or is_other else "time"
        return None if unit.relative and not re.search("load|last|^[tm]$", self.name.lower()) else unit.quantity

    @cached_property
    def numbers(self) -> list[float]:
        """The first cells that are numbers with either decimal mark: enough to judge the column by, not to use."""
        values = map(either_number, self.cells)
        return [value for value in values if value is not None and math.isfinite(value)]

    @property
    def rises(self) -> bool:
        """Whether its first numbers change, and never fall."""
        return len(set(self.numbers)) > 1 and self.numbers == sorted(self.numbers)

    @property
    def is_whole(self) -> bool:
        """Whether its first numbers are whole."""
        return bool(self.numbers) and all(value.is_integer() for value in self.numbers)

    def unit_of(self, quantity: str) -> Unit | None:
        """Returns its unit, if it holds this quantity. Only then is the end of "radial_n" or "current_a" a unit."""
        words = spaced(self.name).split()
        unit = typed_unit(self.unit or (words[-1] if len(words) > 1 else ""))
        return unit if unit and unit.quantity == quantity else None


@lru_cache(maxsize=2048)
def is_value(cell: Cell) -> bool:
    """Tells whether the cell is a number, with or without a unit, or a time stamp."""
    return cell != "" and (is_number(cell) or is_stamp(cell) or split_quantity(cell) is not None)
