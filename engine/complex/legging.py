"""Generating legging orders, and clearing them from the path of marketable complex orders."""

from collections.abc import Iterator

from engine import events
from engine.book.book import POSTED, Book
from engine.complex.link import Link, legging_terms, review_legs
from engine.complex.markets import LegMarkets, can_leg, derived_price, leg_side, net_price
from engine.floor import Floor
from engine.orders import Order, stand_in
from engine.prices import SIDES, allows, better
from engine.rules import Reason
from engine.rules import strategies as rule


def generate(floor: Floor, strategy: Book) -> None:
    """Give each leg a legging order on each side wherever the rule allows one."""
    if len(strategy.legs) != 2 or any(abs(ratio) != 1 or leg.is_stock for ratio, leg in strategy.legs):
        return
    for side in SIDES:
        if not strategy.sides[side].keys:
            continue
        for index in (0, 1):
            for parent in _parents(floor, strategy, side):
                if _represent(floor, strategy, parent, index):
                    break


def _parents(floor: Floor, strategy: Book, side: int) -> Iterator[Order]:
    """The first order at each price that improves the cBBO and is within the ACE band."""
    derived, legs = derived_price(strategy, side), LegMarkets(strategy)
    for level in strategy.sides[side].within(None if derived is None else derived + side):
        parent = next((order for order in level if not order.terms.aon), None)
        if parent and legs.within_ace(floor, level.price, [side]):
            yield parent


def _represent(floor: Floor, strategy: Book, parent: Order, index: int) -> bool:
    """Try one parent in one leg. True when there is no point in trying a worse-priced one."""
    ratio, leg = strategy.legs[index]
    side = leg_side(parent.side, ratio)
    terms = legging_terms(strategy, parent, index)
    if terms is None or leg.auction or any(order.side == side for order in leg.listed(POSTED)):
        return True
    price, size = terms
    best, rival = leg.sides[side].shown_price(legging=False), leg.links.get(side)
    if (best is not None and not allows(side, price, best)) or (
        rival and not _outranks(parent, price, rival)
    ):
        return True
    display, away = leg.tick.round(side, price), leg.away.best[-side]
    if min(price, display) <= 0 or leg.sides[-side].reaches(price) or (away and allows(side, price, away)):
        return False
    order = stand_in(f"{parent.id}.leg{index + 1}", parent.member, leg.symbol, side, size, "legging")
    order.limit, order.first = price, False
    link = Link(order, parent, index, parent.seq, parent.qty, parent.filled)
    if barring := _would_clear(floor, leg, link):
        if strategy.symbol not in barring.strategies:
            barring.strategies.append(strategy.symbol)
        return False
    if rival:
        floor.cancel(leg, rival.order, rule.OUTRANKED(order.id))
    leg.links[side] = link
    floor.rest(leg, order, price, display)
    floor.events.append(
        events.Accepted(
            floor.now, leg.symbol, order.id, order.member.name, side, size, price, order.terms, "legging"
        )
    )
    return True


def _outranks(parent: Order, price: int, rival: Link) -> bool:
    if price == rival.price:
        return parent.member.customer and not rival.parent.member.customer
    return allows(rival.order.side, price, rival.price)


def _would_clear(floor: Floor, leg: Book, candidate: Link) -> Book | None:
    """A strategy with a resting order that would remove this legging order as soon as it appeared."""
    for strategy in map(floor.books.__getitem__, leg.strategies):
        ratio = next(ratio for ratio, each in strategy.legs if each is leg)
        resting = strategy.sides[leg_side(-candidate.order.side, ratio)].orders()
        taker = next((order for order in resting if can_leg(strategy, order)), None)
        if taker and strategy.state == "open":
            links = _links_facing(strategy, taker.side) | {leg: candidate}
            if _conflicts(floor, strategy, taker, links):
                return strategy
    return None


def retry_barred(floor: Floor, strategy: Book) -> None:
    """A strategy's own `strategies` are those whose legging orders it barred, as it may no longer do."""
    barred, strategy.strategies = strategy.strategies, []
    for other in map(floor.books.__getitem__, barred):
        if other.state == "open" and other not in floor.pending:
            generate(floor, other)


def make_way(floor: Floor, strategy: Book, order: Order) -> Order | None:
    """Remove the legging orders that `order` may not trade with; return the one that it may, if any."""
    review_legs(floor, strategy)
    while (links := _links_facing(strategy, order.side)) and can_leg(strategy, order):
        conflicts = _conflicts(floor, strategy, order, links)
        if not conflicts:
            return next(iter(links.values())).order if conflicts is not None else None
        for leg, reason in conflicts.items():
            floor.cancel(leg, links[leg].order, reason)
    return None


def _links_facing(strategy: Book, side: int) -> dict[Book, Link]:
    return {leg: link for ratio, leg in strategy.legs if (link := leg.links.get(leg_side(-side, ratio)))}


def _conflicts(
    floor: Floor, strategy: Book, order: Order, links: dict[Book, Link]
) -> dict[Book, Reason] | None:
    """Causes (viii) to (x). None if the order is not marketable even with these legging orders."""
    prices, short = [], False
    for (ratio, leg), top in zip(strategy.legs, LegMarkets(strategy).tops[-order.side], strict=True):
        offers = [(top.price, top.size)] if top else []
        offers += [(links[leg].price, links[leg].order.open)] if leg in links else []
        best = None
        for price, _ in offers:
            best = better(leg_side(-order.side, ratio), best, price)
        prices.append(best)
        short |= sum(size for price, size in offers if price == best) < abs(ratio)
    net = net_price(strategy, -order.side, prices)
    if net is None or not allows(order.side, order.limit, net):
        return None
    own = {leg for _, leg in strategy.legs}
    shared = [
        leg
        for leg, link in links.items()
        if own >= {each for _, each in floor.books[link.parent.symbol].legs}
    ]
    if shared:
        return dict.fromkeys(shared, rule.SHARED_LEGS(order.id))
    if len(links) > 1:
        return dict.fromkeys(links, rule.SEVERAL_LEGGING(order.id))
    return dict.fromkeys(links, rule.RATIO_UNFILLED(order.id)) if short else {}
