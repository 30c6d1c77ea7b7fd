"""The types of what the kinds `matching`, `strength` and `design` store: their resolved input and their results.

A field is `NotRequired` if it is optional, or if a job that an earlier release stored lacks it.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from analysis.selection.records import EmergencyStopData, ExternalLoadData
from rvselect.mechanics.records import CheckData, NoticeData, Verdict

Named = Mapping[str, Any]
"""Values that are looked up by a name which is known only when the code runs, such as a table's rows by column."""
Request = dict[str, Any]
"""A job's input as a user sends it, or as its serializer has validated it."""
MaterialRow = dict[str, Any]
"""A material, by the names of the catalog's columns."""


class GeometryData(TypedDict):
    """As `rvselect.mechanics.design.Geometry`."""

    z1: int
    z2: int
    z5: int
    module_mm: float
    profile_shift: float
    gear_width_mm: float
    cranks: int
    pin_circle_radius_mm: float
    pin_radius_mm: float
    eccentricity_mm: float
    disc_width_mm: float


class UsedConditions(TypedDict):
    """The load and every option of a strength check, defaults included, under their names in a request."""

    output_torque_nm: float
    output_speed_rpm: float
    peak_torque_nm: float
    peak_speed_rpm: float
    required_life_h: float | None
    material: str
    planet_material: str
    disc_share: float
    modification_factor: float
    accuracy_grade: int
    root_method: str
    limits: dict[str, float | None]
    efficiencies: dict[str, float]
    factors: dict[str, float | list[float]]
    peak_factors: dict[str, float | list[float]]
    disc_profile: NotRequired[str]
    radial_clearance_mm: NotRequired[float | None]
    backlash_arcmin: NotRequired[float | None]
    helix_modification: NotRequired[str]
    emergency_stop: NotRequired[EmergencyStopData]
    max_backlash_arcmin: NotRequired[float]
    max_lost_motion_arcmin: NotRequired[float]
    external_load: NotRequired[ExternalLoadData]


class ProfileUsed(TypedDict):
    """The saved profile that gave a job its load."""

    id: int
    name: str
    emergency_stop_torque_nm: NotRequired[float]
    left_behind: NotRequired[list[str]]
    """A line on each of the profile's inputs that a design does not take."""


class Conditioned(TypedDict):
    """What a strength check needs besides a geometry. Both a resolved input and a result hold it."""

    used: UsedConditions
    materials: list[MaterialRow]
    profile: ProfileUsed | None


class FindingsData(TypedDict):
    warnings: list[str]
    findings: list[NoticeData]


# One design and its proof


class GearStage(TypedDict):
    """Figures of the involute stage. A list has the sun's value and the planet's."""

    sun_torque_nm: float
    tangential_force_n: float
    pitch_line_speed_m_s: float
    nominal_contact_stress_mpa: float
    nominal_root_stress_mpa: list[float]
    load_cycles: list[float]
    least_contact_width_mm: float | None
    least_bending_width_mm: float | None
    factors: Named
    peak: Named
    """The same figures at the peak torque."""


class CycloidStage(TypedDict):
    disc_torque_nm: float
    max_pin_force_n: float | None
    peak_pin_force_n: float | None
    contact_stress_mpa: float | None
    least_disc_width_mm: float | None
    radial_clearance_mm: NotRequired[float]
    backlash_arcmin: NotRequired[float]
    equidistant_mm: NotRequired[float]
    shift_mm: NotRequired[float]
    pin_stiffness_n_per_mm: NotRequired[float]
    loaded_pins: NotRequired[float]
    ideal_max_pin_force_n: NotRequired[float]
    ideal_contact_stress_mpa: NotRequired[float]


class CrankBearing(TypedDict):
    ky: float
    rotating_force_n: float
    fixed_force_n: float
    equivalent_load_n: float
    peak_force_n: float
    speed_rpm: float
    hole_radius_mm: float
    rating_estimated: bool
    rollers: int
    roller_diameter_mm: float
    dynamic_rating_n: float | None
    life_h: float | None


class OpeningsData(TypedDict):
    """As `rvselect.mechanics.design.openings.Openings`."""

    wall_mm: float
    hole_radius_mm: float
    bore_radius_mm: float
    window_radius_mm: float
    window_half_angle_deg: float
    post_radius_mm: float
    post_area_mm2: float
    wall_between_openings_mm: float
    wall_to_root_mm: float
    sun_reach_mm: float
    sun_passes: bool


class Design(TypedDict):
    """One geometry with its proof of strength, as `rvselect.mechanics.design.assess` gives it."""

    verdict: Verdict
    geometry: GeometryData
    output_torque_nm: float
    output_speed_rpm: float
    ratio: float
    efficiency: float
    volume_cm3: float
    gears: GearStage
    cycloid: CycloidStage
    crank_bearing: CrankBearing
    checks: list[CheckData]
    warnings: list[str]
    findings: NotRequired[list[NoticeData]]
    openings: NotRequired[OpeningsData]


# The three kinds


class StrengthInput(Conditioned):
    geometry: GeometryData


class StrengthResult(Design, Conditioned):
    pass


class MatchingStageData(TypedDict):
    """How many candidates one condition of the matching leaves."""

    condition: str
    rule: str
    left: int


class MatchingInput(TypedDict):
    target: Request


class MatchingResult(FindingsData):
    count: int
    blocked_by: str | None
    message: str
    stages: list[MatchingStageData]
    used: Request
    sets: list[Named]


class DesignInput(Conditioned):
    target: Request
    grid: dict[str, float]
    baseline: Request | None
    candidates: int


class Obstacle(TypedDict):
    """Why some tooth sets have no design."""

    obstacle: str
    reason: str
    sets: int


class DesignResult(Conditioned, FindingsData):
    best: Design | None
    baseline: Named | None
    """A `Design` or, with a null `geometry`, the `reason` why the baseline has none."""
    blocked_by: str | None
    message: str
    saving_percent: float | None
    count: int
    feasible_count: int
    pareto_count: int
    candidates: int
    stages: list[MatchingStageData]
    obstacles: list[Obstacle]
    target: Request
    grid: dict[str, float]
    pareto: list[Named]
    sets: list[Named]
