"""Numbers and lists as people type them, in any unit. What cannot be read stays text, for the serializer to refuse."""

import re
from typing import Any

from rvselect.tables.cells import either_number, is_ambiguous, parse_number
from rvselect.tables.units import conversion, typed_unit

Typed = int | float | str
"""A number, or the text that could not be read as one."""

LONGEST_NUMBER = 60
LONGEST_LIST = 20_000
CUSTOMARY_UNITS = (
    "lb",
    "in",
    "ft",
    "lbf",
    "kgf",
    "lbf·ft",
    "lbf·in",
    "kgf·m",
    "lb·ft²",
    "lb·in²",
    "hp",
    "rad",
    "rad/s",
)
"""Those whose conversion leaves a long tail of digits."""

_TO_ASCII = str.maketrans("０１２３４５６７８９．，；＋－−–、\u00a0\u202f\u2009\u3000’", "0123456789.,;+---,    '")
_BARE = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_DIGITS = re.compile(r"[+-]?[0-9., ']*[0-9][.,]?([eE][+-]?[0-9]+)?")
_ONE_NUMBER_OR_TWO = re.compile(r"[+-]?[1-9][0-9]*,[0-9]+")
_WHOLE_NUMBERS = re.compile(r"[1-9][0-9]*(,[1-9][0-9]*){2,}")
_SHORT_DIGITS = 5
_LONG_DIGITS = 7


def number(text: str, unit: str = "", among_commas: bool = False) -> Typed:
    """Returns the number in `unit`. Reads `1,5`, `15 000`, `1.234,5` and `2 in`, but not `1,500`: 1.5, or 1500?

    `among_commas` says that numbers beside it have decimal commas, which puts `1.500` in the same doubt.
    """
    if len(text) < 16 and _BARE.fullmatch(text) and not among_commas:
        return float(text) if "." in text else int(text)
    digits, given_unit = _split(text)
    factor = _factor(given_unit, unit)
    value = either_number(digits) if len(digits) <= LONGEST_NUMBER else None
    if factor is None or value is None:
        return text
    if is_ambiguous(digits) and ("," in digits or among_commas):
        return text
    if factor != 1:
        return float(f"{value * factor:.12g}")
    is_whole = digits.lstrip("+-").isdigit() and len(digits) < 19
    return int(digits) if is_whole else value


def numbers(text: str, unit: str = "", whole: bool = False, among_commas: bool = False, fewest: int = 0) -> list[Typed]:
    """Returns a list's numbers. Reads `1, 1.5`, `1,1.5`, `1 1,5` and `1; 1,5`, but not `1,5`: one number, or two?"""
    listed = items(text, whole, fewest)
    if len(listed) == 1 and _ONE_NUMBER_OR_TWO.fullmatch(_split(listed[0])[0]):
        return [text]
    return [number(item, unit, among_commas) for item in listed]


def items(text: str, whole: bool = False, fewest: int = 0) -> list[str]:
    """Returns the text of each number in a list. A unit that only the last one has holds for all.

    A comma parts two numbers where it cannot be a decimal mark: in a list of `whole` numbers, beside decimal points,
    or where the list would otherwise have under the `fewest` that it needs, as `100,0,0` would for a point in space.
    """
    if len(text) > LONGEST_LIST:
        return [text]
    plain = text.translate(_TO_ASCII).strip(" []();,")
    at_every_comma = _with_own_units(re.split(r"[,\s]+", plain))
    if ";" in plain:
        listed = _with_own_units(plain.split(";"))
    elif whole or "." in plain or _WHOLE_NUMBERS.fullmatch(plain) or len(at_every_comma) == fewest:
        listed = at_every_comma
    else:
        listed = _with_own_units([part.removesuffix(",") for part in plain.replace(" ,", " ").split()])
    units = [_split(item)[1] for item in listed]
    if listed and units[-1] and not any(units[:-1]):
        return [*(f"{item} {units[-1]}" for item in listed[:-1]), listed[-1]]
    return listed


def lines(text: str) -> list[str]:
    """Returns the text of each list in a list of lists."""
    if len(text) > LONGEST_LIST:
        return [text]
    return [line for line in re.split(r"[|\r\n]+|\]\s*,?\s*\[", text) if line.strip(" []")]


def words(text: str) -> list[str]:
    """Returns the names in a list of them."""
    return [word.strip() for word in re.split(r"[,;，；、\n]", text) if word.strip()]


