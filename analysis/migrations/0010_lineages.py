"""Gives what earlier releases stored its lineages, so that each project's report holds the same results as before."""

import uuid
from typing import Any

from django.db import migrations


def find_lineages(apps: Any, schema_editor: Any) -> None:
    profiles = apps.get_model("analysis", "Profile").objects
    selections = apps.get_model("analysis", "Selection").objects
    for rows in (
        selections.filter(profile=None),
        apps.get_model("analysis", "AxisSet").objects.all(),
        apps.get_model("analysis", "Job").objects.all(),
    ):
        for pk in list(rows.values_list("pk", flat=True)):
            rows.filter(pk=pk).update(lineage=uuid.uuid4())
    for pk, project, updated in list(profiles.values_list("pk", "project", "updated")):
        profiles.filter(pk=pk).update(lineage=uuid.uuid4(), revision=0)
        # A selection that a move left behind in another project is the latest one there.
        for place in set(selections.filter(profile=pk).values_list("project", flat=True)):
            lineage = uuid.uuid4()
            made = list(selections.filter(profile=pk, project=place).order_by("pk").values_list("pk", "created"))
            for revision, (selection, _) in enumerate(made, 1):
                superseded = revision < len(made)
                selections.filter(pk=selection).update(lineage=lineage, revision=revision, superseded=superseded)
            if place == project:
                edited = updated > made[-1][1]
                profiles.filter(pk=pk).update(lineage=lineage, revision=len(made), edited_since_selection=edited)


class Migration(migrations.Migration):
    dependencies = [("analysis", "0009_life_cycle")]

    operations = [migrations.RunPython(find_lineages, migrations.RunPython.noop)]
