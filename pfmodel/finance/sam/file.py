"""SAM's inputs in a JSON file."""

import json

from pfmodel.errors import FileError

# Room for 30 years of output at five-minute steps.
MAX_BYTES = 128 * 2**20


def parse_case(data: bytes, label: str) -> dict[str, object]:
    """`label` names the file in errors. NaN is let through, as SAM's unused outputs hold it."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for name, value in pairs:
            if name in found and found[name] != value:
                raise FileError(f"{label} gives {name[:60]} twice, with different values.")
            found[name] = value
        return found

    # Text in another code page can only be in file names and notes, and no number rests on those.
    text = data.decode(json.detect_encoding(data), errors="replace").rstrip("\x1a")
    if not text.strip():
        raise FileError(f"{label} is empty.")
    try:
        case = json.loads(text, object_pairs_hook=unique, parse_int=float)
    except json.JSONDecodeError as error:
        cause = "it ends too soon" if error.pos >= len(text.rstrip()) else error.msg
        raise FileError(
            f"{label} is not valid JSON, at line {error.lineno:,}, column {error.colno:,}: "
            f"{cause.removesuffix(' at')}."
        ) from None
    except RecursionError:
        raise FileError(f"{label} is nested too deeply to be SAM's inputs.") from None
    if not isinstance(case, dict):
        raise FileError(f"{label} must hold one JSON object, of SAM's inputs by name.")
    return case
