"""Which rows count, which are left out, and which are errors with the file's own line number."""

import random

import numpy as np
import pytest

from rvselect.errors import InputError, TooLargeError
from rvselect.tables import read_duty
from rvselect.tables.formats.grid import collector
from tests.tables.support import SAMPLES, SEGMENTS, UNITS, as_file, assert_ramp, ramp, read, refusal, workbook

FAULTS = {
    "{t},abc,100": "is not a number",
    "{t},10,inf": "is not a number",
    "{t},10,1e999": "is not a number",
    "{t},10,NaN": "trace.missing",
    "{t},10,True": "is not a number",
    "{t},10,1e30": "no drive reaches",
    "{t},10,2 kNm": "not in the column's unit",
    "{t},10,1,200": "4 cells",
    "{t},100": "2 cells",
    ",10,100": "no time",
    "-5,10,100": "backwards",
    "overrun": "is not a number",
    "#REF!,#REF!,#REF!": "is not a number",
    '{t},"10,100': "quotation mark",
}


@pytest.mark.parametrize("end", ["\n", "\r\r\n"])
@pytest.mark.parametrize("before", [15, 2500])
@pytest.mark.parametrize("row", FAULTS)
def test_a_fault_names_its_line(row, before, end):
    top = f'"A title\non two lines"\n\n{SAMPLES}\n# a comment\n'
    content = top + ramp(before) + row.format(t=before / 10) + "\n" + ramp(before, before + 1)
    error = refusal(content.replace("\n", end))
    assert error.details["line"] == 7 + before
    assert f"Line {7 + before}" in error.message
    assert FAULTS[row] in error.message


def test_line_numbers_hold_across_blocks():
    content = (SAMPLES + ramp(150_000) + "\n15000.0,x,1\n" + ramp(2000, 150_001)).replace("\n", "\r\n")
    assert refusal(content.encode("utf-16")).details["line"] == 150_003


@pytest.mark.parametrize("row", ["0.0,x,100", "x,10,100", "#REF!,#REF!,#REF!"])
def test_a_fault_in_the_first_row_is_not_taken_for_a_header(row):
    assert refusal(f"{SAMPLES}{row}\n{ramp(start=1)}").details["line"] == 2


@pytest.mark.parametrize("row", ["2.0,x,100", "2.0,10,x", "#REF!,#REF!,#REF!"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_fault_in_the_last_row_is_not_taken_for_a_footer(row, end):
    assert refusal(SAMPLES + ramp() + row + end).details["line"] == 22


@pytest.mark.parametrize("note", ["", "ok"])
def test_a_bare_thousands_comma_cannot_hide_in_a_column_of_remarks(note):
    rows = (ramp() + "2.0,10,1,200\n" + ramp(start=21)).replace("\n", f",{note}\n")
    assert refusal(SAMPLES.replace("\n", ",note\n") + rows).details["line"] == 22
    assert refusal(f"{SEGMENTS.strip()},note\nup,0.2,10,1,200,{note}\nrun,1,20,150,{note}\n").details["line"] == 2


def test_a_remark_may_hold_the_separator():
    rows = ramp().replace("\n", ",ok\n").replace("105,ok", "105,warm, but fine")
    assert_ramp(read(SAMPLES.replace("\n", ",note\n") + rows))


def test_decimal_commas_between_commas_are_refused():
    assert "semicolons" in refusal(SAMPLES + ramp().replace(".", ",")).message


def test_rows_without_data_are_skipped_and_counted():
    header = "time,speed,torque\ns,rpm,Nm\n"
    table = read(header + ramp(10) + "\n,,\n# paused\n0.95,,\n" + header + ramp(10, 10))
    assert_ramp(table)
    assert (table.report["rows_used"], table.report["rows_skipped"]) == (20, 6)


@pytest.mark.parametrize(
    ("footer", "warning"),
    [("End of recording\n", "line 22"), ("Mean,19.5,109.5\n", "summary"), ("2.0,3", "cut short"), ("2.0,3,-", "cut")],
)
def test_what_follows_the_data_is_left_out_with_a_warning(footer, warning):
    table = read(SAMPLES + ramp() + footer)
    assert_ramp(table)
    assert warning in table.warnings[0]


def test_text_under_the_header_is_left_out_with_a_warning():
    assert read(SAMPLES + "n/a,n/a,n/a\n" + ramp()).warnings == ["Line 2, above the data, was left out."]


def test_a_row_that_numbers_the_columns_is_left_out_with_a_warning():
    table = read("0,1,2\n" + ramp(), time=1, speed=2, torque=3, **UNITS)
    assert_ramp(table)
    assert table.warnings == ["Line 1, above the data, was left out."]


def test_a_stated_mark_for_no_value_is_an_empty_cell():
    assert_ramp(read(SAMPLES + ramp().replace(",105", ",NaN"), missing="NaN"))


@pytest.mark.parametrize(
    ("rows", "durations"),
    [
        ("#1,1,10,100\n#2,2,20,200\n", [1, 2]),
        ("Max,1,10,100\nrest,2,0,0\n", [1, 2]),
        ("Constant speed,1,10,100\nHolding torque,2,0,200\nDwell time,3,0,0\n", [1, 2, 3]),
        ("a,1,10,100\nb,2,20,200\nTotal,3,,\n", [1, 2]),
        ("a,1,10,100\nb,2,20,200\nTotal,3,30,300\nMean,1.5,15,150\n", [1, 2]),
    ],
)
def test_segments_and_their_totals(rows, durations):
    assert list(read(SEGMENTS + rows).time_s) == durations


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("Mittel,2,20,200", "a segment or a summary"),
        ("dwell,2,,", "is empty"),
        ("b,,20,200", "is empty"),
        ("b,-1,20,200", "above zero"),
        ("b,two,ten,lots", "not a number"),
    ],
)
def test_a_doubtful_segment_is_never_dropped(row, text):
    error = refusal(f"{SEGMENTS}a,1,10,100\n{row}\n")
    assert (error.details["line"], text in error.message) == (3, True)


