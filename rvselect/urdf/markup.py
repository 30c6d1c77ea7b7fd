"""Parses a URDF's bytes into XML elements, within stated limits."""

import codecs
import re
from contextlib import suppress
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from rvselect.errors import InputError, TooLargeError

MOST_BYTES = 4 * 2**20
MOST_TAGS = 100_000
MOST_ATTRIBUTES = 150_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Those that a declaration may name, as Python spells them. Others, such as punycode, are no text encodings.
_CODE_PAGE = re.compile(r"iso8859-\d+|cp\d+|gb\w+|big5\w*|shift_jis\w*|euc_\w+|koi8-\w|mac-\w+")
_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}>")
_DECLARED = re.compile(rb"""<\?xml\s[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,30})["']""")
_UNEXPANDED = re.compile(r"\$[{(]")
_READ = {"link", "joint", "inertial", "mass", "inertia", "origin", "axis", "limit", "mimic", "parent", "child"}
_DEFINITIONS = {"xacro:property", "xacro:arg", "xacro:macro"}
"""These add nothing to a robot unless something uses them."""
_OTHER_FORMATS = {"sdf": "an SDF", "mujoco": "a MuJoCo", "COLLADA": "a COLLADA", "html": "an HTML"}


class XacroError(InputError):
    """The file is xacro that has not been expanded."""

    def __init__(self) -> None:
        super().__init__(
            "This is xacro that has not been expanded. It can hold code, so it is not evaluated here. Write the URDF "
            "on your own computer, which needs no ROS: rvselect robot robot.urdf.xacro --write-urdf robot.urdf",
            "urdf",
        )


def refusal(message: str, **details: object) -> InputError:
    """Returns the error for a fault in the URDF."""
    return InputError(message, "urdf", **details)


def parse(file: IO[bytes]) -> Element:
    """Returns the file's <robot> element."""
    data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise TooLargeError(f"A URDF may have at most {MOST_BYTES // 2**20} MB.", "urdf")
    if data.count(b"<") > MOST_TAGS or data.count(b"=") > MOST_ATTRIBUTES:
        raise TooLargeError(f"A URDF may have at most {MOST_TAGS} tags and {MOST_ATTRIBUTES} attributes.", "urdf")
    # XML allows nothing before its declaration, where editors and generators put blank lines and comments.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), decode(data), count=1)
    if not text.lstrip().startswith("<"):
        raise refusal(
            "This is not a URDF, which is XML with a <robot> element." if text.strip() else "The file is empty."
        )
    if "<!ATTLIST" in text:
        raise refusal("The file declares default attributes, which are not read. Remove its <!DOCTYPE>.")
    try:
        root = _elements(text)
    except DefusedXmlException:
        raise refusal("The file declares XML entities or an outside DTD, which are not read. Write them out.") from None
    except SAXParseException as error:
        line = error.getLineNumber()
        place = f"Line {line}, column {(error.getColumnNumber() or 0) + 1}"
        raise refusal(f"{place}: this is not valid XML ({error.getMessage()}).", line=line) from None
    if root.tag != "robot":
        if root.tag in _OTHER_FORMATS:
            raise refusal(f"This is {_OTHER_FORMATS[root.tag]} file, not a URDF. Export the robot as a URDF.")
        raise refusal(f"This is not a URDF: its outermost element is <{root.tag[:60]}>, not <robot>.")
    _refuse_xacro(root)
    return root


def _elements(text: str) -> Element:
    """Parses XML without resolving namespaces: published files use prefixes that they never declare."""
    builder = TreeBuilder()
    parser = create_parser()
    parser.setContentHandler(_Builder(builder))
    parser.feed(text)
    parser.close()
    return builder.close()


class _Builder(ContentHandler):
    def __init__(self, builder: TreeBuilder) -> None:
        super().__init__()
        self.builder = builder

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.builder.start(name, dict(attrs.items()))

    def endElement(self, name: str) -> None:
        self.builder.end(name)


def decode(data: bytes) -> str:
    """Decodes by the byte order mark, as UTF-8, as declared, or else as Latin-1: what matters in a URDF is ASCII."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings.append("utf-16-le" if data[0] else "utf-16-be")
    encodings.append("utf-8")
    if declared := _DECLARED.search(data[:1000]):
        with suppress(LookupError):
            name = codecs.lookup(declared[1].decode()).name
            if _CODE_PAGE.fullmatch(name):
                encodings.append(name)
    for encoding in encodings:
        with suppress(UnicodeError):
            return data.decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
    return data.decode("latin-1")


def _refuse_xacro(root: Element) -> None:
    """Raises `XacroError` if expanding the file could change a link or a joint.

    Expanded files keep the namespace, and often a `$(find …)` in a mesh's or a plugin's path.
    """
    macros = {element.get("name") for element in root if element.tag in ("xacro:macro", "macro")}
    pending = [root]
    while pending:
        for element in pending.pop():
            is_directive = element.tag.startswith("xacro:") and element.tag not in _DEFINITIONS
            if is_directive or (element.tag in macros and element.tag not in _READ):
                raise XacroError
            if element.tag in _READ:
                if _UNEXPANDED.search(" ".join(element.attrib.values())):
                    raise XacroError
                pending.append(element)
    if macros and root.find("link") is None:
        raise XacroError
