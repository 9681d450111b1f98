"""How a strategy handles its orders, and follows its legs through openings and halts."""

from engine.auctions.auction import interrupt_auctions
from engine.book.book import MARKET, Book, State
from engine.book.checks import check_all_or_none, check_tick, check_words
from engine.book.collecting import collect, collected
from engine.complex import cola
from engine.complex.crossing import uncross
from engine.complex.legging import generate, retry_barred
from engine.complex.link import review_legging
from engine.complex.shapes import check_spread
from engine.complex.trading import work, work_resting
from engine.floor import Floor
from engine.orders import Order
from engine.rules import Reason, orders, strategies
from engine.ruleset import Desk


def check_terms(floor: Floor, strategy: Book, order: Order) -> Reason | None:
    return check_words(strategy, order) or check_all_or_none(strategy, order)


def check_price(floor: Floor, strategy: Book, order: Order) -> Reason | None:
    if order.limit is None:
        return None
    return check_tick(strategy, order.limit) or check_spread(floor, strategy, order.limit, order.flip)


def enter(floor: Floor, strategy: Book, order: Order) -> None:
    if strategy.state != "open":
        collect(floor, strategy, order)
    elif not cola.take_in(floor, strategy, order):
        work(floor, strategy, order)


def state_of_legs(strategy: Book) -> State:
    states = {leg.state for _, leg in strategy.legs}
    if "closed" in states:
        return "closed"
    if strategy.halted or "halted" in states:
        return "halted"
    return "open" if states == {"open"} else "preopen"


def settle(floor: Floor, strategy: Book) -> None:
    _follow_legs(floor, strategy)
    for _, leg in strategy.legs:
        if any(link.parent.symbol == strategy.symbol for link in leg.links.values()):
            review_legging(floor, leg)
    if strategy.state == "open" and any(side.keys for side in strategy.sides.values()):
        work_resting(floor, strategy)
        generate(floor, strategy)
    retry_barred(floor, strategy)


def _follow_legs(floor: Floor, strategy: Book) -> None:
    state = state_of_legs(strategy)
    if state != "open":
        floor.stop_timer(strategy)
        floor.set_state(strategy, state)
    elif strategy.state in ("open", "opening"):
        return
    elif strategy.has_opened or collected(strategy):
        floor.set_state(strategy, "opening")
        due = floor.now + floor.settings["coop.delay"] + floor.settings["coop.timer"]
        strategy.timer = floor.timers.start(due, finish_coop, strategy)
    else:
        strategy.has_opened = True
        floor.set_state(strategy, "open")


def finish_coop(floor: Floor, strategy: Book) -> None:
    strategy.timer, strategy.has_opened = 0, True
    uncross(floor, strategy, [], strategies.COOP, "opening")
    floor.set_state(strategy, "open")
    for order in strategy.listed(MARKET):
        work(floor, strategy, order)
    work_resting(floor, strategy)  # legging is part of the opening, so opening-only orders have their turn
    for order in collected(strategy):
        if order.terms.tif == "opg":
            floor.cancel(strategy, order, orders.OPENING_ONLY.plain)


def reopen(floor: Floor, strategy: Book) -> None:
    strategy.halted = False
    floor.touch(strategy)


def halt(floor: Floor, strategy: Book) -> None:
    interrupt_auctions(floor, strategy)
    strategy.halted = True
    floor.touch(strategy)


def close(floor: Floor, strategy: Book) -> None:
    strategy.halted = strategy.has_opened = False
    floor.stop_timer(strategy)


STRATEGIES = Desk(check_terms, check_price, enter, settle, reopen, halt, close)
