"""The workbooks that ship already built, since writing and calculating one takes seconds."""

from pathlib import Path


def built(name: str) -> bytes | None:
    """A file of `shipped.SHIPPED`, from the wheel or from the checkout, if it is there."""
    here = Path(__file__).parent
    for folder in (here / "files", here.parents[1]):
        if (path := folder / name).is_file():
            return path.read_bytes()
    return None
