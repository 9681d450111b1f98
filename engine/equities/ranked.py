"""Lists of orders kept by how far each can reach, so that those out of reach cost nothing."""

from collections.abc import Iterator
from itertools import takewhile

from engine.book.book import Book
from engine.clock import NEVER
from engine.orders import Order
from engine.prices import SIDE_NAMES, SIDES


class Ranked:
    """Two of a book's lists, one for each side. The book drops an order from them when it is done."""

    def __init__(self, name: str) -> None:
        self._names = {side: f"{name} {SIDE_NAMES[side]}" for side in SIDES}

    def add(self, book: Book, order: Order, limit: int | None) -> None:
        name, reach = self._names[order.side], NEVER if limit is None else order.side * limit
        in_order = reach <= next(reversed(book.lists.get(name, {}).values()), NEVER)
        book.enlist(name, order, reach)
        if not in_order:
            book.lists[name] = dict(sorted(book.lists[name].items(), key=lambda entry: -entry[1]))

    def drop(self, book: Book, order: Order) -> None:
        book.delist(self._names[order.side], order)

    def reaching(self, book: Book, side: int, price: int) -> Iterator[Order]:
        """The orders on `side` whose limit allows `price`, furthest reach first."""
        entries = book.lists.get(self._names[side], {}).items()
        return (order for order, _ in takewhile(lambda entry: entry[1] >= side * price, entries))


DISCRETIONARY = Ranked("discretion")
DPEGS = Ranked("dpeg")
UNHELD_MELOS = Ranked("melo unheld")  # their limits have yet to allow the midpoint
READY_MELOS = Ranked("melo ready")  # their holding period is over
