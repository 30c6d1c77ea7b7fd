"""The factors that turn a material's endurance limits into a gear's limit stresses (ISO 6336-2 and -3, method B).

Each factor has a static and a long-life value. At a limited life the standard interpolates the limit stress between
the two on logarithmic axes, which is the same as interpolating each factor. Zero cycles give the static values.
The standard's equations are model-recalled, and tested against a published KISSsoft report.
"""

import math

import numpy as np

from rvselect.mechanics.design.conditions import GearSpec, Material
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.design.involute import COS, Gear, SpurPair

LAST_CYCLE = 1e10
LAST_FACTOR = 0.85
STATIC_ROOT_CYCLES = 1e3
HARDENED_FLANK = (1.6, 1e5, 5e7)
"""The life curve of every flank but a nitrided one: the static factor, the cycles that it holds for, and the knee."""
NITRIDED_FLANK = (1.3, 1e5, 2e6)
# The slip layer ρ′ of through-hardened steel, in mm, by its yield strength in MPa.
SLIP_LAYERS = {500: 0.0281, 600: 0.0194, 800: 0.0064, 1000: 0.0014}


def life_curve(cycles: Real, static: float, static_until: float, knee: float) -> tuple[Real, Real]:
    """Returns the life factor at these load cycles, and how far they lie from static (0) to long life (1).

    The factor falls from `static` to 1 at the knee, and on to 0.85 at 10¹⁰ cycles, where the standard's curve ends.
    Source: [ISO6336-2] and [ISO6336-3], life factors.

    >>> round(float(life_curve(1124.7e6, 1.6, 1e5, 5e7)[0]), 3)
    0.909
    """
    log = np.log(np.clip(cycles, static_until, LAST_CYCLE) / knee)
    fatigue = 1 + np.minimum(log, 0) / math.log(knee / static_until)
    beyond = np.maximum(log, 0) / math.log(LAST_CYCLE / knee)
    return np.exp((1 - fatigue) * math.log(static) + beyond * math.log(LAST_FACTOR)), fatigue


def flank_factors(
    pair: SpurPair, v: Real, cycles: tuple[Real, Real], spec: GearSpec
) -> tuple[dict[str, Real], dict[str, Real]]:
    """Returns ZNT, ZL, ZV, ZR, ZW and ZX of the sun and of the planet, at the pitch line speed v in m/s.

        ZL = CZL + 4·(1 − CZL)/(1.2 + 134/ν40)²,  ZV = CZV + 2·(1 − CZV)/√(0.8 + 32/v),  ZR = (3/Rz10)^CZR

    ZNT allows no pitting. The constants are those of the softer material. Source: [ISO6336-2], method B.
    """
    softer = min(max(min(material.sigma_hlim_mpa for material in spec.materials), 850), 1200)
    czl = softer / 4375 + 0.6357
    czr = 0.32 - 0.0002 * softer
    curvature_radius = COS * np.tan(pair.working_angle) / (2 / pair.sun.diameter + 2 / pair.planet.diameter)
    rz10 = spec.flank_roughness_um * np.cbrt(10 / curvature_radius)
    film: dict[str, Real] = {
        "ZL": math.log(czl + 4 * (1 - czl) / (1.2 + 134 / spec.oil_viscosity_mm2_s) ** 2),
        "ZV": np.log(czl + 0.02 + 2 * (0.98 - czl) / np.sqrt(0.8 + 32 / v)),
        "ZR": czr * np.log(3 / rz10),
    }

    def of_gear(own: Material, mate: Material, gear_cycles: Real, u: Real) -> dict[str, Real]:
        """Returns one gear's factors. `u` is its number of teeth over its mate's."""
        curve = NITRIDED_FLANK if own.nitrided else HARDENED_FLANK
        znt, fatigue = life_curve(gear_cycles, *curve)
        static, lasting = _work_hardening(own, mate, u, rz10, v * spec.oil_viscosity_mm2_s)
        films = {name: np.exp(fatigue * log) for name, log in film.items()}
        return {"ZNT": znt, **films, "ZW": _between(static, lasting, fatigue), "ZX": 1.0}

    sun, planet = spec.materials
    u = pair.planet.teeth / pair.sun.teeth
    return of_gear(sun, planet, cycles[0], 1 / u), of_gear(planet, sun, cycles[1], u)


