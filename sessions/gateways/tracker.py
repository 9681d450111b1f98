"""Following the exchange's events, and telling each account what became of its own orders."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from engine import BUY, SELL
from engine import events as ev
from engine.rules import orders
from sessions.gateways.account import Account
from sessions.gateways.codes import liquidity
from sessions.gateways.tickets import Execution, Refusal, Ticket

ROUTED = "X"


class Tracker:
    """`first` starts the match and reference numbers, so that a resumed session does not repeat them."""

    def __init__(self, first: int) -> None:
        self.tickets: dict[str, tuple[Account[Any], Ticket]] = {}  # by the exchange's id
        self.unrecorded: dict[Ticket, Account[Any]] = {}  # entered or renamed since the last receipts
        self._matches, self._references = count(first), count(first)

    def follow(self, account: Account[Any], ticket: Ticket) -> None:
        self.tickets[ticket.id] = account, ticket
        account.working[ticket.token] = ticket
        account.use(ticket.token, ticket.id)
        self.unrecorded[ticket] = account

    def forget(self, account: Account[Any], ticket: Ticket) -> None:
        ticket.open = 0
        del self.tickets[ticket.id], account.working[ticket.token]

    def hear(self, events: list[ev.Event]) -> None:
        for event in events if self.tickets else ():
            if isinstance(event, ev.Trade):
                self._traded(event)
            elif (
                isinstance(event, ev.OrderEvent)
                and (found := self.tickets.get(event.id))
                and (handle := _HANDLERS.get(type(event)))
            ):
                handle(self, *found, event)

    def _accepted(self, account: Account[Any], ticket: Ticket, event: ev.Accepted) -> None:
        ticket.reference = next(self._references)
        if ticket.request:  # entered anew, to change more than a price or a size
            ticket.order = replace(ticket.order, terms=event.terms)
            self._change(account, ticket, event.qty, event.price)
        else:
            ticket.open = event.qty
            account.accepted(ticket)

    def _rejected(self, account: Account[Any], ticket: Ticket, event: ev.Rejected) -> None:
        """Only of the client's own request: not when someone at the keyboard names its order."""
        request, ticket.request = ticket.request, None
        if request:
            account.refused(ticket, request, Refusal.under(event.reason))
            if event.request == "order":  # the order that this was to replace has already gone
                left = ticket.open
                self.forget(account, ticket)
                account.cancelled(ticket, left, orders.REPLACEMENT_FAILED.plain, None)

    def _cancelled(self, account: Account[Any], ticket: Ticket, event: ev.Cancelled) -> None:
        self.forget(account, ticket)
        account.cancelled(ticket, event.qty, event.reason, ticket.request)

    def _replaced(self, account: Account[Any], ticket: Ticket, event: ev.Replaced) -> None:
        self._change(account, ticket, event.qty, event.price)

    def _change(self, account: Account[Any], ticket: Ticket, qty: int, price: int | None) -> None:
        request, ticket.request = ticket.request, None
        token, before = ticket.token, ticket.order
        ticket.order = replace(before, qty=qty + ticket.carried, price=price and ticket.direction * price)
        ticket.open = ticket.order.qty - ticket.filled
        if request and request.kind in ("replace", "modify"):
            del account.working[token]
            ticket.token, ticket.message = request.token, request.message
            self.follow(account, ticket)
        account.replaced(ticket, token, before, request)

    def _repriced(self, account: Account[Any], ticket: Ticket, event: ev.Repriced) -> None:
        if not ticket.order.terms.peg:  # a peg is meant to move, and its moves are not reported
            account.repriced(ticket, ticket.direction * event.price, event.reason)

    def _routed(self, account: Account[Any], ticket: Ticket, event: ev.Routed) -> None:
        match = next(self._matches)
        self._fill(account, ticket, Execution(event.qty, event.price, match, ROUTED, market=event.market))

    def _traded(self, trade: ev.Trade) -> None:
        """The exchange's match number covers a whole allocation, and a client needs one for each fill."""
        match = 0
        for order_id, side in ((trade.buy, BUY), (trade.sell, SELL)):
            found = self.tickets.get(order_id)
            if found and found[1].book == trade.symbol:  # leg prints are told with their net trade
                account, ticket = found
                match = match or next(self._matches)
                legs = tuple((symbol, side * size, price) for symbol, size, price in trade.legs)
                flag = liquidity(ticket.order.terms, side, trade)
                self._fill(
                    account, ticket, Execution(trade.qty, ticket.direction * trade.price, match, flag, legs)
                )

    def _fill(self, account: Account[Any], ticket: Ticket, execution: Execution) -> None:
        ticket.open -= execution.qty
        ticket.filled += execution.qty
        ticket.value += execution.qty * execution.price
        if not ticket.open:
            self.forget(account, ticket)
        account.executed(ticket, execution)


_HANDLERS: dict[type, Callable[[Tracker, Account[Any], Ticket, Any], None]] = {
    ev.Accepted: Tracker._accepted,
    ev.Rejected: Tracker._rejected,
    ev.Cancelled: Tracker._cancelled,
    ev.Replaced: Tracker._replaced,
    ev.Repriced: Tracker._repriced,
    ev.Routed: Tracker._routed,
}
