"""In-memory copies of the exchange's state: whole ones to seek with, and partial ones to try things on.

Pickle is only the copier here. Its bytes never come from a file, and never go to one.
"""

import copy
import pickle
import zlib
from collections import ChainMap
from dataclasses import dataclass
from itertools import islice
from typing import cast

from engine.book.book import Book
from engine.floor import Floor
from engine.orders import Order


@dataclass(frozen=True, slots=True)
class Snapshot:
    """The exchange at one moment. Finished orders never change, so it shares them instead of copying."""

    _state: bytes
    _finished: dict[str, Order]
    _count: int

    def __len__(self) -> int:
        return len(self._state)


def take(floor: Floor) -> Snapshot:
    live = copy.copy(floor)
    live.finished = {}
    state = zlib.compress(pickle.dumps(live, pickle.HIGHEST_PROTOCOL), 1)
    return Snapshot(state, floor.finished, len(floor.finished))


def restore(snapshot: Snapshot) -> Floor:
    floor: Floor = pickle.loads(zlib.decompress(snapshot._state))
    floor.finished = dict(islice(snapshot._finished.items(), snapshot._count))
    return floor


def within_reach(floor: Floor, books: list[Book]) -> list[Book]:
    """These books, and all that a command in them could touch."""
    tied = dict.fromkeys([*books, *_under_risk_limits(floor)])
    books = list(tied)
    for book in books:  # grows as it goes
        for other in [*(leg for _, leg in book.legs), *map(floor.books.__getitem__, book.strategies)]:
            if other not in tied:
                tied[other] = None
                books.append(other)
    return books


def scratch(floor: Floor, books: list[Book]) -> Floor:
    """A copy holding the books within reach of these, with no timers running."""
    part = copy.copy(floor)
    part.books = {book.symbol: book for book in within_reach(floor, books)}
    part.names, part.finished, part.events = {}, {}, []
    part.timers = floor.timers.without_calls()
    part.working = {key: order for key, order in floor.working.items() if order.symbol in part.books}
    trial: Floor = pickle.loads(pickle.dumps(part, pickle.HIGHEST_PROTOCOL))
    trial.names = {symbol: (book, 1) for symbol, book in trial.books.items()}
    # The real orders are only read through this, so that an id in use is still refused.
    trial.finished = cast(dict[str, Order], ChainMap({}, floor.finished, floor.working))
    return trial


def _under_risk_limits(floor: Floor) -> list[Book]:
    """A trade anywhere may pass a member's limit, and so cancel its orders everywhere."""
    firms = {firm for firm, limits in floor.risks.items() if limits.cancels}
    orders = floor.working.values() if firms else ()
    return [floor.books[order.symbol] for order in orders if order.member.firm in firms]
