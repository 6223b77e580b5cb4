import pytest


@pytest.fixture(scope="session")
def vendors(shared):
    return shared / "data" / "vendors"
