"""The valuation's tables and charts."""

from collections.abc import Mapping
from typing import Any

from pfmodel.finance.outputs import PRICE, RATE
from pfmodel.studies.merchant.history import SYNTHETIC
from pfmodel.studies.merchant.inputs import VALUATION
from pfmodel.studies.merchant.study import HEDGE_STEPS
from pfmodel.templates.kit import charts
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.imported import INTERVAL_HEADINGS
from pfmodel.templates.kit.page import Column, Page
from pfmodel.templates.kit.spill import NOT_APPLICABLE, Spill
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.styles import MILLIONS

PAGES = ("Valuation", "Hedges", "Prices", "Turbine")
_COUNT, _RATIO, _YEARS_LISTED = "count", "ratio", 10
_BUSINESSES = {"turbine": "Turbine", "wind": "Wind farm", "portfolio": "Portfolio"}
_SHARES = {"min": 0, "max": 1, "major_unit": 0.25, "num_format": "0%"}
_LABEL = (
    'IF(history_is_synthetic,"SYNTHETIC HISTORY: made-up prices and wind, not market data. Put '
    'your own on the History sheet, and solve.","The history is your own.")'
)
# fmt: off
VALUES = {
    "value_mean": "Value, mean", "value_poe5": "Value, PoE5", "value_poe95": "Value, PoE95",
    "capex": "Entry cost", "gap_to_entry_cost": "Mean less entry cost",
    "cash_flow_mean": "Yearly cash, mean", "cash_flow_poe5": "Yearly cash, PoE5",
    "cash_flow_poe50": "Yearly cash, PoE50", "cash_flow_poe95": "Yearly cash, PoE95",
    "pre_tax_cash_flow_mean": "Mean cash, before tax", "worst_week": "Worst week, before tax",
    "worst_quarter": "Worst quarter, before tax", "modified_sharpe": "Modified Sharpe ratio",
}
STATISTICS = (
    Column("years", "Years", _COUNT), Column("days_unused", "Days of data left over", _COUNT),
    Column("mean_price", "Mean price", PRICE),
    Column("deviation_between_years", "Standard deviation of the years' means", PRICE),
    Column("poe5_price", "A year's mean price, PoE5", PRICE),
    Column("poe95_price", "A year's mean price, PoE95", PRICE),
    Column("highest_year", "Highest year", PRICE), Column("lowest_year", "Lowest year", PRICE),
    Column("deviation_within_year", "Standard deviation within a year", PRICE),
    Column("cap_payout", "Cap payout", PRICE),
    Column("spikes", "Half hours over the strike, a year", _COUNT),
    Column("negative_share", "Share of prices that are negative", RATE),
    Column("capacity_factor", "Wind's capacity factor", RATE),
    Column("capture_price", "Wind's capture price", PRICE),
    Column("capture_rate", "Wind's capture rate", RATE),
)
DUTY = (
    Column("mean_price", "Mean price", PRICE), Column("energy", "Energy, MWh", "MWh"),
    Column("starts", "Unit starts", _COUNT), Column("hours", "Unit hours", _COUNT),
    Column("fuel", "Fuel, GJ", _COUNT), Column("margin", "Margin, millions", MILLIONS),
    Column("best_margin", "With perfect foresight", MILLIONS),
    Column("frictionless_margin", "With no constraints", MILLIONS),
)
# fmt: on


class _Results:
    def __init__(self, study: Study) -> None:
        self.study, self.workings = study, study.workings
        value, define = self.workings.value, self.workings.sheet.define
        self._own = value("History is filled", f"COUNTA(history)>{len(INTERVAL_HEADINGS)}")
        # Without Excel both branches of an IF are run, so the one not taken must fail at once.
        self._word = value("Built-in history", f'IF({self._own},"none","{SYNTHETIC}")')
        # The call has it stored with the results, so that a paste cannot relabel old ones.
        call = f'PF_WHY("PF_MERCHANT",inputs,{self._word})'
        used = value("Ran on built-in history", f"IF({self._own},FALSE,LEN({call})>=0)")
        define("history_is_synthetic", used)
        define("out_history", value("History", _LABEL))

    def table(self, name: str, rows: int) -> Spill:
        own, built_in = (f'inputs,{history},"{name}"' for history in ("history", self._word))
        return self.study.spill("PF_MERCHANT", own, rows, self._own, built_in)

    def open(self, page: Page, note: str, *figures: Figure) -> None:
        page.notice("out_history", "history_is_synthetic")
        page.headlines(*figures)
        page.status("first_fault", f'"{note}"')

    def drawn(self, spill: Spill, key: str, scale: str = "1") -> str:
        cells = [spill.at(row, key) for row in range(1, spill.rows + 1)]
        return self.workings.points(key, cells, scale)


