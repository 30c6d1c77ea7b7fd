"""The groups of optional fields that the design kinds share. Their defaults are those of the mechanics records."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.mechanics.design import Bounds, Efficiencies, Grid, Limits
from rvselect.mechanics.design.matching import FEWEST_SHIFTED_TEETH, FEWEST_TEETH
from rvselect.mechanics.design.rating import CONTACT_LOAD, LIFE_FACTORS, ROOT_LOAD
from rvselect.wording.design.factors import FACTORS

ADVANCED = {"advanced": True}
LEAST_TORQUE_NM = 0.01
MOST_TORQUE_NM = 1e6
MOST_PEAK_TORQUE_NM = 100 * MOST_TORQUE_NM
LEAST_SPEED_RPM = 1e-6
MOST_SPEED_RPM = 1e5
BOUNDS = Bounds()
EFFICIENCIES = Efficiencies()
GRID = Grid()
LIMITS = Limits()


def between(label: str, least: float, most: float, default: Any, unit: str = "", **kwargs: Any) -> Number:
    """Returns a field for a number within bounds, with a default."""
    return Number(label=label, unit=unit, min_value=least, max_value=most, default=default, **kwargs)


def torque_field(label: str = "Output torque", most: float = MOST_TORQUE_NM, **kwargs: Any) -> Number:
    """Returns a field for a torque, optional unless said otherwise."""
    kwargs.setdefault("required", False)
    return Number(label=label, unit="N·m", positive=True, min_value=LEAST_TORQUE_NM, max_value=most, **kwargs)


def speed_field(label: str = "Output speed", **kwargs: Any) -> Number:
    """Returns a field for a speed, optional unless said otherwise."""
    kwargs.setdefault("required", False)
    return Number(label=label, unit="rpm", positive=True, min_value=LEAST_SPEED_RPM, max_value=MOST_SPEED_RPM, **kwargs)


def power_field() -> Number:
    """Returns the field for the input power."""
    hint = "Give this or the output torque."
    return Number(label="Input power", unit="kW", positive=True, max_value=1e4, required=False, help_text=hint)


def optional(label: str, least: float, most: float, unit: str, help_text: str, **kwargs: Any) -> Number:
    """Returns a field for a number whose default depends on other fields."""
    kwargs |= {"min_value": least, "max_value": most, "required": False, "allow_null": True}
    return Number(label=label, unit=unit, help_text=help_text, **kwargs)


def _pin_limit(label: str, default: str) -> Number:
    return optional(label, 10, 5000, "MPa", f"If blank, {default}.")


class EfficienciesSerializer(StrictSerializer):
    involute = between("Involute mesh η1", 0.5, 1, EFFICIENCIES.involute)
    cycloid = between("Cycloid mesh η6", 0.9, 1, EFFICIENCIES.cycloid, help_text="With the eccentrics held still.")
    bearings = between("Bearings ηB", 0.5, 1, EFFICIENCIES.bearings)


class ToothLimitsSerializer(StrictSerializer):
    tip_thickness = between("Least tip thickness", 0.01, 1, LIMITS.tip_thickness, "× m")
    contact_ratio = between("Least contact ratio", 1, 2, LIMITS.contact_ratio)
    planet_gap_mm = between("Least gap between planets", 0.01, 1000, LIMITS.planet_gap_mm, "mm")


class DesignLimitsSerializer(ToothLimitsSerializer):
    contact_safety = between("Least contact safety SHmin", 0.5, 10, LIMITS.contact_safety)
    bending_safety = between("Least bending safety SFmin", 0.5, 10, LIMITS.bending_safety)
    cycloid_contact_mpa = _pin_limit(
        "Pin contact stress", "1200 for an ideal disc, and 1500·ZNT/SHmin for a modified one"
    )
    cycloid_peak_contact_mpa = _pin_limit(
        "Pin contact stress at peak", "1900 for an ideal disc, and 2400/SHmin for a modified one"
    )
    disc_wall = between("Wall round the disc's openings", 0.01, 0.3, LIMITS.disc_wall, "× Rp")


class MatchingBoundsSerializer(StrictSerializer):
    z1_min = Whole(
        label="Sun teeth, least",
        min_value=6,
        max_value=100,
        required=False,
        help_text=f"{FEWEST_TEETH} unless given, or {FEWEST_SHIFTED_TEETH} with profile shift.",
    )
    z1_max = Whole(label="Sun teeth, most", min_value=6, max_value=100, default=BOUNDS.z1_max)
    u_min = between("z2/z1, least", 1, 10, BOUNDS.u_min)
    u_max = between("z2/z1, most", 1, 10, BOUNDS.u_max)
    z5_min = Whole(label="Pins, least", min_value=6, max_value=200, default=BOUNDS.z5_min)
    z5_max = Whole(label="Pins, most", min_value=6, max_value=200, default=BOUNDS.z5_max)
    crank_circle_min = between("Crank circle, least", 0.1, 0.9, BOUNDS.crank_circle_min, "× Rp")
    crank_circle_max = between("Crank circle, most", 0.1, 0.9, BOUNDS.crank_circle_max, "× Rp")
    pin_circle_min = between(
        "Pin circle, least", 0.1, 5, BOUNDS.pin_circle_min, "× ∛(1000·T)", help_text="Large units go down to 0.78."
    )
    pin_circle_max = between("Pin circle, most", 0.1, 5, BOUNDS.pin_circle_max, "× ∛(1000·T)")
    even_pins = serializers.BooleanField(label="Even number of pins", default=BOUNDS.even_pins)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        for name, least in attrs.items():
            upper = name.removesuffix("_min") + "_max"
            if name.endswith("_min") and name != "gear_width_min" and least > attrs[upper]:
                raise serializers.ValidationError({name: [f"Must not exceed `{upper}`, which is {attrs[upper]:g}."]})
        return attrs


class DesignBoundsSerializer(MatchingBoundsSerializer):
    k1_min = between("K1, least", 0.1, 0.99, BOUNDS.k1_min, help_text="K1 = e·z5/Rp")
    k1_max = between("K1, most", 0.1, 0.99, BOUNDS.k1_max)
    k2_min = between("K2, least", 1.01, 10, BOUNDS.k2_min, help_text="K2 = Rp·sin(π/z5)/r")
    k2_max = between("K2, most", 1.01, 10, BOUNDS.k2_max)
    disc_width_min = between("Disc width, least", 0.01, 1, BOUNDS.disc_width_min, "× Rp")
    disc_width_max = between("Disc width, most", 0.01, 1, BOUNDS.disc_width_max, "× Rp")
    gear_width_min = between("Gear width, least", 1, 100, BOUNDS.gear_width_min, "× m")
    gear_width_max = between("Gear width, most", 0.05, 2, BOUNDS.gear_width_max, "× d1")


class ShopGridSerializer(StrictSerializer):
    pin_circle_radius_mm = between("Pin circle radius step", 0.01, 100, GRID.pin_circle_radius_mm, "mm")
    eccentricity_mm = between("Eccentricity step", 0.01, 10, GRID.eccentricity_mm, "mm")
    pin_radius_mm = between("Pin radius step", 0.01, 10, GRID.pin_radius_mm, "mm")
    width_mm = between("Gear and disc width step", 0.01, 10, GRID.width_mm, "mm")


@extend_schema_field(
    {
        "oneOf": [
            {"type": "number", "minimum": 0.01, "maximum": 10},
            {
                "type": "array",
                "items": {"type": "number", "minimum": 0.01, "maximum": 10},
                "minItems": 1,
                "maxItems": 2,
            },
        ]
    }
)
class PerGear(serializers.ListField):
    """One number for both gears, or [sun, planet]."""

    child = Number(min_value=0.01, max_value=10)

    def to_internal_value(self, data: Any) -> list[float]:
        if not isinstance(data, list):
            return [self.child.run_validation(data)] * 2
        if len(data) not in (1, 2):
            raise serializers.ValidationError("Give one number for both gears, or two: the sun's and the planet's.")
        values = super().to_internal_value(data)
        return [values[0], values[-1]]


class FactorsSerializer(StrictSerializer):
    """ISO 6336 factors that replace the computed ones. Those that depend on life hold for fatigue only."""

    names = tuple(FACTORS)

    def get_fields(self) -> dict[str, serializers.Field]:
        return {name: self._field(name) for name in self.names}

    @staticmethod
    def _field(name: str) -> serializers.Field:
        factor = FACTORS[name]
        label = f"{factor.symbol}: {factor.title.lower()}"
        if factor.per_gear:
            return PerGear(label=label, required=False, help_text="Both gears, or sun and planet.")
        if name == "ZE":
            return Number(label=label, unit="√MPa", min_value=1, max_value=1000, required=False)
        least = 1 if name in CONTACT_LOAD + ROOT_LOAD else 0.01
        return Number(label=label, min_value=least, max_value=10, required=False)


class PeakFactorsSerializer(FactorsSerializer):
    """The static values of the factors that depend on life, for the checks at the peak torque."""

    names = LIFE_FACTORS
