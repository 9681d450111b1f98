"""The shape of a rule set: data, and the policies that make a shared book behave as one venue's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Final

if TYPE_CHECKING:
    from engine.auctions.auction import Mechanism
    from engine.book.allocation import Allocate
    from engine.book.book import Book
    from engine.book.levels import Level
    from engine.book.matching import Step
    from engine.floor import Floor
    from engine.orders import Order
    from engine.prices import Tick
    from engine.rules import Reason


@dataclass(frozen=True, slots=True)
class Desk:
    """How one kind of listing (series, strategy or stock) handles its orders."""

    check_terms: Callable[[Floor, Book, Order], Reason | None]
    check_price: Callable[[Floor, Book, Order], Reason | None]
    enter: Callable[[Floor, Book, Order], None]
    settle: Callable[[Floor, Book], None]  # act on whatever a change to the book sets off
    open: Callable[[Floor, Book], None]
    halt: Callable[[Floor, Book], None]
    close: Callable[[Floor, Book], None]


@dataclass(frozen=True, slots=True)
class AuctionDesk:
    """What an auction needs from the kind of book that it runs on."""

    # What an order can trade with, best price first, counting these responses.
    levels: Callable[[Floor, Book, Order, list[Order]], Iterable[Level]]
    execute: Callable[[Floor, Book, Order, list[Step], str], None]


@dataclass(frozen=True, slots=True, eq=False)
class RuleSet:
    name: str
    title: str
    venue: str
    desk: Desk
    tick: Tick
    allocate: Allocate
    queue: Callable[[Level], Iterable[Order]]  # a level in the order in which it is allocated
    words: frozenset[str]
    crosses: frozenset[str] = frozenset()
    mechanisms: Mapping[str, Mechanism] = field(default_factory=dict)
    auction_desk: AuctionDesk | None = None
    strategies: RuleSet | None = None  # the same rules, as they apply to a strategy's book
    crowd: int = 40  # how many onlookers at a price a trade remembers, to explain its allocation
    aon_customers_only: bool = False
    aon_rests: bool = False
    stop_senders_limited: bool = False
    rejects_electable_stops: bool = False
    customer_must_beat_quotes: bool = False  # in a PIM's entry check
    responses_checked_now: bool = False  # against the NBBO as it is, not the market at the start
    most_legs: int = 0
    complex_auction: str = ""
    exposure_on_request: bool = False  # only an `expose` order starts the complex auction

    def offers(self, feature: str) -> bool:
        return feature in self.words or feature in self.crosses or feature in self.mechanisms

    def __reduce__(self) -> tuple[Any, ...]:
        whole = RULE_SETS[self.name]
        return _named, (self.name, self is not whole)


def _named(name: str, for_strategies: bool) -> RuleSet | None:
    return RULE_SETS[name].strategies if for_strategies else RULE_SETS[name]


RULE_SETS: Final[dict[str, RuleSet]] = {}  # filled by `engine.rulesets`
