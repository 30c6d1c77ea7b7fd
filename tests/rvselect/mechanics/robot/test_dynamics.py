import numpy as np
import pytest

from rvselect.mechanics.robot import forward_kinematics, mass_diagonal, newton_euler
from rvselect.mechanics.robot.dynamics import BATCH
from tests.support.robots import joint, link, pinocchio, random_tree, read, urdf

G = 9.80665
EXACT = {"rtol": 1e-9, "atol": 1e-9}


def test_a_two_link_arm_agrees_with_lagranges_equations():
    m1, m2, l1, c1, c2, i1, i2 = 7.0, 4.0, 0.8, 0.35, 0.25, 0.4, 0.15
    text = urdf(
        link("base"),
        link("upper", m1, (c1, 0, 0), (0.3, 0.3, i1)),
        link("fore", m2, (c2, 0, 0), (0.1, 0.1, i2)),
        joint("shoulder", "base", "upper", axis=(0, 0, 1)),
        joint("elbow", "upper", "fore", xyz=(l1, 0, 0), axis=(0, 0, 1)),
    )
    robot = read(text).robot.mounted([0, -1, 0])
    q, v, a = np.random.default_rng(1).uniform(-3, 3, (3, 2 * BATCH + 7, 2))
    (q1, q2), (v1, v2), (a1, a2) = q.T, v.T, a.T
    m22 = i2 + m2 * c2**2
    m12 = m22 + m2 * l1 * c2 * np.cos(q2)
    m11 = i1 + m1 * c1**2 + m22 + m2 * (l1**2 + 2 * l1 * c2 * np.cos(q2))
    h, weight2 = m2 * l1 * c2 * np.sin(q2), m2 * G * c2 * np.cos(q1 + q2)
    shoulder = m11 * a1 + m12 * a2 - h * (2 * v1 * v2 + v2**2) + (m1 * c1 + m2 * l1) * G * np.cos(q1) + weight2
    elbow = m12 * a1 + m22 * a2 + h * v1**2 + weight2

    np.testing.assert_allclose(newton_euler(robot, q, v, a).effort.T, [shoulder, elbow], **EXACT)
    np.testing.assert_allclose(mass_diagonal(robot, q).T, [m11, m22 + 0 * q1], **EXACT)
    np.testing.assert_allclose(forward_kinematics(robot, q, "fore")[:, 1, 3], l1 * np.sin(q1), **EXACT)
    np.testing.assert_allclose(
        newton_euler(robot, [0, 0], [0, 0], [0, 0]).force_n[0, 0], [0, (m1 + m2) * G, 0], **EXACT
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_agree_with_pinocchio(seed):
    pin, text, random = pinocchio(), random_tree(seed), np.random.default_rng(seed)
    robot, model = read(text).robot.mounted(random.normal(size=3)), pin.buildModelFromXML(text)
    model.gravity.linear = np.array(robot.gravity)
    data, ids = model.createData(), [model.getJointId(j.name) for j in robot.joints]
    order = np.argsort(ids)
    q, v, a = random.uniform(-2, 2, (3, 8, len(ids)))
    ours, diagonal, tip = newton_euler(robot, q, v, a), mass_diagonal(robot, q), forward_kinematics(robot, q, "l9")
    child_frames = [robot.links[j.name.replace("j", "l")].frame.rotation for j in robot.joints]
    for k in range(len(q)):
        np.testing.assert_allclose(
            ours.effort[k, order], pin.rnea(model, data, *(x[k, order] for x in (q, v, a))), **EXACT
        )
        for number, (own, frame) in enumerate(zip(ids, child_frames, strict=True)):
            np.testing.assert_allclose(ours.force_n[k, number], frame @ data.f[own].linear, **EXACT)
            np.testing.assert_allclose(ours.moment_nm[k, number], frame @ data.f[own].angular, **EXACT)
        np.testing.assert_allclose(diagonal[k, order], pin.crba(model, data, q[k, order]).diagonal(), **EXACT)
        pin.framesForwardKinematics(model, data, q[k, order])
        np.testing.assert_allclose(tip[k], data.oMf[model.getFrameId("l9")].homogeneous, **EXACT)


@pytest.mark.parametrize("seed", range(6))
def test_mimic_joints_agree_with_pinocchios_free_tree_by_virtual_work(seed):
    pin, kinds = pinocchio(), ("revolute", "revolute", "prismatic")
    mimics = {"j4": ("j3", -1.5, 0.2), "j7": ("j4", 2, 0.1), "j2": ("j8", 0.5, 0)}
    resolved = mimics | {"j7": ("j3", -3, 0.5)}
    robot = read(random_tree(seed, kinds=kinds, mimics=mimics)).robot
    model = pin.buildModelFromXML(random_tree(seed, kinds=kinds))
    model.gravity.linear = np.array([0, 0, -G])
    names, data = [j.name for j in robot.joints], model.createData()
    drives = [resolved.get(name, (name, 1, 0)) for name in list(model.names)[1:]]
    gains = np.array([[gain * (name == leader) for name in names] for leader, gain, _ in drives])
    q, v, a = np.random.default_rng(seed).uniform(-1, 1, (3, len(names)))
    free = gains @ q + [offset for *_, offset in drives]

    torques = gains.T @ pin.rnea(model, data, free, gains @ v, gains @ a)
    np.testing.assert_allclose(newton_euler(robot, q, v, a).effort[0], torques, **EXACT)
    upper = np.triu(pin.crba(model, data, free))
    inertia = gains.T @ (upper + np.triu(upper, 1).T) @ gains
    np.testing.assert_allclose(mass_diagonal(robot, q)[0], inertia.diagonal(), **EXACT)


def test_arrays_of_the_wrong_shape_are_refused():
    robot = read(random_tree(0, 3, ["revolute"])).robot
    with pytest.raises(ValueError, match=r"\(samples, 3\)"):
        mass_diagonal(robot, np.zeros((3, 10)))
