"""The workings of the ratios on FFO and EBITDA."""

from pfmodel.audit.dates import share_between
from pfmodel.audit.rows import TIMING, Page
from pfmodel.finance.outputs import RATE

CREDIT_LIMITS = ("min_ffo_to_interest", "min_ffo_to_debt", "max_debt_to_ebitda")


def in_year(key: str) -> str:
    return f"SUMIFS([{key}:],[year:],[year])"


def scaled_up(page: Page, *keys: str) -> str:
    """The year's total of some rows. That of a part year is scaled up."""
    return f"({'+'.join(map(in_year, keys)) or 0})" + "/[year_length]" * page.model.on_calendar


def _earned(page: Page, key: str) -> str:
    """Under a term sheet, a part year takes the first or the last twelve months."""
    model = page.model
    if not (model.on_calendar and model.follows_term_sheet):
        return scaled_up(page, key)
    spans = {"first": ("0", "1"), "last": ("[life_years]-1", "[life_years]")}
    for end, ages in spans.items():
        label, share = f"Share in the {end} twelve months", share_between(*ages)
        model.offer(TIMING, "Part years", f"in_{end}_year", label, RATE, share)
    first, last = (f"SUMPRODUCT([{key}:],[in_{end}_year:])" for end in spans)
    return f"IF([year]=MAX([year:]),{last},IF([year]=1,{first},{in_year(key)}))"


def yearly(page: Page, case: str, others: dict[str, tuple[str, str]]) -> None:
    """Each year's earnings, and its totals of any `others`, in its first period."""

    def of_year(key: str) -> str:
        return f"{_earned(page, key)}*[new_year]"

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
        page.flow(key, f"{label} of the year", f"{scaled_up(page, flow)}*[new_year]")
