"""Runs every check over the catalog and ranks the reducers, with no words: the entry for searches."""

from dataclasses import dataclass, fields
from functools import cache, cached_property

import numpy as np

from rvselect.mechanics.records import FULL, Array, Finding, Verdict
from rvselect.mechanics.selection import checks
from rvselect.mechanics.selection.checks.precision import RIGIDITY
from rvselect.mechanics.selection.checks.rule import Case, Outcome
from rvselect.mechanics.selection.duty import Cycle
from rvselect.mechanics.selection.filters import considered, named
from rvselect.mechanics.selection.formulas import required_rated_torque, resonance_hz
from rvselect.mechanics.selection.loading import Loading
from rvselect.mechanics.selection.matching import match_motors
from rvselect.mechanics.selection.ratings import Catalog, Index, Mask
from rvselect.mechanics.selection.request import EmergencyStop, Motor, Request

HEAVY = 2.0
"""By size, a reducer more than this many times as heavy as the lightest that passes goes behind the others."""
PLAUSIBLE_PEAK = 2.5
"""A reducer with no start/stop rating is named only for a peak within this many times its rated torque.

That is an RV reducer's usual rating. It decides which reducer an answer names, and never a verdict.
"""


@dataclass(frozen=True, eq=False)
class Assessment:
    """The outcome of every check. Every array has one item for each reducer of the catalog."""

    case: Case
    outcomes: dict[str, Outcome]
    utilisations: Array
    """A row for each outcome, over the highest that passes: NaN where unknown, and zero where it does not apply."""

    @cached_property
    def utilisation(self) -> Array:
        """Of the tightest check that is known."""
        return np.fmax.reduce(self.utilisations, axis=0, initial=0.0)

    @cached_property
    def passes(self) -> Mask:
        return np.asarray((self.utilisations <= FULL).all(axis=0))

    def verdict(self, reducer: int) -> Verdict:
        """Returns a reducer's verdict."""
        if self.passes[reducer]:
            return "pass"
        return "fail" if self.utilisation[reducer] > FULL else "incomplete"

    def deciding(self, reducer: int) -> str:
        """Returns the name of the worst failed check, else of the first unknown one, else of the tightest."""
        used = self.utilisations[:, reducer]
        return list(self.outcomes)[np.nanargmax(used) if self.verdict(reducer) == "fail" else used.argmax()]

    def unconfirmed(self, reducer: int) -> tuple[str, ...]:
        """Returns the reducer's unconfirmed ratings that its checks use."""
        doubtful = self.case.catalog.rows[reducer].get("unconfirmed") or ()
        return tuple([rating for rating in doubtful if rating in self._users and self._users[rating][reducer]])

    def unconfirmed_of_motor(self, reducer: int) -> tuple[str, ...]:
        """Returns the unconfirmed ratings of the reducer's motor that its checks use."""
        match = self.case.match
        doubtful = match.motor_of(reducer).get("unconfirmed") if match else None
        if not (match and doubtful):
            return ()
        used = {rating for outcome in self.outcomes.values() for rating in outcome.motor_ratings}
        if not match.drives.fitting.peak_curve:
            used.add("peak_curve")
        if "motor_holding" in self.outcomes:
            used.add("stall_torque_nm")
        if match.drives.fitting.brake:
            used.add("rotor_inertia_with_brake_kgm2")
        return tuple(rating for rating in doubtful if rating in used)

    @cached_property
    def _users(self) -> dict[str, Mask]:
        """By rating, the reducers whose checks use it."""
        everyone = np.ones(len(self.case.catalog), dtype=bool)
        users: dict[str, Mask] = {}
        for outcome in self.outcomes.values():
            applies = everyone if outcome.applies is None else outcome.applies
            groups = [(applies, outcome.ratings), *((applies & some, names) for some, names in outcome.also)]
            for reducers, ratings in groups:
                for rating in ratings:
                    users[rating] = users[rating] | reducers if rating in users else reducers
        return users

    @cached_property
    def lives_h(self) -> tuple[Array, Array]:
        """The gear's and the output bearing's: NaN if unknown, and infinite for a part that is not loaded or rated."""
        gear = np.asarray(self.outcomes["life"].value)
        bearing = self.outcomes.get("bearing_life")
        if bearing is None or bearing.applies is None:
            return gear, np.full_like(gear, np.inf)
        return gear, np.where(bearing.applies, bearing.value, np.inf)

    @cached_property
    def shortest_life_h(self) -> Array:
        return np.minimum(*self.lives_h)

    @cached_property
    def required_rated_torque_nm(self) -> Array:
        case = self.case
        return required_rated_torque(
            case.mean_torque_nm,
            case.duty.mean_speed_rpm,
            case.request.required_life_h,
            case.catalog["rated_speed_rpm"],
            case.catalog["rated_life_h"],
            case.catalog.traits["life_exponent"],
        )

    @cached_property
    def resonance(self) -> tuple[Array, Array]:
        """The natural frequency fn in Hz, and for a strain-wave gear the input speed of 30·fn rpm that excites it.

        Source: [HarmonicDrive].
        """
        catalog = self.case.catalog
        hertz = resonance_hz(catalog[RIGIDITY], self.case.request.load_inertia_kgm2 or np.nan)
        return hertz, np.where(catalog.traits["excites_twice"], 30 * hertz, np.nan)

    @cached_property
    def considered(self) -> tuple[Mask, list[Finding]]:
        """The reducers that meet the filters, and findings on the others. A name that the catalog lacks is refused."""
        request = self.case.request
        if request.motor:
            named(self.case.catalog, "series", request.motor.input_stage_series, "motor.input_stage_series")
        return considered(self.case.catalog, request.filters)

    @cached_property
    def half_filled(self) -> Mask:
        """The reducers whose entries say too little to tell whether they are anywhere near the right size."""
        catalog = self.case.catalog
        life_unknown = np.isnan(catalog["rated_torque_nm"] + catalog["rated_speed_rpm"] + catalog["rated_life_h"])
        peak_is_plausible = self.case.duty.peak_torque_nm <= PLAUSIBLE_PEAK * catalog["rated_torque_nm"]
        return life_unknown | (np.isnan(catalog["start_stop_torque_nm"]) & ~peak_is_plausible)

    @cached_property
    def ranked(self) -> dict[Verdict, Index]:
        """The reducers that meet the filters, by verdict: in the order of `rank_by`, and failures nearest miss first.

        Half-filled entries are last among their verdict. Before them come the failures whose centre gear is assumed.
        """
        order = self._in_order()
        passes = self.passes[order]
        fails = self.utilisation[order] > FULL
        incomplete = order[~(passes | fails)]
        half_filled = self.half_filled[incomplete]
        failed = order[fails]
        match = self.case.match
        is_assumed = match.lacks_centre_gear[failed] if match else np.zeros(failed.size, dtype=bool)
        return {
            "pass": self._heavy_last(order[passes]),
            "incomplete": np.append(self._heavy_last(incomplete[~half_filled]), incomplete[half_filled]),
            "fail": failed[np.lexsort((self.utilisation[failed], is_assumed, self.half_filled[failed]))],
        }

    def _in_order(self) -> Index:
        """Returns the reducers that meet the filters in the order of `rank_by`. By mass, a catalog's motor counts."""
        case = self.case
        rank_by = case.request.rank_by
        order = case.catalog.orders["rated_torque" if rank_by in ("life", "size") else rank_by]
        order = order[self.considered[0][order]]
        if rank_by == "life":
            return order[np.argsort(-self.shortest_life_h[order], kind="stable")]
        if rank_by == "mass" and case.match and not case.match.drives.fitting.is_typed:
            mass = case.catalog["mass_kg"] + case.match.drives.rating("mass_kg")[case.match.chosen]
            return order[np.argsort(mass[order].round(9), kind="stable")]
        return order

    def _heavy_last(self, reducers: Index) -> Index:
        """Moves the heavy reducers back, when ranking by size: a large frame with a low ratio has a low rating."""
        if self.case.request.rank_by != "size":
            return reducers
        mass = self.case.catalog["mass_kg"][reducers]
        return reducers[np.argsort(mass > HEAVY * np.fmin.reduce(mass, initial=np.inf), kind="stable")]

    @property
    def recommended(self) -> int | None:
        return next(iter(self.ranked["pass"].tolist()), None)

    @cached_property
    def leading(self) -> int | None:
        """The reducer that an answer is about: the first of the ranking, and a half-filled one only if all are."""
        heads = [int(reducers[0]) for reducers in self.ranked.values() if reducers.size]
        return min(heads, key=lambda reducer: bool(self.half_filled[reducer]), default=None)


