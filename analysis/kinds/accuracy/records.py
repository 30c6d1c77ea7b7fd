"""The types of what the kinds `error`, `tolerance` and `pairing` store: their resolved input and their results.

A field is `NotRequired` if it is optional, or if a job that an earlier release stored lacks it. Figures and
dimensions are mostly looked up by their names in `METRICS` and `DIMENSIONS`, and those parts are `Named`.
"""

from typing import Any, NotRequired, TypedDict

from analysis.kinds.design.records import FindingsData, GeometryData, Named
from rvselect.mechanics.records import CheckData, Verdict

Curve = list[float | None]
"""A figure at each point. It is null where the model did not converge."""


def by_name(record: Named) -> Named:
    """Returns a record as it is, for looking up a field whose name is known only when the code runs."""
    return record


class ReducerInput(TypedDict):
    """The unit that all three kinds analyse, with every stiffness and limit filled in."""

    geometry: GeometryData
    output_torque_nm: float
    bearing_clearance_mm: float
    carrier_clearance_mm: float
    equidistant_mm: float
    shift_mm: float
    pin_stiffness_n_per_mm: float
    bearing_stiffness_n_per_mm: float
    crank_diameter_mm: NotRequired[float | None]
    crank_span_mm: NotRequired[float | None]
    support_stiffness_n_per_mm: NotRequired[float | None]
    post_area_mm2: NotRequired[float | None]
    disc_wall: NotRequired[float]
    failed_strength_checks: NotRequired[str]
    crank_angles: int
    limits: dict[str, float]
    estimates: dict[str, Named]
    """How each stiffness and size that was not given was estimated."""
    default_limits: list[str]
    """The limits that were not given."""


class AccuracyResult(FindingsData):
    """What the three kinds' results share."""

    solves: int
    unconverged_solves: int
    added_twist_arcmin: NotRequired[float | None]
    used: Named


# `error`


class SweepSettings(TypedDict):
    range_mm: float
    points: int
    surface_points: int


class ErrorInput(ReducerInput):
    deviations: dict[str, Any]
    """By dimension: a number, or a list with a value for each disc, crank or pin."""
    sweep: SweepSettings


class TorqueTwist(TypedDict):
    torque_nm: list[float]
    twist_arcmin: Curve


class PinForcesData(TypedDict):
    """The lists have a row for each disc."""

    crank_angle_deg: float
    pin_angle_deg: list[list[float]]
    force_n: list[Curve]
    loaded_pins: int


class Loaded(TypedDict):
    """As `rvselect.mechanics.accuracy.behaviour.Behaviour`."""

    verdict: Verdict
    checks: list[CheckData]
    jammed: bool
    mean_lag_arcmin: float | None
    half_load_lag_arcmin: float | None
    torsional_rigidity_nm_per_arcmin: float | None
    max_bearing_force_n: float | None
    max_pin_force_n: float | None
    crank_angle_deg: list[float]
    lag_arcmin: Curve
    lost_motion_by_angle_arcmin: Curve
    bearing_force_n: Curve
    preload_by_angle_n: Curve
    torque_twist: TorqueTwist
    pins: PinForcesData


class CauseData(TypedDict):
    source: str
    label: str
    amplitude_arcsec: float


class OrderData(TypedDict):
    """A wave of the transmission error, by how often it comes in an output turn."""

    order: int
    amplitude_arcsec: float
    causes: list[CauseData]


class RigidityData(TypedDict):
    total_nm_per_arcmin: float | None
    terms_arcmin_per_nm: Named
    loaded_terms_arcmin_per_nm: Named


class ErrorResult(AccuracyResult):
    verdict: Verdict
    loaded: Loaded
    four_bar: Named | None
    four_bar_note: str
    sensitivities: list[Named]
    sweeps: list[Named]
    surfaces: list[Named]
    orders: NotRequired[list[OrderData]]
    rigidity: NotRequired[RigidityData]


# `tolerance`


class BandData(TypedDict):
    lower: float
    upper: float
    distribution: str
    max_shift: float


class IdleInput(TypedDict):
    """What was given and has no effect."""

    max_shift: list[str]
    distribution: bool


class ToleranceInput(ReducerInput):
    tolerances: dict[str, BandData]
    distribution: str
    samples: int
    recommend: bool
    seed: int
    idle: NotRequired[IdleInput]


class EstimateData(TypedDict):
    """A share with its 95 % confidence interval."""

    value: float
    lower: float
    upper: float


class YieldData(TypedDict):
    """What became of a batch of simulated units."""

    samples: int
    passed: int
    pass_rate: EstimateData
    jammed: int
    distributions: dict[str, Any]
    """By figure: its statistics and its histogram, or null if no unit converged."""


class ContributionData(TypedDict):
    dimension: str
    label: str
    variance_share: dict[str, float | None]
    gain_if_exact: EstimateData


class MovedBand(TypedDict):
    dimension: str
    label: str
    unit: str
    shift: float
    centre: float
    lower: float
    upper: float
    at_limit: bool


class RecommendationData(TypedDict):
    """Better centres for the bands. With no `gain`, none were found, and there are no outcomes to compare."""

    bands: list[MovedBand]
    confirmed: bool
    gain: EstimateData | None
    before: YieldData
    after: YieldData


class ToleranceResult(AccuracyResult):
    outcome: YieldData
    contributions: list[ContributionData]
    contribution_samples: int
    recommendation: RecommendationData | None
    ranked_by: NotRequired[str]
    typical_unit: NotRequired[dict[str, list[float]]]


# `pairing`


class SheetSummary(TypedDict):
    """How a sheet of measured parts was read."""

    columns: list[dict[str, str]]
    ignored_columns: list[str]
    skipped_lines: list[int]
    warnings: list[str]
    replaced_parts: int


class MeasuredParts(TypedDict):
    """Each part has an `id` and its measurements, by dimension."""

    discs: list[Named]
    carriers: list[Named]
    sheet: SheetSummary | None


class PairingInput(ReducerInput, MeasuredParts):
    seed: int


class RandomPairingData(TypedDict):
    """How many units pass when parts are paired at random."""

    mean_passed: float
    p5: int
    p95: int
    trials: int
    passed: list[int]
    frequency: list[int]


class PairingResult(AccuracyResult):
    units: int
    passed: int
    passed_in_listed_order: int
    pairs: list[Named]
    random: RandomPairingData
    disc_partners: list[int]
    carrier_partners: list[int]
    spare_discs: list[str]
    spare_carriers: list[str]
