"""The `sensitivity` template: a tornado, a break-even value, and Monte Carlo."""

import math
import re

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import MONEY, RATE, RESULTS, TEXT, TIMES
from pfmodel.studies.debt_basis import DEBT_IS
from pfmodel.studies.monte_carlo import CASES, DISTRIBUTIONS, PERCENTILES
from pfmodel.studies.sampling import SEED
from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.book import Formula
from pfmodel.templates.kit.cases import is_after_close
from pfmodel.templates.kit.currency import TYPED
from pfmodel.templates.kit.inputs import key_of, with_cases
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import Column, Page
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.typical import TYPICAL
from pfmodel.templates.sensitivity.start import TYPICAL_START, Start, fitted_start
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import Input

PROJECT = TYPICAL | {"ppa_price": 72, "ppa_cover": 0.6, "merchant_price": 75}
SPARE = 3
# Cases, missing, mean, standard deviation, least and most come before the percentiles.
_STATISTICS = 6

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project."),
        ("2. Settings", "The inputs to vary and the results to watch. The ranges, distributions "
         "and correlation that it came with are illustrative."),
        ("3. Tornado", "The break-even value of one input. Then one result with each input in turn "
         "at its low and its high, the widest swing first."),
        ("4. Monte Carlo", "Statistics of up to three results, and the first one's distribution."),
    ],
    "Method": [
        ("Before or after close", "The project is solved afresh in every case, so a blank price "
         "moves and the debt is resized. To hold both, put actual. before the name, as in "
         "actual.fuel_price, or vary the actual_ inputs, cost_overrun or delay_months. Each result "
         "says which it is."),
        ("Break-even", "Of several values, it gives the nearest to the input's own. If there is "
         "none, it states the range searched and the nearest result."),
        ("Draws", "Latin hypercube, paired to the rank correlations. A draw outside an input's "
         "limits fails its case. Such cases are counted as missing and left out, with a warning."),
    ],
}
# fmt: on


def write(order: Order) -> bytes:
    study = Study(order, ["Tornado", "Monte Carlo"], PROJECT)
    start = TYPICAL_START if study.form.deal is None else fitted_start(study.form.deal)
    rows = _settings(study, start)
    units = _Units(study)
    _break_even(study, study.pages[0], units)
    _tornado(study, study.pages[0], units, rows)
    _monte_carlo(study, study.pages[1], units)
    return study.close(GUIDE)


def _label(each: Input) -> str:
    """The second and third loans have the labels of the first."""
    loan = re.search(r"loan_(\d)_", each.name)
    return f"{each.label}, loan {loan[1]}" if loan else each.label


def _unit(name: str) -> Formula:
    """The name of the cell with the unit of something that the user chooses."""
    return Formula(f"unit_{name}")


class _Units:
    """The user chooses the results, so their labels are looked up and their formats conditional."""

    def __init__(self, study: Study) -> None:
        units = {each.name: each.unit for each in with_cases(INPUTS)}
        units |= {name: each.unit for name, each in RESULTS.items()}
        labels = {each.name: _label(each) for each in with_cases(INPUTS)}
        labels |= {name: each.label for name, each in RESULTS.items()}
        self._workings = study.workings
        self._labels = study.workings.texts("Labels", [*labels.values()])
        self._keys = study.workings.texts("Names", [*map(name_key, units)])
        self._units = study.workings.texts("Units", [unit or "none" for unit in units.values()])

    def label(self, name: str) -> str:
        """A formula for the label of what the formula `name` gives, or of a line's own field."""
        own = f'SUBSTITUTE(SUBSTITUTE({name},"_"," "),".",": ")'
        return f"IFERROR(INDEX({self._labels},MATCH({key_of(name)},{self._keys},0)),{own})"

    def show(self, page: Page, name: str, chosen: str, *areas: tuple[int, int, int, int]) -> str:
        """Format `areas` as the input or result that `chosen` names. Gives its unit's name."""
        unit = f'IFERROR(INDEX({self._units},MATCH({key_of(chosen)},{self._keys},0)),"none")'
        page.sheet.define(_unit(name), self._workings.value(f"Unit: {name}", unit))
        for area in areas:
            for each in (RATE, TIMES, MONEY):
                look = {"num_format": styles.number_format(each)}
                page.sheet.highlight(area, f'{_unit(name)}="{each}"', look)
        return _unit(name)