@cache
def ratings_by_check() -> dict[str, frozenset[str]]:
    """Returns every field of a reducer that each check can use, found by running all of them over no reducers.

    >>> sorted(ratings_by_check()["emergency_count"])
    ['momentary_torque_nm', 'pins', 'ratios']
    """
    limits = {field.name: 0.5 for field in fields(Request) if field.name.startswith(("max_", "min_"))}
    request = Request(
        Cycle.from_segments([1], [1], [1], radial_n=1, axial_n=1),
        emergency_stop=EmergencyStop(1, 1, 1, radial_n=1),
        load_inertia_kgm2=1,
        motor=Motor(1, 1, 1, 1, rated_speed_rpm=1, max_inertia_ratio=1, brake="when_off"),
        **limits,  # type: ignore[arg-type]
    )
    outcomes = assess(request, Catalog.from_rows([])).outcomes.values()
    return {
        outcome.name: frozenset(outcome.ratings).union(*(names for _, names in outcome.also)) for outcome in outcomes
    }


def assess(request: Request, catalog: Catalog, loading: Loading | None = None) -> Assessment:
    """Runs every check over every reducer.

    `loading` stands in for the request's own, so that a search need not reduce a long cycle again.

    >>> row = {"model": "A", "family": "rv", "start_stop_torque_nm": 400}
    >>> found = assess(Request(Cycle.from_segments([1], [15], [500])), Catalog.from_rows([row]))
    >>> found.verdict(0), found.deciding(0), found.utilisation
    ('fail', 'start_stop_torque', array([1.25]))
    """
    loading = loading or Loading.of(request)
    mean_torque = catalog.by_family(loading.duty.mean_torque_by_family_nm.values())
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        match = match_motors(request.motor, request, loading, catalog) if request.motor else None
        case = Case(request, loading, catalog, mean_torque, match)
        outcomes = {outcome.name: outcome for rule in checks.RULES for outcome in rule(case)}
        utilisations = np.array([_where_it_applies(outcome) for outcome in outcomes.values()])
        if request.min_margin:
            utilisations /= [[case.passing_share(outcome)] for outcome in outcomes.values()]
    return Assessment(case, outcomes, utilisations)


def _where_it_applies(outcome: Outcome) -> Array:
    return outcome.utilisation if outcome.applies is None else np.where(outcome.applies, outcome.utilisation, 0.0)
