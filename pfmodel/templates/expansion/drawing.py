"""The charts of the `expansion` template.

The user names the regions and technologies, so each chart has spare series. A chart's own legend
would show those too, so the legends are in cells.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.charts import AXIS, GRID, NO_CACHE
from pfmodel.templates.kit.markets import MarketBook
from pfmodel.templates.kit.page import Page
from pfmodel.templates.kit.spill import Spill
from pfmodel.templates.kit.workings import Workings

_COLOURS = (
    styles.NAVY,
    styles.SLATE,
    "#4C8FD6",
    styles.TEAL,
    styles.AMBER,
    "#8A5FB0",
    "#8FAE3C",
    "#9C6644",
)
_CHARGING = "#C4A9DB"
_HOURS, _WEEK_ROWS, _DURATIONS = 7 * 24, 7 * 24 * 12, 104
# The columns of the week that follow its technologies.
_AFTER = ("unserved", "charging", "spilt", "demand")


def draw(market: MarketBook, page: Page, regions: Spill) -> None:
    workings, last = market.study.workings, len(_COLOURS)
    build, week = market.spill("build", regions.rows), market.spill("week", _WEEK_ROWS)
    durations = market.spill("price_duration", _DURATIONS)
    names = [build.at(0, kind) for kind in range(1, last + 1)]
    names[-1] = f'IF({build.at(0, last + 1)}="",{names[-1]},"Others")'
    kinds = _names(workings, names)
    places = _names(workings, [regions.at(row, 0) for row in range(1, last + 1)])
    legend = list(zip(kinds, _COLOURS, strict=True))
    _show(page, "New capacity by region, MW", _build(workings, build, regions, kinds), 11, legend)

    legend += [('"Unserved"', styles.BAD), ('"Charging"', _CHARGING), ('"Demand"', styles.INK)]
    _show(page, "A week's dispatch, MW", _week(workings, week, kinds), 14, legend)

    title = "Price duration, per MWh, on a log scale from 1"
    title += f": the first {last} regions" * (regions.rows > last)
    legend = list(zip(places, _COLOURS, strict=True))
    _show(page, title, _price_duration(workings, durations, places), 13, legend)


def _names(workings: Workings, formulas: Sequence[str]) -> list[str]:
    row = workings.row("Chart: names", [f'IFERROR({each},"")' for each in formulas])
    return [workings.at(row, index) for index in range(len(formulas))]


def _array(workings: Workings, formula: str, size: int) -> str:
    """A row of data from one formula. A formula for each point takes seconds to recalculate."""
    return workings.at(workings.spill("Chart: data", formula), 0, size)


def _less(total: str, parts: Sequence[str]) -> str:
    """Rounded, since a hair below zero would give the axis a negative part."""
    return f"ROUND({total}-{'-'.join(parts)},2)"


def _series(name: str, labels: str, values: str, **look: Any) -> dict[str, Any]:
    data = {"name": name, "name_data": [], "categories": f"={labels}", "values": f"={values}"}
    return data | look | NO_CACHE


def _stack(
    chart: Any, labels: str, kinds: Sequence[str], parts: Sequence[str], rest: str, gap: int
) -> None:
    """The last technology is the `rest`, so that none is left out however many there are."""
    for kind, values, colour in zip(kinds, [*parts, rest], _COLOURS, strict=True):
        chart.add_series(_series(f"={kind}", labels, values, fill={"color": colour}, gap=gap))


def _build(workings: Workings, build: Spill, regions: Spill, kinds: Sequence[str]) -> Any:
    def series(formulas: Iterable[str]) -> str:
        return workings.series("build", [f"IFERROR(0+{each},0)" for each in formulas])

    rows = range(1, regions.rows + 1)
    labels = workings.series("regions", [f'IFERROR({regions.at(row, 0)},"")' for row in rows])
    parts = [series(build.at(row, kind) for row in rows) for kind in range(1, len(kinds))]
    totals = series(regions.at(row, "new_mw") for row in rows)
    rest = _array(workings, _less(totals, parts), len(rows))
    chart = charts.stacked_chart(workings.sheet, labels, {})
    _stack(chart, labels, kinds, parts, rest, 55)
    return chart


def _week(workings: Workings, week: Spill, kinds: Sequence[str]) -> Any:
    """One column an hour, whatever the length of an interval."""

    def array(formula: str) -> str:
        return _array(workings, formula, _HOURS)

    add = workings.sheet.book.raw.add_chart
    chart, line = add({"type": "column", "subtype": "stacked"}), add({"type": "line"})
    hours = workings.texts("Chart: hours", range(_HOURS))
    rows = array(f"1+INT({hours}*{week.count}/{_HOURS})")
    labels = array(f'IFERROR({week.at(rows, "time")},"")')
    unserved, charging, spilt, demand = (array(week.at(rows, name)) for name in _AFTER)
    parts = [array(f'IF({name}="",0,{week.at(rows, at)})') for at, name in enumerate(kinds[:-1], 1)]
    rest = array(_less(demand, [unserved, charging, spilt, *parts]))
    _stack(chart, labels, kinds, parts, rest, 0)
    chart.add_series(_series("Unserved", labels, unserved, fill={"color": styles.BAD}))
    chart.add_series(_series("Charging", labels, charging, fill={"color": _CHARGING}))
    line.add_series(_series("Demand", labels, demand, line={"color": styles.INK, "width": 1.25}))
    chart.combine(line)
    days = {"text_axis": True, "interval_unit": 24, "interval_tick": 24, "label_position": "low"}
    chart.set_x_axis(AXIS | days | {"num_format": '"    "d mmm"    "'})
    chart.set_y_axis(AXIS | {"major_gridlines": GRID, "num_format": "#,##0"})
    return chart


def _price_duration(workings: Workings, durations: Spill, places: Sequence[str]) -> Any:
    rows = workings.texts("Chart: rows", range(1, _DURATIONS + 1))
    shares = _array(workings, durations.at(rows, 0), _DURATIONS)
    chart = charts.line_chart(
        workings.sheet,
        "Share of the time at or above the price",
        shares,
        {},
        {"min": 0, "max": 1, "num_format": "0%"},
        {"log_base": 10, "min": 1, "num_format": "#,##0"},
    )
    chart.set_plotarea({"layout": {"x": 0.06, "y": 0.14, "width": 0.91, "height": 0.66}})
    for at, (name, colour) in enumerate(zip(places, _COLOURS, strict=True), 1):
        price = durations.at(rows, at)
        values = _array(workings, f'IF({name}="",NA(),IF({price}<1,1,{price}))', _DURATIONS)
        chart.add_series(_series(f"={name}", shares, values, line={"color": colour, "width": 1.75}))
    return chart


def _show(page: Page, title: str, chart: Any, rows: int, legend: Sequence[tuple[str, str]]) -> None:
    """A chart across the page, over the formula and the colour of each series' name."""
    chart.set_legend({"none": True})
    page.charts({title: chart}, rows)
    for column, (name, colour) in enumerate(legend):
        look = styles.BASE | {"font_color": colour, "bold": True, "shrink": True}
        text = f'=IF({name}="","","■ "&{name})'
        page.sheet.raw.write_formula(page.row, column, text, page.sheet.book.raw.add_format(look))
    page.row += 1
