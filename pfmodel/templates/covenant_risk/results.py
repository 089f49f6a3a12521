"""A sheet for each of the stress test's four reports."""

from collections.abc import Mapping, Sequence
from typing import Any

from pfmodel.finance.outputs import PRICE, RATE, TIMES
from pfmodel.studies.covenants.reports import PERCENTILES
from pfmodel.templates.kit import charts
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.page import Column, Page
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.styles import MILLIONS

PAGES = ("Risk", "Frontier", "Severe", "Whole life")
LEVELS = tuple(tenths / 10 for tenths in range(11))
# Each report's first row is for the chosen cover.
_ROWS = range(2, 2 + len(LEVELS))
_CASES = {"curtailed": "Curtailed", "depressed": "Low prices", "both": "Both"}
# The share of the history's price by which the two may differ without a warning.
FAR_APART = 0.2


class _Report:
    """One function's table, and the page that shows it."""

    def __init__(self, study: Study, page: Page, function: str, covers: str, levels: str) -> None:
        self.page, self._workings, self._levels = page, study.workings, levels
        self._faults = study.faults[0]
        arguments = f"inputs,merchant_terms,history,settings,{covers}"
        self.spill = study.spill(function, arguments, 1 + len(LEVELS))

    def open(self, note: str, *figures: tuple[str, str, str, str]) -> None:
        """The label, and headlines from their names, columns, labels and units."""
        self.page.notice("out_history", "history_is_synthetic")
        shown = [
            Figure(name, label, unit, self.spill.at(1, key)) for name, key, label, unit in figures
        ]
        if self.page.sheet.name != PAGES[0]:
            shown.insert(0, Figure("", "Chosen PPA cover", RATE, self.spill.at(1, "ppa_cover")))
        self.page.headlines(*shown)
        if self.page.sheet.name == PAGES[0]:
            self._prices()
        self.page.notice("out_price_notice", "prices_far_apart")
        why = f'IF({self._faults}="",{self.spill.why},{self._faults})'
        fault = self._workings.value(f"{self.page.sheet.name}: fault", why)
        self.page.status(fault, f'"{note} Debt is sized at each level of cover, and then held."')

    def _prices(self) -> None:
        """The merchant price beside the history's, and the line on them that each page shows."""
        used, past = (
            self._workings.value(key, self.spill.at(1, key))
            for key in ("merchant_price", "history_price")
        )
        self.page.headlines(
            Figure("merchant_price_used", "Merchant price in this test, per MWh", PRICE, used),
            Figure("history_price", "Capture price in the history, per MWh", PRICE, past),
        )
        far = self._workings.value("Far apart", f"IFERROR(ABS({used}/{past}-1)>{FAR_APART},FALSE)")
        gap = f'TEXT(ABS({used}/{past}-1),"0%")&IF({used}>{past}," above"," below")'
        words = (
            'IF(LOWER(TRIM(merchant_price_from))="history",'
            "\"The test runs at the history's price, as year-1 money. The project's merchant_price "
            'is not used.",'
            f'IF({far},"WARNING: the","The")&" merchant price is "&{gap}&" the history\'s, which '
            'is not indexed. To use that, set merchant_price_from to history.")'
        )
        notice = self._workings.value(
            "Prices", f'IFERROR({words},"The prices cannot be compared.")'
        )
        self._workings.sheet.define("prices_far_apart", far)
        self._workings.sheet.define("out_price_notice", notice)

    def table(self, title: str, *columns: Column) -> None:
        first = Column("ppa_cover", "PPA cover", "level")
        self.page.table(title, self.spill, [first, *columns], _ROWS)

    def cells(self, key: str) -> list[str]:
        return [self.spill.at(row, key) for row in _ROWS]

    def lines(
        self, number: str, series: Mapping[str, str], scale: str = "1", errors: bool = False
    ) -> Any:
        """A chart of some columns, by their labels. Rates may show two standard `errors`."""

        def drawn(label: str, key: str, scale: str) -> str:
            return self._workings.points(label, self.cells(key), scale)

        bars = {
            label: drawn(label, key.replace("_rate", "_error"), "2")
            for label, key in series.items()
            if errors
        }
        points = {label: drawn(label, key, scale) for label, key in series.items()}
        across = {"min": 0, "max": 1, "num_format": "0%"}
        up = {"num_format": number} | ({"min": 0} if errors else {})
        return charts.line_chart(
            self.page.sheet, "PPA cover", self._levels, points, across, up, bars
        )

    def bands(self, cells: Mapping[int, Sequence[str]], level: tuple[str, str], number: str) -> Any:
        return charts.band_chart(self._workings, "PPA cover", self._levels, cells, level, number)


