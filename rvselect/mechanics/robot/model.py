"""A robot as a tree of rigid bodies. It holds no state: the algorithms are plain functions over it.

Everything is in SI units. A body's frame lies at its joint's origin and has the joint's axis as z, whatever the
URDF's own frames are, so that every joint turns about z or slides along it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.mechanics.records import Array

GRAVITY = 9.80665
BASE = -1
"""In place of a body's number: the fixed base."""


def skew(vector: ArrayLike) -> Array:
    """Returns the matrix that takes the cross product with a vector."""
    x, y, z = np.asarray(vector).tolist()
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame in another: its axes as columns, and its origin in m."""

    rotation: Array = field(default_factory=lambda: np.eye(3))
    origin: Array = field(default_factory=lambda: np.zeros(3))

    def __matmul__(self, inner: "Frame") -> "Frame":
        return Frame(self.rotation @ inner.rotation, self.origin + self.rotation @ inner.origin)

    @cached_property
    def matrix(self) -> Array:
        matrix = np.eye(4)
        matrix[:3, :3] = self.rotation
        matrix[:3, 3] = self.origin
        return matrix


def mass_moments(mass_kg: float, centre: Frame, inertia_kgm2: Array | None = None) -> Array:
    """Returns the 4 × 4 matrix J = ∫ [r, 1]·[r, 1]ᵀ dm, from the inertia about the centre of mass `centre`.

    It holds ∫ r·rᵀ dm = tr(I)/2 − I, the first moment and the mass. Bodies add as matrices, and a change of frame H
    gives H·J·Hᵀ. Source: derived here.

    >>> mass_moments(2, Frame(origin=np.array([3.0, 0, 0])))[0].tolist()
    [18.0, 0.0, 0.0, 6.0]
    """
    own = np.zeros((4, 4))
    own[3, 3] = mass_kg
    if inertia_kgm2 is not None:
        own[:3, :3] = inertia_kgm2.trace() / 2 * np.eye(3) - inertia_kgm2
    return centre.matrix @ own @ centre.matrix.T


@dataclass(frozen=True)
class Joint:
    """A joint that moves by itself: in rad, or in m if it slides. A limit that the URDF leaves out is infinite."""

    name: str
    body: int
    slides: bool = False
    lower: float = -math.inf
    upper: float = math.inf
    max_speed: float = math.inf
    max_effort: float = math.inf
    """In N·m, or in N if it slides."""

    @property
    def shown_per_si(self) -> float:
        """The degrees in a radian, or the mm in a metre if it slides. Users give those."""
        return 1000.0 if self.slides else 180 / math.pi


@dataclass(frozen=True, eq=False)
class Body:
    """The links that move as one. Its coordinate is `gain` times that of joint number `joint`, plus `offset`."""

    joint_name: str
    parent: int
    placement: Frame
    """In the parent's frame, at a coordinate of zero."""
    slides: bool
    joint: int
    moments: Array
    gain: float = 1.0
    offset: float = 0.0
    payload: Array | None = None
    """The moments of what it carries on loaded moves only."""

    @property
    def effort_row(self) -> int:
        """The row of a wrench that the drive takes: the force along z, or the moment about it."""
        return 2 if self.slides else 5


@dataclass(frozen=True, eq=False)
class Link:
    body: int
    frame: Frame
    mass_kg: float = 0.0
    inertia_kgm2: Array | None = None
    """About its own centre of mass, as a 3 × 3 matrix."""


