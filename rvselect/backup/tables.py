"""Moves rows and id counters between either database and plain JSON values."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

from django.apps.registry import Apps
from django.db import connection, models

Tables = dict[str, type[models.Model]]

# A job's result can run to megabytes.
BATCH = 50


def tables_of(apps: Apps) -> Tables:
    """Returns every model by the name of its table."""
    found = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def columns_of(model: type[models.Model]) -> dict[str, models.Field]:
    """Returns a model's stored fields by the names of their columns."""
    return {str(field.column): field for field in model._meta.local_fields if field.column and not field.generated}


def upload_names(tables: Tables) -> set[str]:
    """Returns the names of all files that the rows of some tables refer to."""
    return {
        name
        for model in tables.values()
        for field in columns_of(model).values()
        if isinstance(field, models.FileField)
        for name in model._base_manager.values_list(field.name, flat=True)
        if name
    }


def links_beyond(model: type[models.Model], tables: Tables) -> list[models.Field]:
    """Returns a model's foreign keys to tables other than these."""
    links = (field for field in columns_of(model).values() if isinstance(field, models.ForeignKey))
    return [field for field in links if field.target_field.model._meta.db_table not in tables]


def dump_rows(model: type[models.Model], file: IO[bytes], emptied: list[models.Field]) -> int:
    """Writes a table's rows as JSON lines, with null for the `emptied` fields, and returns their count."""
    names = [field.attname for field in columns_of(model).values()]
    places = {names.index(field.attname) for field in emptied}
    count = 0
    for row in model._base_manager.order_by("pk").values_list(*names).iterator(BATCH):
        values = [None if place in places else value for place, value in enumerate(row)]
        file.write(json.dumps(values, default=_as_text, separators=(",", ":")).encode() + b"\n")
        count += 1
    return count


def load_rows(model: type[models.Model], columns: list[str], lines: Iterable[bytes]) -> int:
    """Inserts rows from JSON lines, and returns their count.

    It uses plain INSERTs, since saving a model would stamp it with today's date and write history.
    """
    known = columns_of(model)
    quote = connection.ops.quote_name
    fields = [known[column] for column in columns]
    names = ", ".join(map(quote, columns))
    slots = ", ".join(["%s"] * len(columns))
    rows: Iterator[list[Any]] = (
        [_for_database(field, value) for field, value in zip(fields, json.loads(line), strict=True)] for line in lines
    )
    count = 0
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH)):
            cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES ({slots})", batch)
            count += len(batch)
    return count


def last_id(model: type[models.Model]) -> int:
    """Returns the highest id that a table has ever handed out."""
    if not model._meta.auto_field:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))", _sequence_of(model))
        counter = cursor.fetchone()[0]
    return max(counter or 0, model._base_manager.aggregate(id=models.Max("pk"))["id"] or 0)


def set_last_id(model: type[models.Model], value: int) -> None:
    """Makes a table's next id follow `value`."""
    if not (value and model._meta.auto_field):
        return
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [model._meta.db_table, value])
        else:
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*_sequence_of(model), value])


def _sequence_of(model: type[models.Model]) -> list[Any]:
    return [connection.ops.quote_name(model._meta.db_table), model._meta.pk.column]


def _as_text(value: Any) -> str:
    """Spells a time, a UUID or bytes so that a field's `to_python` reads it back without loss."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _for_database(field: models.Field, value: Any) -> Any:
    if value is None and field.null:
        return None
    # Where SQL's NULL is not allowed, None is JSON's null.
    return field.get_db_prep_value(field.to_python(value), connection)
