"""LibreOffice on short stubs, floors by the MWh, grants, credits and CFADS after unlevered tax."""

import pytest

from tests.audit.audits import disagreements
from tests.audit.special_deals import TERM_DEALS


@pytest.mark.slow
def test_libreoffice_gets_the_engines_figures(libreoffice, tmp_path, unwarned):
    assert disagreements(TERM_DEALS, libreoffice, tmp_path) == {}