@dataclass(frozen=True, eq=False)
class Robot:
    """`joints` and `bodies` are in tree order from the base. A mimic joint has a body, and is not among `joints`."""

    name: str
    joints: tuple[Joint, ...]
    bodies: tuple[Body, ...]
    links: Mapping[str, Link]
    gravity: tuple[float, float, float] = (0.0, 0.0, -GRAVITY)
    """In m/s², in the frame of the root link."""

    @property
    def axes(self) -> list[int]:
        """The numbers of the joints that get a reducer."""
        return [number for number, joint in enumerate(self.joints) if not joint.slides]

    @cached_property
    def followers(self) -> Mapping[int, list[int]]:
        """For each joint that leads others, the bodies that follow it."""
        led: dict[int, list[int]] = {}
        for number, body in enumerate(self.bodies):
            if self.joints[body.joint].body != number:
                led.setdefault(body.joint, []).append(number)
        return led

    def path(self, body: int) -> list[int]:
        """Returns the bodies from the base out to this one."""
        path = []
        while body != BASE:
            path.append(body)
            body = self.bodies[body].parent
        return path[::-1]

    def masses_beyond(self) -> list[float]:
        """Returns the mass in kg that each joint moves, without the payload. A leader gets its heaviest branch."""
        beyond = [float(body.moments[3, 3]) for body in self.bodies]
        for number, body in reversed(list(enumerate(self.bodies))):
            if body.parent != BASE:
                beyond[body.parent] += beyond[number]
        moved = [0.0] * len(self.joints)
        for body, mass_kg in zip(self.bodies, beyond, strict=True):
            moved[body.joint] = max(moved[body.joint], mass_kg)
        return moved

    def carrying(
        self,
        link: str,
        mass_kg: float,
        centre_m: ArrayLike = (0, 0, 0),
        inertia_kgm2: ArrayLike = (0, 0, 0),
        *,
        payload: bool = False,
    ) -> "Robot":
        """Returns the robot with a mass in a link's frame. A payload counts only in samples that are loaded.

        The inertia is about the mass's own centre: xx, yy and zz, and optionally xy, xz and yz.
        """
        held = self.links[link]
        centre = held.frame @ Frame(origin=np.asarray(centre_m, dtype=float))
        return self.with_moments(held.body, mass_moments(mass_kg, centre, inertia_tensor(inertia_kgm2)), payload)

    def with_moments(self, number: int, moments: Array, payload: bool = False) -> "Robot":
        """Returns the robot with `mass_moments` added to a body."""
        if number == BASE:
            return self
        body = self.bodies[number]
        if payload:
            body = replace(body, payload=moments if body.payload is None else body.payload + moments)
        else:
            body = replace(body, moments=body.moments + moments)
        return replace(self, bodies=(*self.bodies[:number], body, *self.bodies[number + 1 :]))

    def with_reducer(self, joint: int, mass_kg: float) -> "Robot":
        """Returns the robot with a point mass at a joint's origin, on the parent link."""
        body = self.bodies[self.joints[joint].body]
        return self.with_moments(body.parent, mass_moments(mass_kg, body.placement))

    def mounted(self, down: ArrayLike) -> "Robot":
        """Returns the robot with gravity along a direction in the root link's frame."""
        direction = np.asarray(down, dtype=float)
        x, y, z = (GRAVITY * direction / math.hypot(*direction)).tolist()
        return replace(self, gravity=(x, y, z))


@dataclass(frozen=True, eq=False)
class States:
    """Samples of a robot's state as the algorithms take them: [joint, sample], in rad or m and seconds."""

    position: Array
    speed: Array
    acceleration: Array
    loaded: Array
    """For each sample, 1 if the payload is carried and 0 if not."""

    @classmethod
    def joined(cls, parts: Sequence["States"]) -> "States":
        """Returns the samples of several, one after another."""
        return cls(
            np.hstack([part.position for part in parts]),
            np.hstack([part.speed for part in parts]),
            np.hstack([part.acceleration for part in parts]),
            np.hstack([part.loaded for part in parts]),
        )

    def __len__(self) -> int:
        return int(self.position.shape[1])

    def __getitem__(self, part: slice | NDArray[np.intp]) -> "States":
        return States(self.position[:, part], self.speed[:, part], self.acceleration[:, part], self.loaded[part])


def inertia_tensor(terms: ArrayLike) -> Array:
    """Returns the 3 × 3 matrix of xx, yy and zz, and optionally xy, xz and yz."""
    xx, yy, zz, xy, xz, yz = [*np.asarray(terms, dtype=float).tolist(), 0.0, 0.0, 0.0][:6]
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def is_physical(inertia: Array, slack: float = 1e-3) -> bool:
    """Returns whether no principal moment is negative or exceeds the sum of the other two, up to rounding."""
    least, middle, most = np.linalg.eigvalsh(inertia).tolist()
    return least >= -1e-12 * most and most <= (least + middle) * (1 + slack)
