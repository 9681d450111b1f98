"""Other venues' answers to the same problem: M-ELO, and the signal behind D-Limit and D-Peg."""

from engine import commands, events
from engine.book.allocation import Taker, by_time
from engine.book.book import DLIMIT, LOCKED, MELO, Book
from engine.book.checks import check_offered
from engine.book.levels import Level
from engine.book.matching import commit
from engine.book.posting import display_at, in_priority
from engine.clock import MILLISECOND
from engine.equities.peg_groups import midpoint, nbbo
from engine.floor import Floor
from engine.orders import Order, by_seq
from engine.prices import BUY, allows, tighter
from engine.rules import equities as rule

SIGNAL_LASTS = 2 * MILLISECOND


def signal(floor: Floor, command: commands.Signal) -> None:
    book, side = floor.find(command.symbol)[0], command.side
    if reason := check_offered(book, "signal"):
        floor.events.append(events.Rejected(floor.now, book.symbol, "signal", "", "signal", reason))
        return
    book.signals[side] = floor.now + SIGNAL_LASTS, book.national(side)
    floor.timers.start(floor.now + SIGNAL_LASTS, Floor.touch, book)
    text = f"signal: the {'bid' if side == BUY else 'offer'} is crumbling"
    floor.events.append(events.Notice(floor.now, book.symbol, text))
    for order in in_priority(book.listed(DLIMIT)) if book.state == "open" else ():
        step_back(floor, book, order)


def _crumbling(floor: Floor, book: Book, side: int) -> int | None:
    until, price = book.signals.get(side, (0, None))
    return price if floor.now < until else None


def step_back(floor: Floor, book: Book, order: Order) -> None:
    """Under the signal a D-Limit order's limit moves one tick behind the crumbling price, for good."""
    side, price = order.side, _crumbling(floor, book, order.side)
    standing = order.limit if order.price is None else order.price
    if price is None or not allows(side, standing, price) or (behind := book.tick.behind(side, price)) <= 0:
        return
    order.limit = behind
    if order.price is None:
        floor.report_price(order, behind, display_at(order, behind), rule.DLIMIT(price))
    else:
        book.delist(LOCKED, order)
        floor.reprice(book, order, behind, display_at(order, behind), rule.DLIMIT(price))


def dpeg_reach(floor: Floor, book: Book, order: Order) -> int | None:
    mid = midpoint(nbbo(book), order.side)
    if mid is None or _crumbling(floor, book, order.side) is not None:
        return None
    return tighter(order.side, mid, order.limit)


def match_melos(floor: Floor, book: Book) -> None:
    """Hold each order while its limit allows the midpoint, and match those held long enough."""
    mid = midpoint(nbbo(book), BUY)
    ready = []
    for order in sorted(book.listed(MELO), key=by_seq):
        if mid is None or not allows(order.side, order.limit, mid):
            floor.stop_timer(order)
            book.enlist(MELO, order, False)
        elif book.lists[MELO][order]:
            ready.append(order)
        elif not order.timer:
            order.timer = floor.timers.start(floor.now + floor.settings["melo.timer"], _held, order)
    for index, order in enumerate(ready):
        earlier = [
            each for each in ready[:index] if each.side != order.side and each.open >= max(1, order.minimum)
        ]
        reason = rule.MELO(floor.settings["melo.timer"])
        if mid is not None and (shares := by_time(earlier, order.open, Taker(order.open), reason)):
            commit(floor, book, order, [(Level(mid).gather(earlier), shares)])


def _held(floor: Floor, order: Order) -> None:
    book = floor.books[order.symbol]
    order.timer = 0
    book.enlist(MELO, order, True)
    floor.touch(book)
