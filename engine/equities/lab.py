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
from engine.equities.ranked import DPEGS, READY_MELOS, UNHELD_MELOS, Ranked
from engine.floor import Floor
from engine.orders import Order, by_seq
from engine.prices import BUY, SIDES, allows, tighter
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


def dpegs_reaching(floor: Floor, book: Book, side: int, price: int) -> list[Order]:
    """The D-Pegs that may stretch to `price`, as far as the midpoint, the signal and their limits go."""
    found = DPEGS.reaching(book, side, price)
    first = next(found, None)
    far = first and dpeg_reach(floor, book, first)
    return [first, *found] if first and far and allows(side, far, price) else []


def await_midpoint(floor: Floor, book: Book, order: Order) -> None:
    """A M-ELO's holding period starts, or starts again after a close, when its limit allows the midpoint."""
    floor.release(book, order)
    book.enlist(MELO, order)
    UNHELD_MELOS.add(book, order, order.limit)
    floor.touch(book)


def match_melos(floor: Floor, book: Book) -> None:
    """Start the holding periods that the midpoint allows, and match the orders held long enough."""
    mid, period = midpoint(nbbo(book), BUY), floor.settings["melo.timer"]
    if mid is None:
        return
    for order in _at_midpoint(book, UNHELD_MELOS, mid):
        UNHELD_MELOS.drop(book, order)
        order.timer = floor.timers.start(floor.now + period, _held, order)
    if not all(any(READY_MELOS.reaching(book, side, mid)) for side in SIDES):
        return
    earlier: dict[int, list[Order]] = {side: [] for side in SIDES}
    for order in _at_midpoint(book, READY_MELOS, mid):
        contra = (each for each in earlier[-order.side] if each.open >= max(1, order.minimum))
        if shares := by_time(contra, order.open, Taker(order.open), rule.MELO(period)):
            commit(floor, book, order, [(Level(mid).gather(share[0] for share in shares), shares)])
        earlier[order.side].append(order)


def _at_midpoint(book: Book, melos: Ranked, mid: int) -> list[Order]:
    return sorted((order for side in SIDES for order in melos.reaching(book, side, mid)), key=by_seq)


def _held(floor: Floor, order: Order) -> None:
    book = floor.books[order.symbol]
    order.timer = 0
    READY_MELOS.add(book, order, order.limit)
    floor.touch(book)