def is_converted(text: str, unit: str = "") -> bool:
    """Returns whether the text gives a number in another unit than the field's."""
    return _factor(_split(text)[1], unit) not in (None, 1)


def has_decimal_comma(text: str, unit: str = "") -> bool:
    """Returns whether the text is a number whose comma can only be a decimal mark."""
    digits, _ = _split(text)
    return "," in digits and parse_number(digits, ".") is None and number(text, unit) != text


def doubt(text: str, unit: str = "", in_list: bool = False) -> str:
    """Returns why a unit, a comma or a point kept the text from being read. Empty if that was not the cause."""
    digits, given_unit = _split(text)
    if _factor(given_unit, unit) is None:
        return _unit_doubt(given_unit, unit)
    if in_list and _ONE_NUMBER_OR_TWO.fullmatch(digits):
        before, after = digits.split(",")
        return f"Write {before}.{after} for one number, or {before}; {after} for two."
    if in_list and digits.count(",") > 1 and either_number(digits) is None:
        return "A comma may be a decimal mark. Put semicolons between the numbers, as in 100; 0; 2,5."
    if not is_ambiguous(digits):
        return ""
    mark = "," if "," in digits else "."
    before, _, after = digits.partition(mark)
    decimal = f"{before}.{after}".rstrip("0").rstrip(".") if after.endswith("0") else f"{before}.{after}0"
    cause = "The comma" if mark == "," else "Other numbers here have a decimal comma, so the point"
    return f"{cause} can be read in two ways. Write {before}{after} or {decimal}."


def written(value: Any) -> str:
    """Returns a JSON value as text that reads back the same."""
    if isinstance(value, list | tuple):
        is_nested = any(isinstance(item, list | tuple) for item in value)
        return ("\n" if is_nested else ", ").join(map(written, value))
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def in_customary_unit(value: float, unit: str) -> str | None:
    """Returns `400 lb` for 181.436948 kg: a short text that converts to exactly this long number, if there is one."""
    if float(f"{value:.{_LONG_DIGITS - 1}g}") == value:
        return None
    for other in CUSTOMARY_UNITS:
        if factor := conversion(other, unit):
            short = float(f"{value / factor:.{_SHORT_DIGITS}g}")
            text = f"{written(short)} {other}"
            if number(text, unit) == value:
                return text
    return None


def _with_own_units(parts: list[str]) -> list[str]:
    """Joins each unit to the number before it, and drops empty parts."""
    listed: list[str] = []
    for part in filter(None, map(str.strip, parts)):
        if listed and not _DIGITS.match(part) and not _split(listed[-1])[1]:
            listed[-1] += f" {part}"
        else:
            listed.append(part)
    return listed


def _split(text: str) -> tuple[str, str]:
    """Returns the digits, and the unit after them."""
    if len(text) > LONGEST_LIST:
        return text[: LONGEST_NUMBER + 1], ""
    plain = text.translate(_TO_ASCII).strip()
    if plain.endswith(" 1/min"):
        return plain.removesuffix("1/min").strip(), "1/min"
    digits = _DIGITS.match(plain)
    return (digits[0], plain[digits.end() :].strip()) if digits else (plain, "")


def _factor(given_unit: str, unit: str) -> float | None:
    """Returns what turns a number in the unit that was typed into the field's, or None if nothing does."""
    if given_unit in ("", unit):
        return 1
    if len(given_unit) > LONGEST_NUMBER:
        return None
    given = typed_unit(given_unit)
    if given and given.relative:
        return None if unit else given.size
    return conversion(given_unit, unit)


def _unit_doubt(given_unit: str, unit: str) -> str:
    own = typed_unit(unit)
    if own is None:
        return f"This takes a number in {unit}." if unit else "This takes a number with no unit."
    wanted = f"This takes a unit of {_everyday_name(own.quantity)}, such as {unit}."
    given = typed_unit(given_unit[:LONGEST_NUMBER], own.quantity)
    if given is None:
        return f"“{given_unit[:30]}” is not a known unit. {wanted}"
    if (given.quantity, own.quantity) == ("mass", "force"):
        wanted += " For a weight, write kgf or lbf."
    kind = "a share" if given.relative else f"a unit of {_everyday_name(given.quantity)}"
    return f"{given.name} is {kind}. {wanted}"


def _everyday_name(quantity: str) -> str:
    return "angle" if quantity == "position" else quantity
