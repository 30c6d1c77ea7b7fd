"""The types of a selection as plain data: its validated request, its answer, and what is stored beside them.

The names are those of the API. A field of an answer is `NotRequired` if a result stored by an earlier release lacks it.
"""

from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

from analysis.selection.trace_serializer import Trace
from rvselect.mechanics.records import CheckData, NoticeData, Verdict
from rvselect.mechanics.selection.answer import Headline, LifePart
from rvselect.mechanics.selection.request import Brake, EmergencyStop, RankBy, WorstCase

if TYPE_CHECKING:
    from rvselect.tables.report import TraceReport

CatalogRow = dict[str, Any]
"""A reducer or a motor, by the names of the catalog's columns."""
Ratings = dict[str, CatalogRow]
"""Catalog rows by model."""


# The request


class SegmentData(TypedDict):
    duration_s: float
    speed_rpm: float
    torque_nm: float
    peak_speed_rpm: NotRequired[float]
    radial_n: NotRequired[float]
    axial_n: NotRequired[float]
    moment_nm: NotRequired[float]


class BodyData(TypedDict):
    name: NotRequired[str]
    shape: Literal["disc", "block", "point"]
    mass_kg: float
    count: int
    diameter_mm: NotRequired[float]
    inner_diameter_mm: NotRequired[float]
    length_mm: NotRequired[float]
    width_mm: NotRequired[float]
    offset_mm: float
    angle_deg: float
    height_mm: float


class MoveData(TypedDict):
    angle_deg: float
    time_s: float
    speed_rpm: NotRequired[float]
    ramp_s: NotRequired[float]
    profile: Literal["trapezoid", "s_curve"]
    cycle_s: NotRequired[float]
    dwell_s: NotRequired[float]
    returns: bool


class MechanismData(TypedDict):
    kind: Literal["rotary_table", "swinging_arm", "inertia"]
    bodies: NotRequired[list[BodyData]]
    move: MoveData
    inertia_kgm2: NotRequired[float]
    axis: NotRequired[Literal["vertical", "horizontal"]]
    start_angle_deg: NotRequired[float]
    bearing_diameter_mm: NotRequired[float]
    friction_coefficient: NotRequired[float]
    friction_torque_nm: NotRequired[float]
    constant_torque_nm: NotRequired[float]


class ServiceLifeData(TypedDict):
    years: float
    days_per_year: float
    hours_per_day: float


class EmergencyStopData(TypedDict):
    torque_nm: float
    speed_rpm: NotRequired[float]
    duration_s: NotRequired[float]
    count: NotRequired[int]
    moment_nm: NotRequired[float]


class ExternalLoadData(TypedDict, total=False):
    radial_n: float
    radial_offset_mm: float
    offset_from: Literal["flange", "bearing_centre"]
    axial_n: float
    axial_offset_mm: float
    moment_nm: float


class DutyFields(TypedDict, total=False):
    """What a request has in common with each duty of its mix."""

    segments: list[SegmentData]
    mechanism: MechanismData
    external_load: ExternalLoadData


class MixDutyData(DutyFields):
    name: NotRequired[str]
    time_share: float


class CurvePointData(TypedDict):
    speed_rpm: float
    torque_nm: float


class MotorSearchData(TypedDict, total=False):
    makers: list[str]
    series: list[str]
    voltage_v: float
    max_flange_mm: float


class MotorData(TypedDict, total=False):
    """It has one of three: a `model`, a `search`, or the typed figures."""

    model: str
    search: MotorSearchData
    max_speed_rpm: float
    peak_torque_nm: float
    rated_torque_nm: float
    inertia_kgm2: float
    rated_speed_rpm: float
    stall_torque_nm: float
    brake_torque_nm: float
    peak_curve: list[CurvePointData]
    max_inertia_ratio: float
    brake: Brake
    torque_limited: bool
    input_stage_ratio: float
    input_stage_efficiency: float
    input_stage_series: list[str]
    reducer_efficiency: float
    reducer_input_inertia_kgm2: float
    output_member: Literal["flange", "housing"]


class FiltersData(TypedDict, total=False):
    models: list[str]
    series: list[str]
    makers: list[str]
    families: list[str]
    ratio: float
    min_bore_mm: float
    max_mass_kg: float
    max_diameter_mm: float


class RequestData(DutyFields, total=False):
    """A validated selection request."""

    mix: list[MixDutyData]
    trace: Trace
    required_life_h: float
    service_life: ServiceLifeData
    min_margin: float
    emergency_stop: EmergencyStopData
    bearing_load_factor: float
    min_static_safety: float
    max_tilt_arcmin: float
    max_windup_arcmin: float
    max_backlash_arcmin: float
    max_lost_motion_arcmin: float
    min_frequency_hz: float
    load_inertia_kgm2: float
    motor: MotorData
    filters: FiltersData
    rank_by: RankBy
    limit: int
    offset: int


class HeadroomRequestData(RequestData):
    model: str
    payload_body: NotRequired[int]


class AxisInputs(TypedDict, total=False):
    """The fields of `Request` that a robot works out for one of its axes. They go before the typed ones."""

    load_inertia_kgm2: float | None
    emergency_stop: EmergencyStop | None
    bearing_loads_known: bool
    worst_case: WorstCase | None


# The answer


class DutyData(TypedDict):
    mean_torque_nm: float
    mean_speed_rpm: float
    peak_torque_nm: float
    peak_speed_rpm: float
    cycle_s: float
    moving_s: float
    swing_deg: float
    mean_torque_by_family_nm: dict[str, float]


class RatioOptionData(TypedDict):
    """As `rvselect.mechanics.selection.answer.RatioOption`."""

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


