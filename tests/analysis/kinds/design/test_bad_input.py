import contextlib
import copy
import json

import pytest
from rest_framework import serializers

from analysis.jobs.local import run_now
from analysis.jobs.registry import get_kind
from rvselect.api.errors import field_errors
from rvselect.errors import InputError
from tests.analysis.kinds.design.inputs import DESIGN, MATCHING, STRENGTH

ONE_SET = {"bounds": {"z1_min": 24, "z1_max": 24, "z5_min": 40, "z5_max": 40}}
VALID = {
    "matching": MATCHING | ONE_SET,
    "strength": STRENGTH,
    "design": DESIGN
    | ONE_SET
    | {"disc_profile": "modified", "grid": {"pin_circle_radius_mm": 4}, "baseline": {"z1": 21, "z2": 60, "z5": 40}},
}


def numbers(serializer, path=()):
    """The path and field of every number that a request can hold."""
    for name, field in serializer.fields.items():
        if name in ("emergency_stop", "external_load"):  # The selection's, and tested there.
            continue
        if isinstance(field, serializers.Serializer):
            yield from numbers(field, (*path, name))
        elif hasattr(getattr(field, "child", field), "max_value"):
            yield (*path, name), field


def with_value(kind, path, value):
    data = group = copy.deepcopy(VALID[kind])
    for name in path[:-1]:
        group = group.setdefault(name, {})
    group[path[-1]] = [value] if path[-1] == "modules_mm" else value
    return data


@pytest.mark.parametrize("kind", VALID)
@pytest.mark.slow
def test_every_number_refuses_what_is_absurd_by_its_name(db, kind):
    for path, field in numbers(get_kind(kind).serializer()):
        zero = [0] if getattr(field, "child", field).min_value > 0 else []
        for value in (*zero, -5, 1e308, 10**400, float("nan"), "7", True, {}):
            with pytest.raises(serializers.ValidationError) as refusal:
                run_now(kind, with_value(kind, path, value))
            assert [error["field"].removesuffix("[0]") for error in field_errors(refusal.value)] == [".".join(path)]


@pytest.mark.parametrize("kind", ["matching", "strength", pytest.param("design", marks=pytest.mark.storm)])
@pytest.mark.slow
def test_a_number_at_either_bound_is_refused_at_submission_or_gives_a_result(db, kind):
    job, results = get_kind(kind), 0
    for path, field in numbers(job.serializer()):
        number = getattr(field, "child", field)
        for value in (number.min_value, number.max_value):
            started = []
            with contextlib.suppress(InputError, serializers.ValidationError):
                resolved, result = run_now(
                    kind, with_value(kind, path, value), report=lambda *_, s=started: s.append(1)
                )
                has_danger = any(finding["level"] == "danger" for finding in result["findings"])
                assert job.document(resolved, result).headline.tone in ("doubtful" if has_danger else "pass", "fail")
                if proof := result.get("best") or (result if result.get("verdict") == "pass" else None):
                    assert all(check["value"] > 0 and check["utilisation"] < 1 + 1e-9 for check in proof["checks"])
                results, started = results + 1, []
            assert not started, (path, value)
    assert results > 20


@pytest.mark.parametrize(
    ("change", "field", "text"),
    [
        ({"eccentricity_mm": 1.6}, "eccentricity_mm", "loops over itself"),
        ({"pin_radius_mm": 5.1}, "pin_radius_mm", "pins overlap"),
        ({"module_mm": 3}, "pin_circle_radius_mm", "outside the disc"),
        ({"z1": 12.5}, "z1", "whole number"),
        ({"disk_width_mm": 9}, "disk_width_mm", "'disc_width_mm'"),
    ],
)
def test_an_impossible_geometry(refuse, change, field, text):
    error = refuse("strength", STRENGTH | {"geometry": STRENGTH["geometry"] | change})
    assert (error["field"], text in error["message"]) == (f"input.geometry.{field}", True)


@pytest.mark.parametrize(
    ("kind", "change", "field"),
    [
        ("matching", {"output_torque_nm": 1300}, "output_torque_nm"),
        ("matching", {"power_kw": None}, "output_torque_nm"),
        ("matching", {"power_kw": 1e4, "output_speed_rpm": 0.01}, "power_kw"),
        ("matching", {"modules_mm": []}, "modules_mm"),
        ("matching", {"bounds": {"u_min": 5}}, "bounds.u_min"),
        ("matching", {"bounds": {"z1_max": 12}}, "bounds.z1_max"),
        ("design", {"output_speed_rpm": None}, "output_speed_rpm"),
        ("design", {"ratio": None}, "ratio"),
        ("design", {"peak_torque_nm": 1299}, "peak_torque_nm"),
        ("design", {"baseline": {"z1": 20, "z2": 55}}, "baseline.z5"),
        ("strength", {"output_torque_nm": None}, "output_torque_nm"),
        ("strength", {"peak_speed_rpm": 14}, "peak_speed_rpm"),
        ("strength", {"planet_material": "cheese"}, "planet_material"),
        ("strength", {"factors": {"KHb": 1.2}}, "factors.KHb"),
        ("strength", {"factors": {"KV": 0.5}}, "factors.KV"),
        ("strength", {"factors": {"YM": [1, 1, 1]}}, "factors.YM"),
        ("strength", {"factors": {"YFa": 2.8}}, "factors.YFa"),
        ("strength", {"radial_clearance_mm": 0, "backlash_arcmin": 0.5}, "radial_clearance_mm"),
        ("design", {"radial_clearance_mm": 0}, "radial_clearance_mm"),
        ("strength", {"radial_clearance_mm": 0.6}, "radial_clearance_mm"),
        ("design", {"disc_profile": "ideal", "backlash_arcmin": 1}, "backlash_arcmin"),
        ("strength", {"emergency_stop": {"torque_nm": 1e9}}, "emergency_stop.torque_nm"),
        ("strength", {"required_life": 6000}, "required_life"),
    ],
)
def test_missing_or_contradictory_input(refuse, kind, change, field):
    data = {name: value for name, value in (VALID[kind] | change).items() if value is not None}
    assert refuse(kind, data)["field"] == f"input.{field}"


@pytest.mark.parametrize(
    ("kind", "change", "field"),
    [
        ("matching", {"ratio_tolerance": 0.5, "modules_mm": [1, 1.25, 1.5, 2]}, "ratio_tolerance"),
        ("design", {"grid": {"pin_circle_radius_mm": 0.01, "pin_radius_mm": 0.01, "eccentricity_mm": 0.01}}, "grid"),
    ],
)
def test_a_search_too_large_to_finish_is_refused_with_its_size(refuse, kind, change, field):
    error = refuse(kind, MATCHING | change)
    assert (error["field"], error["size"] > error["limit"]) == (f"input.{field}", True)
    assert f"{error['size']:,}" in error["message"]


@pytest.mark.parametrize(
    "change",
    [{"profile_shift": -1, "z1": 6}, {"profile_shift": 1, "z2": 6}, {"pin_radius_mm": 5}, {"module_mm": 2.4}],
)
@pytest.mark.process
def test_a_malformed_part_fails_even_without_load_and_still_has_its_reports(run, owner_api, change):
    result = run("strength", STRENGTH | {"output_torque_nm": 0.01, "geometry": STRENGTH["geometry"] | change})
    assert result["verdict"] == "fail"
    assert " nan" not in json.dumps(result).lower()
    assert owner_api.get(result["url"] + "report.pdf").content.startswith(b"%PDF")
