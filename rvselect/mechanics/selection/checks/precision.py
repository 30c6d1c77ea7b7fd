"""Windup, resonance, backlash and lost motion, against the user's limits."""

from collections.abc import Iterator

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.selection.checks.rule import Case, Outcome
from rvselect.mechanics.selection.formulas import PLAY_AND_RIGIDITY, TWIST_CURVE, reducer_windup_arcmin, resonance_hz

RIGIDITY = "torsional_rigidity_nm_per_arcmin"


def windup(case: Case) -> Iterator[Outcome]:
    """Checks the twist at the peak torque."""
    limit = case.request.max_windup_arcmin
    if limit is not None:
        twist = reducer_windup_arcmin(case.duty.peak_torque_nm, case.catalog)
        straight = np.isnan(case.catalog["twist_torque_1_nm"])
        ratings = [(straight, PLAY_AND_RIGIDITY), (~straight, TWIST_CURVE)]
        yield Outcome("windup", twist, limit, twist / limit, (), ratings, is_own_limit=True)


def resonance(case: Case) -> Iterator[Outcome]:
    """Checks the load's natural frequency on the reducer."""
    least = case.request.min_frequency_hz
    inertia = case.request.load_inertia_kgm2
    if least is None:
        return
    if not inertia:
        raise InputError("The resonance check needs the load's inertia.", "load_inertia_kgm2")
    frequency = resonance_hz(case.catalog[RIGIDITY], inertia)
    yield Outcome("resonance", frequency, least, least / frequency, (RIGIDITY,), is_own_limit=True)


def play(case: Case) -> Iterator[Outcome]:
    """Checks the rated backlash and lost motion."""
    limits = {"backlash": case.request.max_backlash_arcmin, "lost_motion": case.request.max_lost_motion_arcmin}
    for name, limit in limits.items():
        if limit is not None:
            rated = case.catalog[f"{name}_arcmin"]
            utilisation = np.where(rated == 0, 0.0, rated / limit)
            yield Outcome(name, rated, limit, utilisation, (f"{name}_arcmin",), is_own_limit=True)
