"""What a rule is given and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.duty import Duty
from rvselect.mechanics.selection.loading import Loading
from rvselect.mechanics.selection.matching import Match
from rvselect.mechanics.selection.ratings import Catalog, Mask
from rvselect.mechanics.selection.request import Request

Values = Array | float


@dataclass(frozen=True, eq=False)
class Case:
    """A request and the catalog, with the figures that several rules need for each reducer."""

    request: Request
    loading: Loading
    catalog: Catalog
    mean_torque_nm: Array
    match: Match | None

    @property
    def duty(self) -> Duty:
        return self.loading.duty

    def passing_share(self, outcome: "Outcome") -> float:
        """Returns the highest utilisation at which a check passes."""
        return 1.0 if outcome.is_own_limit else self.request.usable_share


@dataclass(eq=False, slots=True)
class Outcome:
    """One check over the whole catalog. A utilisation of NaN is unknown."""

    name: str
    value: Values
    limit: Values
    utilisation: Array
    ratings: Sequence[str]
    """The catalog fields that it uses for every reducer."""
    also: Sequence[tuple[Mask, Sequence[str]]] = ()
    """The fields that it uses only for some reducers."""
    terms: Mapping[str, Any] = field(default_factory=dict)
    """The steps on the way, for a formula to show."""
    applies: Mask | None = None
    """The reducers that it is made for; None for all."""
    decides: bool = True
    """False for a figure that is reported with no limit to meet."""
    is_own_limit: bool = False
    """The limit is the user's, and no life or maker's rating, so no margin is taken off it."""
    motor_ratings: Sequence[str] = ()
    """The fields of the motor that it uses."""

    def ratings_of(self, reducer: int) -> Sequence[str]:
        """Returns the catalog fields that the check uses for one reducer."""
        if not self.also:
            return self.ratings
        return [*self.ratings, *(name for reducers, names in self.also if reducers[reducer] for name in names)]


def within_rating(case: Case, name: str, value: Values, rating: str, applies: Mask | None = None) -> Outcome:
    """Checks that a figure of the request does not exceed one rating, which is the commonest rule."""
    limit = case.catalog[rating]
    return Outcome(name, value, limit, value / limit, (rating,), applies=applies)
