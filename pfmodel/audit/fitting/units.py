"""Each loan of a layer, for a debt of 1 and at the lender's rates."""

from pfmodel.audit.fitting.room import Room, payable
from pfmodel.audit.layers import Layer
from pfmodel.audit.loan_terms import instalment
from pfmodel.audit.loans import Loan
from pfmodel.audit.rows import FACTOR, NUMBER, WORKING
from pfmodel.finance.outputs import MONEY


def forbids_growth(layer: Layer) -> bool:
    return layer.model.chooses("negative_principal", "forbidden")


def compounding(layer: Layer, loan: Loan) -> None:
    page, key = layer.page, loan.key
    rate, fee = layer.growth(loan)
    page.row(f"{key}_periodic", "Interest on 1 in the period", FACTOR, rate)
    if fee:
        page.row(f"{key}_uplift", "What a capitalised fee makes of 1", FACTOR, fee[1:])
    if loan.sculpts:
        first = f"[{key}_n]-SUM([{key}_repaying:])+1"
        page.figure(f"{key}_first", "First period with principal", NUMBER, first)
        owed = f"[{key}_unpaid_1-1]*[{key}_uplift-1?]+[{key}_at_draw-1]*[{key}_part?]"
        label = "Opening balance, if no principal is paid"
        page.row(f"{key}_unpaid_1", label, FACTOR, f"({owed})*[{key}_live]")


def at_first(loan: Loan, key: str) -> str:
    """A row in the loan's first period with principal."""
    return f"SUMIFS([{key}:],[n:],[{loan.key}_first])"


def repaid_by(loan: Loan, key: str, payment: str) -> str:
    """The opening balance that a `payment` and the next one of the row `key` repay."""
    return f"({payment}+[{key}+1]/[{loan.key}_uplift?])/(1+[{loan.key}_periodic])"


def by_principal(layer: Layer, loan: Loan, principal: str = "") -> None:
    """From the formula of its `principal`, which is its instalment unless it is given."""
    page, key, unit = layer.page, loan.key, f"{loan.key}_unit"
    opening = f"[{unit}_balance_opening]"
    page.row(opening[1:-1], "Opening balance", FACTOR, f"[{unit}_balance-1]")
    principal = principal or instalment(layer.model, loan, opening)
    page.flow(f"{unit}_principal", "Principal", principal, FACTOR)
    closing = f"({opening}-[{unit}_principal])*[{key}_uplift?]+[{key}_at_draw]*[{key}_part?]"
    page.row(f"{unit}_balance", "Closing balance", FACTOR, closing)
    page.flow(f"{unit}_interest", "Interest", f"{opening}*[{key}_periodic]", FACTOR)
    page.flow(f"{unit}_service", "Service", f"[{unit}_interest]+[{unit}_principal]", FACTOR)


def by_balances(layer: Layer, loan: Loan, unit: str, path: str) -> None:
    """Rows that start with `unit`, in the shape of the opening balances of the row `path`."""
    page, key, opening = layer.page, loan.key, f"{unit}_balance_opening"
    first = f"{at_first(loan, path)}/{at_first(loan, f'{key}_unpaid_1')}"
    debt = page.figure(f"{unit}_debt", "Debt to be scaled to 1", MONEY, first).key
    scaled = f"IF([{debt}]>[tiny]/1000,[{path}]/[{debt}],0)"
    owed = f"IF([{key}_repaying]=1,{scaled},[{key}_unpaid_1])"
    page.row(opening, "For a debt of 1: opening balance", FACTOR, owed)
    page.row(f"{unit}_balance", "For a debt of 1: closing balance", FACTOR, f"[{opening}+1]")
    page.flow(
        f"{unit}_interest", "For a debt of 1: interest", f"[{opening}]*[{key}_periodic]", FACTOR
    )
    principal = f"([{opening}]-[{unit}_balance]/[{key}_uplift?])*[{key}_repaying]"
    page.flow(
        f"{unit}_service", "For a debt of 1: service", f"[{unit}_interest]+{principal}", FACTOR
    )


def in_step(layer: Layer, room: Room) -> str:
    """The key of what the whole layer can repay, which a sculpted share of it follows."""
    layer.heading("What its loans can repay together")
    due = f"{layer.key}_unavoidable" * forbids_growth(layer)
    if due:
        pasted = f"[{layer.lead.key}_unavoidable]"
        layer.page.flow(due, "All that is due but sculpted principal, as pasted", pasted)
    return payable(layer, f"{layer.key}_together", room, due, layer.test.live)


def follower(layer: Layer, loan: Loan, shape: str) -> None:
    """A sculpted loan beside the lead. Its principal follows the `shape`, or else its service."""
    page, key = layer.page, loan.key
    if not forbids_growth(layer):
        worth = f"{repaid_by(loan, f'{key}_worth_1', f'[{shape}]')}*[{key}_repaying]"
        page.row(f"{key}_worth_1", "Opening balance that the shape would repay", MONEY, worth)
        by_balances(layer, loan, f"{key}_unit", f"{key}_worth_1")
        return
    has_any = f"SUMPRODUCT([{shape}:],[{key}_repaying:])>[tiny]"
    weight = f"IF({has_any},[{shape}],1*[fullness?])*[{key}_repaying]"
    page.flow(f"{key}_weight", "Weight of the period's principal", weight, WORKING)
    page.row(f"{key}_weights", "With all later ones", WORKING, f"[{key}_weight]+[{key}_weights+1]")
    share = f"IF([{key}_weights]>0,[{key}_weight]/[{key}_weights],0)"
    by_principal(layer, loan, f"[{key}_unit_balance_opening]*{share}")
