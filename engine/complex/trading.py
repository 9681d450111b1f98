"""A complex order trades at the best net price, with the complex book or by legging."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby

from engine.auctions.auction import end_overtaken
from engine.book.allocation import Taker, total
from engine.book.book import Book
from engine.book.levels import Level
from engine.book.matching import Step, expire, least_on_arrival, onlookers, plan, planned
from engine.book.posting import display_at
from engine.complex.crossing import printed_legs, trade_net
from engine.complex.legging import make_way
from engine.complex.link import review_legs, take_from_leg
from engine.complex.markets import LegMarkets, NetLevel, can_leg, leg_side, reaches_legs
from engine.floor import Floor
from engine.orders import Order
from engine.prices import BUY, SELL, SIDES, allows, better
from engine.rules import allocation, markets, strategies
from engine.ruleset import AuctionDesk


def levels(floor: Floor, strategy: Book, order: Order, extra: list[Order]) -> Iterator[Level]:
    """All that `order` can trade with, best net price first."""
    legs = LegMarkets(strategy, make_way(floor, strategy, order))
    edge = legs.innermost(order.side) if _guaranteed(order) else legs.edge(floor, order.side)
    return _merge(floor, legs, order, _complex_interest(strategy, order, extra, edge))


def _guaranteed(order: Order) -> bool:
    """A paired auction's prices are not held to the ACE band."""
    return order.kind == "agency"


def _complex_interest(
    strategy: Book, order: Order, extra: list[Order], edge: int | None
) -> Iterator[tuple[int, list[Order]]]:
    """The other side's complex orders by price. Those priced beyond `edge` cannot trade there, but at it."""
    side = order.side
    resting = ((level.price, list(level)) for level in strategy.sides[-side].within(order.limit))
    at_market = order.limit if edge is None else edge  # for a market order that joined an auction
    priced = [(at_market if each.limit is None else each.limit, each) for each in extra]
    others = [(at, [each]) for at, each in priced if at is not None and allows(side, order.limit, at)]
    others.sort(key=lambda each: side * each[0])
    merged = heapq.merge(resting, others, key=lambda each: side * each[0])
    for price, group in groupby(merged, key=lambda each: better(side, each[0], edge) or 0):
        if allows(side, order.limit, price):
            yield price, [each for _, orders in group for each in orders]


def _merge(
    floor: Floor, legs: LegMarkets, order: Order, interest: Iterable[tuple[int, list[Order]]]
) -> Iterator[Level]:
    """At one price the complex book goes first, unless a customer is in the legs that make it."""
    for price, orders in interest:
        yield from _legging(floor, legs, order, price, only_for_customers=True)
        if (_guaranteed(order) or legs.within_ace(floor, price)) and (level := legs.level(price, orders)):
            yield level
    yield from _legging(floor, legs, order, order.limit)


def _legging(
    floor: Floor, legs: LegMarkets, order: Order, limit: int | None, only_for_customers: bool = False
) -> Iterator[NetLevel]:
    side = order.side
    while can_leg(legs.strategy, order) and (level := legs.implied(-side)):
        if not allows(side, limit, level.price) or not legs.within_ace(floor, level.price, [side]):
            return
        if only_for_customers and level.price == limit and not level.first:
            return
        yield level
        legs.use_up(-side, level.size)


def execute(floor: Floor, strategy: Book, order: Order, steps: list[Step], how: str) -> None:
    takers = _leg_takers(strategy, order, entitlements=how != "auction") if steps else []
    for level, shares in steps:
        assert isinstance(level, NetLevel)
        floor.matches += 1
        if level.implied:
            _leg(floor, strategy, order, level, shares[0][0], total(shares), how, takers)
            continue
        crowd = onlookers(strategy, level, shares)
        for resting, qty, reason in shares:
            # Customer priority is the exchange's own rule in a series; here it is only our model.
            why = strategies.CUSTOMER_FIRST.plain if reason.rule is allocation.CUSTOMER else reason
            trade_net(floor, strategy, order, resting, level.price, qty, why, how, crowd, level.leg_prices)


