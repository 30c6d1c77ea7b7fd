"""The ratio, load and bounds that `matching` and `design` share."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from rest_framework import serializers

from analysis.kinds.design import fields
from analysis.kinds.design.fields import ADVANCED, between
from analysis.kinds.design.geometry import cranks_field, length
from analysis.kinds.design.load import check_torque
from analysis.kinds.design.records import (
    Named,
    Request,
)
from rvselect.api.fields import Number, StrictSerializer
from rvselect.errors import InputError
from rvselect.mechanics.design import Bounds, Efficiencies, Limits, Target, match_teeth
from rvselect.mechanics.design.kinematics import output_torque
from rvselect.mechanics.design.public import Matching
from rvselect.mechanics.records import to_data

Record = TypeVar("Record")

MOST_MODULES = 40
MOST_SETS = 25_000
USUAL = Target(ratio=100, output_speed_rpm=1, output_torque_nm=1)


class TargetSerializer(StrictSerializer):
    power_kw = fields.power_field()
    output_torque_nm = fields.torque_field()
    output_speed_rpm = fields.speed_field(required=True)
    ratio = Number(label="Ratio", min_value=2, max_value=2000, help_text="With the housing fixed.")
    ratio_tolerance = between("Ratio tolerance", 0, 0.5, USUAL.ratio_tolerance, help_text="0.03 is ±3 %.")
    modules_mm = serializers.ListField(
        label="Modules",
        child=length("Module", 50),
        min_length=1,
        max_length=MOST_MODULES,
        default=list(USUAL.modules_mm),
    )
    cranks = cranks_field()
    allow_profile_shift = serializers.BooleanField(
        label="Allow profile shift", default=False, help_text="For suns of fewer than 17 teeth."
    )
    require_clearance = serializers.BooleanField(label="Only planets that clear", default=False, style=ADVANCED)
    require_timing = serializers.BooleanField(
        label="Only cranks timed alike", default=False, style=ADVANCED, help_text="z1 + z2 divides by the cranks."
    )
    min_efficiency = Number(
        label="Least efficiency", min_value=0, max_value=1, required=False, allow_null=True, style=ADVANCED
    )
    bounds = fields.MatchingBoundsSerializer(label="Bounds", required=False, style=ADVANCED)
    limits = fields.ToothLimitsSerializer(label="Limits", required=False, style=ADVANCED)
    efficiencies = fields.EfficienciesSerializer(label="Efficiencies", required=False, style=ADVANCED)


def record(kind: type[Record], values: Named, **given: Any) -> Record:
    """Builds a dataclass from those of the values that it has fields for. `given` goes before them."""
    names = [part.name for part in dataclasses.fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: values[name] for name in names if name in values} | given)


def limits_of(data: Named) -> Limits:
    """Returns a request's limits. One that is null takes its default."""
    return Limits(**{name: value for name, value in data.get("limits", {}).items() if value is not None})


def target_of(data: Named) -> Target:
    """Returns a request's target as the record that mechanics takes."""
    bounds = Bounds(**data.get("bounds", {}))
    efficiencies = Efficiencies(**data.get("efficiencies", {}))
    return record(
        Target, data, cranks=data.get("cranks"), limits=limits_of(data), bounds=bounds, efficiencies=efficiencies
    )


def resolve_target(data: Request, serializer: serializers.Serializer) -> tuple[Request, Matching]:
    """Returns a target with its defaults, as far as `serializer` has fields for them, and its matched sets."""
    target = target_of(data)
    if target.z1_min > target.bounds.z1_max:
        raise InputError(f"Must be at least `z1_min`, which is {target.z1_min}.", "bounds.z1_max")
    if target.power_kw is not None:
        lossless = float(output_torque(target.power_kw, target.output_speed_rpm, 1))
        check_torque(lossless, "power_kw", "At this speed the power gives")
    matching = match_teeth(target)
    if len(matching.sets) > MOST_SETS:
        raise InputError(
            f"{len(matching.sets):,} tooth sets match, and the limit is {MOST_SETS:,}. Narrow the ratio tolerance or "
            "the bounds, or list fewer modules.",
            "ratio_tolerance",
            size=len(matching.sets),
            limit=MOST_SETS,
        )
    filled = dataclasses.replace(target, bounds=dataclasses.replace(target.bounds, z1_min=target.z1_min))
    known = _known(to_data(filled), serializer)
    if data.get("disc_profile") == "modified":  # Its pins' limits are not those of `Limits`.
        known["limits"] = _known(known["limits"], fields.ToothLimitsSerializer())
    return known, matching


def rows_of(columns: Mapping[str, Any]) -> list[Named]:
    """Turns columns of numpy values into rows of JSON values. NaN, which alone differs from itself, becomes None."""
    plain = [np.where(values == values, values, np.array(None)).tolist() for values in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]


def _known(values: Request, serializer: Any) -> Request:
    """Returns those values that are not None and that a serializer has a field for."""
    return {
        name: _known(value, serializer.fields[name]) if isinstance(value, dict) else value
        for name, value in values.items()
        if name in serializer.fields and value is not None
    }
