import pytest
from click.testing import CliRunner

from pfmodel import templates
from pfmodel.cli import main, workbooks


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
    monkeypatch.setattr(workbooks, "_on_a_mac", lambda: mac)
    monkeypatch.setattr(templates, "build", lambda *_, no_udf, **__: str(no_udf).encode())
    path = tmp_path / "model.xlsx"
    done = CliRunner().invoke(main, ["new", "project", "-o", str(path), *flags])
    assert (done.exit_code, path.read_text("utf-8")) == (0, str(stored))
