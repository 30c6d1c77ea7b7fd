"""Several users save, edit, share, revoke, move and delete in a seeded random order.

A plain model of the rules in docs/projects.md says what each step must answer. After every step, the site must agree
with it on what each user and the link can see and change, and on which results each report holds.
"""

import re
from dataclasses import dataclass, field
from itertools import count

import pytest
from django.db import connection, transaction
from django.test import Client
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.analysis.saved.support import UNITS, Person, duty, finish, log, multipart, reported

NAMES = ("ann", "bob", "cat")
anyone = st.sampled_from(NAMES)
choice = st.integers(0, 59)
STALE = {"If-Match": '"stale"'}
SHELVES = {"selections": "selection", "axis-sets": "axes", "jobs": "job"}


@dataclass(eq=False)
class Folder:
    """A project."""

    pk: int
    owner: str
    can_edit: dict = field(default_factory=dict)
    link: str = ""


@dataclass(eq=False)
class Work:
    """A lineage."""

    project: Folder | None
    keeper: str | None
    """None once that account is deleted, outside a project: each owner then keeps their own."""


@dataclass(eq=False)
class Item:
    route: str
    pk: int
    owner: str
    work: Work
    name: str
    superseded: bool = False

    @property
    def path(self):
        return f"{self.route}/{self.pk}/"


def pick(things, number):
    return things[number % len(things)]


