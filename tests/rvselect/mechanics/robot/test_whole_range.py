from dataclasses import replace

import numpy as np
import pytest

from rvselect.mechanics.robot import (
    Envelope,
    Fitting,
    Stage,
    estimate_masses,
    holding_loads,
    newton_euler,
    peak_loads,
    whole_range,
)
from rvselect.mechanics.robot.crossing import find_crossing
from rvselect.mechanics.robot.dynamics import DynamicsPass
from rvselect.mechanics.robot.model import States
from rvselect.mechanics.robot.tour import Tour
from tests.support import robots
from tests.support.range_oracle import Oracle
from tests.support.robots import SIX_AXIS, beam, carrying, random_tree, read

G = 9.80665


@pytest.fixture(scope="module")
def example():
    return whole_range(carrying(read(SIX_AXIS).robot), stop_time_s=0.25)


def sizes(loads):
    return np.transpose([worst.sizes for worst in loads])


def test_the_example_has_the_reference_loads(example):
    axes = example.axes.values()
    np.testing.assert_allclose(sizes(axis.holding for axis in axes), robots.HOLDING, rtol=1e-3, atol=1e-6)
    np.testing.assert_allclose(sizes(axis.peak for axis in axes), robots.PEAK, rtol=1e-3)
    np.testing.assert_allclose(sizes(axis.one_joint_stop for axis in axes)[:2], robots.ONE_JOINT_STOP, rtol=1e-3)
    assert example.axes["a2"].in_motion.stop.torque_nm == pytest.approx(7700, rel=0.05)


def test_the_tour_has_the_reference_means(example):
    time = example.motion.time_s
    for axis, torque, rpm in zip(example.axes.values(), robots.TOUR_TORQUE, robots.TOUR_RPM, strict=True):
        speed = np.abs(axis.in_motion.speed_rpm)
        travel = np.trapezoid(speed, time)
        damage = np.trapezoid(speed * np.abs(axis.in_motion.torque_nm) ** (10 / 3), time)
        assert ((damage / travel) ** 0.3, 2 * travel / time[-1]) == pytest.approx((torque, rpm), rel=0.06)
    assert example.tour.slowed_by == pytest.approx(0.067, abs=0.01)


def test_the_tour_keeps_the_limits_and_is_slowed_to_the_peak_case(example):
    robot = carrying(read(SIX_AXIS).robot)
    envelope = Envelope.of(robot)
    quickest = Tour.quickest(robot, envelope).motion
    used = np.maximum(np.abs(quickest.speed) / envelope.speed, np.abs(quickest.acceleration) / envelope.acceleration)
    assert used.reshape(2000, -1).max(axis=1) == pytest.approx(1)
    assert np.abs(quickest.position[:, 5]).max() == pytest.approx(np.pi, rel=0.01)
    midpoints = (quickest.speed[1:] + quickest.speed[:-1]) / 2
    np.testing.assert_allclose(np.diff(quickest.position, axis=0), midpoints * quickest.step_s[:, None], atol=1e-8)

    def torques(motion):
        return np.abs(newton_euler(robot, motion.position, motion.speed, motion.acceleration).effort).max(axis=0)

    assert (torques(quickest) / robots.PEAK[0]).max() > 1.5
    assert (torques(example.motion) / robots.PEAK[0]).max() <= 1.007


