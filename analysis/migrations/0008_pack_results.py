"""Compresses the stored results. This comes first, so that the next migration has small tables to rebuild."""

from typing import Any

from django.db import migrations

from analysis.models.formats import FORMAT, FORMAT_KEY, pack


def pack_results(apps: Any, schema_editor: Any) -> None:
    packed = {"Selection": ("answer", "ratings", "curve"), "AxisSet": ("result",)}
    for model, fields in packed.items():
        rows = apps.get_model("analysis", model).objects
        for pk in list(rows.values_list("pk", flat=True)):
            values = rows.filter(pk=pk).values(*fields).get()
            values[fields[0]].setdefault(FORMAT_KEY, FORMAT)
            rows.filter(pk=pk).update(**{name: pack(value) for name, value in values.items()})


class Migration(migrations.Migration):
    dependencies = [("analysis", "0007_duty_kinds")]

    operations = [migrations.RunPython(pack_results)]
