"""The requests of `strength` and `design`, and the way from their load and options to the record that mechanics takes.

In between they are `used`: every value, defaults included, under its name in a request.
"""

import dataclasses
from typing import cast

from rest_framework import serializers

from analysis.kinds.design import fields
from analysis.kinds.design.fields import ADVANCED, between, speed_field, torque_field
from analysis.kinds.design.geometry import GeometrySerializer, TeethSerializer, length
from analysis.kinds.design.load import with_stop
from analysis.kinds.design.records import (
    MaterialRow,
    Named,
    Request,
    UsedConditions,
)
from analysis.kinds.design.target import TargetSerializer, limits_of, record
from analysis.selection.serializers import EmergencyStopSerializer, ExternalLoadSerializer
from catalog.selectors import DEFAULT_MATERIAL, material
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.errors import InputError
from rvselect.mechanics.design import Conditions, Efficiencies, GearSpec, Material
from rvselect.mechanics.design.conditions import GEAR_LIFE_H, PEAK_TORQUE_RATIO, Unstated
from rvselect.mechanics.design.modification import BACKLASH_ARCMIN
from rvselect.mechanics.design.rating import unused_factors
from rvselect.mechanics.records import to_data

USUAL = Conditions(output_torque_nm=1, output_speed_rpm=1)
MATERIALS = ("material", "planet_material")
NOT_OF_MECHANICS = ("emergency_stop", "max_backlash_arcmin", "max_lost_motion_arcmin", "external_load")
"""The fields that `used` keeps as they were given, since `Conditions` has no place for them."""


