"""Reducers and their ratios. Their columns are in `catalog.columns`, because results quote them too."""

from collections.abc import Collection, Mapping

from django.db import models

from catalog import columns
from catalog.columns import BEARING_KIND, BEARING_KINDS, INERTIA, MOST_RATIOS, RATINGS, RATIO
from catalog.models.entry import HistoryRecord, Product, Row, history_of_edits
from catalog.models.entry import validate_unconfirmed as validate_unconfirmed  # A released migration names it here.
from catalog.models.fields import in_range, number, one_of, product_constraints
from rvselect.mechanics.selection import families
from rvselect.mechanics.selection.ratings import frame_name

FAMILIES = {name: family.label for name, family in families.FAMILIES.items()}
RATIO_WORDS = r"\bratios?\b|untersetzung|übersetzung|速比|传动比"

# Ratings that one family alone has.
_ONLY_FOR = {
    "pins": "rv",
    **dict.fromkeys(["max_mean_torque_nm", BEARING_KIND, *columns.STRAIN_WAVE_RATINGS], "strain_wave"),
}
_WORDS = {
    "ratios": rf"^(?!.*\b(case|housing|duty)\b).*({RATIO_WORDS})",
    "input_inertia_kgm2": "inertia|trägheit|慣性|惯",
    "no_load_starting_torque_nm": "no.?load start|^starting torque|anlaufdrehmoment",
    "twist_torque_1_nm": r"\bt ?1\b",
    "twist_torque_2_nm": r"\bt ?2\b",
    "torsional_rigidity_2_nm_per_arcmin": r"\bk ?2\b",
    "torsional_rigidity_3_nm_per_arcmin": r"\bk ?3\b",
    "moment_rigidity_nm_per_arcmin": "(moment|tilting) (rigidity|stiffness)|kippsteif|モーメント剛性|力矩刚",
    "torsional_rigidity_nm_per_arcmin": r"torsion|spring (constant|rate)|\bk ?1\b|ばね定数|扭转刚|弹簧常数",
    "momentary_moment_nm": r"momentary.*\bmoment\b|瞬時最大許容モーメント|瞬时最大容许力矩",
    "momentary_torque_nm": "momentary|collision|emergency|kollision|瞬時最大|瞬时最大",
    "start_stop_torque_nm": "accel|start.*stop|repeat.*peak|起動|启动",
    "max_mean_torque_nm": "(average|mean).*torque|durchschnittsdrehmoment",
    "rated_torque_nm": "(rated|nominal).*torque|nenndrehmoment|定格トルク|额定(转|扭)矩",
    "allowable_moment_nm": r"^(?!.*static).*(allowable|permissible).*\bmoment\b|許容モーメント|容许力矩",
    "rated_speed_rpm": "rated.*speed|nenndrehzahl|定格出力回転|额定输出转速",
    "max_mean_speed_rpm": r"(average|mean|continuous).*speed|speed.*\b100 ?%",
    "max_speed_rpm": "(max|allowable|permissible).*speed|最高.*(回転|转速)",
    "rated_life_h": "life|lebensdauer|寿命",
    "backlash_arcmin": "backlash|バックラッシ|齿隙",
    "lost_motion_arcmin": "lost motion|ロストモーション|空程",
    "bearing_dynamic_rating_n": "dynamic.*rat|dynamische tragzahl",
    "bearing_static_rating_n": "static.*rat|statische tragzahl",
    "allowable_thrust_n": "thrust|axial|スラスト|推力",
    "allowable_radial_n": "radial|ラジアル|径向",
    "startup_efficiency_pct": "start.*efficiency|起動効率|启动效率",
    "bearing_pitch_diameter_mm": "pitch (circle|diameter)|teilkreis",
    "outer_diameter_mm": "(outer|outside) diameter|außendurchmesser|外径",
    "hollow_bore_mm": "hollow|hohlwelle|中空",
    "bearing_a_mm": "^(dimension )?a$",
    "bearing_b_mm": "^(dimension )?b$",
    "pins": r"\bpins\b|ピン数|针齿数",
    "mass_kg": r"\bmass\b|weight|gewicht|質量|质量|重量",
}


class WithRatios(HistoryRecord):
    """A reducer's history holds its ratios too, so that one edit is one record."""

    ratios = models.JSONField(default=list)
    input_inertia_kgm2 = models.JSONField(default=list)

    class Meta:
        abstract = True


