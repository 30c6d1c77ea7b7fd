"""The jobs that a matching, a design or a strength check leads on to, with nothing to type twice."""

from analysis.handover import Handed, HandOver
from analysis.jobs.kind import FollowUp
from analysis.kinds.accuracy.handover import from_design
from analysis.kinds.accuracy.inputs import ReducerInputSerializer
from analysis.kinds.design.conditions import (
    ConditionsSerializer,
    DesignSerializer,
    StrengthSerializer,
    changed,
    chosen_conditions,
)
from analysis.kinds.design.records import Conditioned, Design, DesignInput, GeometryData, Request
from analysis.kinds.design.target import USUAL, TargetSerializer, target_of
from rvselect.mechanics.records import to_data

CONDITIONS = tuple(ConditionsSerializer().get_fields())
# These led to the geometry, which goes on in their place.
OF_THE_SEARCH = (
    *("power_kw", "ratio", "ratio_tolerance", "modules_mm", "cranks", "allow_profile_shift", "require_clearance"),
    *("require_timing", "min_efficiency", "bounds", "grid", "profile"),
)
OF_STRENGTH = "This concerns strength. Accuracy is worked out at the rated torque."

MATCHING_TO_DESIGN = HandOver(TargetSerializer, DesignSerializer, carried=tuple(TargetSerializer().get_fields()))
DESIGN_TO_STRENGTH = HandOver(
    source=DesignSerializer,
    target=StrengthSerializer,
    carried=tuple(name for name in CONDITIONS if name != "profile"),
    converted=OF_THE_SEARCH,
    left={"baseline": "A strength check is of one geometry."},
)
STRENGTH_TO_ACCURACY = HandOver(
    source=StrengthSerializer,
    target=ReducerInputSerializer,
    carried=("geometry", "output_torque_nm"),
    renamed={"max_lost_motion_arcmin": "limits.lost_motion_arcmin", "limits.disc_wall": "disc_wall"},
    # These arrive as the disc's two modifications.
    converted=("disc_profile", "radial_clearance_mm", "backlash_arcmin", "max_backlash_arcmin", "profile"),
    left={
        **dict.fromkeys(("output_speed_rpm", "peak_torque_nm", "peak_speed_rpm", "emergency_stop"), OF_STRENGTH),
        **dict.fromkeys(("required_life_h", "material", "planet_material", "limits", "efficiencies"), OF_STRENGTH),
        **dict.fromkeys(("helix_modification", "accuracy_grade", "oil_viscosity_mm2_s", "root_method"), OF_STRENGTH),
        **dict.fromkeys(("flank_roughness_um", "root_roughness_um", "reversing_load", "disc_share"), OF_STRENGTH),
        **dict.fromkeys(("modification_factor", "crank_bearing_rating_n", "factors", "peak_factors"), OF_STRENGTH),
        "external_load": "The accuracy models have no main bearing.",
    },
)


def design_step(target: Request) -> FollowUp:
    """Returns the design job that sizes the sets of a matching."""
    usual = to_data(USUAL) | {"ratio": None, "output_torque_nm": None, "output_speed_rpm": None}
    usual["bounds"]["z1_min"] = target_of(target | {"bounds": {}}).z1_min
    chosen = changed(target, usual)
    # The design tries both numbers of cranks, unless the sets were chosen for one.
    if target["require_timing"]:
        chosen["cranks"] = target["cranks"]
    handed = MATCHING_TO_DESIGN.apply(chosen)
    request = handed.request | {"disc_profile": "modified"}
    return FollowUp("Size these sets for the least volume", "design", request, handed.left_behind)


def strength_step(label: str, geometry: GeometryData, resolved: DesignInput) -> FollowUp:
    """Returns the strength job that checks one of a search's designs under the same conditions."""
    handed = DESIGN_TO_STRENGTH.apply(chosen_conditions(resolved["used"]) | {"baseline": resolved["baseline"]})
    return FollowUp(label, "strength", {"geometry": geometry, **handed.request}, handed.left_behind)


def accuracy_steps(design: Design, conditions: Conditioned) -> list[FollowUp]:
    """Returns the accuracy jobs for a design. They get its disc's modification, and the checks that it fails."""
    handed = STRENGTH_TO_ACCURACY.apply({"geometry": design["geometry"], **chosen_conditions(conditions["used"])})
    request = dict(handed.request)
    equidistant = round(design["cycloid"].get("equidistant_mm", 0.0), 7)
    shift = round(design["cycloid"].get("shift_mm", 0.0), 7)
    if equidistant or shift:
        request |= {"equidistant_mm": equidistant, "shift_mm": shift}
    if failed := [check["title"] for check in design["checks"] if check["status"] != "pass"]:
        request["failed_strength_checks"] = "; ".join(failed)
    return from_design(Handed(request, handed.left_behind))
