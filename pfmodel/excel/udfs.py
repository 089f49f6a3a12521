"""The xlwings entry points. The add-in calls `compute` and `load`.

An older add-in calls each worksheet function by its own name, so those are here too.
"""

import inspect
from collections.abc import Callable
from typing import Any

from pfmodel.excel import loading
from pfmodel.excel.library import load_xlwings
from pfmodel.excel.marshal import from_excel, to_excel
from pfmodel.excel.outdated import with_advice
from pfmodel.excel.packed import unpack
from pfmodel.functions.table import FUNCTIONS, OVERRIDES, Function, call

xw = load_xlwings()


@xw.func
@xw.arg("arguments", "raw")
def compute(name, in_1904, arguments):  # type: ignore[no-untyped-def]  # as for `udf` below
    loading.wait()
    if in_1904:
        from pfmodel.workbook.recalc.dated import call_in_1904

        return to_excel(call_in_1904(name, unpack(arguments)).rows)
    return to_excel(call(name, unpack(arguments)).rows)


@xw.func
def load():  # type: ignore[no-untyped-def]
    loading.start()
    return True


def _register(function: Function) -> Callable[..., Any]:
    def udf(*arguments):  # type: ignore[no-untyped-def]  # xlwings takes hints as converters
        loading.wait()
        blocks = from_excel(arguments)
        return to_excel(with_advice(function.name, blocks, call(function.name, blocks).rows))

    # xlwings refuses optional arguments beside a variable list, so the list stands in for them.
    required = [argument for argument in function.arguments if not argument.optional]
    parameters = [
        *(
            inspect.Parameter(each.name, inspect.Parameter.POSITIONAL_OR_KEYWORD)
            for each in required
        ),
        inspect.Parameter(OVERRIDES.name, inspect.Parameter.VAR_POSITIONAL),
    ]
    udf.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.help
    registered: Callable[..., Any] = xw.func(category="pfmodel")(udf)
    for argument in (*required, OVERRIDES):
        # By default xlwings flattens a row or column, and hands over an error cell as a blank.
        convert = xw.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)
        registered = convert(registered)
    return registered


globals().update({name: _register(function) for name, function in FUNCTIONS.items()})
