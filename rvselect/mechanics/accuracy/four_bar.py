"""The four-bar model: two cranks, one disc and the carrier as a parallelogram whose links are slightly off.

l1 and l3 are the crank eccentricities, l2 the hole spacing in the disc and l4 the bore spacing in the carrier, in mm.
Crank 1 stands at β1 from the line of bores, and the disc turns by β2, which is zero for a true parallelogram. Near 0°
and 180° the linkage is singular and may not close. Angles are in radians, and NaN means that it does not close.

Source: [FourBar] for the linkage, its band, deflections and angular errors. The forms below are derived here.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy.deviations import ARCMIN, Parts, largest
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.stiffness import DISC_SHARE, bearing_law
from rvselect.mechanics.design.bearings import bearing_load
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.records import Array

DEAD_ZONE_DEG = 15
DEGREES = np.arange(360.0)
TRUSTED = np.abs((DEGREES + 90) % 180 - 90) > DEAD_ZONE_DEG
"""Which of `DEGREES` lie outside the dead zones."""

SURFACE_DIMENSIONS = ("crank_eccentricity_mm", "hole_spacing_mm", "bore_spacing_mm")
SURFACE_RANGE_MM = 0.1
SURFACE_POINTS = 21


class Links(NamedTuple):
    """The four lengths in mm: crank 1, the hole spacing, crank 2 and the bore spacing."""

    l1: Real
    l2: Real
    l3: Real
    l4: Real


@dataclass(frozen=True, slots=True)
class Summary:
    """The size of a curve, over the angles more than 15° from a dead centre at which the linkage closes.

    `closes` says whether it closes at every one of those angles.
    """

    peak_arcmin: float
    peak_to_peak_arcmin: float
    mean_arcmin: float
    closes: bool


@dataclass(frozen=True, slots=True)
class Slope:
    """The derivative of β2 by one length or angle, in arcmin per `unit`.

    `peak_per_um` is its peak per micrometre that the part moves.
    """

    name: str
    unit: str
    at_90_deg: float
    peak: float
    peak_per_um: float
    label: str = ""


@dataclass(frozen=True, slots=True)
class FourBar:
    """The disc's rotation over a crank turn, with its summaries and sensitivities.

    The arrays run over `crank_angle_deg`. `open_deg` lists the first and last angle of each stretch in which the
    linkage does not close.

    `follower_arcmin` is Δβ3, by which crank 2 is ahead of crank 1.
    """

    links_mm: dict[str, float]
    crank_angle_deg: Array
    rigid_arcmin: Array
    quadratic_arcmin: Array
    elastic_arcmin: Array
    elastic_quadratic_arcmin: Array
    band_lower_arcmin: Array
    band_upper_arcmin: Array
    open_deg: list[tuple[float, float]]
    rigid: Summary
    elastic: Summary
    band_width: Summary
    quadratic_difference_arcmin: float
    coefficients_at_90_deg: dict[str, float]
    sensitivities: tuple[Slope, ...]
    follower_arcmin: Array
    angular_errors_arcmin: dict[str, float]


def links_of(geometry: Geometry, parts: Parts) -> Links:
    """Returns the links of each unit. Each length is a column, with a row per unit."""
    throws = geometry.eccentricity_mm + parts.crank_eccentricity_mm
    spacing = 2 * geometry.a0
    return Links(throws[:, :1], spacing + parts.hole_spacing_mm, throws[:, 1:], spacing + parts.bore_spacing_mm)


def angular_errors(parts: Parts) -> dict[str, Array]:
    """Returns Δβ1 of crank 1, Δβ2 of the line of holes and Δβ4 of the line of bores: columns, in arcmin."""
    return {
        "beta1": parts.crank_phase_arcmin[:, :1],
        "beta2": parts.hole_angle_arcmin.mean(1, keepdims=True),
        "beta4": parts.bore_angle_arcmin.mean(1, keepdims=True),
    }


def askew(parts: Parts, beta1: Array) -> tuple[Array, Array]:
    """Returns the crank angle that the linkage sees, β1 + Δβ1 − Δβ4, and the disc's extra rotation Δβ4 − Δβ2.

    With angular errors, the disc turns by β2(β1 + Δβ1 − Δβ4) + Δβ4 − Δβ2.
    """
    errors = angular_errors(parts)
    seen_angle = beta1 + ARCMIN * (errors["beta1"] - errors["beta4"])
    extra_rotation = ARCMIN * (errors["beta4"] - errors["beta2"])
    return seen_angle, extra_rotation


def coefficients(links: Links, beta1: Real) -> tuple[Array, Array, Array]:
    """Returns a, b and c of the loop equation 2·a·(1 − cos β2) + b·sin β2 + c = 0.

    a = l2·l4 − l1·l2·cos β1, b = 2·l1·l2·sin β1, and
    c = l1² + l2² + l4² − l3² − 2·l1·l4·cos β1 + 2·l1·l2·cos β1 − 2·l2·l4, here factored so that nothing cancels.
    """
    l1, l2, l3, l4 = links
    cos = np.cos(np.asarray(beta1))
    sin = np.sin(np.asarray(beta1))
    a = l2 * (l4 - l1 * cos)
    b = 2 * l1 * l2 * sin
    c = (l2 - l4) * (l2 - l4 + 2 * l1 * cos) + (l1 - l3) * (l1 + l3)
    return a, b, c


def exact(links: Links, beta1: Real) -> Array:
    """Returns the disc's rotation β2, the root of the loop equation that is nearest zero.

    In t = tan(β2/2) the loop equation is (4·a + c)·t² + 2·b·t + c = 0.

    >>> round(float(exact(Links(1.3, 72, 1.305, 72), np.pi / 2) / ARCMIN), 5)
    0.23873
    >>> bool(np.isnan(exact(Links(1.3, 72.01, 1.3, 72), np.radians(2))))
    True
    """
    a, b, c = coefficients(links, beta1)
    return 2 * np.arctan(_small_root(4 * a + c, 2 * b, c))


def quadratic(links: Links, beta1: Real) -> Array:
    """Returns β2 by the small-angle form a·β2² + b·β2 + c = 0, as its root that is nearest zero.

    >>> round(float(quadratic(Links(1.3, 72.01, 1.3, 72), np.radians(30)) / ARCMIN), 5)
    -0.84179
    """
    return _small_root(*coefficients(links, beta1))


@np.errstate(invalid="ignore")
def follower(links: Links, beta1: Real) -> Array:
    """Returns how far crank 2 is ahead of crank 1: Δβ3 = arg(l1·exp(iβ1) + l2·exp(iβ2) − l4) − β1.

    >>> round(float(follower(Links(1.3, 72.01, 1.3, 72), np.pi / 2) / ARCMIN), 2)
    -26.44
    """
    disc_less_carrier = links.l2 * np.exp(1j * exact(links, beta1)) - links.l4
    return np.angle(links.l1 + disc_less_carrier * np.exp(-1j * np.asarray(beta1)))


def band(links: Links, beta1: Real, clearance1: Real, clearance3: Real) -> tuple[Array, Array]:
    """Returns the least and greatest β2 that the bearings' play allows.

    Play lengthens one crank by its radial clearance and shortens the other.

    Preload leaves no play.

    >>> [round(float(edge / ARCMIN), 3) for edge in band(Links(1.3, 72, 1.3, 72), np.pi / 2, 0.002, 0.002)]
    [-0.191, 0.191]
    """
    play1 = np.maximum(clearance1, 0)
    play3 = np.maximum(clearance3, 0)
    one = exact(links._replace(l1=links.l1 + play1, l3=links.l3 - play3), beta1)
    other = exact(links._replace(l1=links.l1 - play1, l3=links.l3 + play3), beta1)
    return np.minimum(one, other), np.maximum(one, other)


def deflections(model: Model, beta1: Real, clearance: Real = 0.0) -> tuple[Array, Array]:
    """Returns each bearing's deflection d = F/kb in mm, and its angle θ to the crank, from the disc's force balance.

    The pins' forces, Fx/2 across the crank and Ky·Fx/2 along it, turn with the crank. The couple that carries the
    torque, ±1000·Tc/(2·a0), is fixed in the carrier. Both arrays have a row for crank 1 and one for crank 2.
    A preloaded bearing is stiffer, and follows `bearing_law`.
    """
    geometry = model.geometry
    load = bearing_load(
        DISC_SHARE * model.torque_nm, geometry.z5, geometry.eccentricity_mm, geometry.k1, geometry.a0, 2
    )
    across = load.rotating / np.hypot(1, load.ky)
    couple = np.multiply.outer([-1, 1], load.fixed * 1j * np.exp(-1j * np.asarray(beta1)))
    force = across * (load.ky + 1j) + couple
    wanted = np.abs(force) / model.bearing_stiffness_n_per_mm
    d = wanted
    preload = np.minimum(clearance, 0)
    if preload.any():
        d = wanted / 2
        for _ in range(8):  # The law is concave, so Newton's rule closes in from below.
            _, found, slope = bearing_law(d + 1e-30, preload)
            d = d + (wanted - found) / slope
    return d, np.angle(-force)


def deflected(links: Links, d: Array, theta: Array) -> Links:
    """Returns the links under load, where each crank's length is √(l² + d² − 2·l·d·cos θ).

    >>> round(float(deflected(Links(3, 72, 3, 72), np.array([4, 0]), np.radians([90, 0])).l1), 9)
    5.0
    """
    l1 = np.hypot(links.l1 - d[0] * np.cos(theta[0]), d[0] * np.sin(theta[0]))
    l3 = np.hypot(links.l3 - d[1] * np.cos(theta[1]), d[1] * np.sin(theta[1]))
    return links._replace(l1=l1, l3=l3)


@np.errstate(invalid="ignore", divide="ignore")
def derivatives(links: Links, beta1: Real) -> dict[str, Array]:
    """Returns the derivative of β2 by each length and by β1.

    ∂β2/∂x = −(∂f/∂x)/(∂f/∂β2), where f = |l1·e^(iβ1) + l2·e^(iβ2) − l4|² − l3².

    >>> round(float(derivatives(Links(1.3, 72, 1.3, 72), np.pi / 2)["l3"]) * 72, 9)
    1.0
    """
    crank = np.exp(1j * np.asarray(beta1))
    disc = np.exp(1j * exact(links, beta1))
    third = np.conj(links.l1 * crank + links.l2 * disc - links.l4)
    turning = (third * 1j * links.l2 * disc).real
    moves = {"l1": crank, "l2": disc, "l4": -1, "beta1": 1j * links.l1 * crank}
    found = {name: -(third * move).real / turning for name, move in moves.items()}
    found["l3"] = links.l3 / turning
    return found


@np.errstate(invalid="ignore", divide="ignore")
def slopes(links: Links, beta1: Real, d: Array, theta: Array) -> dict[str, Array]:
    """Returns the rigid `derivatives`, the band's half-width per unit of each clearance, and the elastic ∂β2/∂θ."""
    found = derivatives(links, beta1)
    loaded = deflected(links, d, theta)
    elastic = derivatives(loaded, beta1)
    for crank, name in enumerate(("l1", "l3")):
        found[f"clearance{crank + 1}"] = np.abs(found[name])
        stretch = getattr(links, name) * d[crank] * np.sin(theta[crank]) / getattr(loaded, name)
        found[f"theta{crank + 1}"] = elastic[name] * stretch
    return found