def write_results(study: Study) -> None:
    workings = study.workings
    row = workings.row("Covers", ['IF(cover="",1,cover)', *map(str, LEVELS)])
    covers, levels = workings.at(row, 0, 1 + len(LEVELS)), workings.at(row, 1, len(LEVELS))
    reports = {
        "PF_COVENANT_RISK": _risk,
        "PF_GEARING_FRONTIER": _frontier,
        "PF_SEVERE_CASES": _severe,
        "PF_WHOLE_LIFE": _whole_life,
    }
    for page, (function, write) in zip(study.pages, reports.items(), strict=True):
        write(_Report(study, page, function, covers, levels))


def _percentiles(name: str, unit: str) -> list[Column]:
    return [Column(f"{name}_{rank}pct", f"Percentile\n{rank}", unit) for rank in PERCENTILES]


def _rates(of: str) -> list[Column]:
    return [
        column
        for name, label in (("lockup", "Lock-up"), ("default", "Default"))
        for column in (
            Column(f"{name}_rate", f"{label},\nof {of}", RATE),
            Column(f"{name}_error", "Standard\nerror", RATE),
        )
    ]


def _risk(report: _Report) -> None:
    report.open(
        "The rates are shares of drawn years. A default is a material one, as set on Settings. "
        "The bars on the chart of rates reach two standard errors each way.",
        ("cover", "ppa_cover", "Chosen PPA cover", RATE),
        ("lockup_rate", "lockup_rate", "Years with a lock-up", RATE),
        ("default_rate", "default_rate", "Years with a default", RATE),
        ("irr_after_distress", "irr_after_distress", "Equity IRR after distress", RATE),
    )
    spread = {rank: report.cells(f"dscr_{rank}pct") for rank in PERCENTILES}
    dscr = report.bands(spread, ("Lock-up", "lockup_dscr"), '0.0"x"')
    report.page.charts({"DSCR at each test, against the lock-up level": dscr})
    rates = report.lines("0%", {"Lock-up": "lockup_rate", "Default": "default_rate"}, errors=True)
    irr = report.lines("0.0%", {"Planned": "equity_irr", "After distress": "irr_after_distress"})
    report.page.charts({"Share of years": rates, "Equity IRR": irr}, 14)
    report.table(
        "Lock-up, default and their cost",
        Column("gearing", "Gearing", RATE),
        Column("revenue_mean", "Revenue,\nmillions", MILLIONS),
        Column("revenue_deviation", "Its standard\ndeviation", MILLIONS),
        *_rates("years"),
        Column("distress_cost", "Distress cost,\nthousands", "thousands"),
        Column("equity_irr", "Planned\nIRR", RATE),
        Column("irr_after_distress", "IRR after\ndistress", RATE),
    )
    report.table(
        "DSCR at each test",
        Column("min_dscr", "Planned\nminimum", TIMES),
        Column("dscr_mean", "Mean", TIMES),
        Column("dscr_deviation", "Standard\ndeviation", TIMES),
        *_percentiles("dscr", TIMES),
    )


