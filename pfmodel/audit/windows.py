"""How much of a row falls in a span of time that runs back or on from each period's end."""

from pfmodel.audit.rows import NUMBER, TIMING, Model
from pfmodel.finance.outputs import RATE

# A figure that stands where an input of days would.
FUNDED_DAYS = "funded_days"


def _whole_years(model: Model) -> bool:
    return model.value("periods_per_year") == 1 and not model.on_calendar


def _up_to(model: Model, name: str, age: str, flow: str) -> str:
    """All of `flow` up to an age that the input `name` sets."""
    label = "Payables that are funded" if name == FUNDED_DAYS else model.declared(name).label
    heading, period = f"{label}: the far end of its span", f"[{name}_period]"
    gone = f"({age}-SUMIFS([age:],[period:],{period}-1))/SUMIFS([length:],[period:],{period})"
    holds = f'COUNTIF([age:],"<="&({age}))'
    model.offer(TIMING, heading, f"{name}_period", "Period that holds it", NUMBER, holds)
    share = f"IF({period}>MAX([period:]),0,{gone})"
    model.offer(TIMING, heading, f"{name}_share", "Share of that period before it", RATE, share)
    earlier = f'SUMIFS([{flow}:],[period:],"<"&{period})'
    return f"({earlier}+[{name}_share]*SUMIFS([{flow}:],[period:],{period}))"


def of_last(model: Model, days: str, flow: str) -> str:
    if _whole_years(model):
        return f"[{flow}]*[{days}]/365"
    return f"(SUM([{flow}:now])-{_up_to(model, days, f'MAX([age]-[{days}]/365,0)', flow)})"


def of_next(model: Model, months: str, flow: str) -> str:
    """From the start of operation. With whole years it is a share of next year's, however long."""
    coming = f"[{months}]/12*[{flow}+1]"
    if not _whole_years(model):
        coming = f"({_up_to(model, months, f'[age]+[{months}]/12', flow)}-SUM([{flow}:now]))"
    return f"([at_start]+[operating])*{coming}"