def _capital(text: str) -> str:
    return f"UPPER(LEFT({text},1))&MID({text},2,99)"


def _scale(unit: str) -> tuple[str, str]:
    """A chart's axis cannot change its format, so its data is scaled: by what, and into what."""
    text = 'IF({0}="%",{1},IF({0}="money",{2},{3}))'
    return text.format(unit, 100, "1E-6", 1), text.format(
        unit, '"%"', f'TRIM({TYPED}&" millions")', '"its own unit"'
    )


def _settings(study: Study, start: Start) -> int:
    """Gives the rows that the tornado has room for."""
    form, texts = study.form, study.workings.texts
    inputs = texts("Inputs to vary", [each.name for each in with_cases(INPUTS) if not each.choices])
    results = texts("Results", [name for name, each in RESULTS.items() if each.unit != TEXT])

    def free(name: str, label: str, help: str) -> Input:
        return Input(name, label, "", help, low=-math.inf)

    form.heading("Break-even")
    varied = free("break_even_input", "Input to vary", "Clear it for no break-even.")
    form.setting(varied, start.break_even, inputs)
    form.setting(free("break_even_result", "Result", ""), "min_dscr", results)
    form.setting(free("break_even_target", "Its target", ""), 1)
    for name, label in (("low", "Search from"), ("high", "Search to")):
        reach = "Blank: the input's limit, or up to ten times its value."
        form.setting(free(f"break_even_{name}", label, reach), None)

    form.heading("Tornado", "With times, the low and the high are multiples of the input's value.")
    form.setting(
        free(
            "tornado_result",
            "Result",
            "Blank: the PPA price while that is solved for, or else the equity IRR.",
        ),
        start.result,
        results,
    )
    headings = ["Input", "Low", "High", "Times"]
    top = form.table("ranges", headings, start.ranges, SPARE, lists={0: inputs, 3: ["times"]})
    rows = form.row - top

    form.heading(
        "Monte Carlo",
        "normal and lognormal take the mean and the standard deviation; uniform, the low and the "
        "high; triangular and pert, the low, the likeliest and the high. With times, the draws are "
        "multiples of the input's value.",
    )
    form.setting(CASES, 1000)
    form.setting(SEED, 1)
    form.sheet.define("reported", form.sheet.area(form.row, 1, len(start.reported)))
    for number, name in enumerate(start.reported, 1):
        form.setting(free(f"result_{number}", f"Result {number}", ""), name, results)
    headings = ["Input", "Distribution", "First", "Second", "Third", "Times"]
    lists = {0: inputs, 1: list(DISTRIBUTIONS), 5: ["times"]}
    form.table("risks", headings, start.risks, 2 * SPARE, lists=lists)
    form.heading("Correlations", "Of ranks, from -1 to 1. Other pairs are independent.")
    headings = ["Input", "With", "Correlation"]
    form.table("correlations", headings, start.correlations, SPARE, lists={0: inputs, 1: inputs})
    return rows


def _break_even(study: Study, page: Page, units: _Units) -> None:
    arguments = ",".join(f"break_even_{n}" for n in ("input", "result", "target", "low", "high"))
    asked = 'break_even_input<>""'
    spill = study.spill("PF_BREAK_EVEN", f"inputs,{arguments}", 1, asked)
    varied, result = (
        study.workings.value(f"Label: {n}", units.label(f"break_even_{n}"))
        for n in ("input", "result")
    )
    value, target = page.headlines(
        Figure(
            "break_even", Formula(f'{varied}&", at break-even"'), _unit("break_even"), spill.first
        ),
        Figure("", Formula(f'{result}&", its target"'), _unit("target"), "break_even_target"),
        title="Break-even",
    )
    units.show(page, "break_even", "break_even_input", value)
    units.show(page, "target", "break_even_result", target)
    held = is_after_close(key_of("break_even_input"))
    debt = f'IF({held}>0,"Price and debt are held.","Debt is set afresh at each value.")'
    found = f'{result}&" meets its target at that value. "&{debt}'
    page.status(spill.why, f'IF({asked},{found},"No break-even is asked for.")')


