"""Expands xacro into a URDF. Xacro can hold code, so only the command line uses this, and never a server."""

import io
import re
from collections.abc import Mapping
from contextlib import redirect_stderr, suppress
from pathlib import Path

from rvselect.errors import InputError
from rvselect.urdf.markup import MOST_BYTES, XacroError, decode, parse, refusal

_PACKAGE_NAME = re.compile(r"<name>\s*([\w.-]+)\s*</name>")
_DECLARATION = re.compile(r"<\?xml\s[^>]*>")


def is_xacro(data: bytes) -> bool:
    """Returns whether a file has to be expanded before it can be read as a URDF."""
    try:
        parse(io.BytesIO(data))
    except InputError as error:
        return isinstance(error, XacroError)
    return False


def expand_xacro(content: bytes, path: Path, arguments: Mapping[str, str], packages: Mapping[str, Path]) -> bytes:
    """Returns the URDF that the `content` of the xacro file at `path` describes. It needs no ROS install.

    `arguments` are the values for <xacro:arg>, and `packages` the folders for `$(find …)`. The package that holds the
    file, and those beside it, are found by themselves.
    """
    import xacrodoc  # It redirects xacro's search for packages, so it has to be imported first.
    from xacrodoc.xacrodoc import xacro

    xacrodoc.packages.reset()
    xacrodoc.packages.update_package_cache(_packages_near(path) | dict(packages))
    xacro.init_stacks(str(path.resolve()))  # so that an include is found from the file's own folder
    text = _DECLARATION.sub("", decode(content), count=1)
    try:
        with redirect_stderr(io.StringIO()):
            document = xacrodoc.XacroDoc.from_string(text, subargs=dict(arguments), resolve_packages=False)
    except Exception as error:  # an expression in the file can raise anything
        raise _explained(error) from None
    if not document.dom.getElementsByTagName("link"):
        raise refusal("This xacro only defines macros, and makes no link. Give the file that includes it.")
    urdf: bytes = document.dom.toprettyxml(indent="  ", encoding="utf-8")
    return urdf if len(urdf) <= MOST_BYTES else document.dom.toxml(encoding="utf-8")


def _packages_near(path: Path) -> dict[str, Path]:
    """Returns, by name, the folders that hold the file and the ROS packages beside its own package."""
    folders = path.resolve().parents
    found = {folder.name: folder for folder in reversed(folders)}
    own = next((folder for folder in folders if (folder / "package.xml").is_file()), None)
    if own is not None:
        for manifest in [*sorted(own.parent.glob("*/package.xml")), own / "package.xml"]:
            with suppress(OSError):
                name = _PACKAGE_NAME.search(decode(manifest.read_bytes()))
                found[name[1] if name else manifest.parent.name] = manifest.parent
    return found


def _explained(error: Exception) -> InputError:
    """Returns xacro's error as one line, with the option that mends it."""
    message = " ".join(str(error).split())[:300]
    package = re.search(r"Package not found: ([\w.-]+)", message)
    if package:
        return refusal(f"The xacro needs the package '{package[1]}'. Give its folder: --package {package[1]}:=FOLDER")
    argument = re.search(r"Undefined substitution argument ([\w.-]+)", message)
    if argument:
        return refusal(f"The xacro needs the argument '{argument[1]}'. Give it: --xacro-arg {argument[1]}:=VALUE")
    return refusal(f"The xacro could not be expanded: {message or type(error).__name__}")
