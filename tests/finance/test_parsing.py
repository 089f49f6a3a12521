import pytest

from pfmodel.values.parsing import parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("7.25 %", 0.0725),
        ("1,234,567.5", 1234567.5),
        ("1\u00a0855", 1855),
        ("1'855", 1855),
        ("-$5", -5),
        ("A$-5", -5),
        ("\u22120.5", -0.5),
        ("(1,200)", -1200),
        ("€.5", 0.5),
        ("1.5E3", 1500),
        ("25 BPS", 0.0025),
    ],
)
def test_numbers_as_typed(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["1,35", "0,125", "1.234,5", "12,34,567", "1,2345", ",5", "5,"])
def test_a_doubtful_comma_is_refused(text):
    with pytest.raises(ValueError, match=r"comma|not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "",
        ".",
        "nan",
        "inf",
        "1e999",
        "1_000",
        "1.2.3",
        "--1",
        "(-1)",
        "2m",
        "M$2",
        "k$2",
        "8%%",
        "1 5",
        "5²",
    ],
)
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        parse_number(text)