class Reducer(Product):
    """A catalog unit. Speeds and torques are at its output, and an unknown rating is null."""

    COLUMNS = columns.REDUCER_COLUMNS
    NUMBERS = columns.NUMBERS
    SECTIONS = columns.SECTIONS
    ORDERED = columns.ORDERED_RATINGS
    CONFIRMABLE = columns.CONFIRMABLE
    LATER_COLUMNS = columns.LATER_COLUMNS
    PRINTED_AS = _WORDS
    EXAMPLE = "RV-42N"
    ABOUT = "Speeds and torques are at the output."
    LISTED = [
        "ratios",
        "rated_torque_nm",
        "start_stop_torque_nm",
        "max_speed_rpm",
        "allowable_moment_nm",
        "mass_kg",
        "outer_diameter_mm",
        "hollow_bore_mm",
    ]
    BOUNDS = [
        ("rated_torque_nm__gte", "Rated torque from", "N·m"),
        ("rated_torque_nm__lte", "Rated torque up to", "N·m"),
        ("ratio__gte", "Ratio from", ""),
        ("ratio__lte", "Ratio up to", ""),
        ("allowable_moment_nm__gte", "Allowable moment from", "N·m"),
        ("hollow_bore_mm__gte", "Hollow bore from", "mm"),
        ("mass_kg__lte", "Mass up to", "kg"),
        ("outer_diameter_mm__lte", "Diameter up to", "mm"),
    ]

    family = models.CharField(max_length=20, choices=FAMILIES, help_text="Picks the life law and the checks.")

    rated_torque_nm = number(RATINGS["rated_torque_nm"])
    rated_speed_rpm = number(RATINGS["rated_speed_rpm"])
    rated_life_h = number(RATINGS["rated_life_h"])
    start_stop_torque_nm = number(RATINGS["start_stop_torque_nm"])
    momentary_torque_nm = number(RATINGS["momentary_torque_nm"])
    max_mean_torque_nm = number(RATINGS["max_mean_torque_nm"])
    max_speed_rpm = number(RATINGS["max_speed_rpm"])
    max_mean_speed_rpm = number(RATINGS["max_mean_speed_rpm"])
    backlash_arcmin = number(RATINGS["backlash_arcmin"])
    lost_motion_arcmin = number(RATINGS["lost_motion_arcmin"])
    torsional_rigidity_nm_per_arcmin = number(RATINGS["torsional_rigidity_nm_per_arcmin"])
    moment_rigidity_nm_per_arcmin = number(RATINGS["moment_rigidity_nm_per_arcmin"])
    allowable_moment_nm = number(RATINGS["allowable_moment_nm"])
    momentary_moment_nm = number(RATINGS["momentary_moment_nm"])
    allowable_thrust_n = number(RATINGS["allowable_thrust_n"])
    allowable_radial_n = number(RATINGS["allowable_radial_n"])
    moment_at_max_thrust_nm = number(RATINGS["moment_at_max_thrust_nm"])
    thrust_at_max_moment_n = number(RATINGS["thrust_at_max_moment_n"])
    bearing_a_mm = number(RATINGS["bearing_a_mm"])
    bearing_b_mm = number(RATINGS["bearing_b_mm"])
    pins = number(RATINGS["pins"])
    startup_efficiency_pct = number(RATINGS["startup_efficiency_pct"])
    mass_kg = number(RATINGS["mass_kg"])
    outer_diameter_mm = number(RATINGS["outer_diameter_mm"])
    hollow_bore_mm = number(RATINGS["hollow_bore_mm"])
    bearing_kind = models.CharField(  # noqa: DJ001 (null is unknown, as for every rating)
        max_length=20, choices=BEARING_KINDS, null=True, blank=True, help_text="Sets the exponent of its life law."
    )
    bearing_pitch_diameter_mm = number(RATINGS["bearing_pitch_diameter_mm"])
    bearing_dynamic_rating_n = number(RATINGS["bearing_dynamic_rating_n"])
    bearing_static_rating_n = number(RATINGS["bearing_static_rating_n"])
    twist_torque_1_nm = number(RATINGS["twist_torque_1_nm"])
    twist_torque_2_nm = number(RATINGS["twist_torque_2_nm"])
    torsional_rigidity_2_nm_per_arcmin = number(RATINGS["torsional_rigidity_2_nm_per_arcmin"])
    torsional_rigidity_3_nm_per_arcmin = number(RATINGS["torsional_rigidity_3_nm_per_arcmin"])
    no_load_starting_torque_nm = number(RATINGS["no_load_starting_torque_nm"])

    history = history_of_edits(WithRatios)

    class Meta:
        ordering = ["maker", "series", models.F("rated_torque_nm").asc(nulls_last=True), "id"]
        constraints = [
            one_of("reducer", "family", list(FAMILIES)),
            one_of("reducer", "bearing_kind", list(BEARING_KINDS)),
            *product_constraints("reducer", RATINGS.values(), columns.ORDERED_RATINGS),
        ]

    def as_row(self) -> Row:
        ratios = list(self.ratios.all()) if self.pk else []
        lists = {
            "ratios": [ratio.value for ratio in ratios],
            "input_inertia_kgm2": [ratio.input_inertia_kgm2 for ratio in ratios],
        }
        return {name: lists[name] if name in lists else getattr(self, name) for name in self.COLUMNS}

    @classmethod
    def rows_by_id(cls) -> dict[int, Row]:
        rows = super().rows_by_id()
        for row in rows.values():
            row["ratios"] = []
            row["input_inertia_kgm2"] = []
        ratios = Ratio.objects.order_by("reducer_id", "value").values_list("reducer_id", "value", "input_inertia_kgm2")
        for pk, ratio, inertia in ratios:
            if pk in rows:
                rows[pk]["ratios"].append(ratio)
                rows[pk]["input_inertia_kgm2"].append(inertia)
        return rows

    @classmethod
    def list_name(cls) -> str:
        return "catalog"

    @classmethod
    def size_name(cls, row: Row) -> str:
        return frame_name(row["model"], row["ratios"])

    @classmethod
    def applies(cls, name: str, row: Row) -> bool:
        return _ONLY_FOR.get(name) in (None, row["family"])

    @classmethod
    def normalise(cls, row: Row, before: Row, given: Collection[str]) -> dict[str, str]:
        if "input_inertia_kgm2" not in given:
            known = dict(zip(before["ratios"], before["input_inertia_kgm2"], strict=True))
            row["input_inertia_kgm2"] = [known.get(ratio) for ratio in row["ratios"]]
        return super().normalise(row, before, given) | _order_ratios(row)

    @classmethod
    def save_parts(cls, edits: Mapping[int, tuple[Row | None, Row]]) -> None:
        outdated = []
        ratios = []
        for pk, (before, after) in edits.items():
            if before and _ratio_pairs(before) == _ratio_pairs(after):
                continue
            if before:
                outdated.append(pk)
            for ratio, inertia in _ratio_pairs(after):
                ratios.append(Ratio(reducer_id=pk, value=ratio, input_inertia_kgm2=inertia))
        Ratio.objects.filter(reducer__in=outdated).delete()
        Ratio.objects.bulk_create(ratios)

    @classmethod
    def spared_by(cls, before: Row, values: Row) -> Row:
        """Returns what a sheet exported by the first release would undo: it has no strain-wave unit's backlash."""
        if set(values) != set(cls.COLUMNS) - cls.LATER_COLUMNS:
            return {}
        spared = {}
        if before["family"] == "strain_wave" and values.get("backlash_arcmin", 0) is None:
            spared["backlash_arcmin"] = before["backlash_arcmin"]
        if before["source"].startswith(f"{values.get('source')}{columns.ADDED_FIGURES}"):
            spared["source"] = before["source"]
        return {name: value for name, value in spared.items() if value is not None}


