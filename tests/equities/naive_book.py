"""A price, display and time book that is too simple to be wrong: one list, sorted for every order."""

from dataclasses import dataclass
from itertools import count


@dataclass
class Resting:
    id: str
    side: int
    price: int | None
    qty: int
    hidden: bool
    peak: int | None  # what a reserve order shows
    filled: int = 0
    shown: int = 0
    time: int = 0

    @property
    def open(self):
        return self.qty - self.filled


class NaiveBook:
    """Each method returns the fills that it causes, as (buyer's id, seller's id, price, size)."""

    def __init__(self):
        self.orders = []
        self._clock = count()

    def place(self, order, tif="day"):
        parts = self._parts_facing(order)
        if tif == "fok" and sum(size for _, size in parts) < order.open:
            return []
        fills = []
        for other, size in parts:
            if size := min(size, order.open):
                buy, sell = (order, other) if order.side > 0 else (other, order)
                fills.append((buy.id, sell.id, other.price, size))
                order.filled += size
                other.filled += size
                other.shown = max(0, other.shown - size)
        self.orders = [each for each in self.orders if each.open]
        for spent in [each for each in self.orders if each.peak and not each.shown]:
            self._rest(spent)
        if order.open and tif == "day" and order.price is not None:
            self._rest(order)
        return fills

    def cancel(self, order_id):
        self.orders = [each for each in self.orders if each.id != order_id]
        return []

    def replace(self, order, qty, price):
        keeps_place = price == order.price and (qty == order.qty if order.peak else qty <= order.qty)
        order.qty, order.price = qty, price
        if order.open > 0 and keeps_place:
            order.shown = min(order.shown, order.open)
            return []
        self.cancel(order.id)
        return self.place(order) if order.open > 0 else []

    def _rest(self, order):
        self.cancel(order.id)
        order.time = next(self._clock)
        order.shown = 0 if order.hidden else min(order.peak or order.open, order.open)
        self.orders.append(order)

    def _parts_facing(self, order):
        """The displayed and the hidden part of each order within reach, in the order that they trade."""
        side, parts = order.side, []
        for other in self.orders:
            if other.side != side and (order.price is None or side * other.price <= side * order.price):
                parts.append(((side * other.price, 0, other.time), other, other.shown))
                parts.append(((side * other.price, 1, other.time), other, other.open - other.shown))
        return [(other, size) for _, other, size in sorted(parts, key=lambda part: part[0])]
