"""Inverse dynamics and the mass matrix's diagonal, over many samples at once.

Inside, a quantity is a few rows with one column a sample. Whatever is constant in a body's frame is then one matrix
product, and only the joint's own turn is done sample by sample. Samples are taken a batch at a time, which keeps
the working memory flat and in the processor's cache.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.model import BASE, Body, Robot, States, skew

BATCH = 1900
"""Samples at a time. Above this, BLAS would spread each small product over threads, which is slower."""
Report = Callable[[float], None] | None
"""Is told the share of the samples that is done."""

# A body's motion is 15 rows: ω, α and the origin's acceleration a, then the products of ω named here.
_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
_PRODUCT_ROWS = np.array([[9, 12, 13], [12, 10, 14], [13, 14, 11]])
"""The row that holds ωi·ωj."""
_CROSS = np.array([skew(unit) for unit in np.eye(3)])
_PRODUCTS = np.array([[[{i, j} == {*pair} for pair in _PAIRS] for j in range(3)] for i in range(3)], dtype=float)
_SPIN = np.einsum("iab,ijp->abjp", _CROSS, _PRODUCTS)
"""ω × (A·ω) = Σ _SPIN[:, b, j, p]·A[b, j]·(product p), for any matrix A."""
_SPIN_BY_ENTRY = _SPIN.transpose(0, 3, 1, 2).reshape(3, 6, 9)


@dataclass(frozen=True, eq=False)
class JointForces:
    """What each joint passes to its child, as [sample, joint] and [sample, joint, xyz].

    `effort` is the drive's torque in N·m, or its force in N if the joint slides, mimic joints included. The vectors
    are about the joint's origin, in a frame that moves with the child and has the joint's axis as z.
    """

    effort: Array
    force_n: Array
    moment_nm: Array


def newton_euler(
    robot: Robot, position: ArrayLike, speed: ArrayLike, acceleration: ArrayLike, loaded: ArrayLike = True
) -> JointForces:
    """Returns each joint's effort, force and moment, by the recursive Newton-Euler algorithm.

    The arguments are [sample, joint], in rad or m and seconds. Outwards, it finds each body's ω, α and a, with the
    base accelerating at −g. Then, with h the first moment of mass, f = m·a + α×h + ω×(ω×h) and
    n = I·α + ω×(I·ω) + h×a are summed inwards. Source: [Luh1980], model-recalled.
    """
    q = by_joint(robot, position)
    count = q.shape[1]
    states = States(q, by_joint(robot, speed), by_joint(robot, acceleration), np.broadcast_to(loaded, count))
    effort = np.empty(q.shape)
    vectors = np.empty((len(robot.joints), 6, count))
    for part in batches(count):
        wrenches = body_wrenches(robot, states[part])
        effort[:, part] = efforts(robot, wrenches)
        for number, joint in enumerate(robot.joints):
            vectors[number, :, part] = wrenches[joint.body]
    return JointForces(effort.T, vectors[:, :3].transpose(2, 0, 1), vectors[:, 3:].transpose(2, 0, 1))


def mass_diagonal(robot: Robot, position: ArrayLike, loaded: ArrayLike = True) -> Array:
    """Returns the inertia that each joint feels with the others locked, as [sample, joint], in kg·m² or kg.

    It is the inertia of all bodies beyond the joint, about its axis. A leader of mimic joints gets Σ gi·gj·Mij.
    Source: [Walker1982], the composite-rigid-body method, model-recalled.
    """
    q = by_joint(robot, position)
    held = np.broadcast_to(loaded, q.shape[1:])
    diagonal = np.empty(q.shape)
    for part in batches(q.shape[1]):
        diagonal[:, part] = composite_inertias(robot, q[:, part], held[part])
    return diagonal.T


def by_joint(robot: Robot, values: ArrayLike) -> Array:
    """Turns a caller's [sample, joint] into the [joint, sample] of the algorithms, and checks its shape."""
    rows = np.atleast_2d(np.asarray(values, dtype=float))
    if rows.ndim != 2 or rows.shape[1] != len(robot.joints):
        raise ValueError(f"Expected an array of shape (samples, {len(robot.joints)}), not {rows.shape}.")
    return rows.T


