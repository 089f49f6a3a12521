"""NumPy's dates are read as Python's are."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pfmodel import solve, sweep
from tests.public_deals import line


def dated(sales):
    return {
        "life_years": 1,
        "lines": [line("sales", "revenue", sales), line("plant", "capex", 100)],
    }


def test_a_column_of_dates_can_be_swept():
    closes = pd.Series(pd.to_datetime(["2026-12-31", "2027-12-31"]))
    table = sweep(dated(110), financial_close=closes)
    # 2028 is a leap year.
    assert table.equity_irr.tolist() == approx([0.1, 1.1 ** (365 / 366) - 1])


@pytest.mark.parametrize("keys", [("2027-12-31", "2028-12-31"), ("2027", "2028")])
def test_they_can_date_a_series(keys):
    sales = dict(zip(map(np.datetime64, keys), (110, 0), strict=True))
    result = solve(dated(sales) | {"financial_close": np.datetime64("2026-12-31")})
    assert result.equity_irr == approx(0.1)