def peaks(geometry: Geometry, parts: Parts) -> tuple[Array, NDArray[np.bool_]]:
    """Returns each unit's largest rigid |β2| in arcmin away from the dead centres, and whether it always closes."""
    beta1, turned = askew(parts, np.radians(DEGREES[TRUSTED]))
    beta2 = (exact(links_of(geometry, parts), beta1) + turned) / ARCMIN
    return np.fmax.reduce(np.abs(beta2), axis=1), np.logical_and.reduce(np.isfinite(beta2), axis=1)


def rotations(model: Model, parts: Parts, crank_angles: Array) -> list[Array]:
    """Returns four tables of the disc's rotation in arcmin, by unit and angle: rigid, the band's edges, and elastic."""
    links = links_of(model.geometry, parts)
    beta1, turned = askew(parts, crank_angles)
    clearance = parts.clearance_mm.T[..., None]
    rigid = exact(links, beta1)
    lower, upper = band(links, beta1, *clearance)
    d, theta = deflections(model, beta1, clearance)
    elastic = exact(deflected(links, d, theta), beta1)
    return [(beta2 + turned) / ARCMIN for beta2 in (rigid, lower, upper, elastic)]


def over_a_turn(model: Model, parts: Parts) -> FourBar:
    """Solves the first unit of `parts` as a linkage, at every degree of a crank turn.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> round(float(over_a_turn(MODEL, Parts.of(2, crank_eccentricity_mm=[0, 0.005])).rigid_arcmin[30]), 5)
    0.47481
    """
    parts = parts[:1]
    links = Links(*(np.asarray(length).item(0) for length in links_of(model.geometry, parts)))
    beta1, turned = (angle[0] for angle in askew(parts, np.radians(DEGREES)))
    d, theta = deflections(model, beta1, parts.clearance_mm.T)
    rigid, lower, upper, elastic = (curve[0] for curve in rotations(model, parts, np.radians(DEGREES)))
    approximate = (quadratic(links, beta1) + turned) / ARCMIN
    edges = np.flatnonzero(np.diff(np.isnan(rigid), prepend=False, append=False)).reshape(-1, 2)
    return FourBar(
        links_mm=links._asdict(),
        crank_angle_deg=DEGREES,
        rigid_arcmin=rigid,
        quadratic_arcmin=approximate,
        elastic_arcmin=elastic,
        elastic_quadratic_arcmin=(quadratic(deflected(links, d, theta), beta1) + turned) / ARCMIN,
        band_lower_arcmin=lower,
        band_upper_arcmin=upper,
        open_deg=[(DEGREES[first], DEGREES[stop - 1]) for first, stop in edges],
        rigid=_summary(rigid),
        elastic=_summary(elastic),
        band_width=_summary(upper - lower),
        quadratic_difference_arcmin=_summary(approximate - rigid).peak_arcmin,
        coefficients_at_90_deg=dict(zip("abc", map(float, coefficients(links, beta1[90])), strict=True)),
        sensitivities=_ranked(slopes(links, beta1, d, theta), model.geometry.eccentricity_mm, d.max(1)),
        follower_arcmin=follower(links, beta1) / ARCMIN,
        angular_errors_arcmin={name: angle.item() for name, angle in angular_errors(parts).items()},
    )


