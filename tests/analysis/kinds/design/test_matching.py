import csv

import pytest

from analysis.kinds.design import tables
from analysis.reports.document import Table
from tests.analysis.kinds.design.inputs import MATCHING, document, follow_ups


def test_the_published_case(run):
    result = run("matching", MATCHING)
    assert result["count"] == len(result["sets"]) == 1155
    (row,) = [row for row in result["sets"] if (row["z1"], row["z2"], row["z5"]) == (17, 59, 32)]
    figures = [row[name] for name in ("module_mm", "ratio", "efficiency", "output_torque_nm")]
    assert figures == pytest.approx([1.25, 112.059, 0.9066, 1304.526], abs=0.001)
    assert (result["used"]["bounds"]["z1_min"], document().headline.tone) == (17, "pass")


def test_no_match_is_a_result_that_names_the_condition(run):
    result = run("matching", MATCHING | {"min_efficiency": 0.99})
    assert (result["count"], result["sets"], result["blocked_by"]) == (0, [], "efficiency")
    assert "1,155 candidates fail the condition: an efficiency of at least 0.99" in document().headline.text
    assert follow_ups() == {}


def test_colliding_planets_are_counted_in_a_warning(run):
    result = run("matching", MATCHING | {"ratio": 200, "cranks": 3, "bounds": {"u_max": 7}})
    colliding = sum(not row["planets_clear"] for row in result["sets"])
    assert result["warnings"] == [f"{colliding} of the sets have planets that do not clear each other."]


def test_the_follow_up_sizes_the_same_sets(run):
    options = {"ratio_tolerance": 0.001, "allow_profile_shift": True, "modules_mm": [2], "bounds": {"z5_max": 40}}
    matched = run("matching", MATCHING | options | {"efficiencies": {"bearings": 0.9}})["sets"]
    sized = run("design", follow_ups()["design"])["sets"]
    names = ("z1", "z2", "z5", "profile_shift", "efficiency")
    assert sorted([row[name] for name in names] for row in sized) == sorted([row[n] for n in names] for row in matched)


def test_a_long_table_is_cut_and_the_csv_file_has_every_set(run, owner_api, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 100)
    result = run("matching", MATCHING)
    (table,) = [block for block in document().sections[0].blocks if isinstance(block, Table)]
    assert (len(table.rows), "first 100 of 1155" in table.caption) == (100, True)
    rows = list(csv.DictReader(owner_api.get(result["url"] + "sets.csv").content.decode().splitlines()))
    assert [float(row["ratio"]) for row in rows] == [row["ratio"] for row in result["sets"]]
