"""Servo motors. This module is all that the catalog knows of them."""

from collections.abc import Collection

from django.db import models

from catalog.columns import NumberColumn, by_name
from catalog.models.curves import Curve
from catalog.models.entry import Product, history_of_edits
from catalog.models.fields import number, product_constraints

_GROUPS = {
    "Power, torque and speed": [
        NumberColumn("rated_power_w", "Rated power", "W", "At the rated torque and the rated speed."),
        NumberColumn("rated_torque_nm", "Rated torque", "N·m", "Allowed continuously, up to the rated speed."),
        NumberColumn("stall_torque_nm", "Stall torque", "N·m", "Allowed continuously near standstill."),
        NumberColumn("peak_torque_nm", "Peak torque", "N·m", "Allowed briefly, as in acceleration."),
        NumberColumn("rated_speed_rpm", "Rated speed", "rpm"),
        NumberColumn("max_speed_rpm", "Maximum speed", "rpm"),
    ],
    "Rotor and brake": [
        NumberColumn("rotor_inertia_kgm2", "Rotor inertia", "kg·m²", "Without a brake."),
        NumberColumn("rotor_inertia_with_brake_kgm2", "Rotor inertia with brake", "kg·m²"),
        NumberColumn("brake_torque_nm", "Brake torque", "N·m", "What the holding brake holds."),
    ],
    "Build": [
        NumberColumn("mass_kg", "Mass", "kg", "Without a brake."),
        NumberColumn("flange_mm", "Flange", "mm", "The side of the square flange."),
        NumberColumn("shaft_mm", "Shaft diameter", "mm"),
        NumberColumn("voltage_v", "Voltage", "V", "The class of the drive's supply, such as 200 or 400."),
    ],
}
_RATINGS = by_name(*_GROUPS.values())
_ORDERED = [
    ("rated_torque_nm", "peak_torque_nm"),
    ("stall_torque_nm", "peak_torque_nm"),
    ("rated_speed_rpm", "max_speed_rpm"),
    ("rotor_inertia_kgm2", "rotor_inertia_with_brake_kgm2"),
]


class Motor(Product):
    """A servo motor. Speeds and torques are at its shaft, and an unknown rating is null."""

    NUMBERS = _RATINGS
    CONFIRMABLE = {name: column.label for name, column in _RATINGS.items()} | {"peak_curve": "Peak torque curve"}
    COLUMNS = ["maker", "series", "model", *CONFIRMABLE, "source", "unconfirmed", "retired"]
    SECTIONS = {title: [column.name for column in group] for title, group in _GROUPS.items()} | {
        "Torque-speed curve": ["peak_curve"]
    }
    ORDERED = _ORDERED
    EXAMPLE = "SGM7J-08A"
    ABOUT = "Speeds and torques are at the motor's shaft, and masses are without a brake."
    LISTED = [
        "rated_power_w",
        "rated_torque_nm",
        "peak_torque_nm",
        "rated_speed_rpm",
        "max_speed_rpm",
        "mass_kg",
        "flange_mm",
        "voltage_v",
    ]
    BOUNDS = [
        ("rated_power_w__gte", "Rated power from", "W"),
        ("rated_power_w__lte", "Rated power up to", "W"),
        ("rated_torque_nm__gte", "Rated torque from", "N·m"),
        ("peak_torque_nm__gte", "Peak torque from", "N·m"),
        ("voltage_v__gte", "Voltage from", "V"),
        ("voltage_v__lte", "Voltage up to", "V"),
        ("mass_kg__lte", "Mass up to", "kg"),
        ("flange_mm__lte", "Flange up to", "mm"),
    ]
    PRINTED_AS = {
        "rotor_inertia_with_brake_kgm2": r"(inertia|trägheit).*\b(with|mit)\b.*(brake|bremse)",
        "rotor_inertia_kgm2": r"^(?!.*\b(load|last)).*(inertia|trägheit|慣性|惯)",
        "brake_torque_nm": "brake|holding torque|haltemoment|保持",
        "stall_torque_nm": "stall|static torque|stillstand",
        "peak_torque_nm": "(peak|max).*(torque|drehmoment)|最大(トルク|转矩)",
        "rated_torque_nm": "(rated|nominal|continuous).*torque|(nenn|bemessungs)(dreh)?moment|定格トルク|额定(转|扭)矩",
        "rated_power_w": (
            "(rated|nominal).*(output|power)(?! (rate|speed|torque|current))"
            "|(nenn|bemessungs)leistung|定格出力|额定(输出|功率)"
        ),
        "rated_speed_rpm": "(rated|nominal).*speed|(nenn|bemessungs)drehzahl|定格回転|额定转速",
        "max_speed_rpm": "max.*(speed|drehzahl)|最高(回転|转速)",
        "mass_kg": r"^(?!.*\b(with|mit)\b).*(\bmass\b|weight|gewicht|質量|质量|重量)",
        "flange_mm": "flange|flansch|フランジ|法兰",
        "shaft_mm": "shaft diameter|wellendurchmesser|軸径|轴径",
        "voltage_v": "^(?!.*(brake|bremse|constant)).*(voltage|spannung|電圧|电压)",
    }

    rated_power_w = number(_RATINGS["rated_power_w"])
    rated_torque_nm = number(_RATINGS["rated_torque_nm"])
    stall_torque_nm = number(_RATINGS["stall_torque_nm"])
    peak_torque_nm = number(_RATINGS["peak_torque_nm"])
    rated_speed_rpm = number(_RATINGS["rated_speed_rpm"])
    max_speed_rpm = number(_RATINGS["max_speed_rpm"])
    rotor_inertia_kgm2 = number(_RATINGS["rotor_inertia_kgm2"])
    rotor_inertia_with_brake_kgm2 = number(_RATINGS["rotor_inertia_with_brake_kgm2"])
    brake_torque_nm = number(_RATINGS["brake_torque_nm"])
    mass_kg = number(_RATINGS["mass_kg"])
    flange_mm = number(_RATINGS["flange_mm"])
    shaft_mm = number(_RATINGS["shaft_mm"])
    voltage_v = number(_RATINGS["voltage_v"])
    peak_curve = Curve(
        "Peak torque curve",
        default=list,
        blank=True,
        help_text="The corners of the maker's limit for intermittent duty: each a speed in rpm and a torque in N·m.",
    )

    history = history_of_edits()

    class Meta:
        ordering = ["maker", "series", models.F("rated_torque_nm").asc(nulls_last=True), "id"]
        constraints = product_constraints("motor", _RATINGS.values(), _ORDERED)

    def faults_between_fields(self, skipped: Collection[str]) -> dict[str, str]:
        faults = super().faults_between_fields(skipped)
        if "peak_curve" in skipped or "peak_torque_nm" in skipped or self.peak_torque_nm is None:
            return faults
        highest = max((point["torque_nm"] for point in self.peak_curve), default=0)
        if highest > self.peak_torque_nm:
            faults["peak_curve"] = f"It reaches {highest:.12g} N·m, which is above the {self.quoted('peak_torque_nm')}."
        return faults
