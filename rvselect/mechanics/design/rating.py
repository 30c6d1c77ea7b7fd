"""Contact and root stresses of a spur pair and their limits, by ISO 6336:2006, for whole arrays of pairs at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.design import endurance, load_factors
from rvselect.mechanics.design.conditions import GearSpec, Overrides
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.design.involute import COS, Gear, SpurPair

APPLICATION_FACTOR = 1.25
LOAD_SHARING_FACTOR = 1.15
REVERSING_FACTOR = 0.7

# Each stress and limit is a product of the factors named here.
CONTACT = ("ZH", "ZE", "Zepsilon", "Zbeta")
CONTACT_LOAD = ("KA", "KV", "KHbeta", "KHalpha", "Kgamma")
ROOT = {"B": ("YF", "YS", "Ybeta"), "tip": ("YFa", "YSa", "Yepsilon", "Ybeta")}
ROOT_LOAD = ("KA", "KV", "KFbeta", "KFalpha", "Kgamma")
CONTACT_LIMIT = ("ZNT", "ZL", "ZV", "ZR", "ZW", "ZX")
ROOT_LIFE = ("YNT", "YdeltarelT", "YRrelT", "YX")
ROOT_LIMIT = ("YST", *ROOT_LIFE, "YM")
LIFE_FACTORS = CONTACT_LIMIT + ROOT_LIFE


@dataclass(frozen=True, slots=True)
class GearRating:
    """One gear's own factors, and its stresses in MPa. The limits σHG and σFG hold no safety factor."""

    factors: Mapping[str, Real]
    load_cycles: Real
    nominal_root_stress: Real
    contact_stress: Real
    contact_limit: Real
    root_stress: Real
    root_limit: Real


@dataclass(frozen=True, slots=True)
class PairRating:
    """The rating of a spur pair: what both gears share, and each gear's own part in `gears`.

    `factors` are those that both gears share. The force is in N, the speed in m/s and the stress in MPa.
    """

    factors: Mapping[str, Real]
    tangential_force: Real
    pitch_line_speed: Real
    resonance_ratio: Real
    nominal_contact_stress: Real
    gears: tuple[GearRating, GearRating]


def product(factors: Mapping[str, Real], names: Sequence[str]) -> Real:
    """Returns the product of the named factors."""
    return math.prod(factors[name] for name in names)


def unused_factors(root_method: str) -> set[str]:
    """Returns the names of the factors that only the other method of finding the root stress uses."""
    return {name for names in ROOT.values() for name in names} - set(ROOT[root_method])


@np.errstate(invalid="ignore", divide="ignore")
def rate_pair(
    pair: SpurPair, width: Real, torque_nm: Real, speed_rpm: Real, life_h: float | None, spec: GearSpec, meshes: int = 1
) -> PairRating:
    """Rates a sun that drives `meshes` planets, with `torque_nm` on each mesh and `speed_rpm` against the carrier.

        Ft = 2000·T/d1
        σH = ZB·ZH·ZE·Zε·Zβ·√(Ft/(d1·b)·(u + 1)/u·KA·KV·KHβ·KHα·Kγ), with ZD for the planet
        σF = Ft/(b·m)·YF·YS·Yβ·KA·KV·KFβ·KFα·Kγ, or with YFa·YSa·Yε for the load at the tip (GB/T 3480)
        σHG = σHlim·ZNT·ZL·ZV·ZR·ZW·ZX,  σFG = σFlim·YST·YNT·YδrelT·YRrelT·YX·YM

    With no `life_h` the limits are the static ones. An overridden factor also enters those computed from it.
    Source: [ISO6336-2] and [ISO6336-3], method B, and [GBT3480]; model-recalled.

    >>> from rvselect.mechanics.design.involute import spur_pair
    >>> rating = rate_pair(spur_pair(20, 55, 1.25), 10, 6.5, 1650, 6000, GearSpec(), meshes=2)
    >>> round(float(rating.nominal_contact_stress), 1), round(float(rating.gears[0].nominal_root_stress), 1)
    (703.7, 118.2)
    """
    given = spec.factors
    if life_h is None:
        given = {name: value for name, value in given.items() if name not in LIFE_FACTORS}
        given.update(spec.peak_factors)
    d1 = pair.sun.diameter
    u = pair.planet.teeth / pair.sun.teeth
    force = 2000 * torque_nm / d1
    v = math.pi * d1 * speed_rpm / 60_000
    line_force = force / width
    shared, resonance = _load_factors(pair, width, line_force, speed_rpm, v, meshes, spec, given)
    shared |= _replaced(_mesh_factors(pair, spec), given)
    nominal_contact = product(shared, CONTACT) * np.sqrt(line_force * ((u + 1) / (u * d1)))
    pitch_contact = nominal_contact * np.sqrt(product(shared, CONTACT_LOAD))
    root_load = product(shared, ROOT_LOAD)
    turns = 60 * (life_h or 0) * speed_rpm
    cycles = (turns * meshes, turns / u)
    flanks = endurance.flank_factors(pair, v, cycles, spec)

    def rate(index: int, gear: Gear, single_contact: str) -> GearRating:
        """Rates the sun (`index` 0) or the planet (1), whose single contact factor is named ZB or ZD."""
        material = spec.materials[index]
        roots = endurance.root_factors(gear, pair.module, cycles[index], material, spec)
        own = _replaced(_tooth_factors(gear, spec) | flanks[index] | roots, given, index)
        nominal_root = line_force * (product(shared | own, ROOT[spec.root_method]) / pair.module)
        return GearRating(
            factors=own,
            load_cycles=cycles[index],
            nominal_root_stress=nominal_root,
            contact_stress=shared[single_contact] * pitch_contact,
            contact_limit=material.sigma_hlim_mpa * product(own, CONTACT_LIMIT),
            root_stress=nominal_root * root_load,
            root_limit=material.sigma_flim_mpa * product(own, ROOT_LIMIT),
        )

    return PairRating(
        factors=shared,
        tangential_force=force,
        pitch_line_speed=v,
        resonance_ratio=resonance,
        nominal_contact_stress=nominal_contact,
        gears=(rate(0, pair.sun, "ZB"), rate(1, pair.planet, "ZD")),
    )


