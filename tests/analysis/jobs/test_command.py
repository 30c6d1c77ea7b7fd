import json
import re

import pytest
from django.core.management import CommandError, call_command, get_commands
from openpyxl import load_workbook
from pypdf import PdfReader

from analysis.jobs import command
from analysis.jobs.registry import MODULES

pytestmark = pytest.mark.usefixtures("db", "messages")


class ProbeCommand(command.JobCommand):
    kind_name = "probe"


@pytest.fixture(autouse=True)
def _in_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "prepare_database", lambda: None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ['{"numbers": [5, 12]}', '{"kind": "probe", "input": {"numbers": [5, 12]}}'])
def test_the_result_goes_to_stdout_and_the_bar_to_stderr(tmp_path, capsys, text, encoding):
    (tmp_path / "in.json").write_text(text, encoding)
    call_command(ProbeCommand(), "in.json", "--json")
    out, err = capsys.readouterr()
    assert json.loads(out) == {"sum": 169, "squares": [25, 144]}
    assert "100%" in err


def test_the_reports_are_written_with_the_customers_name(tmp_path):
    (tmp_path / "in.json").write_text('{"numbers": [5, 12]}')
    call_command(ProbeCommand(), "in.json", "--pdf", "r.pdf", "--xlsx", "r.xlsx", "--customer", "Acme")
    assert "Acme" in PdfReader(tmp_path / "r.pdf").pages[0].extract_text()
    assert ("Customer", "Acme", None, None) in list(load_workbook(tmp_path / "r.xlsx").active.values)
    with pytest.raises(CommandError, match="Add --pdf or --xlsx"):
        call_command(ProbeCommand(), "in.json", "--customer", "Acme")
    with pytest.raises(CommandError, match="Cannot write nowhere"):
        call_command(ProbeCommand(), "in.json", "--xlsx", "nowhere/r.xlsx")


def test_a_sheet_and_readable_output(tmp_path, capsys):
    (tmp_path / "sheet.csv").write_text("6\n8\n")
    call_command(ProbeCommand(), "--sheet", "sheet.csv")
    assert "The sum is <100>." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("{}", [], "--example"),
        ("{}", ["absent.json"], "Cannot read absent.json"),
        ("{}", ["in.json", "--sheet", "."], "Cannot read ."),
        ("", ["in.json"], "Not valid JSON"),
        ("[]", ["in.json"], "JSON object"),
        ('{"kind": "design", "input": {}}', ["in.json"], "is for 'design'"),
        ('{"numbers": [NaN]}', ["in.json"], "numbers[0]: Must be a finite"),
        ('{"nunbers": []}', ["in.json"], "nearest valid name is 'numbers'"),
    ],
)
def test_bad_input_is_one_line(tmp_path, capsys, text, arguments, message):
    (tmp_path / "in.json").write_text(text)
    with pytest.raises(CommandError) as refusal:
        call_command(ProbeCommand(), *arguments)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert capsys.readouterr() == ("", "")


def test_every_kind_has_a_command():
    assert MODULES.keys() <= get_commands().keys()


# What makes each example quick to run, and a figure of its result that is known apart from the code.
EXAMPLES = {
    "matching": ({"modules_mm": [1.25], "ratio_tolerance": 0.03}, lambda result: result["count"], 1155),
    "strength": ({}, lambda result: result["ratio"], None),
    "design": ({"modules_mm": [1.25], "ratio_tolerance": 0}, lambda result: result["best"]["ratio"], 111),
    "error": ({"sweep": {"points": 3, "surface_points": 3}}, lambda result: len(result["sweeps"][0]["verdict"]), 3),
    "tolerance": ({"samples": 20, "recommend": False}, lambda result: result["outcome"]["samples"], 20),
    "pairing": ({}, lambda result: len(result["pairs"]), None),
}


@pytest.mark.parametrize("name", MODULES)
def test_each_command_runs_its_own_example(tmp_path, capsys, name):
    quicker, figure_of, expected = EXAMPLES[name]
    call_command(name, "--example")
    example = json.loads(capsys.readouterr().out)
    (tmp_path / "in.json").write_text(json.dumps(example | quicker))
    if name == "strength":
        expected = 1 + example["geometry"]["z2"] * example["geometry"]["z5"] / example["geometry"]["z1"]
    if name == "pairing":
        expected = min(len(example["discs"]), len(example["carriers"]))

    call_command(name, "in.json", "--json")
    result = json.loads(capsys.readouterr().out)
    call_command(name, "in.json")
    printed = capsys.readouterr().out

    assert figure_of(result) == pytest.approx(expected)
    assert result.get("verdict", "pass") == "pass"
    assert [finding["code"] for finding in result["findings"] if finding["level"] == "danger"] == []
    assert not re.search(r"\b(nan|inf)\b|`", printed)
    assert all(" ".join(warning.split()[:4]) in " ".join(printed.split()) for warning in result["warnings"])
