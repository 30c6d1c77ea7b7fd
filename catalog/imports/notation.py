"""Figures and units as makers print them, turned into the catalog's units."""

import math
import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from rvselect.errors import InputError
from rvselect.tables import Table
from rvselect.tables.cells import Cell, cell_text, quoted
from rvselect.tables.units import STANDARD_GRAVITY, conversion, typed_unit

# The catalog's unit for each quantity.
_BASES = {"force": "N", "mass": "kg", "length": "mm", "time": "h", "position": "arcmin", "power": "W"}
_BASES |= {"inertia": "kg·m²", "torque": "N·m", "speed": "rpm", "stiffness": "N·m/arcmin"}
_LONGEST = 60
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# "×104" is ×10⁴ after a copy from a PDF.
_SCALE = re.compile(r"(?:[×x*]\s*10\s*\^?|10\s*\^|10(?=-))\s*(?P<power>-?[1-9])(?!\d)|[×x*]\s*(?P<plain>10+)(?!\d)")
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FOOTNOTE = re.compile(
    r"[(\[]\s*(?:[*※†‡]+|notes?|注)\s*[\d, ]{0,9}[)\]]|(?:[*※†‡]+|\bnote ?|注)\d{0,2}(?:, ?[*※]\d)*\)?(?![\d^])"
    rf"|\[\d\]|⁽?[{_SUPERSCRIPTS}]+[⁾)]",
    re.IGNORECASE,
)
# Neither a unit's power of ten nor a model such as 1FK2102 is a figure.
_FIGURE = re.compile(r"(?!10\^|\d[A-Z]{2,}\d\d)[(\[{]?\s?-?\d")
_DASH = re.compile(r"[(\[]?\s*(?:[-‐‑‒–—―ー─/?]+|n/?a|n\.a\.)?\s*[)\]]?", re.IGNORECASE)
# A limit is printed as "< 1" or "1 or less", and a diameter as "ø122".
_BOUND = re.compile(r"[<≤≦±Øø⌀φΦ]=?|\b(?:max|approx|ca)\b\.?|or less|less than|以下|約|约", re.IGNORECASE)
_POWER = re.compile(r"(?<=\d)\s*[×x·]\s*10\s*(?:\^|(?=-))\s*(-?\d)")
_NUMBER = re.compile(r"(?<![^\W_])(?<![^\W\d_]-)(-?\d+(?:[.,'’]\d+| \d{3}(?!\d))*(?:[eE][-+]?\d{1,2})?)(?!/min)")
# Makers round each of two units by itself, and some take 1 kgf as 9.8 N.
_BETWEEN_UNITS = 0.02


class PrintedUnit(NamedTuple):
    base: str
    """The catalog's unit for the same quantity."""
    size: float

    @property
    def is_exact(self) -> bool:
        """Whether a figure in it has the same digits as in the catalog's unit."""
        return math.isclose(self.size, 10 ** round(math.log10(self.size)))


def without_footnotes(text: str) -> str:
    """Returns the text in plain characters, with "^" before the exponent of a ten, and no footnote marks.

    >>> without_footnotes("412*1"), without_footnotes("1,078²"), without_footnotes("58 1)"), without_footnotes("×10⁻⁴")
    ('412', '1,078', '58', '×10^-4')
    """
    # A bare 10² is the figure 10 with a footnote, unless a unit follows.
    text = re.sub(
        rf"((?:[×x*·]\s?10)|(?<![\d.,])10(?=[⁻{_SUPERSCRIPTS}]+\s?[A-Za-z]))(?=[⁻{_SUPERSCRIPTS}])", r"\1^", text
    )
    text = re.sub(rf"\^[⁻{_SUPERSCRIPTS}]+|(?<=[ms])²|⁻¹", lambda found: unicodedata.normalize("NFKC", found[0]), text)
    text = re.sub(rf"[{_SUPERSCRIPTS}]", "", _FOOTNOTE.sub(" ", text.replace("＊", "*")))
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if text.count(")") > text.count("("):
        text = re.sub(r"(?<![\d(])\d\)", " ", text)
    return " ".join(text.split())


def units_of(text: str) -> list[PrintedUnit]:
    """Returns the unit that the whole text spells, or the two, as in "N·m (kgf·m)". Otherwise none."""
    text = text.strip()
    if len(text) > _LONGEST:
        return []
    if bracketed := _BRACKETED.fullmatch(text):
        text = bracketed[1].strip()
    if unit := _unit(text):
        return [unit]
    for gap in re.finditer(r"[\s/,]+|(?=[(\[{])", text):
        first = _unit(text[: gap.start()].strip("()[]{} "))
        second = _unit(text[gap.end() :].strip("()[]{} "))
        if first and second and first.base == second.base:
            return [first, second]
    return []


def split_label(text: str) -> tuple[str, str]:
    """Returns a row's label and its unit, which ends the text or stands in brackets.

    >>> split_label("Rated torque at 15 rpm *1 N·m (kgf·m)"), split_label("Mass [kg], approx.")
    (('Rated torque at 15 rpm', 'N·m (kgf·m)'), ('Mass , approx.', 'kg'))
    """
    text = without_footnotes(text)
    for start in re.finditer(r"^|(?<=[\s:])|(?=[(\[])", text):
        label = text[: start.start()].strip(" ,:")
        rest = text[start.start() :]
        # In "at 15 rpm" the unit is not the row's, but in "K1 N·m/rad" it is.
        is_condition = re.search(r"(?<![\w.])[\d.,]+$", label) and rest[:1] not in "(["
        if (units := units_of(rest)) and not (is_condition and (units[0].base == "rpm" or "10" in label[-5:])):
            return label, rest
    for bracketed in _BRACKETED.finditer(text):
        if units_of(bracketed[1]) and bracketed[1].strip(". ").casefold() != "min":
            return " ".join(text.replace(bracketed[0], " ").split()), bracketed[1]
    return text, ""


