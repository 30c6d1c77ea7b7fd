"""The request of a `pairing` job. Its measured parts are typed or come from a sheet, and meet the same rules."""

from collections.abc import Iterator
from typing import IO, Any

from rest_framework import serializers

from analysis.kinds.accuracy import inputs
from analysis.kinds.accuracy.inputs import check_preload, check_size, per_part, size
from analysis.kinds.accuracy.parts_sheet import LONGEST_ID, MOST_PARTS, PartsSheet
from analysis.kinds.design.records import Named, Request
from rvselect.api.fields import Number, StrictSerializer
from rvselect.errors import InputError
from rvselect.mechanics.accuracy.pairing import clearance_gained
from rvselect.mechanics.design.geometry import Geometry

GROUPS = {"discs": "D", "carriers": "C"}


class PartSerializer(StrictSerializer):
    id = serializers.CharField(label="Name", max_length=LONGEST_ID, required=False)


class DiscSerializer(PartSerializer):
    """The two discs of one unit, bored together. Each value is measured less nominal."""

    hole_spacing_mm = size("hole_spacing_mm")
    hole_diameter_mm = Number(label="Hole diameter", unit="mm", min_value=-1, max_value=1, required=False)
    equidistant_mm = size("equidistant_mm", label="Flank undersize", required=False)


class CarrierSerializer(PartSerializer):
    """A carrier with its cranks. Each value is measured less nominal."""

    bore_spacing_mm = size("bore_spacing_mm")
    crank_eccentricity_mm = per_part("crank_eccentricity_mm")


def _parts(serializer: type[PartSerializer], label: str) -> Any:
    text = "Measured less nominal. A sheet replaces this list."
    return serializer(many=True, label=label, required=False, max_length=MOST_PARTS, help_text=text)  # type: ignore[call-arg]


class PairingInputSerializer(inputs.ReducerInputSerializer):
    discs = _parts(DiscSerializer, "Discs")
    carriers = _parts(CarrierSerializer, "Carriers")
    seed = inputs.seed()
    crank_angles = inputs.angle_count(default=36)


class PartError(InputError):
    """A fault in one value of one part, which a sheet turns into a line and a column."""

    def __init__(self, message: str, group: str, row: int, name: str, crank: int | None = None) -> None:
        super().__init__(message, f"{group}[{row}].{name}" if crank is None else f"{group}[{row}].{name}[{crank}]")
        self.group = group
        self.row = row
        self.name = name
        self.crank = crank


def deviations(part: Named) -> Request:
    """Returns what a measured part adds to the nominal unit, by the model's names."""
    found = {name: value for name, value in part.items() if name not in ("id", "hole_diameter_mm")}
    if "hole_diameter_mm" in part:
        found["bearing_clearance_mm"] = clearance_gained(part["hole_diameter_mm"])
    return found


def resolve_parts(data: Request, file: IO[bytes] | None) -> Request:
    """Returns the checked `discs` and `carriers`, each with a name, and `sheet`, which says how a file was read.

    A sheet replaces the lists, since a form opens with the example's parts filled in. The result says so.
    """
    if file is None:
        for group in GROUPS:
            if not data.get(group):
                raise InputError(f"List the measured {group}, or send a sheet of discs and carriers.", group)
        return {group: _checked(group, data[group], data) for group in GROUPS} | {"sheet": None}
    sheet = PartsSheet(file, data["geometry"]["cranks"])
    summary = sheet.summary() | {"replaced_parts": sum(len(data.get(group, ())) for group in GROUPS)}
    try:
        return {group: _checked(group, sheet.parts[group], data) for group in GROUPS} | {"sheet": summary}
    except PartError as error:
        raise sheet.located(error.message, error.group, error.row, error.name, error.crank) from None


def _checked(group: str, parts: list[Request], data: Request) -> list[Request]:
    """Returns the discs or the carriers with a name each, or raises a `PartError` for the first fault."""
    geometry = Geometry(**data["geometry"])
    named: dict[str, Request] = {}
    measured = sorted({name for part in parts for name in part} - {"id"})
    for row, part in enumerate(parts):
        name = part.get("id") or f"{GROUPS[group]}{row + 1}"
        if name in named:
            raise PartError(f"Another of the {group} is also called '{name}'.", group, row, "id")
        for missing in (key for key in measured if key not in part):
            message = f"Other {group} have this measurement. Give it for all or for none; it is never taken as zero."
            raise PartError(message, group, row, missing)
        for key, crank, message in _faults(part, geometry, data):
            raise PartError(message, group, row, key, crank)
        named[name] = {**part, "id": name}
    return list(named.values())


def _faults(part: Request, geometry: Geometry, data: Request) -> Iterator[tuple[str, int | None, str]]:
    """Yields each of a part's values that the model cannot take: its name, its crank and the reason."""
    for dimension, given in deviations(part).items():
        key = "hole_diameter_mm" if dimension == "bearing_clearance_mm" else dimension
        listed = isinstance(given, list)
        if listed and len(given) != geometry.cranks:
            yield key, None, f"Needs one value for each of the {geometry.cranks} cranks, and has {len(given)}."
        for crank, value in enumerate(given if listed else [given]):
            total = data.get(dimension, 0) + value
            try:
                check_size(total, dimension, geometry, key)
            except InputError as error:
                advice = "Give the deviation from nominal, not the size itself, and check the unit."
                yield key, crank if listed else None, f"{error.message} {advice}"
            if dimension == "bearing_clearance_mm":
                try:
                    check_preload(total, data["carrier_clearance_mm"], key)
                except InputError as error:
                    yield key, None, f"This hole is too small. {error.message}"