def batches(count: int, report: Report = None, size: int = BATCH) -> Iterator[slice]:
    """Yields slices that cover `count` samples, and reports the share that is done before each."""
    for start in range(0, count, size):
        if report:
            report(start / count)
        yield slice(start, min(start + size, count))


def report_between(report: Report, start: float, end: float) -> Report:
    """Returns the report for a part of the work that runs from one share of it to another."""
    if report is None:
        return None
    return lambda share: report(start + share * (end - start))


def body_wrenches(robot: Robot, states: States) -> Array:
    """Returns the wrench that each body gets from its parent, as [body, f and m, sample], for one batch."""
    return DynamicsPass(robot, states).wrenches


class DynamicsPass:
    """One run of Newton-Euler over a batch. It keeps its steps, so that they can be differentiated."""

    def __init__(self, robot: Robot, states: States) -> None:
        self.robot = robot
        self.states = states
        self.turns = [_Turn.of(body, states.position) for body in robot.bodies]
        self.motions: list[Array] = []
        self.wrenches = np.empty((len(robot.bodies), 6, len(states)))
        self._move_outwards()
        for number, body in reversed(list(enumerate(robot.bodies))):
            if body.parent != BASE:
                ahead = self.turns[number].wrench_back(self.wrenches[number])
                self.wrenches[body.parent] += _maps(body).inwards @ ahead

    def _move_outwards(self) -> None:
        """Finds each body's motion, and the wrench that its own mass takes."""
        states = self.states
        base = np.zeros((15, 1))
        base[6:9, 0] = np.negative(self.robot.gravity)
        for body, turn, wrench in zip(self.robot.bodies, self.turns, self.wrenches, strict=True):
            maps = _maps(body)
            motion = np.empty((15, len(states)))
            if body.parent == BASE:
                motion[:9] = maps.outwards @ base
            else:
                np.matmul(maps.outwards, self.motions[body.parent], out=motion[:9])
            turn.move(motion, body.gain * states.speed[body.joint], body.gain * states.acceleration[body.joint])
            np.multiply(motion[:3], motion[:3], out=motion[9:12])
            np.multiply(motion[0], motion[1:3], out=motion[12:14])
            np.multiply(motion[1], motion[2], out=motion[14])
            np.matmul(maps.wrench, motion[3:], out=wrench)
            if maps.payload_wrench is not None:
                wrench += maps.payload_wrench @ motion[3:] * states.loaded
            self.motions.append(motion)

    def slopes(self, weights: Array) -> Array:
        """Returns the gradient of Σ weights·wrenches, as [by position, speed or acceleration, joint, sample].

        It runs the algorithm's steps backwards with each one transposed, so all the slopes together cost about as
        much as the wrenches did. `weights` has the wrenches' shape, and is overwritten. Source: derived here.
        """
        bodies = self.robot.bodies
        slopes = np.zeros((3, *self.states.position.shape))
        by_motion = np.zeros((len(bodies), 15, len(self.states)))
        for number, body in enumerate(bodies):
            maps = _maps(body)
            if body.parent != BASE:
                inherited = maps.inwards.T @ weights[body.parent]
                slopes[0, body.joint] += body.gain * self.turns[number].wrench_slope(inherited, self.wrenches[number])
                weights[number] += inherited
            np.matmul(maps.wrench.T, weights[number], out=by_motion[number, 3:])
            if maps.payload_wrench is not None:
                by_motion[number, 3:] += maps.payload_wrench.T @ weights[number] * self.states.loaded
        for number, body in reversed(list(enumerate(bodies))):
            motion = self.motions[number]
            weight = by_motion[number]
            weight[:3] += np.einsum("ijs,js->is", weight[_PRODUCT_ROWS], motion[:3]) + weight[9:12] * motion[:3]
            speed = body.gain * self.states.speed[body.joint]
            slopes[:, body.joint] += body.gain * self.turns[number].motion_slopes(weight, motion, speed)
            if body.parent != BASE:
                by_motion[body.parent] += _maps(body).outwards.T @ weight[:9]
        return slopes


def efforts(robot: Robot, wrenches: Array) -> Array:
    """Returns each drive's torque or force, as [joint, sample].

    By virtual work, a leader's effort gains multiplier × τ of each joint that mimics it.
    """
    effort = np.zeros((len(robot.joints), wrenches.shape[2]))
    for body, wrench in zip(robot.bodies, wrenches, strict=True):
        effort[body.joint] += body.gain * wrench[body.effort_row]
    return effort


