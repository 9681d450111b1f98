"""An OUCH or RASH login: its requests, and the sequenced messages that answer them."""

from collections import deque
from typing import Any

from engine.clock import DAY
from engine.prices import price_text
from engine.rules import Reason
from sessions.gateways.account import Account
from sessions.gateways.desk import Desk, member_name
from sessions.gateways.soup.dialect import Dialect
from sessions.gateways.soup.layout import Fields, Garbled
from sessions.gateways.soup.orders import MOST_SHARES, SIDES, choice, number, read_order
from sessions.gateways.tickets import Execution, Order, Refusal, Request, Ticket

OTHER = "O"
_ORDERS = ("O", "Q")
USER, TIMEOUT, SUPERVISORY, SYSTEM = "U", "T", "S", "Z"
_CANCEL_REASONS = {
    "order.cancel": SUPERVISORY,  # with no request from the client, it was cancelled at the workstation
    "replace.nothing-left": SUPERVISORY,
    "protection.risk": SUPERVISORY,
    "order.ioc": "I",
    "order.opg": "I",
    "protection.no-market": "I",
    "order.close": "E",
    "cmo.hours": "E",
    "peg.collar": "D",
}


class SoupAccount(Account[bytes]):
    """`notes` put in words what a reason letter cannot. They go as debug packets, never replayed."""

    def __init__(self, dialect: Dialect, desk: Desk, name: str) -> None:
        super().__init__(dialect.name, name, member_name(name))
        self.notes: deque[str] = deque(maxlen=16)
        self._dialect, self._desk = dialect, desk
        self.send("S", code="S")

    # Requests

    def receive(self, data: bytes) -> None:
        """Raises Garbled for what is no message of the protocol."""
        fields = self._dialect.decode(data)
        with self._desk.serving():
            if fields["type"] in _ORDERS:
                self._enter(fields)
            else:
                self._change(fields)

    def _change(self, fields: Fields) -> None:
        token = fields["old_token" if "old_token" in fields else "token"]
        ticket = self.working.get(token)
        if ticket is None:  # by the protocol, a request that comes too late gets no message
            self._note(token, "it is not the token of a working order")
            return
        change = {"X": self._cancel, "U": self._replace, "M": self._modify, "N": self._trade_now}
        try:
            change[fields["type"]](ticket, fields)
        except Refusal as refusal:
            request = Request("replace" if fields["type"] == "U" else "cancel", fields["token"])
            self.refused(ticket, request, refusal)

    def _enter(self, fields: Fields) -> None:
        token = fields["token"]
        if self._repeats(token):
            return
        self.use(token)
        fields["firm"] = fields["firm"] or self.member
        fields["capacity"] = fields["capacity"] if fields["capacity"] in ("A", "P", "R") else OTHER
        try:
            self._desk.enter(self, Ticket(token, self._read(fields), fields))
        except Refusal as refusal:
            self._reject(token, refusal)

    def _repeats(self, token: str) -> bool:
        """OUCH has no letter for this: a client may send a message again, unsure whether it arrived."""
        if not self.has_used(token):
            return False
        refusal = Refusal("duplicate", "the token has been used")
        if refusal.topic in self._dialect.rejects:
            self._reject(token, refusal)
        else:
            self._note(token, refusal.text)
        return True

    def _cancel(self, ticket: Ticket, fields: Fields) -> None:
        """The intended size is the most that the order may trade in all, so a repeat does no harm."""
        size = number(fields, "shares", "shares", 1 << 32)
        if size < ticket.order.qty:
            self._desk.replace(self, ticket, Request("reduce"), size, ticket.order.price)
        else:
            self._note(ticket.token, f"the intended size, {size}, is not below the order's size")

    def _replace(self, ticket: Ticket, fields: Fields) -> None:
        token, message = fields["token"], ticket.message | fields
        if self._repeats(token):
            return
        self.use(token)
        order, request = self._read(message), Request("replace", token, message)
        if order.terms == ticket.order.terms:
            self._desk.replace(self, ticket, request, order.qty, order.price)
        else:
            self._desk.reenter(self, ticket, request, order)
        if ticket.token == token:
            self._desk.expire_after(ticket, order.lifetime)

    def _modify(self, ticket: Ticket, fields: Fields) -> None:
        if choice(fields, "side", SIDES, "side") != ticket.order.side:
            raise Refusal("side", "a modify cannot turn a buy into a sale, or a sale into a buy")
        request = Request("modify", ticket.token, ticket.message | {"side": fields["side"]})
        size = number(fields, "shares", "shares", MOST_SHARES)
        self._desk.replace(self, ticket, request, size, ticket.order.price)

    def _trade_now(self, ticket: Ticket, fields: Fields) -> None:
        raise Refusal("type", "the Trade Now message is not supported; enter the order with display m or n")

    def _read(self, fields: Fields) -> Order:
        return read_order(fields, self._desk.exchange, self._dialect.market_price)

    # Receipts

    def spell(self, ticket: Ticket) -> str:
        kind = "Q" if ticket.message["type"] == "Q" else "O"  # one that has been replaced is of type U
        return self._dialect.inbound[kind].pack(ticket.message | {"type": kind}).decode("latin-1")

    def reread(self, text: str) -> Ticket:
        if text[:1] not in _ORDERS:
            raise Refusal("other", "it is not an order")
        try:
            fields = self._dialect.decode(text.encode("latin-1", "replace"))
        except Garbled as error:
            raise Refusal("other", str(error)) from None
        return Ticket(fields["token"], self._read(fields), fields)

    # Reports

    def accepted(self, ticket: Ticket) -> None:
        self._describe("R" if ticket.message["type"] == "Q" else "A", ticket)

    def executed(self, ticket: Ticket, execution: Execution) -> None:
        qty, price, match, liquidity, *_ = execution
        self.send("E", token=ticket.token, shares=qty, price=price, liquidity=liquidity, match=match)

    def cancelled(self, ticket: Ticket, qty: int, reason: Reason, request: Request | None) -> None:
        if request:
            letter = TIMEOUT if request.kind == "expire" else USER
        else:
            letter = _CANCEL_REASONS.get(reason.rule.code, SYSTEM)
        self.send("C", token=ticket.token, shares=qty, reason=letter)

    def replaced(self, ticket: Ticket, token: str, before: Order, request: Request | None) -> None:
        kind, order = request and request.kind, ticket.order
        cut = before.qty - order.qty
        if kind == "modify":
            self.send("M", token=token, side=ticket.message["side"], shares=ticket.open)
        elif kind != "replace" and cut > 0 and order.price == before.price:
            self.send("C", token=token, shares=cut, reason=USER if request else SUPERVISORY)
        elif "U" in self._dialect.outbound:
            self._describe("U", ticket, old_token=token)
        else:  # RASH can say only that shares have gone
            if cut > 0:
                self.send("C", token=token, shares=cut, reason=SUPERVISORY)
            price = price_text(order.price, "no limit")
            self._note(token, f"replaced at the workstation: {ticket.open} open at {price}")

    def repriced(self, ticket: Ticket, price: int, reason: Reason) -> None:
        if "T" in self._dialect.outbound:
            display = ticket.message["display"]
            self.send("T", token=ticket.token, price=price, display=display, reference=ticket.reference)

    def refused(self, ticket: Ticket, request: Request, refusal: Refusal) -> None:
        if request.kind == "replace":
            self._reject(request.token, refusal)
            return
        if "I" in self._dialect.outbound:
            self.send("I", token=ticket.token)
        self._note(ticket.token, refusal.text)

    def send(self, kind: str, **fields: Any) -> None:
        time = self._desk.exchange.now % DAY // self._dialect.time_unit
        self.post(self._dialect.outbound[kind].pack(fields | {"type": kind, "time": time}))

    def _describe(self, kind: str, ticket: Ticket, **more: Any) -> None:
        """The order as it was sent, with its size and price as they now are."""
        price = ticket.order.price or self._dialect.market_price
        now = {"shares": ticket.open, "price": price, "reference": ticket.reference, "state": "L"}
        self.send(kind, **ticket.message | now | more)

    def _reject(self, token: str, refusal: Refusal) -> None:
        self.send("J", token=token, reason=self._dialect.rejects.get(refusal.topic, OTHER))
        self._note(token, refusal.text)

    def _note(self, token: str, text: str) -> None:
        if self.wake:
            self.notes.append(f"{token}: {text}")
            self.wake()
