"""A design's proof of strength as sections of a document: its gears, its discs and its crank bearings."""

import math
from collections.abc import Sequence
from functools import partial

from analysis.kinds.design import drawings, plots, tables
from analysis.kinds.design.conditions import ConditionsSerializer, DesignSerializer, conditions_of
from analysis.kinds.design.geometry import geometry_facts
from analysis.kinds.design.kinematics import train_blocks
from analysis.kinds.design.records import (
    Conditioned,
    CycloidStage,
    Design,
    Named,
    UsedConditions,
)
from analysis.reports.document import Block, Cell, Column, Fact, Facts, Note, Plot, Section, Table, finding_blocks
from analysis.reports.requests import labelled
from analysis.reports.wording import check_figures
from rvselect.mechanics.design import Geometry, rating
from rvselect.mechanics.design.conditions import GEAR_LIFE_H
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import CheckData
from rvselect.wording.design.factors import FACTORS

MODIFIED_SOURCE = (
    "Modified discs: the pins are springs by Palmgren's law (model-recalled). Their default stress limits are those of "
    "a case-carburised gear flank in ISO 6336-5, by analogy."
)
SUN_AND_PLANET = [Column(label) for label in ("Sun", "Planet", "Sun at peak", "Planet at peak")]
STRESSES = {
    "nominal_contact_stress_mpa": "Nominal contact stress σH0, MPa",
    "contact_stress_mpa": "Contact stress σH, MPa",
    "permissible_contact_stress_mpa": "Permissible σHP, MPa",
    "contact_safety": "Safety against pitting SH",
    "nominal_root_stress_mpa": "Nominal root stress σF0, MPa",
    "root_stress_mpa": "Root stress σF, MPa",
    "permissible_root_stress_mpa": "Permissible σFP, MPa",
    "bending_safety": "Safety against breakage SF",
}
MATERIAL_COLUMNS = {
    "gear": Column("Gear"),
    "name": Column("Material"),
    "hardness_hv": Column("Hardness", "HV"),
    "sigma_hlim_mpa": Column("σHlim", "MPa"),
    "sigma_flim_mpa": Column("σFlim", "MPa"),
    "youngs_modulus_mpa": Column("E", "MPa"),
    "poisson_ratio": Column("ν"),
}
POINT_COLUMNS = [
    *(Column(label, "mm", 7) for label in ("x", "y", "Radius")),
    Column("Angle", "°", 5),
    *(Column(f"Normal {axis}", digits=5) for axis in "xy"),
]


def in_a_sentence(check: CheckData) -> str:
    """Returns a check as words for the middle of a sentence, with its value and its limit."""
    title = check["title"][0].lower() + check["title"][1:]
    return f"{title} ({' against '.join(check_figures(check))} {check['unit']}".rstrip() + ")"


def tightest(design: Design) -> str:
    """Returns a sentence on the check that has the least margin."""
    return f"The tightest is {in_a_sentence(_nearest(design)[0])}."


def _nearest(design: Design) -> list[CheckData]:
    """Returns the checks that depend on the load, least margin first."""
    loaded = [check for check in design["checks"] if check["unit"] in ("MPa", "h")]
    return sorted(loaded, key=lambda check: -(check["utilisation"] or math.inf))


def overview(design: Design, conditions: Conditioned) -> list[Block]:
    """Returns a design's findings, its drawing and its dimensions."""
    draw = partial(
        plots.scale_drawing, drawings.disc_of(design), conditions_of(conditions["used"], conditions["materials"])
    )
    caption = (
        "Both stages to one scale, with the carrier's posts in grey. The disc is swung to the right, and the arrows "
        "are the pins' forces on it at the rated torque."
    )
    # A design in the first stored format has its warnings as sentences only.
    stored = [{"code": "stored_warning", "level": "caution", "message": text} for text in design["warnings"]]
    findings = labelled_findings(design.get("findings") or stored)
    return [*findings, Plot(caption, draw, height=3.6), geometry_facts(design["geometry"])]


