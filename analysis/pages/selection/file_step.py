"""The step after an upload: the file's first rows and its plot, and drop-downs for what the user must confirm."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import IO, TYPE_CHECKING

from rest_framework.exceptions import ValidationError

from analysis.pages.form_inputs import Input, Part
from analysis.pages.forms import FillButton
from analysis.pages.selection.form import MOTOR_SIDE, SelectForm
from analysis.pages.selection.handovers import COLUMNS, OPTIONAL_COLUMNS, headings_in
from analysis.reports.document import Block, Facts, Plot, finding_blocks
from analysis.selection import layout, plots
from analysis.selection.logs import inspect_file
from analysis.selection.records import AnswerData, CurveData
from analysis.selection.service import run_selection
from rvselect.api.labels import with_labels
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import to_data

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rvselect.tables.report import Inspection

Options = Sequence[tuple[str | int, str]]
"""A drop-down's values and their labels."""

QUANTITIES = ("time", "speed", "position", "torque")
PARTS_OF_A_FILE = ("sheet", "topic", "axis", "run")
WINDOW = ("start_s", "end_s")
STAND_INS = {"speed": "constant_speed_rpm", "time": "sample_interval_s"}
"""What may be typed for a column that the file lacks."""
PLOT_LEFT = 0.1
PLOT_RIGHT = 0.8
"""The ends of the time axis, as shares of the picture's width."""


@dataclass(frozen=True)
class ColumnPreview:
    """A column of the preview. `role` is what it is read as, if anything."""

    number: int
    name: str
    role: str


@dataclass(frozen=True)
class WindowPlot:
    """The plot on which a window is dragged. `scale` is JSON: where the time axis lies, and the time at its ends."""

    plot: Plot
    scale: str


@dataclass
class FileStep:
    """What the File tab shows. `parts` choose a part of the file, `main` are in sight, and `more` are folded away."""

    columns: list[ColumnPreview] = field(default_factory=list)
    headings_digest: str = ""
    preview: list[list[str]] = field(default_factory=list)
    axes: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    main: list[Part] = field(default_factory=list)
    more: list[Part] = field(default_factory=list)
    unit_sets: list[FillButton] = field(default_factory=list)
    offers: list[FillButton] = field(default_factory=list)
    findings: list[Block] = field(default_factory=list)
    has_window: bool = False
    plot: WindowPlot | None = None
    facts: Facts | None = None
    rows: str = ""


class Choice(Input):
    """A text field remade as a drop-down, with its own words for the blank option."""

    def __init__(self, typed: Input, options: Options, blank: str) -> None:
        super().__init__(typed.field, typed.path, {typed.path: options})
        self.text = typed.text
        self.help = ""
        self.blank = blank

    @property
    def options(self) -> list[tuple[str, str]]:
        return [("", self.blank), *super().options[1:]]


def file_step(form: SelectForm, file: IO[bytes]) -> FileStep:
    """Reads the file as the form describes it. What is still unknown or wrong becomes an error at its field."""
    step = FileStep()
    found = None
    try:
        found = inspect_file({"trace": form.file_mapping}, file)
        _offer_choices(form, found)
        _show_inspection(step, form, found)
        if not found["questions"]:
            _show_duty(step, form, file)
    except (InputError, ValidationError) as error:
        _add_error(form, error)
    if any(form.trace_parts[name].errors for name in (*MOTOR_SIDE, "motor_rated_torque_nm")):
        form.side = "motor"
    step.offers += form.remedies
    _arrange_fields(step, form.trace_parts, found)
    return step


def _show_inspection(step: FileStep, form: SelectForm, found: "Inspection") -> None:
    """Shows the file's first rows, and asks its questions."""
    step.columns = _columns(found)
    step.headings_digest = headings_in(found).digest
    step.preview = found["preview"]
    step.axes = found["axes"]
    for unit_set in found["unit_sets"]:
        step.unit_sets.append(_button(", ".join(unit_set["units"].values()), unit_set["units"], unit_set["reason"]))
    for question in found["questions"]:
        details = {"candidates": question["candidates"], "remedies": question["remedies"]}
        _add_error(form, InputError(question["message"], question["field"], **details))


