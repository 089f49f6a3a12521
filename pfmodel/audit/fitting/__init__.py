"""Under a term sheet: the most debt that a layer's limits allow, and the schedule of it."""

from pfmodel.audit.fitting import paths, units
from pfmodel.audit.fitting.ratios import LLCR, Ratios
from pfmodel.audit.fitting.room import (
    NO_LIMIT,
    Cover,
    Room,
    at_tests,
    by_period,
    covers,
    least,
    most_debt,
    must_hold,
    room,
    taken,
)
from pfmodel.audit.layers import Headroom, Layer
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.ratios import CREDIT_LIMITS
from pfmodel.audit.rows import FACTOR
from pfmodel.finance.outputs import MONEY, TEXT


def fitted_limits(layer: Layer, fixed: bool) -> list[Headroom]:
    """A `fixed` size has no limits, though its sculpted loans still have their schedules."""
    if fixed and not any(loan.sculpts for loan in layer.loans):
        return []
    return _Fitting(layer, fixed).rooms


class _Fitting:
    def __init__(self, layer: Layer, fixed: bool) -> None:
        self._layer, self._page, self._key = layer, layer.page, layer.key
        model, lead = layer.model, layer.lead
        self._covers = covers(layer)
        self._taken = taken(layer, bool(self._covers))
        self._room = self._room_for_service()
        self._units()
        by_cover = self._by_cover()
        self.rooms: list[Headroom] = []
        if self._covers and not fixed:
            self._limit_by_cover(by_cover)
        self._within: paths.Largest | None = None
        ratios = None
        if not fixed and layer.keeps_deals_limits and model.has(LLCR, *CREDIT_LIMITS):
            self._limit_by_ratios(ratios := Ratios(layer))
        if lead.sculpts:
            self._schedule_lead()
        for loan in layer.loans[1:]:
            if loan.sculpts:
                self._schedule(loan, f"[{lead.key}_size]*[{loan.key}_unit_balance_opening]")
        if not fixed:
            self._must_hold()
        if ratios:
            ratios.must_hold()

    def _room_for_service(self) -> Room:
        layer, within = self._layer, self._covers
        layer.heading("Room for its service")
        if not within:
            cfads = f"[{layer.lender}.cfads]*[{layer.test.live}]"
            row = self._page.flow(f"{self._key}_cfads", "CFADS, with no DSCR to meet", cfads)
            within = [Cover("", "", [row.key])]
        return room(layer, f"{self._key}_all", within, self._taken)

    def _units(self) -> None:
        """Of every loan but a sculpted lead, whose shape rests on the others'."""
        layer = self._layer
        shape = units.in_step(layer, self._room) if any(e.sculpts for e in layer.loans[1:]) else ""
        for loan in reversed(layer.loans):
            self._page.heading(f"{loan.label}, for a debt of 1")
            units.compounding(layer, loan)
            if not loan.sculpts:
                units.by_principal(layer, loan)
            elif loan is not layer.lead:
                units.follower(layer, loan, shape)

    def _by_cover(self) -> str:
        layer, page, key, lead, test = (
            self._layer,
            self._page,
            self._key,
            self._layer.lead,
            self._layer.test,
        )
        most = []
        if lead.sculpts:
            layer.heading("The largest loan by cover")
            largest = paths.largest(layer, "by_cover", self._room)
            units.by_balances(layer, lead, f"{lead.key}_unit", largest.path)
            most.append(f"[{largest.size}]")
        layer.heading("Debt by cover")
        if shaped := layer.loans[lead.sculpts :]:
            label = "Service on 1" + ", of the shares alone" * lead.sculpts
            page.flow(f"{key}_shaped", label, added(shaped, "unit_service"), FACTOR)
            terms = f"[{self._room.test}]", test.total(f"{key}_shaped"), f"[{test.rows}]"
            most.append(most_debt(layer, f"{key}_carried", "Debt that the test carries", *terms))
        page.figure(f"{key}_covered", "Most debt that cover allows", "ceiling", least(most))
        if units.forbids_growth(layer) and any(loan.sculpts for loan in layer.loans[1:]):
            parts = (
                f"[{e.key}_unit_{'interest' if e.sculpts else 'service'}]" for e in layer.loans
            )
            debt = f"IF([{key}_covered]<{NO_LIMIT},[{key}_covered],0)"
            gap = f"ABS({debt}*({'+'.join(parts)})-[{key}_unavoidable])"
            page.row(f"{key}_due_gap", "All that is due on it, against what is pasted", MONEY, gap)
            layer.prove("largest_loans", f"{key}_due_gap:")
        return f"[{key}_covered]"

    def _add(self, label: str, name: str, most: str) -> None:
        self.rooms.append(
            (label, name, f"MIN(({most}-[{self._layer.lead.key}_size])/[plan_uses],1)")
        )

    def _limit_by_cover(self, most: str) -> None:
        layer, name = self._layer, self._covers[0].name
        if len(self._covers) > 1 and layer.lead.is_main:
            layer.heading("Debt that each DSCR would allow by itself")
            name = self._tightest("dscr", {e.name: self._alone(e) for e in self._covers})
        self._add("Cover", name, most)
        if layer.lead.sculpts and layer.model.chooses("negative_cfads", "counted"):
            self._add("Negative CFADS, counted", name, self._counted())

    def _alone(self, cover: Cover) -> str:
        layer, test, key = self._layer, self._layer.test, cover.rows[0]
        least_of, debts = f"{key}_least", []
        self._page.flow(least_of, f"Service by {cover.label}", by_period([cover]))
        if layer.lead.sculpts:
            debts.append(layer.worth(f"{key}_worth", "Its present value", f"MAX([{least_of}],0)"))
        if self._page.has(shaped := f"{self._key}_shaped"):
            terms = test.total(least_of), test.total(shaped), f"[{test.rows}]"
            debts.append(most_debt(layer, f"{key}_alone", "Debt that the test carries", *terms))
        return least(debts)

    def _tightest(self, what: str, debts: dict[str, str]) -> str:
        """The name of the first that allows the least, from the formulas of both."""
        key = f"{self._key}_tightest_{what}"
        self._page.figure(
            f"{key}_debt", "Least of those debts", "ceiling", least(list(debts.values()))
        )
        *earlier, name = debts
        for each in reversed(earlier):
            name = f"IF({debts[each]}=[{key}_debt],{each},{name})"
        return f"[{self._page.figure(key, 'The limit that gives it', TEXT, name).key}]"

    def _counted(self) -> str:
        layer, key, test = self._layer, self._key, self._layer.test
        layer.heading("Present values, with negative CFADS counted")
        self._page.flow(f"{key}_allowed", "Service that cover allows", by_period(self._covers))
        tested = at_tests(test, test.total(f"{key}_allowed"))
        self._page.row(f"{key}_in_test", "The same in each test", MONEY, tested)
        left = f"[{key}_allowed]"
        if self._taken:
            left = f"MIN({left},MAX({left}-[{self._taken}],0))"
        worth = layer.worth(f"{key}_worth", "Present value of what is left for this layer", left)
        unit = layer.worth(
            f"{key}_cost", "Present value of the service on 1", added(layer.loans, "unit_service")
        )
        self._page.rows[-1].unit = FACTOR
        return f"IF(MIN([{key}_in_test:])<0,IF({unit}>0,MAX({worth},0)/{unit},0),{NO_LIMIT})"

    def _limit_by_ratios(self, ratios: Ratios) -> None:
        layer, lead, scaled = self._layer, self._layer.lead, self._layer.loans
        # The LLCR's horizon is the main loan's, so it sets no plain ceiling on any other.
        if lead.sculpts and (lead.is_main or lead.adds_to or LLCR not in ratios.names):
            layer.heading("The largest loan within the credit ratios")
            self._within = paths.largest(layer, "by_ratios", self._room, ratios)
            name, scaled = f'"{ratios.names[0]}"', layer.loans[1:]
            if ratios.names[1:] and lead.is_main:
                layer.heading("Debt that each ceiling would allow by itself")
                alone = paths.alone(layer, self._within)
                name = self._tightest("ratio", {f'"{each}"': debt for each, debt in alone.items()})
            self._add("Cover and the credit ratios together", name, f"[{self._within.size}]")
        for name in ratios.names if scaled else ():
            self._add(name, f'"{name}"', ratios.most(name, scaled))

    def _schedule_lead(self) -> None:
        layer, lead = self._layer, self._layer.lead
        unit = f"[{lead.key}_unit_balance_opening]"
        if lead.term("dscr") and self._covers[1:]:
            layer.heading("The largest loan by its own DSCR")
            own = room(layer, f"{self._key}_own", self._covers[:1], self._taken)
            unit = paths.lean_toward(layer, self._room, paths.largest(layer, "by_own_dscr", own))
        opening = f"[{lead.key}_size]*{unit}"
        caps = [self._within.path] if self._within else []
        if self._covers and layer.model.chooses("capped_repayment", "early"):
            caps.append(paths.repaid_early(layer, self._room))
        if caps:
            capped = least([opening, *(f"[{cap}]" for cap in caps)])
            opening = f"IF([{lead.key}_repaying]=1,{capped},{opening})"
        self._schedule(lead, opening)

    def _schedule(self, loan: Loan, opening: str) -> None:
        key = loan.key
        self._layer.heading("The schedule, at the size that is lent")
        self._page.row(f"{key}_fitted", f"{loan.label}: opening balance", MONEY, opening)
        gap = f"ABS([{key}_fitted]-[{key}_balance_opening])*[operating]"
        self._page.row(f"{key}_gap", "Difference from the schedule", MONEY, gap)
        self._layer.prove("sculpting", f"{key}_gap:")

    def _must_hold(self) -> None:
        """These rest on no recurrence, so they would catch a wrong one."""
        layer, test, lead = self._layer, self._layer.test, self._layer.lead
        if not (self._covers or lead.sculpts):
            return
        layer.heading("Each limit on the loans as scheduled: what is spare")
        paid = self._page.flow(
            f"{self._key}_service", "Service of this layer", layer.own("service")
        ).key
        if self._covers:
            when = f"[{test.rows}]*{test.total(paid)}>[tiny]"
            spare = f"[{self._room.test}]-{test.total(paid)}"
            must_hold(layer, "cover", "Room not used in the test, by every DSCR", spare, when)
        principal = f"[{lead.key}_principal]"
        if lead.sculpts and units.forbids_growth(layer):
            must_hold(
                layer,
                "principal",
                "Principal, which is never negative",
                principal,
                f"[{test.live}]=1",
            )
        if lead.sculpts and (self._covers or self._within):
            spare, when = (
                f"[{self._room.cash}]-[{paid}]",
                f"{principal}>[plan_uses]*[planned.tolerance]",
            )
            must_hold(layer, "cash", "Cash not used, where principal is repaid", spare, when)
