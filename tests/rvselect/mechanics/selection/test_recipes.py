"""Follows the architecture page's recipes for a check and for a reducer family."""

from dataclasses import replace

import pytest

from rvselect.mechanics.selection import EmergencyStop, ExternalLoad, Motor, checks
from rvselect.mechanics.selection.checks.rule import within_rating
from rvselect.mechanics.selection.families import FAMILIES, RV, StopRule
from rvselect.wording.selection.checks import WORDS, within
from rvselect.wording.selection.reading import Need
from tests.rvselect.mechanics.selection.units import answer_for, check, rate


def shock(case):
    if stop := case.request.emergency_stop:
        yield within_rating(case, "shock", stop.torque_nm / 2, "start_stop_torque_nm")


def test_a_check_is_a_rule_and_its_words(monkeypatch):
    monkeypatch.setattr(checks, "RULES", (*checks.RULES, shock))
    monkeypatch.setitem(WORDS, "shock", within("Shock torque", "Tem/2", "N·m", Need("shock", "emergency_stop")))
    stop = EmergencyStop(4000)

    assert check(rate(emergency_stop=stop), "shock").formula == "Tem/2 = 2000 N·m ≤ 2500 N·m"
    assert check(rate({"start_stop_torque_nm": None}, emergency_stop=stop), "shock").status == "unknown"
    failing = answer_for([{"start_stop_torque_nm": 2100}], emergency_stop=stop, min_margin=0.1)
    assert failing.closest.changes == ("Lower the shock torque from 2000 to 1890 N·m.",)
    assert "shock" in answer_for().not_checked


def test_a_family_is_a_row_of_the_table(monkeypatch):
    stops = StopRule(
        lambda rating, torque, turns: 100 * rating["momentary_torque_nm"] / torque,
        ("momentary_torque_nm",),
        "100·{momentary_torque_nm}/{T}",
    )
    family = replace(RV, name="planetary", label="Planetary", life_exponent=4.0, exponent_text="4", stops=stops)
    monkeypatch.setitem(FAMILIES, family.name, family)

    found = rate(
        {"family": "planetary"},
        emergency_stop=EmergencyStop(2500, 10, 0.1),
        external_loads=(ExternalLoad(100, axial_n=100),),
        motor=Motor(3000, 30, 10, 1e-3),
    )
    assert (found.verdict, found.life_h) == ("pass", pytest.approx(6000 * 2**4))
    assert check(found, "emergency_count").formula == "Cem = 100·5000/2500 = 200 ≥ 1"
