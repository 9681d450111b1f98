"""The one matching loop: plan without changing anything, then commit."""

from collections.abc import Iterable
from itertools import chain, islice

from engine.book.allocation import Allocate, Share, Taker
from engine.book.book import SPENT, Book
from engine.book.levels import Level
from engine.events import Crowd
from engine.floor import Floor
from engine.orders import Order, by_seq
from engine.rules import allocation, orders

Step = tuple[Level, list[Share]]


def plan(levels: Iterable[Level], allocate: Allocate, qty: int, taker: Taker, least: int = 0) -> list[Step]:
    """Who would get what, best price first. Nobody, if less than `least` could trade."""
    steps, left = [], qty
    for level in levels:
        if shares := allocate(level, left, taker):
            steps.append((level, shares))
            for share in shares:
                left -= share[1]
            if not left:
                return steps
    return steps if qty - left >= least else []


def planned(steps: Iterable[Step]) -> int:
    return sum(share[1] for _, shares in steps for share in shares)


def least_on_arrival(order: Order) -> int:
    return order.open if order.terms.tif == "fok" else order.minimum


def commit(floor: Floor, book: Book, incoming: Order, steps: list[Step], how: str = "book") -> None:
    """Each trade prints at its level's price."""
    for level, shares in steps:
        floor.matches += 1
        crowd = onlookers(book, level, shares)
        for resting, qty, reason in shares:
            link = book.links[resting.side] if resting.kind == "legging" else None
            floor.trade(book, incoming, resting, level.price, qty, reason, how, crowd)
            if link:
                link.trade_other_leg(floor, level.price, qty)
    if book.lists:
        refresh_reserves(floor, book)


def onlookers(book: Book, level: Level, shares: list[Share]) -> Crowd:
    present = chain(level.first, level.rest) if level.rest else level.first
    return [(each.id, each.member, each.open) for each in islice(present, len(shares) + book.rules.crowd)]


def refresh_reserves(floor: Floor, book: Book) -> None:
    for order in sorted(book.lists.pop(SPENT, ()), key=by_seq):
        price, display = order.price, order.display
        if price is not None:
            floor.lift(book, order)
            floor.rest(book, order, price, display)
            floor.report_price(order, price, display, allocation.REFRESH(order.open - order.reserve))
            floor.expose_again(book, order)


def expire(floor: Floor, book: Book, order: Order) -> None:
    """Cancel what is left of an order that was to trade at once or not at all."""
    rule = orders.AON_UNFILLED if order.terms.aon else orders.FOK if order.terms.tif == "fok" else orders.IOC
    floor.cancel(book, order, rule.plain)