def _leg_takers(strategy: Book, order: Order, entitlements: bool) -> list[Taker]:
    """Entitlements go by the whole order and the markets that it found, not by each price that it reaches."""
    takers = []
    for ratio, leg in strategy.legs:
        found = leg.reference(-leg_side(order.side, ratio)) if entitlements else None
        takers.append(Taker(abs(ratio) * order.open, entitled_at=found, firm_only=True))
    return takers


def _leg(
    floor: Floor,
    strategy: Book,
    order: Order,
    level: NetLevel,
    legs: Order,
    qty: int,
    how: str,
    takers: list[Taker],
) -> None:
    printed = printed_legs(strategy, qty, level.leg_prices)
    floor.trade(strategy, order, legs, level.price, qty, strategies.LEGGED.plain, how, (), printed)
    for (ratio, leg), price, taker in zip(strategy.legs, level.leg_prices, takers, strict=True):
        side = leg_side(order.side, ratio)
        resting = leg.sides[-side].at(price)
        take_from_leg(floor, leg, order, side, abs(ratio) * qty, [resting] if resting else [], taker)


STRATEGY_AUCTIONS = AuctionDesk(levels, execute)


def plan_order(floor: Floor, strategy: Book, order: Order, extra: list[Order]) -> list[Step]:
    found = levels(floor, strategy, order, extra)
    return plan(found, strategy.rules.allocate, order.open, Taker(order.open), least_on_arrival(order))


def work(floor: Floor, strategy: Book, order: Order) -> None:
    steps = plan_order(floor, strategy, order, [])
    will_rest = strategy.auction and order.terms.displayed and not order.terms.immediate
    if will_rest and planned(steps) < order.open and end_overtaken(floor, strategy, order.side, order.limit):
        steps = plan_order(floor, strategy, order, [])
    execute(floor, strategy, order, steps, "book")
    if not order.open:
        return
    if order.terms.immediate:
        expire(floor, strategy, order)
    elif order.limit is None:
        floor.cancel(strategy, order, markets.NO_MARKET.plain)
    else:
        floor.rest(strategy, order, order.limit, display_at(order, order.limit))


def work_resting(floor: Floor, strategy: Book) -> None:
    """Trade resting orders that the legs' moves have made tradable, with each other or with the legs."""
    bids, offers = (strategy.sides[side] for side in SIDES)
    if bids.keys and offers.reaches(bids.keys[-1]):
        newer = BUY if next(bids.orders()).seq > next(offers.orders()).seq else SELL
        for side in (newer, -newer):
            _retry_crossed(floor, strategy, side)
    for side in SIDES:
        while _leg_best(floor, strategy, side):
            pass


def _retry_crossed(floor: Floor, strategy: Book, side: int) -> None:
    contra = next(iter(strategy.sides[-side]), None)
    crossing = list(strategy.sides[side].within(contra.price)) if contra else []
    for order in [order for level in crossing for order in strategy.rules.queue(level)]:
        if order.open:
            execute(floor, strategy, order, plan_order(floor, strategy, order, []), "book")


def _leg_best(floor: Floor, strategy: Book, side: int) -> bool:
    """Share what the legs offer among the best-priced orders. True if anything traded."""
    best = next((order for order in strategy.sides[side].orders() if can_leg(strategy, order)), None)
    if best is None:
        return False
    if not reaches_legs(strategy, best):
        review_legs(floor, strategy)  # as `make_way` would, so that no stale legging order bars a new one
        return False
    offer, level = _first_offer(floor, strategy, best), strategy.sides[side].at(best.price or 0)
    if not offer or not level:
        return False
    for order, qty, _ in strategy.rules.allocate(level, offer.size, Taker(offer.size, firm_only=True)):
        if order.open and (now := _first_offer(floor, strategy, order)):
            execute(floor, strategy, order, plan([now], strategy.rules.allocate, qty, Taker(qty)), "book")
    return True


def _first_offer(floor: Floor, strategy: Book, order: Order) -> NetLevel | None:
    legs = LegMarkets(strategy, make_way(floor, strategy, order))
    return next(_legging(floor, legs, order, order.limit), None)
