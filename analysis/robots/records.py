"""The types of a request for several axes, and of its answer. The keys are the API's field names.

A key that is `NotRequired` in an answer is missing for a log, or in a result that an earlier release stored.
A pose is a list in the order of the robot's joints, in degrees, or in mm for a joint that slides.
"""

from typing import Literal, NotRequired, TypedDict

from analysis.robots.templates import TemplateRequest
from analysis.selection.records import AnswerData, CurveData, Ratings, RequestData
from rvselect.mechanics.records import NoticeData
from rvselect.mechanics.selection.answer import Headline

PoseRequest = list[float] | dict[str, float]
PerJoint = float | list[float] | dict[str, float]
Load = Literal["torque", "moment", "axial", "radial"]
Case = Literal["holding", "peak", "stop", "speed", "tour", "motion", "limit"]
"""What sets a check's figure: holding still, one joint's hardest move, an emergency stop, the top speed, the tour's
wear, the user's own motion, or a limit that the user typed and no load affects."""


class CarriedRequest(TypedDict):
    link: str
    mass_kg: float
    centre_mm: NotRequired[list[float]]
    inertia_kgm2: NotRequired[list[float]]


class MoveRequest(TypedDict):
    to_deg: PoseRequest
    time_s: float
    ramp_s: NotRequired[float]
    dwell_s: NotRequired[float]
    loaded: bool


class EnvelopeRequest(TypedDict, total=False):
    ramp_s: PerJoint
    speed_deg_s: PerJoint
    range_deg: dict[str, list[float]]
    moving_share: float


class RobotRequest(TypedDict, total=False):
    template: TemplateRequest
    mass_kg: float
    tool: CarriedRequest
    payload: CarriedRequest
    envelope: EnvelopeRequest
    start_deg: PoseRequest
    moves: list[MoveRequest]
    gravity: list[float]
    stop_time_s: float
    stop_count: int
    add_reducer_masses: bool
    smoothing_s: float


class CounterbalanceRow(TypedDict):
    angle_deg: float
    torque_nm: float


class StageRequest(TypedDict):
    ratio: float
    efficiency: float


class AxisRequest(RequestData, total=False):
    """The fields that hold for one axis alone. Any of them may be None, which removes the request's."""

    model: str
    flange_offset_mm: float
    counterbalance: list[CounterbalanceRow]
    stage: StageRequest
    friction_nm: float
    viscous_friction_nm_per_rpm: float


class AxesRequest(RequestData, total=False):
    robot: RobotRequest
    axes: dict[str, AxisRequest]


class RobotHeadroomRequest(AxesRequest):
    model: str
    axis: str


class StopFigures(TypedDict):
    torque_nm: float
    speed_rpm: float
    moment_nm: float
    radial_n: float


class LoadFigures(TypedDict):
    """The figures that were checked."""

    peak_moment_nm: float
    peak_axial_n: float
    peak_radial_n: float
    max_inertia_kgm2: float
    stop: StopFigures | None


class WorstPose(TypedDict):
    """Where one load is largest. No joint moves in the holding case."""

    position_deg: list[float]
    loaded: bool
    moving_joint: str | None


class CaseFigures(TypedDict):
    """An axis's largest loads over the whole range in one case. The torque is at the reducer's output."""

    torque_nm: float
    moment_nm: float
    axial_n: float
    radial_n: float
    poses: dict[Load, WorstPose]


class HoldingFigures(CaseFigures):
    holds: bool | None
    """Whether the axis's unit passes the peak checks on these loads. None with no unit, or an unknown check."""
    first_that_holds: str | None
    """If it does not: the first unit in the ranking that passes on the motion and holds too."""
    worst: Load
    """The load that uses most of the unit. Its pose is the one that is drawn."""


class DecidingCase(TypedDict):
    """What decides an axis: the tightest check of its leading unit, and the case that sets that check's figure."""

    check: str
    case: Case
    moving_joint: str | None
    description: str


class LoadedPose(TypedDict):
    """Where an axis is loaded most. `time_s` is zero for a pose that is on no motion."""

    largest: Literal["torque", "moment"]
    time_s: float
    position_deg: list[float]


class LoggedTorque(TypedDict):
    peak_nm: float
    rms_nm: float
    model_peak_nm: float
    model_rms_nm: float
    difference_peak_nm: float
    difference_rms_nm: float


class RobotAxisFigures(TypedDict, total=False):
    """What a robot's axis has beside a selection's answer."""

    loads: LoadFigures
    pose: LoadedPose
    logged_torque: LoggedTorque | None
    holding: HoldingFigures
    peak: CaseFigures | None
    """None unless the robot is sized over its whole range."""
    decided_by: DecidingCase | None
    resonance_hz: float | None
    """Of the leading unit, with the largest load inertia."""
    fixed_model: str | None


class AxisAnswer(AnswerData, RobotAxisFigures):
    name: str


class JointFacts(TypedDict):
    """Limits are in the joint's `unit`, and None where the URDF has none."""

    name: str
    is_axis: bool
    unit: Literal["deg", "mm"]
    lower: float | None
    upper: float | None
    max_speed_per_s: float | None
    link_mass_kg: float
    followers: list[str]


