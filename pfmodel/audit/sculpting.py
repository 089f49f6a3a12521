"""The shape that a layer's sculpted loans must follow."""

from pfmodel.audit.dates import MOMENT
from pfmodel.audit.layers import Layer
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.rows import NUMBER, TIMING
from pfmodel.finance.outputs import FLAG, MONEY, RATE

# More than any balance.
_NO_CEILING = "1E+99"


def sculpting(layer: Layer, covers: list[str], early: bool) -> None:
    """`covers` are the rows of the service that each DSCR allows, with that of the loans ahead."""
    page, key = layer.page, layer.key
    layer.heading("Sculpting")
    room = f"[{layer.lender}.cfads]*[{layer.test.live}]"
    if covers:
        room = f"MIN({','.join(f'[{cover}]' for cover in covers)})"
        room += f"-{layer.before('service')}*[{layer.test.live}]" * bool(layer.ahead)
    if layer.test.trails:
        shape = _within_windows(layer, page.flow(f"{key}_room", "Room for service", room).key)
    else:
        shape = f"MAX({room},0)"
    page.flow(f"{key}_shape", "What debt service must follow", shape)
    for loan in layer.loans:
        if loan.sculpts:
            leads = loan is layer.lead
            _follow(layer, loan, layer.loans[1:] * leads, early and leads)


def _forbids_growth(layer: Layer) -> bool:
    return layer.model.chooses("negative_principal", "forbidden")


def _within_windows(layer: Layer, room: str) -> str:
    page, key, test, model = layer.page, layer.key, layer.test, layer.model
    wanted = page.flow(f"{key}_positive", "Where there is any", f"MAX([{room}],0)").key
    if _forbids_growth(layer):
        year = f"ROUNDUP(MAX([age]-{MOMENT},0),0)"
        model.offer(TIMING, "Sizing", "operating_year", "Operating year", NUMBER, year)
        same = f"[operating_year:],[operating_year],[{test.live}:],1"
        level = f"SUMIFS([{wanted}:],{same})*[length]/SUMIFS([length:],{same})"
        label = "Level through each operating year"
        wanted = page.flow(f"{key}_level", label, f"IF([{test.live}]=1,{level},0)").key
    page.row(f"{key}_wanted", "Total of that in the test", MONEY, test.total(wanted))
    borne = f"MAX(MIN({test.total(room)}/[{key}_wanted],1),0)"
    cut = f"IF(AND([{test.rows}]=1,[{key}_wanted]>0),1-{borne},0)"
    page.row(f"{key}_cut", "Cut that the test needs", RATE, cut)
    holding = "([period:]>=[period])*([period:]<[period]+[sizing_window])"
    return f"[{wanted}]*(1-SUMPRODUCT(MAX([{key}_cut:]*{holding})))"


def _without_growth(layer: Layer, loan: Loan, most: str) -> str:
    """The service of the largest loan that pays at `most` this, and always its interest."""
    page, key = layer.page, loan.key
    rate, fee = layer.growth(loan)
    bearable = f"IF([{key}_repaying]*{rate}>0,{most}/({rate}),{_NO_CEILING})"
    ceiling = f"IF([at_close]=1,{_NO_CEILING},MIN([{key}_ceiling-1],{bearable}))"
    label = "Most on which every period so far pays interest"
    page.row(f"{key}_ceiling", label, "ceiling", ceiling)
    later = f"[{key}_largest+1]{fee}"
    largest = f"MIN(({most}*[{key}_repaying]+{later})/(1+{rate}),[{key}_ceiling])"
    page.row(f"{key}_largest", "Largest opening balance that never grows", MONEY, largest)
    service = f"MAX([{key}_largest]*(1+{rate})-{later},0)*[{key}_repaying]"
    return f"[{page.flow(f'{key}_steady', 'Its service', service).key}]"


def _follow(layer: Layer, loan: Loan, beside: list[Loan], early: bool) -> None:
    """The loan takes what those `beside` it leave of one share of the shape."""
    page, key, lender = layer.page, loan.key, layer.lender
    shape, service = f"[{layer.key}_shape]", f"[{lender}.{key}_service]"
    others = added(beside, "service", lender) if beside else ""
    if _forbids_growth(layer) and not beside:
        shape = _without_growth(layer, loan, shape)
    page.alias(f"{key}_followed", shape[1:-1])
    paying = f"IF({service}>[tiny],[{key}_repaying],0)"
    page.flow(f"{key}_paying", f"{loan.label} has a sculpted payment", paying, FLAG)
    paid = f"({service}+{others})" if beside else service
    share = f"IF(AND([{key}_paying]=1,{shape}>[tiny]),{paid}/{shape},0)"
    page.row(f"{key}_taken", "Share of the shape that is paid", RATE, share)
    page.figure(f"{key}_scale", "The highest such share", RATE, f"MAX([{key}_taken:])")
    due = f"[{key}_scale]*{shape}"
    if beside:
        due = f"MAX({due}-{others},0)"
        due = _without_growth(layer, loan, due) if _forbids_growth(layer) else due
    interest = f"[{lender}.{key}_interest]"
    due = f"IF([{key}_repaying]=1,{due},{interest})"
    page.flow(f"{key}_sculpted", f"{loan.label}'s service, if sculpted", due)
    due = f"[{key}_sculpted]"
    if early:
        due = f"MIN({due},[{lender}.{key}_balance_opening]+{interest})"
    page.row(f"{key}_gap", "Difference from the schedule", MONEY, f"ABS({due}-{service})")
    layer.prove("sculpting", f"{key}_gap:")
