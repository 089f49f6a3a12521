"""A project's inputs, and what follows from which of them are given."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS, PPA_TENOR, TENOR
from pfmodel.finance.inputs.lines import LINES_TABLE, Kind, own_lines
from pfmodel.finance.inputs.returns import ACTUAL
from pfmodel.finance.timeline import build_timeline
from pfmodel.values.arrays import Amount, Flows, anywhere
from pfmodel.values.dates import MONTHS_A_YEAR, month_count
from pfmodel.values.parsing import suggestion
from pfmodel.values.schema import numbers_in, varies
from pfmodel.values.series import Series
from pfmodel.values.tables import row_key

SIZING_INPUTS = frozenset(
    {
        "gearing",
        "debt_amount",
        "target_dscr",
        "max_gearing",
        "p90_dscr",
        "p99_dscr",
        "target_llcr",
        "min_ffo_to_interest",
        "min_ffo_to_debt",
        "max_debt_to_ebitda",
    }
)
# Either of these fixes the debt, whatever the limits.
FIXING_INPUTS = ("gearing", "debt_amount")
ACTUAL_INPUTS = frozenset(each.name for each in ACTUAL)
DEPRECIATION_CLASSES = (2, 3)
# What the names of each loan's inputs start with.
LOANS = ("", "loan_2_", "loan_3_")

_DEFAULTS = {
    name: np.float64(value) if isinstance(value, float) else value
    for name, value in INPUTS.defaults.items()
}


class Project:
    """Each input as an attribute: a number, an array of cases, a profile, a series, a choice or
    None.

    `cases` is the size of the batch, or None for a single case.
    """

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __init__(self, values: Mapping[str, Any], cases: int | None) -> None:
        self.as_typed, self.cases = values, cases
        self.given = values = _placed(values)
        vars(self).update(_DEFAULTS)
        vars(self).update(
            {name: np.float64(v) if isinstance(v, float) else v for name, v in values.items()}
        )
        self.own_lines = own_lines(values, self.inflation)
        # With revenue of its own, a project need not describe a plant.
        self.has_own_revenue = any(line.kind is Kind.REVENUE for line in self.own_lines)
        INPUTS.require({*values, *["capacity_mw", "capacity_factor"] * self.has_own_revenue})
        self.timeline = timeline = build_timeline(
            int(self.life_years),
            int(self.periods_per_year),
            int(self.construction_months),
            self.financial_close,
            None if self.year_end_month is None else int(self.year_end_month),
            self.day_count,
            self.construction_timing == "mid_period",
            cases is not None,
        )
        under_ppa = timeline.operating
        if PPA_TENOR in values:
            under_ppa = timeline.share_between(0, self.ppa_tenor_years)
        self.cover: Flows = self.by_period("ppa_cover") * under_ppa
        self.wants_debt = not SIZING_INPUTS.isdisjoint(values)
        # The terms may be left out where gearing is zero.
        self.has_debt = self.wants_debt and TENOR in values and self.is_priced("")
        self.has_actual_case = not ACTUAL_INPUTS.isdisjoint(values)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def by_period(self, name: str) -> Amount:
        """An input in a shape that multiplies with flows."""
        return self.timeline.by_period(getattr(self, name))

    def varies(self, name: str) -> bool:
        return varies(self[name])

    def in_use(self, name: str, actual: bool) -> str:
        """The name of an input, or of the one that takes its place in the `actual` case."""
        return f"actual_{name}" if actual and f"actual_{name}" in self.given else name

    def escalation(self, name: str, own: str | None = None) -> Amount:
        """The growth of a price or a cost: its `own`, else inflation, which a series has in it."""
        if own is not None and own in self.given:
            return self[own]
        return None if isinstance(self[name], Series) else self.inflation

    @cached_property
    def price_base(self) -> float:
        """When prices are as typed, in months from the start of operation."""
        if self.price_base_date is not None:
            return month_count(self.price_base_date) - self.timeline.life[0]
        return -MONTHS_A_YEAR if self.index_first_year == "yes" else 0.0

    @cached_property
    def spending(self) -> Flows:
        """The share of the cost of construction that is spent in each row."""
        return self.timeline.spending(self.listed("spending_profile"))

    @cached_property
    def reserve_rate(self) -> Flows:
        """Interest for the period on each unit of a reserve's opening balance."""
        return self.by_period("reserve_interest_rate") * self.timeline.accrual

    @property
    def fixed_by(self) -> str | None:
        """The input that fixes the debt, if one does."""
        return next((name for name in FIXING_INPUTS if name in self.given), None)

    def span(self, name: str) -> Amount:
        """The years of a tenor, which is the whole life if it is blank."""
        return self.life_years if self[name] is None else self[name]

    def listed(self, name: str) -> tuple[float, ...]:
        """An input that is a list of shares or weights. Left out, it has one part."""
        value = self[name]
        return value if isinstance(value, tuple) else (1.0 if value is None else float(value),)

    def is_priced(self, loan: str) -> bool:
        return f"{loan}interest_rate" in self.given or f"{loan}swap_rate" in self.given

    def tenor_name(self, loan: str) -> str:
        return f"{loan}tenor_years" if f"{loan}tenor_years" in self.given else TENOR

    @property
    def loans(self) -> list[str]:
        """The loans that have a share of the debt, by the start of their inputs' names."""
        return ["", *(loan for loan in LOANS[1:] if anywhere(self[f"{loan}share"]))]

    @property
    def solves_price(self) -> bool:
        sells_energy = self.capacity_factor is not None
        return self.ppa_price is None and self.target_irr is not None and sells_energy

    @property
    def has_waterfall_rules(self) -> bool:
        """Whether cash can do anything but follow the schedule and go to equity."""
        return self.has_debt and (
            self.shortfall_funding == "reserves"
            or self.lockup_dscr is not None
            or anywhere(self.by_period("cash_sweep"))
        )


def _placed(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """`values`, once every series has dates to fall on and every field a row to belong to."""
    placed = {}
    for name, value in values.items():
        if isinstance(value, Series) and "financial_close" not in values:
            if not (value.or_profile and None not in value.values):
                raise InputError(
                    f"{name} is given by date or calendar year, so financial_close is needed.",
                    name,
                    "financial_close",
                )
            placed[name] = INPUTS[name].read(numbers_in(value))
        if "." in name:
            check_row(values, name)
    return {**values, **placed} if placed else values


def check_row(values: Mapping[str, Any], name: str) -> None:
    """Refuse the name of a field whose row is not there."""
    table, row = values.get(LINES_TABLE.name), name.rpartition(".")[0]
    known = [row_key(each.name) for each in (table.rows if table else ())]
    if row and row not in known:
        hint = suggestion(row, known)
        raise InputError(f'{name} is given, but there is no line named "{row}".{hint}', name)