def labelled_findings(findings: Sequence[Named]) -> list[Block]:
    """Returns a block of findings whose messages name fields by their labels."""
    return finding_blocks(labelled(findings, DesignSerializer()))


def cover(design: Design) -> list[Block]:
    """Returns the main figures, the tightest checks and every danger, for the page that is signed."""
    g = design["geometry"]
    disc = design["cycloid"]
    facts = [
        Fact(
            "Teeth z1/z2/z5",
            f"{g['z1']}/{g['z2']}/{g['z5']}",
            note=f"module {figure(g['module_mm'])}, {g['cranks']} cranks",
        ),
        Fact("Ratio", design["ratio"], digits=5),
        Fact("Pin circle radius Rp", g["pin_circle_radius_mm"], "mm"),
        Fact("Disc profile", "modified" if disc.get("radial_clearance_mm") else "ideal, with no clearance"),
        Fact("Crank bearing life", design["crank_bearing"]["life_h"], "h", digits=3),
    ]
    rows = [[c["title"], c["value"], c["limit"], c["unit"], c["status"]] for c in _nearest(design)[:5]]
    columns = [Column("Check"), Column("Value"), Column("Limit"), Column("Unit"), Column("Status", status=True)]
    dangers = [finding for finding in design.get("findings", ()) if finding["level"] == "danger"]
    table = Table("The checks under load that have the least margin", columns, rows)
    return [Facts(facts), table, *labelled_findings(dangers)]


def workings(design: Design, conditions: Conditioned) -> list[Section]:
    """Returns a section for each stage, with the formulas and their numbers."""
    used = conditions["used"]
    sections = [
        Section("Kinematics and power flow", train_blocks(design["geometry"], used)),
        Section("Involute stage", _gears(design, used)),
        Section("Cycloid stage", _cycloid(design, conditions)),
    ]
    if "openings" in design:
        sections.append(Section("The disc to cut", _to_cut(design)))
    return [*sections, Section("Crank bearings", _bearings(design))]


def inputs(conditions: Conditioned) -> list[Block]:
    """Returns the load, the options and the materials that were used, and what is not checked."""
    blocks: list[Block] = []
    if profile := conditions["profile"]:
        blocks.append(Note(f"The load comes from the profile “{profile['name']}”."))
    materials = [row | {"gear": gear} for gear, row in zip(("Sun", "Planets"), conditions["materials"], strict=True)]
    return [
        *blocks,
        *tables.input_facts(ConditionsSerializer(), conditions["used"], "Load and options"),
        tables.table("Gear materials", MATERIAL_COLUMNS, materials),
        Note(
            "Not checked: scuffing, wear and temperature; shafts, splines and the carrier's strength; bending of "
            "the pins; the main bearings, bolts and seals."
        ),
    ]


def sources(conditions: Conditioned) -> list[str]:
    """Returns where the methods and the materials' figures come from."""
    lines = [
        "Gears: the methods of ISO 6336:2006 parts 1 to 3, with ISO 1328-1:1995 tolerances and the ISO 53 A rack.",
        "Cycloid stage: rigid discs, and Hertz line contact of steel on steel.",
    ]
    if conditions["used"].get("disc_profile") == "modified":
        lines.append(MODIFIED_SOURCE)
    lines.append("Crank bearings: ISO 281 for the dynamic rating and life, and ISO 76 for the static rating.")
    lines.append(tables.TRAIN_SOURCE)
    materials = {row["name"]: row["source"] or "no source is recorded" for row in conditions["materials"]}
    return [*lines, *(f"Material {name}: {source}" for name, source in materials.items())]


def _each(value: Cell | list[Cell]) -> list[Cell]:
    """Returns a value for the sun and for the planet."""
    return value if isinstance(value, list) else [value, value]


