"""Stop orders: held out of sight until the market here reaches their stop price."""

import heapq

from engine import events
from engine.book.book import STOPS, Book
from engine.book.checks import check_tick
from engine.floor import Floor
from engine.orders import Order
from engine.prices import BUY, SELL, SIDES, allows, better
from engine.rules import Reason, Rule, orders


class Stops:
    """Each side's stops in a heap, the nearest on top. Cancelled ones drop out when they surface."""

    def __init__(self) -> None:
        self.heaps: dict[int, list[tuple[int, int, Order]]] = {BUY: [], SELL: []}
        self.traded: dict[int, int | None] = {BUY: None, SELL: None}  # highest and lowest since the last look

    def saw_trade(self, price: int) -> None:
        for side in SIDES:
            self.traded[side] = better(side, self.traded[side], price)

    def reached(self, side: int, price: int) -> list[Order]:
        heap, found = self.heaps[side], []
        while heap and heap[0][0] <= side * price:
            _, seq, order = heapq.heappop(heap)
            if order.status == "held" and order.seq == seq:
                found.append(order)
        return found


def check_stop(book: Book, order: Order, stop: int) -> Reason | None:
    member = order.member
    if book.rules.stop_senders_limited:
        if member.maker:
            return orders.STOP_SENDER(member.name, "stop")
        if order.limit is None and member.capacity in ("firm", "broker-dealer"):
            return orders.STOP_SENDER(member.name, "stop-market")
    if order.terms.tif == "opg":
        return orders.CONFLICT("a stop cannot be for the opening only")
    reason = check_tick(book, stop)
    if not reason and book.rules.rejects_electable_stops:
        return _electable(book, order, stop, orders.STOP_ELECTABLE_REJECTED)
    return reason


def _electable(book: Book, order: Order, stop: int, why: Rule) -> Reason | None:
    best = book.sides[order.side].shown_price()
    if book.state == "open" and best is not None and allows(order.side, best, stop):
        return why(best, stop)
    return None


def hold(floor: Floor, book: Book, order: Order, stop: int) -> None:
    if reason := _electable(book, order, stop, orders.STOP_ELECTABLE):
        floor.cancel(book, order, reason)
        return
    if book.stops is None or STOPS not in book.lists:
        book.stops = Stops()
    order.status = "held"
    book.enlist(STOPS, order)
    heapq.heappush(book.stops.heaps[order.side], (order.side * stop, order.seq, order))


def elect(floor: Floor, book: Book) -> list[Order]:
    """Elect the stops that the displayed BBO or the latest trades have reached, oldest first."""
    stops = book.stops
    if stops is None or STOPS not in book.lists:
        book.stops = None
        return []
    found = []
    for side in SIDES:
        shown = book.sides[side].shown_price()
        for cause, price in (
            ("a trade", stops.traded[side]),
            ("a bid" if side == BUY else "an offer", shown),
        ):
            if price is not None:
                found += [(order, cause, price) for order in stops.reached(side, price)]
        stops.traded[side] = None
    found.sort(key=lambda each: each[0].seq)
    for order, cause, price in found:
        order.status = "resting"
        book.delist(STOPS, order)
        reason = orders.STOP_ELECTED(cause, price, order.terms.stop)
        floor.events.append(events.Elected(floor.now, book.symbol, order.id, order.member.name, reason))
    return [order for order, _, _ in found]
