"""The cause of any function's failure, for a sheet to show."""

from pfmodel.functions.cells import Block, Outcome, refusal
from pfmodel.functions.table import FUNCTIONS, call
from pfmodel.values.parsing import suggestion

MOST_CAUSES = 3


def why(function_name: Block, *arguments: Block) -> Outcome:
    name = str(function_name.rows[0][0]).strip().upper()
    if name not in FUNCTIONS or name == "PF_WHY":
        hint = suggestion(name, FUNCTIONS)
        raise refusal(f'"{name[:60]}" is not a function to explain.{hint}', function_name.origin)
    problems = call(name, arguments).problems
    return Outcome([[" ".join(problems[:MOST_CAUSES])]], problems)
