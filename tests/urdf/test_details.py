"""A fault that does not touch the arm is flagged, and the arm is sized. The right values come from Pinocchio."""

import json
from pathlib import Path

import numpy as np
import pytest

from analysis.robots.service import select_axes
from rvselect.errors import InputError
from rvselect.mechanics.robot import newton_euler
from rvselect.urdf import read_urdf
from tests.support.robots import SIX_AXIS, beam, joint, link, read, urdf

FILES = Path(__file__).with_name("files")
CYCLE = json.loads((FILES / "cycle.json").read_text())
FINGER = link("finger", 0.03)


def answer_for(name, request):
    with (FILES / name).open("rb") as file:
        return select_axes(request, None, file).answer


def codes(text):
    return [finding.code for finding in read(text).findings]


def torques(text):
    robot = read(text).robot
    return newton_euler(robot, *np.full((3, len(robot.joints)), 0.4)).effort


@pytest.mark.parametrize(
    ("name", "code", "tolerance"),
    [
        ("massless-fingers.urdf", None, 1e-3),
        ("unused-xacro-property.urdf", None, 1e-3),
        ("two-origins.urdf", "doubled_tag", 1e-3),
        ("two-inertias.urdf", "doubled_tag", 1e-3),
        ("floating-tip.urdf", "joint_held", 1e-3),
        ("mimic-renamed.urdf", "joint_held", 0.012),
    ],
)
def test_the_arm_is_sized_whatever_the_detail(db, name, code, tolerance):
    answer = answer_for(name, CYCLE)

    shoulder = answer["axes"][1]
    duty = [shoulder["duty"][figure] for figure in ("mean_torque_nm", "mean_speed_rpm", "peak_torque_nm")]
    assert duty == pytest.approx([79.5, 5.556, 94.97], rel=tolerance)
    assert shoulder["recommended"]
    assert code is None or code in [finding["code"] for finding in answer["findings"]]


def test_massless_fingers_get_no_unit(db):
    fingers = answer_for("massless-fingers.urdf", CYCLE)["axes"][4:]
    assert [(axis["name"], axis["recommended"]) for axis in fingers] == [("grip_a", None), ("grip_b", None)]


def test_equal_wheels_are_no_placeholder_and_their_loads_are_not_modelled(db):
    answer = answer_for("four-wheels.urdf", {})

    (finding,) = [finding for finding in answer["findings"] if finding["code"] == "wheel_loads"]
    assert finding["level"] == "danger"
    assert finding["values"]["joints"] == ["drive_0", "drive_1", "drive_2", "drive_3"]


def test_an_arms_endless_joints_are_no_wheels():
    assert not codes(SIX_AXIS.replace("revolute", "continuous"))


def test_equal_rotors_side_by_side_are_only_doubtful():
    rotors = [
        link(f"r{k}", 0.2) + joint(f"j{k}", "base", f"r{k}", "continuous", (k, 0, 0), axis=(0, 0, 1)) for k in range(4)
    ]
    assert codes(urdf(link("base", 2), *rotors)) == ["same_mass"]


FIXED_FINGER = beam(FINGER, joint("x", "tip", "finger", "fixed"))
DETAILS = {
    "an unknown type": (beam(FINGER, joint("x", "tip", "finger", "ball")), FIXED_FINGER, ["joint_held"]),
    "no axis": (beam(FINGER, joint("x", "tip", "finger", axis=(0, 0, 0))), FIXED_FINGER, ["joint_held"]),
    "mimics itself": (
        beam(FINGER, joint("x", "tip", "finger", more='<mimic joint="x"/>')),
        FIXED_FINGER,
        ["joint_held"],
    ),
    "a planar frame": (beam(link("aim"), joint("x", "tip", "aim", "planar")), beam(), ["joint_held"]),
    "an undeclared frame": (beam(joint("x", "tip", "camera", "fixed")), beam(), ["undeclared_links"]),
    "a link declared again": (beam(link("arm")), beam(), []),
    "a link with two masses": (beam(link("arm", 3)), beam(), ["doubled_tag"]),
    "a joint declared again": (beam(joint("lift", "base", "arm")), beam(), []),
    "fixed joints of one name": (beam(link("aim"), joint("to_tip", "arm", "aim", "fixed")), beam(), []),
    "a frame with two parents": (beam(joint("x", "base", "tip", "fixed")), beam(), ["second_parent"]),
    "frames beside the robot": (beam(link("map"), link("odom"), joint("x", "map", "odom", "fixed")), beam(), []),
    "a table beside it": (
        beam(link("map"), link("top", 9), joint("x", "map", "top", "fixed")),
        beam(),
        ["loose_links"],
    ),
    "an unreadable base": (beam().replace(link("base"), link("base", "nan")), beam(), []),
    "an unreadable effort": (beam().replace('effort="1"', 'effort="high"'), beam(), []),
    "an unused macro": (
        beam('<xacro:arg name="a"/><xacro:macro name="m"><link name="${a}"/></xacro:macro>'),
        beam(),
        [],
    ),
}


@pytest.mark.parametrize("detail", DETAILS)
def test_a_detail_of_another_kind_changes_no_load(detail):
    text, clean, expected = DETAILS[detail]
    np.testing.assert_allclose(torques(text), torques(clean), rtol=1e-12)
    assert codes(text) == expected


def test_an_arm_with_no_masses_under_a_real_hand_is_a_danger():
    bare = [link(f"l{k}") + joint(f"j{k}", f"l{k - 1}", f"l{k}") for k in range(1, 6)]
    text = urdf(link("l0"), *bare, link("hand", 1), joint("j6", "l5", "hand"))
    assert "mostly_massless" in codes(text)


@pytest.mark.parametrize("mass", [0, 1])
def test_missing_or_placeholder_masses_are_read_only_on_request(mass, tmp_path):
    links = [link(f"l{k}", mass) + joint(f"j{k}", f"l{k - 1}", f"l{k}") for k in range(1, 4)]
    path = tmp_path / "arm.urdf"
    path.write_text(urdf(link("l0"), *links))

    with pytest.raises(InputError) as refused:
        read_urdf(path)
    assert refused.value.details["needs_mass"]
    assert not read_urdf(path, needs_masses=False).findings


def test_effort_limits_are_read_and_a_zero_is_none():
    assert read(beam().replace('effort="1"', 'effort="250"')).robot.joints[0].max_effort == 250
    assert read(SIX_AXIS).robot.joints[0].max_effort == np.inf
