"""What a selection returns. The field names are those of the API."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from rvselect import __version__
from rvselect.mechanics.records import Check, Notice, Verdict
from rvselect.mechanics.selection.duty import Duty
from rvselect.mechanics.selection.request import Brake

Headline = Literal["pass", "danger", "incomplete", "fail"]
"""An answer's verdict. With `danger` a reducer passes every check, but a finding may make that pass wrong."""
LifePart = Literal["gear", "output_bearing"]


@dataclass(frozen=True)
class RatioOption:
    """The reducer's motor at one of the reducer's ratios. `verdict` is that of the motor's checks alone.

    `limited_by` names the check that stops the ratio, or the tightest one, and `utilisation` is that check's.
    """

    ratio: float
    total_ratio: float
    chosen: bool
    verdict: Verdict
    limited_by: str
    limited_by_title: str
    utilisation: float | None
    can_break_reducer: bool
    speed_rpm: float | None
    peak_torque_nm: float | None
    rms_torque_nm: float | None
    inertia_ratio: float | None


@dataclass(frozen=True)
class Drive:
    """The motor on one reducer, with speeds and torques at the motor's shaft.

    `ratio` is the catalog's, and `total_ratio` adds the input stage and the mounting. `torque_limit_nm` is the motor
    torque that a collision turns into the reducer's momentary torque. `drive_limit_nm` is the limit to set in the
    drive: the lower of that and the motor's peak torque. `drive_limit_pct` is the same in percent of the rated torque.

    For a reducer that lacks its centre gear, the figures hold at `centre_gear_ratio`, and `centre_gear_range` has the
    lowest and the highest ratio that would pass.
    """

    ratio: float | None
    total_ratio: float | None
    efficiency: float | None
    speed_rpm: float | None
    peak_torque_nm: float | None
    rms_torque_nm: float | None
    inertia_ratio: float | None
    torque_limit_nm: float | None
    drive_limit_nm: float | None = None
    drive_limit_pct: float | None = None
    holding_torque_nm: float | None = None
    mean_speed_rpm: float | None = None
    inertia_kgm2: float | None = None
    no_load_nm: float | None = None
    input_stage_ratio: float | None = None
    stage_efficiency: float | None = None
    centre_gear_ratio: float | None = None
    motor_mass_kg: float | None = None
    motor_model: str | None = None
    motor_maker: str | None = None
    brake: Brake | None = None
    centre_gear_range: tuple[float, ...] | None = None
    ratio_options: tuple[RatioOption, ...] = ()
    unconfirmed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """One reducer with its checks. `life_h` is the gear's life, and `shortest_life_h` also counts the output bearing's.

    A life of None is unknown if its check is. Otherwise that part is not rated, or carries no load while it moves.
    `frame` is the same for reducers that differ only in ratio. `ratio` is the motor's best, or the only one.
    """

    model: str
    maker: str
    series: str
    family: str
    verdict: Verdict
    reason: str
    tightest_check: str | None
    utilisation: float | None
    rated_torque_nm: float | None
    mass_kg: float | None
    outer_diameter_mm: float | None
    mean_torque_nm: float
    life_h: float | None
    running_life_h: float | None
    required_rated_torque_nm: float | None
    drive: Drive | None
    unconfirmed: tuple[str, ...]
    warnings: tuple[str, ...]
    checks: tuple[Check, ...]
    findings: tuple[Notice, ...] = ()
    bearing_life_h: float | None = None
    shortest_life_h: float | None = None
    life_limited_by: LifePart | None = None
    frame: str = ""
    ratios: tuple[float, ...] = ()
    ratio: float | None = None
    resonance_hz: float | None = None
    resonance_input_rpm: float | None = None
    tilt_arcmin: float | None = None


@dataclass(frozen=True)
class Closest:
    """The reducer nearest to passing, and what would have to change for each check that it does not pass."""

    model: str
    changes: tuple[str, ...]


@dataclass(frozen=True)
class Skipped:
    """Checks that did not run for want of input, and the field of the request that would make them run."""

    title: str
    checks: tuple[str, ...]
    field: str


@dataclass(frozen=True)
class OperatingPoints:
    """Instants of the duty at the output, the hardest for a motor among them, from which a chart is drawn.

    Speed and torque are magnitudes. The acceleration is positive in the direction of the torque.
    """

    state: tuple[Literal["driving", "holding", "braking"], ...]
    speed_rpm: tuple[float, ...]
    torque_nm: tuple[float, ...]
    acceleration_rad_s2: tuple[float, ...]


@dataclass(frozen=True)
class Answer:
    """The result of a selection. `leading` is the model that `summary` is about, whatever its verdict."""

    summary: str
    recommended: str | None
    closest: Closest | None
    duty: Duty
    required_life_h: float
    warnings: tuple[str, ...]
    not_checked: tuple[str, ...]
    totals: Mapping[str, int]
    candidates: tuple[Candidate, ...]
    findings: tuple[Notice, ...] = ()
    headline: Headline = "fail"
    leading: str | None = None
    skipped: tuple[Skipped, ...] = ()
    min_margin: float | None = None
    operating_points: OperatingPoints | None = None
    version: str = __version__