def test_a_segment_may_give_its_peak_speed():
    header = "duration (s),speed (rpm),torque (Nm),peak speed (deg/s)\n"
    np.testing.assert_allclose(read(header + "1,10,5,120\n2,20,5,\n").peak_speed_rpm, [20, np.nan])
    assert "below the segment's mean" in refusal(header + "1,10,5,30\n").message


ODD_CELLS = [
    "",
    " ",
    "x",
    "1e",
    "+5",
    " 7 ",
    "1,5",
    "1.5",
    "1,234",
    "1.234,5",
    '"8"',
    "0x10",
    "1_0",
    "nan",
    "５",
    "#",
    "1 2",
]


@pytest.mark.parametrize("seed", range(80))
def test_the_fast_parser_agrees_with_reading_row_by_row(seed, monkeypatch):
    rng = random.Random(seed)
    separator, decimal = rng.choice([",.", ";,", ";.", "\t,", " ."])
    clock = rng.choice(["{s}.{i:02d}", "2024-01-17T10:{m:02d}:{s:02d}.{i:02d}Z", "10:{m:02d}:{s:02d}.{i}"])
    names, extra = rng.choice([([], []), (["note"], ["ok"]), (["volts"], ["48"]), ([], [""])])
    rows = [["time[s]", "speed[rpm]", "torque[Nm]", *names]]
    for n in range(600):
        time = clock.format(m=n // 300, s=n // 5 % (60 if ":" in clock else 999), i=n % 5 * 2)
        rows.append([cell.replace(".", decimal) for cell in (time, f"{n % 7}.25", f"{n}.5")] + extra)
    for row in rng.sample(rows[250:480], rng.choice([0, 1, 1, 2])):
        at = rng.randrange(len(row))
        row[at : at + rng.choice([0, 1, 1, 9])] = rng.choice([[], *[[rng.choice(ODD_CELLS)]] * 3])
    content = "".join(separator.join(row) + "\n" for row in rows)

    def outcome(fast_from):
        monkeypatch.setattr(collector, "FAST_FROM_LINES", fast_from)
        try:
            table = read(content)
        except InputError as error:
            return error.message
        return np.round([table.time_s, table.speed_rpm, table.torque_nm], 6).tolist(), table.report, table.warnings

    assert outcome(50) == outcome(10**9)


def test_thousands_separators_in_a_long_file():
    rows = "".join(f"{i / 10:.1f};{10 + i:,};{100 + i:,.2f}\n" for i in range(3000))
    assert_ramp(read(SAMPLES.replace(",", ";") + rows), 3000)


MOVE = "start,0.2,10,600\nrun,0.5,20,150\nstop,0.2,10,300\n"


@pytest.mark.parametrize("before", [[None], [4], [None, None]])
@pytest.mark.parametrize("total", [[0.9, 15.6, 349], [0.9]])
def test_a_total_is_left_out_wherever_its_label_stands(before, total):
    rows = [SEGMENTS.strip().split(","), ["start", 0.2, 10, 600], ["run", 0.7, 20, 150], ["Total", *total]]
    table = read(workbook([[None] * len(before) + rows[0], *(before + row for row in rows[1:])]))
    assert table.time_s.tolist() == [0.2, 0.7]
    assert table.warnings == ['Line 4, "Total", was left out as a summary.']


def test_a_maximum_in_the_second_column_is_no_silent_segment():
    text = "".join(f",{line}\n" for line in (SEGMENTS + MOVE + "Max,0.5,20,600").split("\n"))
    assert 'Line 5, "Max", may be a segment or a summary' in refusal(text).message


def test_a_last_segment_that_may_be_a_total_is_a_warning():
    assert (
        "Line 5 lasts as long as all the rows above" in read(SEGMENTS + MOVE + "equivalent,0.9,15.6,500\n").warnings[0]
    )
    assert read(SEGMENTS + MOVE + "dwell,0.9,0,50\n").warnings == []
    assert read(SEGMENTS + MOVE + "return,0.9,-15,200\ndwell,1,0,50\n").warnings == []


def test_two_tables_of_segments_are_not_mixed():
    error = refusal(SEGMENTS + MOVE + "\n" + SEGMENTS + MOVE)
    assert (error.details["line"], "second table" in error.message) == (6, True)


def test_lines_that_a_spreadsheet_packed_into_one_cell_are_named():
    lines = (SAMPLES + ramp()).splitlines()
    for content in ("".join(f'"{line}"\n' for line in lines), workbook([[line] for line in lines])):
        assert refusal(content).message.startswith("Line 2 has all its numbers in one cell")


@pytest.mark.parametrize("mapping", [{}, {"time": 1}, {"time": 2, "layout": "segments"}])
def test_segments_by_start_and_end_are_not_read_by_either_alone(mapping):
    header = "Start time (s),End time (s),Speed (rpm),Torque (Nm)"
    assert "start and end" in refusal(f"{header}\n0,0.2,10,600\n0.2,0.7,20,150\n", **mapping).message
    mended = read(f"{header},Duration (s)\n0,0.2,10,600,0.2\n0.2,0.7,20,150,0.5\n")
    assert (mended.layout, mended.time_s.tolist()) == ("segments", [0.2, 0.5])


LONG = {
    "a unit in every cell": lambda i: f"{i / 10} s;{10 + i}rpm;{100 + i} N·m\n",
    "comments": lambda i: f"{i / 10};{10 + i};{100 + i}\n" + "# still running\n" * (i % 50 == 0),
    "the header again": lambda i: f"{i / 10};{10 + i};{100 + i}\n" + SAMPLES.replace(",", ";") * (i % 500 == 0),
    "grouped digits": lambda i: f"{i / 10};{10 + i:,};{100 + i:,.1f}\n".replace(",", "\u00a0"),
}


def long_log(row):
    return (SAMPLES.replace(",", ";") + "".join(map(row, range(25_000)))).encode()


@pytest.mark.parametrize("form", LONG)
def test_regular_forms_of_a_long_log_count_against_no_limit(form):
    assert_ramp(read_duty(as_file(long_log(LONG[form])), max_bytes=10**6), 25_000)


def test_a_unit_in_another_columns_cell_is_refused_in_a_long_log():
    content = long_log(LONG["a unit in every cell"]).replace(b";2010rpm;", ";2010 N·m;".encode())
    assert refusal(content).details["line"] == 2002


@pytest.mark.parametrize("line", ["WARN drive 3 is hot", "0.95,x,3", "0.95,1", "0.95,1,2,3", "0.95,NaN,3"])
def test_a_line_that_is_no_row_of_numbers_is_skipped_on_request(line):
    content = f"{SAMPLES}{ramp(10)}{line}\n{ramp(10, start=10)}"
    assert refusal(content).details["remedies"][-1]["values"] == {"trace.text_lines": "skip"}
    table = read(content, text_lines="skip")
    assert_ramp(table)
    assert {one.code: one.values for one in table.findings}["text_lines_skipped"] == {"lines": [12], "count": 1}


def test_a_segment_is_never_skipped():
    error = refusal(SEGMENTS + MOVE + "hold,1,NaN,900\n", text_lines="skip")
    assert [remedy["values"] for remedy in error.details["remedies"]] == [{"trace.missing": "NaN"}]


def test_irregular_rows_have_a_limit():
    content = long_log(lambda i: f"{i};1;1{';' * (i % 2)}\n")
    with pytest.raises(TooLargeError, match="not plain numbers"):
        read_duty(as_file(content), max_bytes=10**6)
