"""A sentence refers to a request's field by a placeholder, so that no page shows the API's name for it."""

import ast
import re
from pathlib import Path

from analysis.handover import leaf_paths
from analysis.jobs.registry import get_kind, kind_names
from analysis.robots.serializers import AxesSerializer
from analysis.selection.serializers import SelectionSerializer

ROOT = Path(__file__).parents[1]
# Commands and the API's own views speak to programmers.
NOT_ON_PAGES = {"management", "migrations", "api", "serving", "backup"}
PLACEHOLDER = re.compile(r"`[^`]*`|\{[^{}]*\}|\w+=")
"""A field's placeholder, a value's, or an argument in a line of example code."""
NAME = re.compile(r"[a-z][a-z0-9]*(?:[._][a-z0-9]+)+")


def field_names():
    requests = [SelectionSerializer(), AxesSerializer(), *(get_kind(name).serializer() for name in kind_names())]
    names = set()
    for path in (path for request in requests for path in leaf_paths(request)):
        steps = path.replace("[]", "").split(".")
        names |= {".".join(steps[start:end]) for end in range(1, len(steps) + 1) for start in range(end)}
    return names


def sentences(source):
    """Yields each string of three words or more that is no docstring."""
    tree = ast.parse(source)
    docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings
        if is_text and len(node.value.split()) >= 3:
            yield node.lineno, node.value


def bare_names(source, known):
    for line, text in sentences(source):
        yield from ((line, name) for name in NAME.findall(PLACEHOLDER.sub("", text)) if name in known)


def test_a_bare_name_is_found_and_a_placeholder_is_not():
    source = 'A = "Now set trace.missing."\nB = "Now set `trace.missing` to {max_mass_kg}."'
    assert list(bare_names(source, field_names())) == [(1, "trace.missing")]


def test_no_sentence_holds_the_bare_name_of_a_field():
    known = field_names()
    modules = [path for package in ("analysis", "rvselect") for path in (ROOT / package).rglob("*.py")]
    found = [
        f"{path.relative_to(ROOT)}:{line}: {name}"
        for path in modules
        if not NOT_ON_PAGES & set(path.relative_to(ROOT).parts)
        for line, name in bare_names(path.read_text(encoding="utf-8"), known)
    ]
    assert not found, "\n".join(found)
