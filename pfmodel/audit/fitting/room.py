"""What a layer may pay: by each DSCR, in each test, and out of each period's cash."""

from typing import NamedTuple

from pfmodel.audit.cover import Test, covered, window
from pfmodel.audit.layers import Layer, limit_name
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.rows import FACTOR
from pfmodel.finance.outputs import MONEY

# More than any amount.
NO_LIMIT = "1E+99"


class Cover(NamedTuple):
    """A DSCR, the formula of its name, and the rows of the service that it allows in each case."""

    label: str
    name: str
    rows: list[str]


class Room(NamedTuple):
    """The keys of what is left for a layer: in each period, in each test, and of the cash."""

    period: str
    test: str
    cash: str


def least(terms: list[str]) -> str:
    return f"MIN({','.join(terms)})" if len(terms) > 1 else terms[0]


def by_period(covers: list[Cover]) -> str:
    return least([f"[{row}]" for cover in covers for row in cover.rows])


def covers(layer: Layer) -> list[Cover]:
    """Its own DSCR comes first, if it has one."""
    model, lead, live = layer.model, layer.lead, f"[{layer.test.live}]"
    found: list[Cover] = []

    def add(label: str, name: str, case: str, allowed: str) -> None:
        layer.heading("Debt service that each DSCR allows")
        views = {case: ""} | ({} if model.is_fixed else {layer.planned: ", on the plan's CFADS"})
        views[case] = ""
        rows = [
            layer.page.flow(
                f"{layer.key}_by_{len(found)}_{each}",
                f"By {label}{view}",
                allowed.replace("CFADS", f"[{each}.cfads]"),
            ).key
            for each, view in views.items()
        ]
        found.append(Cover(label, name, rows))

    if dscr := lead.term("dscr"):
        limit, share = "target_dscr" if lead.is_main else "dscr", f"/{dscr}"
        if lead.kind == "senior" and model.has("merchant_dscr"):
            merchant = f"[{layer.lender}.merchant]"
            limit += " and merchant_dscr"
            share = f"*((1-{merchant})/{dscr}+{merchant}/[merchant_dscr])"
        add(limit, limit_name(lead, limit), layer.lender, f"CFADS*{live}{share}")
    for level in ("p90", "p99") if layer.keeps_deals_limits else ():
        if model.has(limit := f"{level}_dscr"):
            add(limit, f'"{limit}"', layer.prefix + level, f"CFADS*{live}/[{limit}]")
    if not (found and lead.kind == "senior" and lead.after):
        return found
    otherwise = by_period(found)
    juniors: list[Loan] = []
    for junior in model.lent[len(model.seniors) :]:
        juniors += [junior] * (not (junior.after or junior.bridges))
        if junior in juniors and (dscr := junior.term("dscr")):
            left = f"CFADS/{dscr}-{added(juniors, 'service')}"
            allowed = f"IF({live}*[{junior.key}_live]*[{junior.key}_size]>0,{left},{otherwise})"
            add(f"the dscr of {junior.label}", limit_name(junior, "dscr"), layer.lender, allowed)
    return found


def taken(layer: Layer, has_covers: bool) -> str:
    """The key of the row of what comes before the layer within its cover, if anything does."""
    paid = [layer.before("service")] * bool(layer.ahead)
    if covered(layer.model) != "debt_service" and layer.page.has("letter_of_credit_costs"):
        paid.append("[letter_of_credit_costs]")
    if not (paid and has_covers):
        return ""
    label = "Taken by loans ahead and any letter of credit"
    return layer.page.flow(
        f"{layer.key}_taken", label, f"({'+'.join(paid)})*[{layer.test.live}]"
    ).key


