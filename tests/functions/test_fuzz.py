"""Seeded properties and a bounded fuzz of the readers of cell values and of input ranges."""

import contextlib
import math
import random
import re

import pytest

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Block, CellError, Place
from pfmodel.functions.request import read_request
from pfmodel.functions.table import call
from pfmodel.functions.tables import named_cases, rows_by_input
from pfmodel.values.parsing import parse_number
from tests.cells import rows
from tests.projects import BASE

NAMES = [each.name for each in INPUTS]
ODD = [None, None, "", " ", True, False, CellError.NA, 0.0, -1.0, 0.5, 3.0, 8.0, 1e308, 5e-324]
ODD += [47_000.0, "8%", "1,35", "MW", "yes", "annuity", "2030-02-30", "=A1", "١٢", "1e999", "\0"]


def test_a_formatted_number_reads_back():
    rng = random.Random(1)
    for _ in range(2000):
        cents = rng.randrange(10 ** rng.randint(1, 14))
        plain = f"{cents // 100:,}.{cents % 100:02}".replace(",", rng.choice(["", ",", " ", "'"]))
        form, sign = rng.choice([("{}", 1), (" +{} ", 1), ("-{}", -1), ("({})", -1), ("−{}", -1)])
        unit, scale = rng.choice(
            [("{}", 1), ("${}", 1), ("{}x", 1), ("{}%", 100), ("{} bp", 10**4)]
        )
        assert parse_number(form.format(unit.format(plain))) == sign * cents / (100 * scale)


def test_any_text_is_refused_or_read_with_its_own_digits():
    rng, accepted = random.Random(2), 0
    pieces = [*"0115.,' -+()%$x²٣\u00a0", "000", "bp", "A$", "K"]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 7)))
        try:
            number = parse_number(text)
        except ValueError:
            continue
        scale = 100 if "%" in text else 10**4 if "bp" in text else 1
        sign = -1 if "-" in text or "(" in text else 1
        assert math.isclose(number, sign * float(re.sub(r"[^0-9.]", "", text)) / scale), text
        accepted += 1
    assert accepted > 1000


@pytest.mark.parametrize("piece", ["1", "1,", "1 ", " ", "(", "1.", "000'"])
def test_a_full_cell_of_junk_is_refused(piece):
    with pytest.raises(ValueError, match="not a number"):
        parse_number((piece * 32_767)[:32_766] + "?")


def test_the_layout_of_a_range_does_not_change_its_values():
    rng = random.Random(3)
    clean = read_request(INPUTS, Block(rows(BASE)), []).values
    for _ in range(200):
        lines = [["Costs", None, None], [None, "", " "], ["Input", "Value", None]]
        for name, value in rows(BASE):
            spelt = rng.choice([str.upper, str.title, " {} ".format])(name)
            typed = rng.choice([value, str(value), f" {value}\u00a0"])
            line = [spelt.replace("_", rng.choice("_ -")), typed, rng.choice([None, ""])]
            lines += [line] * rng.randint(1, 2)
        rng.shuffle(lines)
        assert read_request(INPUTS, Block(lines), []).values == clean


def random_block(rng):
    width, height = rng.randint(1, 4), rng.randint(1, 4)
    grid = [
        [rng.choice(NAMES if rng.random() < (0.1 if c else 0.8) else ODD) for c in range(width)]
        for _ in range(height)
    ]
    return Block(grid, Place("S", 0, 0))


def test_any_range_is_refused_or_gives_values_in_range():
    rng, accepted = random.Random(4), 0
    for _ in range(4000):
        block, overrides = random_block(rng), [random_block(rng) for _ in range(rng.randrange(3))]
        for reader in (named_cases, rows_by_input):
            with contextlib.suppress(InputError):
                reader(block, "cases")
        try:
            values = read_request(INPUTS, block, overrides).values
        except InputError:
            continue
        assert all(INPUTS[name].read(value) == value for name, value in values.items())
        accepted += 1
    assert accepted > 10


def test_any_value_of_any_input_gives_a_price_or_a_cause():
    rng = random.Random(5)
    for _ in range(600):
        changes = {rng.choice(NAMES): rng.choice(ODD)}
        outcome = call("PF_PRICE", [Block(rows(BASE | changes))])
        [[price]] = outcome.rows
        assert outcome.problems if isinstance(price, CellError) else math.isfinite(price), changes
        assert "unexpectedly" not in "".join(outcome.problems), changes