def _tornado(study: Study, page: Page, units: _Units, rows: int) -> None:
    solved = 'AND(ppa_price="",target_irr<>"",capacity_factor<>"")'
    unknown = f'IF({solved},"ppa_price","equity_irr")'
    result = study.workings.value("Tornado of", f'IF(tornado_result="",{unknown},tornado_result)')
    spill = study.spill("PF_TORNADO", f"inputs,ranges,{result}", rows)
    label = study.workings.value("Its label", units.label(result))
    base, _, swing = page.headlines(
        Figure("tornado_base", "Base case", _unit("tornado"), spill.at(1, "result_base")),
        Figure("widest_input", "Widest swing", "", spill.at(1, "input")).worded(
            study.workings, units.label
        ),
        Figure("widest_swing", "Its size", _unit("tornado"), spill.at(1, "swing")),
        title=Formula(f'"Tornado: "&{label}'),
    )
    _, unit = _scale(_unit("tornado"))
    page.status(spill.why, f'"The chart shows the change in "&{label}&", in "&{unit}&"."')
    outcomes = {"result_low": "Result at low", "result_high": "Result at high", "swing": "Swing"}
    columns = [
        Column("input", "Input", words=units.label),
        Column("low", "Low"),
        Column("high", "High"),
    ]
    columns += [Column(name, label, "any") for name, label in outcomes.items()]
    columns.append(Column(DEBT_IS, "Debt is"))
    table = page.table("Each input in turn", spill, columns)
    shown = base, swing, *map(table.bounds, outcomes)
    scale, _ = _scale(units.show(page, "tornado", result, *shown))
    sides = {
        label: study.workings.series(
            label,
            [f"IF(ISNUMBER({at}),({at}-out_tornado_base)*{scale},0)" for at in table.cells(name)],
        )
        for name, label in (
            ("result_low", "Input at its low"),
            ("result_high", "Input at its high"),
        )
    }
    chart = charts.tornado_chart(page.sheet, table["input"], sides)
    page.charts({"Change from the base case": chart}, 18)


def _monte_carlo(study: Study, page: Page, units: _Units) -> None:
    rows = _STATISTICS + len(PERCENTILES)
    spill = study.spill("PF_MONTE_CARLO", "inputs,risks,reported,cases,seed,correlations", rows)
    names = [study.workings.value(f"Result {n}", spill.at(0, n)) for n in (1, 2, 3)]
    labels = [study.workings.value("Its label", units.label(name)) for name in names]
    first = _unit("result_1")
    ranked = {f"percentile_{share}": PERCENTILES.index(share / 100) for share in (10, 50, 90)}
    headlines = page.headlines(
        Figure("mean", "Mean", first, spill.beside("mean")),
        *(
            Figure(name, f"{name[-2:]}th percentile", first, spill.at(_STATISTICS + 1 + index, 1))
            for name, index in ranked.items()
        ),
        title=Formula(f'"The spread of "&IFERROR({labels[0]},"the first result")'),
    )
    scale, unit = _scale(first)
    debt = spill.debt_is()
    page.status(spill.why, f'"The chart shows "&{labels[0]}&", in "&{unit}&"."&{debt}')

    def columns(first: Column, unit: str) -> list[Column]:
        return [first, *(Column(n, Formula(label), unit) for n, label in enumerate(labels, 1))]

    page.table("Cases", spill, columns(Column(0, "Count", words=_capital), "count"), (1, 2))
    statistics = range(3, _STATISTICS + 1)
    summary = page.table(
        "Statistics", spill, columns(Column(0, "Statistic", words=_capital), "any"), statistics
    )
    below = columns(Column(0, "Share of cases below", "level"), "any")
    spread = page.table("Percentiles", spill, below, range(_STATISTICS + 1, rows + 1))
    for n, name in enumerate(names, 1):
        areas = summary.bounds(n), spread.bounds(n), *(headlines if n == 1 else ())
        units.show(page, f"result_{n}", name, *areas)
    chart = charts.line_chart(
        page.sheet,
        "First result",
        study.workings.points("First result", spread.cells(1), scale),
        {"Share of cases below": spread[0]},
        {"num_format": "General"},
        {"min": 0, "max": 1, "num_format": "0%", "label_position": "low"},
    )
    page.charts({"Cumulative distribution": chart})
