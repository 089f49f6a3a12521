import gc
import os
import shutil
import signal
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pytest_collection_finish():
    # The collector would otherwise walk every imported library again and again.
    gc.freeze()


def unavailable(reason):
    """Skip on a user's machine; in CI, where everything is installed, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        unavailable("the third-party reference files are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def libreoffice():
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if program is None:
        unavailable("LibreOffice is not on the PATH")
    return Path(program)


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c():
    """A job in the background starts with the signal ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