def write_results(study: Study) -> None:
    results = _Results(study)
    for page, write in zip(study.pages, (_valuation, _hedges, _prices, _turbine), strict=True):
        write(results, page)


def _valuation(results: _Results, page: Page) -> None:
    values, effect = results.table("values", len(VALUES)), results.table("effect", 3)
    spread = results.table("distribution", 21)
    results.open(
        page,
        "Values and yearly cash flows are after tax, with no debt. PoE95 is exceeded 95% of the "
        "time. The portfolio effect is the portfolio less the sum of its parts.",
        *(
            Figure(f"{name}_value", f"{label}: mean value, millions", MILLIONS, mean)
            for (name, label), column in zip(_BUSINESSES.items(), (1, 2, 4), strict=True)
            for mean in [values.beside("value_mean", column)]
        ),
    )
    rows = [
        (
            label,
            _RATIO if "sharpe" in key else MILLIONS,
            [values.beside(key, n) for n in range(1, 6)],
        )
        for key, label in VALUES.items()
    ]
    headings = ("Turbine", "Wind farm", "Sum of parts", "Portfolio", "Portfolio effect")
    page.lines("Valuation, in millions", headings, rows)
    parts = [
        Figure("changed_hedges", "From changed hedges", MILLIONS, effect.beside("changed_hedges")),
        Figure("pooled_tax", "From pooled tax", MILLIONS, effect.beside("pooled_tax")),
        Figure("portfolio_effect", "In all", MILLIONS, effect.beside("total"), total=True),
    ]
    page.figures({"The portfolio effect on mean value, in millions": parts})
    chance, drawn = results.drawn(spread, "exceeded"), {}
    for (name, label), column in zip(_BUSINESSES.items(), (1, 2, 4), strict=True):
        cost = results.workings.value(f"{label}: entry cost", values.beside("capex", column))
        series = {
            "Value": results.drawn(spread, name, "1E-6"),
            "Entry cost": results.workings.points("entry cost", [cost] * spread.rows, "1E-6"),
        }
        chart = charts.line_chart(page.sheet, "Chance of being exceeded", chance, series, _SHARES)
        drawn[f"{label}, millions"] = chart
    page.charts(drawn)
    columns = [Column(name, label, MILLIONS) for name, label in _BUSINESSES.items()]
    first = Column("exceeded", "Chance of being exceeded", "level")
    page.table("Value, in millions", spread, [first, *columns], (1, 2, 6, 11, 16, 20, 21))


