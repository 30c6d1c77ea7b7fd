"""A column of numbers, with its label, unit and range, and the columns of a reducer, which results quote too."""

from collections.abc import Iterable
from dataclasses import dataclass

from rvselect.errors import InputError
from rvselect.mechanics.notation import figure

SMALLEST = 1e-9
LARGEST = 1e9


@dataclass(frozen=True)
class NumberColumn:
    name: str
    label: str
    unit: str = ""
    help: str = ""
    least: float = SMALLEST
    most: float = LARGEST
    is_whole: bool = False
    is_list: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def fault(self, value: float) -> str:
        """Returns why this column cannot hold `value`, or "" if it can."""
        if self.least <= value <= self.most:
            return "Must be a whole number." if self.is_whole and value != int(value) else ""
        if value != value or abs(value) == float("inf"):
            return "Must be a finite number."
        if value <= 0 and self.least == SMALLEST:
            return "Must be greater than zero."
        bound = f"least {figure(self.least)}" if value < self.least else f"most {figure(self.most)}"
        return f"Must be at {bound} {self.unit}".strip() + "."

    def checked(self, value: float) -> float:
        """Returns the value as this column stores it, or raises an InputError that says why it cannot."""
        if fault := self.fault(value):
            raise InputError(fault)
        return int(value) if self.is_whole else value


def by_name(*groups: Iterable[NumberColumn]) -> dict[str, NumberColumn]:
    """Returns the columns of these groups by their names, in order."""
    return {column.name: column for group in groups for column in group}


RATING_GROUPS = {
    "Torque and life": [
        NumberColumn("rated_torque_nm", "Rated torque", "N·m", "Gives the rated life at the rated speed."),
        NumberColumn("rated_speed_rpm", "Rated speed", "rpm", "At the output. It may exceed the mean speed limit."),
        NumberColumn("rated_life_h", "Rated life", "h", "L10 life at rated torque and rated speed."),
        NumberColumn("start_stop_torque_nm", "Start/stop torque", "N·m", "Allowed in every cycle, as the peak."),
        NumberColumn("momentary_torque_nm", "Momentary torque", "N·m", "Allowed rarely, as in an emergency stop."),
        NumberColumn("max_mean_torque_nm", "Mean torque limit", "N·m", "Strain-wave units only."),
    ],
    "Speed": [
        NumberColumn("max_speed_rpm", "Peak speed limit", "rpm", "At the output: divide an input speed by the ratio."),
        NumberColumn("max_mean_speed_rpm", "Mean speed limit", "rpm", "At the output, averaged over the whole cycle."),
    ],
    "Precision": [
        NumberColumn("backlash_arcmin", "Backlash", "arcmin", "Play at zero torque.", least=0),
        NumberColumn("lost_motion_arcmin", "Lost motion", "arcmin", "Twist between ±3 % of rated torque.", least=0),
        NumberColumn(
            "torsional_rigidity_nm_per_arcmin",
            "Torsional rigidity",
            "N·m/arcmin",
            "Torque per angle of twist. With a twist curve, its first slope K1.",
        ),
        NumberColumn("twist_torque_1_nm", "First twist torque", "N·m", "T1, where the second slope starts."),
        NumberColumn("torsional_rigidity_2_nm_per_arcmin", "Second torsional rigidity", "N·m/arcmin", "K2, up to T2."),
        NumberColumn("twist_torque_2_nm", "Second twist torque", "N·m", "T2, where the third slope starts."),
        NumberColumn("torsional_rigidity_3_nm_per_arcmin", "Third torsional rigidity", "N·m/arcmin", "K3, above T2."),
    ],
    "Output bearing": [
        NumberColumn("moment_rigidity_nm_per_arcmin", "Moment rigidity", "N·m/arcmin", "Moment per angle of tilt."),
        NumberColumn("allowable_moment_nm", "Allowable moment", "N·m", "Tilting moment in normal running."),
        NumberColumn("momentary_moment_nm", "Momentary moment", "N·m", "Tilting moment in an emergency stop."),
        NumberColumn("allowable_thrust_n", "Allowable thrust", "N", "Force along the axis."),
        NumberColumn("allowable_radial_n", "Allowable radial force", "N", "Force across the axis."),
        NumberColumn(
            "moment_at_max_thrust_nm",
            "Moment at full thrust",
            "N·m",
            "From the moment-thrust diagram: the moment still allowed at the allowable thrust.",
            least=0,
        ),
        NumberColumn(
            "thrust_at_max_moment_n",
            "Thrust at full moment",
            "N",
            "From the moment-thrust diagram: the thrust up to which the whole moment is allowed.",
            least=0,
        ),
        NumberColumn(
            "bearing_a_mm",
            "Bearing dimension a",
            "mm",
            "How far the near bearing's load point lies outside the output flange. Negative if it lies inside.",
            least=-LARGEST,
        ),
        NumberColumn(
            "bearing_b_mm",
            "Bearing dimension b",
            "mm",
            "Span between the two bearings' load points. Zero for one cross-roller bearing.",
            least=0,
        ),
        NumberColumn("bearing_pitch_diameter_mm", "Bearing pitch diameter", "mm", "Of the rollers, dp.", least=1),
        NumberColumn("bearing_dynamic_rating_n", "Bearing dynamic rating", "N", "The basic dynamic load rating C."),
        NumberColumn("bearing_static_rating_n", "Bearing static rating", "N", "The basic static load rating C0."),
    ],
    "Build": [
        NumberColumn(
            "pins", "Pins", "", "RV units only. Limits the emergency stops.", least=1, most=10_000, is_whole=True
        ),
        NumberColumn("startup_efficiency_pct", "Start-up efficiency", "%", "80, not 0.8.", least=1, most=100),
        NumberColumn("no_load_starting_torque_nm", "No-load starting torque", "N·m", "At the input shaft."),
        NumberColumn("mass_kg", "Mass", "kg"),
        NumberColumn("outer_diameter_mm", "Outer diameter", "mm"),
        NumberColumn("hollow_bore_mm", "Hollow bore", "mm", "Zero for a solid unit.", least=0),
    ],
}
RATINGS = by_name(*RATING_GROUPS.values())

