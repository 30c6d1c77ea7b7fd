"""Reads the catalog as plain data, for the rest of the product."""

from typing import TypedDict, cast

from django.db import connection

from catalog.models import Material, Motor, Reducer, Row
from catalog.models.curves import CurvePoint
from rvselect.errors import InputError, nearest

# The starter's name for the material that a job takes if it names none.
DEFAULT_MATERIAL = "case-carburised MQ"


class ProductRow(TypedDict):
    """What a reducer's and a motor's rows share. In both, an unknown rating is None."""

    maker: str
    series: str
    model: str
    source: str
    unconfirmed: list[str]
    retired: bool


class ReducerRow(ProductRow):
    """A reducer. Its ratios ascend, and each has its input inertia in the same place."""

    family: str
    ratios: list[float]
    input_inertia_kgm2: list[float | None]
    bearing_kind: str | None
    rated_torque_nm: float | None
    rated_speed_rpm: float | None
    rated_life_h: float | None
    start_stop_torque_nm: float | None
    momentary_torque_nm: float | None
    max_mean_torque_nm: float | None
    max_speed_rpm: float | None
    max_mean_speed_rpm: float | None
    backlash_arcmin: float | None
    lost_motion_arcmin: float | None
    torsional_rigidity_nm_per_arcmin: float | None
    moment_rigidity_nm_per_arcmin: float | None
    allowable_moment_nm: float | None
    momentary_moment_nm: float | None
    allowable_thrust_n: float | None
    allowable_radial_n: float | None
    moment_at_max_thrust_nm: float | None
    thrust_at_max_moment_n: float | None
    bearing_a_mm: float | None
    bearing_b_mm: float | None
    pins: int | None
    startup_efficiency_pct: float | None
    mass_kg: float | None
    outer_diameter_mm: float | None
    hollow_bore_mm: float | None
    bearing_pitch_diameter_mm: float | None
    bearing_dynamic_rating_n: float | None
    bearing_static_rating_n: float | None
    twist_torque_1_nm: float | None
    twist_torque_2_nm: float | None
    torsional_rigidity_2_nm_per_arcmin: float | None
    torsional_rigidity_3_nm_per_arcmin: float | None
    no_load_starting_torque_nm: float | None


class MotorRow(ProductRow):
    """A motor. Its curve has rising speeds, and is empty unless an admin has entered the maker's."""

    rated_power_w: float | None
    rated_torque_nm: float | None
    stall_torque_nm: float | None
    peak_torque_nm: float | None
    rated_speed_rpm: float | None
    max_speed_rpm: float | None
    rotor_inertia_kgm2: float | None
    rotor_inertia_with_brake_kgm2: float | None
    brake_torque_nm: float | None
    mass_kg: float | None
    flange_mm: float | None
    shaft_mm: float | None
    voltage_v: float | None
    peak_curve: list[CurvePoint]


def catalog_version() -> str:
    """Returns a stamp that changes with every write to the catalog. Read it before the rows that you cache under it."""
    # Plain SQL, because every selection asks and building a query costs more than running this one.
    with connection.cursor() as cursor:
        cursor.execute("SELECT value FROM catalog_stamp")
        row = cursor.fetchone()
    return row[0] if row else ""


def reducer_rows() -> list[ReducerRow]:
    """Returns every reducer, retired or not, in two queries."""
    return cast(list[ReducerRow], list(Reducer.rows_by_id().values()))


def motor_rows() -> list[MotorRow]:
    """Returns every motor, retired or not, in one query."""
    return cast(list[MotorRow], list(Motor.rows_by_id().values()))


def material(name: str) -> Row:
    """Returns the gear material of this name. The default's starter name finds it after a renaming too."""
    found = Material.named(name)
    if found is None and name == DEFAULT_MATERIAL:
        found = _renamed_default()
    if found is None:
        close = nearest(name, material_names())
        hint = f"The nearest is '{close}'." if close else "The catalog holds no materials."
        raise InputError(f"Unknown material '{name[:100]}'. {hint}", "material")
    return found.as_row()


def material_names() -> list[str]:
    """Returns the names of the gear materials, in order."""
    return list(Material.objects.values_list("name", flat=True))


def default_material_name() -> str | None:
    """Returns today's name of the default material, or None if it has been deleted."""
    found = Material.named(DEFAULT_MATERIAL) or _renamed_default()
    return found.name if found else None


def _renamed_default() -> Material | None:
    once_named_so = Material.history.filter(name__iexact=DEFAULT_MATERIAL).values("id")
    return Material.objects.filter(pk__in=once_named_so).order_by("pk").first()
