"""One solve, and a sweep, against SAM."""

import pfmodel
from tests.benchmarks import sam
from tests.benchmarks.harness import Comparison, race
from tests.public_deals import line

SAM_SOLVES, SOLVES, QUARTERLY_SOLVES, CASES = 20, 400, 40, 10_000
QUARTERLY = sam.PROJECT | {
    "periods_per_year": 4,
    "construction_months": 24,
    "financial_close": "2027-03-31",
    "day_count": "actual/365",
    "seasonal_output": [0.9, 1.0, 1.15, 0.95],
    "upfront_fee": 0.02,
    "commitment_fee": 0.007,
}
LENDERS_TERMS = {
    "output_uncertainty": 0.1,
    "p90_dscr": 1.2,
    "loan_2_share": 0.2,
    "loan_2_interest_rate": 0.055,
    "lockup_dscr": 1.1,
    "shortfall_funding": "reserves",
    "lines": [
        line("grid", "capex", 8e6, depreciation="straight_line 30"),
        line("land", "capex", 2e6, depreciation="none"),
        line("gearboxes", "capex", 3e6, from_year=12, depreciation="macrs 5", reserve_years=5),
        line("certificates", "revenue", 5, per="mwh", to_year=5),
        line("capacity", "revenue", 4000, per="mw", contracted="yes"),
        line("insurance", "cost", 0.004, per="capex"),
        line("royalty", "cost", 0.02, per="revenue"),
        line("lease", "cost", 2e5, escalation=0.02),
        line("rates", "cost", {year: 1e5 + year for year in range(2027, 2061)}),
        line("credit", "credit", 3, per="mwh", to_year=10),
    ],
}


def solving(projects):
    def job():
        for project in projects:
            result = pfmodel.solve(project)
            assert result.ppa_price * result.debt * result.gearing * result.min_dscr > 0
            assert abs(result.equity_irr - 0.1) < 1e-8

    return job


def run():
    varied = sam.variations(CASES)

    def sweep():
        assert (pfmodel.sweep(sam.PROJECT, **varied).error == "").all()

    peer, single, swept, *bank = race(
        sam.solver(SAM_SOLVES),
        solving(sam.projects(SOLVES)),
        sweep,
        solving(sam.projects(QUARTERLY_SOLVES, base=QUARTERLY)),
        solving(sam.projects(QUARTERLY_SOLVES, base=QUARTERLY | LENDERS_TERMS)),
        rounds=7,
    )
    peer /= SAM_SOLVES
    quarterly, with_rules = (time / QUARTERLY_SOLVES for time in bank)
    yield Comparison("One 30-year solve", single / SOLVES, "PySAM", peer, 50)
    yield Comparison("Each case of a sweep of 10,000", swept / CASES, "PySAM", peer, 2500)
    yield Comparison("A quarterly solve with construction", quarterly, "PySAM, yearly", peer, 1)
    yield Comparison(
        "The same with P90, two loans, ten lines and a lock-up test",
        with_rules,
        "PySAM, yearly",
        peer,
        4,
    )
