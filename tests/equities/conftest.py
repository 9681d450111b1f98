import pytest

from engine import BUY, SELL
from tests.mirror import Run


@pytest.fixture(params=[BUY, SELL], ids=["as-written", "mirrored"])
def run(request):
    """A stock on `lab` whose NBBO is 10.00 x 10.20. Expected values are model-labelled from the rules."""
    stock = Run(request.param, "10.10")
    stock("list XYZ on lab\naway 100@10.00 100@10.20")
    return stock


@pytest.fixture(params=[BUY, SELL], ids=["as-written", "mirrored"])
def psx(request):
    """The same on `psx`."""
    stock = Run(request.param, "10.10")
    stock("list XYZ\naway 100@10.00 100@10.20")
    return stock
