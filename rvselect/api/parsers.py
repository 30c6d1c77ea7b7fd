"""Reads JSON requests, wherever they come from."""

import json
import re
from collections.abc import Mapping
from itertools import accumulate
from typing import IO, Any

from django.conf import settings
from rest_framework import parsers

from rvselect.errors import InputError, TooLargeError

LARGEST_INTEGER = 2**63 - 1

_NOT_BRACKETS = re.compile(r'(?:"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++)++', re.DOTALL)
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class _Pairs(list[tuple[str, Any]]):
    """An object as it was written, repeated names included."""


def load_json(text: str | bytes, field: str = "") -> Any:
    """Parses JSON, and refuses what is ambiguous or cannot be stored.

    That is a repeated name, a NUL, half a surrogate pair or a huge integer. NaN and Infinity are let through, so that
    validation can name the field that holds them.
    """
    if isinstance(text, bytes):
        try:
            text = text.decode(json.detect_encoding(text))
        except UnicodeDecodeError:
            raise InputError("Not valid JSON: the text is not UTF-8. Save it as UTF-8.", field) from None
    # Counted before parsing, which costs far more. Each value but the first follows one of these signs.
    if sum(map(text.count, ",[{")) > settings.MAX_JSON_VALUES:
        raise TooLargeError(f"The JSON holds more than {settings.MAX_JSON_VALUES} values.", field)
    if _too_deep(text):
        raise InputError(f"The JSON is nested more than {settings.MAX_JSON_DEPTH} levels deep.", field)
    try:
        parsed = json.loads(text.removeprefix("\ufeff"), object_pairs_hook=_Pairs, parse_int=_integer)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Not valid JSON: {error}.", field) from None
    try:
        return _checked(parsed)
    except InputError as error:
        raise InputError(error.message, (field + error.field).removeprefix(".")) from None


def _too_deep(text: str) -> bool:
    """Returns whether JSON is nested past the limit. It counts brackets, since the parser would recurse."""
    if text.count("[") + text.count("{") <= settings.MAX_JSON_DEPTH:
        return False
    limit = settings.MAX_JSON_DEPTH
    return any(depth > limit for depth in accumulate(1 if c in "[{" else -1 for c in _NOT_BRACKETS.sub("", text)))


def _integer(digits: str) -> int:
    """Converts an integer's first 21 digits. Those are already too large, and converting thousands is slow."""
    return int(digits[:21])


def _checked(value: Any) -> Any:
    """Returns a parsed value with its objects as dicts. An error gathers its path on the way out."""
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            raise InputError("Text must not hold a NUL character or half of a surrogate pair.")
    elif isinstance(value, int):
        if abs(value) > LARGEST_INTEGER:
            raise InputError("This number is too large.")
    elif isinstance(value, _Pairs):
        members = {}
        for name, member in value:
            _checked(name)
            try:
                if name in members:
                    raise InputError("This field is given twice.")
                members[name] = _checked(member)
            except InputError as error:
                raise InputError(error.message, f".{name[:100]}{error.field}") from None
        return members
    elif isinstance(value, list):
        for index, item in enumerate(value):
            try:
                value[index] = _checked(item)
            except InputError as error:
                raise InputError(error.message, f"[{index}]{error.field}") from None
    return value


class JSONParser(parsers.JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        return load_json(stream.read())
