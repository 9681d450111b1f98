"""Pairs of orders that trade with each other at once: QCC, Floor QCC and the customer cross."""

from engine import commands, events
from engine.book.book import ALL_OR_NONE, Book
from engine.book.checks import check_id, check_offered, check_open, check_tick
from engine.complex.crossing import check_strategy_cross, trade_net
from engine.complex.link import remove_legging
from engine.errors import CommandError
from engine.floor import Floor
from engine.members import Member
from engine.options.risk import count_entry
from engine.orders import Order
from engine.prices import BUY, PENNY, SELL, allows
from engine.rules import Reason, strategies
from engine.rules import auctions as rule

QCC_FEE = 20 * PENNY

Paired = commands.Qcc | commands.Cross | commands.StartAuction


def make_pair(floor: Floor, command: Paired, contras: list[tuple[Member, int]]) -> tuple[Book, list[Order]]:
    """The originating order, then its contras, whose ids are its own with .contra after it."""
    book, flip = floor.find(command.symbol)
    member, side, price = floor.member(command.member), command.side, command.price
    agency = floor.new_order(command.id, member, book, flip, side, command.qty, price, kind="agency")
    orders = [agency]
    for number, (contra, qty) in enumerate(contras, 1):
        name = f"{agency.id}.contra{number if len(contras) > 1 else ''}"
        orders.append(floor.new_order(name, contra, book, flip, -side, qty, price, kind="contra"))
    return book, orders


def admit(floor: Floor, book: Book, orders: list[Order], refusal: Reason | None) -> bool:
    """Accept all of a pair's orders, or reject them all."""
    reason = next(filter(None, (check_id(floor, order) for order in orders)), refusal)
    if reason := reason or count_entry(floor, book, orders):
        floor.reject(orders[0], reason)
        return False
    for order in orders:
        floor.accept(order)
    return True


def qcc(floor: Floor, command: commands.Qcc) -> None:
    broker = floor.member(command.via) if command.via else None
    if not command.contras:
        raise CommandError("a QCC needs a contra")
    book, orders = make_pair(floor, command, [(floor.member(name), qty) for name, qty in command.contras])
    if not admit(floor, book, orders, _check_qcc(book, orders, command.price, broker)):
        return
    remove_legging(floor, book, strategies.CROSS_ARRIVED.plain)
    agency, *contras = orders
    if reason := _blocks_qcc(book, command.price, agency.qty):
        for order in orders:
            floor.cancel(book, order, reason)
        return
    floor.matches += 1
    for contra in contras:
        floor.trade(book, agency, contra, command.price, contra.qty, rule.QCC.plain, "cross")
        rebate = not command.strategy and not (agency.member.public and contra.member.public)
        for party in (agency, contra):
            rate = QCC_FEE if party.member.maker or party.member.capacity in ("firm", "broker-dealer") else 0
            why = rule.QCC_FEE(contra.qty, rate)
            floor.events.append(
                events.Charged(
                    floor.now, book.symbol, party.id, party.member.name, rate * contra.qty, rebate, why
                )
            )


def _check_qcc(book: Book, orders: list[Order], price: int, broker: Member | None) -> Reason | None:
    agency, *contras = orders
    offered = check_offered(book, "qcc") or (check_offered(book, "via") if broker else None)
    if reason := offered or check_open(book, "a QCC") or check_tick(book, price):
        return reason
    least = 1_000 * 100 // book.multiplier
    if agency.qty < least:
        return rule.QCC_SIZE(agency.qty, least)
    if (total := sum(contra.qty for contra in contras)) != agency.qty:
        return rule.QCC_CONTRAS(total, agency.qty)
    if broker and broker.capacity != "floor-broker":
        return rule.QCC_BROKER(broker.name, "is not a floor broker")
    if broker and any(order.member.firm == broker.firm for order in orders):
        return rule.QCC_BROKER(broker.name, "is a party to it")
    return None


def _blocks_qcc(book: Book, price: int, qty: int) -> Reason | None:
    for order in book.listed(ALL_OR_NONE):
        if order.open <= qty and allows(order.side, order.price, price):
            return rule.QCC_AON(order.open, order.price)
    if book.customer_at(price):
        return rule.QCC_CUSTOMER(price)
    bid, ask = book.reference(BUY), book.reference(SELL)
    return None if within(price, bid, ask) else rule.QCC_OUTSIDE(price, bid, ask)


def within(price: int, bid: int | None, ask: int | None) -> bool:
    return (bid is None or bid <= price) and (ask is None or price <= ask)


def customer_cross(floor: Floor, command: commands.Cross | commands.StartAuction) -> None:
    book, orders = make_pair(floor, command, [(floor.member(command.contra), command.qty)])
    agency, contra = orders
    price = agency.flip * command.price
    if not admit(floor, book, orders, _check_cross(book, agency, contra, price)):
        return
    remove_legging(floor, book, strategies.CROSS_ARRIVED.plain)
    floor.matches += 1
    trade = trade_net if book.legs else Floor.trade
    trade(floor, book, agency, contra, price, agency.qty, rule.CROSS.plain, "cross")


def _check_cross(book: Book, agency: Order, contra: Order, price: int) -> Reason | None:
    if reason := check_offered(book, "cross") or check_open(book, "a cross") or check_tick(book, price):
        return reason
    for order in (agency, contra):
        if not order.member.customer:
            return rule.CROSS_CUSTOMERS(order.member.name)
    if book.auction:
        return rule.CROSS_AUCTION.plain
    bid, ask = (book.reference(side, agency.qty, legging=False) for side in (BUY, SELL))
    if not within(price, bid, ask):
        return rule.CROSS_OUTSIDE(price, "within", bid, ask)
    if book.customer_at(price, agency.qty):
        return rule.CROSS_CUSTOMER(price)
    return check_strategy_cross(book, price) if book.legs else None
