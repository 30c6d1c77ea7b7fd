import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.accuracy import Parts, assess, crank_angles, orders
from rvselect.mechanics.accuracy.loaded import over_period, solve
from rvselect.mechanics.accuracy.positions import Positions
from rvselect.mechanics.accuracy.reference import MODEL
from tests.rvselect.mechanics.accuracy.by_scipy import Position
from tests.rvselect.mechanics.accuracy.units import LIMITS, NINE_ERRORS, PIN_ANGLES, PLAY, model_with, ordinary_units

BOTH = {"disc_runout_mm": [0.01, 0.01]}


def alone(name):
    return {name: NINE_ERRORS[name]}


def error_arcsec(**values):
    parts = Parts.of(2, **values)
    return 60 * solve(MODEL, parts, 412, over_period(MODEL, parts, crank_angles(72))).lag_arcmin.ravel()


@pytest.mark.parametrize(
    ("errors", "tight", "loose", "amplitudes"),
    [
        ({}, 0.03, 2.71, {80: 0}),
        (alone("disc_runout_mm"), 20.05, 20.16, {40: 10.00}),
        (BOTH, 0.22, 3.87, {40: 0}),
        (alone("lobe_pitch_mm"), 11.94, 14.95, {40: 5.81}),
        (alone("hole_tangential_mm"), 10.04, 10.41, {40: 5.01}),
        (alone("throw_eccentricity_mm"), 13.94, 13.97, {40: 6.98}),
        (alone("groove_radial_mm"), 5.35, 9.49, {78: 2.67}),
        (alone("groove_tangential_mm"), 7.16, 11.13, {78: 3.57}),
        (alone("pin_diameter_mm"), 0.59, 3.21, {78: 0.22}),
        (alone("planet_runout_mm"), 2.13, 3.96, {40: 1.06}),
        (alone("sun_runout_mm"), 0.03, 2.71, {104: 0}),
        (NINE_ERRORS, 29.96, 31.79, {40: 10.92, 78: 3.68}),
    ],
)
def test_reference_values(errors, tight, loose, amplitudes):
    error = error_arcsec(**errors)
    assert (np.ptp(error), np.ptp(error_arcsec(**errors, **PLAY))) == pytest.approx((tight, loose), abs=0.02)
    found = 2 * np.abs(np.fft.rfft(np.resize(error, 2880))) / 2880
    assert {order: found[order] for order in amplitudes} == pytest.approx(amplitudes, abs=0.02)


@pytest.mark.parametrize(
    ("values", "order", "amplitude", "cause"),
    [
        (PLAY, 80, 1.25, "clearance"),
        (BOTH | {"disc_runout_angle_deg": [0, 180]}, 40, 20.00, "disc_runout_mm"),
        (alone("groove_radial_mm") | {"planet_runout_mm": [0.01, 0]}, 78, 2.67, "groove_radial_mm"),
    ],
)
def test_the_largest_order_and_its_cause(values, order, amplitude, cause):
    found = orders.spectrum(MODEL, Parts.of(2, **values)).orders
    assert (found[0].order, found[0].amplitude_arcsec) == (order, pytest.approx(amplitude, abs=0.02))
    assert [one.source for one in found[0].causes] == [cause]
    assert sorted(one.order for one in found) == list(range(1, 161))
    assert [one.amplitude_arcsec for one in found] == sorted((one.amplitude_arcsec for one in found), reverse=True)


def test_an_odd_number_of_waves_round_the_ring_cancels():
    assert np.ptp(error_arcsec(groove_radial_mm=0.002 * np.cos(3 * PIN_ANGLES))) < 0.2


def test_the_pins_ripple_does_not_pose_as_a_low_order():
    # With 35 lobes the ripple has 70 waves in a crank turn, which 72 angles would show as 2: the order 2·z5.
    model = model_with(z5=36)
    parts = Parts.of(2, equidistant_mm=0.03)
    lag = 60 * solve(model, parts, 412, crank_angles(1009)).lag_arcmin.ravel()
    found = {one.order: one.amplitude_arcsec for one in orders.spectrum(model, parts).orders}
    assert found[72] == pytest.approx(2 * abs(np.fft.rfft(lag)[2]) / 1009, abs=0.002)


@pytest.mark.parametrize("geometry", [{}, {"cranks": 3, "z5": 31, "z1": 11}, {"z5": 12, "z1": 7, "z2": 30}])
def test_every_error_agrees_with_a_second_model_anywhere_in_the_output_turn(geometry):
    model = model_with(**geometry)
    parts = ordinary_units(model, 2)
    torques = [412, -12.36, 0]
    where = Positions(np.array([37.0, 215]), np.array([[0, 5], [3, 11]]))
    turn = solve(model, parts, torques, where)
    for index in np.ndindex(turn.lag_arcmin.shape):
        unit, torque, place = index
        position = Position(model, parts[unit : unit + 1], torques[torque], turn.crank_angle_deg[place])
        found = position.solve()
        assert turn.bearing_force_n[index] == pytest.approx(position.bearing_force_n(found), abs=1)
        assert 2e5 * turn.pin_compression_mm[index] == pytest.approx(position.pin_force_n(found).max(), abs=1)
        if torques[torque]:
            assert turn.lag_arcmin[index] == pytest.approx(position.lag_arcmin(found), abs=3e-4)


def test_ordinary_tolerances_give_tens_of_arcseconds_and_jam_about_one_in_ten():
    found = assess(MODEL, ordinary_units(MODEL, 100), Positions.scattered(40, 3))
    low, median, high = 60 * np.quantile(found.transmission_error_arcmin, [0.1, 0.5, 0.9])
    assert 12 < median < 20
    assert (low, high) == pytest.approx((8, 25), rel=0.25)
    assert 0.03 < found.jammed(LIMITS).mean() < 0.2


def test_a_list_that_does_not_fit_the_pins_is_refused():
    with pytest.raises(InputError, match="each of the 40 pins"):
        assess(MODEL, Parts.of(2, pin_diameter_mm=[0.001] * 39), crank_angles(12))


def test_parts_can_be_built_from_the_nine_arrays_that_both_discs_share():
    whole = Parts.of(2, **PLAY)
    built = Parts(*list(whole.tables().values())[:9])
    assert assess(MODEL, built, crank_angles(36)).lost_motion_arcmin == pytest.approx([1.166], abs=1e-3)
