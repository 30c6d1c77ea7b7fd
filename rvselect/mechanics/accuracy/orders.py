"""The transmission error by order, and the errors that cause each. An order counts waves in one output turn."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy.deviations import CLEARANCES, DIMENSIONS, PHASES, Parts
from rvselect.mechanics.accuracy.loaded import Model, over_period, solve
from rvselect.mechanics.accuracy.positions import crank_angles, fine_count
from rvselect.mechanics.records import Array

HIGHEST = 4
"""The highest order that is reported, in multiples of z5."""
AS_DRAWN = (*CLEARANCES, "equidistant_mm", "shift_mm")
"""The dimensions that are meant to differ from zero, and so are no errors."""
# An order has causes from this size on, and a cause is named from this share of the strongest on.
LEAST_ARCSEC = 0.02
LEAST_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Cause:
    """A dimension, with the amplitude that it adds to an order when it is the only error.

    The source `clearance` is the unit with no error, and `combination` is what the errors cause together beyond the sum
    of what each causes alone.
    """

    source: str
    amplitude_arcsec: float


@dataclass(frozen=True, slots=True)
class ErrorOrder:
    """One order of the transmission error, with its causes, strongest first."""

    order: int
    amplitude_arcsec: float
    causes: tuple[Cause, ...]


@dataclass(frozen=True, slots=True)
class Spectrum:
    """The orders of a unit, largest first. There are none if a solve did not converge."""

    orders: tuple[ErrorOrder, ...]
    solves: int
    unconverged_solves: int


def spectrum(model: Model, parts: Parts) -> Spectrum:
    """Returns orders 1 to 4·z5 of the first unit at rated torque.

    With M angles, order k has the amplitude 2·|FFT(α)[k]|/M.

    The turn is a fine one, so that the pins' ripple, at z4·z5 and its multiples, does not fold down among them.
    Source: derived here.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> first = spectrum(MODEL, Parts.of(2, disc_runout_mm=[0.01, 0])).orders[0]
    >>> first.order, round(first.amplitude_arcsec, 1), [cause.source for cause in first.causes]
    (40, 10.0, ['disc_runout_mm'])
    """
    given = parts[:1].given()
    z5 = model.geometry.z5
    angles = crank_angles(fine_count(z5))
    lags: list[Array] = []

    def waves(*names: str) -> NDArray[np.complex128]:
        """Solves the unit with only these errors, and returns the complex amplitude of each order in arcsec."""
        unit = Parts.of(parts.cranks, **{name: given[name] for name in (*AS_DRAWN, *names) if name in given})
        lag = solve(model, unit, model.torque_nm, over_period(model, unit, angles)).lag_arcmin.ravel()
        lags.append(lag)
        turns = len(lag) // len(angles)
        found = np.zeros(HIGHEST * z5 + 1, complex)
        found[:: z5 // turns] = 120 * np.fft.rfft(lag)[: HIGHEST * turns + 1] / len(lag)
        return found

    whole = waves(*given)
    drawn = waves()
    errors = [name for name in given if name not in AS_DRAWN and name not in PHASES]
    alone = {name: waves(name, DIMENSIONS[name].phase) - drawn for name in errors}
    alone["clearance"] = drawn
    sizes = {name: np.abs(found) for name, found in alone.items()}
    sizes["combination"] = np.maximum(np.abs(whole) - sum(sizes.values()), 0)

    def order(number: int) -> ErrorOrder:
        """Returns one order, with the causes that are strong enough to name."""
        amplitude = round(float(abs(whole[number])), 6)
        if amplitude < LEAST_ARCSEC:
            return ErrorOrder(number, amplitude, causes=())
        least = LEAST_SHARE * max(size[number] for size in sizes.values())
        causes = [Cause(name, round(float(size[number]), 6)) for name, size in sizes.items() if size[number] >= least]
        return ErrorOrder(number, amplitude, tuple(sorted(causes, key=lambda cause: -cause.amplitude_arcsec)))

    unconverged = sum(int(np.isnan(lag).sum()) for lag in lags)
    solves = sum(len(lag) for lag in lags)
    if unconverged:
        return Spectrum((), solves, unconverged)
    orders = [order(number) for number in range(1, len(whole))]
    orders.sort(key=lambda one: -one.amplitude_arcsec)
    return Spectrum(tuple(orders), solves, unconverged)
