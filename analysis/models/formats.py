"""How JSON is stored: exactly, packed, and with the number of the result's format."""

import base64
import json
import lzma
from typing import Any

from django.db import models
from django.db.models.fields.json import KeyTransform

FORMAT = 2
FORMAT_KEY = "result_format"
PACKING_LEVEL = 2
"""Higher levels save another tenth of the room, and take four times as long."""


def up_to_date(stored: dict[str, Any]) -> dict[str, Any]:
    """Returns a selection's answer or a job's result in today's shape. No figure is calculated again.

    A result of an earlier format keeps that format's number, which tells the release that made it.
    """
    result = dict(stored)
    number = result.pop(FORMAT_KEY, 1)
    if number < 2:
        _add_findings(result)
    if number < FORMAT:
        result[FORMAT_KEY] = number
    return result


def _add_findings(result: dict[str, Any]) -> None:
    """Makes findings of the warnings of format 1, which are sentences only."""
    candidates = result["candidates"] if "recommended" in result else ()
    for part in (result, *candidates):
        warnings = part.get("warnings", ())
        findings = [{"code": "stored_warning", "level": "caution", "message": warning} for warning in warnings]
        part.setdefault("findings", findings)


def pack(value: object) -> str:
    """Returns a JSON value as compressed text, about a fifteenth as long for a selection's answer."""
    text = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(lzma.compress(text.encode(), preset=PACKING_LEVEL)).decode()


def unpack(text: str) -> Any:
    """Returns the JSON value that `pack` was given."""
    return json.loads(lzma.decompress(base64.b64decode(text)))


class ExactJSONField(models.JSONField):
    """JSON kept as text. PostgreSQL's own type would reorder keys and turn 1e20 into a whole number."""

    def db_type(self, connection: Any) -> str:
        return "text"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return json.dumps(value, allow_nan=False, separators=(",", ":"))


class PackedJSONField(ExactJSONField):
    """A JSON object kept compressed, as one JSON string. A query cannot look inside it."""

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        return super().get_db_prep_value(pack(value), connection, prepared)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        value = super().from_db_value(value, expression, connection)
        return unpack(value) if isinstance(value, str) else value


class Versioned(models.JSONField):
    """A result, with its format's number inside the JSON, so that no way of writing one can leave it out."""

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if isinstance(value, dict):
            value = value | {FORMAT_KEY: value.get(FORMAT_KEY, FORMAT)}
        return super().get_db_prep_value(value, connection, prepared)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        value = super().from_db_value(value, expression, connection)
        is_whole = isinstance(value, dict) and not isinstance(expression, KeyTransform)
        return up_to_date(value) if is_whole else value


class ResultField(Versioned, ExactJSONField):
    """A result kept as plain text."""


class PackedResultField(Versioned, PackedJSONField):
    """A result kept compressed."""
