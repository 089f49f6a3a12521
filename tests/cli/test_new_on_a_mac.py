import pytest
from click.testing import CliRunner

from pfmodel.cli import main, new
from pfmodel.templates import starting


@pytest.mark.parametrize(
    ("mac", "flags", "stored"),
    [
        (True, [], True),
        (True, ["--live"], False),
        (True, ["--no-udf"], True),
        (False, [], False),
        (False, ["--no-udf"], True),
    ],
)
def test_calls_are_stored_by_default_only_on_a_mac(mac, flags, stored, monkeypatch, tmp_path):
    monkeypatch.setattr(new, "_on_a_mac", lambda: mac)
    monkeypatch.setattr(starting, "new_workbook", lambda start: (str(start.no_udf).encode(), []))
    monkeypatch.setattr(new, "built", lambda _: None)
    path = tmp_path / "model.xlsx"
    done = CliRunner().invoke(main, ["new", "project", "-o", str(path), *flags])
    assert (done.exit_code, path.read_text("utf-8")) == (0, str(stored))
