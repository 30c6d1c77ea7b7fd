from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models.signals import post_migrate, pre_delete


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from simple_history.signals import pre_create_historical_record

        from catalog.models import Reducer

        post_migrate.connect(_set_up, sender=self)
        pre_delete.connect(_keep_editors_name, sender=settings.AUTH_USER_MODEL)
        pre_create_historical_record.connect(_record_ratios, sender=Reducer.history.model)


def _set_up(using: str = DEFAULT_DB_ALIAS, **kwargs: Any) -> None:
    """Installs the stamp and loads the starter entries, once the tables that they need are up to date."""
    from django.db.migrations.executor import MigrationExecutor

    from catalog import stamp, starter

    executor = MigrationExecutor(connections[using])
    needed = [node for node in executor.loader.graph.leaf_nodes() if node[0] in ("catalog", "auth", "contenttypes")]
    if executor.migration_plan(needed):
        return
    with transaction.atomic(using):
        stamp.install(using)
    if using == DEFAULT_DB_ALIAS:
        starter.load()


def _record_ratios(instance: Any, history_instance: Any, **kwargs: Any) -> None:
    """Completes the record that a plain `Reducer.save()` writes."""
    row = instance.as_row()
    history_instance.ratios = row["ratios"]
    history_instance.input_inertia_kgm2 = row["input_inertia_kgm2"]


def _keep_editors_name(instance: Any, **kwargs: Any) -> None:
    from catalog.history import keep_name_of

    keep_name_of(instance)
