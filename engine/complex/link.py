"""A legging order's tie to its parent: when it must go, and what its execution sets off."""

from dataclasses import dataclass

from engine.book.allocation import Taker, total
from engine.book.book import Book
from engine.book.levels import Level
from engine.book.matching import Step, commit, plan
from engine.complex.markets import LEGS, LegMarkets, leg_side
from engine.floor import Floor
from engine.orders import Order, stand_in
from engine.prices import allows
from engine.rules import Reason
from engine.rules import strategies as rule


@dataclass(slots=True, eq=False)
class Link:
    """`index` is the leg that the legging order is in. The rest is the parent as it then stood."""

    order: Order
    parent: Order
    index: int
    parent_seq: int
    parent_qty: int
    parent_filled: int

    @property
    def price(self) -> int:
        return self.order.limit or 0

    def fault(self, floor: Floor) -> Reason | None:
        """The cause of removal that now holds, if any."""
        parent, strategy = self.parent, floor.books[self.parent.symbol]
        if any(book.state != "open" for book in (strategy, *(leg for _, leg in strategy.legs))):
            return rule.LEGGING_CLOSED.plain
        if parent.filled != self.parent_filled:
            return rule.PARENT_TRADED.plain
        if not parent.open or (parent.seq, parent.qty) != (self.parent_seq, self.parent_qty):
            return rule.PARENT_CHANGED.plain
        if not LegMarkets(strategy).within_ace(floor, parent.limit or 0, [parent.side]):
            return rule.OUTSIDE_ACE.plain
        price, size = legging_terms(strategy, parent, self.index) or (0, 0)
        if size < self.order.open or not allows(self.order.side, price, self.price):
            return rule.NET_PRICE_GONE.plain
        outdated = (price, size) != (self.price, self.order.open)
        return self._fault_in_its_book(floor.books[self.order.symbol]) or (
            rule.RENEWED.plain if outdated else None
        )

    def _fault_in_its_book(self, book: Book) -> Reason | None:
        side, display = self.order.side, self.order.display
        if display != book.sides[side].shown_price():
            return rule.NOT_AT_BEST.plain
        away = book.away.best[-side]
        if display != self.price and away is not None and allows(side, display, away):
            return rule.AWAY_LOCKED(display)
        return None

    def trade_other_leg(self, floor: Floor, price: int, qty: int) -> None:
        """The legging order has traded: its parent takes the other leg, and that makes a net fill."""
        parent, strategy = self.parent, floor.books[self.parent.symbol]
        home = floor.books[self.order.symbol]
        ratio, other = strategy.legs[1 - self.index]
        side = leg_side(parent.side, ratio)
        legs = stand_in("legs", LEGS, strategy.symbol, -parent.side, qty, "legs")
        taker = Taker(qty, entitled_at=other.reference(-side, legging=False), firm_only=True)
        firm = _firm_levels(other, -side)
        for level, shares in take_from_leg(floor, other, parent, side, qty, firm, taker):
            size, prices = total(shares), [price, level.price][:: 1 - 2 * self.index]
            priced = list(zip(strategy.legs, prices, strict=True))
            net = sum(each * at for (each, _), at in priced)
            printed = tuple((leg.symbol, each * size, at) for (each, leg), at in priced)
            floor.matches += 1
            floor.trade(
                strategy, parent, legs, net, size, rule.LEGGING_FILLED(home.symbol), "book", (), printed
            )
        for book in (home, other):
            for link in [link for link in book.links.values() if link.parent is parent]:
                floor.cancel(book, link.order, rule.PARENT_TRADED.plain)


def _firm_levels(leg: Book, side: int) -> list[Level]:
    """The levels down to the best displayed price, without any legging order."""
    own = leg.sides[side]
    levels = own.within(own.shown_price(legging=False))
    return [
        Level(level.price).gather(order for order in level if order is not own.legging) for level in levels
    ]


def take_from_leg(
    floor: Floor, leg: Book, order: Order, side: int, qty: int, levels: list[Level], taker: Taker
) -> list[Step]:
    """A complex order trades in a leg's book, allocated as any incoming order would be."""
    steps = plan(levels, leg.rules.allocate, qty, taker, least=qty)
    assert steps, "a complex order's legs trade in ratio or not at all"
    commit(floor, leg, stand_in(order.id, order.member, leg.symbol, side, qty, "leg"), steps)
    return steps


def legging_terms(strategy: Book, parent: Order, index: int) -> tuple[int, int] | None:
    """The price and size in one leg that achieve the parent's net price against the other's best price."""
    (ratio, _), (other_ratio, other) = strategy.legs[index], strategy.legs[1 - index]
    top = other.sides[-leg_side(parent.side, other_ratio)].shown(legging=False)
    if top is None or parent.limit is None:
        return None
    return ratio * (parent.limit - other_ratio * top[0]), min(parent.open, top[1])


def review_legging(floor: Floor, book: Book) -> None:
    for link in list(book.links.values()):
        if reason := link.fault(floor):
            floor.cancel(book, link.order, reason)


def review_legs(floor: Floor, strategy: Book) -> None:
    for _, leg in strategy.legs:
        if leg.links:
            review_legging(floor, leg)


def remove_legging(floor: Floor, book: Book, reason: Reason, side: int | None = None) -> None:
    for link in list(book.links.values()):
        if side in (None, link.order.side):
            floor.cancel(book, link.order, reason)


def wake_strategies(floor: Floor, leg: Book) -> None:
    """Only the strategies that use a series hear of its changes."""
    for name in leg.strategies:
        floor.pending[floor.books[name]] = None
