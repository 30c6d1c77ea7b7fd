"""A candidate's motor and ratio as blocks of a document, and what to order for it."""

from typing import TYPE_CHECKING

from analysis.reports.document import BLUE, INK, MUTED, ORANGE, Block, Cell, Column, OrderLine, Plot, Table
from analysis.reports.wording import used_cell
from analysis.selection import layout
from analysis.selection.motor_chart import motor_chart
from analysis.selection.records import AnswerData, CandidateData, CatalogRow, DriveData, RequestData
from catalog.models import Motor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BRAKES = {"when_off": "yes, holds when off", "at_rest": "yes, holds at rest"}
CURVE_LABELS = {"maker": "Peak, the maker's curve", "assumed": "Peak, as we assume it", None: "Peak"}


def order_line(candidate: CandidateData, axis: str = "") -> OrderLine:
    """Returns what to buy for a candidate."""
    drive = candidate["drive"]
    ratio = layout.chosen_ratio(candidate)
    if drive is None:
        return OrderLine(axis, candidate["maker"], candidate["model"], ratio, candidate["mass_kg"])
    model = drive.get("motor_model")
    brake = drive.get("brake")
    return OrderLine(
        axis=axis,
        maker=candidate["maker"],
        model=candidate["model"],
        ratio=ratio,
        mass_kg=candidate["mass_kg"],
        motor=f"{drive.get('motor_maker')} {model}" if model else "as typed",
        motor_mass_kg=drive.get("motor_mass_kg"),
        brake=BRAKES[brake] if brake else "none asked for",
        torque_limit_nm=drive.get("drive_limit_nm", drive["torque_limit_nm"]),
        input_stage_ratio=_input_stage(drive),
    )


def _input_stage(drive: DriveData) -> float | None:
    """Returns the ratio of the stage before the reducer, or None if there is none."""
    stage = drive.get("input_stage_ratio")
    return None if stage == 1 else stage


def motor_row(answer: AnswerData, candidate: CandidateData) -> CatalogRow | None:
    """Returns the catalog's row of a candidate's motor, as it was used. A typed motor has none."""
    drive = candidate["drive"]
    model = drive.get("motor_model") if drive else None
    return answer.get("motors", {}).get(model) if model else None


def drive_blocks(request: RequestData, answer: AnswerData, candidate: CandidateData) -> list[Block]:
    """Returns the duty inside the motor's curve, every ratio with what stops it, and the motor's ratings."""
    row = motor_row(answer, candidate)
    blocks = [motor_plot(request, answer, candidate), ratio_table(candidate), row and layout.ratings_table(Motor, row)]
    return [block for block in blocks if block]


def ratio_table(candidate: CandidateData) -> Table | None:
    """Returns the motor at each of a reducer's ratios, with the check that stops it or is the tightest."""
    drive = candidate["drive"]
    options = drive.get("ratio_options") if drive else None
    if not drive or not options:
        return None
    columns = [
        Column("Ratio", digits=6, pads=False),
        Column("Motor's checks", status=True),
        Column("Stopped by, or tightest"),
        Column("Used", "%", 3),
        Column("Speed", "rpm"),
        Column("Peak torque", "N·m", 3),
        Column("RMS torque", "N·m", 3),
        Column("Inertia ratio", digits=3),
        Column("Remark"),
    ]
    rows: list[list[Cell]] = []
    for option in options:
        remarks = ["chosen"] if option["chosen"] else []
        if option["can_break_reducer"]:
            remarks.append("can break the reducer")
        verdict = [option["verdict"], option["limited_by_title"], used_cell(option["utilisation"])]
        figures = [option["speed_rpm"], option["peak_torque_nm"], option["rms_torque_nm"], option["inertia_ratio"]]
        rows.append([option["ratio"], *verdict, *figures, "; ".join(remarks)])
    caption = f"Every ratio of {candidate['model']}, with {_motor_name(drive)}"
    return Table(caption, columns, rows, len(rows))


def motor_plot(request: RequestData, answer: AnswerData, candidate: CandidateData) -> Plot | None:
    """Returns the duty at the motor's shaft, inside the motor's peak and continuous curves."""
    drive = candidate["drive"]
    chart = motor_chart(request, answer, candidate)
    if drive is None or chart is None:
        return None

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        curves = (
            (chart.peak_curve, CURVE_LABELS[chart.curve_source], "-"),
            (chart.continuous_curve, "Continuous", "--"),
        )
        for curve, label, style in curves:
            axes.plot(curve.speed_rpm, curve.torque_nm, style, color=BLUE, label=label)
            axes.fill_between(curve.speed_rpm, curve.torque_nm, color=BLUE, alpha=0.07, linewidth=0)
        axes.plot(chart.duty.speed_rpm, chart.duty.torque_nm, ".", color=ORANGE, clip_on=False, label="The duty")
        if chart.rms_point:
            axes.plot(*chart.rms_point, "D", color=INK, markeredgecolor=MUTED, clip_on=False, label="Its RMS torque")
        axes.set(xlabel="Motor speed (rpm)", ylabel="Motor torque (N·m)")
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    ratio = layout.ratio_text(candidate, {"ratios": []})
    return Plot(f"The duty inside the curves of {_motor_name(drive)}, at ratio {ratio}", draw, height=2.9, key="motor")


def _motor_name(drive: DriveData) -> str:
    return drive.get("motor_model") or "the motor"
