"""What differs between reducer families. A new family is one more entry in `FAMILIES`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.records import Array


@dataclass(frozen=True)
class StopRule:
    """The emergency stops that a reducer survives, from its ratings, the stop's torque and the turns in one stop."""

    count: Callable[[Mapping[str, Array], float, float], Array]
    ratings: tuple[str, ...]
    formula: str
    """As a check shows it, with places for the ratings and for the stop's torque {T}, speed {N} and time {t}."""


@dataclass(frozen=True)
class Family:
    """A kind of reducer, with its life law and the traits that decide which checks and findings it gets."""

    name: str
    label: str
    life_exponent: float
    exponent_text: str
    stops: StopRule
    limits_mean_torque: bool
    loads_hold_alone: bool
    """The moment and thrust ratings each assume that the other load is absent. The output bearing covers both."""
    housing_output_shift: int
    """Added to the catalog ratio when the housing turns and the output flange is held."""
    excites_twice: bool
    """Its transmission error shakes the load twice in each turn of the input."""
    single_speed_limit_is_no_load: bool = False
    """Where the maker gives one speed limit for peak and mean, that limit holds with no load."""
    life_part: str = ""
    """The part that the rated life is for, if it does not cover the whole reducer."""


def _rv_stops(rating: Mapping[str, Array], torque_nm: float, turns: float) -> Array:
    """Returns Cem = 775·(Ts2/Tem)^(10/3)/(pins·turns). Source: [Nabtesco]."""
    return 775 * (rating["momentary_torque_nm"] / torque_nm) ** (10 / 3) / (rating["pins"] * turns)


def _strain_wave_stops(rating: Mapping[str, Array], torque_nm: float, turns: float) -> Array:
    """Returns Cem = 10⁴/(2·i·turns), and never over 10⁴: a stop flexes the cup at least once.

    Source: [HarmonicDrive].
    """
    return 1e4 / np.maximum(2 * rating["ratios"] * turns, 1)


RV = Family(
    name="rv",
    label="RV",
    life_exponent=10 / 3,
    exponent_text="(10/3)",
    stops=StopRule(
        _rv_stops,
        ("momentary_torque_nm", "pins"),
        "775·(Ts2/Tem)^(10/3)/(pins·Nem/60·tem) = 775·({momentary_torque_nm}/{T})^(10/3)/({pins}·{N}/60·{t})",
    ),
    limits_mean_torque=False,
    loads_hold_alone=False,
    housing_output_shift=-1,
    excites_twice=False,
    single_speed_limit_is_no_load=True,
)

STRAIN_WAVE = Family(
    name="strain_wave",
    label="Strain wave",
    life_exponent=3.0,
    exponent_text="3",
    stops=StopRule(
        _strain_wave_stops, ("ratios",), "min(10⁴, 10⁴/(2·i·Nem/60·tem)) = min(10⁴, 10⁴/(2·{ratios}·{N}/60·{t}))"
    ),
    limits_mean_torque=True,
    loads_hold_alone=True,
    housing_output_shift=1,
    excites_twice=True,
    life_part="wave generator",
)

FAMILIES = {family.name: family for family in (RV, STRAIN_WAVE)}

SERIES_WITHOUT_FIRST_STAGE = ("RV-C",)
"""The catalog ratios of these series leave out the centre gear stage."""
