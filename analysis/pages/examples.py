"""Keeps an example's values out of real work.

A form opens with an example, so that one click gives a first answer. Each of the example's values is marked, and the
browser sends the mark back until that field is edited. Once the user has entered something of their own, a value that
still has its mark counts only if they say so.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from textwrap import shorten

from django.http import QueryDict

from analysis.pages.form_inputs import Input, Part
from analysis.pages.form_parts import Group, RowsPart
from analysis.pages.forms import Form


@dataclass(frozen=True)
class Leftover:
    """A part that holds nothing but the example's values. It is `needed` if the request is not whole without it."""

    path: str
    title: str
    text: str
    needed: bool


def mark(form: Form, example: Form) -> None:
    """Marks each input of the form that holds the example's value."""
    typed = {part.path: part.typed for part in example.root.inputs}
    for part in form.root.inputs:
        part.from_example = part.is_set and typed.get(part.path) == part.typed


def has_own(part: Part) -> bool:
    """Returns whether the user has entered anything of their own in a part."""
    return any(inner.is_set and not inner.from_example for inner in part.inputs)


def leftovers(form: Form, ignored: Collection[str] = ()) -> list[Leftover]:
    """Returns the example's values to ask about, in the top-level fields that are not `ignored`."""
    parts = (part for name, part in form.fields.items() if name not in ignored)
    return [Leftover(part.path, form.title(part), _text(part), needed) for part, needed in _left(parts)]


def is_answered(posted: QueryDict) -> bool:
    """Returns whether the form that was posted showed the question about leftovers."""
    return "example-asked" in posted


def answered(form: Form, posted: QueryDict) -> QueryDict:
    """Returns what was posted, with the leftovers that the user kept as their own, and without the others."""
    kept = tuple(f"{path}{end}" for path in posted.getlist("example-keep") for end in ".[")
    dropped = [] if "example-keep-all" in posted else form.root.inputs
    settled = without(posted, [part for part in dropped if not f"{part.name}.".startswith(kept)])
    for name in [name for name in settled if name.startswith(("example:", "example-"))]:
        del settled[name]
    return settled


def without(posted: QueryDict, parts: Iterable[Input]) -> QueryDict:
    """Returns what was posted, less the example's values in these parts."""
    rest = posted.copy()
    for part in parts:
        if part.from_example:
            rest.pop(part.name, None)
    return rest


def _left(parts: Iterable[Part], in_row: bool = False) -> Iterator[tuple[Part, bool]]:
    """Yields each largest part that holds only the example's values, and whether the request needs it."""
    for part in parts:
        if not has_own(part):
            if any(inner.from_example for inner in part.inputs):
                yield part, in_row or part.required
        elif isinstance(part, Group):
            yield from _left(part.counted.values(), in_row or part.path.endswith("]"))
        elif isinstance(part, RowsPart):
            # A product's own rows stay with it, or one product would lose a body that the next keeps.
            inner = _left(part.rows, in_row)
            yield from ((left, needed and (in_row or left not in part.rows)) for left, needed in inner)


def _text(part: Part) -> str:
    """Returns a short account of what a part holds."""
    if isinstance(part, RowsPart):
        return "1 row" if len(part.rows) == 1 else f"{len(part.rows)} rows"
    if isinstance(part, Input):
        return f"{dict(part.options).get(part.text, part.typed)} {part.unit}".strip()
    values = (f"{inner.label} {_text(inner)}" for inner in part.inputs if inner.from_example)
    return shorten(", ".join(values), 160, placeholder=" …")