def room(layer: Layer, key: str, within: list[Cover], ahead: str) -> Room:
    page, test, less = layer.page, layer.test, f"-[{ahead}]" * bool(ahead)
    period = in_test = page.flow(
        f"{key}_period", "Room for service in the period", by_period(within) + less
    ).key
    if test.trails:
        left = least([test.total(row) for cover in within for row in cover.rows])
        left += f"-{test.total(ahead)}" if ahead else ""
        in_test = page.row(f"{key}_test", "Room in the test that ends with it", MONEY, left).key
    cash = (
        page.flow(f"{key}_cash", "Cash, after what is taken first", f"[cash]{less}").key
        if ahead
        else "cash"
    )
    return Room(period, in_test, cash)


def holding(layer: Layer, key: str, otherwise: str) -> str:
    """The least of a row, which is blank between tests, in the tests that hold the period."""
    tests = f"[{key}:+{window(layer.model) - 1}]" if layer.test.trails else f"[{key}]"
    return f"IF(COUNT({tests})>0,MIN({tests}),{otherwise})"


def at_tests(test: Test, formula: str) -> str:
    return f'IF([{test.rows}]=1,{formula},"")'


def payable(layer: Layer, key: str, within: Room, due: str, repays: str) -> str:
    """The key of what each period that `repays` can pay on top of the row `due`, if any."""
    page, test, less = layer.page, layer.whole_test, f"-[{due}]" * bool(due)

    def shared(step: str, left: str, wanted: str, most: int) -> str:
        asked = test.total(wanted)
        share = at_tests(test, f"IF({asked}>0,MIN([{left}]/{asked},{most}),{most})")
        page.row(f"{key}_{step}", f"Times that the test can bear it, up to {most}", FACTOR, share)
        return f"[{wanted}]*{holding(layer, f'{key}_{step}', '1')}"

    spare = f"MAX([{within.cash}]{less},0)*[{repays}]"
    page.flow(f"{key}_spare", "Cash left for principal", spare)
    left = f"MAX([{within.test}]{f'-{test.total(due)}' if due else ''},0)"
    page.row(f"{key}_left", "Room left for principal, in the test", MONEY, at_tests(test, left))
    wanted = f"MIN(MAX([{within.period}]{less},0),[{key}_spare])"
    page.flow(f"{key}_wanted", "Principal wanted: the period's room, within its cash", wanted)
    paid = f"MIN({shared('share', f'{key}_left', f'{key}_wanted', 2)},[{key}_spare])"
    page.flow(f"{key}_paid", "Principal, at the least multiple of its tests", paid)
    if not test.trails:
        return f"{key}_paid"
    left = at_tests(test, f"MAX([{key}_left]-{test.total(f'{key}_paid')},0)")
    page.row(f"{key}_unused", "Room that the test has still not used", MONEY, left)
    wanted = f"MAX(MIN([{key}_wanted]-[{key}_paid],{holding(layer, f'{key}_unused', '0')}),0)"
    page.flow(f"{key}_cut", "Principal that was cut, and may be put back", wanted)
    again = shared("again", f"{key}_unused", f"{key}_cut", 1)
    return page.flow(
        f"{key}_payable", "Most principal that can be paid", f"[{key}_paid]+{again}"
    ).key


def most_debt(layer: Layer, key: str, label: str, allowed: str, per_unit: str, when: str) -> str:
    """The most debt for which `per_unit` of it stays within what is `allowed`, `when` tested."""
    most = f'IF({when}*{per_unit}>1E-12,MAX({allowed},0)/{per_unit},"")'
    layer.page.row(key, label, MONEY, most)
    return f"MIN([{key}:],{NO_LIMIT})"


def must_hold(layer: Layer, key: str, label: str, spare: str, when: str) -> None:
    """A limit, tested on the loans as they are scheduled."""
    layer.heading("Each limit on the loans as scheduled: what is spare")
    key = layer.page.row(f"{layer.key}_keeps_{key}", label, MONEY, f'IF({when},{spare},"")').key
    layer.model.proofs["kept"].append(f"MIN([{layer.page.case}.{key}:],0)/[out_total_uses]")
