"""Loans: the table in which they are typed, and the terms of one loan, typed or named."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, TypedDict, cast

from pfmodel.errors import InputError
from pfmodel.values.arrays import Amount, anywhere, as_numpy
from pfmodel.values.kinds import TENOR, cover, rate, share, years
from pfmodel.values.rows import Row, row_key
from pfmodel.values.schema import ByPeriod, Input, Values
from pfmodel.values.tables import TableInput

if TYPE_CHECKING:
    from pfmodel.finance.inputs.project import Project

MAX_LOANS = 50
# What the names of each named loan's inputs start with.
PREFIXES = ("", "loan_2_", "loan_3_")
RATES = ("interest_rate", "swap_rate", "credit_spread", "refinance_rate")


class Rank(StrEnum):
    SENIOR = "senior"
    JUNIOR = "junior"
    SHAREHOLDER = "shareholder"


class Repayment(StrEnum):
    SCULPTED = "sculpted"
    ANNUITY = "annuity"
    EQUAL_PRINCIPAL = "equal_principal"
    BULLET = "bullet"
    BOND = "bond"


# fmt: off
LOANS_TABLE = TableInput(
    "loans", "Loans", "", "The project's senior, junior and shareholder loans.",
    structural=True, most_rows=MAX_LOANS, reserved=("actual", "lender"),
    fields=(
        Input("kind", "Kind", "", "Its rank.", choices=tuple(each.value for each in Rank),
              blank="senior", structural=True,
              also_spelt=(("mezzanine", "junior"), ("shareholder loan", "shareholder"))),
        Input("amount", "Amount", "money", "Fixes its size.", blank="by share or cover"),
        share("share", "Share", "Senior: of the loans sized with the main one. Junior: of itself "
              "and the loans ahead. Shareholder: of what sponsors put in.",
              blank="by amount or cover"),
        cover("dscr", "DSCR", "Sizes it to this cover, on its service and that of the loans ahead.",
              blank="by amount or share"),
        share("max_gearing", "Maximum gearing", "A cap on it and the loans ahead.",
              blank="no limit"),
        Input("repayment", "Repayment", "", "A sculpted shareholder loan is repaid as cash allows.",
              choices=tuple(each.value for each in Repayment), blank="sculpted", structural=True),
        years("tenor_years", "Tenor", "From the start of operation, or from when it is drawn.",
              blank=f"{TENOR}; shareholder: the whole life"),
        rate("interest_rate", "Interest rate", "All-in rate.", low=-0.05, profile=TENOR,
             blank="needed, or a swap rate and spread"),
        rate("swap_rate", "Swap rate", "With the spread, in place of an all-in rate.",
             low=-0.05, blank="the all-in rate", profile=TENOR),
        rate("credit_spread", "Credit spread", "Margin over the swap rate.",
             high=0.3, blank="the all-in rate", profile=TENOR),
        rate("upfront_fee", "Upfront fee", "Share of the loan, paid at close or when it is drawn.",
             high=0.2, blank="upfront_fee"),
        years("grace_years", "Grace period", "Years with interest only.", default=0.0),
        years("drawn_after_years", "Drawn after",
              "Years of operation before it is drawn, and paid out to equity.",
              blank="it funds construction"),
        years("refinance_years", "Refinance every", "A senior loan's legal tenor.", blank="never"),
        rate("refinance_rate", "Rate after refinancing", "All-in rate from the first refinancing.",
             low=-0.05, blank="refinance_rate"),
    ),
)
# fmt: on


@dataclass(slots=True, eq=False)
class Terms:
    """Its fields are the table's, with the blanks filled in where another input does so."""

    name: str
    kind: Rank = Rank.SENIOR
    amount: Amount | None = None
    share: Amount | None = None
    dscr: Amount | None = None
    max_gearing: Amount | None = None
    repayment: Repayment = Repayment.SCULPTED
    tenor_years: Amount | None = None
    interest_rate: ByPeriod | None = None
    swap_rate: ByPeriod | None = None
    credit_spread: ByPeriod | None = None
    upfront_fee: Amount = 0.0
    grace_years: Amount = 0.0
    drawn_after_years: Amount | None = None
    refinance_years: Amount | None = None
    refinance_rate: Amount | None = None
    # Whether the project's own limits size it. It takes the share that the others leave.
    is_main: bool = False
    # A named loan has a prefix, a typed one a row, and a regearing the loan that it adds to.
    prefix: str | None = None
    row: Row | None = None
    adds_to: "Terms | None" = None

    @property
    def is_priced(self) -> bool:
        return self.interest_rate is not None or self.swap_rate is not None

    @property
    def first_year(self) -> Amount:
        """The age of the project when the loan starts to run."""
        return 0.0 if self.drawn_after_years is None else self.drawn_after_years

    @property
    def tenor(self) -> Amount:
        """`tenor_years`, which every loan that is drawn has."""
        assert self.tenor_years is not None
        return self.tenor_years

    def input(self, field: str) -> str:
        """The name of the input that gives one of its terms."""
        if self.adds_to is not None:
            return f"regear_{field}"
        if self.prefix is None:
            return f"{row_key(self.name)}.{field}"
        return TENOR if (self.prefix, field) == ("", "tenor_years") else self.prefix + field

    def fault(self, field: str, cause: str, *others: str) -> InputError:
        """`cause` follows the name of the field."""
        if self.row is not None:
            return LOANS_TABLE.fault(self.row, field, f"{field} {cause}")
        return InputError(f"{self.input(field)} {cause}", self.input(field), *others)


