"""Database triggers that give the catalog a new random stamp with every write.

They run in the writer's transaction and see every path, `QuerySet.update` and plain SQL included. SQLite drops a
table's triggers when a migration rebuilds it, so they are put in afresh after every run of `migrate`.
"""

from django.db import connections

from catalog.models.entry import kinds

_EVENTS = ("insert", "update", "delete")
_RANDOM = {"sqlite": "lower(hex(randomblob(16)))", "postgresql": "gen_random_uuid()::text"}


def install(using: str) -> None:
    """Puts the triggers into the database of this alias, and renews the stamp."""
    _remove(using)
    connection = connections[using]
    renew = (
        f"INSERT INTO catalog_stamp (id, value) VALUES (1, {_RANDOM[connection.vendor]}) "
        "ON CONFLICT (id) DO UPDATE SET value = excluded.value"
    )
    if connection.vendor == "sqlite":
        statements = [
            f"CREATE TRIGGER {table}_{event}_stamp AFTER {event} ON {table} BEGIN {renew}; END"
            for table in _tables()
            for event in _EVENTS
        ]
    else:
        # BEFORE, so that every writer locks the stamp ahead of any row and two writers cannot deadlock.
        statements = [
            f"CREATE FUNCTION catalog_restamp() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT "
            f"AS $$ BEGIN {renew}; RETURN NULL; END $$",
            *(
                f"CREATE TRIGGER {table}_stamp BEFORE {' OR '.join(_EVENTS)} ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION catalog_restamp()"
                for table in _tables()
            ),
        ]
    _run(using, [*statements, renew])


def _tables() -> list[str]:
    """Returns each kind's table, and those that hold parts of its entries."""
    return [model._meta.db_table for kind in kinds() for model in (kind, *kind.parts().values())]


def _remove(using: str) -> None:
    if connections[using].vendor == "sqlite":
        _run(using, [f"DROP TRIGGER IF EXISTS {table}_{event}_stamp" for table in _tables() for event in _EVENTS])
    else:
        _run(using, ["DROP FUNCTION IF EXISTS catalog_restamp() CASCADE"])


def _run(using: str, statements: list[str]) -> None:
    with connections[using].cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