def _hedges(results: _Results, page: Page) -> None:
    curve = results.table("hedges", HEDGE_STEPS + 1)
    volumes, hedged = results.drawn(curve, "swaps_mw"), {"wind": "Wind", "portfolio": "Portfolio"}

    def best(name: str) -> Figure:
        found = f"INDEX({volumes},MATCH(1,{results.drawn(curve, f'{name}_best')},0))"
        formula = f'IF(ISERROR({curve.first}),{curve.first},IFERROR({found},"{NOT_APPLICABLE}"))'
        return Figure(
            f"{name}_best_swaps_mw", f"{_BUSINESSES[name]}: best swaps, MW", "MW", formula
        )

    def lines(x_title: str, series: Mapping[str, str], scale: str = "1") -> Any:
        points = {label: results.drawn(curve, key, scale) for label, key in series.items()}
        return charts.category_chart(page.sheet, x_title, volumes, points, {"interval_unit": 10})

    results.open(
        page,
        "The best volume has the lowest modified Sharpe ratio, (PoE50 - PoE95) / PoE50. Capture "
        "prices are those of the wind farm's output up to that many MW.",
        *map(best, hedged),
    )
    swaps = "Swaps sold, MW"
    page.charts(
        {
            f"{_BUSINESSES[name]}: yearly cash flow, millions": lines(
                swaps, {f"PoE{rank}": f"{name}_poe{rank}" for rank in (50, 95)}, "1E-6"
            )
            for name in hedged
        }
    )
    sharpe = lines(swaps, {_BUSINESSES[name]: f"{name}_sharpe" for name in hedged})
    captured = {each.title(): f"{each}_capture_price" for each in ("average", "marginal")}
    page.charts(
        {"Modified Sharpe ratio": sharpe, "Capture price, per MWh": lines("Output, MW", captured)}
    )
    figures = (
        ("poe50", "PoE50", MILLIONS),
        ("poe95", "PoE95", MILLIONS),
        ("sharpe", "Sharpe", _RATIO),
    )
    columns = [
        Column("swaps_mw", "Swaps, or output, MW", "MW"),
        *(
            Column(f"{name}_{key}", f"{label}\n{word}", unit)
            for name, label in hedged.items()
            for key, word, unit in figures
        ),
        *(Column(key, f"{label}\ncapture price", PRICE) for label, key in captured.items()),
    ]
    page.table("The hedge curve: cash in millions", curve, columns, range(1, curve.rows + 1, 2))


def _prices(results: _Results, page: Page) -> None:
    prices = results.table("prices", len(STATISTICS))
    results.open(
        page,
        "Prices are per MWh. The sampled years should be near the history, unless Inputs sets a "
        "mean price, a cap payout or a price cap. Only unbroken runs of 365 days count as history.",
        Figure("history_years", "Years of history", _COUNT, prices.beside("years")),
        Figure("mean_price", "Mean price sampled, per MWh", PRICE, prices.beside("mean_price", 2)),
        Figure("capture_rate", "Capture rate, sampled", RATE, prices.beside("capture_rate", 2)),
    )
    rows = [(c.heading, c.unit, [prices.beside(str(c.key), n) for n in (1, 2)]) for c in STATISTICS]
    page.lines("The sampled years beside the history", ("History", "Sampled years"), rows)


def _turbine(results: _Results, page: Page) -> None:
    years = results.table("years", int(VALUATION["synthetic_years"].high))

    def mean(key: str, label: str, unit: str) -> Figure:
        return Figure(f"turbine_{key}", label, unit, years.over(key, "AVERAGE({})"))

    def exceeded(share: float) -> str:
        return f"PERCENTILE({{}},{1 - share:.2f})"

    results.open(
        page,
        "Margin is spot revenue less fuel and variable O&M, before hedges and fixed costs. Perfect "
        "foresight, and a plant with no constraints, are upper bounds on it.",
        mean("energy", "Energy a year, MWh", "MWh"),
        mean("starts", "Unit starts a year", _COUNT),
        mean("margin", "Margin a year, millions", MILLIONS),
    )
    ranks = {f"PoE{rank}": exceeded(rank / 100) for rank in (95, 50, 5)}
    statistics = {"Mean": "AVERAGE({})", "Lowest": "MIN({})", **ranks, "Highest": "MAX({})"}
    rows = [
        (each.heading, each.unit, [years.over(str(each.key), how) for how in statistics.values()])
        for each in DUTY
    ]
    page.lines("A year's duty, over all the sampled years", list(statistics), rows)
    shares, points = [step / 20 for step in range(21)], results.workings.points
    margins = {
        label: points(label, [years.over(key, exceeded(share)) for share in shares], "1E-6")
        for label, key in (
            ("By the rule", "margin"),
            ("Perfect foresight", "best_margin"),
            ("No constraints", "frictionless_margin"),
        )
    }
    chance = results.workings.texts("Chart: chance", shares)
    chart = charts.line_chart(page.sheet, "Chance of being exceeded", chance, margins, _SHARES)
    page.charts({"A year's margin, millions": chart})
    listed = range(1, _YEARS_LISTED + 1)
    page.table("The first sampled years", years, [Column("year", "Year", _COUNT), *DUTY], listed)
