"""Gives what earlier releases stored its lineages, revisions and keepers."""

import uuid
from typing import Any

from django.db import migrations


def find_lineages(apps: Any, schema_editor: Any) -> None:
    profiles = apps.get_model("analysis", "Profile").objects
    selections = apps.get_model("analysis", "Selection").objects
    for name in ("Profile", "Selection", "AxisSet", "Job"):
        rows = apps.get_model("analysis", name).objects
        for pk in list(rows.values_list("pk", flat=True)):
            rows.filter(pk=pk).update(lineage=uuid.uuid4())
    profiles.update(revision=0)

    for pk, owner, project, updated in list(profiles.values_list("pk", "owner", "project", "updated")):
        # A selection that a move left behind in another project is the latest one there.
        for place in set(selections.filter(profile=pk).values_list("project", flat=True)):
            made = selections.filter(profile=pk, project=place)
            lineage = _join(made, owner)
            if place == project:
                profiles.filter(pk=pk).update(lineage=lineage, revision=made.count())
                made.filter(created__lt=updated).update(profile_edited=True)

    # Those of a deleted profile have only their name in common. One that fails is never hidden on that evidence.
    orphans = selections.filter(profile=None, project__isnull=False)
    for project, name in set(orphans.values_list("project", "name")):
        made = orphans.filter(project=project, name=name)
        _join(made, made.order_by("pk").values_list("owner", flat=True)[0])
        made.filter(recommended="").update(superseded=False)


def _join(selections: Any, keeper: int) -> uuid.UUID:
    """Makes one lineage of some selections, in which the last supersedes the others."""
    lineage = uuid.uuid4()
    pks = list(selections.order_by("pk").values_list("pk", flat=True))
    for revision, pk in enumerate(pks, 1):
        selections.filter(pk=pk).update(lineage=lineage, keeper=keeper, revision=revision, superseded=pk != pks[-1])
    return lineage


class Migration(migrations.Migration):
    dependencies = [("analysis", "0009_life_cycle")]

    operations = [migrations.RunPython(find_lineages, migrations.RunPython.noop)]