def _show_duty(step: FileStep, form: SelectForm, file: IO[bytes]) -> None:
    """Reads the whole file, and shows its duty and what is doubtful about it."""
    result = run_selection({"trace": form.trace, "limit": 1}, file)
    read = result.answer["trace"] or {}
    step.plot = _window_plot(result.curve, result.answer)
    step.facts = layout.duty_facts(result.answer, life=False)
    step.rows = f"{read['rows_used']} rows used, {read['rows_skipped']} skipped"
    findings = [replace(found, message=with_labels(found.message, form.root.field)) for found in result.load_findings]
    step.findings = finding_blocks(to_data(findings))
    step.offers = _offers(result.answer, form.trace)
    if axes := read.get("axes"):
        step.axes = axes
        _make_choice(form, "axis", [(name, name) for name in axes], read.get("axis"))
    if read.get("runs", 1) > 1:
        runs = [(str(number), f"Run {number}") for number in range(1, read["runs"] + 1)]
        _make_choice(form, "run", [*runs, ("all", "All runs")], read.get("run"))


def _add_error(form: SelectForm, error: InputError | ValidationError) -> None:
    """Shows an error. A question that comes with its answers gets a drop-down of them."""
    if isinstance(error, InputError) and error.details.get("candidates"):
        name = error.field.removeprefix("trace.")
        if name in PARTS_OF_A_FILE:
            _make_choice(form, name, [(text, text) for text in error.details["candidates"]])
        if name == "axis" and not form.file_mapping.get(name):
            error = InputError("Choose the axis to select for.", error.field, **error.details)
    form.add_errors(error)


def _arrange_fields(step: FileStep, parts: Mapping[str, Part], found: "Inspection | None") -> None:
    """Puts in sight the fields that are read, set or asked about, and folds the rest away."""
    wanted = [name for name, part in parts.items() if part.in_use]
    wanted += [stand_in for column, stand_in in STAND_INS.items() if parts[column].errors]
    of_file = [name for name in PARTS_OF_A_FILE if name in wanted or _has_choice(parts[name])]
    placed = {*MOTOR_SIDE, *of_file, *WINDOW}
    main = [name for name in dict.fromkeys(_main_fields(found) + wanted) if name not in placed]
    has_samples = found is not None and found["layout"] == "samples"
    step.has_window = has_samples or any(name in wanted for name in WINDOW)
    step.parts = [parts[name] for name in of_file]
    step.main = [parts[name] for name in main]
    step.more = [part for name, part in parts.items() if name not in {*main, *placed}]


def _has_choice(part: Part) -> bool:
    return isinstance(part, Choice) and len(part.choices) > 1


def _main_fields(found: "Inspection | None") -> list[str]:
    """Returns the names of the three columns that are read, and of their units."""
    if found is None or not found["columns"]:
        return []
    known = {name for name, value in found["mapping"].items() if value is not None}
    known |= {question["field"].removeprefix("trace.") for question in found["questions"]}
    clock = "duration" if "duration" in known else "time"
    motion = "position" if "position" in known else "speed"
    return [clock, motion, "torque", "time_unit", f"{motion}_unit", "torque_unit"]


def _columns(found: "Inspection") -> list[ColumnPreview]:
    roles: dict[object, str] = {
        found["mapping"].get(role): role.replace("_", " ").capitalize() for role in (*COLUMNS, *OPTIONAL_COLUMNS)
    }
    roles.pop(None, None)
    return [
        ColumnPreview(column["number"], column["name"], roles.get(column["name"]) or roles.get(column["number"], ""))
        for column in found["columns"]
    ]