def _gears(design: Design, used: UsedConditions) -> list[Block]:
    """Returns the forces, stresses and factors of the involute stage."""
    g = design["geometry"]
    gears = design["gears"]
    factors = gears["factors"]
    force = gears["tangential_force_n"]
    m = figure(g["module_mm"])
    b = figure(g["gear_width_mm"])
    u = f"{g['z2']}/{g['z1']}"
    root = rating.ROOT[used["root_method"]]

    def symbols(names: tuple[str, ...]) -> str:
        return "·".join(FACTORS[name].symbol for name in names)

    def numbers(names: tuple[str, ...], index: int = 0) -> str:
        return " × ".join(figure(_each(factors[name])[index]) for name in names)

    life = figure(used["required_life_h"] or GEAR_LIFE_H)
    facts = [
        Fact(
            "Tangential force Ft",
            force,
            "N",
            f"2000·T1/(n·m·z1) = 2000 × {figure(gears['sun_torque_nm'])}/({g['cranks']} × {m} × {g['z1']})",
        ),
        Fact(
            "Nominal contact stress σH0",
            gears["nominal_contact_stress_mpa"],
            "MPa",
            f"{symbols(rating.CONTACT)}·√(Ft/(m·z1·b)·(u + 1)/u) = {numbers(rating.CONTACT)} × "
            f"√({figure(force)}/({m} × {g['z1']} × {b}) × ({u} + 1)/({u}))",
        ),
        *(
            Fact(
                f"Nominal root stress σF0, {gear}",
                gears["nominal_root_stress_mpa"][index],
                "MPa",
                f"Ft/(b·m)·{symbols(root)} = {figure(force)}/({b} × {m}) × {numbers(root, index)}",
            )
            for index, gear in enumerate(("sun", "planet"))
        ),
        Fact("Pitch line speed", gears["pitch_line_speed_m_s"], "m/s", "relative to the carrier", 3),
        Fact("Load cycles, sun", gears["load_cycles"][0] / 1e6, "million", f"in {life} h, on {g['cranks']} meshes"),
        Fact("Load cycles, planet", gears["load_cycles"][1] / 1e6, "million", f"in {life} h"),
    ]
    for aim, width in (("contact", gears["least_contact_width_mm"]), ("bending", gears["least_bending_width_mm"])):
        note = "" if width else "no width up to twice the sun's diameter"
        facts.append(Fact(f"Least width for {aim}", width, "mm", note))
    blocks: list[Block] = [Facts(facts), _stress_table(gears), _factor_table(gears, used)]
    is_uncrowned = used.get("helix_modification", "none") == "none" and "KHbeta" not in used["factors"]
    if is_uncrowned and factors["KHbeta"] > 2:
        advice = (
            f"KHβ is {figure(factors['KHbeta'], 3)} because the flanks are taken as uncrowned, with the whole helix "
            f"tolerance of grade {used['accuracy_grade']}. Crowned or more accurate gears can be narrower."
        )
        blocks.append(Note(advice))
    return blocks


def _stress_table(gears: Named) -> Table:
    rows = [[label, *_each(gears[name]), *_each(gears["peak"][name])] for name, label in STRESSES.items()]
    return Table("Stresses", [Column(""), *SUN_AND_PLANET], rows)


def _factor_table(gears: Named, used: UsedConditions) -> Table:
    """Returns each ISO 6336 factor with how it was found."""
    unused = rating.unused_factors(used["root_method"])
    rows: list[list[Cell]] = []
    for name, factor in FACTORS.items():
        if name in unused:
            continue
        method = f"Simplified. {factor.method}" if factor.simplified else factor.method
        if name in used["factors"]:
            method = "Given"
        if name in rating.LIFE_FACTORS and (name in used["factors"] or name in used["peak_factors"]):
            method += "; at the peak, " + ("given" if name in used["peak_factors"] else "computed")
        values = [*_each(gears["factors"][name]), *_each(gears["peak"]["factors"][name])]
        if name == "ZB":  # It is the sun's alone, as ZD is the planet's.
            values[1::2] = [None, None]
        elif name == "ZD":
            values[0::2] = [None, None]
        rows.append([factor.symbol, factor.title, *values, method])
    return Table("ISO 6336 factors", [Column("Factor"), Column("For"), *SUN_AND_PLANET, Column("Method")], rows)


