"""The loaded model written a second time, one position at a time, and minimised by scipy.

It shares no code with the solver, and works in other coordinates: the carrier's x and y, in micrometres. Errors
move the parts themselves, crank angles run on through the output turn, and a preloaded bearing has separate rollers.
"""

import numpy as np
from scipy.optimize import minimize

ARCMIN = np.radians(1 / 60)
ROLLERS = 120


def direction(angle):
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def turned(vectors):
    """A quarter turn ahead: how points move when their body turns by one radian."""
    return vectors[..., ::-1] * [-1, 1]


def dot(a, b):
    return (a * b).sum(-1)


class Position:
    """The first unit of `parts` at one crank angle. The unknowns are x, y and a0·θ of each disc, then a0·α."""

    def __init__(self, model, parts, torque_nm, angle_deg):
        g = model.geometry
        beta = np.radians(angle_deg)
        e = g.eccentricity_mm
        a0 = g.a0
        rp = g.pin_circle_radius_mm
        self.a0 = a0
        self.kb = model.bearing_stiffness_n_per_mm
        self.kp = model.pin_stiffness_n_per_mm / self.kb
        self.load = 1e6 * torque_nm / a0 / self.kb
        self.clearance = 1000 * np.tile(parts.bearing_clearance_mm[0] + parts.carrier_clearance_mm[0], 2)

        theta = (2 * np.pi * np.arange(g.z5) + beta) / g.z5
        pins = rp * direction(theta)
        grooves = (
            parts.groove_radial_mm[0, :, None] * pins + parts.groove_tangential_mm[0, :, None] * turned(pins)
        ) / rp
        places = np.pi + 2 * np.pi * np.arange(g.cranks) / g.cranks
        bores = (a0 + parts.bore_spacing_mm[0] / 2) * direction(places + parts.bore_angle_arcmin[0] * ARCMIN)
        holes = (a0 + parts.hole_spacing_mm[0] / 2) * direction(places + parts.hole_angle_arcmin[0] * ARCMIN)
        planets = parts.planet_runout_mm[0] / 2 * np.sin(beta + np.radians(parts.planet_runout_angle_deg[0]))
        sun = (
            parts.sun_runout_mm[0] / 2 * np.sin(g.z2 / g.z1 * beta + places + np.radians(parts.sun_runout_angle_deg[0]))
        )
        ahead = parts.crank_phase_arcmin[0] * ARCMIN + (planets + sun) / (g.module_mm * g.z2 / 2 * np.cos(np.pi / 9))
        pin_rows = np.zeros((2, g.z5, 7))
        bearing_rows = np.zeros((2, g.cranks, 2, 7))
        gaps = []
        misfits = []
        for disc, eccentric in enumerate([beta, beta + np.pi]):
            centre = e * direction(eccentric)
            own = 3 * disc
            normal = pins - g.z5 * centre
            normal /= np.linalg.norm(normal, axis=1, keepdims=True)
            pin_rows[disc, :, own : own + 2] = normal
            pin_rows[disc, :, own + 2] = dot(normal, turned(pins - centre)) / a0
            pin_rows[disc, :, 6] = -dot(normal, turned(pins)) / a0
            runout = parts.disc_runout_mm[0, disc] / 2 * direction(np.radians(parts.disc_runout_angle_deg[0, disc]))
            pitch = parts.lobe_pitch_mm[0, disc] / 2 * np.sin(theta - np.radians(parts.lobe_pitch_angle_deg[0, disc]))
            flank = runout + (pitch[:, None] * turned(pins - centre) + parts.shift_mm[0] * pins) / rp
            gaps.append(parts.equidistant_mm[0] - parts.pin_diameter_mm[0] + dot(normal, grooves - flank))

            bearing_rows[disc, :, :, own : own + 2] = np.eye(2)
            bearing_rows[disc, :, :, own + 2] = turned(direction(places))
            throws = (e + parts.crank_eccentricity_mm[0] + parts.throw_eccentricity_mm[0, disc])[:, None]
            moved = parts.hole_radial_mm[0, disc, :, None] * direction(places)
            moved += parts.hole_tangential_mm[0, disc, :, None] * turned(direction(places))
            misfits.append(centre + holes + moved - bores - throws * direction(eccentric + ahead))
        self.pin_rows = pin_rows.reshape(-1, 7)
        self.gap = 1000 * np.concatenate(gaps)
        self.bearing_rows = bearing_rows.reshape(-1, 7)
        self.misfit = 1000 * np.concatenate(misfits)

    def contacts(self, x):
        offset = self.misfit + (self.bearing_rows @ x).reshape(-1, 2)
        distance = np.hypot(*offset.T) + 1e-300
        pressed = np.maximum(self.pin_rows @ x - self.gap, 0)
        return pressed, np.maximum(distance - self.clearance, 0), offset / distance[:, None]

    def energy(self, x):
        """With its gradient."""
        pressed, squeezed, along = self.contacts(x)
        gradient = self.kp * pressed @ self.pin_rows + (squeezed[:, None] * along).ravel() @ self.bearing_rows
        gradient[6] -= self.load
        return (self.kp * pressed @ pressed + squeezed @ squeezed) / 2 - self.load * x[6], gradient

    def solve(self, start=None, tolerance=1e-8):
        start = np.zeros(7) if start is None else start
        return minimize(self.energy, start, jac=True, method="BFGS", options={"gtol": tolerance}).x

    def lag_arcmin(self, x):
        return x[6] / 1000 / self.a0 / ARCMIN

    def bearing_force_n(self, x):
        return self.contacts(x)[1].max() * self.kb / 1000

    def pin_force_n(self, x):
        return self.contacts(x)[0].reshape(2, -1) * self.kp * self.kb / 1000


class Preloaded(Position):
    """Each bearing is a ring of rollers. Half of them, with no play, are as stiff as the bearing."""

    def energy(self, x):
        rollers = direction(2 * np.pi * np.arange(ROLLERS) / ROLLERS)
        offset = self.misfit + (self.bearing_rows @ x).reshape(-1, 2)
        squeezed = np.maximum(offset @ rollers.T - self.clearance[:, None], 0)
        pressed = np.maximum(self.pin_rows @ x - self.gap, 0)
        gradient = self.kp * pressed @ self.pin_rows + 4 / ROLLERS * (squeezed @ rollers).ravel() @ self.bearing_rows
        gradient[6] -= self.load
        return (self.kp * pressed @ pressed + 4 / ROLLERS * (squeezed**2).sum()) / 2 - self.load * x[6], gradient


def transmission_error(model, parts, angles_deg):
    lags = []
    x = None
    for angle in angles_deg:
        position = Position(model, parts, model.torque_nm, angle)
        x = position.solve(x, tolerance=1e-5)
        lags.append(position.lag_arcmin(x))
    return np.ptp(lags)
