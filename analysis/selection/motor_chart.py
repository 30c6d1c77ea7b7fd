"""The data to draw a duty inside its motor's curve, from a result as it is stored."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.selection.loads import build_motor
from analysis.selection.records import AnswerData, CandidateData, DriveData, OperatingPointsData, RequestData
from rvselect.mechanics.selection.instants import STATES, Instants, Train
from rvselect.mechanics.selection.motor import continuous_torque, motor_row
from rvselect.mechanics.selection.ratings import Row, peak_curve_of


@dataclass(frozen=True)
class ChartPoints:
    """Points at the motor's shaft."""

    speed_rpm: list[float]
    torque_nm: list[float]


@dataclass(frozen=True)
class MotorChart:
    """The duty's instants must lie under `peak_curve`, and `rms_point` under `continuous_curve`.

    With no `curve_source` the motor has no curve, and the two show only its peak and its rated torque.
    """

    duty: ChartPoints
    peak_curve: ChartPoints
    continuous_curve: ChartPoints
    rms_point: tuple[float, float]
    """The mean speed and the RMS torque."""
    curve_source: Literal["maker", "assumed"] | None


def motor_chart(request: RequestData, answer: AnswerData, candidate: CandidateData) -> MotorChart | None:
    """Returns the chart of a candidate's motor, or None if the result has no motor or lacks the figures."""
    drive = candidate["drive"]
    points = answer.get("operating_points")
    if not (drive and points and "motor" in request):
        return None
    model = drive.get("motor_model")
    motor = motor_row(build_motor(request["motor"]), answer.get("motors", {}).get(model) if model else None)
    mean_speed = drive.get("mean_speed_rpm")
    rms_torque = drive["rms_torque_nm"]
    has_ratings = all(motor.get(name) for name in ("max_speed_rpm", "peak_torque_nm", "rated_torque_nm"))
    if mean_speed is None or rms_torque is None or not has_ratings:
        return None

    curve = peak_curve_of(motor)
    source: Literal["maker", "assumed"] | None = None
    if curve:
        source = "maker" if motor.get("peak_curve") else "assumed"
    else:
        curve = [(0.0, motor["peak_torque_nm"]), (motor["max_speed_rpm"], motor["peak_torque_nm"])]
    peak_curve = ChartPoints([speed for speed, _ in curve], [torque for _, torque in curve])
    return MotorChart(_duty(points, drive), peak_curve, _continuous_curve(motor), (mean_speed, rms_torque), source)


def _duty(points: OperatingPointsData, drive: DriveData) -> ChartPoints:
    """Returns the duty's instants as the motor meets them."""
    names = ("total_ratio", "efficiency", "inertia_kgm2", "no_load_nm", "stage_efficiency")
    train = Train(*(np.array([drive.get(name)], dtype=float) for name in names))
    columns = np.array([points["speed_rpm"], points["torque_nm"], points["acceleration_rad_s2"]])
    torques = np.zeros(columns.shape[1])
    for state in STATES:
        in_state = np.array(points["state"]) == state
        torques[in_state] = Instants(state, *columns[:, in_state]).motor_torque(train)
    return ChartPoints((columns[0] * train.ratio).tolist(), torques.tolist())


def _continuous_curve(motor: Row) -> ChartPoints:
    top_speed = motor["max_speed_rpm"]
    corner = min(motor.get("rated_speed_rpm") or top_speed, top_speed)
    speeds = np.unique(np.linspace(corner, top_speed, 17))
    torques = continuous_torque(motor["rated_torque_nm"], corner, speeds)
    return ChartPoints([0.0, *speeds.tolist()], [motor["rated_torque_nm"], *torques.tolist()])
