import pytest

from engine import BUY, SELL
from tests.mirror import Run

CENTRES = {"A": "1.10", "B": "0.55", "C": "0.25", "XYZ": "50.00"}


@pytest.fixture(params=[BUY, SELL], ids=["as-written", "mirrored"])
def run(request):
    return Run(request.param, CENTRES)
