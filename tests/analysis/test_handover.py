from dataclasses import replace

import pytest
from rest_framework import serializers

from analysis.handover import UNDECLARED, HandOver, describe
from rvselect.api.fields import Number, StrictSerializer
from rvselect.api.labels import with_labels
from rvselect.errors import field_ref, name_fields
from tests.support.handover import assert_complete


class Limits(StrictSerializer):
    backlash = Number(label="Backlash", required=False)
    volume = Number(label="Volume", default=5.0)


class Source(StrictSerializer):
    speed = Number(label="Speed")
    ratio = Number(label="Ratio")
    limits = Limits(label="Limits", required=False)
    rows = Limits(many=True, label="Rows", required=False)
    axes = serializers.DictField(child=Limits(), label="Axes", required=False)


class TargetLimits(StrictSerializer):
    backlash = Number(required=False)


class Target(StrictSerializer):
    output_speed = Number()
    limits = TargetLimits(required=False)
    rows = TargetLimits(many=True, required=False)
    axes = serializers.DictField(child=Limits(), required=False)


RULES = HandOver(
    Source,
    Target,
    carried=("limits", "rows", "axes"),
    renamed={"speed": "output_speed"},
    converted=("ratio",),
    left={"limits.volume": "No size.", "rows[].volume": "No size."},
)


def test_each_field_meets_its_declared_fate():
    given = {"speed": 3, "ratio": 81, "limits": {"backlash": 1, "volume": 9}, "rows": [{"backlash": 2, "volume": 7}]}
    handed = RULES.apply(given)
    assert handed.request == {"output_speed": 3, "limits": {"backlash": 1}, "rows": [{"backlash": 2}]}
    assert [item.path for item in handed.left_behind] == ["limits.volume", "rows[0].volume"]
    assert describe(handed.left_behind) == ["Limits, Volume; Rows, row 1, Volume. No size."]
    assert_complete(RULES)


def test_a_default_is_not_listed():
    assert RULES.apply({"limits": {"volume": 5.0}}).left_behind == ()


def test_a_path_can_be_left_for_once():
    handed = RULES.apply({"axes": {"a.1": {"backlash": 1}, "b": {"backlash": 2}}}, leave={"axes.a.1": "Gone."})
    assert handed.request == {"axes": {"b": {"backlash": 2}}}
    assert describe(handed.left_behind) == ["Axes, a.1. Gone."]


def test_an_undeclared_field_is_listed_all_the_same():
    (item,) = replace(RULES, converted=()).apply({"ratio": 81}).left_behind
    assert (item.label, item.reason) == ("Ratio", UNDECLARED)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"converted": ()}, "ratio is neither"),
        ({"carried": ("limits", "rows", "axes.*.backlash")}, r"axes.\*.volume is neither"),
        ({"left": {"limits.volume": "No size."}}, r"next step has no rows\[\].volume"),
        ({"converted": ("ratio", "gone")}, "gone is declared, but"),
    ],
)
def test_the_walk_finds_each_gap(change, fault):
    with pytest.raises(AssertionError, match=fault):
        assert_complete(replace(RULES, **change))


def test_each_way_in_words_a_field_of_a_message():
    message = f"Give {field_ref('limits.backlash')} for the cell `a b`, not speed or {field_ref('other')}."
    assert with_labels(message, Source()) == "Give “Backlash” for the cell `a b`, not speed or `other`."
    assert name_fields(message, {"other": "--other"}.get).endswith("not speed or --other.")
