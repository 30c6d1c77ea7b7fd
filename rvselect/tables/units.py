"""The one table of units and their spellings, for files, forms and the catalog."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from rvselect.tables.cells import Cell, is_number

STANDARD_GRAVITY = 9.80665
_KGF = STANDARD_GRAVITY
_LB = 0.45359237
_LBF = _LB * _KGF

# For each quantity: each unit's name, its size, and its other spellings as `_key` leaves them. Sizes are in the
# quantity's first unit, but angles are in revolutions, and % and ‰ are shares of the rated torque.
_TABLE: dict[str, list[tuple[str, float, str]]] = {
    "time": [
        ("s", 1, "sec secs second seconds sek sekunde sekunden secondi secondes seg sn segundos с сек 秒 초"),
        ("ms", 1e-3, "msec msecs msek millis millisecond milliseconds millisekunden 毫秒 ミリ秒 мс"),
        ("µs", 1e-6, "us usec usecs μsec micros microsecond microseconds mikrosekunden 微秒 マイクロ秒 мкс"),
        ("ns", 1e-9, "nsec nsecs nanosec nanosecs nanos nanosecond nanoseconds 纳秒"),
        ("min", 60, "mins minute minutes minuten 分 分钟 分鐘 мин"),
        ("h", 3600, "hr hrs hour hours std stunden 小时 小時 ч"),
        ("day", 86400, "days"),
    ],
    "speed": [
        (
            "rpm",
            1,
            "r/min 1/min /min min1 rmin1 u/min umin1 upm rev/min tr/min r/m 转/分 转/分钟 转每分 回転/分 回/分 "
            "轉/分 轉/分鐘 轉每分 转/min revs/min giri/min g/min tours/min t/min obr/min ot/min dev/dak d/dk omw/min "
            "varv/min tr/mn tpm об/хв об/мин 1/мин мин1",
        ),
        (
            "rad/s",
            30 / math.pi,
            "rad/sec rads1 radps radian/s radians/s radians/sec radians/second 弧度/秒 radpersec radpers radsec рад/с",
        ),
        (
            "deg/s",
            1 / 6,
            "°/s °/sec deg/sec degs1 °s1 dps degree/s degrees/s degrees/sec degrees/second 度/秒 度/s "
            "degps degpersec degpers degsec gradi/s grados/s град/с °/с",
        ),
        ("rev/s", 60, "rps r/s u/s rev/sec revps revs/s turns/s giri/s tr/s об/с 转/秒 轉/秒"),
    ],
    "torque": [
        (
            "N·m",
            1,
            "newtonmeter newtonmeters newtonmetre newtonmetres 牛米 牛顿米 牛頓米 牛頓公尺 ニュートンメートル нм",
        ),
        ("mN·m", 1e-3, "nmm newtonmm newtonmillimeter newtonmillimetre 毫牛米"),
        ("N·cm", 1e-2, ""),
        ("kN·m", 1e3, "千牛米 кнм"),
        ("kgf·m", _KGF, "kgm kpm 公斤米"),
        ("kgf·cm", _KGF / 100, "kgcm kpcm"),
        ("lbf·ft", _LBF * 0.3048, "lbft ftlb ftlbf ftlbs lbsft poundforcefoot"),
        ("lbf·in", _LBF * 0.0254, "lbin inlb inlbf inlbs lbsin poundforceinch"),
        ("ozf·in", _LBF * 0.0254 / 16, "ozin inoz"),
        ("%", 1e-2, "percent pct prozent %rated %ofrated %ofratedtorque"),
        ("‰", 1e-3, "permille permil promille"),
    ],
    "position": [
        ("deg", 1 / 360, "° degree degrees grad gradi grados град 度"),
        ("rad", 1 / math.tau, "radian radians рад 弧度"),
        ("rev", 1, "revs revolution revolutions turn turns umdr umdrehungen 圈"),
        ("arcmin", 1 / 21600, "′ ' arcmins arcminute arcminutes 弧分"),
        ("arcsec", 1 / 1296000, "′′ \" '' arcsecs arcsecond arcseconds 弧秒"),
        ("mrad", 1e-3 / math.tau, ""),
        ("µrad", 1e-6 / math.tau, "urad"),
    ],
    "length": [
        ("mm", 1, ""),
        ("µm", 1e-3, "um micron microns"),
        ("cm", 10, ""),
        ("m", 1e3, "meter meters metre metres"),
        ("in", 25.4, "inch inches"),
        ("ft", 304.8, "foot feet"),
        ("thou", 0.0254, "mil mils"),
    ],
    "force": [
        ("N", 1, "newton newtons н 牛"),
        ("daN", 10, ""),
        ("kN", 1e3, "кн"),
        ("kgf", _KGF, "kp"),
        ("tf", 1e3 * _KGF, ""),
        ("lbf", _LBF, ""),
        ("kip", 1e3 * _LBF, ""),
    ],
    "mass": [
        ("kg", 1, "kgs"),
        ("g", 1e-3, ""),
        ("t", 1e3, "tonne tonnes"),
        ("lb", _LB, "lbs lbm"),
        ("oz", _LB / 16, ""),
    ],
    "inertia": [
        ("kg·m²", 1, ""),
        ("kg·cm²", 1e-4, ""),
        ("kg·mm²", 1e-6, ""),
        ("g·cm²", 1e-7, ""),
        ("kgf·m·s²", _KGF, ""),
        ("kgf·cm·s²", _KGF / 100, ""),
        ("lb·ft²", _LB * 0.3048**2, "lbmft2"),
        ("lb·in²", _LB * 0.0254**2, "lbmin2"),
        ("lbf·in·s²", _LBF * 0.0254, "lbins2 inlbs2"),
        ("slug·ft²", _LBF * 0.3048, "lbfts2 lbffts2"),
        ("ozf·in·s²", _LBF * 0.0254 / 16, "ozins2"),
    ],
    "power": [("kW", 1, ""), ("W", 1e-3, "watt watts"), ("hp", 0.550 * _LBF * 0.3048, ""), ("PS", 0.075 * _KGF, "")],
    "frequency": [("Hz", 1, "гц"), ("kHz", 1e3, "")],
    "current": [("A", 1, "amp amps ampere amperes arms а 安 安培"), ("mA", 1e-3, "ма")],
    "stress": [
        ("MPa", 1, "n/mm2"),
        ("GPa", 1e3, ""),
        ("kgf/mm²", _KGF, ""),
        ("psi", _LBF / 25.4**2, ""),
        ("ksi", 1e3 * _LBF / 25.4**2, ""),
    ],
    "stiffness": [
        ("N/mm", 1, "kn/m"),
        ("N/m", 1e-3, ""),
        ("N/µm", 1e3, "n/um kn/mm"),
        ("kgf/mm", _KGF, ""),
        ("lbf/in", _LBF / 25.4, "lb/in"),
    ],
    "viscosity": [("mm²/s", 1, "cst")],
    "linear speed": [("mm/s", 1, ""), ("m/s", 1e3, ""), ("m/min", 1e3 / 60, "")],
}

# Spellings that mean one of these units only where its quantity is expected.
_WHERE_EXPECTED = {
    "position": {"min": "arcmin", "分": "arcmin", "sec": "arcsec", "秒": "arcsec"},
    "length": {'"': "in", "′′": "in", "'": "ft", "′": "ft"},
    "time": {"时间": "h", "時間": "h"},
}
_OF_OTHER_SIGNALS = {"°c", "degc", "°f", "k", "v", "mv", "bar", "pa", "kpa", "db", "m/s2", "rad/s2", "°/s2", "wh"}

UNITS: dict[str, list[str]] = {
    **{quantity: [name for name, _, _ in _TABLE[quantity]] for quantity in ("time", "speed", "torque")},
    "position": ["deg", "rad", "rev"],
}
"""The units that a duty file's columns may have."""

