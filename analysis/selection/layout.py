"""The parts of a selection that the page, the reports and the terminal share, as blocks of a document."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from analysis.reports.document import Block, Cell, Column, Fact, Facts, Note, Table, Tone, finding_blocks
from analysis.reports.requests import request_blocks
from analysis.selection.records import (
    AnswerData,
    CandidateData,
    CatalogRow,
    HeadroomData,
    MechanismFiguresData,
    MixPartData,
    RequestData,
    headline_of,
    leading_candidate,
)
from analysis.selection.serializers import SelectionSerializer
from catalog.models import Motor, Reducer
from rvselect.api.labels import with_labels
from rvselect.errors import name_fields
from rvselect.mechanics.notation import LONGEST_LIFE_H, figure, lifetime
from rvselect.mechanics.records import CheckData, NoticeData
from rvselect.mechanics.selection.answer import Headline
from rvselect.mechanics.selection.families import FAMILIES

if TYPE_CHECKING:
    from rvselect.tables.report import TraceReport

UNREPORTED = ("limit", "offset")
LIFE_OF = {"gear": "gear", "output_bearing": "output bearing"}
MOST_WORKED_SEGMENTS = 12
TONES: dict[Headline, Tone] = {"pass": "pass", "danger": "doubtful", "incomplete": "incomplete", "fail": "fail"}
PER_RATIO = ("ratios", "input_inertia_kgm2")
# A result that version 0.1.0 stored names a rating with no placeholder around it.
_STORED_RATING = re.compile(rf"(?<![\w`.])({'|'.join(name for name in Reducer.CONFIRMABLE if '_' in name)})(?![\w`])")

leading = leading_candidate


# The verdict and the findings


def headline(answer: AnswerData) -> Note:
    """Returns an answer's summary in the tone of its verdict."""
    return Note(in_words(answer["summary"]), TONES[headline_of(answer)])


def findings_for(answer: AnswerData, candidate: CandidateData | None) -> list[NoticeData]:
    """Returns an answer's findings as they hold for one candidate, whose own stand in for the leading one's."""
    first = leading_candidate(answer)
    if candidate is None or candidate is first:
        return answer["findings"]
    of_first = first["findings"] if first else []
    return [*candidate["findings"], *(finding for finding in answer["findings"] if finding not in of_first)]


def notices(answer: AnswerData, candidate: CandidateData | None = None) -> list[Block]:
    """Returns the findings and, if nothing passes, what would have to change for the closest reducer."""
    blocks = worded_findings(findings_for(answer, candidate))
    closest = answer["closest"]
    if closest and closest["changes"] and (candidate is None or candidate["model"] == closest["model"]):
        changes = in_words(" ".join(closest["changes"]))
        blocks.append(Note(f"For {closest['model']} to pass: {changes}", "info"))
    return blocks


def worded_findings(findings: Sequence[Mapping[str, Any]]) -> list[Block]:
    """Returns a block of findings whose messages name fields and ratings by their labels."""
    worded = [
        {**finding, "message": in_words(finding["message"]), "hint": in_words(finding.get("hint", ""))}
        for finding in findings
    ]
    return finding_blocks(worded)


def not_checked(*answers: AnswerData) -> Note:
    """Returns what was not checked, for one selection or for all axes. What holds for only some axes names them."""
    rated = [answer for answer in answers if leading_candidate(answer)] or list(answers)
    axes_by_item: dict[str, list[str]] = {}
    for answer in rated:
        for item in _unchecked(answer):
            axes_by_item.setdefault(item, []).append(str(answer.get("name", "")))
    items = [
        item if len(axes) == len(rated) else f"{item} (axis {', '.join(axes)})" for item, axes in axes_by_item.items()
    ]
    return Note(f"Not checked: {', '.join(items)}.")


def _unchecked(answer: AnswerData) -> list[str]:
    """Returns what one answer did not check. Version 0.1.0 did not list what it skipped, so its checks must tell."""
    candidate = leading_candidate(answer)
    if "skipped" in answer or candidate is None:
        return answer["not_checked"]
    ran = {check["name"] for check in candidate["checks"]}
    optional = {"emergency_torque": "emergency stop", "moment": "main bearing", "motor_speed": "motor"}
    return [*(title for name, title in optional.items() if name not in ran), *answer["not_checked"]]


def in_words(text: str) -> str:
    """Returns a message for a reader, with a label in place of each rating and field that it refers to."""
    marked = _STORED_RATING.sub(r"`\1`", text)
    return with_labels(name_fields(marked, rating_label), _request_fields())


def rating_label(name: str) -> str | None:
    """Returns a reducer's or a motor's rating as it is called inside a sentence, or None if `name` is no rating."""
    label = Reducer.CONFIRMABLE.get(name) or Motor.CONFIRMABLE.get(name)
    return label.lower() if label else None


