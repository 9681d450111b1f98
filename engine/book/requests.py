"""New orders, cancels and replacements."""

from dataclasses import replace as changed

from engine import commands, events
from engine.book.book import Book
from engine.book.checks import check_id, check_timing
from engine.errors import CommandError
from engine.floor import Floor
from engine.orders import Order
from engine.prices import MAX_QTY
from engine.rules import Reason, auctions, orders
from engine.terms import PLAIN


def place(floor: Floor, command: commands.Place) -> None:
    book, flip = floor.names.get(command.symbol) or floor.find(command.symbol)
    member, terms = floor.members.get(command.member) or floor.member(command.member), command.terms
    if terms.directed:
        floor.member(terms.directed)
    order = floor.new_order(command.id, member, book, flip, command.side, command.qty, command.price, terms)
    desk = book.rules.desk
    reason = check_id(floor, order)
    if terms is not PLAIN or book.state != "open":
        reason = reason or desk.check_terms(floor, book, order) or check_timing(book, order)
    reason = reason or desk.check_price(floor, book, order)
    if floor.risks and not reason and (limits := floor.risks.get(member.firm)):
        reason = limits.count_order(floor, book)
    if reason:
        floor.reject(order, reason)
    else:
        floor.accept(order)
        desk.enter(floor, book, order)


def cancel(floor: Floor, command: commands.Cancel) -> None:
    asker = floor.member(command.member) if command.member else None
    order = floor.working.get(command.id.lower())
    if order is None:
        _refuse_missing(floor, command.id, "cancel", asker.name if asker else "")
    elif asker and asker.firm != order.member.firm:
        reason = orders.NOT_YOURS(asker.name)
        floor.events.append(events.Rejected(floor.now, order.symbol, order.id, asker.name, "cancel", reason))
    else:
        _withdraw(floor, order)


def cancel_all(floor: Floor, command: commands.CancelAll) -> None:
    member = floor.member(command.member)
    for order in [order for order in floor.working.values() if order.member is member]:
        _withdraw(floor, order)
    for book in floor.books.values() if member.maker else ():
        for quote in [quote for quote in book.quotes.values() if quote.member is member]:
            _withdraw(floor, quote)


def _withdraw(floor: Floor, order: Order) -> None:
    if order.kind in ("agency", "contra"):
        floor.refuse(order, "cancel", auctions.COMMITTED.plain)
    else:
        floor.cancel(floor.books[order.symbol], order, orders.BY_REQUEST.plain)


def _refuse_missing(floor: Floor, order_id: str, request: str, member: str) -> None:
    order = floor.order(order_id)
    if order:
        floor.refuse(order, request, orders.TOO_LATE(order.status))
    else:
        reason = orders.NO_SUCH_ORDER(order_id)
        floor.events.append(events.Rejected(floor.now, "", order_id, member, request, reason))


def replace(floor: Floor, command: commands.Replace) -> None:
    if not 0 < command.qty <= MAX_QTY:
        raise CommandError(f"a quantity must be a whole number from 1 to {MAX_QTY:,}")
    order = floor.working.get(command.id.lower())
    if order is None:
        _refuse_missing(floor, command.id, "replace", "")
        return
    book = floor.books[order.symbol]
    limit = None if command.price is None else order.flip * command.price
    limits = floor.risks.get(order.member.firm)
    if order.status == "auction":
        floor.refuse(order, "replace", auctions.COMMITTED.plain)
    elif limits and (stopped := limits.stopped(book)):
        floor.refuse(order, "replace", stopped)
    elif command.qty <= order.filled:
        floor.cancel(book, order, orders.NOTHING_LEFT(order.filled, command.qty))
    elif cause := _cause_of_lost_priority(order, command.qty, limit):
        _reenter(floor, book, order, command.qty, limit, orders.LOST_PRIORITY(cause))
    else:
        cut, order.qty = order.qty - command.qty, command.qty
        _report(floor, order, orders.KEPT_PRIORITY.plain)
        floor.shrink(book, order, cut)


def _cause_of_lost_priority(order: Order, qty: int, limit: int | None) -> str:
    if limit != order.limit:
        return "the price changed"
    if qty > order.qty:
        return "the size grew"
    return "a reserve order's size changed" if order.terms.reserve and qty != order.qty else ""


def _reenter(floor: Floor, book: Book, order: Order, qty: int, limit: int | None, reason: Reason) -> None:
    floor.lift(book, order)
    floor.release(book, order)
    terms = order.terms
    if terms.stop is not None and order.status != "held":
        terms = changed(terms, stop=None, route="dnr")  # once elected, it stays elected
    trial = changed(order, limit=limit, qty=qty, open=qty - order.filled, terms=terms)
    desk = book.rules.desk
    if failed := desk.check_terms(floor, book, trial) or desk.check_price(floor, book, trial):
        floor.refuse(order, "replace", failed)
        floor.cancel(book, order, orders.REPLACEMENT_FAILED.plain)
        return
    order.limit, order.qty, order.open, order.terms = limit, qty, trial.open, terms
    order.bound, order.rounds = None, 0
    floor.retime(order)
    _report(floor, order, reason)
    desk.enter(floor, book, order)


def _report(floor: Floor, order: Order, reason: Reason) -> None:
    left = order.qty - order.filled
    floor.events.append(
        events.Replaced(
            floor.now, order.symbol, order.id, order.member.name, order.qty, left, order.limit, reason
        )
    )
