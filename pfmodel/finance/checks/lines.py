"""Checks of the project's own lines against its other inputs."""

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.lines import LINES_TABLE, SHARES, Kind, Line, Per
from pfmodel.values.arrays import absolute
from pfmodel.values.findings import Findings
from pfmodel.values.input import how_to_scale
from pfmodel.values.parsing import Share
from pfmodel.values.schema import numbers_in, varies
from pfmodel.values.series import Series

_NEEDS = {Per.MW: "capacity_mw", Per.MWH: "capacity_factor"}


def check_lines(deal: Deal, findings: Findings) -> None:
    for line in deal.own_lines:
        _check_line(deal, line, findings)


def _check_line(deal: Deal, line: Line, findings: Findings) -> None:
    row = line.row
    assert row is not None
    if line.per in _NEEDS and _NEEDS[line.per] not in deal.given:
        raise LINES_TABLE.fault(row, "per", f"per is {line.per}, so {_NEEDS[line.per]} is needed.")
    for field, value in row.fields:
        if isinstance(value, Series) and deal.calendar.financial_close is None:
            cause = f"{field} is given by date or calendar year, so financial_close is needed."
            raise LINES_TABLE.fault(row, field, cause)
    life = deal.timeline.life_years
    spread = line.kind is Kind.CAPEX and not varies(line.amount)
    if spread and line.from_year <= life < (line.to_year or 0):
        cause = f"to_year is {line.to_year}, after the end of life, so some would never be spent."
        raise LINES_TABLE.fault(row, "to_year", cause)
    amount = line.amount
    typed = numbers_in(dict(row.fields)["amount"])
    if line.per not in SHARES and any(isinstance(each, Share) for each in typed):
        cause = "amount is typed as a share, but is money unless per is revenue or capex."
        raise LINES_TABLE.fault(row, "amount", f"{cause} {how_to_scale()}")
    if line.per in SHARES:
        share = max(map(abs, numbers_in(amount))) if varies(amount) else absolute(amount)
        findings.require(
            share <= 1,
            lambda at: LINES_TABLE.fault(
                row,
                "amount",
                f"amount is {at(share):g}, which means {at(share):,.0%} of {line.per}. "
                f"Type {at(share):g}% or {at(share) / 100:g}.",
            ),
        )
    if line.carried:
        least = min(numbers_in(amount)) if varies(amount) else amount
        cause = "a credit that is carried against tax cannot be negative."
        findings.require(least >= 0, lambda _: LINES_TABLE.fault(row, "amount", cause))