@cache
def _request_fields() -> SelectionSerializer:
    return SelectionSerializer()


# One candidate


def shortest_life(candidate: CandidateData) -> float | None:
    """Returns the shorter of the gear's life and the output bearing's. A result of format 1 has the gear's alone."""
    return candidate.get("shortest_life_h", candidate["life_h"])


def life(candidate: CandidateData) -> str:
    """Returns the shorter of a reducer's two lives in words, and says whose it is."""
    hours = shortest_life(candidate)
    if hours is None:
        return "–"
    part = candidate.get("life_limited_by")
    if part and candidate.get("bearing_life_h"):
        return f"{lifetime(hours)} ({LIFE_OF[part]})"
    return lifetime(hours)


def life_cell(hours: float | None) -> Cell:
    """Returns a life as a number, or in words where it is too long to mean anything."""
    if hours and hours > LONGEST_LIFE_H:
        return lifetime(hours).removesuffix("h").strip()
    return hours


def ratio_text(candidate: CandidateData, row: Mapping[str, Any]) -> str:
    """Returns the ratio that was chosen, or else all that the reducer is made in."""
    chosen = chosen_ratio(candidate)
    ratios = [chosen] if chosen else row["ratios"]
    return ", ".join(figure(ratio, 6) for ratio in ratios) or "–"


def chosen_ratio(candidate: CandidateData) -> float | None:
    """Returns the ratio that the motor or the user chose, or the reducer's only one."""
    drive = candidate["drive"]
    return (drive["ratio"] if drive else None) or candidate.get("ratio")


def worded_checks(candidate: CandidateData) -> list[CheckData]:
    """Returns a candidate's checks for a reader. One that has no limit is left to `candidate_facts`, as a figure."""
    checks = [check for check in candidate["checks"] if not _is_figure(check)]
    return [{**check, "note": in_words(check["note"])} for check in checks]


def _is_figure(check: CheckData) -> bool:
    return check["status"] == "pass" and check["limit"] is None and check["utilisation"] is None


def tightest(candidate: CandidateData) -> str | None:
    """Returns the title of a candidate's tightest check."""
    return next((check["title"] for check in candidate["checks"] if check["name"] == candidate["tightest_check"]), None)


def candidate_facts(candidate: CandidateData) -> Facts:
    """Returns a candidate's lives, torques and resonance, and the main figures of its drive."""
    exponent = FAMILIES[candidate["family"]].exponent_text.strip("()")
    bearing_life = candidate.get("bearing_life_h")
    facts = [
        Fact("Gear life" if bearing_life else "Life", life_cell(candidate["life_h"]), "h", "L10, in elapsed hours")
    ]
    if bearing_life:
        facts.append(Fact("Output bearing life", life_cell(bearing_life), "h", "L10, in elapsed hours"))
    facts += [
        Fact("Running life", life_cell(candidate["running_life_h"]), "h", "the gear's, in hours of motion"),
        Fact("Mean torque Tm", candidate["mean_torque_nm"], "N·m", f"with this family's p = {exponent}", 5),
        Fact("Rated torque", candidate["rated_torque_nm"], "N·m"),
        Fact("Rated torque needed", candidate["required_rated_torque_nm"], "N·m", "to just reach the required life"),
    ]
    for check in filter(_is_figure, candidate["checks"]):
        facts.append(Fact(check["title"], check["value"], check["unit"], "no limit is given, so it is not checked"))
    if frequency := candidate.get("resonance_hz"):
        speed = candidate.get("resonance_input_rpm")
        facts.append(Fact("Resonance", frequency, "Hz", f"excited at {figure(speed)} rpm in" if speed else "", 3))
    return Facts([*facts, *_drive_facts(candidate)])


def _drive_facts(candidate: CandidateData) -> list[Fact]:
    drive = candidate["drive"]
    if drive is None:
        return []
    facts = []
    if model := drive.get("motor_model"):
        mass = drive.get("motor_mass_kg")
        weighs = f"{figure(mass)} kg without a brake" if mass else "its mass is not known"
        facts.append(Fact("Motor", model, note=f"{drive.get('motor_maker')}, {weighs}"))
    overall = "" if drive["total_ratio"] == drive["ratio"] else f"{figure(drive['total_ratio'], 6)} overall"
    facts.append(Fact("Ratio", drive["ratio"], note=overall, digits=6))
    if span := drive.get("centre_gear_range"):
        rated_at = f"the motor's figures hold at {figure(drive.get('centre_gear_ratio'), 3)}"
        facts.append(
            Fact("Centre gear ratios that work", f"{figure(span[0], 3)} to {figure(span[-1], 3)}", note=rated_at)
        )
    if drive["inertia_ratio"] is not None:
        facts.append(Fact("Inertia ratio", drive["inertia_ratio"], note="load and reducer to motor", digits=3))
    purpose = "keeps a collision within the reducer's momentary torque"
    if "drive_limit_nm" in drive:
        if share := drive.get("drive_limit_pct"):
            purpose = f"{int(share)} % of the rated torque; {purpose}"
        facts.append(Fact("Torque limit in the drive", drive["drive_limit_nm"], "N·m", purpose))
    else:
        facts.append(Fact("Motor torque limit", drive["torque_limit_nm"], "N·m", purpose))
    return facts


