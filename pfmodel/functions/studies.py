"""The worksheet functions of the studies."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pfmodel.errors import SolveError
from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Block, Cell, CellError, Outcome
from pfmodel.functions.request import read_request
from pfmodel.functions.tables import (
    filled_cells,
    filled_rows,
    named_cases,
    one_cell,
    rows_by_input,
    spill,
)
from pfmodel.studies import distress, entry_cost, revenue_mix, sensitivity
from pfmodel.studies.cases import result_name
from pfmodel.studies.debt_basis import DEBT_IS, debt_basis, in_words
from pfmodel.studies.papers import SURVEY
from pfmodel.values.schema import Schema, Value


@contextmanager
def project(inputs: Block, overrides: Sequence[Block]) -> Iterator[dict[str, Value]]:
    """The project that a study works on. An error about one of its inputs gains that cell."""
    request = read_request(INPUTS, inputs, overrides)
    values = request.single("A study")
    with request.locating():
        yield values


def settings(schema: Schema, block: Block) -> dict[str, Value]:
    """A second range of names and values."""
    return read_request(schema, block, ()).values


def revenue_quality(inputs: Block, terms: Block, *overrides: Block) -> Outcome:
    omitted = terms.shape == (1, 1) and one_cell(terms, "terms") is None
    cases = SURVEY if omitted else named_cases(terms, "terms")
    with project(inputs, overrides) as values:
        return spill(entry_cost.revenue_quality(values, cases))


def entry_costs(inputs: Block, technologies: Block, *overrides: Block) -> Outcome:
    cases = named_cases(technologies, "technologies")
    with project(inputs, overrides) as values:
        return spill(entry_cost.entry_costs(values, cases))


def semi_merchant(
    inputs: Block,
    merchant_terms: Block,
    cover: Block,
    weighting: Block,
    pricing: Block,
    *rest: Block,
) -> Outcome:
    terms, levels = settings(INPUTS, merchant_terms), filled_cells(cover, "cover")
    how = one_cell(weighting, "weighting"), one_cell(pricing, "pricing")
    with project(inputs, rest) as values:
        return spill(revenue_mix.semi_merchant(values, terms, levels, *how))


def frontier(inputs: Block, merchant_terms: Block, weighting: Block, *overrides: Block) -> Outcome:
    terms, how = settings(INPUTS, merchant_terms), one_cell(weighting, "weighting")
    with project(inputs, overrides) as values:
        return spill(revenue_mix.bankability_frontier(values, terms, how))


def least_cover(
    inputs: Block,
    merchant_terms: Block,
    min_gearing: Block,
    weighting: Block,
    target_capacity_mw: Block,
    *overrides: Block,
) -> Outcome:
    terms, floor = settings(INPUTS, merchant_terms), one_cell(min_gearing, "min_gearing")
    capacity = revenue_mix.TARGET_CAPACITY.read(one_cell(target_capacity_mw, "target_capacity_mw"))
    labels = ["least_cover", "most_cover", "gearing", "equity_irr", "hurdle", "cfd_mw", "finding"]
    figures: list[Cell]
    with project(inputs, overrides) as values:
        try:
            found = revenue_mix.least_cover(values, terms, floor, one_cell(weighting, "weighting"))
        except SolveError as error:
            figures, problems = [*[CellError.NUM] * (len(labels) - 1), str(error)], [str(error)]
        else:
            volume = found.cfd_mw(capacity) if isinstance(capacity, float) else CellError.NA
            figures = [found.least, found.ranges[-1][1], found.gearing, found.equity_irr]
            figures, problems = [*figures, found.hurdle, volume, str(found)], []
    rows: list[list[Cell]] = [list(row) for row in zip(labels, figures, strict=True)]
    return Outcome([*rows, [DEBT_IS, debt_basis(values, terms)]], tuple(problems))


def shocks(inputs: Block, sizes: Block, *overrides: Block) -> Outcome:
    given = settings(distress.SHOCKS, sizes)
    with project(inputs, overrides) as values:
        return spill(distress.shocks(values, given))


def tornado(inputs: Block, ranges: Block, result: Block, *overrides: Block) -> Outcome:
    rows, name = rows_by_input(ranges, "ranges"), one_cell(result, "result_name")
    with project(inputs, overrides) as values:
        return spill(sensitivity.tornado(values, rows, name))


def break_even(
    inputs: Block, name: Block, result: Block, target: Block, low: Block, high: Block, *rest: Block
) -> Outcome:
    arguments = {
        "input_name": name,
        "result_name": result,
        "target": target,
        "low": low,
        "high": high,
    }
    cells = [one_cell(block, label) for label, block in arguments.items()]
    with project(inputs, rest) as values:
        found = sensitivity.break_even(values, *cells)
        varied = INPUTS[cells[0]].name
        return Outcome([[found]], notes=(in_words(values | {varied: found}, varied),))


def monte_carlo(
    inputs: Block,
    distributions: Block,
    results: Block,
    cases: Block,
    seed: Block,
    correlations: Block,
    *overrides: Block,
) -> Outcome:
    from pfmodel.studies import monte_carlo as study

    rows = rows_by_input(distributions, "distributions")
    names = [result_name(name) for name in filled_cells(results, "result_names") or [""]]
    pairs = [cells for _, cells in filled_rows(correlations, "correlations")]
    count, start = one_cell(cases, "cases"), one_cell(seed, "seed")
    with project(inputs, overrides) as values:
        table = study.monte_carlo(values, rows, count, start, pairs)
    # Cases with no answer are often the worst ones, so leaving them out must not go unseen.
    errors = table.error[table.error != ""]
    problems = [
        f"{len(errors):,} cases failed and are left out. The first: {e}" for e in errors[:1]
    ]
    for name in names:
        if len(errors) < (missing := int(table[name].isna().sum())) < len(table):
            problems.append(f"{missing:,} cases have no {name}, and are left out of its figures.")
    # A column, since released templates take a further row for a table that was cut short.
    shown = study.statistics(table, names).assign(**{DEBT_IS: table[DEBT_IS].iloc[0]})
    return spill(shown, *problems)
