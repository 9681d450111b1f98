"""A look at a strategy before it is defined."""

from engine import commands
from engine.book.book import Book
from engine.complex.define import resolve
from engine.complex.desk import state_of_legs
from engine.exchange import Exchange
from engine.prices import PENNIES
from engine.symbols import Instrument
from engine.views import Market


def draft_market(exchange: Exchange, legs: tuple[tuple[int, str], ...]) -> Market:
    """The market of these legs. Its name is empty unless a strategy already has them, this way round."""
    floor = exchange._floor
    resolved = resolve(floor, commands.DefineStrategy("", legs))
    for strategy in map(floor.books.__getitem__, resolved[0][1].strategies):
        for flip in (1, -1):
            if set(strategy.legs) == {(flip * ratio, leg) for ratio, leg in resolved}:
                name = next(
                    (name for name in reversed(floor.names) if floor.names[name] == (strategy, flip)), ""
                )
                return Market(floor, strategy, flip, name)
    series = next(leg for _, leg in resolved if not leg.is_stock)
    assert series.rules.strategies
    book = Book(Instrument("", series.instrument.root), series.rules.strategies, PENNIES, series.multiplier)
    book.legs = resolved
    book.state = state_of_legs(book)
    return Market(floor, book, 1, "")
