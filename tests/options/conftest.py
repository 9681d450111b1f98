"""Each fixture runs its test as written and mirrored. Expected values here are model-labelled."""

import pytest

from tests.mirror import run

__all__ = ["run"]


def _listed(run, rules):
    run(f"list XYZ270115C50 on {rules}")
    return run


@pytest.fixture
def phlx(run):
    return _listed(run, "phlx")


@pytest.fixture
def phlx_2019(run):
    return _listed(run, "phlx-2019")


@pytest.fixture
def mrx(run):
    return _listed(run, "mrx")


@pytest.fixture(params=["phlx", "mrx"])
def venue(run, request):
    """For a rule that both exchanges share."""
    return _listed(run, request.param)


@pytest.fixture
def preopen(run):
    return _listed(run, "phlx preopen")