def _ranked(slope: dict[str, Array], eccentricity: float, deflection: Array) -> tuple[Slope, ...]:
    """Returns the slopes as records, the largest per micrometre first.

    An angle is ranked by the arc that it sweeps: at the crank's radius for β1, and at the deflection's for θ.
    """
    radii = {"beta1": eccentricity, "theta1": deflection[0], "theta2": deflection[1]}
    found = []
    for name in ("l1", "l3", "l2", "l4", "clearance1", "clearance2", *radii):
        radius = radii.get(name)
        unit = "µm" if radius is None else "degree"
        size = 0.001 if radius is None else np.radians(1)
        peak = _summary(slope[name] / ARCMIN).peak_arcmin
        at_90 = round(slope[name][90] / ARCMIN * size, 12)
        peak_per_um = round(peak / 1000 / (radius or 1), 12)
        found.append(Slope(name, unit, at_90, round(peak * size, 12), peak_per_um))
    return tuple(sorted(found, key=lambda one: -np.nan_to_num(one.peak_per_um)))


def _summary(curve: Array) -> Summary:
    """Sums up a curve that has a value for each degree, leaving out the dead zones and the open stretches."""
    values = curve[TRUSTED & np.isfinite(curve)]
    if not len(values):
        return Summary(np.nan, np.nan, np.nan, closes=False)
    return Summary(
        peak_arcmin=np.abs(values).max(),
        peak_to_peak_arcmin=np.ptp(values),
        mean_arcmin=values.mean().round(12),
        closes=bool(len(values) == TRUSTED.sum()),
    )


