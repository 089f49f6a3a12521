"""What one of the project's own lines comes to in each period of operation."""

from pfmodel.audit import series
from pfmodel.audit.dates import MOMENT, share_between
from pfmodel.audit.indices import indexed
from pfmodel.audit.lines import SHARES, OwnLine
from pfmodel.audit.rows import TIMING, Model, Page
from pfmodel.finance.outputs import RATE
from pfmodel.values.rows import row_key

_QUANTITIES = {
    "year": "[length]",
    "mw": "[capacity_mw]*[length]",
    "mwh": "[energy]",
}


def capex_under(model: Model, line: OwnLine, whole: str = "[capex]") -> str:
    """What a line per capex is a share of."""
    if "share_of" in line.fields:
        named = row_key(str(line.fields["share_of"]))
        whole = next(f"[{each.key}_cost]" for each in model.lines if row_key(each.name) == named)
    return f"{whole}*([capex]+[idc?])/[capex]" if line.says("with_interest") else whole


def on_one_date(page: Page, line: OwnLine) -> str:
    """A credit, all in the period in which its `paid_after_months` end."""
    page.flow(f"{line.key}_earned", f"{line.label}, as earned", priced(page, line))
    due = f"[{line.key}_paid_after_months]/12-{MOMENT}"
    falls = f"AND([operating]=1,[age]>={due},OR([n]=1,[age_before]<{due}))"
    return f"IF({falls},SUM([{line.key}_earned:]),0)"


def years(line: OwnLine) -> tuple[str, str]:
    """Its first and last operating years."""
    first = f"[{line.key}_from_year]" if line.fields.get("from_year") else "1"
    if "to_year" in line.fields:
        return first, f"[{line.key}_to_year]"
    once = line.kind == "capex" and not (line.is_profile or line.is_series)
    once = once or "paid_after_months" in line.fields
    return first, first if once else "[life_years]"


def window(model: Model, line: OwnLine) -> str:
    """The term that keeps it to its years, if it has any."""
    first, last = years(line)
    if (first, last) == ("1", "[life_years]"):
        return ""
    share = f"IF(AND([year]>={first},[year]<={last}),1,0)"
    if model.on_calendar:
        share = share_between(f"{first}-1", last)
    heading = "Share of each period within a line's years"
    model.offer(TIMING, heading, f"{line.key}_on", line.label, RATE, share)
    return f"*[{line.key}_on]"


def escalation(page: Page, line: OwnLine) -> str:
    if "escalation" not in line.fields and (line.kind == "capex" or line.per in SHARES):
        return ""
    return indexed(page, f"{line.key}_amount", f"{line.key}_index")


def priced(page: Page, line: OwnLine, revenue: str = "[revenue]") -> str:
    """`revenue` is what it is a share of, if it is one."""
    amount = f"{line.key}_amount"
    if line.is_series and line.per == "year":
        first, last = years(line)
        flow = sign = series.amounts(page.model, page.input(amount), f"{first}-1", last)
    else:
        sign = f"[{amount}]"
        quantity = _QUANTITIES.get(line.per, revenue)
        if line.per == "capex":
            quantity = f"{capex_under(page.model, line)}*[length]"
        flow = f"[{amount}]*{quantity}{window(page.model, line)}"
    flow += escalation(page, line)
    if line.kind == "revenue":
        # Energy, and so a share of revenue, has the delay in it already.
        flow += "*[running?]" * (line.per not in ("mwh", "revenue"))
    if line.kind != "credit" and not line.says("contracted"):
        flow += haircut(page, f"{sign}{'>' if line.kind == 'revenue' else '<'}0")
    return flow


def haircut(page: Page, is_income: str) -> str:
    """The term that cuts uncontracted income in a lender's case. A loss is not cut."""
    return f"*IF({is_income},[merchant_share],1)" * page.has("merchant_share")
