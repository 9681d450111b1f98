"""Where what is left of an order rests, for series and stocks alike."""

from collections.abc import Callable

from engine import events
from engine.book.book import LOCKED, MARKET, POSTED, ROUTING, Book
from engine.floor import Floor
from engine.orders import Order, by_seq
from engine.prices import allows
from engine.rules import Reason, markets, orders


def display_at(order: Order, price: int) -> int | None:
    return price if order.terms.displayed else None


def rest_at_limit(floor: Floor, book: Book, order: Order, limit: int, reason: Reason) -> None:
    """`reason` is for an order that was resting at some other price."""
    if order.price is None:
        floor.rest(book, order, limit, display_at(order, limit))
    else:
        book.delist(LOCKED, order)
        floor.reprice(book, order, limit, display_at(order, limit), reason)


def joins_best(book: Book, order: Order) -> bool:
    """An order that joins the displayed best price may rest there even though an away market locks it."""
    return (
        order.price is None and order.terms.displayed and order.limit == book.sides[order.side].shown_price()
    )


def rank_at_away(floor: Floor, book: Book, order: Order, away: int) -> None:
    """Rank at the away price and display a tick worse. If the away market came to the order, it stays."""
    if order.price is None or not allows(order.side, order.price, away):
        behind = book.tick.behind(order.side, away)
        display = display_at(order, behind) if behind > 0 else None
        floor.reprice(book, order, away, display, markets.LOCKS_AWAY(away))
    if not book.has(LOCKED, order):
        book.enlist(LOCKED, order)


def in_priority(found: list[Order]) -> list[Order]:
    """Resting orders by price, then time. The side with the oldest of them goes first."""
    if len(found) < 2:
        return found
    first = min(found, key=by_seq).side
    return sorted(found, key=lambda order: (order.side != first, -order.side * (order.price or 0), order.seq))


def collect(floor: Floor, book: Book, order: Order) -> None:
    """Hold an order for the opening; nothing trades, so the book may cross."""
    if order.limit is None:
        book.enlist(MARKET, order)
        floor.touch(book)
    else:
        floor.rest(book, order, order.limit, display_at(order, order.limit))


def recollect(floor: Floor, book: Book) -> None:
    """Trading has stopped: stop orders' timers, and return repriced orders to their limits."""
    for order in in_priority(list(dict.fromkeys(book.listed(LOCKED) + book.listed(POSTED)))):
        for name in (LOCKED, POSTED, ROUTING):
            book.delist(name, order)
        floor.stop_timer(order)
        order.bound, order.rounds = None, 0
        if order.limit is None:
            floor.lift(book, order)
            book.enlist(MARKET, order)
            reason = markets.MARKET_COLLECTED.plain
            floor.events.append(events.Withdrawn(floor.now, book.symbol, order.id, order.member.name, reason))
        else:
            rest_at_limit(floor, book, order, order.limit, markets.COLLECTED.plain)


def remove_quotes(floor: Floor, book: Book, reason: Reason) -> None:
    for quote in list(book.quotes.values()):
        floor.cancel(book, quote, reason)


def collected(book: Book) -> list[Order]:
    return [*book.listed(MARKET), *book.resting()]


def begin_trading(floor: Floor, book: Book, work: Callable[[Floor, Book, Order], None]) -> None:
    """After an opening: drop opening-only orders, and treat whatever is still marketable as incoming."""
    for order in collected(book):
        if order.terms.tif == "opg":
            floor.cancel(book, order, orders.OPENING_ONLY.plain)
    marketable = book.listed(MARKET)
    for side, own in book.sides.items():
        contra = book.reference(-side)
        if contra is not None:
            marketable += [order for level in own.within(contra) for order in level]
    marketable.sort(key=by_seq)
    book.lists.pop(MARKET, None)
    for order in marketable:
        floor.lift(book, order)
    floor.set_state(book, "open")
    for order in marketable:
        if order.open:
            work(floor, book, order)
