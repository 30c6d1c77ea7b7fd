import pytest

from analysis.pages import typed_numbers


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("15", 15),
        (" 1.5 ", 1.5),
        ("1,5", 1.5),
        ("0,005", 0.005),
        ("1.500", 1.5),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("−0,02", -0.02),
        ("15 000", 15000),
        ("15\u00a0000,5", 15000.5),
        ("1'500", 1500),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("2,5e3", 2500),
        ("１２．５", 12.5),
        ("15 rpm", 15),
    ],
)
def test_reads_numbers_as_people_type_them(text, value):
    assert typed_numbers.number(text, "rpm") == value


@pytest.mark.parametrize("text", ["1,500", "1,2,3", "1 5", "10²", "nan", "inf", "1_000", "15 N·m", "-", "9" * 5000])
def test_leaves_the_rest_as_text(text):
    assert typed_numbers.number(text, "rpm") == text


@pytest.mark.parametrize(
    "text", ["1, 1.5, 2", "1,1.5,2", "1 1.5 2", "1; 1,5; 2", "1 1,5 2", "1, 1,5, 2,", "[1, 1.5, 2]"]
)
def test_reads_lists_with_any_separator(text):
    assert typed_numbers.numbers(text) == [1, 1.5, 2]


def test_a_lone_comma_in_a_list_is_read_only_where_it_has_one_meaning():
    assert typed_numbers.numbers("1,5") == ["1,5"]
    assert typed_numbers.numbers("0,5") == [0.5]
    assert typed_numbers.numbers("1,2,3") == [1, 2, 3]
    assert typed_numbers.numbers("2,3", whole=True) == [2, 3]


@pytest.mark.parametrize("text", ["0,005,0,01", "1,5,2,0"])
def test_decimal_commas_between_commas_are_not_read_as_more_numbers(text):
    assert typed_numbers.numbers(text) == [text]


@pytest.mark.parametrize("value", [0.1 + 0.2, 1e-7, 1500.0, -0.0025, 2**53 + 1])
def test_a_written_number_reads_back_the_same(value):
    assert typed_numbers.number(typed_numbers.written(value)) == value


# The factors are those of NIST Special Publication 811, model-recalled.
@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("450 lbf·ft", "N·m", 450 * 1.355818),
        ("450ft-lb", "N·m", 450 * 1.355818),
        ("61 kgf·m", "N·m", 61 * 9.80665),
        ("1,5 kNm", "N·m", 1500),
        ("2 in", "mm", 50.8),
        ('2"', "mm", 50.8),
        ("-3 µm", "mm", -0.003),
        ("1.2 m", "mm", 1200),
        ("3 kN", "N", 3000),
        ("1 000 lbf", "N", 4448.222),
        ("1.5 rad/s", "rpm", 14.32394),
        ("15 1/min", "rpm", 15),
        ("200 ms", "s", 0.2),
        ("2e3 min", "h", 33.33333),
        ("30″", "arcmin", 0.5),
        ("0.5'", "arcmin", 0.5),
        ("1 rad", "°", 57.29578),
        ("100 lb", "kg", 45.35924),
        ("9 kg·cm²", "kg·m²", 0.0009),
        ("3 hp", "kW", 3 * 0.7456999),
        ("200 ksi", "MPa", 200 * 6.894757),
        ("200 N/µm", "N/mm", 200_000),
        ("80 %", "", 0.8),
        ("189.8 √MPa", "√MPa", 189.8),
    ],
)
def test_a_number_in_another_unit_is_converted(text, unit, value):
    assert typed_numbers.number(text, unit) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("3 kN", "N·m", "kN is a unit of force. This takes a unit of torque, such as N·m."),
        ("40 kg", "N", "For a weight, write kgf or lbf."),
        ("50 %", "N·m", "% is a share."),
        ("2 h", "arcmin", "h is a unit of time. This takes a unit of angle"),
        ("2 furlongs", "mm", "“furlongs” is not a known unit."),
        ("2 MN·m", "N·m", "is not a known unit."),
        ("2 mm", "", "a number with no unit"),
        ("1,500 lbf", "N", "Write 1500 or 1.5."),
    ],
)
def test_a_unit_that_does_not_fit_is_named(text, unit, cause):
    assert typed_numbers.number(text, unit) == text
    assert cause in typed_numbers.doubt(text, unit)


@pytest.mark.parametrize("text", ["5, -10 µm", "5 µm, -10 µm", "5µm; -0,01", "5.0 µm -0.01 mm"])
def test_each_number_of_a_list_takes_its_own_unit_or_the_last(text):
    assert typed_numbers.numbers(text, "mm") == [0.005, -0.01]
