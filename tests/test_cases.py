"""The filings' worked examples (`filed-*`), and model-labelled cases worked out from the rules."""

from pathlib import Path

import pytest

from tests.helpers import play

CASES = sorted((Path(__file__).parent / "cases").glob("*/*.pit"))


@pytest.mark.parametrize("case", CASES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_case_meets_its_expectations(case):
    script = case.read_text()
    assert "\nexpect " in script
    play(script)
