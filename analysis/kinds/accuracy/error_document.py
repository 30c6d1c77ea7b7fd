"""An `error` result laid out for reading."""

import math
from functools import partial
from itertools import product

import numpy as np

from analysis.kinds.accuracy import error_plots, sections
from analysis.kinds.accuracy.records import (
    ErrorInput,
    ErrorResult,
    Loaded,
    RigidityData,
    by_name,
)
from analysis.kinds.accuracy.sections import small, tidy
from analysis.kinds.design.records import Named
from analysis.reports.document import (
    Block,
    Cell,
    Checks,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Plot,
    Section,
    Table,
    finding_blocks,
)
from rvselect.mechanics.accuracy.deviations import DIMENSIONS
from rvselect.mechanics.accuracy.four_bar import DEAD_ZONE_DEG
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.notation import figure
from rvselect.wording.accuracy.labels import DIMENSION_LABELS, TERM_LABELS

MOST_ROWS = 3000
SURFACES = ("lost_motion_arcmin", "transmission_error_arcmin", "mean_lag_arcmin")
UPPER_BOUND = ". An upper bound: for a unit like the RV-40E, the model gives three to four times the catalog's value"
FOUR_BAR_SOURCE = "Four-bar model: the loop equation of cranks, disc and carrier, solved exactly and for small angles."
MOST_ORDERS = 10
REMEDIES = {
    "pins": "wider discs, or less modification so that more pins carry",
    "crank_bearings": "longer rollers, preload, or a third crank",
    "input_shaft": "a larger sun",
    "gear_mesh": "wider gears",
    "crank_torsion": "thicker or shorter cranks",
    "crank_bending": "thicker cranks, or a shorter span",
    "support_bearings": "stiffer or preloaded supports",
    "carrier": "larger or shorter posts",
}
CURVES = {
    "rigid_arcmin": "Rigid",
    "band_lower_arcmin": "Band from",
    "band_upper_arcmin": "Band to",
    "elastic_arcmin": "Elastic",
}
ANGLES = {"beta1": "Crank 1's phase Δβ1", "beta2": "Mean hole angle Δβ2", "beta4": "Mean bore angle Δβ4"}


def document(resolved: ErrorInput, result: ErrorResult) -> Document:
    """Lays one unit's accuracy out for reading."""
    body = [
        _verdict(resolved, result),
        _orders(resolved, result),
        *([_rigidity(result["rigidity"])] if "rigidity" in result else []),
        _under_load(resolved, result),
        _sensitivities(result["sensitivities"]),
        _sweeps(resolved, result),
        _four_bar(result),
        sections.inputs_section(resolved, result, _deviations(resolved["deviations"])),
        _curves(result),
    ]
    sources = list(sections.sources(result))
    if result["four_bar"]:
        sources.append(FOUR_BAR_SOURCE)
    return Document("Transmission error and lost motion", _headline(result["loaded"]), body, sources)


def _headline(loaded: Loaded) -> Note:
    """Returns whether the unit is within its limits, with the figures that decide."""

    def stated(status: str) -> str:
        return "; ".join(
            f"{check['title'].lower()} {figure(check['value'], 3)} {check['unit']} (limit {figure(check['limit'], 3)})"
            for check in loaded["checks"]
            if check["status"] == status
        )

    if loaded["verdict"] == "pass":
        return Note(f"The unit is within its limits in the model: {stated('pass')}.", "pass")
    if loaded["verdict"] == "fail":
        return Note(f"The unit {'would jam' if loaded['jammed'] else 'misses a limit'}: {stated('fail')}.", "fail")
    return Note("There is no verdict: the model did not converge at some crank angles.", "incomplete")


