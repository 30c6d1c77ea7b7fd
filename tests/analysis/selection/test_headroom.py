import copy
import io
import json
import math
import re

import pytest

from analysis.selection.service import example_request, run_selection
from rvselect.mechanics.selection import headroom

URL = "/api/v1/headroom/"
INDEXING = example_request("indexing") | {"model": "RV-50C"}
ARM = example_request("arm-with-motor")


def ask(api, request):
    response = api.post(URL, request)
    assert response.status_code == 200, response.content
    return response.json()


def not_passed(request, model):
    (unit,) = run_selection(request | {"filters": {"models": [model]}}).answer["candidates"]
    return [check["name"] for check in unit["checks"] if check["status"] != "pass"]


def test_the_indexing_example_is_limited_by_its_moment(api):
    answer = ask(api, INDEXING)
    assert answer["load_factor"] == pytest.approx(1764 / (2.5 * (500 + 187.1 / 2) + 200), rel=2e-6)
    assert (answer["limited_by"], answer["verdict"], answer["max_payload_kg"]) == ("moment", "pass", None)
    assert answer["summary"] == "RV-50C takes up to 1.048 times the load, limited by moment."
    assert answer["findings"][0]["code"] == "unconfirmed_ratings"


@pytest.mark.parametrize("life_h", [15_000, 40_000])
def test_life_limits_by_its_exponent_and_the_stop_is_not_scaled(api, life_h):
    stop = {"torque_nm": 2450}
    answer = ask(
        api, {"segments": INDEXING["segments"], "emergency_stop": stop, "required_life_h": life_h, "model": "rv-50c"}
    )
    assert (answer["load_factor"], answer["limited_by"]) == (pytest.approx((17954 / life_h) ** 0.3, rel=2e-5), "life")
    assert (answer["model"], answer["verdict"]) == ("RV-50C", "pass" if life_h < 17954 else "fail")


def test_no_load_cures_a_check_that_does_not_depend_on_it(api):
    answer = ask(api, INDEXING | {"max_backlash_arcmin": 0.5})
    assert (answer["load_factor"], answer["limited_by"]) == (None, "backlash")
    assert answer["summary"] == "No load lets RV-50C pass, because of the backlash."


def test_headroom_ends_where_a_check_becomes_unknown(api):
    load = {"axial_n": 3000, "moment_nm": 1200}  # the unknown corner begins at 0.3 of 11 760 N
    segments = [{"duration_s": 1, "speed_rpm": 10, "torque_nm": 10}]
    answer = ask(api, {"segments": segments, "external_load": load, "model": "RV-50C", "filters": {"max_mass_kg": 5}})
    assert (answer["load_factor"], answer["limited_by"]) == (pytest.approx(3528 / 3000, rel=2e-6), "moment")
    assert {"headroom_ends_unknown", "outside_filters"} <= {finding["code"] for finding in answer["findings"]}


@pytest.mark.parametrize(("model", "body"), [("RV-80E", 2), ("RV-80E", 1), ("RV-42N", 2), ("CSG-50-100-2UH", 2)])
def test_a_mechanism_passes_at_its_payload_and_time_and_no_further(api, model, body):
    request = ARM | {"motor": ARM["motor"] | {"peak_torque_nm": 30, "rated_torque_nm": 12}}
    answer = ask(api, request | {"model": model} | ({"payload_body": 1} if body == 1 else {}))
    for margin in (1, 1.0001):
        heavier, faster = copy.deepcopy(request), copy.deepcopy(request)
        heavier["mechanism"]["bodies"][body - 1]["mass_kg"] = answer["max_payload_kg"] * margin
        faster["mechanism"]["move"]["time_s"] *= answer["min_time_factor"] / margin
        assert not_passed(heavier, model) == [answer["payload_limited_by"]] * (margin > 1)
        assert not_passed(faster, model) == [answer["time_limited_by"]] * (margin > 1)


def test_the_scaled_external_load_acts_during_the_stop_too(api):
    # Stopping 20 kg·m from π rad/s in 0.008 s. That pull and the weight act 0.3367 m from the far bearing.
    body = {"shape": "point", "mass_kg": 40, "offset_mm": 500, "height_mm": 200}
    request = {
        "mechanism": {"kind": "swinging_arm", "bodies": [body], "move": {"angle_deg": 10, "time_s": 50}},
        "emergency_stop": {"torque_nm": 900, "speed_rpm": 30, "duration_s": 0.008},
        "external_load": {"moment_nm": 500},
    }
    thrown, steady = 20 * math.hypot(math.pi**2, math.pi / 0.008) * 0.3367, 500 + 40 * 9.80665 * 0.3367
    answer = ask(api, request | {"model": "RV-50C"})
    assert answer["limited_by"] == "emergency_moment"
    assert answer["load_factor"] == pytest.approx((3528 - thrown) / steady, rel=1e-5)


@pytest.mark.parametrize(("model", "total_ratio", "series"), [("RV-50C", 2 * 32.54, "RV-C"), ("RV-42N", 41, "RV-E")])
def test_an_input_stage_counts_only_on_its_series(api, model, total_ratio, series):
    motor = {"max_speed_rpm": 3000, "peak_torque_nm": 5, "rated_torque_nm": 5, "inertia_kgm2": 1e-4}
    motor |= {"reducer_efficiency": 0.8, "input_stage_ratio": 2, "input_stage_series": [series]}
    segments = [{"duration_s": 1, "speed_rpm": 10, "torque_nm": 100}]
    filters = {"ratio": 41} if model == "RV-42N" else {}
    answer = ask(api, {"segments": segments, "motor": motor, "filters": filters, "model": model})
    assert answer["load_factor"] == pytest.approx(5 * total_ratio * 0.8 / 100, rel=1e-5)