class DriveData(TypedDict):
    """As `rvselect.mechanics.selection.answer.Drive`."""

    ratio: float | None
    total_ratio: float | None
    efficiency: float | None
    speed_rpm: float | None
    peak_torque_nm: float | None
    rms_torque_nm: float | None
    inertia_ratio: float | None
    torque_limit_nm: float | None
    motor_model: NotRequired[str | None]
    motor_maker: NotRequired[str | None]
    motor_mass_kg: NotRequired[float | None]
    brake: NotRequired[Brake | None]
    drive_limit_nm: NotRequired[float | None]
    drive_limit_pct: NotRequired[float | None]
    holding_torque_nm: NotRequired[float | None]
    mean_speed_rpm: NotRequired[float | None]
    inertia_kgm2: NotRequired[float | None]
    no_load_nm: NotRequired[float | None]
    input_stage_ratio: NotRequired[float | None]
    stage_efficiency: NotRequired[float | None]
    centre_gear_ratio: NotRequired[float | None]
    centre_gear_range: NotRequired[list[float] | None]
    ratio_options: NotRequired[list[RatioOptionData]]
    unconfirmed: NotRequired[list[str]]


class CandidateData(TypedDict):
    """As `rvselect.mechanics.selection.Candidate`."""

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
    drive: DriveData | None
    unconfirmed: list[str]
    warnings: list[str]
    checks: list[CheckData]
    findings: list[NoticeData]
    bearing_life_h: NotRequired[float | None]
    shortest_life_h: NotRequired[float | None]
    life_limited_by: NotRequired[LifePart | None]
    frame: NotRequired[str]
    ratios: NotRequired[list[float]]
    ratio: NotRequired[float | None]
    resonance_hz: NotRequired[float | None]
    resonance_input_rpm: NotRequired[float | None]
    tilt_arcmin: NotRequired[float | None]


class ClosestData(TypedDict):
    model: str
    changes: list[str]


class SkippedData(TypedDict):
    """As `rvselect.mechanics.selection.answer.Skipped`."""

    title: str
    checks: list[str]
    field: str


class MechanismFiguresData(TypedDict):
    inertia_kgm2: float
    mass_kg: float
    ramp_s: float
    top_speed_rpm: float
    acceleration_torque_nm: float
    friction_torque_nm: float
    gravity_torque_nm: float
    external_load: ExternalLoadData | None
    centrifugal_force_n: NotRequired[float]
    tangential_force_n: NotRequired[float]
    unbalance_kgm: NotRequired[float]
    couple_unbalance_kgm2: NotRequired[float]
    static_torque_nm: NotRequired[float]


class MixPartData(TypedDict):
    """One duty of a mix, as it would be alone."""

    name: str
    time_share: float
    duty: DutyData
    mechanism: MechanismFiguresData | None


class OperatingPointsData(TypedDict):
    """As `rvselect.mechanics.selection.answer.OperatingPoints`."""

    state: list[Literal["driving", "holding", "braking"]]
    speed_rpm: list[float]
    torque_nm: list[float]
    acceleration_rad_s2: list[float]


class AnswerData(TypedDict):
    """As `rvselect.mechanics.selection.Answer`, with where its duty came from and the catalog rows of its motors."""

    summary: str
    recommended: str | None
    closest: ClosestData | None
    duty: DutyData
    required_life_h: float
    warnings: list[str]
    not_checked: list[str]
    totals: dict[str, int]
    candidates: list[CandidateData]
    findings: list[NoticeData]
    mechanism: MechanismFiguresData | None
    trace: "TraceReport | None"
    mix: NotRequired[list[MixPartData] | None]
    file_name: NotRequired[str]
    """Of a stored result that was made from a file."""
    headline: NotRequired[Headline]
    leading: NotRequired[str | None]
    skipped: NotRequired[list[SkippedData]]
    min_margin: NotRequired[float | None]
    operating_points: NotRequired[OperatingPointsData | None]
    motors: NotRequired[Ratings]
    version: NotRequired[str]


class CurveData(TypedDict):
    """A cycle, thinned for a plot."""

    time_s: list[float]
    speed_rpm: list[float]
    torque_nm: list[float]


class BodyHeadroomData(TypedDict):
    """As `rvselect.wording.selection.headroom.BodyHeadroom`."""

    number: int
    label: str
    count: int
    mass_kg: float
    max_mass_kg: float | None
    limited_by: str | None


class HeadroomData(TypedDict):
    """As `rvselect.wording.selection.headroom.Headroom`."""

    model: str
    verdict: Verdict
    summary: str
    load_factor: float | None
    limited_by: str | None
    payload_kg: float | None
    max_payload_kg: float | None
    payload_limited_by: str | None
    min_time_factor: float | None
    time_limited_by: str | None
    findings: list[NoticeData]
    warnings: list[str]
    payload_body: NotRequired[int | None]
    bodies: NotRequired[list[BodyHeadroomData]]
    motor_model: NotRequired[str | None]
    axis: NotRequired[str]
    """For a robot."""


def leading_candidate(answer: AnswerData) -> CandidateData | None:
    """Returns the candidate that the summary is about, if the answer lists it."""
    closest = answer["closest"]
    model = answer["recommended"] or (closest["model"] if closest else answer.get("leading"))
    return next((candidate for candidate in answer["candidates"] if candidate["model"] == model), None)


def headline_of(answer: AnswerData) -> Headline:
    """Returns an answer's verdict in one word, also for a result that was stored without one."""
    if answer["recommended"]:
        has_danger = any(finding["level"] == "danger" for finding in answer["findings"])
        return "danger" if has_danger else "pass"
    leading = leading_candidate(answer)
    return answer.get("headline", leading["verdict"] if leading else "fail")
