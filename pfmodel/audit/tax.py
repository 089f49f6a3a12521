"""Tax on a row of income: the cap on interest, losses, both taxes, credits, and when it is paid."""

from dataclasses import dataclass

from pfmodel.audit.dates import MOMENT
from pfmodel.audit.lines import total
from pfmodel.audit.rows import TIMING, Model, Page
from pfmodel.finance.outputs import MONEY, RATE


def rate(page: Page, name: str) -> str:
    """A tax rate. A tax year that is assessed as one takes its average over time."""
    model, name = page.model, page.input(name)
    if not (model.has("tax_payment_months") and model.varies(name)):
        return f"[{name}]"
    average = f"SUMPRODUCT(([year:]=[year])*[{name}:]*[length:])/[year_length]"
    label = model.declared(name).label
    model.offer(TIMING, "Averages over the tax year", f"{name}_of_year", label, RATE, average)
    return f"[{name}_of_year]"


def _carries_credits(model: Model) -> bool:
    return any(line.says("carried") for line in model.own("credit"))


@dataclass
class Assessment:
    """One working of tax on a page. Its keys start with `prefix`, and `title` ends its headings."""

    page: Page
    prefix: str = ""
    title: str = ""

    def write(self, income: str, interest: bool) -> None:
        """`income` is after all interest, if there is any `interest`."""
        model = self.page.model
        if not (model.has("tax_rate", "state_tax_rate", "interest_cap") or _carries_credits(model)):
            return
        income = self._assessed(income, "Taxable income")
        if interest and model.has("interest_cap"):
            income = self._cap_interest(income)
        taxed = f"[{income}]"
        if model.fixed("tax_losses") == "carry_forward":
            taxed = self._use_losses(income)
        self._levy(taxed)

    @property
    def _by_year(self) -> bool:
        return self.page.model.has("tax_payment_months")

    def _flow(self, key: str, label: str, formula: str) -> str:
        return self.page.flow(self.prefix + key, label, formula).key

    def _assessed(self, key: str, label: str) -> str:
        """The key of a row as it is assessed: by tax year, each year's total at its end."""
        if not self._by_year:
            return key
        formula = f"SUMIFS([{key}:now],[year:now],[year])*[year_end]"
        return self._flow(f"{key}_assessed", f"{label} of the tax year", formula)

    def _paid(self, key: str, label: str, formula: str) -> None:
        if self._by_year:
            due = self._flow(f"{key}_due", f"{label}, as assessed", formula)
            formula = f"SUMIFS([{due}:now],[paid_in_period:now],[period])"
        self._flow(key, label, formula)

    def _cap_interest(self, income: str) -> str:
        charged, ebitda = (
            self._assessed("all_interest", "Interest"),
            self._assessed("ebitda", "EBITDA"),
        )
        allowed = f"MIN([interest_carried_opening]+[{charged}],[interest_cap]*MAX([{ebitda}],0))"
        self.page.account(
            "interest_carried",
            "Interest not yet deducted",
            ("+interest_claimed", "interest", f"[{charged}]"),
            ("-interest_allowed", "deducted", allowed),
        )
        capped = f"[{income}]+[interest_claimed]-[interest_allowed]"
        return self._flow("capped_income", "Taxable income, with interest capped", capped)

    def _expiry(self, pool: str, added: str, years: str, label: str) -> list[tuple[str, str, str]]:
        """The oldest are used first, so no more is left than has been `added` in those `years`."""
        if not self.page.model.has(years):
            return []
        recent = f'SUMIFS([{added}:before],[age:before],">="&([age]-[{years}]-{MOMENT}))'
        return [(f"-{pool}_expired", label, f"MAX([{pool}_opening]-{recent},0)")]

    def _use_losses(self, income: str) -> str:
        pool = f"{self.prefix}tax_losses_carried"
        moves = [(f"+{pool}_made", "losses made", f"MAX(-[{income}],0)")]
        moves += self._expiry(pool, f"{pool}_made", "loss_expiry_years", "losses expired")
        used = f"MIN([{pool}_opening]-[{pool}_expired?],MAX([{income}],0)*[loss_offset_limit?])"
        moves.append((f"-{pool}_used", "losses used", used))
        self.page.account(pool, f"Tax losses{self.title}", *moves)
        return f"(MAX([{income}],0)-[{pool}_used])"

    def _levy(self, taxed: str) -> None:
        page, state = self.page, ""
        if page.model.has("state_tax_rate"):
            self._paid("state_tax", "State tax", f"{taxed}*{rate(page, 'state_tax_rate')}")
            state = f"[{self.prefix}state_tax{'_due' * self._by_year}]"
            taxed = f"({taxed}-{state})"
        main, carries = f"{taxed}*{rate(page, 'tax_rate')}", _carries_credits(page.model)
        if state or carries:
            main = f"[{self._flow('main_tax', 'Main tax, as assessed', main)}]"
        self._paid("tax", f"Tax paid{self.title}", f"{main}+{state}" if state else main)
        if carries:
            self._use_credits(f"MAX({main},0)*[credit_offset_limit?]")

    def _use_credits(self, room: str) -> None:
        page, prefix = self.page, self.prefix
        carried = [line for line in page.model.own("credit") if line.says("carried")]
        for part, where in (("inside", "within"), ("outside", "outside")):
            if not (lines := [line for line in carried if line.in_cfads == (part == "inside")]):
                continue
            page.heading(f"Credits to be carried, {where} CFADS{self.title}")
            earned = self._flow(f"earned_{part}", "Earned", f"0{total(lines)}")
            earned, pool = self._assessed(earned, "Credits"), f"{prefix}credits_{part}"
            held = f"[{pool}_opening]+[{earned}]-[{pool}_expired?]"
            page.account(
                pool,
                "Of which not yet set against an assessment",
                (f"+{pool}_new", "credits", f"[{earned}]"),
                *self._expiry(pool, f"{pool}_new", "credit_expiry_years", "credits expired"),
                (f"-{pool}_used", "set against tax", f"MIN({held},{room})"),
            )
            self._paid(f"relief_{part}", "Taken off the tax paid", f"[{pool}_used]")
            room += f"-[{pool}_used]"
        if not prefix:
            left = f"[credits_carried-1]{total(carried)}-[relief_inside?]-[relief_outside?]"
            left += "-[credits_inside_expired?]-[credits_outside_expired?]"
            page.row("credits_carried", "Credits carried forward", MONEY, left)


def without_debt(page: Page, prefix: str) -> None:
    """The working of the tax that would be due with no loan, and so no DSRA or trapped cash."""
    income = "[ebitda]+[terminal_value?]-[decommissioning?]"
    held = [f"[{key}-1]" for key in ("maintenance_reserve", "om_reserve") if page.has(key)]
    if held and page.model.has("reserve_interest_rate"):
        income += f"+({'+'.join(held)})*[reserve_interest_rate]*[accrual]"
    income += "-[depreciable]*[written_off]-[upkeep_off?]+[basis_lost?]"
    page.flow(f"{prefix}income", "Taxable income with no debt", income)
    Assessment(page, prefix, " with no debt").write(f"{prefix}income", interest=False)


def credits_received(page: Page, prefix: str = "") -> str:
    """Terms for the credits of operation: in cash, and as the working `prefix` sets them off."""
    credits = [line for line in page.model.own("credit") if line.in_operation]
    cash = total(line for line in credits if not line.says("carried"))
    return f"{cash}+[{prefix}relief_inside?]+[{prefix}relief_outside?]" if credits else ""
