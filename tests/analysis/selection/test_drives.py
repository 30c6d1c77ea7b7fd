"""Motors and margins through the API, on machines whose passes an engineer would not sign."""

import io
import json

import numpy as np
import pytest

import rvselect
from analysis.selection.motor_chart import motor_chart
from analysis.selection.records import headline_of, leading_candidate
from analysis.selection.service import example_request, run_selection
from catalog.models import Motor

URL = "/api/v1/select/"
SERVO = {"max_speed_rpm": 6000, "peak_torque_nm": 8.36, "rated_torque_nm": 2.39, "inertia_kgm2": 0.000159}
MOVE = {"angle_deg": 180, "time_s": 0.8, "ramp_s": 0.2, "cycle_s": 8}
TURN = {"mechanism": {"kind": "inertia", "inertia_kgm2": 22, "move": MOVE}, "filters": {"models": ["RV-42N"]}}
TRUNNION = {
    "mechanism": {
        "kind": "swinging_arm",
        "bodies": [
            {"shape": "block", "mass_kg": 180, "length_mm": 400, "width_mm": 500, "offset_mm": 60, "height_mm": 350},
            {"shape": "block", "mass_kg": 500, "length_mm": 400, "width_mm": 800, "offset_mm": 300, "height_mm": 350},
        ],
        "start_angle_deg": 90,
        "move": {"angle_deg": 135, "time_s": 3, "ramp_s": 0.5, "dwell_s": 40},
    },
    "required_life_h": 40000,
}
CURVE = [{"speed_rpm": 0, "torque_nm": 8}, {"speed_rpm": 6000, "torque_nm": 7.5}]


def ask(api, request):
    response = api.post(URL, request)
    assert response.status_code == 200, response.content
    return response.json()


def findings(answer):
    return {finding["code"]: finding["values"] for finding in answer["findings"]}


def test_a_750_watt_servo_does_not_give_four_kilowatts(api):
    assert "motor_curve_unchecked" in findings(ask(api, TURN | {"motor": SERVO}))
    answer = ask(api, TURN | {"motor": SERVO | {"rated_speed_rpm": 3000}})
    assert answer["headline"] == "fail"
    assert {option["verdict"] for option in answer["candidates"][0]["drive"]["ratio_options"]} == {"fail"}


def test_a_motor_does_not_hold_its_rated_torque_for_ten_minutes(api):
    rows = [(1, 5, 250), (1, -5, 250), (600, 0, 380)]
    segments = [dict(zip(("duration_s", "speed_rpm", "torque_nm"), row, strict=True)) for row in rows]
    answer = ask(api, {"segments": segments, "motor": SERVO, "filters": {"models": ["RV-125N"], "ratio": 161}})
    (holding,) = (check for check in answer["candidates"][0]["checks"] if check["name"] == "motor_holding")
    assert (holding["value"], holding["limit"]) == pytest.approx((2.360, 1.673), rel=2e-4)
    assert answer["recommended"] is None


def test_a_soft_table_is_no_plain_pass(api):
    request = example_request("rotary-table") | {"motor": SERVO}
    request["mechanism"]["move"] = {"angle_deg": 90, "time_s": 1.2, "cycle_s": 6}
    answer = ask(api, request | {"filters": {"models": ["CSG-32-80-2UH"]}})
    assert findings(answer)["high_inertia_ratio"]["inertia_ratio"] == pytest.approx(53, rel=0.01)
    assert findings(answer)["low_resonance"]["hertz"] == pytest.approx(5.7, rel=0.01)
    assert headline_of(answer) == answer["headline"] != "pass"


def test_the_ratio_is_one_at_which_the_motor_cannot_break_the_reducer(api):
    motor = {"max_speed_rpm": 3000, "peak_torque_nm": 45.1, "rated_torque_nm": 18.6, "inertia_kgm2": 0.0046}
    answer = ask(api, TRUNNION | {"motor": motor, "filters": {"models": ["RV-125N"]}})
    assert (answer["headline"], leading_candidate(answer)["ratio"]) == ("pass", pytest.approx(102.18, abs=0.01))


@pytest.mark.parametrize("stop", [{"torque_nm": 850}, {"torque_nm": 2000, "speed_rpm": 9, "duration_s": 0.1}])
def test_a_stop_must_overcome_gravity_too(api, stop):
    gravity = 9.80665 * (180 * 0.06 + 500 * 0.3)
    inertia = 180 * (0.41 / 12 + 0.06**2) + 500 * (0.8 / 12 + 0.3**2)
    needed = findings(ask(api, TRUNNION | {"emergency_stop": stop}))["stop_torque_low"]["needed_nm"]
    assert needed == pytest.approx(gravity + (inertia * 3 * np.pi if "speed_rpm" in stop else 0), rel=1e-4)