@np.errstate(invalid="ignore", divide="ignore")
def _small_root(a: Array, b: Array, c: Array) -> Array:
    """Returns the root of a·x² + b·x + c = 0 that is nearest zero, in the form that loses no digits."""
    return np.where(c == 0, 0.0, -2 * c / (b + np.copysign(np.sqrt(b * b - 4 * a * c), b)))


@dataclass(frozen=True, slots=True)
class LinkSurface:
    """β2 at a crank angle of 90°, with a row for each deviation of `y` and a column for each of `x`."""

    x: str
    y: str
    deviation_mm: Array
    rigid_arcmin: Array
    band_lower_arcmin: Array
    band_upper_arcmin: Array
    elastic_arcmin: Array


def link_surfaces(model: Model, parts: Parts) -> tuple[LinkSurface, ...]:
    """Returns β2 at 90° for each pair of Δe (both cranks), Δl2 and Δl4, over ±0.1 mm.

    The third of them stays as given. Source: [FourBar].
    """
    most = min(SURFACE_RANGE_MM, largest("crank_eccentricity_mm", model.geometry))
    deviations = np.linspace(-most, most, SURFACE_POINTS).round(12) + 0.0
    columns, rows = np.meshgrid(deviations, deviations)
    found = []
    for x, y in combinations(SURFACE_DIMENSIONS, 2):
        grid = parts[:1].with_values({x: columns.reshape(-1, 1), y: rows.reshape(-1, 1)})
        curves = rotations(model, grid, np.array([np.pi / 2]))
        found.append(LinkSurface(x, y, deviations, *(curve.reshape(rows.shape).round(9) for curve in curves)))
    return tuple(found)