class Site(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.people = {name: Person(name) for name in NAMES}
        self.projects = []
        self.items = []
        self.dead_links = []
        self.numbers = count()

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    # The rules, as the manual states them

    def members(self, work):
        return [item for item in self.items if item.work is work]

    def may_add(self, who, project):
        return project is None or project.owner == who or project.can_edit.get(who, False)

    def may_edit(self, who, item):
        if item.work.project:
            return self.may_add(who, item.work.project)
        return (item.work.keeper or item.owner) == who

    def may_read(self, who, item):
        project = item.work.project
        return item.owner == who or self.may_edit(who, item) or (project is not None and who in project.can_edit)

    def may_move(self, who, item, target):
        source = item.work.project
        if not (self.may_edit(who, item) and self.may_add(who, target)):
            return False
        began_it = (item.work.keeper or item.owner) == who
        return source in (None, target) or began_it or (target is None and source.owner == who)

    # The steps

    def attempt(self, who, allowed, method, path, data=None, **options):
        """Sends a request that must go through if and only if it is allowed. `who` may have been deleted."""
        if who not in self.people:
            return None
        answer = self.people[who].ask(method, path, data, **options)
        assert answer.status_code in ((200, 201, 202, 204) if allowed else (400, 403, 404)), answer.content
        return answer if allowed else None

    def place(self, number):
        return pick([*self.projects, *self.projects, None], number)

    def of_route(self, *routes):
        return [item for item in self.items if item.route in routes]

    def add_revision(self, who, route, answer, work):
        for earlier in self.members(work):
            earlier.superseded = earlier.route == route
        self.items.append(Item(route, answer.json()["id"], who, work, answer.json()["name"]))

    def edited(self, item):
        """An item whose owner can no longer read its project passes to the project's owner when it is edited."""
        project = item.work.project
        if project and item.owner != project.owner and item.owner not in project.can_edit:
            if item.work.keeper == item.owner:
                item.work.keeper = project.owner
            item.owner = project.owner

    @initialize()
    def start_with_shared_work(self):
        self.start_project("ann")
        self.start_project("bob")
        self.share(0, "bob", "edit")
        self.share(0, "cat", "read")
        self.link(0, wanted=True)
        self.save("ann", "profiles", 0)
        self.select("bob", 0)
        self.save("bob", "jobs", 0)

    @precondition(lambda self: len(self.projects) < 2)
    @rule(who=anyone)
    def start_project(self, who):
        if answer := self.attempt(who, True, "post", "projects/", {"name": "Cell"}):
            self.projects.append(Folder(answer.json()["id"], who))

    @precondition(lambda self: len(self.items) < 8)
    @rule(who=anyone, route=st.sampled_from(["profiles", "axis-sets", "jobs"]), number=choice)
    def save(self, who, route, number):
        project = self.place(number)
        filing = {"name": f"Work {next(self.numbers)}", "project": project and project.pk}
        sent = {
            "profiles": {"data": filing | duty(100)},
            "axis-sets": multipart(filing | UNITS, file=log(100)),
            "jobs": {"data": filing | {"kind": "probe", "input": {}}},
        }
        if answer := self.attempt(who, self.may_add(who, project), "post", f"{route}/", **sent[route]):
            self.add_revision(who, route, answer, Work(project, who))
            if route == "jobs":
                finish(answer.json()["id"])

    @precondition(lambda self: self.of_route("profiles"))
    @rule(who=anyone, number=choice)
    def select(self, who, number):
        profile = pick(self.of_route("profiles"), number)
        allowed = self.may_edit(who, profile)
        self.attempt(who, allowed, "patch", profile.path, {"name": f"Work {next(self.numbers)}", **duty(100 + number)})
        if answer := self.attempt(who, allowed, "post", f"{profile.path}select/"):
            self.edited(profile)
            self.add_revision(who, "selections", answer, profile.work)

    @precondition(lambda self: self.of_route("jobs", "axis-sets"))
    @rule(who=anyone, number=choice)
    def run_again(self, who, number):
        item = pick(self.of_route("jobs", "axis-sets"), number)
        allowed = self.may_edit(who, item)
        if item.route == "axis-sets":
            name = f"Work {next(self.numbers)}"
            if self.attempt(who, allowed, "patch", item.path, {"name": name, "required_life_h": 1000 + number}):
                item.name = name
                self.edited(item)
        elif answer := self.attempt(who, allowed, "post", f"{item.path}run-again/"):
            self.add_revision(who, "jobs", answer, item.work)
            finish(answer.json()["id"])

    @precondition(lambda self: self.of_route("profiles", "jobs", "axis-sets"))
    @rule(who=anyone, number=choice, place=choice)
    def move(self, who, number, place):
        item = pick(self.of_route("profiles", "jobs", "axis-sets"), number)
        target = self.place(place)
        moved = self.attempt(
            who, self.may_move(who, item, target), "patch", item.path, {"project": target and target.pk}
        )
        if moved:
            item.work.project = target

    @precondition(lambda self: self.items)
    @rule(who=anyone, number=choice)
    def delete(self, who, number):
        item = pick(self.items, number)
        if self.attempt(who, self.may_edit(who, item), "delete", item.path):
            self.items.remove(item)

    @precondition(lambda self: self.projects)
    @rule(number=choice, colleague=anyone, right=st.sampled_from(["edit", "read", "none"]))
    def share(self, number, colleague, right):
        project = pick(self.projects, number)
        path = f"projects/{project.pk}/shares/"
        if right == "none":
            self.attempt(project.owner, colleague in project.can_edit, "delete", f"{path}{colleague}/")
            project.can_edit.pop(colleague, None)
            return
        allowed = colleague != project.owner and colleague in self.people
        if self.attempt(project.owner, allowed, "post", path, {"username": colleague, "can_edit": right == "edit"}):
            project.can_edit[colleague] = right == "edit"

    @precondition(lambda self: self.projects)
    @rule(number=choice, wanted=st.booleans())
    def link(self, number, wanted):
        project = pick(self.projects, number)
        answer = self.attempt(project.owner, True, "post" if wanted else "delete", f"projects/{project.pk}/link/")
        self.dead_links.append(project.link)
        project.link = answer.json()["link"]

    @precondition(lambda self: self.projects)
    @rule(who=anyone, number=choice)
    def delete_project(self, who, number):
        project = pick(self.projects, number)
        if self.attempt(who, project.owner == who, "delete", f"projects/{project.pk}/"):
            self.forget(project)

    @precondition(lambda self: len(self.people) == len(NAMES) and len(self.items) > 3)
    @rule(who=anyone)
    def delete_account(self, who):
        self.people.pop(who).user.delete()
        connection.check_constraints()
        for project in list(self.projects):
            project.can_edit.pop(who, None)
            if project.owner == who:
                self.forget(project)
        for item in self.items:
            work = item.work
            if work.keeper == who:
                work.keeper = work.project and work.project.owner
            if item.owner == who:
                item.owner = work.project.owner if work.project else work.keeper or who
        self.items = [item for item in self.items if item.owner != who]

    def forget(self, project):
        self.projects.remove(project)
        self.dead_links.append(project.link)
        for item in self.items:
            if item.work.project is project:
                item.work.project = None

    # What must hold after every step

    @invariant()
    def each_user_sees_and_changes_what_they_may(self):
        for who, person in self.people.items():
            for item in self.items:
                read = person.ask("get", item.path)
                assert (read.status_code == 200) == self.may_read(who, item), (who, item)
                if read.status_code == 200:
                    assert read.json()["project"] == (item.work.project and item.work.project.pk)
                    # Only a user who may delete it gets as far as the precondition.
                    may_edit = person.ask("delete", item.path, headers=STALE).status_code == 412
                    assert may_edit == self.may_edit(who, item), (who, item)

    @invariant()
    def each_report_and_link_holds_the_results_in_force(self):
        for project in self.projects:
            held = [item for item in self.of_route(*SHELVES) if item.work.project is project and not item.superseded]
            assert sorted(name for name, *_ in reported(project.pk)) == sorted(item.name for item in held)
            if project.link:
                shown = re.findall(r'href="/shared/[\w-]+/(\w+)/(\d+)/"', Client().get(project.link).text)
                assert sorted(shown) == sorted((SHELVES[item.route], str(item.pk)) for item in held)
        for link in filter(None, self.dead_links[-2:]):
            assert Client().get(link).status_code == 404


@pytest.mark.usefixtures("db", "messages", "uploads")
@pytest.mark.parametrize(("examples", "steps"), [(3, 10), pytest.param(12, 25, marks=pytest.mark.storm)])
def test_saved_work_keeps_to_its_rules(examples, steps, monkeypatch):
    monkeypatch.setattr("analysis.pages.projects.limit_anonymous_selections", lambda request: None)
    run_state_machine_as_test(
        Site,
        settings=settings(
            max_examples=examples,
            stateful_step_count=steps,
            derandomize=True,
            phases=[Phase.generate],  # Shrinking a failure would take many minutes.
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
