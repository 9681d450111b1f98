"""An auction's life: it starts, gathers responses, and ends on its timer, early, or on a halt."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from engine import events
from engine.book.book import Book
from engine.complex.link import remove_legging
from engine.complex.markets import derived_price
from engine.floor import Floor
from engine.orders import Order
from engine.prices import SIDES
from engine.rules import Reason, Rule, auctions, strategies

# The stop prices that would be accepted, as each side's outermost price and the rule that sets it.
Bounds = dict[int, tuple[int, Rule]]


@dataclass(frozen=True, slots=True)
class Mechanism:
    """The policies that make the one auction a PIXL, a PIM, a Facilitation, a Solicitation or a COLA."""

    name: str
    timer: str
    conclude: Callable[[Floor, Book, Auction], None]
    interrupt: Callable[[Floor, Book, Auction], None] | None = None  # on a halt
    bounds: Callable[[Book, int, int, bool], Bounds] | None = None  # from side, size, is it a customer's
    response_size: Rule | None = None
    least: int = 1
    pairs_customers: bool = False  # two customers cross at once instead
    has_options: bool = True  # auto-match and surrender
    guarantee_of_whole: bool = False  # the initiator's share is of the order, not of what customers left
    customers_get_stop_price: bool = False
    response_replaced: Rule = auctions.OTHER_RESPONSE_REPLACED


@dataclass(slots=True, eq=False)
class Auction:
    mechanism: Mechanism
    agency: Order
    initiator: Order | None = None
    automatch: bool = False
    automatch_limit: int | None = None
    surrender: bool = False
    started: int = 0
    ends: int = 0
    timer: int = 0
    reference_at_start: dict[int, int | None] = field(default_factory=dict)
    responses: dict[str, Order] = field(default_factory=dict)  # by badge
    joiners: list[Order] = field(default_factory=list)  # complex orders that arrived during a COLA

    def live_responses(self) -> list[Order]:
        return [order for order in self.responses.values() if order.open]

    def orders(self) -> list[Order]:
        everyone = [self.agency, self.initiator, *self.responses.values(), *self.joiners]
        return [order for order in everyone if order and order.open]


def _concerned(book: Book) -> list[Book]:
    return [book, *(leg for _, leg in book.legs)]


def start(floor: Floor, book: Book, auction: Auction) -> None:
    remove_legging(floor, book, strategies.CROSS_ARRIVED.plain)
    agency = auction.agency
    for order in auction.orders():
        order.status = "auction"
    auction.started, auction.ends = floor.now, floor.now + floor.settings[auction.mechanism.timer]
    auction.timer = floor.timers.start(auction.ends, end_on_time, book)
    auction.reference_at_start = {side: book.reference(side) for side in SIDES}
    book.auction = auction
    for each in _concerned(book):
        each.auctions.append(auction)
    floor.events.append(
        events.AuctionStarted(
            floor.now,
            book.symbol,
            agency.id,
            agency.member.name,
            auction.mechanism.name,
            agency.side,
            agency.qty - agency.filled,
            agency.limit,
            auction.ends,
        )
    )


def end_on_time(floor: Floor, book: Book) -> None:
    if book.auction:
        _end(floor, book.auction, book.auction.mechanism.conclude, auctions.TIMER.plain)


def interrupt_auctions(floor: Floor, book: Book) -> None:
    for auction in list(book.auctions):
        _end(floor, auction, auction.mechanism.interrupt, auctions.INTERRUPTED.plain)


def end_overtaken(floor: Floor, book: Book, side: int, price: int | None) -> bool:
    """An order is about to rest at `price`: first end the auctions whose stop price it would pass."""
    overtaken = [
        each for each in book.auctions if price is not None and _overtakes(floor, each, book, side, price)
    ]
    for auction in overtaken:
        if auction in book.auctions:
            _end(floor, auction, auction.mechanism.conclude, auctions.OVERTAKEN(price))
    return bool(overtaken)


def _overtakes(floor: Floor, auction: Auction, book: Book, side: int, price: int) -> bool:
    agency = auction.agency
    if auction.initiator is None or agency.limit is None:
        return False
    home = floor.books[agency.symbol]
    if home is book:
        return side == agency.side and side * price > side * agency.limit
    # A leg's order: would it carry the agency's side of the cBBO to the stop price?
    ratio = next(ratio for ratio, leg in home.legs if leg is book)
    if side * ratio * agency.side < 0:
        return False
    net = derived_price(home, agency.side, {book: price})
    return net is not None and agency.side * net >= agency.side * agency.limit


def _end(
    floor: Floor, auction: Auction, conclude: Callable[[Floor, Book, Auction], None] | None, reason: Reason
) -> None:
    agency = auction.agency
    book, first_match = floor.books[agency.symbol], floor.matches + 1
    floor.timers.stop(auction.timer)
    book.auction = None
    for each in _concerned(book):
        each.auctions.remove(auction)
    if conclude:
        conclude(floor, book, auction)
    for order in auction.orders():
        if order.kind != "order":
            floor.cancel(book, order, reason if conclude is None else auctions.AUCTION_OVER.plain)
    name = auction.mechanism.name
    floor.events.append(
        events.AuctionEnded(floor.now, book.symbol, agency.id, agency.member.name, name, first_match, reason)
    )
    floor.pending[book] = None