class RobotFacts(TypedDict):
    name: str
    mass_kg: float
    tool_link: str
    joints: list[JointFacts]


class Moves(TypedDict):
    start_deg: list[float]
    moves: list[MoveRequest]


class MotionFacts(TypedDict, total=False):
    """The motion that was given. With none, the source is "generic", and its moves are there to be edited."""

    source: Literal["moves", "generic", "log"]
    joints_at_zero: list[str]
    start_deg: list[float]
    moves: list[MoveRequest]
    log_names: dict[str, str]
    columns: dict[str, str]
    window: dict[str, float]
    smoothing_s: float
    cycle_s: float
    samples: int


class JointRangeFacts(TypedDict):
    name: str
    unit: Literal["deg", "mm"]
    lower: float
    upper: float
    speed_per_s: float
    ramp_s: float


class TourFacts(TypedDict):
    moves: int
    moving_share: float
    slowed_by: float
    """How much longer the moves take because the controller slows down: 0.067 is 6.7 %."""


class EnvelopeFacts(TypedDict):
    joints: list[JointRangeFacts]
    tour: TourFacts | None
    """None where life comes from the user's own motion."""


class RobotAnswer(RobotFacts):
    motion: MotionFacts
    envelope: NotRequired[EnvelopeFacts | None]
    """None where only the motion was rated."""
    masses_estimated: NotRequired[bool]


class DeflectionFigures(TypedDict):
    largest_mm: float
    time_s: float
    shares_mm: dict[str, float]
    link: str
    left_out: list[str]


class AxesOverview(TypedDict):
    summary: str
    verdict: NotRequired[Headline]
    """Of all axes together. "danger" is a pass beside a finding of that level."""
    version: NotRequired[str]
    total_mass_kg: float | None
    total_motor_mass_kg: NotRequired[float | None]
    robot: RobotAnswer | None
    deflection: DeflectionFigures | None
    findings: list[NoticeData]
    warnings: list[str]


class AxesAnswer(AxesOverview):
    axes: list[AxisAnswer]


class Drawing(TypedDict):
    """A stick figure. The last point is the tool's frame, and `joints` gives each joint's point."""

    points_mm: list[list[float]]
    hangs_from: list[int]
    joints: dict[str, int]
    gravity: list[float]


class AxisPictures(TypedDict, total=False):
    drawing: Drawing
    holding_drawing: Drawing
    logged_curve: CurveData | None


class StoredAxis(AxisAnswer, AxisPictures):
    """An axis's answer, with all that a stored selection has."""

    request: RequestData
    ratings: Ratings
    curve: CurveData


class StoredAxes(AxesOverview):
    request: AxesRequest
    axes: list[StoredAxis]


class LinkFacts(TypedDict):
    name: str
    mass_kg: float
    moves: bool


class UrdfDescription(RobotFacts):
    links: list[LinkFacts]
    drawing: Drawing
    test_cycle: Moves
    findings: list[NoticeData]
    needs_mass: bool
    """Whether the URDF's own masses cannot be used, so that the request needs `robot.mass_kg`."""


class Bottleneck(TypedDict):
    """The check that reaches its limit first."""

    axis: str
    check: str
    title: str
    becomes_unknown: bool
    """The check does not fail there, but the catalog can no longer tell."""


class DiagramPoint(TypedDict):
    along_mm: float
    across_mm: float
    max_payload_kg: float | None
    """None if the units fail with no payload at all."""
    limited_by: Bottleneck | None
    payload: CarriedRequest | None
    """The point as a request's `robot.payload`."""


class Allowance(TypedDict):
    """What every answer on what the units allow has."""

    models: dict[str, str]
    """By axis, the unit that was rated."""
    request: AxesRequest
    """The request with those units fixed, over the whole range. A figure put back into it comes out at the limit."""
    findings: list[NoticeData]


class LoadDiagram(Allowance):
    link: str
    along: list[float]
    across: list[float]
    """With `along`, unit vectors in the link's frame."""
    along_mm: list[float]
    across_mm: list[float]
    points: list[DiagramPoint]
    """For each of `across_mm` in turn, each of `along_mm`."""
    given: DiagramPoint | None
    """At the centre of the request's own payload."""


class JointLimits(TypedDict):
    """The last three are safe with all joints moving at once. They are None if the robot cannot even hold still."""

    name: str
    unit: Literal["deg", "mm"]
    ramp_s: float
    quickest_ramp_s: float | None
    """To the top speed, with this joint moving alone. None if no ramp is slow enough."""
    ramp_limited_by: Bottleneck | None
    max_torque_nm: float | None
    max_speed_per_s: float | None
    max_acceleration_per_s2: float | None


class RobotLimits(Allowance):
    joints: list[JointLimits]
    time_factor: float | None
    """The speeds are the request's divided by this, and the accelerations divided by its square."""
    limited_by: Bottleneck | None
    yaml: str | None
    """The text of joint_limits.yaml."""
