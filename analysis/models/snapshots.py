"""Snapshots of what a user can edit, which tell whether someone else has changed it since, and where.

A snapshot is a short text with a digest of each field. A form carries it in a hidden input, and the API's `ETag` is
made from it. Nothing is stored for it, so no way of writing a row can forget to renew it.
"""

import hashlib
import json
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode


def take_snapshot(state: Mapping[str, object]) -> str:
    """Returns the snapshot of some fields, which hold JSON values."""
    return urlencode({name: _digest(state[name]) for name in sorted(state)})


def changed_fields(earlier: str, later: str) -> list[str]:
    """Returns the names of the fields in which two snapshots differ.

    >>> changed_fields(take_snapshot({"a": 1, "b": 2}), take_snapshot({"a": 1, "b": 3, "c": 4}))
    ['b', 'c']
    """
    before = dict(parse_qsl(earlier))
    after = dict(parse_qsl(later))
    return [name for name in after | before if before.get(name) != after.get(name)]


def _digest(value: object) -> str:
    return hashlib.blake2b(json.dumps(value, sort_keys=True).encode(), digest_size=6).hexdigest()