class ConditionsSerializer(StrictSerializer):
    output_torque_nm = torque_field(help_text="Rated or mean, for fatigue and life.")
    output_speed_rpm = speed_field(help_text="Rated or mean.")
    profile = Whole(
        label="Load profile",
        min_value=1,
        required=False,
        help_text="In place of the torque and speed. It gives the peaks, emergency stop and life, unless you do.",
    )
    peak_torque_nm = torque_field(
        "Peak torque", fields.MOST_PEAK_TORQUE_NM, help_text=f"{PEAK_TORQUE_RATIO} times the output torque if blank."
    )
    required_life_h = Number(
        label="Required life",
        unit="h",
        positive=True,
        required=False,
        allow_null=True,
        help_text=f"If blank, the gears are rated for {GEAR_LIFE_H:g} h and the crank bearings' life is only reported.",
    )
    material = serializers.CharField(
        label="Gear material", max_length=200, default=DEFAULT_MATERIAL, help_text="One of the catalog's materials."
    )
    disc_profile = serializers.ChoiceField(
        label="Disc profile",
        choices=[("modified", "Modified, with clearance"), ("ideal", "Ideal, with no clearance")],
        required=False,
        initial="modified",
        help_text="Only a modified disc can be assembled. If blank, it is ideal unless it has a clearance or backlash.",
    )
    radial_clearance_mm = fields.optional(
        "Radial clearance Δ", 0, 5, "mm", "A modified disc's gap at tip and root. Rp/10 000 if blank.", style=ADVANCED
    )
    backlash_arcmin = fields.optional(
        "Backlash jb",
        0,
        60,
        "arcmin",
        f"That a modified disc gives the output. {BACKLASH_ARCMIN} if blank.",
        style=ADVANCED,
    )
    helix_modification = serializers.ChoiceField(
        label="Helix modification",
        choices=[("none", "None"), ("end_relief", "End relief"), ("crowned", "Crowned")],
        default=USUAL.gears.helix_modification,
        style=ADVANCED,
        help_text="Of the sun and planets. It lowers KHβ.",
    )
    emergency_stop = EmergencyStopSerializer(
        label="Emergency stop",
        required=False,
        allow_null=True,
        style=ADVANCED,
        help_text="The checks at the peak are at its torque and speed, where those are higher.",
    )
    max_backlash_arcmin = fields.optional(
        "Largest backlash", 1e-6, 1e9, "arcmin", "The disc is modified for no more than this.", style=ADVANCED
    )
    max_lost_motion_arcmin = fields.optional(
        "Largest lost motion", 1e-6, 1e9, "arcmin", "The limit of the accuracy jobs that follow.", style=ADVANCED
    )
    external_load = ExternalLoadSerializer(
        label="Load on the main bearing",
        required=False,
        allow_null=True,
        style=ADVANCED,
        help_text="The main bearing is not designed here, and the result will say that this load is not checked.",
    )
    planet_material = serializers.CharField(
        label="Planet material", max_length=200, required=False, style=ADVANCED, help_text="If it is not the sun's."
    )
    peak_speed_rpm = speed_field("Peak speed", style=ADVANCED, help_text="The output speed if blank.")
    accuracy_grade = Whole(
        label="Accuracy grade",
        min_value=3,
        max_value=12,
        default=USUAL.gears.accuracy_grade,
        style=ADVANCED,
        help_text="ISO 1328-1.",
    )
    oil_viscosity_mm2_s = between(
        "Oil viscosity at 40 °C", 10, 500, USUAL.gears.oil_viscosity_mm2_s, "mm²/s", style=ADVANCED
    )
    flank_roughness_um = between("Flank roughness Rz", 1, 20, USUAL.gears.flank_roughness_um, "µm", style=ADVANCED)
    root_roughness_um = between("Root roughness Rz", 0.1, 40, USUAL.gears.root_roughness_um, "µm", style=ADVANCED)
    reversing_load = serializers.BooleanField(
        label="Reversing load", default=USUAL.gears.reversing_load, style=ADVANCED
    )
    root_method = serializers.ChoiceField(
        label="Root stress method",
        choices=[("B", "ISO 6336-3 method B"), ("tip", "Load at the tip (GB/T 3480)")],
        default=USUAL.gears.root_method,
        style=ADVANCED,
    )
    disc_share = between("Torque share of one disc", 0.5, 1, USUAL.disc_share, style=ADVANCED)
    modification_factor = between(
        "Pin stress factor",
        1,
        3,
        USUAL.modification_factor,
        style=ADVANCED,
        help_text="Multiplies the pin contact stress. On a modified disc, part errors add about a quarter.",
    )
    crank_bearing_rating_n = Number(
        label="Crank bearing rating C",
        unit="N",
        positive=True,
        min_value=1,
        max_value=1e8,
        required=False,
        allow_null=True,
        style=ADVANCED,
        help_text="Dynamic, of one bearing. Estimated from the room in the disc if blank.",
    )
    limits = fields.DesignLimitsSerializer(label="Limits", required=False, style=ADVANCED)
    efficiencies = fields.EfficienciesSerializer(label="Efficiencies", required=False, style=ADVANCED)
    factors = fields.FactorsSerializer(label="Override ISO 6336 factors", required=False, style=ADVANCED)
    peak_factors = fields.PeakFactorsSerializer(
        label="Override life factors at the peak torque", required=False, style=ADVANCED
    )


class StrengthSerializer(ConditionsSerializer):
    geometry = GeometrySerializer(label="Geometry")


class BaselineSerializer(TeethSerializer):
    """A tooth set to compare with. It is sized by the same rules, and need not meet the ratio."""

    module_mm = length("Module m", 50, required=False, help_text="The best of the listed modules if blank.")


class DesignSerializer(TargetSerializer, ConditionsSerializer):
    cranks = Whole(
        label="Cranks n",
        min_value=2,
        max_value=3,
        required=False,
        allow_null=True,
        style=ADVANCED,
        help_text="If blank, both 2 and 3 are tried for a modified disc, and an ideal one has 2.",
    )
    baseline = BaselineSerializer(
        label="Baseline", required=False, help_text="Optional: a tooth set to compare with, sized by the same rules."
    )
    limits = fields.DesignLimitsSerializer(label="Limits", required=False, style=ADVANCED)
    bounds = fields.DesignBoundsSerializer(label="Bounds", required=False, style=ADVANCED)
    grid = fields.ShopGridSerializer(label="Shop grid", required=False, style=ADVANCED)

    def get_fields(self) -> dict[str, serializers.Field]:
        """Returns the target's fields first. One that both parents have is as `strength` has it."""
        return super().get_fields() | ConditionsSerializer().get_fields()