_PER = re.compile(r"[\s_]per[\s_]|[⁄∕]")
_JOINER = re.compile(r"[\s·⋅•∙・*×._^{}\-−–]")
_SCALED = re.compile(r"[x×*]?\s*(0[.,]0{0,5}1|10{1,6})\s*[x×*]?\s*([^\d/].*|1/min)")
_QUANTITY = re.compile(r"([-+−]?\d[\d.,]*)\s*(1/min|[^\d\s.,/].*)")


class Unit(NamedTuple):
    """A unit of measure. `relative` says that it is a share, such as %."""

    quantity: str
    name: str
    size: float
    relative: bool = False


def _key(text: str) -> str:
    """Returns the spelling in lower case, without the signs that join its parts."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return _JOINER.sub("", _PER.sub("/", text.casefold()).replace("grad/s", "deg/s"))


_BY_KEY = {
    key: Unit(quantity, name, size, name in "%‰")
    for quantity, rows in _TABLE.items()
    for name, size, others in rows
    for key in [_key(name), *others.split()]
}


@lru_cache(maxsize=4096)
def typed_unit(text: str, *expected: str) -> Unit | None:
    """Returns the unit of any quantity that `text` spells, or None. `expected` quantities settle a double meaning.

    >>> typed_unit("min").name, typed_unit("min", "position").name, typed_unit('"', "length").name
    ('min', 'arcmin', 'in')
    """
    key = _key(text)
    written = unicodedata.normalize("NFKC", text.strip())
    # A capital M is mega. Nobody logs megaseconds, so MS in a header of capitals is still ms.
    if (key == "mnm" and written.startswith("M")) or written == "Ms":
        return None
    for quantity in expected:
        if name := _WHERE_EXPECTED.get(quantity, {}).get(key):
            return _BY_KEY[name]
    return _BY_KEY.get(key)


def conversion(given: str, wanted: str) -> float | None:
    """Returns the factor that turns a number in the unit `given` into one in `wanted`, or None if there is none.

    >>> conversion("kN", "N"), conversion("N/mm²", "MPa"), conversion("kg", "N")
    (1000.0, 1.0, None)
    """
    target = typed_unit(wanted)
    if target is None:
        return None
    source = typed_unit(given, target.quantity)
    if source is None or (source.quantity, source.relative) != (target.quantity, target.relative):
        return None
    return source.size / target.size


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """Returns the unit of a duty file's column that `text` spells, or None. A drive's 0.1 % or 0.01 rpm counts too.

    Units of other quantities do not count, as "n", "M" and "t" are also the names of columns.
    """
    text = text.strip()
    if text[:1] in "([{（［【" and text[-1:] in ")]}）］】":
        text = text[1:-1].strip()
    scaled = _SCALED.fullmatch(text)
    if scaled is None:
        return _column_unit(text)
    unit = _column_unit(scaled[2])
    factor = scaled[1].replace(",", ".")
    return unit and unit._replace(name=f"{factor} {unit.name}", size=unit.size * float(factor))


def _column_unit(text: str) -> Unit | None:
    unit = typed_unit(text)
    return unit if unit and unit.name in UNITS.get(unit.quantity, ()) else None


def split_quantity(cell: Cell) -> tuple[str, str] | None:
    """Returns the number and the unit of a cell such as "600 Nm", or None."""
    match = _QUANTITY.fullmatch(cell) if isinstance(cell, str) and len(cell) < 50 else None
    if match and is_number(match[1]) and _column_unit(match[2]):
        return match[1], match[2]
    return None


def is_foreign_unit(text: str) -> bool:
    """Tells whether it is the unit of something that is often logged, and is neither a load nor a time."""
    return _key(text) in _OF_OTHER_SIGNALS