def test_a_plain_inertia_has_a_fastest_move_and_no_payload(api):
    # 15 rpm with ramps of 0.5 s is π rad/s², and the torque grows with the inverse square of the time.
    move = {"angle_deg": 180, "time_s": 2.5, "speed_rpm": 15, "cycle_s": 2000}
    answer = ask(api, {"mechanism": {"kind": "inertia", "inertia_kgm2": 100, "move": move}, "model": "RV-50C"})
    assert answer["min_time_factor"] == pytest.approx((314.159265 / 1225) ** 0.5, rel=2e-6)
    assert (answer["time_limited_by"], answer["max_payload_kg"]) == ("start_stop_torque", None)


def test_a_file_and_a_mix_have_the_headroom_of_their_segments(api):
    request = {name: value for name, value in INDEXING.items() if name not in ("segments", "external_load")}
    file = io.BytesIO(b"duration (s),speed (rpm),torque (Nm)\n0.2,10,600\n0.5,20,150\n0.2,10,300\n")
    file.name = "duty.csv"
    from_file = api.post(URL, {"file": file, "request": json.dumps(request)}, format="multipart").json()
    mixed = ask(api, request | {"mix": [{"time_share": 0.5, "segments": INDEXING["segments"]}] * 2})
    assert [from_file["load_factor"], mixed["load_factor"]] == pytest.approx([(17954 / 15000) ** 0.3] * 2, rel=2e-5)


def test_a_robot_is_sent_with_its_urdf_and_axis(api, settings):
    folder = settings.FIXTURES_DIR / "robots"
    request = json.loads((folder / "pick-and-place.json").read_text()) | {"axis": "a2", "model": "RV-320E"}
    with (folder / "six-axis.urdf").open("rb") as urdf:
        answer = api.post(URL, {"urdf": urdf, "request": json.dumps(request)}, format="multipart").json()
    assert (answer["axis"], answer["verdict"]) == ("a2", "pass")
    assert answer["min_time_factor"] < 1 < answer["load_factor"]
    assert answer["max_payload_kg"] > answer["payload_kg"]


def test_the_search_needs_few_trials(api, monkeypatch):
    trials, assess = [], headroom.assess
    monkeypatch.setattr(headroom, "assess", lambda *given: trials.append(1) or assess(*given))
    ask(api, ARM | {"model": "RV-80E"})
    assert 6 <= len(trials) <= 30


@pytest.mark.parametrize(
    ("body", "field", "text"),
    [
        (example_request("indexing"), "model", "required"),
        (INDEXING | {"model": "RV-50"}, "model", "'RV-50C'"),
        (INDEXING | {"payload_body": 1}, "payload_body", "there is none"),
        (ARM | {"model": "RV-80E", "payload_body": 3}, "payload_body", "only 2"),
        ({"model": "RV-80E"}, "segments", "empty"),
    ],
)
def test_bad_input_names_its_field(api, body, field, text):
    (error,) = api.post(URL, body).json()["errors"]
    assert error["field"] == field
    assert text in error["message"]


def test_the_headroom_names_each_body_whatever_the_order_of_the_rows(api):
    table = example_request("rotary-table") | {"model": "RV-25N"}
    turned = copy.deepcopy(table)
    turned["mechanism"]["bodies"].reverse()
    one, other = ask(api, table), ask(api, turned)
    assert one["summary"] == other["summary"]
    assert [body | {"number": 3 - body["number"]} for body in one["bodies"]] == other["bodies"]
    disc, blocks = one["bodies"]
    assert [(body["count"], body["mass_kg"]) for body in (disc, blocks)] == [(1, 180), (4, 20)]
    assert (one["max_payload_kg"], other["max_payload_kg"]) == (blocks["max_mass_kg"], disc["max_mass_kg"])
    assert re.search(r"block at 500 mm, now 4 copies of 20 kg, may be up to [\d.]+ kg each,", one["summary"])


def test_a_body_that_is_asked_for_is_the_only_one_and_has_its_own_name(api):
    request = copy.deepcopy(ARM) | {"model": "RV-80E", "payload_body": 2}
    request["mechanism"]["bodies"][1]["name"] = "gripper {}"
    assert [(body["number"], body["label"]) for body in ask(api, request)["bodies"]] == [(2, "gripper {}")]


def test_a_searched_motor_stays_the_one_that_was_found(api):
    searched = ask(api, ARM | {"model": "RV-80E", "motor": {"search": {}}})
    named = {"model": searched["motor_model"], "max_inertia_ratio": 10}
    assert searched["summary"] == ask(api, ARM | {"model": "RV-80E", "motor": named})["summary"]


def test_headroom_that_needs_another_ratio_says_so(api):
    # With no load the speed decides the ratio. Under more load the highest ratio that is slow enough takes over.
    motor = {"max_speed_rpm": 3000, "peak_torque_nm": 5, "rated_torque_nm": 2, "inertia_kgm2": 1e-4}
    request = {"segments": [{"duration_s": 1, "speed_rpm": 10, "torque_nm": 10}], "motor": motor, "model": "RV-42N"}
    free, fixed = ask(api, request), ask(api, request | {"filters": {"ratio": 41}})
    assert [free["load_factor"], fixed["load_factor"]] == pytest.approx([0.16 * 164.0769, 0.16 * 41], rel=1e-5)
    for answer, named in ((free, True), (fixed, False)):
        assert any(finding["code"] == "headroom_other_ratio" for finding in answer["findings"]) == named


def test_headroom_keeps_the_margin(api):
    assert ask(api, INDEXING | {"min_margin": 0.1})["load_factor"] == pytest.approx(0.9 * 1764 / 1683.875, rel=1e-5)
