import copy

import numpy as np
import pytest
import yaml

from analysis.robots.allowances import RUNNING_CHECKS, STOP_CHECKS, with_units_of
from catalog.models import Reducer
from tests.analysis.robots.conftest import checks, codes, parts
from tests.support.range_oracle import Oracle
from tests.support.robots import CASES, beam, joint, link

G = 9.80665
BEAM_KGM2 = 10 * 0.5**2 + 0.03
ARM = (CASES / "arm.urdf").read_text()
ARM_REQUEST = {"robot": {"payload": {"link": "hand", "mass_kg": 5, "centre_mm": [100, 0, 50]}}}
DIAGRAM = "select/axes/load-diagram/"
LIMITS = "select/axes/limits/"
YAML = "select/axes/joint_limits.yaml"


def beam_request(mass_kg=2, model="RV-20E"):
    robot = {"payload": {"link": "tip", "mass_kg": mass_kg}, "envelope": {"speed_deg_s": 90}}
    return {"robot": robot, "axes": {"lift": {"model": model}}, "required_life_h": 100}


def put_back(post, found, **robot):
    """Returns the largest utilisation of a peak check, and its axis, with some of the robot's fields changed."""
    request = copy.deepcopy(found["request"])
    request["robot"] |= robot
    axes = post(request, ARM)["axes"]
    names = RUNNING_CHECKS + STOP_CHECKS
    return max((c["utilisation"] or 0, axis["name"]) for axis in axes for n, c in checks(axis).items() if n in names)


def test_the_load_diagram_of_a_beam_by_hand(post):
    spare = Reducer.objects.get(model="RV-20E").start_stop_torque_nm - 5 * G - np.pi * BEAM_KGM2
    found = post(beam_request(), beam(), route=DIAGRAM)
    assert len(found["points"]) == len(found["along_mm"]) * len(found["across_mm"])
    for point in (point for point in (*found["points"], found["given"]) if point["along_mm"] == 0):
        lever = 1 + point["across_mm"] / 1000
        expected = spare / (G * lever + np.pi * lever**2)
        assert 0.995 * expected < point["max_payload_kg"] <= expected
        assert point["limited_by"]["check"] == "start_stop_torque"


@pytest.mark.parametrize(
    ("centre", "across", "warned"), [([0, 0, 0], [-1, 0, 0], False), ([40, 0, 0], [1, 0, 0], True)]
)
def test_the_diagram_takes_the_side_of_an_off_axis_tool_or_says_that_it_does_not(post, centre, across, warned):
    request = beam_request()
    request["robot"]["tool"] = {"link": "tip", "mass_kg": 1, "centre_mm": [-100, 0, 90]}
    request["robot"]["payload"]["centre_mm"] = centre
    found = post(request, beam(), route=DIAGRAM)
    assert (found["across"], "diagram_side" in codes(found)) == (across, warned)


@pytest.mark.slow
def test_a_point_of_the_diagram_comes_out_at_the_limit(post):
    found = post({"robot": ARM_REQUEST["robot"] | {"stop_time_s": 0.1}}, ARM, route=DIAGRAM)
    for point in (found["points"][2], found["points"][-2]):
        used, axis = put_back(post, found, payload=point["payload"])
        assert 0.995 < used <= 1
        assert axis == point["limited_by"]["axis"]


def test_the_quickest_ramp_of_a_beam_by_hand(post):
    limit = Reducer.objects.get(model="RV-20E").start_stop_torque_nm
    (lift,) = post(beam_request(), beam(), route=LIMITS)["joints"]
    expected = (BEAM_KGM2 + 2) * np.pi / 2 / (limit - 7 * G)
    assert expected <= lift["quickest_ramp_s"] < 1.005 * expected
    assert (lift["max_torque_nm"], lift["max_speed_per_s"]) == pytest.approx((limit, 90))


