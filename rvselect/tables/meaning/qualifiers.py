"""Sorts the further words of a column's name: some say nothing new, some a set point, and some which axis it is."""

from rvselect.tables.columns import FileColumn
from rvselect.tables.names import other_words


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


AXIS_WORDS = _words("j joint jnt axis axes ax achse gelenk axe asse eje giunto ось 轴 軸 关节 關節 関節 第")
MEASURED = AXIS_WORDS | _words(
    "actual act ist istwert meas measured measure mes msr fb fbk fbck feedback real present value "
    "state states observation obs 实际 實際 反馈 実"
)
OUTPUT = _words("out output abtrieb abtriebs ausgang ausgangs 输出 輸出 出力")
INPUT = _words("input motor eingang eingangs 输入 輸入 入力 电机 電機 モータ")
PLAIN = (MEASURED | OUTPUT) | _words(
    "current currents curr cur filt filtered raw motor load last shaft drive servo actuator gear gearbox reducer robot "
    "sensor encoder transducer flange val data field total sum mean avg average angular rotational rot of "
    "gesamt summe totale 合计 合計 总 at the de di md mittlere крутящий частота 电机 電機 负载 平均 負荷 モータ"
)
"""Words that leave a speed a speed, and a torque a torque."""
COMMANDED = _words(
    "cmd command commanded target ref reference set setpoint sp soll sollwert des desired demand dem goal "
    "action planned 指令 目标 给定"
)
PARTIAL = _words("ext external extern externes disturbance 外部 外 扰动 外乱")
"""Words for only that part of a torque which the robot's own motion does not explain."""
QUALIFIERS = PLAIN | COMMANDED | PARTIAL | _words("peak max min rms est estimated hat model input in")
"""Words that never name an axis."""
JOINTS = _words(
    "base waist shoulder elbow wrist hip knee ankle neck pan tilt lift roll pitch yaw swing boom left right "
    "turret slew arm forearm thigh calf shin gripper "
    "basis schulter ellbogen handgelenk links rechts 肩 肘 腕 腰 左 右"
)


def words_of(column: FileColumn) -> list[str]:
    """Returns the words of the column's name beside those of its quantity."""
    return [word.text for word in other_words(column.name)]


def best_of(columns: list[FileColumn]) -> FileColumn | None:
    """Returns the measurement among columns of which each other is its set point, a part of it or a bare symbol."""
    if not 1 < len(columns) < 12:
        return None
    for column in columns:
        if all(_outranks(column, other) for other in columns if other is not column):
            return column
    return None


def _outranks(column: FileColumn, other: FileColumn) -> bool:
    only_own = set(words_of(column)) - set(words_of(other))
    only_others = set(words_of(other)) - set(words_of(column))
    is_symbol = len(other.heading) == 1 and bool(column.unit) and column.named_role is not None
    is_lesser = is_symbol or not only_others.isdisjoint(COMMANDED | PARTIAL | {"d"})
    return is_lesser and only_own <= MEASURED


def is_commanded(column: FileColumn) -> bool:
    """Returns whether the column's name calls it a set point."""
    return not COMMANDED.isdisjoint(words_of(column))
