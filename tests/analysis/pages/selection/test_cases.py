import pytest

from analysis.models import Selection


def compare(member, *changes):
    for number, change in enumerate(changes, 1):
        member.open("/").submit(change).save(f"<i>Case {number}")
    query = "&".join(f"case={pk}" for pk in Selection.objects.values_list("pk", flat=True))
    return member.open(f"/selections/compare/?{query}").text.split("What is the same in all")


@pytest.mark.slow
def test_what_differs_stands_apart_from_what_does_not(member):
    different, same = compare(member, {}, {"required_life_h": "30000"}, {"max_tilt_arcmin": "0.001"})
    assert "Required life h 15 000 30 000 15 000" in different
    assert "Largest tilt arcmin 1 1 0.001" in different
    assert "Recommended RV-50C RV-" in different
    assert "None passes" in different
    # 17 954 h of life against 30 000 h.
    assert "RV-50C Pass Moment 95 % Fail" in different
    assert "Segments, row 1: Torque N·m 600 600 600" in same
    assert "Segments" not in different
    assert "<i>" not in member.html


def test_equal_cases_are_said_to_be_so(member):
    assert "Their input is the same, and so is their result." in compare(member, {}, {})[0]


@pytest.mark.parametrize("query", ["", "case=1", "case=1&case=1", "case=x&case=y"])
def test_a_comparison_takes_two_or_more(member, query):
    assert "Tick 2 to 8 selections" in member.open(f"/selections/compare/?{query}").text


def test_another_users_cases_are_not_found(member, other):
    compare(member, {}, {})
    assert other.open(member.url).status == 404
