import math

import numpy as np
import pytest
from rest_framework.exceptions import ValidationError

from analysis.robots.templates import TemplateSerializer, template_urdf
from rvselect.api.errors import field_errors
from rvselect.errors import InputError
from rvselect.mechanics.robot import forward_kinematics, mass_diagonal, newton_euler
from tests.support.robots import read

ARM = {"kind": "six_axis", "shoulder_height_mm": 500, "upper_arm_mm": 800, "forearm_mm": 900, "wrist_mm": 120}
ARM |= {"link_masses_kg": {"a1": 60, "a2": 30, "a3": 20, "a4": 10, "a5": 4, "a6": 1}}
SCARA = {"kind": "scara", "arm_height_mm": 400, "inner_arm_mm": 300, "outer_arm_mm": 250, "quill_mm": 100}
SCARA |= {"link_masses_kg": {"a1": 5, "a2": 6, "z": 1, "a4": 0.5}}
POSITIONER = {"kind": "positioner", "tilt_height_mm": 800, "table_offset_mm": 200, "table_diameter_mm": 1000}
POSITIONER |= {"overhang_mm": 600, "link_masses_kg": {"tilt": 100, "turn": 80}}


def robot_of(template):
    urdf = read(template_urdf(TemplateSerializer().run_validation(template)))
    assert not urdf.findings
    return urdf.robot


@pytest.mark.parametrize(
    ("template", "pose", "flange_mm", "facing"),
    [
        (ARM, [0] * 6, [1020, 0, 1300], [1, 0, 0]),
        (ARM | {"shoulder_offset_mm": 150, "elbow_offset_mm": 70}, [0] * 6, [1170, 0, 1370], [1, 0, 0]),
        (ARM, [math.pi / 2, math.pi / 2, -math.pi / 2, 0, math.pi / 2, 0], [0, 1700, 380], [0, 0, -1]),
        (SCARA, [0, math.pi / 2, 0.15, 0], [300, 250, 150], [0, 0, -1]),
        (POSITIONER, [0, 0], [600, 0, 1000], [0, 0, 1]),
        (POSITIONER, [math.pi / 2, 1], [600, -200, 800], [0, -1, 0]),
    ],
)
def test_the_flange_is_where_the_dimensions_put_it(template, pose, flange_mm, facing):
    (frame,) = forward_kinematics(robot_of(template), [pose], "tool0")
    np.testing.assert_allclose(1000 * frame[:3, 3], flange_mm, atol=1e-6)
    np.testing.assert_allclose(frame[:3, 2], facing, atol=1e-9)


def test_a_tilted_positioner_holds_its_links_and_its_table_is_a_disc():
    robot = robot_of(POSITIONER)
    tilted = newton_euler(robot, [[math.pi / 2, 0]], [[0, 0]], [[0, 0]])

    assert abs(tilted.effort[0, 0]) == pytest.approx(9.80665 * (100 * 0.05 + 80 * 0.15))
    assert np.ravel(mass_diagonal(robot, [[0, 0]]))[1] == pytest.approx(80 * 0.5**2 / 2)


def test_ranges_and_speeds_become_the_urdfs_limits():
    joints = robot_of(SCARA | {"range_deg": {"a1": [-90, 45], "z": [0, 350]}, "speed_deg_s": {"a1": 180}}).joints

    assert (joints[0].lower, joints[0].upper, joints[0].max_speed) == pytest.approx(
        (-math.pi / 2, math.pi / 4, math.pi)
    )
    assert (joints[2].slides, joints[2].upper) == (True, pytest.approx(0.35))


def test_a_template_with_no_link_masses_needs_the_total():
    with pytest.raises(InputError) as refused:
        robot_of({name: value for name, value in ARM.items() if name != "link_masses_kg"})
    assert refused.value.details["needs_mass"]


@pytest.mark.parametrize(
    ("template", "field"),
    [
        ({"kind": "delta"}, "kind"),
        (SCARA | {"wrist_mm": 100}, "wrist_mm"),
        ({name: value for name, value in ARM.items() if name != "forearm_mm"}, "forearm_mm"),
        (ARM | {"upper_arm_mm": 0.8}, "upper_arm_mm"),
        (ARM | {"range_deg": {"a2": [30, 30]}}, "range_deg.a2"),
        (ARM | {"range_deg": {"a2": [30]}}, "range_deg.a2"),
        (ARM | {"speed_deg_s": {"a3": 0}}, "speed_deg_s.a3"),
        (ARM | {"speed_deg_s": {"elbow": 90}}, "speed_deg_s.elbow"),
        (POSITIONER | {"link_masses_kg": {"tilt": 100}}, "link_masses_kg.turn"),
    ],
)
def test_a_fault_names_its_field(template, field):
    with pytest.raises(ValidationError) as refused:
        robot_of(template)
    assert [fault["field"] for fault in field_errors(refused.value)] == [field]
