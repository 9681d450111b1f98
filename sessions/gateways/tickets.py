"""An order as a gateway knows it, whichever protocol it came by."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from engine import Terms
from engine.rules import Reason

Legs = tuple[tuple[int, str], ...]

_TOPIC_OF_RULE = {
    "order.tick": "price",
    "order.positive-price": "price",
    "equity.limit-protection": "price",
    "protection.price": "price",
    "protection.no-market": "no market",
    "protection.risk": "risk",
    "order.day-over": "closed",
    "cmo.hours": "closed",
    "peg.halt": "halted",
    "peg.dollar": "post-only price",
    "order.opg": "cross",
    "lab.cutoff": "cross",
    "order.too-late": "too late",
    "order.conflict": "type",
    "order.not-offered": "type",
    "cmo.attributes": "type",
}


class Refusal(Exception):
    """A request turned away. `topic` picks the protocol's reason code, and `detail` names a rule or field."""

    def __init__(self, topic: str, text: str, detail: str = "") -> None:
        super().__init__(text)
        self.topic, self.text, self.detail = topic, text, detail or topic

    @classmethod
    def under(cls, reason: Reason) -> "Refusal":
        """The exchange's own refusal."""
        code = reason.rule.code
        topic = _TOPIC_OF_RULE.get(code, "other")
        if code == "order.not-open":
            topic = "halted" if "halted" in reason.facts else "closed"
        elif code == "order.not-offered" and reason.facts[0] in ("moc", "loc", "io"):
            topic = "display" if reason.facts[0] == "io" else "cross"
        return cls(topic, str(reason), code)


@dataclass(frozen=True, slots=True)
class Order:
    """What a message asks for. A strategy has `legs` and no `symbol`; `lifetime` is in nanoseconds."""

    symbol: str
    side: int
    qty: int
    price: int | None
    terms: Terms
    capacity: str = ""
    legs: Legs = ()
    lifetime: int | None = None


class Request(NamedTuple):
    """Why an order is being changed. `token` and `message` are those of the client's request."""

    kind: Literal["cancel", "reduce", "modify", "replace", "expire"]
    token: str = ""
    message: Any = None


@dataclass(slots=True, eq=False)
class Ticket:
    """A working order. Its side and prices are the client's, even where the book is the reverse strategy."""

    token: str
    order: Order
    message: Any  # as the protocol decoded it, for the fields that reports repeat
    id: str = ""
    reference: int = 0
    book: str = ""
    direction: int = 1
    open: int = 0
    filled: int = 0
    value: int = 0  # price times quantity, over its fills
    leg_values: dict[str, int] = field(default_factory=dict)  # the same for each leg of a strategy
    carried: int = 0  # filled under an earlier id, which the exchange does not count toward this one
    expires: int | None = None
    request: Request | None = None  # set only while the exchange is handling it


class Execution(NamedTuple):
    """One fill. `legs` are (symbol, size, price), where a size is negative if the client sold it."""

    qty: int
    price: int
    match: int
    liquidity: str
    legs: tuple[tuple[str, int, int], ...] = ()
    market: str = ""