def composite_inertias(robot: Robot, q: Array, loaded: Array) -> Array:
    """Returns the mass matrix's diagonal for one batch. It and the positions `q` are [joint, sample]."""
    count = q.shape[1]
    diagonal = np.zeros(q.shape)
    beyond: dict[int, Array] = {}
    # By body and leader: the momentum of the linkage's bodies beyond it, when the leader moves at unit speed.
    momenta: dict[int, dict[int, Array]] = {}
    first = {body.joint: number for number, body in reversed(list(enumerate(robot.bodies)))}
    for number, body in reversed(list(enumerate(robot.bodies))):
        moments = beyond.pop(number) if number in beyond else np.zeros((4, 4, count))
        moments += body.moments[:, :, None]
        if body.payload is not None:
            moments += body.payload[:, :, None] * loaded
        carried = momenta.pop(number, {})
        diagonal[body.joint] += body.gain**2 * (moments[3, 3] if body.slides else moments[0, 0] + moments[1, 1])
        if body.joint in robot.followers:
            further = carried.get(body.joint, np.zeros((6, count)))
            diagonal[body.joint] += 2 * body.gain * further[body.effort_row]
            carried[body.joint] = further + body.gain * _momentum(moments, body.slides)
        if body.parent == BASE:
            continue
        turn = _Turn.of(body, q)
        maps = _maps(body)
        turn.points_back(moments)
        turn.points_back(moments.swapaxes(0, 1))
        moved = (maps.moments_inwards @ moments.reshape(16, count)).reshape(4, 4, count)
        beyond[body.parent] = beyond[body.parent] + moved if body.parent in beyond else moved
        gathered = momenta.setdefault(body.parent, {})
        for leader, momentum in carried.items():
            if first[leader] <= body.parent:
                gathered[leader] = gathered.get(leader, 0) + maps.inwards @ turn.wrench_back(momentum)
    return diagonal


def _momentum(moments: Array, slides: bool) -> Array:
    """Returns the linear and angular momentum at unit speed along z or about it."""
    hx, hy, _, mass = moments[3]
    zero = np.zeros(moments.shape[2])
    if slides:
        return np.array([zero, zero, mass, hy, -hx, zero])
    return np.array([-hy, hx, zero, -moments[0, 2], -moments[1, 2], moments[0, 0] + moments[1, 1]])


