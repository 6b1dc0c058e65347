import pytest

from framework.dynare import read_mod


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "economy.mod").write_text(text)
        return read_mod(tmp_path / "economy.mod")

    return read
