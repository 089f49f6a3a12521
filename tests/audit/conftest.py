import pytest

from pfmodel.finance.solve import Result


@pytest.fixture
def unwarned(monkeypatch):
    """The warnings are only text in the guide, and take most of the time."""
    monkeypatch.setattr(Result, "warnings", ())