@pytest.mark.slow
def test_ramps_come_out_at_the_limit_and_the_exported_limits_are_safe(post):
    found = post(ARM_REQUEST, ARM, route=LIMITS)
    for row in found["joints"][1:3]:
        used, _ = put_back(post, found, envelope={"ramp_s": {row["name"]: row["quickest_ramp_s"]}})
        assert 0.995 < used <= 1

    limits = yaml.safe_load(found["yaml"])["joint_limits"]
    names = list(limits)
    speed, acceleration, effort = (
        np.array([limits[name][key] for name in names]) for key in ("max_velocity", "max_acceleration", "max_effort")
    )
    assert found["time_factor"] > 1
    assert speed == pytest.approx(3 / found["time_factor"], rel=2e-3)
    assert all(type(value) in (bool, float) for fields in limits.values() for value in fields.values())
    assert effort.tolist() == [Reducer.objects.get(model=found["models"][name]).start_stop_torque_nm for name in names]
    oracle = Oracle(ARM, names, [("hand", 5, (0.1, 0, 0.05), (0, 0, 0), True)])
    random = np.random.default_rng(0)
    states = zip(random.uniform(-2.5, 2.5, (3000, 4)), *random.choice([-1, 1], (2, 3000, 4)), strict=True)
    torques = np.max([oracle.loads(q, v * speed, a * acceleration, True, names) for q, v, a in states], axis=0)[:, 0]
    assert 0.6 < (torques / effort).max() <= 1


def test_the_file_is_a_download_and_is_refused_if_the_robot_cannot_hold(api, post):
    text = beam().replace('"lift"', '"a: #b"')
    response = api.post(f"/api/v1/{YAML}", parts({}, text), format="multipart")
    assert list(yaml.safe_load(response.content)["joint_limits"]) == ["a: #b"]
    assert "joint_limits.yaml" in response["Content-Disposition"]
    too_heavy = beam_request(mass_kg=90)
    assert post(too_heavy, beam(), status=400, route=YAML)["errors"][0]["field"] == "axes"
    found = post(too_heavy, beam(), route=LIMITS)
    assert ("no_safe_limits" in codes(found), found["joints"][0]["quickest_ramp_s"]) == (True, None)


def test_no_file_is_written_past_the_joints_stops_or_with_a_loaded_axis_unrated(post):
    found = post({"robot": {"envelope": {"range_deg": {"lift": [-200, 90]}}}}, beam(), route=LIMITS)
    limits = yaml.safe_load(found["yaml"])["joint_limits"]["lift"]
    assert (limits["min_position"], limits["max_position"]) == pytest.approx((-3, np.pi / 2))
    bare_wrist = beam(link("hand"), joint("wrist", "tip", "hand"))
    found = post({"robot": {"payload": {"link": "hand", "mass_kg": 1}}}, bare_wrist, route=LIMITS)
    assert (found["yaml"], "not_rated" in codes(found)) == (None, True)


def test_the_units_of_a_motion_are_rated_over_the_whole_range(post):
    request = {"robot": {"start_deg": [80], "moves": [{"to_deg": [89], "time_s": 9}]}}
    found = post(request, beam(), route=DIAGRAM)
    assert found["models"] == {"lift": post(request, beam())["axes"][0]["recommended"]}
    assert "no_payload_allowed" in codes(found)
    assert {point["max_payload_kg"] for point in found["points"]} == {None}


def test_a_results_units_motors_and_ratios_can_be_fixed(post):
    request = {"robot": {"envelope": {"speed_deg_s": 90}}, "motor": {"search": {}}}
    answer = post(request, beam())
    unit = answer["axes"][0]["candidates"][0]
    (again,) = post(with_units_of(request, answer) | {"rank_by": "life"}, beam())["axes"][0]["candidates"]
    keys = ("motor_model", "ratio")
    assert [again["model"], *map(again["drive"].get, keys)] == [unit["model"], *map(unit["drive"].get, keys)]
