"""What a reducer is rated or sized for: its load, its gears' material and finish, and the limits that it must keep."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from rvselect.errors import InputError
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.design.kinematics import Efficiencies
from rvselect.mechanics.design.modification import BACKLASH_ARCMIN, default_clearance

Treatment = Literal["Eh", "IF", "NT", "NV", "V_alloy", "V_carbon"]
Overrides = Mapping[str, float | Sequence[float]]
"""Factors by name. A factor that each gear has may be given as [sun, planet]."""

PEAK_TORQUE_RATIO = 2.5
GEAR_LIFE_H = 6000.0


class Unstated(float):
    """Marks a limit on the pins' stress as the default for an ideal disc, rather than one that the user gave.

    A modified disc has its own default in its place: see `cycloid_stage.stress_limits`.
    """


IDEAL_CONTACT_MPA = Unstated(1200)
IDEAL_PEAK_CONTACT_MPA = Unstated(1900)


@dataclass(frozen=True, slots=True, kw_only=True)
class Material:
    """A gear steel, with its ISO 6336-5 treatment code and endurance limits. The default is case-carburised MQ."""

    treatment: Treatment = "Eh"
    hardness_hv: float = 660
    sigma_hlim_mpa: float = 1500
    sigma_flim_mpa: float = 425
    youngs_modulus_mpa: float = 206_000
    poisson_ratio: float = 0.3
    yield_strength_mpa: float | None = None

    @property
    def through_hardened(self) -> bool:
        """Whether the steel is quenched and tempered throughout, with no hardened surface."""
        return self.treatment in ("V_alloy", "V_carbon")

    @property
    def nitrided(self) -> bool:
        """Whether the steel's surface is nitrided."""
        return self.treatment in ("NT", "NV")


@dataclass(frozen=True, slots=True, kw_only=True)
class GearSpec:
    """How the sun and planets are made and run. `materials` is (sun, planet), and the roughnesses are Rz.

    `factors` replace computed ones. Those that depend on life hold for fatigue only; `peak_factors` replace them in
    the static checks.
    """

    materials: tuple[Material, Material] = (Material(), Material())
    accuracy_grade: int = 6
    oil_viscosity_mm2_s: float = 150
    flank_roughness_um: float = 4.8
    root_roughness_um: float = 20
    reversing_load: bool = True
    root_method: Literal["B", "tip"] = "B"
    helix_modification: Literal["none", "end_relief", "crowned"] = "none"
    factors: Overrides = field(default_factory=dict)
    peak_factors: Overrides = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """What the checks ask for. `tip_thickness` is in modules, and `disc_wall` is a share of the pin circle radius."""

    tip_thickness: float = 0.25
    contact_ratio: float = 1.2
    planet_gap_mm: float = 0.5
    contact_safety: float = 1.1
    bending_safety: float = 1.4
    cycloid_contact_mpa: float = IDEAL_CONTACT_MPA
    cycloid_peak_contact_mpa: float = IDEAL_PEAK_CONTACT_MPA
    disc_wall: float = 0.08


@dataclass(frozen=True, slots=True, kw_only=True)
class Conditions:
    """The load that a reducer must carry, and the options and limits that it is rated with.

    The rated or mean load serves fatigue and life, and the peak load the static checks.

    The crank bearings' life is a check only with `required_life_h`. `disc_share` is the more loaded disc's share of
    the torque, and `modification_factor` multiplies the cycloid's contact stress. With no `disc_profile`, the disc
    is modified if a clearance or a backlash is given.
    """

    output_torque_nm: float
    output_speed_rpm: float
    peak_torque_nm: float | None = None
    peak_speed_rpm: float | None = None
    required_life_h: float | None = None
    disc_share: float = 0.55
    modification_factor: float = 1.0
    crank_bearing_rating_n: float | None = None
    disc_profile: Literal["ideal", "modified"] | None = None
    radial_clearance_mm: float | None = None
    backlash_arcmin: float | None = None
    gears: GearSpec = field(default_factory=GearSpec)
    limits: Limits = field(default_factory=Limits)
    efficiencies: Efficiencies = field(default_factory=Efficiencies)

    def __post_init__(self) -> None:
        """Raises `InputError` if the clearance and the backlash contradict each other or the disc's profile."""
        for name in ("radial_clearance_mm", "backlash_arcmin"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError("Must be zero or more.", name)
            if value and not self.modified:
                raise InputError("An ideal disc has none. Leave this out, or set `disc_profile` to modified.", name)
        if self.radial_clearance_mm == 0 and self.backlash > 0:
            raise InputError(
                f"A disc with no radial clearance cannot have backlash (`backlash_arcmin` is {self.backlash:g}). "
                "Give it some clearance, or set the backlash to 0 too.",
                "radial_clearance_mm",
            )

    @property
    def modified(self) -> bool:
        """Whether the disc is modified: as `disc_profile` says, or else if a clearance or backlash is given."""
        if self.disc_profile:
            return self.disc_profile == "modified"
        return self.radial_clearance_mm is not None or self.backlash_arcmin is not None

    def clearance(self, rp: Real) -> Real:
        """Returns the radial clearance Δ of a disc on this pin circle radius, in mm: as given, or the default."""
        if self.radial_clearance_mm is None and self.modified:
            return default_clearance(rp)
        return self.radial_clearance_mm or 0.0

    @property
    def backlash(self) -> float:
        """The backlash jb in arcminutes: as given, or the default."""
        if self.backlash_arcmin is None and self.modified:
            return BACKLASH_ARCMIN
        return self.backlash_arcmin or 0.0

    @property
    def overload(self) -> float:
        """The peak torque over the rated one."""
        return self.peak_torque / self.output_torque_nm

    @property
    def peak_torque(self) -> float:
        """The peak output torque in N·m: as given, or 2.5 times the rated torque."""
        return self.peak_torque_nm or PEAK_TORQUE_RATIO * self.output_torque_nm

    @property
    def peak_speed(self) -> float:
        """The peak output speed in rpm: as given, or the rated speed."""
        return self.peak_speed_rpm or self.output_speed_rpm

    @property
    def gear_life_h(self) -> float:
        """The life that gears and pins are rated for: the required life, or 6000 h."""
        return self.required_life_h or GEAR_LIFE_H

    @property
    def disc_torque_nm(self) -> float:
        """The rated torque Tc on the more loaded disc."""
        return self.disc_share * self.output_torque_nm