class _Numbers(TypedDict, total=False):
    """The numbers that `LOANS_TABLE` lets through."""

    amount: Amount
    share: Amount
    dscr: Amount
    max_gearing: Amount
    tenor_years: Amount
    interest_rate: ByPeriod
    swap_rate: ByPeriod
    credit_spread: ByPeriod
    upfront_fee: Amount
    grace_years: Amount
    drawn_after_years: Amount
    refinance_years: Amount
    refinance_rate: Amount


def loan_terms(values: Values, project: "Project", wants_named: bool) -> list[Terms]:
    """Every loan of a project, which has each input as an attribute."""
    typed = [_typed(row, project) for row in LOANS_TABLE.rows(values)]
    seniors = [each for each in typed if each.kind is Rank.SENIOR and each.amount is None]
    is_named = "interest_rate" in values or "swap_rate" in values
    named = []
    if is_named or (wants_named and not any(each.kind is Rank.SENIOR for each in typed)):
        named.append(_named(project, ""))
    elif seniors:
        next((each for each in seniors if each.share is None), seniors[0]).is_main = True
    for prefix in PREFIXES[1:]:
        if anywhere(project[f"{prefix}share"]):
            named.append(_named(project, prefix))
    main = next((each for each in named + typed if each.is_main), None)
    if project.regear_dscr is not None and main and main.refinance_years is not None:
        typed.append(_regearing(project, main, main.refinance_years))
    return named + typed


def _typed(row: Row, project: "Project") -> Terms:
    typed = as_numpy(row.fields)
    kind = str(typed.pop("kind", Rank.SENIOR))
    if kind not in list(Rank):
        raise LOANS_TABLE.fault(row, "kind", "kind must be senior, junior or shareholder.")
    repayment = Repayment(str(typed.pop("repayment", Repayment.SCULPTED)))
    fields = cast(_Numbers, typed)
    if kind == Rank.SHAREHOLDER:
        fields.setdefault("tenor_years", project.life_years)
    else:
        fields.setdefault("tenor_years", project.debt_tenor_years)
        fields.setdefault("upfront_fee", project.upfront_fee)
    return Terms(row.name, Rank(kind), repayment=repayment, row=row, **fields)


def _named(project: "Project", prefix: str) -> Terms:
    tenor = project[f"{prefix}tenor_years"] if prefix else None
    return Terms(
        f"Loan {PREFIXES.index(prefix) + 1}",
        share=project[f"{prefix}share"] if prefix else None,
        repayment=Repayment(project[f"{prefix}repayment"]),
        tenor_years=project.debt_tenor_years if tenor is None else tenor,
        upfront_fee=project.upfront_fee,
        is_main=not prefix,
        prefix=prefix,
        **{name: project[prefix + name] for name in (*RATES, "grace_years", "refinance_years")},
    )


def _regearing(project: "Project", main: Terms, after: Amount) -> Terms:
    """What is borrowed on top at the main loan's first refinancing, at that loan's rate."""
    tenor = project.regear_tenor_years
    if tenor is None and main.tenor_years is not None:
        tenor = main.tenor_years - after
    return replace(
        Terms("Regearing", dscr=project.regear_dscr, tenor_years=tenor, adds_to=main),
        upfront_fee=project.refinance_fee,
        drawn_after_years=main.first_year + after,
        refinance_years=after,
    )
