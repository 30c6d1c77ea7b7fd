"""A torque-speed curve as the catalog stores it, and as people type it."""

import re
from itertools import pairwise
from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from django.db import models

from catalog.columns import NumberColumn
from rvselect.errors import InputError
from rvselect.tables.cells import quoted

MOST_POINTS = 100
CURVE_COLUMNS = [
    NumberColumn("speed_rpm", "Speed", "rpm", least=0),
    NumberColumn("torque_nm", "Torque", "N·m", least=0),
]
_DECIMAL = re.compile(r"-?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class CurvePoint(TypedDict):
    speed_rpm: float
    torque_nm: float


class Curve(models.JSONField):
    """A list of `CurvePoint`, by rising speed. It is empty if the curve is unknown."""

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if fault := _curve_fault(value):
            raise ValidationError(fault)

    def deconstruct(self) -> Any:
        return self.name, "django.db.models.JSONField", [], {"default": list, "blank": True}


def read_curve(text: str) -> list[CurvePoint]:
    """Returns the points of a typed curve: a speed and a torque on each line, or pairs such as "3000:2.4".

    >>> read_curve("rpm;Nm\\n0;2,4\\n3000;1,5") == read_curve("0:2.4 3000:1.5")
    True
    """
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) > 1 and _is_header(lines[0]):
        del lines[0]
    if len(lines) == 1 and ":" in lines[0]:
        lines = re.split(r"[,;]?\s+|;", re.sub(r"\s*:\s*", ":", lines[0]).strip(";"))
    return [_read_point(line) for line in lines]


def _is_header(line: str) -> bool:
    """Returns whether the line is a header. One that names other units, or the torque first, is refused."""
    if re.match(r"[-.,\d]", line):
        return False
    words = re.sub(r"speed|torque|peak|[\W_]", "", line.casefold())
    if words not in ("", "rpmnm", "rminnm") or line.casefold().startswith(("torque", "peak")):
        raise InputError(f"{quoted(line)} is not understood. Give the speed in rpm and then the torque in N·m.")
    return True


def _read_point(line: str) -> CurvePoint:
    words = re.split(r",?[\s;:]+", line.strip(";"))
    if len(words) == 1:
        words = line.split(",")
    if len(words) != 2 or not all(map(_DECIMAL.fullmatch, words)):
        raise InputError(f"{quoted(line)} is not a speed and a torque, such as 3000 2.4.")
    if any(map(_THOUSANDS.fullmatch, words)):
        raise InputError(f"The comma in {quoted(line)} is unclear. Use a decimal point and no thousands separator.")
    speed, torque = (float(word.replace(",", ".")) for word in words)
    return {"speed_rpm": speed, "torque_nm": torque}


def _curve_fault(points: Any) -> str:
    """Returns why these are not the points of a curve, or "" if they are."""
    if not isinstance(points, list) or not 2 <= len(points) <= MOST_POINTS:
        return f"A curve needs from 2 to {MOST_POINTS} points."
    for place, point in enumerate(points, 1):
        for column in CURVE_COLUMNS:
            value = point.get(column.name) if isinstance(point, dict) else None
            fault = column.fault(value) if isinstance(value, int | float) else "Must be a number."
            if fault:
                return f"Point {place}, {column.label.lower()}: {fault}"
    for slower, faster in pairwise(point["speed_rpm"] for point in points):
        if faster <= slower:
            return f"The speeds must rise from point to point, but {faster:.12g} rpm follows {slower:.12g} rpm."
    return ""
