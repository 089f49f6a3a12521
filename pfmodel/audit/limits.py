"""The limits on one layer of loans, and the headroom under each."""

from pfmodel.audit.debt import credit_for
from pfmodel.audit.fitting import fitted_limits
from pfmodel.audit.layers import Headroom, Layer, limit_name
from pfmodel.audit.loans import added
from pfmodel.audit.rows import PLANNED
from pfmodel.audit.simple_limits import simple_limits
from pfmodel.finance.outputs import RATE, TEXT


def limits(layer: Layer) -> None:
    """Write the layer's `_headroom`; and for the main one, the limit that is `binding`."""
    model, lead, page = layer.model, layer.lead, layer.page
    rooms = _given_size(layer)
    fixed = bool(rooms) and (lead.is_main or lead.bridges or bool(lead.term("amount")))
    if not lead.bridges:
        rooms += (fitted_limits if model.follows_term_sheet else simple_limits)(layer, fixed)
    if not fixed:
        rooms += _caps(layer)

    layer.heading("Headroom: none at the limit that binds, and never less")
    keys = [
        page.figure(f"{layer.key}_room_{place}", label, RATE, room).key
        for place, (label, _, room) in enumerate(rooms)
    ]
    least = f"MIN({','.join(f'[{key}]' for key in keys)})"
    page.figure(f"{layer.key}_headroom", "Least headroom", RATE, least).bold = True
    layer.prove("headroom", f"{layer.key}_headroom")
    if layer.loans is model.main:
        binding = '"none"'
        for key, (_, name, _) in reversed(list(zip(keys, rooms, strict=True))):
            binding = f"IF([{key}]<[{PLANNED}.tolerance],{name},{binding})"
        layer.prove("binding", page.figure("binding", "Debt is set by", TEXT, binding).key)


def _caps(layer: Layer) -> list[Headroom]:
    """Its own cap on gearing, and under a term sheet the deal's, on senior debt at close."""
    lead, main = layer.lead, layer.model.main[0]
    caps = {lead: "max_gearing"}
    if layer.keeps_deals_limits and not lead.after:
        caps.setdefault(main, "The deal's max_gearing")
    return [
        (label, limit_name(loan, "max_gearing"), _gearing_room(layer, cap))
        for loan, label in caps.items()
        if (cap := loan.term("max_gearing"))
    ]


def _owed_ahead(layer: Layer) -> str:
    owed, is_regeared = [], layer.model.regearing in layer.ahead
    for loan in layer.ahead:
        flag = f"{loan.key}_stands"
        stands = f",[{flag}:],1" * (is_regeared and layer.page.has(flag))
        owed.append(f"SUMIFS([{loan.key}_balance:],[{layer.lead.key}_at_draw:],1{stands})")
    return "+".join(owed) or "0"


def _gearing_room(layer: Layer, gearing: str, payer: str = "both") -> str:
    """The `payer` of interest during construction says whether that is geared too."""
    base = "[plan_uses]" if payer == "both" else "([plan_uses]-[idc])"
    if layer.model.chooses("gearing_basis", "capex"):
        base = f"SUM([{layer.case}.capital_spending:])"
    if layer.lead.after and layer.page.has(built := f"{layer.case}.upkeep_outside"):
        base = f'({base}+SUMIFS([{built}:],[n:],"<="&[{layer.lead.key}_from]))'
    if payer == "loan":
        base = f"({base}/(1-IF([debt]>0,[idc]/[debt],0)))"
    if layer.ahead:
        gearing = f"MAX({gearing}-({_owed_ahead(layer)})/{base},0)"
    return f"{gearing}-[{layer.lead.key}_size]/{base}"


def _given_size(layer: Layer) -> list[Headroom]:
    lead, model = layer.lead, layer.model
    if lead.is_main and model.has("gearing"):
        payer = "construction_interest_paid_by"
        applies = model.has(payer) and layer.page.has("idc") and not lead.after
        room = _gearing_room(layer, "[gearing]", str(model.fixed(payer)) if applies else "both")
        return [("gearing", '"gearing"', room)]
    if lead.is_main and model.has("debt_amount"):
        name, size = "debt_amount", "[debt_amount]"
        if layer.ahead:
            size = f"MAX({size}-{added(layer.ahead, 'size')},0)"
    elif lead.is_main and model.has("equity_amount"):
        others = "[debt]" if lead.after else f"([debt]-[{lead.key}_size])"
        name, size = "equity_amount", f"MAX([plan_uses]-[equity_amount]-{others},0)"
    elif lead.term("amount"):
        name, size = "amount", lead.term("amount")
    elif lead.bridges:
        credit = f"[{credit_for(model, lead, layer.case)}:]"
        name, size = "share", f'{lead.term("share")}*SUMIFS({credit},{credit},">0")'
    elif (share := lead.term("share")) and not lead.is_main:
        name, size = "share", f"({_owed_ahead(layer)})*{share}/(1-{share})"
    else:
        return []
    return [(name, limit_name(lead, name), f"({size}-[{lead.key}_size])/[plan_uses]")]
