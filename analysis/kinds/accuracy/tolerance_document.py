"""A `tolerance` result laid out for reading."""

from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from analysis.kinds.accuracy import sections
from analysis.kinds.accuracy.records import (
    ContributionData,
    EstimateData,
    RecommendationData,
    ToleranceInput,
    ToleranceResult,
    YieldData,
    by_name,
)
from analysis.kinds.accuracy.sections import METRICS, numbers, percent, small, small_unit
from analysis.kinds.design.records import Named
from analysis.reports.document import (
    BLUE,
    GREEN,
    ORANGE,
    RED,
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
from rvselect.mechanics.accuracy.deviations import DIMENSIONS
from rvselect.mechanics.notation import figure as number
from rvselect.wording.accuracy.labels import DIMENSION_LABELS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SOURCE = (
    "Statistics: Wilson's score interval for a yield, Agresti and Min's interval for a paired gain, and Jansen's "
    "estimator for total effects. The intervals cover sampling error only, not the model's."
)
COUNTS = {
    "samples": "Units simulated",
    "passed": "Units that pass",
    "over_lost_motion": "Too much lost motion",
    "over_transmission_error": "Too much transmission error",
    "jammed": "Jammed",
    "unconverged": "Not converged",
}
JAMMED = "over the cap on bearing preload, or on pin interference"


def document(resolved: ToleranceInput, result: ToleranceResult) -> Document:
    """Lays a tolerance study out for reading."""
    result = _with_twist(result)
    settings = [Fact("Units to simulate", resolved["samples"]), Fact("Random seed", str(resolved["seed"]))]
    body = [
        _yield(resolved, result),
        _contributions(result),
        *([_recommendation(resolved, result["recommendation"])] if result["recommendation"] else []),
        sections.inputs_section(resolved, result, [_bands(resolved)], settings),
    ]
    sources = [*sections.sources(result), SOURCE]
    dangers = finding_blocks([finding for finding in result["findings"] if finding["level"] == "danger"])
    return Document("Tolerances and yield", _headline(result), body, sources, dangers)


def _with_twist(stored: ToleranceResult) -> ToleranceResult:
    """Returns a copy of a result with its lost motions as they are judged."""
    result = deepcopy(stored)
    outcomes = [result["outcome"]]
    advice = result["recommendation"]
    if advice and advice["gain"]:
        outcomes += [advice["before"], advice["after"]]
    for outcome in outcomes:
        if spread := outcome["distributions"]["lost_motion_arcmin"]:
            for name in ("mean", "least", "p5", "median", "p95", "most", "bin_edges"):
                spread[name] = np.add(spread[name], sections.twist_of(result)).tolist()
    return result


def _share(share: float) -> str:
    """Returns a share in percent. Rounding never turns “nearly all” into “all”."""
    return number(percent(share, 4 if 0.999 < share < 1 else 1), 6).replace("-", "−")


def _interval(estimate: EstimateData) -> str:
    return f"{_share(estimate['lower'])} to {_share(estimate['upper'])}"


def _headline(result: ToleranceResult) -> Note:
    """Returns the yield, and what better centres would make of it."""
    rate = result["outcome"]["pass_rate"]
    advice = result["recommendation"]
    text = f"In the model, {_share(rate['value'])} % of units pass (95 % confidence: {_interval(rate)} %)."
    error = result["outcome"]["distributions"]["transmission_error_arcmin"]
    if error and result.get("ranked_by") == "transmission_error_arcmin":
        low, middle, high = (number(60 * error[name], 2) for name in ("p5", "median", "p95"))
        text += f" Nine in ten have a transmission error of {low} to {high} arcsec, and the median is {middle}."
    if advice and advice["confirmed"]:
        better = advice["after"]["pass_rate"]
        text += f" With the bands moved to the recommended centres, {_share(better['value'])} % of fresh samples do."
    return Note(text, "warning" if result["unconverged_solves"] else "info")


def _yield(resolved: ToleranceInput, result: ToleranceResult) -> Section:
    """Returns how many units pass, and the distributions of their figures."""
    outcome = result["outcome"]
    rate = outcome["pass_rate"]
    formula = f"{outcome['passed']}/{outcome['samples']}"
    facts = [
        Fact("Yield", float(_share(rate["value"])), "%", f"{formula}; 95 % confidence: {_interval(rate)} %", digits=6),
        *(
            Fact(label, by_name(outcome)[name], note=JAMMED if name == "jammed" else "")
            for name, label in COUNTS.items()
        ),
    ]
    statistics = {
        "mean": "Mean",
        "standard_deviation": "Standard deviation",
        "least": "Least",
        "p5": "5 %",
        "median": "Median",
        "p95": "95 %",
        "most": "Most",
    }
    rows = [
        [
            f"{label} ({unit})",
            *(sections.tidy((outcome["distributions"][name] or {}).get(key), 5) for key in statistics),
        ]
        for name, (label, unit) in METRICS.items()
    ]
    return Section(
        "Yield",
        [
            Facts(facts),
            *finding_blocks(result["findings"]),
            Plot(
                "The simulated units. One unit may miss several limits.",
                partial(_histograms, {"As given": outcome}, resolved["limits"]),
                height=4,
            ),
            Table("Distributions", [Column("Figure"), *(Column(text, digits=3) for text in statistics.values())], rows),
            *sections.twist_note(result),
        ],
    )


def _contributions(result: ToleranceResult) -> Section:
    """Returns each band's share of the variance, and the yield that it costs."""
    ranked = result["contributions"]
    columns = [
        Column("Tolerance"),
        *(Column(label, "%", 3) for label, _ in METRICS.values()),
        Column("Yield gained if exact", "points", 3),
        *(Column(f"95 % confidence, {end}", "points", 3) for end in ("from", "to")),
    ]
    rows: list[list[Cell]] = [
        [
            one["label"],
            *(percent(one["variance_share"][name], 1) for name in METRICS),
            *(percent(by_name(one["gain_if_exact"])[name], 1) for name in ("value", "lower", "upper")),
        ]
        for one in ranked
    ]
    text = (
        "Each band's share of a figure's variance, with its interactions, from drawing that band afresh in "
        f"{number(result['contribution_samples'])} of the units. The gain is what the yield would rise by if every "
        "part were at that band's centre, or had the least runout; it is negative where units pass only thanks to the "
        f"scatter. The bands are ranked by {METRICS[result.get('ranked_by', 'lost_motion_arcmin')][0].lower()}."
    )
    plot = Plot("Shares of the variance.", partial(_shares, ranked), height=1 + 0.3 * len(ranked))
    return Section("Which tolerances matter", [Note(text), plot, Table("Contributions", columns, rows)])


def _recommendation(resolved: ToleranceInput, advice: RecommendationData) -> Section:
    """Returns where to centre the bands, and what that gains on fresh samples."""
    title = "Where to centre the bands"
    if not (gain := advice["gain"]):
        return Section(title, [Note("The search found no better centres. Keep the bands where they are.", "info")])
    change = f"{_share(gain['value'])} points (95 % confidence: {_interval(gain)})"
    if advice["confirmed"]:
        blocks: list[Block] = [Note(f"On fresh samples, moving the bands raises the yield by {change}.", "pass")]
    else:
        text = f"On fresh samples, these centres change the yield by {change}. That confirms no gain in yield."
        blocks = [Note(text, "warning")]
    moves: list[list[Cell]] = [
        [
            move["label"],
            small_unit(move["unit"]),
            *(small(value, move["unit"]) for value in (move["shift"], move["centre"], move["lower"], move["upper"])),
            move["at_limit"],
        ]
        for move in advice["bands"]
    ]
    headings = ("Tolerance", "Unit", "Move by", "New centre", "New lower", "New upper", "Moved as far as allowed")
    outcomes = {"As given": advice["before"], "Moved": advice["after"]}
    compared = [
        [title, percent(one["pass_rate"]["value"]), *(by_name(one)[name] for name in COUNTS)]
        for title, one in outcomes.items()
    ]
    caution = (
        f"The widths stay as given, and a unit with more than {number(resolved['limits']['preload_n'], 3)} N of "
        "preload counts as failed. The search takes out play wherever it may. It does not know what the oil film, heat "
        "and errors with no band need: keep that in reserve by limiting how far a band may move."
    )
    blocks += [
        Table("Bands, as deviations from nominal", [Column(text) for text in headings], moves),
        Note(caution),
        Table("On fresh samples", [Column("Bands"), Column("Yield", "%", 6), *map(Column, COUNTS.values())], compared),
        Plot(
            "Fresh samples, before and after the move.", partial(_histograms, outcomes, resolved["limits"]), height=4.2
        ),
    ]
    return Section(title, blocks)


def _bands(resolved: ToleranceInput) -> Table:
    """Returns the bands as they were given."""
    rows: list[list[Cell]] = []
    for name in (name for name in DIMENSIONS if name in resolved["tolerances"]):
        band = resolved["tolerances"][name]
        label = DIMENSION_LABELS[name]
        unit = DIMENSIONS[name].unit
        may_move = band["max_shift"] if resolved["recommend"] else 0.0
        sizes = (by_name(resolved).get(name, 0), band["lower"], band["upper"], may_move)
        shape = "normal, cut at ±3σ" if band["distribution"] == "normal" else "uniform"
        rows.append([label, small_unit(unit), *(small(value, unit) for value in sizes), shape])
    headings = ("Tolerance", "Unit", "Nominal", "Lower", "Upper", "May move by", "Distribution")
    return Table("Tolerance bands as given", [Column(text) for text in headings], rows)


def _histograms(outcomes: dict[str, YieldData], limits: Named, figure: "Figure") -> None:
    """Draws the distribution of each figure, for one outcome or two."""
    legend = {}
    for axes, (name, (label, unit)) in zip(figure.subplots(2, 2).flat, METRICS.items(), strict=True):
        spreads = {title: one["distributions"][name] for title, one in outcomes.items() if one["distributions"][name]}
        for (title, spread), colour in zip(spreads.items(), (BLUE, ORANGE), strict=False):
            share = 100 * numbers(spread["counts"]) / outcomes[title]["samples"]
            style = {"fill": True, "alpha": 0.6} if colour == BLUE else {"linewidth": 1.4}
            legend[title] = axes.stairs(share, spread["bin_edges"], color=colour, **style)
        axes.set(xlabel=f"{label} ({unit})", ylabel="Units (%)")
        # A limit far beyond the units would squeeze them into one bar.
        if name in limits and limits[name] < 3 * axes.get_xlim()[1]:
            legend["Limit"] = axes.axvline(limits[name], color=RED, linestyle="--", linewidth=1)
        elif name in limits:
            axes.set_title(f"Limit: {number(limits[name], 3)} {unit}, off the scale", loc="right", fontsize=7.5)
        axes.locator_params(axis="x", nbins=5)
    if legend:
        figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncols=3)


def _shares(ranked: list[ContributionData], figure: "Figure") -> None:
    """Draws each band's share of the variance of each figure."""
    rows = np.arange(len(ranked))
    panels = figure.subplots(1, 3, sharey=True)
    for axes, colour, (name, (label, _)) in zip(panels, (BLUE, GREEN, ORANGE), METRICS.items(), strict=False):
        axes.barh(rows, 100 * numbers([one["variance_share"][name] for one in ranked]), 0.6, color=colour)
        axes.set(xlim=(0, 100), xlabel=f"{label} (%)")
        axes.grid(axis="y", visible=False)
    panels[0].set_yticks(rows, [one["label"] for one in ranked])
    panels[0].set_ylim(len(ranked) - 0.5, -0.5)