def _frontier(report: _Report) -> None:
    report.open(
        "The most debt that each cover carries at the breach rate allowed, with prices unchanged. "
        "The search stops at 99% gearing, and pays no heed to the maximum gearing or the target "
        "DSCR.",
        ("sized_gearing", "sized_gearing", "Gearing, sized as usual", RATE),
        ("frontier_gearing", "gearing", "Gearing at the frontier", RATE),
        ("frontier_debt", "debt", "Debt at the frontier, millions", MILLIONS),
    )
    gearing = report.lines("0%", {"Frontier": "gearing", "Usual sizing": "sized_gearing"})
    report.page.charts({"Gearing": gearing})
    report.table(
        "The gearing frontier",
        Column("sized_gearing", "Usual\ngearing", RATE),
        Column("gearing", "Frontier\ngearing", RATE),
        Column("debt", "Its debt,\nmillions", MILLIONS),
        Column("min_dscr", "Its planned\nminimum DSCR", TIMES),
        Column("breach_rate", "Its rate of\nbreaches", RATE),
        Column("equity_irr", "Its equity\nIRR", RATE),
    )


def _severe(report: _Report) -> None:
    report.open(
        "The same drawn years, with the lasting curtailment and fall in prices on Settings. Cash "
        "is what equity gets in a tested year on average, less the cost of a default.",
        *(
            (f"{case}_lockup_rate", f"{case}_lockup_rate", f"{label}: years with a lock-up", RATE)
            for case, label in _CASES.items()
        ),
    )

    def each(figure: str) -> dict[str, str]:
        return {label: f"{case}_{figure}" for case, label in _CASES.items()}

    lockups, defaults = (report.lines("0%", each(f"{n}_rate")) for n in ("lockup", "default"))
    for chart in (lockups, defaults):
        chart.set_y_axis(charts.SHARES)
    report.page.charts({"Years with a lock-up": lockups, "Years with a default": defaults}, 14)
    cash = report.lines("0", each("equity_cash") | {"Planned": "planned_equity_cash"}, "1E-6")
    report.page.charts({"Equity's cash in the year, millions": cash}, 14)
    figures = (
        ("lockup_rate", "lock-up", RATE),
        ("default_rate", "default", RATE),
        ("equity_cash", "cash", MILLIONS),
    )
    report.table(
        "The severe cases: shares of years, and cash in millions",
        Column("planned_equity_cash", "Planned\ncash", MILLIONS),
        *(
            Column(f"{case}_{key}", f"{label}:\n{word}", unit)
            for case, label in _CASES.items()
            for key, word, unit in figures
        ),
    )


def _whole_life(report: _Report) -> None:
    report.open(
        "Whole lives, with reserves, losses and trapped cash carried from year to year. Equity is "
        "taken to cure a default, and a life with no IRR counts as -100%.",
        ("equity_irr", "equity_irr", "Planned equity IRR", RATE),
        ("life_irr_mean", "irr_mean", "Mean IRR", RATE),
        ("life_irr_5pct", "irr_5pct", "IRR at percentile 5", RATE),
    )
    planned = report.cells("equity_irr")
    spread = {
        rank: [f"({a}-{b})" for a, b in zip(report.cells(f"irr_{rank}pct"), planned, strict=True)]
        for rank in PERCENTILES
    }
    report.page.charts({"Equity IRR less the plan's": report.bands(spread, ("Plan", "0"), "0.0%")})
    report.table(
        "Equity IRR",
        Column("equity_irr", "Planned", RATE),
        Column("irr_mean", "Mean", RATE),
        Column("irr_deviation", "Standard\ndeviation", RATE),
        *_percentiles("irr", RATE),
    )
    report.table(
        "Lives with a lock-up or a default",
        *_rates("lives"),
        Column("no_irr_rate", "No IRR,\nof lives", RATE),
        Column("years_locked_up", "Mean time\nlocked up", "years"),
    )
