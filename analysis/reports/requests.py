"""A request as blocks, under the labels and units of its serializer's fields."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rest_framework import serializers

from analysis.reports.document import Block, Column, Fact, Facts, Table
from rvselect.api.labels import with_labels


def request_blocks(
    serializer: serializers.Serializer, data: Mapping[str, Any], caption: str, of: str = ""
) -> Iterator[Block]:
    """Yields a request's plain fields as facts, and then each of its parts.

    `of` ends the caption of each part, to tell the parts of one row of a list from those of another.
    """
    facts: list[Fact] = []
    nested: list[Block] = []
    for name, field in serializer.fields.items():
        if name not in data:
            continue
        if isinstance(field, serializers.ListSerializer):
            nested += _rows(field.child, data[name], f"{field.label}{of}")
        elif isinstance(field, serializers.Serializer) and not data[name]:
            facts.append(Fact(str(field.label), "no conditions"))
        elif isinstance(field, serializers.Serializer):
            nested += request_blocks(field, data[name], f"{field.label}{of}", of)
        else:
            facts.append(Fact(str(field.label), _shown(field, data[name]), getattr(field, "unit", ""), digits=6))
    if facts:
        yield Facts(facts, caption)
    yield from nested


def _rows(child: Any, rows: Sequence[Mapping[str, Any]], caption: str) -> Iterator[Block]:
    """Yields a list as a table, or each row by itself where rows have parts of their own."""
    used = {key: part for key, part in child.fields.items() if any(key in row for row in rows)}
    if any(isinstance(part, serializers.BaseSerializer) for part in used.values()):
        for number, row in enumerate(rows, 1):
            name = row.get("name") or f"no. {number}"
            yield from request_blocks(child, row, f"{caption}: {name}", f" of {name}")
    else:
        columns = [Column(part.label, getattr(part, "unit", ""), 6, pads=False) for part in used.values()]
        yield Table(caption, columns, [[_shown(part, row.get(key)) for key, part in used.items()] for row in rows])


def _shown(field: serializers.Field, value: Any) -> Any:
    """Returns a field's value as a cell."""
    if isinstance(field, serializers.ChoiceField):
        return field.choices.get(value, value)
    return ", ".join(map(str, value)) if isinstance(value, list) else value


def labelled(findings: Sequence[Mapping[str, Any]], request: serializers.Serializer) -> list[Mapping[str, Any]]:
    """Returns findings whose messages name the fields of a request by their labels."""
    return [
        {**finding, **{part: with_labels(finding.get(part, ""), request) for part in ("message", "hint")}}
        for finding in findings
    ]
