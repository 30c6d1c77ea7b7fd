"""The `strength` job: the proof of strength of one geometry."""

from typing import cast

from analysis.jobs.kind import Context, FollowUp, JobKind, Submission
from analysis.kinds.design import strength_sections
from analysis.kinds.design.conditions import StrengthSerializer, conditions_of, resolve_materials, resolve_used
from analysis.kinds.design.drawings import disc_downloads
from analysis.kinds.design.from_duty import with_profile
from analysis.kinds.design.load import findings_fields, load_findings
from analysis.kinds.design.next_steps import accuracy_steps
from analysis.kinds.design.records import Request, StrengthInput, StrengthResult
from analysis.reports.document import Checks, Document, Note, Section
from rvselect.errors import InputError
from rvselect.mechanics.design import Geometry, assess
from rvselect.mechanics.design.cycloid_stage import check_modification
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import to_data


def resolve(data: Request, submission: Submission) -> StrengthInput:
    """Fills in a request's profile, materials and defaults, and refuses a disc that its modification undercuts."""
    data, profile = with_profile(data, submission)
    if "output_torque_nm" not in data:
        raise InputError("This field is required, unless a profile is given.", "output_torque_nm")
    materials = resolve_materials(data)
    used = resolve_used(data, materials)
    check_modification(Geometry(**data["geometry"]), conditions_of(used, materials))
    return {"geometry": data["geometry"], "used": used, "materials": materials, "profile": profile}


def run(resolved: StrengthInput, context: Context) -> StrengthResult:
    """Rates both stages. The result's `used` gains the defaults that depend on the disc's size."""
    context.progress(0, "Rating both stages")
    used = resolved["used"].copy()
    assessment = assess(Geometry(**resolved["geometry"]), conditions_of(used, resolved["materials"]))
    if used.get("disc_profile") == "modified":
        disc = assessment.cycloid
        used["radial_clearance_mm"] = disc.radial_clearance_mm
        used["limits"] = used["limits"] | {
            "cycloid_contact_mpa": disc.permissible_contact_stress_mpa,
            "cycloid_peak_contact_mpa": disc.permissible_peak_contact_stress_mpa,
        }
    findings = findings_fields(load_findings(resolved, assessment.geometry), assessment.findings)
    conditions = {"used": used, "materials": resolved["materials"], "profile": resolved["profile"]}
    return cast(StrengthResult, to_data(assessment) | findings | conditions)


def document(resolved: StrengthInput, result: StrengthResult) -> Document:
    """Lays a strength check out for reading."""
    sections = [
        Section("Design", strength_sections.overview(result, result)),
        Section("Checks", [Checks(result["checks"])]),
        *strength_sections.workings(result, result),
        Section("Inputs", strength_sections.inputs(result)),
    ]
    sources = strength_sections.sources(result)
    return Document("Strength of an RV reducer", _headline(result), sections, sources, strength_sections.cover(result))


def _headline(result: StrengthResult) -> Note:
    load = f"{figure(result['output_torque_nm'])} N·m and {figure(result['output_speed_rpm'])} rpm"
    if result["verdict"] == "pass":
        return Note(f"Passes every check at {load}. {strength_sections.tightest(result)}", "pass")
    if faults := [strength_sections.in_a_sentence(check) for check in result["checks"] if check["status"] == "fail"]:
        return Note(f"Fails at {load}: {'; '.join(faults)}.", "fail")
    return Note(f"Not proven at {load}: some checks cannot be worked out.", "incomplete")


def follow_ups(resolved: StrengthInput, result: StrengthResult) -> list[FollowUp]:
    """Returns the accuracy jobs for this geometry."""
    return accuracy_steps(result, resolved)


KIND = JobKind(
    name="strength",
    title="Strength",
    summary="Check one geometry: its gears by ISO 6336, its discs, its crank bearings, and that it can be built.",
    serializer=StrengthSerializer,
    resolve=resolve,
    run=run,
    document=document,
    downloads=disc_downloads(lambda result: result),
    follow_ups=follow_ups,
)
