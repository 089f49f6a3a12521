"""The cause of any function's failure, or what its conventions cost, for a sheet to show."""

from pfmodel.functions.cells import Block, Outcome, refusal
from pfmodel.functions.table import FUNCTIONS, call
from pfmodel.values.parsing import suggestion

MOST_CAUSES = 3
# Released templates take any text about a break-even for a failure, so its note is asked for.
NOTE_ON_REQUEST = "PF_BREAK_EVEN"


def why(function_name: Block, *arguments: Block) -> Outcome:
    name = str(function_name.rows[0][0]).strip().upper()
    wants_notes = name != NOTE_ON_REQUEST
    if name == f"{NOTE_ON_REQUEST}.DEBT_IS":
        name = NOTE_ON_REQUEST
    if name not in FUNCTIONS or name == "PF_WHY":
        hint = suggestion(name, FUNCTIONS)
        raise refusal(f'"{name[:60]}" is not a function to explain.{hint}', function_name.origin)
    outcome = call(name, arguments)
    said = outcome.problems[:MOST_CAUSES] or [f"Note: {n}" for n in outcome.notes if wants_notes]
    return Outcome([[" ".join(said)]], outcome.problems)
