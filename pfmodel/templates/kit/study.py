"""What the studies' templates share: a Guide, Inputs, Settings, pages of results and Workings."""

from collections.abc import Mapping, Sequence
from functools import reduce

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS
from pfmodel.templates.kit.book import Book, Sheet
from pfmodel.templates.kit.form import Form
from pfmodel.templates.kit.given import read_given
from pfmodel.templates.kit.guide import LIVE, STORED, WORKINGS, write_guide
from pfmodel.templates.kit.inputs import InputsSheet, fits_inputs
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import Page
from pfmodel.templates.kit.spill import Spill
from pfmodel.templates.kit.typical import ILLUSTRATIVE, TITLE
from pfmodel.templates.kit.workings import Workings
from pfmodel.values.parsing import suggestion
from pfmodel.values.schema import Schema

_LIVE = f"{LIVE} A cell's name is in the Name Box."
_FAILURES = (
    "What cannot be computed is an error value, with its cause in a red line near it and on "
    "Inputs. A figure that does not apply is n/a."
)


class Study:
    """A study's workbook being written.

    The order's values replace the `typical` inputs entirely. They may also name cells of Settings,
    which otherwise keep their starting values. `typed` names the sheets between Inputs and the
    results.
    """

    def __init__(
        self,
        order: Order,
        pages: Sequence[str],
        typical: Mapping[str, object],
        schema: Schema = INPUTS,
        typed: Sequence[str] = ("Settings",),
    ) -> None:
        if (values := order.values) is None:
            values, order = typical, order.described(TITLE, ILLUSTRATIVE)
        self._schema, self._about = schema, order.about
        self._inputs = read_given(schema, ((k, v) for k, v in values.items() if k in schema))
        for name, value in self._inputs.items():
            if fits_inputs(schema, schema.planned(name), value):
                continue
            raise InputError(
                f"The {order.template} template has no place for {name}: it takes no lines, no "
                "loans, and nothing by date or calendar year. The project template does.",
                name,
            )
        self._settings = {k: v for k, v in values.items() if k not in schema}
        self.book = Book(order.template, order.title or "Project finance study", order.stored)
        names = ("Guide", "Inputs", *typed, *pages, "Workings")
        self._sheets = {name: self.book.sheet(name) for name in names}
        self._forms = [Form(self._sheets[n], self._settings) for n in typed if n == "Settings"]
        self.pages = [Page(self._sheets[name]) for name in pages]
        self.workings = Workings(self._sheets["Workings"])
        self.faults: list[str] = []

    @property
    def form(self) -> Form:
        return self._forms[0]

    def sheet(self, name: str) -> Sheet:
        return self._sheets[name]

    def spill(
        self, function: str, arguments: str, rows: int, when: str = "TRUE", otherwise: str = ""
    ) -> Spill:
        """A call whose failure is also told on Inputs."""
        spill = Spill(self.workings, function, arguments, rows, when, otherwise)
        self.faults.append(spill.why)
        return spill

    def close(self, guide: Mapping[str, Sequence[tuple[str, str]]]) -> bytes:
        for name in self._settings:
            known = [each.name for each in self._schema]
            known += [setting for form in self._forms for setting in form.names]
            raise InputError(
                f'"{name[:60]}" is not an input or a setting.{suggestion(name, known)}'
            )
        first = reduce(lambda rest, why: f'IF({why}="",{rest},{why})', reversed(self.faults), '""')
        sheet = self._sheets["Inputs"]
        sheet.define("first_fault", self.workings.value("First fault", first))
        status = 'IF(first_fault="","Type in the yellow cells. Nothing has failed.",first_fault)'
        InputsSheet(sheet, self._schema, self._inputs, status, 'first_fault<>""')
        sheet.define(
            "out_status", self.workings.value("Status", 'IF(first_fault="","ok",first_fault)')
        )
        general = [
            ("Failures", _FAILURES),
            ("Recalculating", STORED if self.book.stored else _LIVE),
            ("Workings", WORKINGS),
        ]
        about = {"This workbook": [("Its figures", self._about)]} if self._about else {}
        write_guide(self._sheets["Guide"], {**about, **guide, "In general": general})
        for form in self._forms:
            form.close()
        for page in self.pages:
            page.close()
        return self.book.close()
