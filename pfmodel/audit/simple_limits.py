"""Under the simple convention: a layer's headroom under its DSCRs and the credit ratios."""

from pfmodel.audit.layers import Headroom, Layer, limit_name
from pfmodel.audit.loan_life import LoanLife
from pfmodel.audit.loans import added
from pfmodel.audit.ratios import CREDIT_LIMITS, yearly
from pfmodel.audit.sculpting import sculpting
from pfmodel.errors import InputError
from pfmodel.finance.outputs import FLAG, MONEY, RATE, TEXT, TIMES

# The headroom of a limit that has nothing to test.
_AMPLE = "1"


def simple_limits(layer: Layer, fixed: bool) -> list[Headroom]:
    model, lead = layer.model, layer.lead
    sculpts = any(loan.sculpts for loan in layer.loans)
    covers = _covers(layer) if sculpts or not fixed else {}
    early = lead.sculpts and bool(covers) and model.chooses("capped_repayment", "early")
    ratios = lead.is_main and not fixed and model.has("target_llcr", *CREDIT_LIMITS)
    if early and layer.loans[1:] and (ratios or model.chooses("negative_principal", "forbidden")):
        raise InputError(
            "The audit workbook cannot check capped_repayment at early for a loan that has others "
            "as shares with it, together with a limit on the LLCR, FFO or EBITDA, or with "
            "negative_principal at forbidden. Leave one of them out to audit the rest.",
            "capped_repayment",
        )
    if sculpts:
        sculpting(layer, list(covers), early)
    by_cover = _cover_rooms(layer, covers) if early or not fixed else []
    if early:
        by_cover = [_repaid_early(layer, by_cover)]
    return [] if fixed else by_cover + (_ratio_rooms(layer, early) if ratios else [])


def _covers(layer: Layer) -> dict[str, str]:
    """The name of each DSCR, by the row of the service that it allows."""
    model, lead, covers = layer.model, layer.lead, {}
    dscrs = {"target_dscr" if lead.is_main else "dscr": (layer.lender, lead.term("dscr"))}
    for level in ("p90", "p99") if lead.is_main else ():
        dscrs[f"{level}_dscr"] = level, f"[{level}_dscr]" * model.has(f"{level}_dscr")
    for name, (case, dscr) in dscrs.items():
        if not dscr:
            continue
        limit, share, cfads = name, f"/{dscr}", f"[{case}.cfads]"
        if case == layer.lender and lead.kind == "senior" and model.has("merchant_dscr"):
            merchant = f"[{case}.merchant]"
            limit = f"{name} and merchant_dscr"
            share = f"*((1-{merchant})/{dscr}+{merchant}/[merchant_dscr])"
        if layer.planned not in ("", case):
            cfads = f"MIN({cfads},[{layer.planned}.cfads])"
        layer.heading("Debt service that each DSCR allows")
        allowed = f"{cfads}*[{layer.test.live}]{share}"
        covers[layer.page.flow(f"{layer.key}_by_{name}", f"By {limit}", allowed).key] = limit
    return covers


def _least(layer: Layer, key: str, label: str, allowed: str, taken: str, when: str) -> str:
    """The headroom of a limit that is tested in each period."""
    lead = layer.lead.key
    layer.heading("What each limit allows, over what is taken")
    # A limit that allows nothing in some period is met exactly by having no debt.
    barred = f'IF(AND([{lead}_size]=0,{allowed}<=0),1,"")'
    cover = f'IF({when}=0,"",IF({taken}>[tiny],{allowed}/{taken},{barred}))'
    layer.page.row(key, label, TIMES, cover)
    return f"IF(COUNT([{key}:])>0,MIN([{key}:])-1,{_AMPLE})"


def _cover_rooms(layer: Layer, covers: dict[str, str]) -> list[Headroom]:
    page, test, lead, key = layer.page, layer.test, layer.lead, layer.key
    if not covers:
        return []
    taken, ahead, when = layer.own("service"), layer.before("service"), f"[{test.rows}]"
    if test.trails:
        layer.heading("Debt service in each test")
        taken = test.total(page.flow(f"{key}_service", "In the period", taken).key)
        taken = f"[{page.row(f'{key}_taken', 'In the test', MONEY, taken).key}]"
        if layer.ahead:
            ahead = test.total(page.flow(f"{key}_ahead", "Of the loans ahead", ahead).key)
        if lead.sculpts and lead.term("grace_years"):
            repaying = f"{lead.key}_repaying"
            leaving = f"AND([{repaying}]=1,{test.total(repaying)}<{test.total(test.live)})"
            label = "Ends a test that does not straddle the grace"
            when = f"[{page.flow(f'{key}_sizes', label, f'IF({leaving},0,{when})', FLAG).key}]"
    names = {row: limit_name(lead, limit) for row, limit in covers.items()}
    if lead.sculpts and len(covers) > 1:
        names = dict.fromkeys(covers, _tightest(layer, covers))
    rooms = []
    for row, limit in covers.items():
        allowed = f"({test.total(row)}-{ahead})" if layer.ahead else test.total(row)
        rooms.append((limit, names[row], _least(layer, f"{row}_x", limit, allowed, taken, when)))
    name, scale = rooms[0][1], f"[{lead.key}_scale]"
    if lead.sculpts and (test.rows != test.live or page.has(f"{lead.key}_steady")):
        rooms.append(("The sculpted shape", name, f"IF({scale}>0,1/{scale}-1,{_AMPLE})"))
    if lead.sculpts and layer.model.chooses("negative_cfads", "counted"):
        rooms.append(("Negative CFADS, counted", name, _counted(layer, list(covers))))
    return rooms