def root_factors(gear: Gear, module: Real, cycles: Real, material: Material, spec: GearSpec) -> dict[str, Real]:
    """Returns YNT, YδrelT, YRrelT and YX of one gear, for root roughnesses Rz up to 40 µm.

    Source: [ISO6336-3], method B.
    """
    rz = spec.root_roughness_um
    if material.nitrided:
        curve = (1.6, STATIC_ROOT_CYCLES, 3e6)
        surface = 4.299 - 3.259 * (rz + 1) ** 0.0058 if rz >= 1 else 1.025
    else:
        curve = (2.5, 1e4 if material.through_hardened else STATIC_ROOT_CYCLES, 3e6)
        surface = 1.674 - 0.529 * (rz + 1) ** 0.1 if rz >= 1 else 1.12
    if material.through_hardened:
        size = np.clip(1.03 - 0.006 * module, 0.85, 1)
    else:
        size = np.clip(1.05 - 0.01 * module, 0.8, 1)
    ynt, fatigue = life_curve(cycles, *curve)
    return {
        "YNT": ynt,
        "YdeltarelT": _between(*_notch_sensitivity(gear, material), fatigue),
        "YRrelT": _between(1, surface, fatigue),
        "YX": _between(1, size, fatigue),
    }


def _between(static: Real, lasting: Real, fatigue: Real) -> Real:
    """Interpolates a factor on logarithmic axes, from its static value (`fatigue` 0) to its long-life one (1)."""
    if np.all(fatigue == 1):
        return lasting
    return static * (lasting / static) ** fatigue


def _work_hardening(own: Material, mate: Material, u: Real, rz10: Real, film: Real) -> tuple[Real, Real]:
    """Returns the static and the long-life work hardening factor ZW.

    Only a through-hardened gear gains, from a harder mate. HB is taken as 0.95·HV.
    """
    if not own.through_hardened:
        return 1.0, 1.0
    if mate.through_hardened:
        harder = min(mate.hardness_hv / own.hardness_hv, 1.7)
        if harder < 1.2:
            return 1.0, 1.0
        return 1.0, 1 + (0.00898 * harder - 0.00829) * (np.clip(u, 1, 20) - 1)
    above_softest = min(max(0.95 * own.hardness_hv, 130), 470) - 130
    roughness = np.clip(rz10 / np.cbrt(film / 1500), 3, 16)
    static = 1.05 - above_softest / 6800
    lasting = (1.2 - above_softest / 1700) * (3 / roughness) ** 0.15
    return static, lasting


def _notch_sensitivity(gear: Gear, material: Material) -> tuple[Real, Real]:
    """Returns the static and the long-life relative notch sensitivity factor YδrelT.

    With no yield strength, each is the worse of those at the two ends of the standard's table.
    """
    ys = gear.single_contact_load.stress_correction
    gradient = (1 + gear.root_chord / gear.root_radius) / 5

    def lasting(slip_layer: float) -> Real:
        """Returns the long-life factor of a steel with this slip layer ρ′, in mm."""
        return (1 + np.sqrt(slip_layer * gradient)) / (1 + math.sqrt(slip_layer * 1.2))

    if material.nitrided:
        return 0.2 * ys + 0.6, lasting(0.1005)
    if not material.through_hardened:
        return 0.44 * ys + 0.12, lasting(0.003)
    known = material.yield_strength_mpa
    strengths = (known, known) if known else (min(SLIP_LAYERS), max(SLIP_LAYERS))
    support = [0.82 * (300 / strength) ** 0.25 for strength in strengths]
    layers = np.interp(strengths, list(SLIP_LAYERS), list(SLIP_LAYERS.values()))
    return (
        np.minimum(*((1 + each * (ys - 1)) / (1 + each) for each in support)),
        np.minimum(lasting(layers[0]), lasting(layers[1])),
    )
