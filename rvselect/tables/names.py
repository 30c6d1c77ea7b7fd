"""Reads a column's heading: its name, its unit, and the quantity that it may hold."""

import re
import unicodedata
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from rvselect.tables.units import parse_unit

# Whole words, then parts of words: German joins its words, and Chinese and Japanese have no spaces.
_WORDS = {
    "duration": "duration durations dur durata durée duree duración duracion duração duur süre длительность",
    "time": "time times timestamp timestamps stamp datetime clock elapsed uptime epoch unix "
    "tempo temps tiempo tijd tid czas čas zaman время час",
    "speed": "speed speeds velocity velocities vel velo spd omega ω qd dq qdot qvel "
    "velocità velocita vitesse velocidad velocidade snelheid toerental varvtal prędkość rychlost otáčky hız "
    "швидкість скорость обороты вращения",
    "torque": "torque torques torq trq tq tau τ effort efforts eff qfrc moment "
    "coppia couple par binário koppel tork момент",
    "position": "position positions pos angle angles theta θ phi φ q qpos lage "
    "posizione angolo posición posicion ángulo posição положение позиция угол",
}
_PARTS = {
    "duration": "dauer 持续时间 持續時間 持续 持續 时长 時長 历时 継続時間 所要時間 期間",
    "time": "zeit timestamp 时间 時間 时刻 時刻 タイム 日時 시간",
    "speed": "speed velocity drehzahl geschwindigkeit 转速 轉速 回転速度 角速度 速度 回転数 スピード 속도 회전수",
    "torque": "torque drehmoment moment 转矩 轉矩 扭矩 力矩 扭力 トルク 负载率 負荷率 토크",
    "position": "position winkel 位置 角度 转角 轉角 回転角 위치",
}
_CURRENT = re.compile(r"\b(currents?|curr|cur|iq|amps|corrente|courant|corriente|ток)\b|strom|电流|電流|전류")
_CURRENT_PARTS = "strom 电流 電流 전류"
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_ANY_PART = re.compile("|".join(sorted(" ".join([*_PARTS.values(), _CURRENT_PARTS]).split(), key=len, reverse=True)))
_WORD = re.compile(r"\d+|[^\W\d_](?:(?!(?<=[a-z])[A-Z])[^\W\d_])*")
_SYMBOLS = {
    "t": "time",
    "ts": "time",
    "n": "speed",
    "N": "speed",
    "M": "torque",
    "Md": "torque",
    "Δt": "duration",
    "dt": "duration",
}
# Settings and other quantities that only share a word with a load.
_OTHER = re.compile(
    r"\b(limits?|lim|error|err|offset|gain|constant|override|scaling|inertia|inertial|bending|tilting|overturning"
    r"|momentum|zone|mode|friction|frictional|fric|frict|gravity|grav|coriolis|cogging|ripple|stall|breakaway|ff"
    r"|feedforward|allowable|allowed|permissible|permitted|admissible|capacity|rating|threshold|nom|tcp|cartesian|fan"
    r"|nominale?|limite|límite|attrito|frottement|fricción|rozamiento|ammissibile|admisible|трения"
    r"|noise|drag|loss|losses|no load|passive|bias|constraint|tarcia)\b"
    r"|friction|ratedtorque|verlust|leerlauf|정격|마찰|허용|제한"
    r"|grenz|fehler|trägheit|kipp|biege|reib(?!er)|zulässig|\bzul\b|nenn|bemessung|номинал|допуст|предел"
    r"|限制|限幅|制限|偏差|误差|誤差|惯量|慣性|加速度|摩擦|重力|额定|額定|定格|允许|允許|许用|容许|許容|弯矩|倾覆"
    r"|(?<!of )(?<!pct )(?<!percent )\brated\b"
)
# Quantities that logs often hold beside the loads.
_MEASURED = re.compile(
    r"\b(temp|temperatur\w*|volts?|voltage|vib|vibration|acc|accel|acceleration|qdd|ddq|qacc|jerk|power|pressure"
    r"|humidity|rms|sigma|latency|delay|jitter|mass|weight|payload)\b|spannung|leistung|温度|电压|電圧|功率"
)
_BOOKKEEPING = re.compile(
    r"\b(status|state|flags?|enabled?|seq|counter|index|id|no|nr|number|row|line|sample|frame)\b|序号|番号"
)
# A factor beside a name may have been applied to the numbers, or may be still to apply.
_FACTOR = re.compile(
    r"(?:(?<![a-z])x|[×*/÷])\s*(?:10+(?![\d.])|1e-?\d|0[.,]\d)|\b0[.,]0*1\b|\b10+$|\b(?:milli|kilo|micro)\b"
)
_PEAK = re.compile(r"\b(peak|max|maximum|top)\b|spitze|maximal|höchst|最大|最高|峰值|ピーク")
_TOTAL = (
    r"totals?|subtotal|sum|sums|overall|summe|insgesamt|gesamt\w*|totale|totaal|somme|somma|suma|soma|summa|razem"
    r"|celkem|toplam|итого|всего|сумма|σ"
)
_SUMMARY = re.compile(
    rf"((grand|cycle) )?({_TOTAL})( .*)?|.* ({_TOTAL})"
    r"|.{0,4}(合计|总计|总和|共计|小计|汇总|合計|總計|總和|総計|小計|합계).{0,6}"
    r"|(mean|average|avg|mittel|mittelwert|durchschnitt|moyenne|media|promedio|среднее|rms|min|max|minimum|maximum"
    r"|平均|平均值|最大值|最小值|計)( cycle| time)?"
)
_LABEL = re.compile(
    r"\b(phase|segment|step|section|stage|abschnitt|schritt|fase|étape|этап)\b|阶段|階段|工况|区間|工程"
)
_AXIS_NAME = re.compile(
    r"(\w+ )?(j|axis|achse|axe|asse|eje|ось|motor|servo|drive|轴|軸|关节) \d\d?"
    r"|(\w+ )+joint( \d+)?|joint \d+|(\w+ )?(shoulder|elbow|wrist|hip|knee|ankle)( \w+){0,2}"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[{（［【]([^()\[\]{}（）［］【】]*)[)\]}）］】]\s*(.*)", re.DOTALL)
