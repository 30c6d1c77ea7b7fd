"""What each error adds to a pin's gap g or a bearing's offset d, in mm, before anything moves.

Points of the plane are complex numbers, and the angles are those of `solver.ContactLayout`. Each function takes some
of the layout's crank angles, and for each the crank turns, counted from 0, in which it is wanted: (angle, turn).
"""

import math

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.accuracy.deviations import ARCMIN, Parts
from rvselect.mechanics.accuracy.rigidity import planet_base_radius
from rvselect.mechanics.accuracy.solver import ContactLayout
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.records import Array

Indices = NDArray[np.intp]


def pin_gaps(geometry: Geometry, parts: Parts, layout: ContactLayout, angles: Indices, turns: Indices) -> Array:
    """Returns the gap g by disc, pin, angle, turn and unit.

    With the lever s, h = √(1 − K1²·s²), and a reading f at the phase ν, the errors add:

        modification         Δr − ΔRp·h
        disc runout          −N·(f/2)·exp(iν), a scalar product
        lobe pitch           −(f/2)·sin(θ − ν)·s·e·z4/Rp
        groove, radial       f·h
        groove, tangential   f·K1·s
        pin diameter         −f, the whole of it, as the pin lies in its groove

    After each crank turn, every pin stands where the next one stood. Source: derived here.
    """
    nx, ny, _, against = layout.pins[angles].transpose(3, 1, 2, 0)
    place = layout.place[angles].transpose(1, 2, 0)
    s = -against
    h = np.sqrt(1 - (geometry.k1 * s) ** 2)
    pitch = s * geometry.eccentricity_mm * geometry.z4 / geometry.pin_circle_radius_mm
    runout = _high_point(parts.disc_runout_mm, parts.disc_runout_angle_deg).T / 2
    lobes = _high_point(parts.lobe_pitch_mm, parts.lobe_pitch_angle_deg).T / 2
    # The gap is a sum of six shapes round the disc, each times its size in the unit: Δr, ΔRp, and two for each reading.
    shapes = np.stack([np.ones_like(s), -h, -nx, -ny, -pitch * place.imag, pitch * place.real], axis=-1)
    both = np.repeat([parts.equidistant_mm.T, parts.shift_mm.T], 2, axis=1)
    sizes = np.stack([*both, runout.real, runout.imag, lobes.real, lobes.imag], axis=1)
    gaps = np.einsum("djak,dku->djau", shapes, sizes)[:, :, :, None]

    pin = (np.arange(geometry.z5)[:, None, None] - turns) % geometry.z5
    for name, shape in (("groove_radial_mm", h), ("groove_tangential_mm", geometry.k1 * s), ("pin_diameter_mm", None)):
        errors = getattr(parts, name).T
        if len(errors) not in (1, geometry.z5):
            raise InputError(f"Needs one value for each of the {geometry.z5} pins, and has {len(errors)}.", name)
        if errors.any():
            own = errors[pin % len(errors)]
            gaps = gaps - own if shape is None else gaps + shape[..., None, None] * own
    return gaps


def overlap_as_drawn(geometry: Geometry, equidistant: float, shift: float) -> float:
    """Returns by how much a faultless disc overlaps its pins, in mm; negative if it clears them.

    It is the largest of ΔRp·h − Δr, where h runs from √(1 − K1²) to 1. Source: derived here.
    """
    return max(shift, shift * math.sqrt(1 - geometry.k1**2)) - equidistant


def bearing_misfits(geometry: Geometry, parts: Parts, layout: ContactLayout, angles: Indices, turns: Indices) -> Array:
    """Returns the offset d by disc, x and y, crank, angle, turn and unit.

    A bore's error counts as minus the hole's. The errors add:

        hole                (radial + i·tangential)·exp(iγ), with half the spacing error and a0 times the angle
        crank and throw     −(f + i·e·phase)·exp(iψ)
        planet runout       a phase of f·sin(β + ν)/(2·rb2)
        sun runout          a phase of f·sin(u·β + γ + ν)/(2·rb2)

    Source: derived here.
    """
    e = geometry.eccentricity_mm
    outward = (parts.hole_spacing_mm - parts.bore_spacing_mm) / 2
    sideways = 1j * geometry.a0 * ARCMIN * (parts.hole_angle_arcmin - parts.bore_angle_arcmin)
    in_both_discs = (outward + sideways)[:, None]
    holes = (in_both_discs + parts.hole_radial_mm + 1j * parts.hole_tangential_mm) * layout.outward
    cranks = parts.crank_eccentricity_mm + 1j * e * ARCMIN * parts.crank_phase_arcmin
    throws = cranks[:, None] + parts.throw_eccentricity_mm

    beta = (layout.crank_angle[angles, None] + 2 * np.pi * turns)[..., None]
    planet = _high_point(parts.planet_runout_mm, parts.planet_runout_angle_deg).T[:, None, None] * np.exp(1j * beta)
    sun = (_high_point(parts.sun_runout_mm, parts.sun_runout_angle_deg) * layout.outward).T[:, None, None]
    ahead = (planet + sun * np.exp(1j * geometry.u * beta)).imag / (2 * planet_base_radius(geometry))

    hole = holes.transpose(1, 2, 0)[:, :, None, None]
    throw = throws.transpose(1, 2, 0)[:, :, None, None]
    d = hole - (throw + 1j * e * ahead) * layout.swing[angles].T[:, None, :, None, None]
    return np.stack([d.real, d.imag], axis=1)


def _high_point(reading: Array, phase_deg: Array) -> NDArray[np.complex128]:
    """Returns a total reading as a complex number that points to its high point."""
    return np.asarray(reading * np.exp(1j * np.radians(phase_deg)), complex)