def _unit(text: str) -> PrintedUnit | None:
    """Returns the one unit that the text spells, with any power of ten before it."""
    factor = 1.0
    if scale := _SCALE.match(text):
        factor = 10.0 ** int(scale["power"]) if scale["power"] else float(scale["plain"])
        text = text[scale.end() :].strip("()[] ")
    # A symbol may stand alone or before the unit, and "K N·m" is not kN·m.
    if re.match(r"[^N]\s|\d(?!/)|(?![NVWgmh])[A-Za-z]$", text):
        return None
    if text in ("%", "V"):
        return PrintedUnit(text, factor)
    unit = typed_unit(text, "position", "time")
    if unit is None and text.count("/") == 1:
        torque, angle = map(_unit, text.split("/"))
        if torque and angle and (torque.base, angle.base) == ("N·m", "arcmin"):
            return PrintedUnit("N·m/arcmin", factor * torque.size / angle.size)
    base = _BASES.get(unit.quantity) if unit else None
    size = conversion(unit.name, base) if unit and base else None
    return PrintedUnit(base, size * factor) if base and size else None


class FigureReading(NamedTuple):
    value: float
    rounding: float
    """Half of the last printed digit."""
    is_exact: bool
    """False if it was converted, so that its digits cannot be the catalog's."""

    def scaled(self, unit: PrintedUnit) -> "FigureReading":
        value = float(f"{self.value * unit.size:.15g}")
        return FigureReading(value, self.rounding * unit.size, self.is_exact and unit.is_exact)

    def allows(self, other: "FigureReading") -> bool:
        """Returns whether both may be one rating. Signs do not count: a spreadsheet turns "(42)" into -42."""
        if self.is_exact and other.is_exact:
            return math.isclose(self.value, other.value)
        slack = self.rounding + other.rounding + _BETWEEN_UNITS * abs(self.value)
        return abs(abs(self.value) - abs(other.value)) <= slack


def is_dash(cell: Cell) -> bool:
    """Returns whether the cell is empty, or says that there is no figure."""
    return bool(_DASH.fullmatch(_bare(cell)))


def is_figure(cell: Cell) -> bool:
    """Returns whether a cell reads as a figure, and not as a unit."""
    text = _bare(cell)
    return bool(_FIGURE.match(text)) and not units_of(text)


def is_mark(cell: Cell) -> bool:
    """Returns whether the cell holds only a footnote mark or a sign such as "<"."""
    return cell != "" and not _bare(cell)


def number_texts(cell: Cell) -> list[str]:
    """Returns the numbers in a text cell, as they are written."""
    return _NUMBER.findall(_bare(cell)) if isinstance(cell, str) else []


def readings(cells: list[Cell], units: list[PrintedUnit], base: str, marks: Table) -> list[FigureReading]:
    """Returns one model's figures in one row, in the unit `base`. A bracketed kgf twin with no unit is left out."""
    found = [figure for cell in cells for figure in _figures(cell, marks)]
    if len(found) != len(units):
        found = [figure for figure in found if figure]
    if len(units) < 2 and len(found) == 2 and found[0] and found[1] and base.startswith("N"):
        second, unit = found[1]
        if unit is None and found[0][0].allows(second.scaled(PrintedUnit(base, STANDARD_GRAVITY))):
            del found[1]
    if len(units) == 2 and len(found) > 2:
        units = units[:1] if len(found) % 2 else units
    result = []
    for place, figure in enumerate(found):
        if figure:
            unit = figure[1] or (units[place % len(units)] if units else PrintedUnit(base, 1))
            if unit.base != base:
                raise InputError(f"Its unit is not one of {base or 'a plain number'}.")
            result.append(figure[0].scaled(unit))
    return result


def _figures(cell: Cell, marks: Table) -> Iterator[tuple[FigureReading, PrintedUnit | None] | None]:
    """Yields each number with the unit that follows it, if one does. None holds the place of a dash."""
    if is_dash(cell):
        yield None
        return
    if not isinstance(cell, str):
        yield _reading(cell, cell_text(cell)), None
        return
    before, *parts = _NUMBER.split(_bare(cell))
    gaps = [gap.strip(" ()[]{}/;,") for gap in (before, *parts[1::2])]
    if gaps[0] or not parts or any(gap and not is_dash(gap) and len(units_of(gap)) != 1 for gap in gaps):
        raise InputError(f"{quoted(cell)} is not a figure.")
    for text, gap in zip(parts[::2], gaps[1:], strict=True):
        yield _reading(marks.number(text), text), next(iter(units_of(gap)), None)


def _reading(value: float, text: str) -> FigureReading:
    digits = re.sub(r"\D", "", re.split("[eE]", text)[0]).lstrip("0")
    last_place = Decimal(repr(value)).adjusted() - len(digits) + 1
    return FigureReading(value, 0.5 * 10.0**last_place if digits else 0, True)


def _bare(cell: Cell) -> str:
    return _POWER.sub(r"e\1", _BOUND.sub(" ", without_footnotes(cell_text(cell)))).strip()