def test_the_slopes_are_those_of_the_wrenches():
    robot = read(random_tree(3, mimics={"j5": ("j1", -0.7, 0.1)})).robot.carrying("l9", 4, payload=True)
    random = np.random.default_rng(0)
    point = random.normal(size=(3, len(robot.joints), 2))
    weights = random.normal(size=(len(robot.bodies), 6, 2))

    def sweep(at):
        return DynamicsPass(robot, States(*at, np.array([1.0, 0.0])))

    slopes = sweep(point).slopes(weights.copy())
    for place in np.ndindex(point.shape[:2]):
        step = np.zeros(point.shape)
        step[place] = 1e-6
        change = (sweep(point + step).wrenches - sweep(point - step).wrenches) * weights
        np.testing.assert_allclose(slopes[place], change.sum(axis=(0, 1)) / 2e-6, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_random_robots_agree_with_pinocchio_and_scipy(seed):
    """With branches, sliding and mimic joints, a wall mounting, a counterbalance, a stage and a flange offset."""
    text = random_tree(seed, 5, ("revolute", "revolute", "prismatic"), {"j3": ("j1", -0.7, 0.1)} if seed % 2 else None)
    carried = [("l5", 10, (0.1, 0, 0.2), (0.1, 0.2, 0.25), True)]
    robot = carrying(read(text).robot, carried).mounted([0, 1, 0] if seed > 1 else [0, 0, -1])
    names = [joint.name for joint in robot.joints]
    scale = np.array([0.15 if joint.slides else 1 for joint in robot.joints])
    ends = np.random.default_rng(seed).uniform(0.5, 3.5, (3, scale.size)) * scale
    envelope = Envelope(-ends[0], ends[1], ends[2], np.full(scale.size, 0.4))
    fittings = {names[joint]: Fitting(flange_offset_mm=-60) for joint in robot.axes}
    fittings["j1"] = Fitting(40, [(-210, 90), (20, -30), (210, 50)], Stage(2, 0.8), friction_nm=3)
    oracle = Oracle(text, names, carried, robot.gravity, fittings)

    for search, limits in ((holding_loads, ()), (peak_loads, (envelope.speed, envelope.acceleration))):
        theirs = oracle.worst(envelope.lower, envelope.upper, *limits, poses=40 if limits else 200, starts=2)
        found = search(robot, envelope, fittings)
        for name, worst in found.items():
            ours = np.array([worst.joint_torque_nm, *worst.sizes[1:]])
            assert (ours >= 0.995 * theirs[name] - 1e-4).all()
            states = worst.states
            assert (envelope.lower - 1e-9 <= states.position.T).all()
            assert (envelope.upper + 1e-9 >= states.position.T).all()
            for load in range(4):
                state = states.position[:, load], states.speed[:, load], states.acceleration[:, load]
                assert oracle.loads(*state, states.loaded[load], [name])[0][load] == pytest.approx(ours[load], abs=1e-4)
        rigid = found["j1"].joint_torque_nm
        assert found["j1"].torque_nm == pytest.approx((rigid + 3) / 1.6 if limits else rigid / 2)


def test_a_counterbalance_can_make_the_empty_robot_the_worst():
    robot = read(beam()).robot.carrying("tip", 20, payload=True)
    level = replace(Envelope.of(robot), lower=np.array([-0.01]), upper=np.array([0.01]))
    worst = holding_loads(robot, level, {"lift": Fitting(counterbalance=[(-5, -25 * G), (5, -25 * G)])})["lift"]
    assert (worst.torque_nm, worst.states.loaded[0]) == (pytest.approx(20 * G, rel=1e-4), 0)


def test_a_search_repeats_and_refuses_a_joint_without_a_speed():
    robot = read(beam()).robot
    assert peak_loads(robot)["lift"].torque_nm == peak_loads(robot)["lift"].torque_nm
    with pytest.raises(ValueError, match="'lift' needs a finite speed"):
        peak_loads(robot, Envelope.of(robot, speed=np.inf))


def test_masses_are_estimated_from_the_total():
    robot = estimate_masses(read(SIX_AXIS).robot, 414.5, "tool0")
    masses = [body.moments[3, 3] for body in robot.bodies]
    assert masses == pytest.approx([87.1, 148.8, 30.2, 57.1, 7.3, 1.05], rel=2e-3)
    assert sum(link.mass_kg for link in robot.links.values()) == pytest.approx(414.5)
    torques = [worst.torque_nm for worst in holding_loads(carrying(robot)).values()]
    assert torques == pytest.approx([0, 2937.6, 1133.1, 184.10, 182.01, 13.73], rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("used", "value", "check", "unknown"),
    [
        (lambda x: [0.2 + x / 100, np.nan, x**2 / 400], 20, 2, False),
        (lambda x: [x / 100, 0.5 if x < 30 else np.nan], 30, 1, True),
        (lambda x: [0.1, 1.2 + x], None, 1, False),
        (lambda x: [0.9985, x / 50], 50, 1, False),
        (lambda x: [0.5], 1000, None, False),
    ],
)
def test_a_crossing_is_the_first_check_to_reach_its_limit(used, value, check, unknown):
    found = find_crossing(lambda x: np.array(used(x)), 0, np.array(used(0)), 1, 1000)
    assert found.value == (value and pytest.approx(value, rel=0.006))
    assert (found.check, found.becomes_unknown) == (check, unknown)
    assert value is None or found.value <= value
