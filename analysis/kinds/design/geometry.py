"""A reducer's geometry in a request and in a document."""

from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from analysis.reports.document import Fact, Facts
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.errors import InputError
from rvselect.mechanics.design.geometry import FEWEST, Geometry

MOST_TEETH = 1000
MOST_PINS = 200


def length(label: str, most: float, **kwargs: Any) -> Number:
    """Returns a field for a length in mm."""
    return Number(label=label, unit="mm", positive=True, min_value=0.01, max_value=most, **kwargs)


def cranks_field() -> Whole:
    """Returns the field for the number of cranks."""
    return Whole(label="Cranks n", min_value=2, max_value=3, default=2, help_text="2 or 3, each with one planet.")


class TeethSerializer(StrictSerializer):
    z1 = Whole(label="Sun teeth z1", min_value=FEWEST["z1"], max_value=MOST_TEETH)
    z2 = Whole(label="Planet teeth z2", min_value=FEWEST["z2"], max_value=MOST_TEETH)
    z5 = Whole(label="Pins z5", min_value=FEWEST["z5"], max_value=MOST_PINS, help_text="A disc has one lobe fewer.")


class GeometrySerializer(TeethSerializer):
    """The main dimensions of an RV reducer. The crank circle is the gears' centre distance, m·(z1 + z2)/2."""

    module_mm = length("Module m", 50)
    profile_shift = Number(
        label="Profile shift x1", min_value=-1, max_value=1, default=0.0, help_text="The sun's. The planets get −x1."
    )
    gear_width_mm = length("Gear width b", 10_000)
    cranks = cranks_field()
    pin_circle_radius_mm = length("Pin circle radius Rp", 5000)
    pin_radius_mm = length("Pin radius r", 2500)
    eccentricity_mm = length("Eccentricity e", 1000)
    disc_width_mm = length("Disc width B", 5000, help_text="Of each of the two discs.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        try:
            Geometry(**attrs)
        except InputError as error:
            raise serializers.ValidationError({error.field: [error.message]}) from error
        return attrs


def geometry_facts(data: Mapping[str, Any]) -> Facts:
    """Returns a geometry's dimensions as given, and then those that follow from them."""
    geometry = Geometry(**data)
    given = [
        Fact(str(field.label), getattr(geometry, name), getattr(field, "unit", ""), digits=5)
        for name, field in GeometrySerializer().fields.items()
    ]
    derived = [
        Fact("Ratio i", geometry.ratio, note="1 + z2·z5/z1, housing fixed", digits=6),
        Fact("Crank circle radius a0", geometry.a0, "mm", "m·(z1 + z2)/2", digits=6),
        Fact("Short-width coefficient K1", geometry.k1, note="e·z5/Rp"),
        Fact("Pin-diameter coefficient K2", geometry.k2, note="Rp·sin(π/z5)/r"),
    ]
    return Facts(given + derived, "Geometry")
