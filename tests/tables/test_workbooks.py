"""What only workbooks hold: sheets, typed cells, formats and formulas."""

import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from rvselect.errors import TooLargeError
from rvselect.tables import read_table
from rvselect.tables.cells import Percent
from rvselect.tables.formats import open_workbook
from tests.tables.in_process import readers_in_process  # noqa: F401
from tests.tables.support import as_file, assert_ramp, field, read, refusal, workbook
from tests.tables.writers import Clock, Formula, ods, ods_row, xls, xlsb

pytestmark = pytest.mark.usefixtures("readers_in_process")

HEADER = ["time (s)", "speed (rpm)", "torque (Nm)"]
SEGMENT = [["duration (s)", "speed (rpm)", "torque (Nm)"], [1, 2, 3]]


def rows(count=20):
    return [[i / 10, 10 + i, 100 + i] for i in range(count)]


@pytest.mark.parametrize("cell", ["x", True, date(2024, 5, 1), "#DIV/0!", "=C4*2"])
def test_a_cell_that_is_no_number_names_its_row_wherever_the_table_starts(cell):
    table = [[], [], *([None, None, *row] for row in [HEADER, *rows(2500)])]
    table[1500][4] = cell
    assert refusal(workbook(table)).details["line"] == 1501


def test_a_long_sheet_keeps_its_row_numbers():
    table = [["Axis 2"], HEADER, *rows(2500)]
    assert_ramp(read(workbook(table)), 2500)
    table[1500][0] = 0
    assert refusal(workbook(table)).details["line"] == 1501


def test_a_last_row_of_unsaved_formulas_is_not_lost():
    error = refusal(workbook([*SEGMENT, ["=A2", "=B2", "=C2*2"]]))
    assert (error.details["line"], "no saved result" in error.message) == (3, True)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda i: datetime(2024, 1, 17, 23, 59, 59) + timedelta(seconds=i / 10),
        lambda i: time(8, 0, i // 10, i % 10 * 100_000),
        lambda i: timedelta(seconds=i / 10),
    ],
)
def test_cells_of_date_and_time(stamp):
    assert_ramp(read(workbook([["time", *HEADER[1:]], *([stamp(i), 10 + i, 100 + i] for i in range(20))])))


def test_a_cell_shown_as_a_percentage_counts_as_shown():
    def as_percentage(sheet):
        sheet["C2"].number_format = "0%"

    content = workbook([["duration (s)", "speed (rpm)", "torque (%)"], [1, 2, 0.8], [1, 2, 50]], as_percentage)
    assert read(content, motor_rated_torque_nm=10).torque_nm == pytest.approx([8, 5])


def test_the_only_sheet_with_a_duty_is_found():
    table = read(workbook([["Notes"], ["none"]], Prices=[["a", "b"], [1, 2]], Log=[HEADER, *rows()]))
    assert_ramp(table)
    assert table.report["sheet"] == "Log"


def test_of_two_sheets_one_is_chosen_by_name_or_number():
    content = workbook(SEGMENT, Log=[HEADER, *rows()])
    assert refusal(content).details["candidates"] == ["Sheet", "Log"]
    assert_ramp(read(content, sheet="log"))
    assert_ramp(read(content, sheet="2"))
    assert refusal(content, sheet=3).field == "trace.sheet"


# LibreOffice wrote the two files. The second cell of their last row is a formula, and so is its text.
SHARES = [
    ["duration (s)", "speed (rpm)", "torque (%)", "备注"],
    [1, -2.5, Percent(0.8), "启动"],
    [0.01, -5, Percent(0.5), "ab"],
]
BOOKS = {"xls": field("cells.xls"), "ods": field("cells.ods"), "xlsb": xlsb(SHARES)}


@pytest.mark.parametrize("kind", BOOKS)
def test_every_kind_of_workbook_keeps_its_percentages(kind):
    table = read(BOOKS[kind], motor_rated_torque_nm=10)
    assert [*table.time_s, *table.speed_rpm, *table.torque_nm] == pytest.approx([1, 0.01, -2.5, -5, 8, 5])
    assert table.report["format"] == kind


