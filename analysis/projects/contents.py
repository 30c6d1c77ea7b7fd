"""What a project presents to its customer. Its report and its read-only link show the same."""

from django.db.models import Exists, OuterRef

from analysis.models import Profile, Project, SavedResult, Selection
from analysis.models.saved import SavedQuerySet
from analysis.saved.kinds import ResultKind


def presented(project: Project, kind: ResultKind) -> SavedQuerySet[SavedResult]:
    """Returns a project's finished results of one kind that nothing has superseded, oldest first."""
    return kind.finished().filter(project=project).current().order_by("pk")


def without_selection(profiles: SavedQuerySet[Profile]) -> SavedQuerySet[Profile]:
    """Returns the profiles that have no selection in force: they never had one, or their last has been deleted."""
    return profiles.filter(~Exists(Selection.objects.current().filter(lineage=OuterRef("lineage"))))