_BEFORE_SUFFIX = re.compile(r"\s+in\s+|\s*[/,:]\s*|[_\s]+|(?P<weak>[.<-]|(?<=[a-z])(?=[A-Z]))")
_LONGEST_HEADING = 300
_LONGEST_UNIT = 24
_MOST_WORDS = 40


def folded(name: str) -> str:
    """Returns the name without letter case, spacing and punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


@lru_cache(maxsize=16384)
def spaced(name: str) -> str:
    """Returns the name's words in lower case: "ActVelo_1" gives "act velo 1"."""
    name = unicodedata.normalize("NFKC", name[:_LONGEST_HEADING])
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", name)
    return re.sub(r"[\W_]+", " ", name).strip().lower()


@lru_cache(maxsize=16384)
def role_of(name: str) -> str | None:
    """Returns a name's role: time, duration, speed, peak_speed, torque, position, current, "other" or None."""
    text = spaced(name)
    if _OTHER.search(text):
        return "other"
    words = text.split()
    roles = list(dict.fromkeys(_ROLE_OF_WORD[word] for word in words if word in _ROLE_OF_WORD))
    if not roles and _ANY_PART.search(text):
        roles = [role for role in _PARTS if any(part in text for part in _PARTS[role].split())]
    if not roles:
        return "current" if _CURRENT.search(text) else _SYMBOLS.get(name.strip().rstrip("0123456789_"))
    # In "position_controller/torque" the last word decides; "Speed time" is a clock, and "real-time speed" is not.
    role = roles[0] if len(roles) == 1 else max(roles, key=lambda role: _last_mention(role, text))
    if role == "time" and "duration" in roles:
        return "duration"
    if role != "time" and "time" in roles and words[0] in ("time", "zeit"):
        return "time"
    return "peak_speed" if role == "speed" and _PEAK.search(text) else role


def _last_mention(role: str, text: str) -> int:
    padded = f" {text} "
    terms = [f" {word} " for word in _WORDS[role].split()] + _PARTS[role].split()
    return max(padded.rfind(term) for term in terms)


def quantity_of(role: str) -> str:
    """Returns the kind of unit that a role's column has."""
    return {"duration": "time", "torque_time": "time", "peak_speed": "speed"}.get(role, role)


def is_summary(text: str) -> bool:
    """Returns whether the text labels a row of totals or statistics."""
    return bool(_SUMMARY.fullmatch(spaced(text)))


