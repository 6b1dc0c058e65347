import pytest

from assemblies import oil_banking
from framework.report import write_report
from tests.report.cases import awkward, studied


@pytest.fixture(scope="session")
def flagship(tmp_path_factory):
    """The folders of three reports, each written once."""
    return write_report(oil_banking(), tmp_path_factory.mktemp("flagship"), variables=["output", "inflation"]).parent


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    return write_report(studied(), tmp_path_factory.mktemp("small")).parent


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    return write_report(awkward(), tmp_path_factory.mktemp("odd") / "گزارش من").parent