def _counted(layer: Layer, covers: list[str]) -> str:
    layer.heading("Present values, with negative CFADS counted")
    allowed = f"MIN({','.join(f'[{row}]' for row in covers)})"
    if layer.ahead:
        allowed = f"MIN({allowed},MAX({allowed}-{layer.before('service')},0))"
    most = layer.worth(f"{layer.key}_most", "Of all that cover allows", allowed)
    paid = f"[{layer.lead.key}_sculpted]"
    paid += f"+{added(layer.loans[1:], 'service', layer.lender)}" * (len(layer.loans) > 1)
    taken = layer.worth(f"{layer.key}_paid", "Of the sculpted service", paid)
    return f"IF({taken}>[tiny],{most}/{taken}-1,IF({most}>[tiny],{_AMPLE},0))"


def _repaid_early(layer: Layer, rooms: list[Headroom]) -> Headroom:
    """The loan uses all its cover while it lasts, so cover sizes it only if it lasts to the end."""
    page, key, lead = layer.page, layer.key, layer.lead.key
    layer.heading("Early repayment")
    least = f"MIN({','.join(room for _, _, room in rooms)})"
    page.figure(f"{key}_spare", "Headroom of cover while it is being repaid", RATE, least)
    unused = f"SUM([{lead}_sculpted:])-SUM([{layer.lender}.{lead}_service:])"
    page.figure(f"{key}_unused", "Service that is not needed, once it is repaid", MONEY, unused)
    room = f"[{key}_spare]+IF([{key}_spare]>-[tolerance],[{key}_unused]/[plan_uses],0)"
    uses_all = f"OR([test.{key}_spare]<[tolerance],SUM([test.{lead}_paying:])<2)"
    layer.model.proofs["early"].append(uses_all)
    return "Cover, over the whole tenor", rooms[0][1], room


def _tightest(layer: Layer, covers: dict[str, str]) -> str:
    """Sculpting may meet several DSCRs. The one named is that which would lend least by itself."""
    layer.heading("Debt that each DSCR would allow by itself")
    first = {
        name: layer.worth(f"{row}_alone", f"By {name}", f"MAX([{row}],0)")
        for row, name in covers.items()
    }
    layer.page.figure("least", "The least at close", MONEY, f"MIN({','.join(first.values())})")
    *earlier, last = first
    tightest = f'"{last}"'
    for name in reversed(earlier):
        tightest = f'IF({first[name]}=[least],"{name}",{tightest})'
    layer.page.figure("tightest", "The tightest DSCR", TEXT, tightest)
    return "[tightest]"


def _as_if_scaled(layer: Layer) -> tuple[str, str]:
    """The opening balance and interest with every payment scaled alike, which the ratios size."""
    page, key = layer.page, layer.lead.key
    layer.worth("to_follow", "Value of the shape to come", f"[{key}_followed]")
    first = f"[n:],[{key}_n]-SUM([{key}_repaying:])+1"
    scale = f"IFERROR(SUMIFS([{key}_balance_opening:],{first})/SUMIFS([to_follow:],{first}),0)"
    page.figure("scaled", "Share of it that would repay the loan", RATE, scale)
    opening = f"IF([{key}_repaying]=1,[scaled]*[to_follow],[{key}_balance_opening])"
    page.row("scaled_opening", "Opening balance, if not repaid early", MONEY, opening)
    return "[scaled_opening]", f"[scaled_opening]*{layer.growth(layer.lead)[0]}"


def _ratio_rooms(layer: Layer, early: bool) -> list[Headroom]:
    page, model, lender, in_time = layer.page, layer.model, layer.lender, layer.test.in_time
    layer.heading("Credit ratios in the lender's case")
    owed, interest = layer.own("balance_opening"), layer.own("interest")
    if early:
        owed, interest = _as_if_scaled(layer)
    # For each limit: what there is, what the loans need of it, and when it is tested.
    tests = {}
    if model.has("target_llcr"):
        life = LoanLife(page, "loan_life", lender, {})
        earned = "[loan_life]"
        if layer.ahead:
            earned = f"([loan_life]-{life.owed(layer.ahead)}*[target_llcr])"
        tests["target_llcr"] = earned, "{owed}*[target_llcr]", f"[{in_time}]"
    if model.has(*CREDIT_LIMITS):
        agency = model.chooses("ffo_basis", "after_interest_and_tax")
        page.flow("layer_interest", "Interest", interest)
        flows = {"year_interest": ("Interest", "layer_interest")}
        if layer.ahead:
            page.flow("ahead_interest", "Interest on the loans ahead", layer.before("interest"))
            flows["year_ahead"] = "Interest on the loans ahead", "ahead_interest"
        yearly(page, lender, flows)
        ffo = "[year_after_tax]" if agency else "[year_ffo]"
        ratios = {
            "min_ffo_to_interest": (ffo, "{interest}*[min_ffo_to_interest]"),
            "min_ffo_to_debt": (ffo, "({owed}*[min_ffo_to_debt]" + "+{interest}" * agency + ")"),
            "max_debt_to_ebitda": ("[year_ebitda]", "{owed}/[max_debt_to_ebitda]"),
        }
        when = f"[new_year]*[{in_time}]"
        tests |= {name: (*each, when) for name, each in ratios.items() if model.has(name)}
    rooms = []
    for name, (earned, needs, when) in tests.items():
        if layer.ahead and name != "target_llcr":
            ahead = needs.format(owed=layer.before("balance_opening"), interest="[year_ahead]")
            earned = f"({earned}-{ahead})"
        taken = f"({needs.format(owed=owed, interest='[year_interest]')})"
        rooms.append((name, f'"{name}"', _least(layer, f"cover_{name}", name, earned, taken, when)))
    return rooms
