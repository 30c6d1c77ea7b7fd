"""The main dimensions of one RV reducer. Source of each figure: derived here, or a definition."""

import math
from dataclasses import dataclass

from rvselect.errors import InputError
from rvselect.mechanics.notation import figure

FEWEST = {"z1": 6, "z2": 6, "z5": 4}
LENGTHS = ("module_mm", "gear_width_mm", "pin_circle_radius_mm", "pin_radius_mm", "eccentricity_mm", "disc_width_mm")


@dataclass(frozen=True, slots=True, kw_only=True)
class Geometry:
    """The teeth and main dimensions of an RV reducer.

    A sun (z1) drives planets (z2), whose cranks swing two cycloid discs inside a ring of z5 pins.

    The planets' profile shift is minus the sun's, so the crank circle is a0 = m·(z1 + z2)/2. Dimensions that describe
    no mechanism at all raise `InputError`. Faults that a drawing could still show, such as undercut or colliding
    planets, are left to the strength checks.

    >>> rv = Geometry(z1=10, z2=26, z5=40, module_mm=2, profile_shift=0.45, gear_width_mm=8,
    ...               pin_circle_radius_mm=64, pin_radius_mm=3, eccentricity_mm=1.3, disc_width_mm=8.8)
    >>> rv.ratio, rv.a0, rv.z4, rv.k1, round(rv.k2, 3)
    (105.0, 36.0, 39, 0.8125, 1.674)
    """

    z1: int
    z2: int
    z5: int
    module_mm: float
    profile_shift: float = 0.0
    gear_width_mm: float
    cranks: int = 2
    pin_circle_radius_mm: float
    pin_radius_mm: float
    eccentricity_mm: float
    disc_width_mm: float

    def __post_init__(self) -> None:
        """Raises `InputError`, with the field, if the dimensions describe no mechanism."""
        for name, fewest in FEWEST.items():
            count = getattr(self, name)
            if not (fewest <= count < math.inf and count == int(count)):
                raise InputError(f"Must be a whole number, at least {fewest}.", name)
        for name in LENGTHS:
            if not 0 < getattr(self, name) < math.inf:
                raise InputError("Must be greater than zero.", name)
        if self.cranks not in (2, 3):
            raise InputError("Must be 2 or 3.", "cranks")
        if not -1 <= self.profile_shift <= 1:
            raise InputError("Must lie between -1 and 1.", "profile_shift")
        if self.k1 >= 1:
            raise InputError(
                f"Must be less than Rp/z5 = {figure(self.pin_circle_radius_mm / self.z5)} mm, or the cycloid loops "
                f"over itself (K1 = {figure(self.k1)}).",
                "eccentricity_mm",
            )
        if self.k2 <= 1:
            raise InputError(
                f"Must be less than Rp·sin(π/z5) = {figure(self.k2 * self.pin_radius_mm)} mm, or the pins overlap.",
                "pin_radius_mm",
            )
        if self.a0 >= self.disc_root_radius_mm:
            raise InputError(
                f"Is too small for these gears: the cranks, at a0 = m·(z1 + z2)/2 = {figure(self.a0)} mm, would lie "
                f"outside the disc, whose root radius is {figure(self.disc_root_radius_mm)} mm.",
                "pin_circle_radius_mm",
            )

    @property
    def z4(self) -> int:
        """The number of lobes on a disc."""
        return self.z5 - 1

    @property
    def u(self) -> float:
        """Ratio of the involute stage, z2/z1."""
        return self.z2 / self.z1

    @property
    def ratio(self) -> float:
        """The reduction ratio with the housing fixed, i = 1 + u·z5."""
        return 1 + self.z2 * self.z5 / self.z1

    @property
    def a0(self) -> float:
        """Radius of the crank circle, which is the centre distance of sun and planet, in mm."""
        return self.module_mm * (self.z1 + self.z2) / 2

    @property
    def k1(self) -> float:
        """Short-width coefficient K1 = e·z5/Rp."""
        return self.eccentricity_mm * self.z5 / self.pin_circle_radius_mm

    @property
    def k2(self) -> float:
        """Pin-diameter coefficient K2 = Rp·sin(π/z5)/r. At 1 the pins touch each other."""
        return self.pin_circle_radius_mm * math.sin(math.pi / self.z5) / self.pin_radius_mm

    @property
    def disc_root_radius_mm(self) -> float:
        """The distance from a disc's centre to the roots between its lobes, Rp − r − e."""
        return self.pin_circle_radius_mm - self.pin_radius_mm - self.eccentricity_mm
