import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference cases and format samples, which is not part of the project."""
    folder = os.environ.get("QRLIFE_REFERENCE")
    if not folder:
        pytest.skip("QRLIFE_REFERENCE is not set")
    return Path(folder)


@pytest.fixture
def in_process(monkeypatch):
    """Sound files need no child process, and each costs a second."""
    from qrlife.extract.readers import formats, isolated

    monkeypatch.setattr(formats, "read_isolated", isolated.read_binary)
