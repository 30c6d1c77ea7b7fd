"""What a sample of units says about the whole production."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy.quality import METRICS, Limits, Quality
from rvselect.mechanics.records import Array

CONFIDENCE = 0.95
Z = 1.959963984540054
"""The standard normal quantile for `CONFIDENCE`, on both sides."""
BINS = 30


@dataclass(frozen=True, slots=True)
class Estimate:
    """A share, or a difference of two, with its 95 % confidence interval."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True, slots=True)
class Spread:
    """The distribution of one figure, over the units whose solves all converged."""

    mean: float
    standard_deviation: float
    least: float
    p5: float
    median: float
    p95: float
    most: float
    bin_edges: Array
    counts: NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Production:
    """The yield of a sample of units, the count for each cause of failure, and the figures' distributions.

    A unit may miss several limits. One with a solve that did not converge stays in `samples` and never passes.
    """

    samples: int
    passed: int
    pass_rate: Estimate
    over_lost_motion: int
    over_transmission_error: int
    jammed: int
    unconverged: int
    distributions: dict[str, Spread | None]


def wilson(passed: int, samples: int) -> Estimate:
    """Returns the share of k passes in n units, with Wilson's score interval, which holds up near 0 and 100 %.

    The interval is (k + z²/2 ± z·√(k·(n − k)/n + z²/4))/(n + z²).

    Source: [Wilson1927], model-recalled.

    >>> interval = wilson(81, 263)
    >>> round(interval.lower, 4), round(interval.upper, 4)
    (0.2553, 0.3662)
    """
    centre = passed + Z**2 / 2
    half = Z * math.sqrt(passed * (samples - passed) / samples + Z**2 / 4)
    lower = (centre - half) / (samples + Z**2)
    upper = (centre + half) / (samples + Z**2)
    return Estimate(passed / samples, lower if passed else 0.0, upper if passed < samples else 1.0)


def paired_gain(before: NDArray[np.bool_], after: NDArray[np.bool_]) -> Estimate:
    """Returns the change in yield between two sets of units that were made from the same random numbers.

    With b units gained and c lost out of n, the interval is (b − c ± z·√(b + c − (b − c)²/n))/n, after adding ½ to
    each of the four counts. Source: [AgrestiMin2005], model-recalled.

    >>> gain = paired_gain(np.arange(100) < 60, np.arange(100) < 80)
    >>> gain.value, round(gain.lower, 3), round(gain.upper, 3)
    (0.2, 0.117, 0.275)
    """
    gained = int((after & ~before).sum())
    lost = int((before & ~after).sum())
    count = len(before)
    net = gained - lost
    half = Z * math.sqrt(gained + lost + 1 - net**2 / (count + 2))
    lower = max((net - half) / (count + 2), -1.0)
    upper = min((net + half) / (count + 2), 1.0)
    return Estimate(net / count, lower, upper)


def spread(values: Array, beside: Array) -> Spread | None:
    """Returns the quantiles and histogram of some values, or None if there are none.

    The histogram's bins also cover `beside`, so that two samples can be compared.
    """
    if not len(values):
        return None
    least, p5, median, p95, most = np.quantile(values, [0, 0.05, 0.5, 0.95, 1])
    low = np.fmin.reduce(beside, None, initial=least)
    high = np.fmax.reduce(beside, None, initial=most)
    counts, edges = np.histogram(values, BINS, (low, max(high, low + 1e-3 * (1 + abs(low)))))
    deviation = values.std(ddof=1) if len(values) > 1 else math.nan
    return Spread(values.mean(), deviation, least, p5, median, p95, most, edges, counts)


def outcome(quality: Quality, limits: Limits, beside: Quality | None = None) -> Production:
    """Counts the passes and failures of a sample. Its histograms also cover the sample `beside` it."""
    solved = quality.unconverged == 0
    passed = int(quality.passes(limits).sum())
    return Production(
        samples=len(solved),
        passed=passed,
        pass_rate=wilson(passed, len(solved)),
        over_lost_motion=int(quality.exceeds(limits, "lost_motion_arcmin").sum()),
        over_transmission_error=int(quality.exceeds(limits, "transmission_error_arcmin").sum()),
        jammed=int(quality.jammed(limits).sum()),
        unconverged=int((~solved).sum()),
        distributions={
            name: spread(getattr(quality, name)[solved], getattr(beside or quality, name)) for name in METRICS
        },
    )
