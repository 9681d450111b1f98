"""A look at a strategy before it is defined."""

import pytest

from engine import CommandError
from tests.helpers import play

SET_UP = """
    list XYZ270115C50 as A
    quote 10@1.00 10@1.20 by LMM
    list XYZ270115C55 as B
    quote 10@0.50 10@0.60 by LMM
"""
LEGS, REVERSED = ((1, "A"), (-1, "B")), ((1, "B"), (-1, "A"))


def test_a_draft_shows_the_market_of_its_legs_and_defines_nothing():
    session, _ = play(SET_UP)
    names = list(session.exchange.names)
    draft = session.exchange.draft(LEGS)
    assert (draft.name, draft.state, draft.shape.name) == ("", "open", "vertical")
    assert draft.cbbo() == (4000, 10, 7000, 10)
    assert list(session.exchange.names) == names
    assert [event.type for event in session.run("strategy V +1 A -1 B")] == ["listed"]


def test_a_draft_of_a_defined_strategy_is_its_book_and_has_a_name_only_that_way_round():
    session, _ = play(f"{SET_UP}\nstrategy V +1 A -1 B\nbuy 3 @ 0.30")
    same, reverse = session.exchange.draft(LEGS), session.exchange.draft(REVERSED)
    assert (same.name, same.bbo()) == ("V", (3000, 3, None, 0))
    assert (reverse.name, reverse.bbo()) == ("", (None, 0, -3000, 3))


def test_a_draft_is_refused_as_its_definition_would_be():
    with pytest.raises(CommandError, match="beyond the limit of 3:1"):
        play(SET_UP)[0].exchange.draft(((1, "A"), (-4, "B")))
