"""Walks every route, with every method, as each kind of user, and holds the answers to `rules.py`."""

import re
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import pytest
from django.contrib.auth.models import Group
from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize
from rest_framework.authtoken.models import Token

from analysis.jobs.inputs import resolve_input
from analysis.jobs.kind import Submission
from analysis.jobs.registry import get_kind
from analysis.models import AxesDraft, Draft, Job, Project
from analysis.robots.service import example_request as robot_request
from analysis.saved import axis_sets, profiles
from analysis.saved.items import Filing, NewFile
from analysis.selection.service import example_request
from analysis.serving import presence
from catalog.models import Material, Motor, Reducer
from tests.access.rules import ANYONE, OWNER, PARTNERS, READERS, RULES, WAYS_IN
from tests.support.jobs import messages  # noqa: F401
from tests.support.results import finished_job
from tests.support.service import ROOT

SECRET = "confidential-axis"
WRITE = re.compile('(INSERT INTO|UPDATE|DELETE FROM) (?!"django_session")')


def routes(patterns=None, regex="", namespace=""):
    """Each route's key in the rules, its path as a format string, and the names of its arguments."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        whole = regex + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, whole, f"{entry.namespace}:" if entry.namespace else namespace)
        else:
            path, names = normalize(whole)[-1]
            yield namespace + entry.name if entry.name else path, path, names


def ruled_paths(things):
    for name, pattern, parameters in routes():
        for key, rule in RULES.items():
            route, mark, query = key.partition("?")
            if route == name:
                values = [quote(str(things.get(word, word))) for word in rule.arguments]
                query = urlencode([(field, things.get(word, word)) for field, word in parse_qsl(query)])
                yield name, f"/{pattern % dict(zip(parameters, values, strict=True))}{mark}{query}", rule


@pytest.fixture
def users(django_user_model, owner, stranger, admin_user):
    editor = django_user_model.objects.create_user("editor", is_staff=True)
    editor.groups.add(Group.objects.get(name="Catalog editors"))
    colleagues = {name: django_user_model.objects.create_user(name) for name in ("partner", "reader")}
    return {
        "anonymous": None,
        "stranger": stranger,
        "owner": owner,
        "editor": editor,
        "superuser": admin_user,
        **colleagues,
    }


@pytest.fixture
def things(owner, users):
    """The ids that paths are filled with. What belongs to the owner shows `SECRET` wherever it is listed."""
    presence.renew("worker")
    Reducer.objects.exclude(series__in=["RV-N", "RV-C"]).delete()  # a long catalog only makes pages slow to walk
    Motor.objects.exclude(series="SGM7J").delete()
    project = Project.objects.create(owner=owner, name=SECRET, link_key="k" * 32)
    for colleague in ("partner", "reader"):
        project.shares.create(user=users[colleague], can_edit=colleague == "partner")
    with (ROOT / "fixtures/examples/segments.csv").open("rb") as file:
        request = {"filters": {"makers": ["Nabtesco"]}}
        filing = Filing(SECRET, project)
        profile = profiles.save_profile(profiles.new_profile(owner), owner, filing, request, NewFile(file, "duty.csv"))
    selection = profiles.select_profile(profile, owner)
    result = {"ratings": selection.ratings, "answer": selection.answer, "curve": selection.curve}
    request = example_request("indexing")
    draft = Draft.objects.create(holder="owner", anonymous=False, size=0, profile=profile, request=request, **result)
    job = finished_job(owner, "design")
    robot = robot_request("pick-and-place") | {"filters": {"series": ["RV-N", "RV-C"]}, "limit": 20}
    with axis_sets.uploaded(None, None, is_robot=True) as files:
        axes = axis_sets.run_set(axis_sets.new_set(owner), owner, filing, robot, files)
        kept = resolve_input(get_kind("robot"), robot, Submission(urdf=files.urdf))
    axes_draft = AxesDraft.objects.create(holder="owner", anonymous=False, size=0, request=robot, result=axes.result)
    ended = {"input": robot, "resolved": kept, "result": axes.result, "status": "succeeded"}
    robot_job = Job.objects.create(owner=owner, kind="robot", **ended)
    Job.objects.update(message=SECRET, project=project)
    return {
        "project": project.pk,
        "link": project.link_key,
        "old link": "o" * 32,
        "selection shelf": "selection",
        "profile": profile.pk,
        "selection": profiles.select_profile(profile, owner).pk,
        "second selection": selection.pk,
        "draft": draft.pk,
        "job": job.pk,
        "robot job": robot_job.pk,
        "axes": axes.pk,
        "axes draft": axes_draft.pk,
        "reducer": Reducer.objects.get(model="RV-42N").pk,
        "motor": Motor.objects.get(model="SGM7J-08A").pk,
        "material": Material.objects.first().pk,
        "group": Group.objects.first().pk,
        "user": owner.pk,
        "user type": ContentType.objects.get_for_model(owner).pk,
    }


class Visitor:
    """Uses a token in the API and a session elsewhere. Whatever a request changes is undone after it."""

    def __init__(self, role, user):
        self.client, self.token = Client(raise_request_exception=False), {}
        if user:
            self.client.force_login(user)
            self.token = {"Authorization": f"Token {Token.objects.create(user=user).key}"}
        session = self.client.session
        session["holder"] = role
        session.save()
        self.cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self.client.cookies.items())

    def ask(self, method, path):
        """The answer, and whether it wrote to the database beyond its session."""
        headers = self.token if path.startswith("/api/") else {"Cookie": self.cookies}
        self.client.cookies.clear()
        with transaction.atomic(), CaptureQueriesContext(connection) as queries:
            answer = self.client.generic(method, path, headers=headers)
            transaction.set_rollback(True)
        return answer, any(WRITE.match(query["sql"]) for query in queries)


def is_refusal(answer, path):
    """The admin sends a user who may not see a thing to its index, as it does one who has signed in."""
    target = urlsplit(answer.get("Location", "")).path
    sent_away = target in ("/sign-in/", "/admin/login/") or (target == "/admin/" and path != "/admin/login/")
    return answer.status_code in (401, 403, 404) or sent_away


def faults_of(visitor, role, path, allowed):
    served = False
    for method, roles in allowed.items():
        answer, wrote = visitor.ask(method, path)
        said = f"{method} {path} gave {answer.status_code}"
        if role not in roles and answer.status_code == 302 and not is_refusal(answer, path):
            answer, _ = visitor.ask("GET", answer["Location"])
        may_see_secret = role in READERS or (
            role in roles and path.startswith(("/shared/", "/admin/") if role == "superuser" else "/shared/")
        )
        if not may_see_secret and SECRET.encode() in answer.getvalue():
            yield f"{said} and showed what is the owner's"
        if answer.status_code >= 500:
            yield said
        elif answer.status_code == 405:
            continue
        elif role in roles:
            served = True
            if is_refusal(answer, path):
                yield f"{said}, and should be allowed"
        elif wrote or not is_refusal(answer, path):
            yield f"{said}, and should be refused"
        elif roles in (OWNER, PARTNERS, READERS) and role not in ("anonymous", *READERS) and answer.status_code != 404:
            yield f"{said}, which tells that the thing exists"
    if not served and all(role in roles for roles in allowed.values()):
        yield f"{path} took no method"


@pytest.fixture
def blank_files(monkeypatch):
    """The walk asks who gets a report. What is in one has its own tests, and takes a second each time."""
    monkeypatch.setattr("analysis.reports.pdf.render", lambda document, imprint: imprint.subject.encode())
    monkeypatch.setattr("analysis.reports.xlsx.render", lambda document, imprint: imprint.subject.encode())
    monkeypatch.setattr("analysis.reports.plots.svg", lambda plot: b"<svg/>")


def test_every_route_has_a_rule_and_every_rule_a_route():
    keys = {key for key, _, _ in routes()}
    ruled = {key.partition("?")[0] for key in RULES}
    assert keys - ruled == set(), "Add these routes to rules.py."
    assert ruled - keys == set()


@pytest.mark.usefixtures("messages", "blank_files")
@pytest.mark.parametrize(
    ("role", "sign_in_only"), [*((role, False) for role in sorted(ANYONE)), ("anonymous", True), ("stranger", True)]
)
@pytest.mark.slow
def test_every_route_keeps_to_its_rule(role, sign_in_only, users, things, settings):
    settings.SIGN_IN_ONLY = sign_in_only
    visitor, faults = Visitor(role, users[role]), []
    for name, path, rule in ruled_paths(things):
        barred = {"anonymous"} if sign_in_only and name not in WAYS_IN else set()
        faults += faults_of(visitor, role, path, {method: roles - barred for method, roles in rule.allowed.items()})
    assert not faults, "\n".join(faults)
