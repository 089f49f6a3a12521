"""A sculpted lead: the largest loans that it could be, and the schedule that is made from them.

Each largest loan pays its own interest, and leaves room for loans that are shares of its own size.
So those two are pasted, and the workings must give them back.
"""

from typing import NamedTuple

from pfmodel.audit.fitting.ratios import Ratios
from pfmodel.audit.fitting.room import NO_LIMIT, Room, at_tests, holding, least, most_debt, payable
from pfmodel.audit.fitting.units import at_first, by_balances, forbids_growth, repaid_by
from pfmodel.audit.layers import Layer
from pfmodel.audit.loans import added
from pfmodel.audit.rows import FACTOR, WORKING
from pfmodel.finance.outputs import MONEY, RATE


class Largest(NamedTuple):
    """The keys of its size, its opening balances, the most that it can pay, and any ceilings."""

    size: str
    path: str
    most: str
    ceilings: dict[str, str]


def _pays_interest(layer: Layer) -> str:
    key = layer.lead.key
    return f"[{key}_live]" if forbids_growth(layer) else f"([{key}_live]-[{key}_repaying])"


def _most(layer: Layer, key: str, room: Room, size: str, interest: str) -> str:
    """The key of the most that the lead can pay, at a `size` and with this `interest`."""
    page = layer.page
    page.flow(f"{key}_charged", "Interest that must be paid", f"{interest}*{_pays_interest(layer)}")
    due = f"{key}_charged"
    if beside := layer.loans[1:]:
        page.flow(
            f"{key}_beside",
            "Service of the loans that are shares with it",
            f"{size}*{added(beside, 'unit_service')}",
        )
        due = page.flow(f"{key}_due", "Both together", f"[{due}]+[{key}_beside]").key
    paid = payable(layer, key, room, due, f"{layer.lead.key}_repaying")
    return page.flow(
        f"{key}_most", "Most service that can be paid", f"[{key}_charged]+[{paid}]"
    ).key


def largest(layer: Layer, name: str, room: Room, ratios: Ratios | None = None) -> Largest:
    page, lead, test, key = layer.page, layer.lead, layer.whole_test, f"{layer.key}_{name}"
    size, interest = f"[{lead.key}_{name}_size]", f"[{lead.key}_{name}_interest]"
    most = _most(layer, key, room, size, interest)
    ceilings = ratios.ceilings(size, most) if ratios else {}
    ceiling = _ceiling(layer, key, room, [f"[{row}]" for row in ceilings.values()])
    opening = (
        f"MIN({repaid_by(lead, f'{key}_path', f'[{most}]')},[{ceiling}])*[{lead.key}_repaying]"
    )
    page.row(f"{key}_path", "Opening balance: what that repays, or the ceiling", MONEY, opening)
    debt = f"{at_first(lead, f'{key}_path')}/{at_first(lead, f'{lead.key}_unpaid_1')}"
    page.figure(f"{key}_debt", "Size of this largest loan", MONEY, debt).bold = True
    owed = f"IF([{lead.key}_repaying]=1,[{key}_path],[{key}_debt]*[{lead.key}_unpaid_1])"
    gap = f"ABS({owed}*[{lead.key}_periodic]-{interest})"
    gap += f"+ABS([{key}_debt]-{size})*[{test.live}]" * bool(layer.loans[1:])
    page.row(f"{key}_gap", "Difference from what is pasted", MONEY, gap)
    layer.prove("largest_loans", f"{key}_gap:")
    return Largest(f"{key}_debt", f"{key}_path", most, ceilings)


def _ceiling(layer: Layer, key: str, room: Room, others: list[str]) -> str:
    """A balance grows only by fees and unpaid interest, so an earlier ceiling holds it too."""
    page, lead, test, pays = layer.page, layer.lead.key, layer.whole_test, _pays_interest(layer)
    charged = f"{lead}_periodic"
    if not forbids_growth(layer):
        label = "Interest on 1 that must be paid"
        charged = page.row(f"{key}_on_1", label, FACTOR, f"[{charged}]*{pays}").key
    left = f"[{room.test}]" + (f"-{test.total(f'{key}_beside')}" if layer.loans[1:] else "")
    rate = test.total(charged)
    bearable = at_tests(test, f"IF({rate}>0,MAX({left},0)/{rate},{NO_LIMIT})")
    page.row(
        f"{key}_bears", "Ceiling: the balance whose interest the test bears", "ceiling", bearable
    )
    grown = f"[{key}_ceiling-1]*[{lead}_uplift-1?]"
    if not forbids_growth(layer):
        grown += f"*(1+[{lead}_periodic-1]*[{lead}_repaying-1])"
    ceilings = [
        f"IF([{lead}_live-1]=1,{grown},{NO_LIMIT})",
        f"IF({pays}=1,{holding(layer, f'{key}_bears', NO_LIMIT)},{NO_LIMIT})",
        *others,
    ]
    return page.row(f"{key}_ceiling", "Lowest ceiling so far", "ceiling", least(ceilings)).key


def alone(layer: Layer, within: Largest) -> dict[str, str]:
    """What each ceiling would allow by itself: all that can be paid before it, and then itself."""
    lead, found = layer.lead, {}
    for name, ceiling in within.ceilings.items():
        key = f"{ceiling}_alone"
        later = f"IF([{lead.key}_live+1]=1,{repaid_by(lead, key, f'[{within.most}]')},{NO_LIMIT})"
        layer.page.row(key, f"By {name} alone", "ceiling", f"MIN([{ceiling}],{later})")
        found[name] = f"SUMIFS([{key}:],[n:],[{lead.key}_from?]+1)"
    return found


def lean_toward(layer: Layer, room: Room, own: Largest) -> str:
    """The opening balance on 1, as near to the shape of its `own` DSCR as the others allow."""
    page, lead, test, key = layer.page, layer.lead.key, layer.whole_test, f"{layer.key}_lean"
    by_balances(layer, layer.lead, f"{lead}_own", own.path)
    layer.heading("How far it can follow its own DSCR")
    size = f"[{lead}_size]"
    page.flow(
        f"{key}_paid",
        "Service in the shape of all its DSCRs",
        f"{size}*{added(layer.loans, 'unit_service')}",
    )
    change = f"{size}*([{lead}_own_service]-[{lead}_unit_service])"
    page.flow(f"{key}_more", "What its own shape would add", change)
    more, spare = test.total(f"{key}_more"), f"[{room.test}]-{test.total(f'{key}_paid')}"
    when = f"[{test.rows}]*({more}>{size}*1E-12)"
    share = most_debt(layer, f"{key}_borne", "Times that the test can bear it", spare, more, when)
    page.rows[-1].unit = WORKING
    page.figure(
        key, "Share of the way to its own shape", RATE, f"IF([{own.size}]>0,MIN({share},1),0)"
    )
    unit = f"[{lead}_unit_balance_opening]"
    return f"({unit}+[{key}]*([{lead}_own_balance_opening]-{unit}))"


def repaid_early(layer: Layer, room: Room) -> str:
    """The key of the opening balance, if it pays all that it can."""
    lead, key = layer.lead.key, f"{layer.key}_early"
    layer.heading("Paying all that it can")
    most = _most(layer, key, room, f"[{lead}_size]", f"[{lead}_interest]")
    left = f"MAX([{key}-1]*(1+[{lead}_periodic-1])-[{most}-1],0)*[{lead}_uplift-1?]"
    opening = f"IF([{lead}_repaying-1]=1,{left},[{lead}_size]*[{lead}_unpaid_1])"
    return layer.page.row(key, "Opening balance that this leaves", MONEY, opening).key