@lru_cache(maxsize=16384)
def names_segments(name: str) -> bool:
    """Returns whether the heading is that of a column of segment labels, such as "Phase"."""
    return bool(_LABEL.search(spaced(name)))


def is_unrelated(name: str) -> bool:
    """Returns whether the name is that of a known quantity which is no part of a duty, such as a temperature."""
    return is_other_signal(name) or bool(_BOOKKEEPING.search(spaced(name)))


def is_other_signal(name: str) -> bool:
    """Returns whether the name is that of a measured quantity that is neither a load nor a clock."""
    return bool(_MEASURED.search(spaced(name)))


def is_axis_name(text: str) -> bool:
    """Returns whether a cell can hardly be anything but the name of an axis, as "J2" or "elbow" is."""
    return bool(_AXIS_NAME.fullmatch(spaced(text)))


class Word(NamedTuple):
    text: str
    start: int
    end: int


def other_words(name: str) -> list[Word]:
    """Returns the words and numbers of a name beside those of its quantity, in lower case and with their places.

    >>> [word.text for word in other_words("ActVelo_J2")], [word.text for word in other_words("Reibmoment")]
    (['act', 'j', '2'], ['reib'])
    """
    words = []
    for match in islice(_WORD.finditer(name[:_LONGEST_HEADING]), _MOST_WORDS):
        text = match[0].lower()
        at = match.start()
        if text not in _ROLE_OF_WORD and not _ANY_PART.search(text):
            words.append(Word(text, at, match.end()))
        elif text not in _ROLE_OF_WORD:
            rest = _ANY_PART.sub(lambda part: " " * len(part[0]), text)
            words += [Word(left[0], at + left.start(), at + left.end()) for left in re.finditer(r"\S+", rest)]
    return words


def split_bracket(heading: str) -> tuple[str, str]:
    """Returns the name and the unit in its last brackets. An index, as in "q[1]", stays in the name."""
    match = _BRACKETED.fullmatch(heading) if len(heading) <= _LONGEST_HEADING else None
    if not match:
        return heading, ""
    before, inside, after = match.groups()
    inside = inside.strip()
    later_name, later_unit = split_bracket(after)
    if later_unit and (parse_unit(later_unit) or not parse_unit(inside)):
        return f"{heading[: match.start(3)]}{later_name}".strip(), later_unit
    if parse_unit(inside) or (before and not after and not inside.isdigit()):
        return f"{before} {after}".strip(), inside
    return heading, ""


@lru_cache(maxsize=16384)
def split_heading(heading: str) -> tuple[str, str]:
    """Returns the name and the unit of "Speed [rpm]", "speed_rad_s", "n / min-1" or "Moment in Nm".

    A heading that also gives a factor or a second unit has a unit that is not understood, so that it is asked for.
    """
    name, unit = _name_and_unit(heading)
    found = parse_unit(unit)
    if not found or name == unit:
        return name, unit
    factor = _FACTOR.search(name.lower().replace("_", " "))
    if factor:
        return name, f"{unit} with {factor[0]}"
    other = _name_and_unit(name)[1]
    second = parse_unit(other)
    is_rival = second and second.quantity == found.quantity and second != found and other != name
    return name, f"{other} or {unit}" if is_rival else unit


def _name_and_unit(heading: str) -> tuple[str, str]:
    """Returns the name and the unit, which stands in brackets, or at the name's end, or is the whole heading."""
    name, unit = split_bracket(heading)
    if parse_unit(unit) or len(heading) > _LONGEST_HEADING:
        return name, unit
    for gap in _BEFORE_SUFFIX.finditer(name, max(len(name) - _LONGEST_UNIT, 0)):
        before = name[: gap.start()]
        suffix = name[gap.end() :].removesuffix(">")
        for spelling in (suffix, suffix.replace("_", "/")):
            found = parse_unit(spelling)
            if not found:
                continue
            # An axis number is no scale ("torque_10_nm"), and "torque_min" is not in minutes.
            numbered = re.match(r"10+[_\s]|[x×*]", suffix)
            role = role_of(before)
            is_open = role in (None, "other", "current") and gap["weak"] is None
            if not numbered and (is_open or quantity_of(str(role)) == found.quantity):
                return before, spelling
    found = parse_unit(heading)
    if not unit and found and (found.quantity != "time" or len(heading) > 1):
        return heading, heading
    return name, unit