class Ratio(models.Model):
    reducer = models.ForeignKey(Reducer, models.CASCADE, related_name="ratios")
    value = number(RATIO, required=True)
    input_inertia_kgm2 = number(INERTIA)

    class Meta:
        ordering = ["value"]
        # Ratios are part of their reducer, and its permissions cover them.
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["reducer", "value"], name="ratio_listed_once"),
            in_range("ratio", RATIO, "value"),
            in_range("ratio", INERTIA),
        ]

    def __str__(self) -> str:
        return f"Ratio {self.value:.12g}" if self.value else "Ratio"


def _ratio_pairs(row: Row) -> list[tuple[float, float | None]]:
    return list(zip(row["ratios"], row["input_inertia_kgm2"], strict=True))


def _order_ratios(row: Row) -> dict[str, str]:
    """Sorts the ratios, each with its inertia, or returns what is wrong with them."""
    ratios = row["ratios"]
    inertias = row["input_inertia_kgm2"] or [None] * len(ratios)
    if len(ratios) > MOST_RATIOS:
        return {"ratios": f"At most {MOST_RATIOS} ratios are allowed."}
    if len(inertias) != len(ratios):
        return {"input_inertia_kgm2": f"Needs one entry for each ratio: {len(ratios)}, not {len(inertias)}."}
    for column, values in ((RATIO, ratios), (INERTIA, inertias)):
        for value in values:
            if value is not None and (fault := column.fault(value)):
                return {column.name: f"{value:.12g}: {fault}"}
    if twice := [ratio for ratio in ratios if ratios.count(ratio) > 1]:
        return {"ratios": f"Ratio {twice[0]:.12g} is listed twice."}
    inertia_of = dict(zip(ratios, inertias, strict=True))
    row["ratios"] = sorted(ratios)
    row["input_inertia_kgm2"] = [inertia_of[ratio] for ratio in row["ratios"]]
    return {}