def test_a_stop_must_overcome_what_segments_hold_at_rest(api):
    segments = [{"duration_s": 1, "speed_rpm": speed, "torque_nm": 300} for speed in (10, 0)]
    assert "stop_torque_low" in findings(ask(api, {"segments": segments, "emergency_stop": {"torque_nm": 200}}))


def test_an_answer_keeps_the_motors_rows_as_they_were(api):
    first = ask(api, TURN | {"motor": {"search": {}}})
    Motor.objects.filter(model="HK-KT153W").update(peak_torque_nm=9)
    second = ask(api, TURN | {"motor": {"search": {}}})
    assert (list(first["motors"]), first["motors"]["HK-KT153W"]["peak_torque_nm"]) == (["HK-KT153W"], 16.7)
    assert [row["mass_kg"] for row in second["motors"].values()] == [3.6]  # its twin for 400 V
    assert "HK-KT153W" not in second["motors"]
    assert first["version"] == rvselect.__version__


def test_a_typed_motor_has_no_model_mass_or_row(api):
    answer = ask(api, TURN | {"motor": SERVO})
    drive = answer["candidates"][0]["drive"]
    assert (drive["motor_model"], drive["motor_mass_kg"], answer["motors"]) == (None, None, {})


def test_a_file_and_a_mix_get_the_motor_of_their_segments(api):
    request = {"motor": {"search": {}}, "filters": {"models": ["RV-42N"]}}
    segments = example_request("indexing")["segments"]
    file = io.BytesIO(b"duration (s),speed (rpm),torque (Nm)\n0.2,10,600\n0.5,20,150\n0.2,10,300\n")
    file.name = "duty.csv"
    answers = [
        ask(api, request | {"segments": segments}),
        ask(api, request | {"mix": [{"time_share": 0.5, "segments": segments}] * 2}),
        api.post(URL, {"file": file, "request": json.dumps(request)}, format="multipart").json(),
    ]
    drives = [answer["candidates"][0]["drive"] for answer in answers]
    assert drives[0]["motor_model"]
    assert drives[0] == drives[1] == drives[2]
    assert "inertia ratio" in answers[0]["not_checked"]


@pytest.mark.parametrize(
    ("motor", "source", "end_nm"),
    [
        ({"model": "sgm7j-08a"}, "assumed", 1.195),
        ({"model": "SGM7J-08A", "peak_curve": CURVE}, "maker", 7.5),
        (SERVO, None, 8.36),
    ],
)
def test_the_chart_has_the_dutys_hardest_instant_and_the_motors_curves(api, motor, source, end_nm):
    result = run_selection(TURN | {"motor": motor, "filters": {"models": ["RV-42N"], "ratio": 105}})
    chart = motor_chart(result.request, result.answer, result.answer["candidates"][0])
    at_top_speed = np.isclose(chart.duty.speed_rpm, 5250)
    assert np.array(chart.duty.torque_nm)[at_top_speed].max() == pytest.approx(7.3328, rel=1e-4)
    assert chart.rms_point == pytest.approx((105 * 30 / 8, 1.3913), rel=1e-4)
    assert (chart.curve_source, chart.peak_curve.torque_nm[-1]) == (source, pytest.approx(end_nm))
    assert chart.continuous_curve.torque_nm[-1] == pytest.approx(1.195 if source else 2.39)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"motor": {}}, "motor.max_speed_rpm"),
        ({"motor": {"model": "SGM7J-08"}}, "motor.model"),
        ({"motor": {"model": "SGM7J-08A", "search": {}}}, "motor.search"),
        ({"motor": {"model": "SGM7J-08A", "peak_torque_nm": 5}}, "motor.peak_torque_nm"),
        ({"motor": {"search": {}, "peak_curve": CURVE}}, "motor.peak_curve"),
        ({"motor": {"search": {"voltage": 200}}}, "motor.search.voltage"),
        ({"motor": {"search": {"makers": ["Yaskava"]}}}, "motor.search.makers"),
        ({"motor": SERVO | {"peak_curve": CURVE[::-1]}}, "motor.peak_curve"),
        ({"motor": SERVO | {"peak_curve": CURVE[:1]}}, "motor.peak_curve"),
        ({"motor": SERVO | {"rated_speed_rpm": 7000}}, "motor.rated_speed_rpm"),
        ({"motor": SERVO | {"brake_torque_nm": 2}}, "motor.brake"),
        ({"motor": SERVO | {"input_stage_series": ["RV-X"]}}, "motor.input_stage_series"),
        ({"min_margin": 10}, "min_margin"),
        ({"filters": {"ratio": 0}}, "filters.ratio"),
    ],
)
def test_bad_input_names_its_field(api, fields, field):
    response = api.post(URL, TURN | fields)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (400, field)
