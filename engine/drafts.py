"""A look at a strategy before it is defined."""

from engine.exchange import Exchange

draft_market = Exchange.draft