RATIO = NumberColumn(
    "ratios", "Ratio", "", "With the housing fixed and the shaft as output.", least=1, most=100_000, is_list=True
)
INERTIA = NumberColumn(
    "input_inertia_kgm2", "Input inertia", "kg·m²", "At the input shaft, for this ratio.", is_list=True
)
MOST_RATIOS = 100
BEARING_KIND = "bearing_kind"
BEARING_KINDS = {"cross_roller": "Cross-roller", "four_point": "Four-point contact"}

# The names under each heading of a form or data sheet.
SECTIONS = {title: [column.name for column in group] for title, group in RATING_GROUPS.items()}
SECTIONS["Output bearing"].insert(0, BEARING_KIND)

# Pairs of ratings in which the first cannot exceed the second.
ORDERED_RATINGS = [
    ("rated_torque_nm", "start_stop_torque_nm"),
    ("start_stop_torque_nm", "momentary_torque_nm"),
    ("rated_torque_nm", "momentary_torque_nm"),
    ("moment_at_max_thrust_nm", "allowable_moment_nm"),
    ("thrust_at_max_moment_n", "allowable_thrust_n"),
    ("hollow_bore_mm", "outer_diameter_mm"),
    ("bearing_pitch_diameter_mm", "outer_diameter_mm"),
    ("twist_torque_1_nm", "twist_torque_2_nm"),
    ("torsional_rigidity_2_nm_per_arcmin", "torsional_rigidity_3_nm_per_arcmin"),
]

# What strain-wave makers print and RV makers do not. In a sheet these follow the other ratings.
STRAIN_WAVE_RATINGS = [
    "bearing_pitch_diameter_mm",
    "bearing_dynamic_rating_n",
    "bearing_static_rating_n",
    "twist_torque_1_nm",
    "twist_torque_2_nm",
    "torsional_rigidity_2_nm_per_arcmin",
    "torsional_rigidity_3_nm_per_arcmin",
    "no_load_starting_torque_nm",
]

# The columns that the first release lacks, and so do the sheets and clients made with it.
LATER_COLUMNS = frozenset([BEARING_KIND, *STRAIN_WAVE_RATINGS])

# What `unconfirmed` may list, with labels, in the order in which it is stored.
CONFIRMABLE = {
    RATIO.name: "Ratios",
    **{name: column.label for name, column in RATINGS.items() if name not in STRAIN_WAVE_RATINGS},
    INERTIA.name: INERTIA.label,
    BEARING_KIND: "Bearing kind",
    **{name: RATINGS[name].label for name in STRAIN_WAVE_RATINGS},
}
REDUCER_COLUMNS = ["maker", "series", "model", "family", *CONFIRMABLE, "source", "unconfirmed", "retired"]

# Put between an admin's own text in `source` and the source of the figures that an upgrade has added.
ADDED_FIGURES = "; figures added by an upgrade: "

NUMBERS = {**RATINGS, RATIO.name: RATIO, INERTIA.name: INERTIA}