def _cycloid(design: Design, conditions: Conditioned) -> list[Block]:
    """Returns the pin forces and the contact stress of a disc."""
    g = Geometry(**design["geometry"])
    disc = design["cycloid"]
    used = conditions["used"]
    torque = figure(disc["disc_torque_nm"])
    rp = figure(g.pin_circle_radius_mm, 5)
    modified = disc.get("radial_clearance_mm")
    facts = [
        Fact(
            "Torque on one disc Tc",
            disc["disc_torque_nm"],
            "N·m",
            f"{figure(used['disc_share'])} × {figure(used['output_torque_nm'])}",
        ),
        Fact(
            "Unmodified pin force Fmax" if modified else "Largest pin force Fmax",
            disc["ideal_max_pin_force_n"] if modified else disc["max_pin_force_n"],
            "N",
            f"4000·Tc/(K1·z4·Rp) = 4000 × {torque}/({figure(g.k1)} × {g.z4} × {rp})",
        ),
        *(_load_sharing(disc, g) if modified else []),
        Fact("Largest pin force at peak", disc["peak_pin_force_n"], "N"),
        Fact("Contact stress σH", disc["contact_stress_mpa"], "MPa", "the highest over all pin angles"),
        Fact("Least disc width", disc["least_disc_width_mm"], "mm", "for the rated and the peak limit"),
        Fact(
            "Volume index V",
            design["volume_cm3"],
            "cm³",
            f"π/4·b·(m·z1)² + π·B·((e·z4)² + Rp²) = π/4 × {figure(g.gear_width_mm)} × "
            f"{figure(g.module_mm * g.z1)}² + π × "
            f"{figure(g.disc_width_mm)} × ({figure(g.eccentricity_mm * g.z4)}² + {rp}²) mm³; not an envelope",
        ),
    ]
    draw = partial(plots.pin_force_and_stress, g, conditions_of(used, conditions["materials"]))
    scope = (
        "The parts are taken as free of errors, which would add about a quarter to the stress."
        if modified
        else "These figures are for an unmodified profile, times a stress factor of "
        f"{figure(used['modification_factor'])}. "
        "Modification loads fewer pins and adds 10 to 25 % to the stress."
    )
    return [
        Facts(facts),
        Plot("Along the loaded half of a disc, at the rated torque. Dots are pins at one instant.", draw, height=2.6),
        Note(scope),
    ]


def _load_sharing(disc: CycloidStage, g: Geometry) -> list[Fact]:
    """Returns how the pins of a modified disc share the load."""
    return [
        Fact("Pin stiffness kp", disc["pin_stiffness_n_per_mm"], "N/mm", "Fmax/(1.4·δ), δ = 3.84·10⁻⁵·Fmax^0.9/B^0.8"),
        Fact("Pins that carry load", disc["loaded_pins"], note=f"of {g.z5}; unmodified, half of them", digits=3),
        Fact("Largest pin force", disc["max_pin_force_n"], "N", "F = x·s − kp·g, with x from the torque balance"),
        Fact("Unmodified contact stress", disc["ideal_contact_stress_mpa"], "MPa"),
    ]