@pytest.mark.parametrize("kind", BOOKS)
def test_a_small_table_is_read_from_every_kind_of_workbook(kind):
    table = read_table(as_file(BOOKS[kind]), known=["备注"])
    assert [list(row.cells) for row in table.rows] == SHARES[1:]


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_errors_dates_and_long_lists_of_text(kind):
    first, _, repeated, *texts = (row.cells for row in open_workbook(as_file(BOOKS[kind]), 10**6).sheet("Cells").rows())
    assert (first[0], first[5], *first[2:4]) == ("#DIV/0!", "#N/A", "2024-01-17T21:20:05", "30:00:01.500000")
    assert repeated == ("", 7, 7, 7, "", "")
    assert [row[0] for row in texts] == [f"{'转矩' if i % 2 else 'torque'} {i} {'x' * 40}" for i in range(300)]


def test_an_error_value_in_a_binary_workbook_names_its_row():
    assert refusal(xlsb([*SEGMENT, [1, 2, ZeroDivisionError]])).details["line"] == 3


def xlsx(rows, calculate_on_load=True):
    """As XlsxWriter writes it, which stores 0 for a formula unless it is given the result."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.calc_on_load = calculate_on_load
        sheet = book.add_worksheet()
        clock = book.add_format({"num_format": 33})
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, Formula):
                    sheet.write_formula(line, column, "=C3*4", value=float(cell))
                else:
                    sheet.write(line, column, cell, clock if isinstance(cell, Clock) else None)
    return file.getvalue()


def with_formula(result):
    return [SEGMENT[0], [2, 10, Formula(result)], [5, 20, 150], [2, 10, 300]]


@pytest.mark.parametrize("write", [xlsx, xlsb, xls])
def test_a_formula_that_was_never_calculated_is_not_zero(write):
    error = refusal(write(with_formula(0), calculate_on_load=True))
    assert (error.details["line"], "no saved result" in error.message) == (2, True)
    assert read(write(with_formula(600), calculate_on_load=True)).torque_nm.tolist() == [600, 150, 300]
    assert read(write(with_formula(0), calculate_on_load=False)).torque_nm.tolist() == [0, 150, 300]


def test_an_open_document_formula_counts_once_it_shows_its_result():
    def book(shown):
        cell = f'<table:table-cell table:formula="of:=[.C3]*4" office:value-type="float" office:value="0">{shown}'
        row = ods_row([2, 10]).replace("</table:table-row>", f"{cell}</table:table-cell></table:table-row>")
        return ods(ods_row(SEGMENT[0]) + row + ods_row([5, 20, 150]))

    assert "no saved result" in refusal(book("")).message
    assert read(book("<text:p>0</text:p>")).torque_nm.tolist() == [0, 150]


def test_skipping_lines_of_text_does_not_skip_a_formula():
    table = [HEADER, *rows()]
    table[5][2] = Formula(0)
    assert refusal(xlsx(table), text_lines="skip").details["line"] == 6


@pytest.mark.parametrize("write", [xlsx, xlsb, xls])
def test_an_east_asian_time_format_is_a_time(write):
    log = [["time", *HEADER[1:]], *([Clock(0.5 + second / 86400), 10, 100 + second] for second in range(30))]
    assert read(write(log)).time_s == pytest.approx(range(30))


@pytest.mark.parametrize("form", ["12时00分{:02}秒", "2024年1月17日 下午9時20分{}秒", "오전 9시 05분 {:02}초"])
def test_an_east_asian_time_as_text_is_a_time(form):
    text = "time,speed (rpm),torque (Nm)\n" + "".join(f"{form.format(second)},10,100\n" for second in range(30))
    assert read(text).time_s == pytest.approx(range(30))


def test_repeated_rows_count_each_and_empty_ones_cost_nothing():
    content = ods(ods_row(SEGMENT[0]) + ods_row(SEGMENT[1], times=3) + ods_row([""], times=10**6, wide=16384))
    assert read(content).time_s.tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    "content",
    [ods(ods_row([1], times=10**9)), ods(ods_row([1], wide=10**9)), ods(ods_row(["x" * 10**5], times=10**5))],
    ids=["rows", "columns", "text"],
)
def test_a_few_bytes_may_not_repeat_a_cell_without_end(content):
    assert isinstance(refusal(content), TooLargeError)
