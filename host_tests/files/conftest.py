from pathlib import Path

import pytest


@pytest.fixture
def fixtures():
    """Files of the first format, which every later version must open. Never change them."""
    return Path(__file__).parent / "fixtures"


@pytest.fixture
def write(tmp_path):
    def make(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return make
