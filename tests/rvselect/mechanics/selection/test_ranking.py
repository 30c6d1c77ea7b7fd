import pytest

from rvselect.errors import InputError
from rvselect.mechanics.selection import Filters
from tests.rvselect.mechanics.selection.units import answer_for

UNITS = [
    {"model": "far", "rated_torque_nm": 100},
    {"model": "big", "rated_torque_nm": 2000, "mass_kg": 5, "outer_diameter_mm": 300, "hollow_bore_mm": 60},
    {"model": "unknown", "rated_torque_nm": 600, "max_speed_rpm": None},
    {"model": "heavy", "mass_kg": 30, "outer_diameter_mm": 150, "series": "T"},
    {"model": "near", "rated_torque_nm": 490},
    {"model": "light", "mass_kg": 8},
    {"model": "unweighed", "rated_torque_nm": 1500, "mass_kg": None, "outer_diameter_mm": 250, "maker": "Other"},
    {"model": "old", "rated_torque_nm": 700, "retired": True},
]


def models(units=UNITS, **request):
    return [candidate.model for candidate in answer_for(units, **request).candidates]


@pytest.mark.parametrize(
    ("rank_by", "passing"),
    [
        ("rated_torque", ["light", "heavy", "unweighed", "big"]),
        ("size", ["light", "unweighed", "big", "heavy"]),
        ("mass", ["big", "light", "heavy", "unweighed"]),
        ("diameter", ["heavy", "light", "unweighed", "big"]),
        ("life", ["big", "unweighed", "light", "heavy"]),
    ],
)
def test_passes_come_first_then_the_near_misses(rank_by, passing):
    assert models(rank_by=rank_by) == [*passing, "unknown", "near", "far"]


@pytest.mark.parametrize(("mass", "first"), [(20, "low"), (20.1, "light")])
def test_by_default_a_unit_over_twice_as_heavy_as_the_lightest_that_passes_goes_behind(mass, first):
    units = [{"model": "low", "rated_torque_nm": 600, "mass_kg": mass}, {"model": "light"}, {**UNITS[0], "mass_kg": 1}]
    assert (models(units)[0], models(units, rank_by="rated_torque")[0]) == (first, "low")


def test_a_page_keeps_the_recommendation_and_the_totals():
    answer = answer_for(UNITS, limit=2, offset=3, rank_by="rated_torque")
    assert [candidate.model for candidate in answer.candidates] == ["big", "unknown"]
    assert (answer.recommended, answer.totals) == ("light", {"pass": 4, "incomplete": 1, "fail": 2})


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        (Filters(models=("BIG", "far")), ["big", "far"]),
        (Filters(series=("t",)), ["heavy"]),
        (Filters(makers=("Other",)), ["unweighed"]),
        (Filters(families=("strain_wave",)), []),
        (Filters(min_bore_mm=60), ["big"]),
        (Filters(max_mass_kg=8), ["light", "big"]),
        (Filters(max_diameter_mm=160), ["heavy"]),
    ],
)
def test_filters(filters, expected):
    assert models(filters=filters) == expected


def test_a_unit_left_out_for_an_unknown_figure_is_counted():
    (finding,) = answer_for(UNITS, filters=Filters(max_mass_kg=8)).findings
    assert (finding.code, finding.values) == ("size_unknown", {"rating": "mass_kg", "reducers": 1})


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        (Filters(models=("haevy",)), "filters.models: Unknown model 'haevy'. The nearest is 'heavy'"),
        (Filters(models=("old",)), "old is retired"),
        (Filters(families=("harmonic",)), "filters.families"),
    ],
)
def test_a_name_that_matches_nothing_is_refused(filters, message):
    with pytest.raises(InputError, match=message):
        models(filters=filters)


def test_when_none_passes_the_closest_says_what_to_change():
    answer = answer_for(UNITS, filters=Filters(models=("far", "near")))
    assert (answer.recommended, answer.closest.model) == (None, "near")
    # 6000 · 0.98^(10/3) = 5609 h, which is 93.5 % of the life; so is 14.02 of 15 rpm.
    assert answer.closest.changes == (
        "Lower the mean torque from 500 to 490 N·m, or the mean speed from 15 to 14.02 rpm, or accept 5609 h.",
    )
    assert "near comes closest" in answer.summary


def test_an_empty_catalog():
    answer = answer_for([])
    assert (answer.recommended, answer.closest, answer.candidates) == (None, None, ())
