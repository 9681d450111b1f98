"""One side of a book: price levels, and the queues at each."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from itertools import chain

from engine.orders import Order, by_seq


class Level:
    """The orders ranked at one price, in two queues that each keep time order.

    OrderedDict, because it drops an order from anywhere and finds the oldest without a scan.
    """

    __slots__ = ("first", "price", "rest", "shown", "size")

    def __init__(self, price: int) -> None:
        self.price = price
        self.first: OrderedDict[Order, None] = OrderedDict()
        self.rest: OrderedDict[Order, None] = OrderedDict()
        self.size = 0
        self.shown = 0  # displayed at this very price, legging orders aside

    def __iter__(self) -> Iterator[Order]:
        return chain(self.first, self.rest)

    def gather(self, orders: Iterable[Order]) -> "Level":
        """Fill a level that is no part of a book, for an auction or an opening to allocate."""
        for order in sorted(orders, key=by_seq):
            (self.first if order.first else self.rest)[order] = None
            self.size += order.open
        return self


class BookSide:
    __slots__ = ("displaced", "keys", "legging", "levels", "side")

    def __init__(self, side: int) -> None:
        self.side = side
        self.levels: dict[int, Level] = {}  # by key, which is side * price
        self.keys: list[int] = []  # ascending, so that the best is last and cheapest to change
        self.displaced: dict[int, int] = {}  # size displayed away from its ranked price, by displayed price
        self.legging: Order | None = None  # at most one, since it must be at the best price

    def __iter__(self) -> Iterator[Level]:
        """Best price first."""
        return map(self.levels.__getitem__, reversed(self.keys))

    def orders(self) -> Iterator[Order]:
        for key in reversed(self.keys):
            level = self.levels[key]
            yield from level.first
            yield from level.rest

    def at(self, price: int) -> Level | None:
        return self.levels.get(self.side * price)

    def within(self, limit: int | None) -> Iterator[Level]:
        """The levels that an order from the other side with this limit can reach, best first."""
        least = None if limit is None else self.side * limit
        for key in reversed(self.keys):
            if least is not None and key < least:
                return
            yield self.levels[key]

    def reaches(self, limit: int | None) -> bool:
        if not self.keys:
            return False
        return limit is None or self.keys[-1] >= self.side * limit

    def add(self, order: Order, price: int, display: int | None) -> None:
        key = self.side * price
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = Level(price)
            insort(self.keys, key)
        (level.first if order.first else level.rest)[order] = None
        order.price, order.display = price, display
        level.size += order.open
        if order.kind == "legging":
            self.legging = order
        elif display == price:
            level.shown += order.open - order.reserve
        else:
            self._show(level, order, order.open - order.reserve)

    def remove(self, order: Order) -> None:
        assert order.price is not None
        key = self.side * order.price
        level = self.levels[key]
        del (level.first if order.first else level.rest)[order]
        level.size -= order.open
        if order is self.legging:
            self.legging = None
        elif order.display == order.price:
            level.shown -= order.open - order.reserve
        else:
            self._show(level, order, order.reserve - order.open)
        if not level.size:
            del self.levels[key], self.keys[bisect_left(self.keys, key)]
        order.price = order.display = None

    def shrink(self, order: Order, qty: int) -> None:
        """Take `qty` off a resting order, from its displayed part first."""
        level, shown = self._level_of(order), order.open - order.reserve
        if order is not self.legging:
            self._show(level, order, -qty if qty < shown else -shown)
        level.size -= qty
        order.open -= qty
        if order.reserve > order.open:
            order.reserve = order.open

    def redisplay(self, order: Order, display: int | None) -> None:
        level, shown = self._level_of(order), order.open - order.reserve
        self._show(level, order, -shown)
        order.display = display
        self._show(level, order, shown)

    def shown(self, legging: bool = True) -> tuple[int, int] | None:
        """The best displayed price, and all the size displayed there."""
        best = None
        for key in reversed(self.keys):
            level = self.levels[key]
            if level.shown:
                best = level.price, level.shown
                break
        if not self.displaced and self.legging is None:
            return best
        sizes = self._displaced_sizes(legging)
        if best:
            sizes[best[0]] = sizes.get(best[0], 0) + best[1]
        return max(sizes.items(), key=lambda item: self.side * item[0], default=None)

    def shown_price(self, legging: bool = True) -> int | None:
        best = self.shown(legging)
        return best[0] if best else None

    def depth(self, most: int | None = None) -> list[tuple[int, int]]:
        """Displayed size by displayed price, best first."""
        sizes, found = self._displaced_sizes(legging=True), 0
        for level in self:
            if level.shown:
                sizes[level.price] = sizes.get(level.price, 0) + level.shown
                if (found := found + 1) == most:
                    break
        return sorted(sizes.items(), reverse=self.side > 0)[:most]

    def best(self, against: int = 0, legging: bool = True) -> int | None:
        """The internal best price. All-or-None orders count only `against` a size that fills them."""
        for key in reversed(self.keys):
            level = self.levels[key]
            if level.shown:
                return level.price
            for order in level:
                if (legging or order is not self.legging) and not (order.terms.aon and order.open > against):
                    return level.price
        return None

    def _level_of(self, order: Order) -> Level:
        assert order.price is not None
        return self.levels[self.side * order.price]

    def _show(self, level: Level, order: Order, change: int) -> None:
        if order.display == level.price:
            level.shown += change
        elif order.display is not None and (size := self.displaced.pop(order.display, 0) + change):
            self.displaced[order.display] = size

    def _displaced_sizes(self, legging: bool) -> dict[int, int]:
        sizes = self.displaced.copy()
        if legging and self.legging and self.legging.display is not None:
            sizes[self.legging.display] = sizes.get(self.legging.display, 0) + self.legging.open
        return sizes
