"""The large synthetic report, rendered once."""

import pytest
from support import sample_report

from qrlife.report.render import FORMATS, render


@pytest.fixture(scope="session")
def full_report(tmp_path_factory):
    """The folder of the large synthetic report, rendered in every format with no warning."""
    folder = sample_report.write_full(tmp_path_factory.mktemp("full"))
    assert render(folder, FORMATS) == []
    return folder
