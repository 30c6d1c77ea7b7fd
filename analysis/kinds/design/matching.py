"""The `matching` job: every tooth set that gives a ratio at a size that suits the torque."""

from functools import partial

from analysis.jobs.kind import Context, FollowUp, JobKind, Submission
from analysis.kinds.design import plots, tables
from analysis.kinds.design.kinematics import train_blocks
from analysis.kinds.design.load import findings_fields
from analysis.kinds.design.next_steps import design_step
from analysis.kinds.design.records import (
    MatchingInput,
    MatchingResult,
    Request,
)
from analysis.kinds.design.target import TargetSerializer, resolve_target, rows_of, target_of
from analysis.reports.document import Block, Column, Document, Note, Plot, Section, finding_blocks
from rvselect.api.labels import with_labels
from rvselect.mechanics.design import match_teeth
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding, to_data

COLUMNS = {
    **tables.SET_COLUMNS,
    "output_torque_nm": Column("Torque", "N·m", 5),
    "crank_circle_radius_mm": Column("a0", "mm", 5),
    "pin_circle_radius_min_mm": Column("Rp from", "mm"),
    "pin_circle_radius_max_mm": Column("Rp to", "mm"),
    "sound_teeth": Column("Sound teeth"),
    "planets_clear": Column("Planets clear"),
    "timed_alike": Column("Timed alike"),
}


def resolve(data: Request, submission: Submission) -> MatchingInput:
    """Fills in a target's defaults, and refuses one that matches too many sets."""
    return {"target": resolve_target(data, TargetSerializer())[0]}


def run(resolved: MatchingInput, context: Context) -> MatchingResult:
    """Lists the sets that meet every condition."""
    context.progress(0, "Matching tooth counts")
    matching = match_teeth(target_of(resolved["target"]))
    sets = matching.sets
    faults = {"unsound_teeth": int((~sets.sound_teeth).sum()), "planets_collide": int((~sets.planets_clear).sum())}
    return {
        "count": len(sets),
        "blocked_by": matching.blocked_by,
        "message": matching.message or f"Tooth sets that meet every condition: {figure(len(sets))}.",
        **findings_fields(Finding(code, "caution", {"sets": count}) for code, count in faults.items() if count),
        "stages": to_data(matching.stages),
        "used": resolved["target"],
        "sets": rows_of(sets.columns()),
    }


def document(resolved: MatchingInput, result: MatchingResult) -> Document:
    """Lays a matching out for reading."""
    target = result["used"]
    sets = result["sets"]
    sections = [Section("Conditions", [tables.stages_table(result["stages"])])]
    if sets:
        first = sets[0]
        headline = Note(
            f"{result['message']} The nearest to the target is {tables.set_name(first)}, with a ratio of "
            f"{figure(first['ratio'], 6)}.",
            "pass",
        )
        found: list[Block] = [
            *finding_blocks(result["findings"]),
            Plot("Efficiency and ratio. Fewer pins are more efficient.", partial(plots.matched_sets, sets, target)),
            tables.table("Tooth sets, nearest ratio first", COLUMNS, sets),
            Note(
                f"{tables.SET_KEY} a0 is the radius of the crank circle, and Rp that of the pin circle. "
                "Sound teeth: no undercut, and enough tip thickness and contact ratio. Timed alike: z1 + z2 divides by "
                "the number of cranks. Matching checks no strength: a design job sizes each set."
            ),
        ]
        train = train_blocks(first, {**target, **first})
        sections = [
            Section("Tooth sets", found),
            *sections,
            Section(f"Power flow of {tables.set_name(first)}", train),
        ]
    else:
        headline = Note(f"No tooth set matches. {with_labels(result['message'], TargetSerializer())}", "fail")
    sections.append(Section("Inputs", tables.input_facts(TargetSerializer(), target, "Target")))
    return Document("Tooth matching", headline, sections, [tables.TRAIN_SOURCE])


def follow_ups(resolved: MatchingInput, result: MatchingResult) -> list[FollowUp]:
    """Returns the design job that sizes the sets, if any match."""
    return [design_step(resolved["target"])] if result["count"] else []


KIND = JobKind(
    name="matching",
    title="Tooth matching",
    summary="List every set of sun, planet and pin counts that gives a ratio, at a size that suits the torque.",
    serializer=TargetSerializer,
    resolve=resolve,
    run=run,
    document=document,
    downloads=tables.SETS_DOWNLOAD,
    follow_ups=follow_ups,
)
