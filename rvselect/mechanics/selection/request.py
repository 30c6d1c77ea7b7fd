"""What a selection asks for. The field names are those of the API."""

from dataclasses import dataclass
from typing import Literal

from rvselect.mechanics.selection.duty import Cycle

DEFAULT_LIFE_H = 6000.0
DEFAULT_BEARING_LOAD_FACTOR = 1.2
DEFAULT_STATIC_SAFETY = 1.5
USUAL_INERTIA_RATIO = 10.0
"""The limit of a motor search that gives none, and the ratio above which any other motor gets a caution."""

Brake = Literal["when_off", "at_rest"]
RankBy = Literal["size", "rated_torque", "mass", "diameter", "life"]


@dataclass(frozen=True)
class EmergencyStop:
    """An emergency stop. With no count, the reducer must survive one. The count is checked with speed and duration."""

    torque_nm: float
    speed_rpm: float | None = None
    duration_s: float | None = None
    count: int | None = None
    moment_nm: float | None = None
    """The whole moment on the main bearing."""
    flange_moment_nm: float | None = None
    """With `radial_n`, the stop's loads at the flange. The external loads add to them, and the larger moment counts."""
    radial_n: float | None = None


@dataclass(frozen=True)
class ExternalLoad:
    """Forces on the main bearing: radial at a distance along the axis, and axial at a distance from the axis."""

    radial_n: float = 0.0
    radial_offset_mm: float = 0.0
    offset_from: Literal["flange", "bearing_centre"] = "flange"
    axial_n: float = 0.0
    axial_offset_mm: float = 0.0
    moment_nm: float = 0.0
    """A tilting moment besides those of the two forces."""


@dataclass(frozen=True)
class WorstCase:
    """The largest loads that an axis can meet outside its cycle, as magnitudes at the output.

    Each peak check takes the larger of these and the cycle's. Lives, means and the motor's RMS torque stay the cycle's.
    The motor must give the torque at the speed, while it accelerates. The bearing's loads act at the flange.
    """

    torque_nm: float = 0.0
    speed_rpm: float = 0.0
    acceleration_rpm_s: float = 0.0
    holding_torque_nm: float = 0.0
    radial_n: float = 0.0
    axial_n: float = 0.0
    moment_nm: float = 0.0


@dataclass(frozen=True)
class MotorSearch:
    """Which of the catalog's motors a search tries. With no field given, it tries all."""

    makers: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    voltage_v: float | None = None
    max_flange_mm: float | None = None


@dataclass(frozen=True)
class Motor:
    """A motor, given by its first four figures, by a `model` of the catalog, or as a `search`; and how it is fitted.

    `reducer_efficiency` and `reducer_input_inertia_kgm2` go before the catalog's figures. The input stage lies between
    motor and reducer: on all reducers, or on those of `input_stage_series`. A ratio of 1 means that there is none.
    """

    max_speed_rpm: float | None = None
    peak_torque_nm: float | None = None
    rated_torque_nm: float | None = None
    inertia_kgm2: float | None = None
    reducer_efficiency: float | None = None
    reducer_input_inertia_kgm2: float | None = None
    input_stage_ratio: float = 1.0
    input_stage_efficiency: float = 1.0
    input_stage_series: tuple[str, ...] = ()
    output_member: Literal["flange", "housing"] = "flange"
    model: str | None = None
    search: MotorSearch | None = None
    rated_speed_rpm: float | None = None
    stall_torque_nm: float | None = None
    brake_torque_nm: float | None = None
    peak_curve: tuple[tuple[float, float], ...] = ()
    """The most torque at each speed, as (rpm, N·m) by rising speed."""
    max_inertia_ratio: float | None = None
    brake: Brake | None = None
    """When a brake holds the load: only with the power off, or in every dwell too."""
    torque_limited: bool = False
    """Whether the drive will be set to the torque limit that the answer gives."""

    @property
    def is_typed(self) -> bool:
        return self.model is None and self.search is None

    @property
    def inertia_ratio_limit(self) -> float | None:
        if self.max_inertia_ratio is None and self.search is not None:
            return USUAL_INERTIA_RATIO
        return self.max_inertia_ratio


@dataclass(frozen=True)
class Filters:
    """Which reducers a selection considers."""

    models: tuple[str, ...] = ()
    series: tuple[str, ...] = ()
    makers: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    min_bore_mm: float | None = None
    max_mass_kg: float | None = None
    max_diameter_mm: float | None = None
    ratio: float | None = None
    """Only this catalog ratio, within 1 %."""


@dataclass(frozen=True)
class Request:
    """A cycle and the conditions that a reducer must meet under it.

    The external loads, and those that the cycle carries, are taken to act together, in the same direction.
    """

    cycle: Cycle
    required_life_h: float = DEFAULT_LIFE_H
    emergency_stop: EmergencyStop | None = None
    external_loads: tuple[ExternalLoad, ...] = ()
    load_inertia_kgm2: float | None = None
    motor: Motor | None = None
    max_tilt_arcmin: float | None = None
    max_windup_arcmin: float | None = None
    min_frequency_hz: float | None = None
    max_backlash_arcmin: float | None = None
    max_lost_motion_arcmin: float | None = None
    filters: Filters = Filters()
    rank_by: RankBy = "size"
    limit: int = 100
    offset: int = 0
    bearing_load_factor: float = DEFAULT_BEARING_LOAD_FACTOR
    min_static_safety: float = DEFAULT_STATIC_SAFETY
    bearing_loads_known: bool = True
    """False if the bearing carries more than the request can say, as in a linkage. Its checks then cannot pass."""
    min_margin: float | None = None
    """The share of each life and of each maker's rating that must be left unused."""
    worst_case: WorstCase | None = None

    @property
    def usable_share(self) -> float:
        """The highest utilisation of a life or a maker's rating that passes."""
        return 1.0 - (self.min_margin or 0.0)
