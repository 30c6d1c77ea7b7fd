"""Files after the layouts of real exports. The logs hold one move: Tm 400.44 N·m, Nm 10.35 rpm, peak 640 N·m, 4 s."""

import json
from pathlib import Path

import pytest

from rvselect.tables import TraceMapping, inspect_duty
from tests.tables.support import as_file, means, ramp, read, workbook

FILES = Path(__file__).parent / "files"
SI = {"speed_unit": "rad/s", "torque_unit": "Nm"}
LOGS = {
    "clean.csv": {},
    "scope-export.csv": {},
    "no-header.csv": {"time": "1", "speed": "3", "torque": 5, "time_unit": "s", **SI},
    "robot-log.txt": {"speed": "actual_qd_1", "torque": "target_moment_1", **SI},
    "sparse-topics.csv": SI,
}


def inspect(content, **mapping):
    return inspect_duty(as_file(content), TraceMapping(**mapping))


@pytest.mark.parametrize("name", LOGS)
def test_each_log_gives_the_move(name):
    table = read((FILES / name).read_bytes(), **LOGS[name])
    assert means(table) == pytest.approx((400.44, 10.35), abs=0.005)
    assert (abs(table.torque_nm).max(), table.time_s[-1]) == pytest.approx((640, 4))
    assert (table.report["rows_used"], table.warnings) == (401, [])


def test_the_report_repeats_what_was_read():
    assert read((FILES / "scope-export.csv").read_bytes()).report == {
        "layout": "samples",
        "columns": {
            "time": "Time of ActVelo",
            "torque_time": "Time of ActTorque",
            "speed": "ActVelo",
            "torque": "ActTorque",
        },
        "units": {"time": "ms", "torque_time": "ms", "speed": "deg/s", "torque": "N·m"},
        "rows_used": 401,
        "log_s": 4.0,
        "rows_skipped": 0,
        "decimal": ",",
        "format": "text",
        "encoding": "cp1252",
        "separator": "\t",
        "sheet": None,
        "header_line": 6,
        "first_data_line": 11,
    }


def test_a_drives_percentages_are_shares_of_the_rated_torque():
    table = read((FILES / "motor-side-gbk.csv").read_bytes(), motor_rated_torque_nm=4.77)
    assert table.relative_torque
    assert table.torque_nm[0] == pytest.approx(0.809467 * 4.77)
    assert means(table)[1] / 121 == pytest.approx(10.35, abs=0.005)


def test_segments_from_excel():
    assert means(read((FILES / "segments-excel.csv").read_bytes())) == pytest.approx((348.86, 15.556), abs=0.005)


@pytest.mark.parametrize("name", LOGS)
def test_the_proposed_mapping_reads_the_same(name):
    content = (FILES / name).read_bytes()
    found = json.loads(json.dumps(inspect(content, **LOGS[name]), allow_nan=False))
    assert found["questions"] == []
    assert means(read(content, **found["mapping"])) == pytest.approx((400.44, 10.35), abs=0.005)


def test_inspection_lists_columns_candidates_and_a_preview():
    found = inspect((FILES / "robot-log.txt").read_bytes())
    assert found["columns"][3] == {"number": 4, "name": "actual_qd_0", "unit": "", "may_be": "speed"}
    assert [question["field"] for question in found["questions"]] == [
        "trace.axis",
        "trace.speed_unit",
        "trace.torque_unit",
    ]
    assert found["questions"][0]["candidates"] == found["axes"] == ["0", "1"]
    assert found["unit_sets"][0]["units"] == {"speed_unit": "rad/s", "torque_unit": "N·m"}
    assert (found["mapping"]["time"], found["mapping"]["speed"]) == ("timestamp", None)
    assert (len(found["preview"]), found["preview"][0][-1]) == (10, "584")


def test_inspection_asks_for_the_sheet_in_the_usual_shape():
    rows = [["duration (s)", "speed (rpm)", "torque (Nm)"], [1, 2, 3]]
    found = inspect(workbook(rows, Other=rows))
    assert (found["questions"][0]["field"], found["sheets"]) == ("trace.sheet", ["Sheet", "Other"])
    assert found.keys() == inspect(ramp()).keys()