def _choose(name: str, computed: Real, given: Overrides, index: int = 0) -> Real:
    """Returns a factor as the user gave it, or else as computed. Of [sun, planet], it takes the one at `index`."""
    if name not in given:
        return computed
    value = given[name]
    return value[index] if isinstance(value, Sequence) else value


def _replaced(factors: dict[str, Real], given: Overrides, index: int = 0) -> dict[str, Real]:
    """Returns the computed factors, with those that the user gave in their place."""
    return {name: _choose(name, value, given, index) for name, value in factors.items()}


def _mesh_factors(pair: SpurPair, spec: GearSpec) -> dict[str, Real]:
    """Returns the factors that follow from the pair's geometry and materials, whatever the load."""
    compliance = sum((1 - steel.poisson_ratio**2) / steel.youngs_modulus_mpa for steel in spec.materials)
    return {
        "ZH": np.sqrt(2 / np.tan(pair.working_angle)) / COS,
        "ZE": 1 / math.sqrt(math.pi * compliance),
        "Zepsilon": np.sqrt((4 - pair.contact_ratio) / 3),
        "Zbeta": 1.0,
        "ZB": pair.sun.single_contact_factor,
        "ZD": pair.planet.single_contact_factor,
        "Yepsilon": 0.25 + 0.75 / pair.contact_ratio,
        "Ybeta": 1.0,
    }


def _tooth_factors(gear: Gear, spec: GearSpec) -> dict[str, Real]:
    """Returns the root factors of one gear that depend on neither its load's size nor its life."""
    return {
        "YF": gear.single_contact_load.form_factor,
        "YS": gear.single_contact_load.stress_correction,
        "YFa": gear.tip_load.form_factor,
        "YSa": gear.tip_load.stress_correction,
        "YST": 2.0,
        "YM": REVERSING_FACTOR if spec.reversing_load else 1.0,
    }


def _load_factors(
    pair: SpurPair,
    width: Real,
    line_force: Real,
    speed_rpm: Real,
    v: Real,
    meshes: int,
    spec: GearSpec,
    given: Overrides,
) -> tuple[dict[str, Real], Real]:
    """Returns the K factors and the resonance ratio. Each factor is computed at the load that those before it give."""
    k = _replaced({"KA": APPLICATION_FACTOR, "Kgamma": LOAD_SHARING_FACTOR}, given)
    load = line_force * (k["KA"] * k["Kgamma"])
    errors = load_factors.deviations(pair, width, spec.accuracy_grade)
    pitch = load_factors.after_running_in(errors.base_pitch, v, spec.materials)
    profile = load_factors.after_running_in(errors.profile_form, v, spec.materials)
    single = load_factors.single_stiffness(pair, load, spec.materials)
    stiffness = load_factors.mesh_stiffness(single, pair.contact_ratio)
    resonance = load_factors.resonance_ratio(pair, speed_rpm, stiffness, meshes)
    dynamic = load_factors.dynamic_factor(resonance, load, single, pitch, profile, pair.contact_ratio, spec)
    k["KV"] = _choose("KV", dynamic, given)

    load = load * k["KV"]
    initial = load_factors.initial_misalignment(
        load, width, pair.sun.diameter, errors.misalignment, meshes, spec.helix_modification
    )
    misalignment = load_factors.after_running_in(initial, v, spec.materials, helix=True)
    k["KHbeta"] = _choose("KHbeta", load_factors.face_load_factor(misalignment, stiffness, load), given)
    k["KFbeta"] = _choose("KFbeta", load_factors.root_face_load_factor(k["KHbeta"], pair, width), given)

    worse = np.maximum(pitch, profile)
    flank, root = load_factors.transverse_load_factors(worse, stiffness, load * k["KHbeta"], pair.contact_ratio)
    return k | _replaced({"KHalpha": flank, "KFalpha": root}, given), resonance