def headroom_blocks(headroom: HeadroomData) -> list[Block]:
    """Returns how much more a reducer can take."""
    return [Note(in_words(headroom["summary"]))]


# The duty and where it came from


def duty_facts(answer: AnswerData, life: bool = True) -> Facts:
    """Returns the duty's means and peaks and, with `life`, the life that is required."""
    duty = answer["duty"]
    facts = [
        Fact("Mean torque Tm", duty["mean_torque_nm"], "N·m", "(Σ t·N·T^p / Σ t·N)^(1/p), p = 10/3", 5),
        Fact("Mean speed Nm", duty["mean_speed_rpm"], "rpm", "Σ t·N / Σ t, standstill included", 5),
        Fact("Peak torque", duty["peak_torque_nm"], "N·m"),
        Fact("Peak speed", duty["peak_speed_rpm"], "rpm"),
        Fact("Cycle time", duty["cycle_s"], "s", f"{figure(duty['moving_s'])} s in motion"),
    ]
    if life:
        facts.append(Fact("Required life", answer["required_life_h"], "h", "elapsed hours"))
    return Facts(facts)


def worked_means(request: RequestData, answer: AnswerData) -> list[Note]:
    """Returns Tm and Nm with the numbers put in, for a duty short enough to check by hand."""
    segments = request.get("segments", [])
    if not 0 < len(segments) <= MOST_WORKED_SEGMENTS:
        return []
    travels = [f"{figure(row['duration_s'], 6)}·{figure(abs(row['speed_rpm']), 6)}" for row in segments]
    torques = [figure(abs(row["torque_nm"]), 6) for row in segments]
    travel = " + ".join(travels)
    damage = " + ".join(f"{part}·{torque}^p" for part, torque in zip(travels, torques, strict=True))
    duty = answer["duty"]
    return [
        Note(f"Tm = (({damage}) / ({travel}))^(1/p) = {figure(duty['mean_torque_nm'], 5)} N·m"),
        Note(f"Nm = ({travel}) / {figure(duty['cycle_s'], 6)} = {figure(duty['mean_speed_rpm'], 5)} rpm"),
    ]


def origin_facts(answer: AnswerData) -> list[Block]:
    """Returns what was worked out from a mechanism or a mix, or read from a file."""
    if mix := answer.get("mix"):
        return _mix_blocks(mix)
    if mechanism := answer["mechanism"]:
        return [_mechanism_facts(mechanism, "From the mechanism")]
    if trace := answer["trace"]:
        return [_file_facts(trace, file_name(answer))]
    return []


def file_name(answer: AnswerData) -> str:
    """Returns the name of the file that a duty was read from, as far as the answer has it."""
    trace = answer["trace"] or {}
    return answer.get("file_name") or ", ".join(trace.get("files") or ())


def window_text(trace: "TraceReport") -> str:
    """Returns in words which part of a log was used."""
    whole = f" of {figure(trace['log_s'], 6)} s" if trace.get("log_s") else ""
    window = trace.get("window")
    if not window:
        return f"the whole log{whole}"
    start = figure(window.get("start_s") or 0, 6)
    end = "the end" if window.get("end_s") is None else f"{figure(window['end_s'], 6)} s"
    return f"from {start} s to {end}{whole}"


def _file_facts(trace: "TraceReport", name: str) -> Facts:
    facts = [Fact("File", name)] if name else []
    parts = (("Sheet", "sheet"), ("Topic", "topic"), ("Axis", "axis"), ("Run", "run"))
    facts += [Fact(label, str(trace.get(part))) for label, part in parts if trace.get(part)]
    for role, heading in trace["columns"].items():
        unit = trace["units"].get(role)
        facts.append(
            Fact(f"{role.replace('_', ' ').capitalize()} column", str(heading), note=f"in {unit}" if unit else "")
        )
    facts.append(Fact("Window", window_text(trace)))
    facts.append(Fact("Rows read", trace["rows_used"]))
    facts.append(Fact("Rows skipped", trace["rows_skipped"]))
    return Facts(facts, "From the file")


