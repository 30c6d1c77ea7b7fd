import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.models import Job
from tests.support.results import finished_job


def titles(person, address="/saved/", **query):
    return [row.title for row in person.browser.get(address, query).context["rows"]]


def test_one_list_has_each_piece_of_work_once_and_the_old_addresses_narrow_it(ann, bob, project):
    table = ann.profile(project=project)
    ann.select(table)
    ann.select(table)
    ann.profile(name="Bare")
    ann.do("patch", f"axis-sets/{ann.axes()}/", {})
    ann.job()
    Job.objects.create(owner=ann.user, kind="log", input={}, resolved={})

    assert titles(ann) == ["Sum", "Arm", "Bare", "Table"]
    assert titles(ann, history=1) == ["Sum", "Arm", "Arm", "Bare", "Table", "Table"]
    assert [titles(ann, f"/{old}/") for old in ("profiles", "axes", "jobs")] == [["Bare", "Table"], ["Arm"], ["Sum"]]
    assert titles(ann, "/selections/") == ["Bare", "Table", "Table"]
    assert titles(bob) == ["Table"]

    ann.browser.post(f"/saved/selection/{ann.select(table)}/delete/")
    assert titles(ann, "/selections/") == ["Bare"]


@pytest.mark.parametrize(
    "words", ["MÜLLER", "müller", "muller", "STRASSE", "straße", "rv25n", "RV-25N", "ДРЕЛЬ 转台", "(a+b)", "söhne"]
)
def test_search_finds_a_word_however_it_is_typed(ann, words):
    project = ann.project(customer="SÖHNE")
    name = "Müller Straße дрель 转台 (a+b)"
    ann.select(ann.profile(100, project, name))
    ann.select(ann.profile(900, ann.project("Other"), "Other"))

    assert titles(ann, search=words) == [name]
    for route in ("selections", "projects"):
        assert ann.do("get", f"{route}/", {"search": words})["count"] == 1


@pytest.mark.parametrize("words", ["[", "\\", ".*x", "a{9}", "ŉ", "İ", "z" * 5000, "-" * 50 + "x", "%"])
def test_any_text_can_be_searched_for(ann, words):
    ann.profile()
    assert titles(ann, search=words) == []


def test_a_job_with_no_name_is_found_by_its_title(ann):
    finished_job(ann.user, "matching")
    (title,) = titles(ann)
    assert titles(ann, search=title.upper()) == [title]
    assert ann.do("get", "jobs/", {"search": title})["count"] == 1


def test_a_longer_list_takes_no_more_queries_and_reads_no_result(ann, project):
    def queries():
        ann.select(ann.profile(project=project))
        ann.job(project)
        with CaptureQueriesContext(connection) as made:
            ann.browser.get("/saved/")
        return [query["sql"] for query in made]

    short, longer = queries(), queries()
    assert len(short) == len(longer)
    assert not any('"answer"' in sql or '"result"' in sql for sql in longer)


@pytest.mark.parametrize("project", [10**30, -(10**30)])
def test_a_project_number_that_no_database_holds_is_refused(owner_api, project):
    answer = owner_api.get(f"/api/v1/profiles/?project={project}")

    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, "project")
