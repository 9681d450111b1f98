"""Everything the exchange holds for one stock, series or strategy."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Final, Literal

from engine.book.away import AwayMarkets
from engine.book.levels import BookSide
from engine.orders import Order
from engine.prices import BUY, SELL, SIDES, Tick, better
from engine.symbols import Instrument

if TYPE_CHECKING:
    from engine.auctions.auction import Auction
    from engine.complex.link import Link
    from engine.equities.peg_groups import PegGroups
    from engine.options.stops import Stops
    from engine.ruleset import RuleSet

State = Literal["preopen", "opening", "open", "halted", "closed"]

# Lists of the orders that need attention when a book changes. A book with none pays for none.
MARKET: Final = "market"  # market orders waiting for an opening
STOPS: Final = "stop"
LOCKED: Final = "locked"  # held back by an away price
ROUTING: Final = "routing"
SEARCHING: Final = "srch"
POSTED: Final = "threshold"
ALL_OR_NONE: Final = "aon"
SPENT: Final = "spent"  # reserve orders whose displayed part is used up
PEGS: Final = "peg"
TAKERS: Final = "taker"  # resting orders that may take: Trade Now, discretion, minimum quantity, D-Peg
MELO: Final = "melo"
DLIMIT: Final = "dlimit"
ON_CLOSE: Final = "on-close"


class Book:
    def __init__(self, instrument: Instrument, rules: RuleSet, tick: Tick, multiplier: int) -> None:
        self.symbol = instrument.symbol
        self.instrument = instrument
        self.alias: str | None = None
        self.rules = rules
        self.tick = tick
        self.multiplier = multiplier
        self.state: State = "open"
        self.sides = {BUY: BookSide(BUY), SELL: BookSide(SELL)}
        self.away = AwayMarkets()
        self.quotes: dict[tuple[str, int], Order] = {}
        self.lists: dict[str, dict[Order, Any]] = {}
        self.watched = False  # a strategy, a leg of one or an opening: it settles even with no lists
        self.last: int | None = None
        self.timer = 0  # of its opening
        self.round = 0  # imbalance messages sent in this opening
        self.auction: Auction | None = None
        self.auctions: list[Auction] = []  # its own, and those of strategies that it is a leg of

        # Options
        self.stops: Stops | None = None
        self.strategies: list[str] = []  # that use it; on a strategy, those whose legging orders it bars
        self.links: dict[int, Link] = {}  # its legging orders, by side

        # Strategies
        self.legs: tuple[tuple[int, Book], ...] = ()
        self.halted = False  # by a halt of the strategy itself, whatever its legs do
        self.has_opened = False

        # Stocks
        self.pegs: PegGroups | None = None
        self.signals: dict[int, tuple[int, int | None]] = {}  # side -> (until, crumbling price)
        self.closing_references: list[int] = []

    @property
    def is_stock(self) -> bool:
        return self.instrument.expiry is None and not self.legs

    @property
    def size(self) -> int:
        """About how many orders it holds: one that rests and is on a list counts twice."""
        resting = sum(len(level.first) + len(level.rest) for side in self.sides.values() for level in side)
        return resting + sum(map(len, self.lists.values()))

    def enlist(self, name: str, order: Order, note: Any = None) -> None:
        self.lists.setdefault(name, {})[order] = note

    def delist(self, name: str, order: Order) -> None:
        orders = self.lists.get(name)
        if orders is not None:
            orders.pop(order, None)
            if not orders:
                del self.lists[name]

    def end_exposure(self, order: Order) -> None:
        """An order that is moving on is not announced again at the away price that it leaves."""
        if self.has(LOCKED, order):
            self.enlist(LOCKED, order)

    def listed(self, name: str) -> list[Order]:
        return list(self.lists.get(name, ()))

    def has(self, name: str, order: Order) -> bool:
        return order in self.lists.get(name, ())

    def resting(self) -> Iterator[Order]:
        for side in SIDES:
            yield from self.sides[side].orders()

    def off_book(self, most: int | None = None) -> list[Order]:
        """Working orders with no ranked price: stops, waiting pegs, on-close orders and the like."""
        lists = (
            islice((order for order in each if order.price is None), most) for each in self.lists.values()
        )
        return list(dict.fromkeys(chain.from_iterable(lists)))[:most]

    def national(self, side: int, legging: bool = True) -> int | None:
        """One side of the NBBO."""
        return better(side, self.sides[side].shown_price(legging), self.away.best[side])

    def national_size(self, side: int, legging: bool = True) -> tuple[int, int] | None:
        price = self.national(side, legging)
        if price is None:
            return None
        tops = (self.sides[side].shown(legging), self.away.shown(side))
        return price, sum(top[1] for top in tops if top and top[0] == price)

    def reference(self, side: int, against: int = 0, legging: bool = True) -> int | None:
        """The better of the internal best price and the NBBO."""
        return better(side, self.sides[side].best(against, legging), self.away.best[side])

    def customer_at(self, price: int, against: int = 0) -> bool:
        """Whether a customer rests at this price on either side, leaving out what `against` cannot fill."""
        levels = (self.sides[side].at(price) for side in SIDES)
        return any(order.minimum <= against for level in levels if level for order in level.first)
