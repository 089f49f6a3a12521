"""A project's inputs, and what follows from which of them are given."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pfmodel.finance.inputs import INPUTS, PPA_TENOR, TENOR
from pfmodel.finance.inputs.returns import ACTUAL
from pfmodel.finance.timeline import build_timeline
from pfmodel.values.arrays import Amount, Flows, anywhere

SIZING_INPUTS = frozenset(
    {
        "gearing",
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
ACTUAL_INPUTS = frozenset(each.name for each in ACTUAL)
DEPRECIATION_CLASSES = (2, 3)
# What the names of each loan's inputs start with.
LOANS = ("", "loan_2_", "loan_3_")

_DEFAULTS = {
    name: np.float64(value) if isinstance(value, float) else value
    for name, value in INPUTS.defaults.items()
}


class Project:
    """Each input as an attribute: a number, an array of cases, a profile, a choice or None.

    `cases` is the size of the batch, or None for a single case.
    """

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __init__(self, values: Mapping[str, Any], cases: int | None) -> None:
        INPUTS.require(values)
        self.given, self.cases = values, cases
        vars(self).update(_DEFAULTS)
        vars(self).update(
            {name: np.float64(v) if isinstance(v, float) else v for name, v in values.items()}
        )
        self.timeline = build_timeline(
            int(self.life_years),
            int(self.periods_per_year),
            int(self.construction_months),
            self.financial_close,
            self.day_count,
            cases is not None,
        )
        cover = self.timeline.by_period(self.ppa_cover)
        self.cover: Flows = cover * self.timeline.within(self.span(PPA_TENOR))
        self.wants_debt = not SIZING_INPUTS.isdisjoint(values)
        # The terms may be left out where gearing is zero.
        self.has_debt = self.wants_debt and TENOR in values and self.is_priced("")
        self.has_actual_case = not ACTUAL_INPUTS.isdisjoint(values)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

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
        return self.ppa_price is None and self.target_irr is not None

    @property
    def has_waterfall_rules(self) -> bool:
        """Whether cash can do anything but follow the schedule and go to equity."""
        return self.has_debt and (
            self.shortfall_funding == "reserves"
            or self.lockup_dscr is not None
            or anywhere(self.timeline.by_period(self.cash_sweep))
        )
