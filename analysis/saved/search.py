"""Finds saved work and projects by typed words, in the same way on every database.

Neither database can be trusted to ignore the case of a letter such as Ü, so each word becomes a regular expression
that lists the spellings of its letters.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from django.db.models import Exists, OuterRef, Q, QuerySet

from analysis.jobs.registry import kind_names
from analysis.models import AxisSet, Job, Profile, Project, SavedItem, Selection, Visitor
from analysis.models.saved import Item, SavedQuerySet
from analysis.saved.items import MODELS
from analysis.saved.kinds import job_title

MOST_WORDS = 10
LONGEST_WORD = 60
END_OF_LATIN = 0x250
SEPARATORS = "-_ ./"
TEXT_FIELDS: dict[type[SavedItem], tuple[str, ...]] = {
    Profile: ("name", "file_name"),
    Selection: ("name", "recommended"),
    AxisSet: ("name", "recommended", "urdf_name", "file_name"),
    Job: ("name",),
}


def search_items(items: SavedQuerySet[Item], text: str, user: Visitor) -> SavedQuerySet[Item]:
    """Returns the items that have each word in their own text, or in the name or customer of their project."""
    for pattern in _patterns(text):
        projects = Project.objects.readable(user).filter(_matching(pattern, "name", "customer"))
        items = items.filter(_describes(items.model, pattern) | Q(project__in=projects))
    return items


def search_projects(projects: QuerySet[Project], text: str) -> QuerySet[Project]:
    """Returns the projects that have each word in their name, customer or author, or in one of their items."""
    for pattern in _patterns(text):
        found = _matching(pattern, "name", "customer", "author")
        for model in MODELS:
            held = (Job.objects.listed() if model is Job else model.objects).filter(
                _describes(model, pattern), project=OuterRef("pk")
            )
            found |= Q(Exists(held))
        projects = projects.filter(found)
    return projects


def word_pattern(word: str) -> str:
    """Returns a regular expression for a word in any case, with or without accents and separators.

    A hyphen may stand for a ratio too, so that a frame's name finds its units.

    >>> text = "Müller, CSG-20-50-2UH"
    >>> [bool(re.search(word_pattern(word), text)) for word in ("MÜLLER", "csg20", "CSG-20-2UH", "x")]
    [True, True, True, False]
    """
    steps = []
    for character in unicodedata.normalize("NFC", word).casefold():
        if character == "-":
            steps.append("([0-9]+-)?")
        elif character not in SEPARATORS:
            steps.append(f"({'|'.join(map(_escaped, _spellings(character)))})")
    gap = f"[{SEPARATORS}]?"
    double_s = gap.join([f"({'|'.join(_spellings('s'))})"] * 2)
    return gap.join(steps).replace(double_s, f"({double_s}|ß)")


def _patterns(text: str) -> list[str]:
    return [word_pattern(word[:LONGEST_WORD]) for word in text.replace("\0", "").split()[:MOST_WORDS]]


def _matching(pattern: str, *fields: str) -> Q:
    return Q(*((f"{field}__regex", pattern) for field in fields), _connector=Q.OR)


def _describes(model: type[SavedItem], pattern: str) -> Q:
    """Returns the condition that an item's own text has a word, counting a job's title and a selection's profile."""
    found = _matching(pattern, *TEXT_FIELDS[model])
    if model is Selection:
        found |= Q(profile__in=Profile.objects.filter(_describes(Profile, pattern)))
    if model is Job:
        kinds = [kind for kind in kind_names(with_uploads=True) if re.search(pattern, f"{kind} {job_title(kind)}")]
        found |= Q(kind__in=kinds)
    return found


def _escaped(character: str) -> str:
    """Escapes punctuation in the one way that Python and PostgreSQL both read."""
    return f"\\{character}" if character.isascii() and not character.isalnum() else character


def _spellings(character: str) -> list[str]:
    own = {character, character.upper()}
    return sorted(own | _latin_letters().get(_without_accent(character), set()))


def _without_accent(character: str) -> str:
    return unicodedata.normalize("NFD", character)[0].lower()


@cache
def _latin_letters() -> dict[str, set[str]]:
    """Returns the Latin letters by their plain, small form."""
    letters = defaultdict(set)
    for character in filter(str.isalpha, map(chr, range(END_OF_LATIN))):
        letters[_without_accent(character)].add(character)
    return dict(letters)