def part_name(part: MixPartData, number: int) -> str:
    """Returns the name of a mix's duty, or its number from 1."""
    return part["name"] or f"Duty {number}"


def _mix_blocks(mix: Sequence[MixPartData]) -> list[Block]:
    figures = {
        "mean_torque_nm": Column("Mean torque", "N·m"),
        "mean_speed_rpm": Column("Mean speed", "rpm"),
        "peak_torque_nm": Column("Peak torque", "N·m"),
        "peak_speed_rpm": Column("Peak speed", "rpm"),
    }
    rows: list[list[Cell]] = []
    mechanisms: list[Block] = []
    for number, part in enumerate(mix, 1):
        name = part_name(part, number)
        duty: Mapping[str, Any] = part["duty"] or {}
        rows.append([name, 100 * part["time_share"], *map(duty.get, figures)])
        if part["mechanism"]:
            mechanisms.append(_mechanism_facts(part["mechanism"], f"From the mechanism of {name}"))
    return [Table("The mix", [Column("Duty"), Column("Share of the time", "%"), *figures.values()], rows), *mechanisms]


def _mechanism_facts(mechanism: MechanismFiguresData, caption: str) -> Facts:
    load = mechanism["external_load"] or {}
    facts = [
        Fact("Load inertia", mechanism["inertia_kgm2"], "kg·m²", "by the parallel-axis rule"),
        Fact("Ramp time", mechanism["ramp_s"], "s"),
        Fact("Top speed", mechanism["top_speed_rpm"], "rpm"),
        Fact("Acceleration torque", mechanism["acceleration_torque_nm"], "N·m", "J·α"),
        Fact("Friction in all", mechanism["friction_torque_nm"], "N·m", "μ·weight·bearing radius, plus any given"),
        Fact("Gravity torque", mechanism["gravity_torque_nm"], "N·m", "with the load level"),
        Fact("Weight, as radial force", load.get("radial_n"), "N"),
        Fact("Weight, as axial force", load.get("axial_n"), "N"),
        Fact("Centrifugal force", mechanism.get("centrifugal_force_n"), "N", "of the unbalance, at top speed"),
        Fact("Tangential force", mechanism.get("tangential_force_n"), "N", "of the unbalance, while it accelerates"),
    ]
    return Facts([fact for fact in facts if fact.value], caption)


def input_blocks(request: Mapping[str, Any]) -> list[Block]:
    """Returns a request under the labels and units of its fields."""
    stated = {name: value for name, value in _in_effect(request).items() if name not in UNREPORTED}
    return list(request_blocks(_request_fields(), stated, "Requirements"))


def _in_effect(request: Mapping[str, Any]) -> Mapping[str, Any]:
    """Returns a request without a friction coefficient that has no bearing diameter to act on."""
    if mix := request.get("mix"):
        return {**request, "mix": [_in_effect(part) for part in mix]}
    mechanism = request.get("mechanism")
    if mechanism and not mechanism.get("bearing_diameter_mm"):
        in_effect = {name: value for name, value in mechanism.items() if name != "friction_coefficient"}
        return {**request, "mechanism": in_effect}
    return request


# Catalog rows


def ratings_tables(row: CatalogRow) -> list[Table]:
    """Returns a reducer's own ratings, and then those of each of its ratios."""
    tables = [ratings_table(Reducer, row)]
    if ratios := list(zip_longest(*(row[name] for name in PER_RATIO))):
        columns = []
        for name in PER_RATIO:
            column = Reducer.NUMBERS[name]
            label = f"{column.label}, unconfirmed" if name in row["unconfirmed"] else column.label
            columns.append(Column(label, column.unit, 7, pads=False))
        tables.append(Table(f"Ratios of {row['model']}", columns, ratios, len(ratios)))
    return tables


def ratings_table(kind: type[Reducer | Motor], row: CatalogRow) -> Table:
    """Returns those of a reducer's or a motor's known ratings that are one value each."""
    rows: list[list[Cell]] = []
    for name in kind.CONFIRMABLE:
        value = row.get(name)
        if value is None or isinstance(value, list):
            continue
        state = "unconfirmed" if name in row["unconfirmed"] else ""
        if name in kind.NUMBERS:
            rows.append([kind.label(name), value, kind.NUMBERS[name].unit, state])
        else:
            rows.append([kind.label(name), value.replace("_", " "), "", state])
    columns = [Column("Rating"), Column("Value", digits=6, pads=False), Column("Unit"), Column("State", status=True)]
    return Table(f"Ratings of {row['model']}, as they were used", columns, rows, len(rows))


def source_line(row: CatalogRow) -> str:
    """Returns where a reducer's or a motor's ratings come from."""
    source = row["source"].rstrip(".") or "no source is recorded"
    return f"Ratings of {row['maker']} {row['model']}: {source}."