@dataclass(frozen=True, eq=False)
class _Turn:
    """A joint's own motion: a turn about z with this cosine and sine, or a `travel` along z."""

    travel: Array | None
    cos: Array
    sin: Array

    @staticmethod
    def of(body: Body, q: Array) -> "_Turn":
        own = body.gain * q[body.joint] + body.offset
        return _Turn(own, own, own) if body.slides else _Turn(None, np.cos(own), np.sin(own))

    def move(self, motion: Array, speed: Array, acceleration: Array) -> None:
        """Turns ω, α and a ahead of the joint into those behind it, in place."""
        if self.travel is None:
            self._rotate(motion[1:9:3], motion[0:9:3])
            motion[2] += speed
            motion[3] += motion[1] * speed
            motion[4] -= motion[0] * speed
            motion[5] += acceleration
        else:
            wx, wy, wz, ax, ay = motion[:5]
            motion[6] += (ay + wx * wz) * self.travel + 2 * wy * speed
            motion[7] += (wy * wz - ax) * self.travel - 2 * wx * speed
            motion[8] += acceleration - (wx * wx + wy * wy) * self.travel

    def motion_slopes(self, weight: Array, motion: Array, speed: Array) -> Array:
        """Returns the slopes of weight·motion by the joint's position, speed and acceleration.

        It is the transpose of `move`, and turns `weight` into that of the motion ahead of the joint, in place.
        """
        wx, wy, wz, ax, ay = motion[:5]
        if self.travel is None:
            by_speed = weight[2] + weight[3] * wy - weight[4] * wx
            # What `move` adds to α turns with ω, so the whole of each vector turns with the joint.
            by_position = (weight[0:9:3] * motion[1:9:3] - weight[1:9:3] * motion[0:9:3]).sum(axis=0)
            weight[0] -= weight[4] * speed
            weight[1] += weight[3] * speed
            self._rotate(weight[0:9:3], weight[1:9:3])
            return np.array([by_position, by_speed, weight[5]])
        x, y, z = weight[6:9]
        by_position = x * (ay + wx * wz) + y * (wy * wz - ax) - z * (wx * wx + wy * wy)
        weight[0] += (x * wz - 2 * z * wx) * self.travel - 2 * y * speed
        weight[1] += (y * wz - 2 * z * wy) * self.travel + 2 * x * speed
        weight[2] += (x * wx + y * wy) * self.travel
        weight[3] -= y * self.travel
        weight[4] += x * self.travel
        return np.array([by_position, 2 * (x * wy - y * wx), z])

    def wrench_back(self, wrench: Array) -> Array:
        """Returns a wrench behind the joint in the frame ahead of it."""
        ahead = wrench.copy()
        if self.travel is None:
            self._rotate(ahead[0::3], ahead[1::3])
        else:
            ahead[3] -= self.travel * wrench[1]
            ahead[4] += self.travel * wrench[0]
        return ahead

    def wrench_slope(self, weight: Array, wrench: Array) -> Array:
        """Returns the slope of weight·wrench_back(wrench) by the joint's position.

        It is the transpose of `wrench_back`, and turns `weight` into that of the wrench behind the joint, in place.
        """
        if self.travel is None:
            self._rotate(weight[1::3], weight[0::3])
            return np.asarray((weight[1::3] * wrench[0::3] - weight[0::3] * wrench[1::3]).sum(axis=0))
        weight[0] += self.travel * weight[4]
        weight[1] -= self.travel * weight[3]
        return np.asarray(weight[4] * wrench[0] - weight[3] * wrench[1])

    def points_back(self, points: Array) -> None:
        """Moves the rows x, y, z and 1 from behind the joint to ahead of it, in place."""
        if self.travel is None:
            self._rotate(points[0], points[1])
        else:
            points[2] += self.travel * points[3]

    def _rotate(self, x: Array, y: Array) -> None:
        from_x = self.sin * x
        from_y = self.sin * y
        x *= self.cos
        x -= from_y
        y *= self.cos
        y += from_x


@dataclass(frozen=True, eq=False)
class _Maps:
    """A body's constant matrices."""

    outwards: Array
    """From the parent's motion to ω, α and a ahead of the joint."""
    wrench: Array
    """From the body's motion, without ω, to its f and n."""
    payload_wrench: Array | None
    inwards: Array
    """From a wrench ahead of the joint to the parent's frame."""
    moments_inwards: Array


@lru_cache(maxsize=512)
def _maps(body: Body) -> _Maps:
    """Returns a body's constant matrices, which carry motion outwards and loads inwards."""
    rotation = body.placement.rotation
    lever = skew(body.placement.origin)
    frame = body.placement.matrix
    outwards = np.zeros((9, 15))
    outwards[:3, :3] = outwards[3:6, 3:6] = outwards[6:, 6:9] = rotation.T
    outwards[6:, 3:6] = -rotation.T @ lever
    outwards[6:, 9:] = -rotation.T @ _spin(lever)
    inwards = np.zeros((6, 6))
    inwards[:3, :3] = inwards[3:, 3:] = rotation
    inwards[3:, :3] = lever @ rotation
    payload = None if body.payload is None else _wrench_map(body.payload)
    both_sides = (frame[:, None, :, None] * frame[None, :, None, :]).reshape(16, 16)
    return _Maps(outwards, _wrench_map(body.moments), payload, inwards, both_sides)


def _wrench_map(moments: Array) -> Array:
    """Returns the matrix from α, a and the products of ω to the f and n that a mass takes."""
    first = skew(moments[:3, 3])
    inertia = moments[:3, :3].trace() * np.eye(3) - moments[:3, :3]
    force = np.hstack([-first, moments[3, 3] * np.eye(3), -_spin(first)])
    moment = np.hstack([inertia, first, _spin(inertia)])
    return np.vstack([force, moment])


def _spin(matrix: Array) -> Array:
    """Returns ω × (A·ω) as a map from the products of ω."""
    return _SPIN_BY_ENTRY @ matrix.ravel()
