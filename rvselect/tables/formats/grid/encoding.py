"""Which encoding a text file is in."""

import codecs
import re

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import quoted
from rvselect.tables.names import role_of

LEGACY = ("cp1252", "gb18030", "cp932")
_BY_NAMES_ONLY = ("cp1251", "cp950")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÄÅÇÉÈÍÑÓÖØÚÜ"
_WESTERN_SIGNS = "°µ·²³‰±×–—‘’“”„€£®©™…§º\xa0"


def detect_encoding(head: bytes, stated: str | None, field: str) -> tuple[str, bool]:
    """Returns the encoding of a file that starts with `head`, and whether it is certain enough to store its text."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name, True
    if stated:
        return _stated(stated, field), True
    start = head[:2000]
    for name, high, low in (("utf-16-le", start[1::2], start[::2]), ("utf-16-be", start[::2], start[1::2])):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name, True
    if _decoded(head, "utf-8") is not None:
        return "utf-8", True
    sample = b"\n".join([line[:2000] for line in head.splitlines() if not line.isascii()][:200]) + b"\n"
    for name in _BY_NAMES_ONLY:
        if _known_names(_decoded(sample, name) or "") > 1:
            return name, True
    decoded = {name: _decoded(sample, name) for name in LEGACY}
    texts = {name: text for name, text in decoded.items() if text is not None}
    scores = {name: (_known_words(text), _everyday_share(text, name)) for name, text in texts.items()}
    if _known_words(sample.decode("utf-8", "replace")) > max((words for words, _ in scores.values()), default=0):
        return "utf-8", False
    ranked = sorted(scores, key=lambda name: scores[name], reverse=True)
    if not ranked:
        return "cp1252", False
    best = scores[ranked[0]]
    return ranked[0], best[1] >= 0.7 and all(scores[name] < best for name in ranked[1:])


def encoding_findings(encoding: str, is_certain: bool, lines: list[str]) -> list[Finding]:
    """Names a detected code page that the lines do not confirm. Korean, for one, is also valid GBK."""
    text = "\n".join(line[:2000] for line in lines if not line.isascii())
    if _known_names(text) if encoding in ("gb18030", "cp932") else is_certain:
        return []
    return [Finding("encoding_assumed", "caution", {"encoding": encoding})]


def _stated(name: str, field: str) -> str:
    """Returns the codec for an encoding that the user names, and refuses an unknown one."""
    try:
        codec = codecs.lookup(name).name
        readable = "0;a\n".encode(codec).decode(codec) == "0;a\n"
    except (LookupError, ValueError):
        readable = False
    if not readable or not re.match(r"utf-(8|16|32)|cp\d|iso8859|gb|big5|shift_jis|euc_|mac-|koi8|ascii", codec):
        candidates = ["utf-8", "utf-16", "cp1252", "gbk", "shift_jis"]
        message = f"{quoted(name)} is not a known encoding. Give one such as {', '.join(candidates)}."
        raise InputError(message, field, candidates=candidates)
    # Without a byte-order mark Windows writes little-endian, and it adds characters to both Asian code pages.
    wider = {"utf-16": "utf-16-le", "utf-32": "utf-32-le", "utf-8-sig": "utf-8", "gbk": "gb18030", "shift_jis": "cp932"}
    return wider.get(codec, codec)


def _decoded(data: bytes, name: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(name)().decode(data)
    except UnicodeDecodeError:
        return None


def _known_names(text: str) -> int:
    """Counts the Chinese, Japanese or Russian names of a quantity in the text."""
    return sum(role_of(word) is not None for word in set(re.findall(r"[\u3040-\u9fff]+|[А-я]{4,}", text)[:200]))


def _known_words(text: str) -> int:
    """Counts the known names, and the units with a special sign."""
    return _known_names(text) + len(set(re.findall(r"[Nf][·・]c?m\b|°/s\b|[(\[][°‰][)\]]|[(\[][µμ][sm][)\]]", text)))


def _everyday_share(text: str, name: str) -> float:
    """Returns the share of the non-ASCII characters that are in everyday use where the code page is."""
    everyday = 0
    total = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        total += len(run[0])
        neighbours = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        in_latin_word = any(character.isalpha() for character in neighbours)
        if name == "cp1252":
            common = _WESTERN_SIGNS + (_WESTERN_LETTERS if in_latin_word or len(run[0]) == 1 else "")
            everyday += sum(character in common for character in run[0]) if len(run[0]) <= 3 else 0
        elif len(run[0]) > 1 or not (in_latin_word and run[0].isalpha()):
            # Signs, kana and the first level of ideographs come first in both national standards.
            standard, last = ("gb2312", b"\xd7\xff") if name == "gb18030" else ("shift_jis", b"\x98\x72")
            codes = (character.encode(standard, "ignore") for character in run[0])
            everyday += sum(len(code) == 2 and code <= last for code in codes)
    return everyday / max(total, 1)
