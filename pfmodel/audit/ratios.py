"""The workings of the LLCR and of the ratios on FFO and EBITDA."""

from pfmodel.audit.rows import Page
from pfmodel.finance.outputs import MONEY


def value_to_come(page: Page, key: str, label: str, flow: str, case: str) -> None:
    """At the start of each period, its flow and all later ones, discounted at the debt's rate."""
    value = f"({flow}+[{key}+1])/(1+[{case}.debt_rate]*[accrual]*[operating])"
    page.row(key, f"{label}, discounted", MONEY, value)


def yearly(page: Page, case: str, others: dict[str, tuple[str, str]]) -> None:
    """Each year's totals, in its first period. Those of a part year are scaled up."""

    def of_year(key: str) -> str:
        whole = "/[year_length]" * page.model.on_calendar
        return f"SUMIFS([{key}:],[year:],[year])*[new_year]{whole}"

    page.flow("year_ebitda", "EBITDA of the year", of_year(f"{case}.ebitda"))
    less = {
        "year_ffo": ("FFO of the year", f"{case}.maintenance"),
        "year_after_tax": ("EBITDA less tax, of the year", f"{case}.tax"),
    }
    for key, (label, cost) in less.items():
        if page.has(cost):
            page.flow(key, label, f"[year_ebitda]-{of_year(cost)}")
        else:
            page.alias(key, "year_ebitda")
    for key, (label, flow) in others.items():
        page.flow(key, f"{label} of the year", of_year(flow))