def _column_options(found: "Inspection") -> Options:
    """Returns each column as a request names it: by its heading, or by its number if that would be in doubt."""
    uses = Counter(column["name"].casefold() for column in found["columns"])
    options = []
    for column in _columns(found):
        is_distinct = column.name and uses[column.name.casefold()] == 1 and not column.name.isdigit()
        label = f"{column.number}: {column.name}" if column.name else str(column.number)
        options.append((column.name if is_distinct else column.number, label))
    return options


def _offer_choices(form: SelectForm, found: "Inspection") -> None:
    """Turns the fields for columns, units, sheet, topic and axis into drop-downs of what the file has."""
    from rvselect.tables import UNITS

    columns = _column_options(found)
    choices: dict[str, Options] = dict.fromkeys(COLUMNS, columns)
    for name in OPTIONAL_COLUMNS:
        choices[name] = [*columns, ("none", "There is none")]
    for quantity in QUANTITIES:
        choices[f"{quantity}_unit"] = [(unit, unit) for unit in UNITS[quantity]]
    for name, listed in (("sheet", found["sheets"]), ("topic", found["topics"]), ("axis", found["axes"])):
        if listed:
            choices[name] = [(text, text) for text in listed]
    for name, options in choices.items():
        _make_choice(form, name, options, found["mapping"].get(name))


def _make_choice(form: SelectForm, name: str, options: Options, read: object = None) -> None:
    """Remakes a field as a drop-down. What the file says is the blank option, never the user's word."""
    typed = form.trace_parts[name]
    assert isinstance(typed, Input)
    blank = "Choose…"
    if read is not None:
        blank = "From the file" if typed.text else f"{read} (from the file)"
    form.trace_parts[name] = Choice(typed, options, blank)


def _window_plot(curve: CurveData, answer: AnswerData) -> WindowPlot:
    """Returns the duty's plot in the log's own time, with its axes at a known place."""
    window = (answer["trace"] or {}).get("window")
    start = window["start_s"] if window else 0
    times = [start + time for time in curve["time_s"]]
    plot = plots.duty_plot(
        CurveData(time_s=times, speed_rpm=curve["speed_rpm"], torque_nm=curve["torque_nm"]), answer["duty"]
    )

    def draw(picture: "Figure") -> None:
        picture.set_layout_engine(None)
        plot.draw(picture)
        picture.subplots_adjust(left=PLOT_LEFT, right=PLOT_RIGHT, bottom=0.14, top=0.97, hspace=0.12)
        picture.axes[0].set_xlim(times[0], times[-1])

    scale = {"left": PLOT_LEFT, "right": PLOT_RIGHT, "start": times[0], "end": times[-1]}
    return WindowPlot(replace(plot, draw=draw), json.dumps(scale))


def _offers(answer: AnswerData, trace: Mapping[str, object]) -> list[FillButton]:
    """Returns a button for each way out that the answer's findings name, and for each way back."""
    read = answer["trace"] or {}
    codes = {finding["code"] for finding in answer["findings"]}
    offers = [FillButton(remedy["label"], remedy["values"]) for remedy in read.get("remedies", ())]
    if cycle := read.get("cycle"):
        label = f"Use the cycle from {figure(cycle['start_s'])} to {figure(cycle['end_s'])} s"
        offers.append(_button(label, {"start_s": cycle["start_s"], "end_s": cycle["end_s"]}))
    if "spikes" in codes:
        offers.append(_button("Drop the spikes", {"spikes": "drop"}))
    if trace.get("spikes") == "drop":
        offers.append(_button("Keep the spikes", {"spikes": "keep"}))
    if "speed_against_position" in codes and read.get("checked_position"):
        offers.append(
            _button("Take the speed from the position", {"position": read["checked_position"], "speed": None})
        )
    if trace.keys() & set(WINDOW):
        offers.append(_button("Use the whole log", dict.fromkeys(WINDOW)))
    return list({offer.label: offer for offer in offers}.values())


def _button(label: str, trace: Mapping[str, object], reason: str = "") -> FillButton:
    return FillButton(label, {f"trace.{name}": value for name, value in trace.items()}, reason)