def _to_cut(design: Design) -> list[Block]:
    """Returns what a workshop needs of a disc: its profile, its openings and one lobe's points."""
    disc = drawings.disc_of(design)
    pins = design["cycloid"]
    cut = design["openings"]
    reach = f"its tip radius plus e is {figure(cut['sun_reach_mm'])} mm"
    profile = [
        Fact("Radial clearance Δ", pins["radial_clearance_mm"], "mm", "the gap at tip and root"),
        Fact("Backlash jb", pins["backlash_arcmin"], "arcmin"),
        Fact("Equidistant modification Δr", pins["equidistant_mm"], "mm", "positive takes material off"),
        Fact("Shift modification ΔRp", pins["shift_mm"], "mm", "positive adds material"),
        Fact("Tip radius", disc.tip_radius_mm, "mm", "Rp + e − r − Δ", 6),
        Fact("Root radius", disc.root_radius_mm, "mm", "Rp − e − r − Δ", 6),
    ]
    openings = [
        Fact(
            "Crank hole radius Rh",
            cut["hole_radius_mm"],
            "mm",
            f"the largest with walls of w = {figure(cut['wall_mm'])}",
        ),
        Fact("Bore radius", cut["bore_radius_mm"], "mm", "a0 − Rh − w"),
        Fact("The sun passes through", cut["sun_passes"], note=reach),
        Fact("Window radius Rw", cut["window_radius_mm"], "mm", "min(Rh, 2·a0·sin(π/2n) − Rh − w)"),
        Fact("Window half-angle ω", cut["window_half_angle_deg"], "°", "π/n − 2·asin((Rh + Rw + w)/(2·a0))"),
        Fact("Carrier post radius Rq", cut["post_radius_mm"], "mm", "Rw − e − 0.5"),
        Fact("Carrier post area Aq", cut["post_area_mm2"], "mm²", "π·Rq² + 4·ω·a0·Rq"),
        Fact("Thinnest wall between openings", cut["wall_between_openings_mm"], "mm"),
        Fact("Thinnest wall to the root", cut["wall_to_root_mm"], "mm"),
    ]
    blocks: list[Block] = [Facts(profile, "Profile")]
    blocks.append(Facts(openings, "Openings") if cut["hole_radius_mm"] > 0 else Note("It has no room for openings."))
    if pins["contact_stress_mpa"] is None:
        return blocks
    caption = (
        f"One lobe about the disc's centre, from root to root. It repeats every {figure(360 / disc.geometry.z4, 8)}°"
    )
    rows = drawings.point_rows(*disc.lobe(drawings.CHORD_TOLERANCE_MM))
    return [*blocks, Table(caption, POINT_COLUMNS, rows, print_rows=0)]


def _bearings(design: Design) -> list[Block]:
    """Returns the forces on a crank bearing, and its life."""
    g = Geometry(**design["geometry"])
    bearing = design["crank_bearing"]
    torque = figure(design["cycloid"]["disc_torque_nm"])
    rollers = f"estimated for {bearing['rollers']} rollers of {figure(bearing['roller_diameter_mm'], 3)} mm, by ISO 281"
    facts = [
        Fact(
            "Force that turns with the crank",
            bearing["rotating_force_n"],
            "N",
            f"1000·Tc/(e·z4)·√(1 + Ky²)/n = 1000 × {torque}/({figure(g.eccentricity_mm)} × {g.z4}) × "
            f"√(1 + {figure(bearing['ky'])}²)/{g.cranks}",
        ),
        Fact(
            "Fixed force",
            bearing["fixed_force_n"],
            "N",
            f"1000·Tc/(n·a0) = 1000 × {torque}/({g.cranks} × {figure(g.a0)})",
        ),
        Fact("Equivalent load P", bearing["equivalent_load_n"], "N", "10/3-power mean of their sum over a turn"),
        Fact("Largest force at peak", bearing["peak_force_n"], "N"),
        Fact("Crank hole radius", bearing["hole_radius_mm"], "mm", "the largest that fits"),
        Fact("Dynamic rating C", bearing["dynamic_rating_n"], "N", rollers if bearing["rating_estimated"] else "given"),
        Fact(
            "Life L10",
            bearing["life_h"],
            "h",
            "(C/P)^(10/3)·10⁶/(60·z5·n) = "
            f"({figure(bearing['dynamic_rating_n'])}/{figure(bearing['equivalent_load_n'])})^(10/3) "
            f"× 10⁶/(60 × {figure(bearing['speed_rpm'])})",
        ),
    ]
    return [Facts(facts)]