def resolve_materials(data: Request) -> list[MaterialRow]:
    """Returns the catalog's rows for the sun's material and the planets'."""
    rows = []
    for field in MATERIALS:
        try:
            rows.append(dict(material(data.get(field) or data["material"])))
        except InputError as error:
            raise InputError(error.message, field) from None
    return rows


def resolve_used(data: Request, materials: list[MaterialRow]) -> UsedConditions:
    """Returns a request's load and options with every default filled in."""
    conditions = _within_backlash(conditions_of(with_stop(data), materials), data.get("max_backlash_arcmin"))
    if ignored := unused_factors(data["root_method"]) & data.get("factors", {}).keys():
        raise InputError(f"With `root_method` '{data['root_method']}', this is not used.", f"factors.{min(ignored)}")
    given = {name: data[name] for name in NOT_OF_MECHANICS if data.get(name)}
    names = {field: row["name"] for field, row in zip(MATERIALS, materials, strict=True)}
    return cast(UsedConditions, _flat(conditions) | given | names)


def _within_backlash(conditions: Conditions, most_arcmin: float | None) -> Conditions:
    """Lowers a modified disc's usual backlash to the limit. A backlash that was given above it is refused."""
    if not most_arcmin or not conditions.modified or conditions.backlash <= most_arcmin:
        return conditions
    if conditions.backlash_arcmin is not None:
        raise InputError(f"Must not exceed `max_backlash_arcmin`, which is {most_arcmin:g}.", "backlash_arcmin")
    return dataclasses.replace(conditions, backlash_arcmin=most_arcmin)


def conditions_of(used: Named, materials: list[MaterialRow]) -> Conditions:
    """Returns the record that mechanics takes, from a request or from its `used`."""
    steels = tuple(record(Material, row) for row in materials)
    return record(
        Conditions,
        used,
        gears=record(GearSpec, used, materials=steels),
        limits=limits_of(used),
        efficiencies=Efficiencies(**used.get("efficiencies", {})),
    )


def chosen_conditions(used: UsedConditions) -> Request:
    """Returns the shortest request that gives these conditions: the load, and what differs from the defaults."""
    load: Request = {
        "output_torque_nm": used["output_torque_nm"],
        "output_speed_rpm": used["output_speed_rpm"],
        "disc_profile": used.get("disc_profile", "ideal"),
    }
    usual = _flat(Conditions(**load)) | {"material": DEFAULT_MATERIAL, "planet_material": used["material"]}
    return load | changed(used, usual)


def changed(values: Named, usual: Named) -> Request:
    """Returns the values that differ from the usual ones, group by group."""
    differences: Request = {}
    for name, value in values.items():
        if isinstance(value, dict):
            if group := changed(value, usual.get(name, {})):
                differences[name] = group
        elif value != usual.get(name):
            differences[name] = value
    return differences


def _flat(conditions: Conditions) -> Request:
    """Returns conditions under their names in a request.

    The clearance and the pins' limits of a modified disc depend on its size, and stay None unless they are given.
    """
    values = to_data(conditions)
    values |= values.pop("gears")
    del values["materials"]
    if conditions.modified:
        values["backlash_arcmin"] = conditions.backlash
        for name in values["limits"]:
            if isinstance(getattr(conditions.limits, name), Unstated):
                values["limits"][name] = None
    values["disc_profile"] = "modified" if conditions.modified else "ideal"
    return dict(values, peak_torque_nm=conditions.peak_torque, peak_speed_rpm=conditions.peak_speed)
