"""Pin forces, contact stress, stiffness and undercut of an unmodified cycloid disc, by the classical rigid-disc theory.

Rp is the pin circle radius, r the pin radius, e the eccentricity and B the disc width, all in mm. K1 = e·z5/Rp lies
between 0 and 1. φ is a pin's angle from the line of centres, and S = 1 + K1² − 2·K1·cos φ. The pins from 0 to π carry
the disc's torque Tc, in N·m. Forces are in N and stresses in MPa.
"""

import numpy as np

from rvselect.mechanics.design.grid import Real

YOUNGS_MODULUS_MPA = 206_000
POISSON_RATIO = 0.3
HERTZ = (2 * np.pi * (1 - POISSON_RATIO**2)) ** -0.5  # 0.418
GROOVE_FACTOR = 1.4


def max_pin_force(disc_torque_nm: Real, z5: Real, rp: Real, k1: Real) -> Real:
    """Returns the force on the most loaded pin, Fmax = 4000·Tc/(K1·z4·Rp).

    Source: derived here, from the torque balance with F in proportion to the lever.

    >>> round(max_pin_force(0.55 * 412, 40, 64, 0.8125), 1)
    446.9
    """
    return 4000 * disc_torque_nm / (k1 * (z5 - 1) * rp)


def force_share(phi: Real, k1: Real) -> Real:
    """Returns the force on the pin at φ as a share of the largest, which is also that pin's lever s.

    F(φ)/Fmax = sin φ/√S, which is 1 where cos φ = K1. Source: derived here.
    """
    return np.sin(phi) / np.sqrt(1 + k1**2 - 2 * k1 * np.cos(phi))


def undercut_radius(z5: Real, rp: Real, k1: Real) -> Real:
    """Returns the pin radius at which the lobes are undercut: the least convex radius of a pin centre's path.

    It is Rp·√(27·(1 − K1²)(z5 − 1)/(z5 + 1)³) for K1 > (z5 − 2)/(2·z5 − 1), else Rp·(1 + K1)²/(z5·K1 + 1).
    Source: derived here, as the least of ρ0.

    >>> round(float(undercut_radius(40, 64, 0.8125)), 4)
    4.6117
    """
    on_flank = np.sqrt(27 * (1 - k1**2) * (z5 - 1) / (z5 + 1) ** 3)
    at_tip = (1 + k1) ** 2 / (z5 * k1 + 1)
    return rp * np.where(k1 > (z5 - 2) / (2 * z5 - 1), on_flank, at_tip)


def radius_of_contact(cos_phi: Real, z5: Real, rp: Real, r: Real, k1: Real) -> Real:
    """Returns the equivalent radius ρe of a pin on the flank, from 1/ρe = 1/r − 1/(ρ0 + r), assuming no undercut.

    1/ρ0 = (K1·(z5 + 1)·cos φ − 1 − z5·K1²)/(Rp·S^1.5) is the curvature of the path of a pin's centre, and is negative
    on a lobe. Source: derived here.
    """
    s = 1 + k1**2 - 2 * k1 * cos_phi
    return r + r**2 / rp * (k1 * (z5 + 1) * cos_phi - (1 + z5 * k1**2)) / (s * np.sqrt(s))


@np.errstate(invalid="ignore", divide="ignore")
def contact_radius(phi: Real, z5: Real, rp: Real, r: Real, k1: Real) -> Real:
    """Returns the equivalent radius ρe at the pin at φ, or NaN if the disc is undercut anywhere."""
    return np.where(r < undercut_radius(z5, rp, k1), radius_of_contact(np.cos(phi), z5, rp, r, k1), np.nan)


def hertz_stress(force: Real, width: Real, radius: Real) -> Real:
    """Returns the stress of a line contact of steel on steel, σH = 0.418·√(E·F/(B·ρe)).

    Source: [Johnson1985], line contact, model-recalled.
    """
    return HERTZ * np.sqrt(YOUNGS_MODULUS_MPA * force / (width * radius))


def contact_stress(phi: Real, disc_torque_nm: Real, z5: Real, rp: Real, r: Real, k1: Real, width: Real) -> Real:
    """Returns the contact stress σH at the pin at φ, or NaN if the disc is undercut.

    >>> phi = worst_angle(40, 64, 3, 0.8125)
    >>> round(float(contact_stress(phi, 0.55 * 412, 40, 64, 3, 0.8125, 8.8)))
    1273
    """
    force = max_pin_force(disc_torque_nm, z5, rp, k1) * force_share(phi, k1)
    return hertz_stress(force, width, contact_radius(phi, z5, rp, r, k1))


@np.errstate(invalid="ignore", divide="ignore")
def worst_angle(z5: Real, rp: Real, r: Real, k1: Real) -> Real:
    """Returns the angle φ at which the contact stress is highest, for a disc free of undercut.

    In s = √S, which runs from 1 − K1 to 1 + K1, F/ρe goes as sin φ·s²/(s³ − b·s² + a). That has a single peak, found
    here by bisecting the sign of its logarithmic derivative. Source: derived here.
    """
    a = r / rp * (z5 - 1) * (1 - k1**2) / 2
    b = r / rp * (z5 + 1) / 2
    least = (1 - k1) ** 2
    most = (1 + k1) ** 2
    s: Real = 1.0
    step = k1 / 2
    twice_b = 2 * b
    for _ in range(22):
        square = s * s
        slope = 1 / (square - least) - 1 / (most - square) + 2 / square - (3 * s - twice_b) / (square * (s - b) + a)
        s = s + np.copysign(step, slope)
        step = step / 2
    return np.arccos((1 + k1**2 - s * s) / (2 * k1))


def approach_mm(force_n: Real, length_mm: Real) -> Real:
    """Returns how far two steel parts approach each other in a line contact of length L under the force Q.

    δ = 3.84·10⁻⁵·Q^0.9/L^0.8, in mm.

    Source: [Palmgren1959], model-recalled.
    """
    return 3.84e-5 * force_n**0.9 / length_mm**0.8


def pin_stiffness(force_n: Real, width_mm: Real) -> Real:
    """Returns the secant stiffness of a pin between disc and groove, kp = F/(1.4·δ), in N/mm.

    Besides δ against the disc, the pin sinks by 0.4·δ into a groove 5 µm larger in radius.

    Source: [Johnson1985] for the groove, model-recalled.

    >>> round(pin_stiffness(446.943, 8.8), -1)
    195050.0
    """
    return force_n / (GROOVE_FACTOR * approach_mm(force_n, width_mm))
