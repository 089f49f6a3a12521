"""Wildcards are expanded in lists of market files, and nowhere else."""

from pathlib import Path

import click
import pytest

from pfmodel.cli import main


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("a?.csv", ["a1.csv", "a2.csv"]),
        ("a[1].csv", ["a[1].csv"]),
        ("a[2].csv", ["a[2].csv"]),
        ("a[1]*", ["a[1].csv"]),
        ("b*.csv", ["b*.csv"]),
    ],
)
def test_lists_of_files(monkeypatch, tmp_path, typed, found):
    monkeypatch.chdir(tmp_path)
    for name in ("a1.csv", "a2.csv", "a[1].csv"):
        Path(name).touch()
    market = main.commands["market"].make_context("market", [typed]).params
    new = main.commands["new"].make_context("new", ["--history", typed, "-o", typed]).params
    assert market["files"] == new["history"] == tuple(map(Path, found))
    assert new["output"] == Path(typed)


def test_click_expands_nothing_on_windows(monkeypatch):
    monkeypatch.setattr(click.Group, "main", lambda self, **options: options)
    assert main.main() == {"windows_expand_args": False}