def _verdict(resolved: ErrorInput, result: ErrorResult) -> Section:
    """Returns the checks, the main figures and the findings."""
    loaded = result["loaded"]
    half_torque = figure(resolved["output_torque_nm"] / 2)
    full = loaded["torque_twist"]["twist_arcmin"][-1]
    half = loaded["half_load_lag_arcmin"]
    slope = f"{half_torque}/({figure(full)} − {figure(half)})"
    own = loaded["torsional_rigidity_nm_per_arcmin"]
    whole: list[Fact] = []
    if rigidity := result.get("rigidity"):
        note = "of the whole unit; 1.4 to 1.8 times the catalog's on the three units compared"
        whole = [Fact("Torsional rigidity", rigidity["total_nm_per_arcmin"], "N·m/arcmin", note, digits=3)]
    facts = [
        *whole,
        Fact(
            "Rigidity of pins and crank bearings" if whole else "Torsional rigidity",
            own,
            "N·m/arcmin",
            f"(T/2)/(α(T) − α(T/2)) = {slope}" + ("" if whole else UPPER_BOUND),
            digits=3,
        ),
        Fact(
            "Mean lag at rated torque",
            loaded["mean_lag_arcmin"],
            "arcmin",
            "the housing's rotation α, on pins and crank bearings",
        ),
        Fact("Highest pin force", loaded["max_pin_force_n"], "N", "at rated torque"),
        Fact("Highest bearing force", loaded["max_bearing_force_n"], "N", "at rated torque"),
    ]
    return Section("Verdict", [Checks(loaded["checks"]), Facts(facts), *finding_blocks(result["findings"])])


