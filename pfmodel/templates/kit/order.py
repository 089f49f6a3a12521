"""What a template is asked to write."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pfmodel.templates.kit.imported import Imported


@dataclass(frozen=True)
class Order:
    """The arguments of `build`. With no `values`, a template uses its own example."""

    template: str
    values: Mapping[str, object] | None = None
    title: str | None = None
    about: str | None = None
    # Whether any calls will be stored, so that the sheets need a banner for stale results.
    stored: bool = False
    history: "Imported | None" = None

    def described(self, title: str, about: str) -> "Order":
        """With these words where it has none of its own."""
        return replace(self, title=self.title or title, about=self.about or about)
