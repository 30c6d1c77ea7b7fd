"""A `pairing` result laid out for reading."""

from functools import partial
from typing import TYPE_CHECKING

from analysis.kinds.accuracy import sections
from analysis.kinds.accuracy.parts_sheet import MOST_PARTS
from analysis.kinds.accuracy.records import (
    PairingInput,
    PairingResult,
)
from analysis.kinds.accuracy.sections import numbers, small
from analysis.kinds.design.records import Named
from analysis.reports.document import (
    BLUE,
    GREEN,
    Block,
    Cell,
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
from rvselect.mechanics.notation import figure as number
from rvselect.wording.accuracy.findings import sheet_read

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SOURCE = "Pairing: a linear assignment over every disc in every carrier. The measurements are as given."
MEASURES = {
    "hole_spacing_mm": "Hole spacing",
    "hole_diameter_mm": "Hole diameter",
    "equidistant_mm": "Flank undersize",
    "bore_spacing_mm": "Bore spacing",
}


def document(resolved: PairingInput, result: PairingResult) -> Document:
    """Lays a pairing out for reading."""
    headline = (
        f"In the model, {result['passed']} of {result['units']} units pass when paired as listed here. Pairing at "
        f"random would pass {number(result['random']['mean_passed'], 3)} on average."
    )
    parts = [
        _parts("Disc", resolved["discs"], result["disc_partners"]),
        _parts("Carrier", resolved["carriers"], result["carrier_partners"]),
    ]
    body = [
        _assembly(resolved, result),
        _comparison(result),
        sections.inputs_section(resolved, result, parts, [Fact("Random seed", str(resolved["seed"]))]),
    ]
    if result["passed"] == result["units"]:
        note = Note(headline, "pass")
    else:
        note = Note(headline, "warning" if result["passed"] else "fail")
    return Document("Selective assembly", note, body, [*sections.sources(result), SOURCE])


def _comparison(result: PairingResult) -> Section:
    """Returns the best pairing beside random ones."""
    random = result["random"]
    units = result["units"]
    discs = len(result["disc_partners"])
    carriers = len(result["carrier_partners"])
    mean = f"{units} units × {sum(result['disc_partners'])} passing pairs/({discs} discs × {carriers} carriers)"
    facts = [
        Fact("Units that can be built", units),
        Fact("Pass with the best pairing", result["passed"], note="no other pairing passes more"),
        Fact("Pass at random, on average", random["mean_passed"], note=mean, digits=3),
        Fact("Pass at random, with bad luck", random["p5"], note=f"the 5th percentile of {random['trials']} shuffles"),
        Fact("Pass at random, with good luck", random["p95"], note="the 95th percentile"),
        Fact(
            "Pass in the order given", result["passed_in_listed_order"], note="first disc in first carrier, and so on"
        ),
    ]
    return Section(
        "Against random pairing",
        [
            Facts(facts),
            Plot("Units that pass: the best pairing beside random ones.", partial(_against_random, result), height=2.5),
        ],
    )


def _assembly(resolved: PairingInput, result: PairingResult) -> Section:
    """Returns the list of pairs to assemble, and the parts that are left over."""
    figures = {name: named for name, named in sections.METRICS.items() if name in result["pairs"][0]}
    if any(pair["pin_interference_mm"] for pair in result["pairs"]):
        figures["pin_interference_mm"] = ("Pin interference", "mm")
    columns = [
        Column("Disc"),
        Column("Carrier"),
        *(Column(label, unit, 3) for label, unit in figures.values()),
        Column("Utilisation", digits=3),
        Column("Jammed"),
        Column("Verdict", status=True),
    ]
    keys = ["disc", "carrier", *figures, "utilisation", "jammed", "verdict"]
    rows = [[sections.judged(result, key, pair[key]) for key in keys] for pair in result["pairs"]]
    text = (
        "Among the pairings that pass the most units, this one leaves the most margin overall. Utilisation is a unit's "
        "worst ratio of value to limit. A disc stands for the two discs of one unit, and a carrier includes its cranks."
    )
    blocks: list[Block] = [Table("Pairs", columns, rows, print_rows=MOST_PARTS), Note(text)]
    groups = (
        ("discs", resolved["discs"], result["disc_partners"], result["spare_discs"]),
        ("carriers", resolved["carriers"], result["carrier_partners"], result["spare_carriers"]),
    )
    for group, parts, partners, spare in groups:
        if spare:
            blocks.append(Note(f"Spare {group}: {', '.join(spare)}.", "info"))
        misfits = [part["id"] for part, count in zip(parts, partners, strict=True) if not count]
        if misfits and result["passed"]:
            blocks.append(Note(f"{group.title()} that fail with every partner: {', '.join(misfits)}.", "warning"))
    if resolved["sheet"] and all(finding["code"] != "sheet_read" for finding in result["findings"]):
        blocks.append(Note(sheet_read(resolved["sheet"]), "info"))
    return Section("Assembly list", [*blocks, *sections.twist_note(result), *finding_blocks(result["findings"])])


def _parts(title: str, parts: list[Named], partner_counts: list[int]) -> Table:
    """Returns the discs or the carriers, with their measurements."""
    measures = [name for name in MEASURES if name in parts[0]]
    cranks = range(1, len(parts[0].get("crank_eccentricity_mm", ())) + 1)
    labels = [*(MEASURES[name] for name in measures), *(f"Crank {crank}" for crank in cranks)]
    rows: list[list[Cell]] = [
        [one["id"], *map(small, [*(one[name] for name in measures), *one.get("crank_eccentricity_mm", ())]), partners]
        for one, partners in zip(parts, partner_counts, strict=True)
    ]
    columns = [Column(title), *(Column(label, "µm") for label in labels), Column("Partners it passes with")]
    return Table(f"{title}s, measured less nominal", columns, rows, print_rows=MOST_PARTS)


def _against_random(result: PairingResult, figure: "Figure") -> None:
    """Draws how many units pass in random pairings, and in the best."""
    random = result["random"]
    axes = figure.subplots()
    axes.bar(random["passed"], 100 * numbers(random["frequency"]) / random["trials"], color=BLUE, label="At random")
    axes.axvline(
        result["passed"], color=GREEN, linewidth=2.5, linestyle="--", label=f"Best pairing: {result['passed']}"
    )
    margin = 0.6 + 0.02 * result["units"]
    axes.set(xlim=(-margin, result["units"] + margin), xlabel="Units that pass", ylabel="Random pairings (%)")
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside upper center", ncols=2)