def _under_load(resolved: ErrorInput, result: ErrorResult) -> Section:
    """Returns lost motion and forces over a turn, and the twist against the torque."""
    loaded = result["loaded"]
    pins = loaded["pins"]
    twist = loaded["torque_twist"]
    caption = (
        "Twist against torque, as a mean over a turn; the step at zero is the play. Pin forces at rated torque, at the "
        f"crank angle where they peak ({figure(pins['crank_angle_deg'])}°): {pins['loaded_pins']} of the "
        f"{2 * resolved['geometry']['z5']} contacts carry load."
    )
    band = " The band covers the crank turns of an output turn." if loaded["crank_angle_deg"][-1] >= 360 else ""
    terms = list(result["rigidity"]["terms_arcmin_per_nm"].values()) if "rigidity" in result else []
    torque = twist["torque_nm"]
    angle = twist["twist_arcmin"]
    by_torque = [[torque[row], angle[row], angle[-1 - row]] for row in range(len(torque) // 2, len(torque))]
    columns = [Column("Torque", "N·m"), Column("Twist, forward", "arcmin"), Column("Twist, in reverse", "arcmin")]
    return Section(
        "Under load",
        [
            Plot(
                f"Over a crank turn, with the limits dashed.{band}",
                partial(error_plots.turn, loaded, resolved["limits"], sections.twist_of(result)),
                height=2,
            ),
            Plot(caption, partial(error_plots.twist_and_pins, loaded, 0 if None in terms else sum(terms)), height=2.4),
            Table("Twist of pins and crank bearings", columns, by_torque),
        ],
    )


def _sensitivities(ranked: list[Named]) -> Section:
    """Returns what 1 µm of each dimension changes."""
    shown = {"lost_motion_arcmin": 4, "transmission_error_arcmin": 4, "preload_n": 0}
    columns = [Column("Dimension"), Column("Step", digits=3), Column("Unit")]
    for name in shown:
        label, unit = sections.METRICS[name]
        columns += [Column(f"{label.replace('Bearing p', 'P')}, {way}", unit, 3) for way in ("up", "down")]
    rows = [
        [
            one["label"],
            small(one["step"], one["unit"]),
            sections.small_unit(one["unit"]),
            *(tidy(one[way][name], decimals) for name, decimals in shown.items() for way in ("up", "down")),
        ]
        for one in ranked
    ]
    text = (
        "Each dimension is moved 1 µm up and 1 µm down; an angle, by as much as moves its part 1 µm. They are ranked "
        "by the largest change in lost motion or transmission error, as a share of its limit. A step to a unit that "
        "cannot exist, such as one with less than no runout, is left out."
    )
    plot = Plot("What 1 µm changes.", partial(error_plots.sensitivities, ranked), height=0.9 + 0.19 * len(ranked))
    return Section("Which dimensions matter", [Note(text), plot, Table("Change for one step", columns, rows)])


def _sweeps(resolved: ErrorInput, result: ErrorResult) -> Section:
    """Returns where the unit passes as one dimension or two are swept."""
    sweeps = result["sweeps"]
    limits = resolved["limits"]
    twist = sections.twist_of(result)
    summary = [
        [
            one["label"],
            _stretches(one, [verdict == "pass" for verdict in one["verdict"]]),
            _stretches(one, one["jammed"]),
        ]
        for one in sweeps
    ]
    return Section(
        "Sweeps and surfaces",
        [
            Note(
                f"One dimension, or two, is set to each deviation while the others stay as given. A sweep has a point "
                f"every {figure(small(sweeps[0]['deviation_mm'][1] - sweeps[0]['deviation_mm'][0]))} µm."
            ),
            Table("Where the unit passes", [Column("Dimension"), Column("Passes (µm)"), Column("Jams (µm)")], summary),
            Plot("One dimension at a time.", partial(error_plots.sweeps, sweeps, limits, twist), height=3.9),
            Plot(
                "Pairs of dimensions, in µm. Crosses mark units that would jam, and dots those that pass. The others "
                "miss a limit.",
                partial(
                    error_plots.surfaces,
                    result["surfaces"],
                    {name: sections.METRICS[name][0] for name in SURFACES},
                    twist,
                ),
                height=5.6,
            ),
            *sections.twist_note(result),
        ],
    )


def _stretches(sweep: Named, marked: list[bool]) -> str:
    """Returns in words the stretches of a sweep whose points are marked."""
    points = [figure(small(deviation)).replace("-", "−") for deviation in sweep["deviation_mm"]]
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    runs = [points[first] if stop == first + 1 else f"{points[first]} to {points[stop - 1]}" for first, stop in edges]
    return " and ".join(runs) or "nowhere"


def _curves(result: ErrorResult) -> Section:
    """Returns the plots' points as tables, for the page and the workbook. Print takes only the first rows."""
    loaded = result["loaded"]
    sweeps = result["sweeps"]
    curves = {
        "crank_angle_deg": Column("Crank angle", "°"),
        "lag_arcmin": Column("Lag", "arcmin", 5),
        "lost_motion_by_angle_arcmin": Column("Lost motion", "arcmin"),
        "bearing_force_n": Column("Bearing force", "N"),
        "preload_by_angle_n": Column("Preload", "N"),
    }
    stride = math.ceil(len(loaded["lag_arcmin"]) / MOST_ROWS)
    by_angle = [
        [angle, lag, sections.judged(result, "lost_motion_arcmin", lost), *forces]
        for angle, lag, lost, *forces in zip(*(by_name(loaded)[name][::stride] for name in curves), strict=True)
    ]
    caption = "By crank angle" + (f", one position in {stride}" if stride > 1 else "")
    columns = [Column("Dimension"), Column("Deviation", "µm"), *(Column(*named) for named in sections.METRICS.values())]
    rows = [
        [
            one["label"],
            small(deviation),
            *(sections.judged(result, name, one[name][index]) for name in sections.METRICS),
            one["jammed"][index],
            one["verdict"][index],
        ]
        for one in sweeps
        for index, deviation in enumerate(one["deviation_mm"])
    ]
    tables = [
        Table(caption, list(curves.values()), by_angle, print_rows=4),
        Table("Sweep points", [*columns, Column("Jammed"), Column("Verdict", status=True)], rows, print_rows=4),
    ]
    return Section("The curves in numbers", tables)


def _deviations(deviations: Named) -> list[Block]:
    """Returns the deviations that were given."""
    facts = []
    by_pin = {}
    for name, dimension in DIMENSIONS.items():
        if name not in deviations or (dimension.unit == "arcmin" and not any(deviations[name])):
            continue
        if dimension.per == ("pin",):
            by_pin[Column(DIMENSION_LABELS[name], "µm")] = [small(value) for value in deviations[name]]
            continue
        for index, value in np.ndenumerate(deviations[name]):
            label = ", ".join(
                [DIMENSION_LABELS[name], *(f"{part} {at + 1}" for part, at in zip(dimension.per, index, strict=True))]
            )
            facts.append(Fact(label, small(float(value), dimension.unit), sections.small_unit(dimension.unit)))
    rows = [[pin, *values] for pin, values in enumerate(zip(*by_pin.values(), strict=True), 1)]
    return [
        Facts(facts, "Deviations"),
        *([Table("Deviations by pin", [Column("Pin"), *by_pin], rows, print_rows=4)] if rows else []),
    ]


# Where to look: the error's orders, and the rigidity term by term


def _orders(resolved: ErrorInput, result: ErrorResult) -> Section:
    """Returns the transmission error over an output turn, and its orders with their causes."""
    geometry = Geometry(**resolved["geometry"])
    orders = result.get("orders")
    caption = "The lag at rated torque less its mean, over an output turn" + (", and its orders." if orders else ".")
    draw = partial(error_plots.lag, result["loaded"], geometry.z5, orders)
    blocks: list[Block] = [Plot(caption, draw, height=3.8 if orders else 2)]
    if orders:
        rows: list[list[Cell]] = [
            [
                one["order"],
                _order_name(one["order"], geometry),
                one["amplitude_arcsec"],
                "; ".join(f"{cause['label']} {figure(cause['amplitude_arcsec'], 2)}″" for cause in one["causes"]),
            ]
            for one in orders
            if one["causes"]
        ]
        columns = [
            Column("Order"),
            Column("That is"),
            Column("Amplitude", "arcsec", 3),
            Column("Causes, each taken alone"),
        ]
        if rows:
            blocks.append(Table("The largest orders", columns, rows, print_rows=MOST_ORDERS))
        blocks += [
            Note("Causes add as waves, so they may also cancel. What both discs share nearly does."),
            _guide(geometry),
        ]
    return Section("Transmission error", blocks)


def _order_name(order: int, geometry: Geometry) -> str:
    """Returns an order in terms of the tooth counts, or nothing if it has no simple form."""
    for symbol, base in (("z5", geometry.z5), ("z4", geometry.z4)):
        if order % base == 0:
            return symbol if order == base else f"{order // base}·{symbol}"
    for waves, sign in product(range(1, 7), (1, -1)):
        if order == waves * geometry.z4 + sign * geometry.z5:
            return f"{waves}·z4\N{NO-BREAK SPACE}{'+' if sign > 0 else '−'}\N{NO-BREAK SPACE}z5"
    return "u·z5" if abs(order - geometry.u * geometry.z5) < 1 else ""


def _guide(geometry: Geometry) -> Table:
    """Returns a table of where to look for each order of a measured spectrum."""
    z4 = geometry.z4
    z5 = geometry.z5
    rows = [
        [f"{z5}", "z5", "Runout or lobe pitch of one disc; a hole or throw that is off; runout of a planet"],
        [f"{2 * z5}", "2·z5", "Clearance in the crank bearings; hole or bore spacing; eccentricity of the cranks"],
        [f"{2 * z4}, {4 * z4}", "k·z4, k even", "The housing: k waves of grooves round the ring, or single pins"],
        [f"{z4}, {3 * z4}", "k·z4, k odd", "The same. These cancel, unless the two discs share the load unevenly"],
        [f"{2 * z4 - z5}, {2 * z4 + z5}", "k·z4 ± z5", "The housing's errors together with those of a disc or crank"],
        [
            figure(geometry.u * z5, 6),
            "u·z5",
            "Runout of the sun. It cancels among the cranks if they share the load evenly",
        ],
        [figure(z4 * z5, 6), "z4·z5", "Pins coming into and out of contact, more so with a large modification"],
    ]
    return Table(
        "Where to look, given a measured spectrum", [Column("Order"), Column("That is"), Column("Look at")], rows
    )


def _rigidity(rigidity: RigidityData) -> Section:
    """Returns each part's share of the twist, and how to stiffen it."""
    terms = {**rigidity["loaded_terms_arcmin_per_nm"], **rigidity["terms_arcmin_per_nm"]}
    ranked = sorted(terms, key=lambda name: -(terms[name] or 0))
    total = rigidity["total_nm_per_arcmin"]
    shares = {name: total and 100 * terms[name] * total for name in ranked}
    rows = [[TERM_LABELS[name], terms[name] and 1000 * terms[name], shares[name], REMEDIES[name]] for name in ranked]
    columns = [Column("Part"), Column("Twist", "0.001′/(N·m)", 3), Column("Share", "%", 2), Column("Stiffer with")]
    table = Table("Twist between half and full rated torque", columns, rows)
    if total is None:
        return Section("Rigidity", [table])
    first = ranked[0]
    doubled = 1 / (1 / total - terms[ranked[0]] / 2)
    text = (
        f"The whole unit has {figure(total, 3)} N·m/arcmin. The softest part is the {TERM_LABELS[first].lower()}: at "
        f"twice that stiffness, the unit would have about {figure(doubled, 3)}."
    )
    bars = [(TERM_LABELS[name], terms[name], 100 * terms[name] * total) for name in ranked]
    return Section(
        "Rigidity",
        [Note(text), Plot("Which part to stiffen.", partial(error_plots.compliance, bars), height=2.1), table],
    )


# The four-bar model


def _four_bar(result: ErrorResult) -> Section:
    """Returns the figures of the four-bar model."""
    if not (linkage := result["four_bar"]):
        return Section("Four-bar model", [Note(result["four_bar_note"], "info")])
    a, b, c = (figure(linkage["coefficients_at_90_deg"][name], 6) for name in "abc")
    links = ", ".join(f"{name} = {figure(linkage['links_mm'][name], 8)}" for name in ("l1", "l2", "l3", "l4"))
    opening = ", ".join(f"{figure(first)}° to {figure(last)}°" for first, last in linkage["open_deg"])
    facts = [
        Fact(
            "Rigid error at 90°",
            tidy(linkage["rigid_arcmin"][90], 9),
            "arcmin",
            f"the root near zero of {a}·β2² + {b}·β2 + ({c}) = 0",
        ),
        Fact("Rigid error, peak", tidy(linkage["rigid"]["peak_arcmin"], 9), "arcmin"),
        Fact(
            "Elastic error, peak",
            linkage["elastic"]["peak_arcmin"],
            "arcmin",
            "each crank becomes √(l² + d² − 2·l·d·cos θ)",
        ),
        Fact("Clearance band, widest", linkage["band_width"]["peak_arcmin"], "arcmin", "each crank ± its clearance"),
        Fact(
            "Quadratic less exact, peak", tidy(linkage["quadratic_difference_arcmin"], 6), "arcmin", "to six decimals"
        ),
        Fact("Does not close", opening or "nowhere"),
    ]
    if "follower_arcmin" in linkage:
        facts += [
            Fact(ANGLES[name], off, "arcmin") for name, off in sorted(linkage["angular_errors_arcmin"].items()) if off
        ]
        facts.append(Fact("Crank 2 ahead of crank 1 at 90°, Δβ3", tidy(linkage["follower_arcmin"][90], 6), "arcmin"))
    left_out = "errors of single parts" if "follower_arcmin" in linkage else "phase and angle errors"
    text = (
        f"Cranks, disc and carrier form a linkage with {links} mm. It takes no account of the second disc, of "
        f"{left_out}, or of the second crank being driven, so it shows trends and gives no verdict. The figures "
        f"leave out angles within {DEAD_ZONE_DEG}° of its dead centres at 0° and 180°, which a real unit does not have."
    )
    blocks: list[Block] = [Note(text), Facts(facts)]
    if not all(linkage[name]["closes"] for name in ("rigid", "elastic", "band_width")):
        blocks.append(
            Note("The linkage also fails to close at some other angles, which the peaks leave out.", "warning")
        )
    slopes = [
        [
            one["label"],
            f"arcmin/{one['unit']}",
            tidy(one["at_90_deg"], 7),
            tidy(one["peak"], 7),
            tidy(one["peak_per_um"], 7),
        ]
        for one in linkage["sensitivities"]
    ]
    columns = [Column("Of β2 to"), Column("Unit"), Column("At 90°", digits=3), Column("Peak", digits=3)]
    caption = "The disc's rotation β2. It runs off the scale near the shaded dead centres, or does not close."
    blocks += [
        Plot(caption, partial(error_plots.four_bar, linkage), height=2.8),
        Table("Four-bar sensitivities, ranked", [*columns, Column("Peak per µm moved", "arcmin", 3)], slopes),
    ]
    if "surfaces" in linkage:
        blocks += _link_surfaces(linkage["surfaces"])
    return Section("Four-bar model", blocks)


def _link_surfaces(pairs: list[Named]) -> list[Block]:
    """Returns the four-bar's error for pairs of link lengths."""
    ends = pairs[0]["deviation_mm"]
    corners = [
        [
            DIMENSION_LABELS[pair["x"]],
            small(ends[x]),
            DIMENSION_LABELS[pair["y"]],
            small(ends[y]),
            *(tidy(pair[name][y][x], 5) for name in CURVES),
        ]
        for pair in pairs
        for x in (0, -1)
        for y in (0, -1)
    ]
    columns = [Column("Across"), Column("By", "µm"), Column("Up"), Column("By", "µm")]
    rows = {name: f"{CURVES[name]} β2" for name in ("rigid_arcmin", "elastic_arcmin")}
    text = (
        "At 90°, the rigid β2 is about −(Δl2 − Δl4)²/(2·e·l2). So a spacing error moves the whole clearance band: it "
        "brings one edge nearer to zero, and takes the other further away."
    )
    return [
        Plot("β2 at 90° for pairs of link lengths, in µm.", partial(error_plots.surfaces, pairs, rows, 0), height=3.6),
        Table("Corners of the surfaces", [*columns, *(Column(label, "arcmin") for label in CURVES.values())], corners),
        Note(text),
    ]
