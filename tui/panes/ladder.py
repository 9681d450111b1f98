"""The ladder: prices that stay put while the market moves through them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine import BUY, SELL, commands, format_price
from engine.prices import DOLLAR, MAX_PRICE, PENNY, SIDES, Tick
from engine.views import Market, OrderView
from sessions import InputError
from tui.panes.ladder_rows import Columns, Marks, Rung, draw_rung, gather, place_of
from tui.panes.pane import Pane, note
from tui.screen.text import Row, count

if TYPE_CHECKING:
    from tui.station import Station

_EMPTY = Rung()


class Ladder(Pane):
    name, title = "ladder", "Ladder"
    hints = (
        ("ladder.buy", "buy"),
        ("ladder.sell", "sell"),
        ("ladder.cancel", "cancel"),
        ("ladder.recentre", "centre"),
        ("size.up", "size"),
        ("ladder.move", "move"),
        ("move.select", "ticket"),
        ("trade.cancel_all", "cancel all"),
        ("trade.flatten", "flatten"),
        ("market.pause", "pause"),
    )

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self.cursor: int | None = None
        self.carrying: str | None = None  # the id of an order being moved
        self._symbol: str | None = None
        self._top: int | None = None  # None until it is next drawn, which centres it
        self._anchored = False  # it has been centred on a real price, or moved by hand
        self._halves, self._compact, self._fit_all = True, False, False
        self._prices: list[int] = []
        self._columns = Columns.fitting(42, 4)
        self._pressed: int | None = None
        self._rungs: tuple[object, dict[int, Rung]] = None, {}

    # Where it is

    def _market(self) -> Market:
        """The market in view, with the cursor on it."""
        market = self.station.need_market()
        if market.name != self._symbol or (not self._anchored and _middle(market) is not None):
            self._symbol, self.carrying = market.name, None
            self._centre(market)
        return market

    def _centre(self, market: Market) -> None:
        middle = _middle(market)
        self._anchored = middle is not None
        if middle is None:
            middle = 0 if market.legs else 10 * DOLLAR if market.is_stock else DOLLAR
        self.cursor, self._top = self._bounded(market, market.tick.round(BUY, middle)), None

    def _bounded(self, market: Market, price: int) -> int:
        return min(
            max(price, -MAX_PRICE if market.legs else market.tick.low), market.tick.round(BUY, MAX_PRICE)
        )

    def _grid(self, market: Market) -> Tick:
        """The rows: a stock's have the half pennies between them, where midpoint orders rest."""
        tick = market.tick
        roomy = self.height > 12 or self._compact or self._fit_all
        if market.is_stock and self._halves and tick.high == PENNY and roomy:
            return Tick(min(tick.low, PENNY // 2), PENNY // 2, tick.boundary)
        return tick

    def reset(self) -> None:
        self._symbol, self._compact, self._fit_all = None, False, False

    def show_all(self) -> None:
        """For a demo: keep every price with something at it in view, leaving out empty ones if need be."""
        self._symbol, self._fit_all = None, True

    def follow(self, cursor: int | None) -> None:
        """For a replay: put the cursor where the recording had it, or else keep the market in view."""
        if not self.station.market:
            return
        market = self._market()
        if cursor is not None:
            self.cursor, self._anchored = self._bounded(market, self._grid(market).round(BUY, cursor)), True
        elif self._prices and not self._prices[-1] <= (_middle(market) or self._prices[0]) <= self._prices[0]:
            self._centre(market)

    def _gather(self, market: Market) -> dict[int, Rung]:
        station, grid = self.station, self._grid(market)
        if self._rungs[0] != (key := (station.version, grid, market.name)):
            legging = [order for order in market.legging_orders() if order.member == station.member]
            own = [*station.working_in(market), *market.quote_of(station.member), *legging]
            volume = station.session.history.volume(market.symbol)
            self._rungs = key, gather(market, own, volume, station.everything, grid.round)
        return self._rungs[1]

    def _own_at(self, price: int | None) -> list[OrderView]:
        return self._gather(self._market()).get(price or 0, _EMPTY).own

    def go_down(self, rows: int) -> None:
        market = self._market()
        rungs, grid, side = self._gather(market), self._grid(market), BUY if rows > 0 else SELL
        price, self._anchored = self.cursor or 0, True
        if abs(rows) > 1000:
            price = market.nbbo().price(side) or price
        for _ in range(abs(rows) if abs(rows) <= 1000 else 0):
            beyond = [each for each in rungs if side * each < side * price] if self._compact else []
            price = max(beyond, key=lambda each: side * each, default=grid.behind(side, price))
            # A half penny is no price to send an order at, so the cursor stops there only for your own.
            if not market.tick.fits(price) and not rungs.get(price, _EMPTY).own and abs(rows) == 1:
                price = market.tick.round(side, price)
        self.cursor = self._bounded(market, price if self._own_at(price) else market.tick.round(side, price))

    # Trading

    def _order(self, side: int, price: int | None, source: str = "key") -> None:
        station = self.station
        station.send(commands.Place(self._market().name, side, station.size, price, station.member), source)

    def do_buy(self) -> None:
        self._market()
        self._order(BUY, self.cursor)

    def do_sell(self) -> None:
        self._market()
        self._order(SELL, self.cursor)

    def do_buy_market(self) -> None:
        self._order(BUY, None)

    def do_sell_market(self) -> None:
        self._order(SELL, None)

    def _orders_here(self) -> list[OrderView]:
        self._market()
        own = self._own_at(self.cursor)
        if not own:
            raise InputError(f"{self.station.member} has no order at {format_price(self.cursor or 0)}")
        return own

    def do_cancel(self, source: str = "key") -> None:
        own, market = self._orders_here(), self._market()
        ids = [order.parent or order.id for order in own if order.kind != "quote"]
        requests: list[commands.Command] = [commands.Cancel(each) for each in ids]
        if quotes := [order.side for order in own if order.kind == "quote"]:
            kept = {
                q.side: (q.open, q.limit or 0) for q in market.quote_of(own[0].member) if q.side not in quotes
            }
            requests.append(commands.Quote(market.symbol, kept.get(BUY), kept.get(SELL), own[0].member))
        self.station.send_all(list(requests), source)

    def _movable(self) -> OrderView:
        order = next((each for each in reversed(self._orders_here()) if each.kind == "order"), None)
        if order is None or order.status == "held":
            raise InputError("only a resting order can be moved here: not a stop, a quote or a legging order")
        return order

    def _reprice(self, order_id: str, source: str = "key") -> None:
        order = self.station.exchange.order(order_id)
        if order and self.cursor is not None:
            price = self.cursor * self._market().direction * order.direction
            self.station.send(commands.Replace(order.id, order.qty, price), source)

    def do_move(self) -> None:
        self._market()
        carried, self.carrying = self.carrying, None
        if carried:
            self._reprice(carried)
        else:
            self.carrying = self._movable().id
            self.station.tell(
                f"Moving {self.carrying}: go to its new price and press {self.key('ladder.move')}"
            )

    def _nudge(self, side: int) -> None:
        order, market = self._movable(), self._market()
        self.cursor = self._bounded(market, market.tick.behind(side, self.cursor or 0))
        self._reprice(order.id)

    def do_raise(self) -> None:
        self._nudge(SELL)

    def do_lower(self) -> None:
        self._nudge(BUY)

    def do_recentre(self) -> None:
        self._centre(self._market())

    def do_halves(self) -> None:
        self._halves = not self._halves
        self.do_recentre()

    def do_compact(self) -> None:
        self._compact, self._fit_all, self._top = not self._compact, False, None

    def select(self) -> None:
        self._market()
        if self.carrying:
            self.do_move()
        else:
            self.station.panes.ticket.start("order", self.cursor)

    def mouse(self, what: str, x: int, y: int) -> None:
        """Click a size column to trade there. Click your order to cancel it, or drag it to move it."""
        pressed, self._pressed = self._pressed, None
        if what.startswith("wheel"):
            super().mouse(what, x, y)
        if what.startswith("wheel") or not 0 < y <= len(self._prices) or not self.station.market:
            return
        price, column = self._prices[y - 1], self._columns.name_at(x)
        if what == "release":
            if pressed == price:
                self.do_cancel("mouse")
            elif pressed is not None:
                order, self.cursor = self._movable(), price
                self._reprice(order.id, "mouse")
            return
        self.cursor, self._anchored = price, True
        if what == "right":
            self.do_cancel("mouse")
        elif column in ("bid", "ask"):
            self._order(BUY if column == "bid" else SELL, price, "mouse")
        elif column == "own" and self._own_at(price):
            self._pressed = price

    # Drawing

    def _visible(self, market: Market, rungs: dict[int, Rung], room: int) -> list[int]:
        grid, cursor = self._grid(market), self.cursor or 0
        if self._compact:
            prices = sorted({*rungs, cursor}, reverse=True)
            at = prices.index(cursor)
            first = max(0, min(at - room // 2, len(prices) - room))
            return prices[first : first + room]
        lowest = -MAX_PRICE if market.legs else grid.low

        def run(start: int, side: int, rows: int) -> list[int]:
            prices = [grid.round(side, start)]
            while len(prices) < rows and (price := grid.behind(side, prices[-1])) >= lowest:
                prices.append(price)
            return prices

        if self._top is None:
            middle = (min(rungs) + max(rungs)) // 2 if self._fit_all and rungs else cursor
            self._top = run(middle, SELL, (room + 1) // 2)[-1]
        prices = run(max(self._top, cursor), BUY, room)
        if len(prices) < room or cursor < prices[-1]:
            prices = run(min(cursor, prices[-1]), SELL, room)[::-1]
        self._top = prices[0]
        return prices

    def rows(self, width: int, height: int) -> list[Row]:
        if not self.station.market:
            return note(
                f"Nothing is listed. Press {self.key('app.command')} and type: list XYZ270115C50", width
            )
        market, room = self._market(), max(height - 1, 1)
        if self._fit_all:
            self._compact = False
            rungs, grid = self._gather(market), self._grid(market)
            self._compact = bool(rungs) and (max(rungs) - min(rungs)) // grid.step(min(rungs)) >= room
        rungs, grid = self._gather(market), self._grid(market)
        self._prices = self._visible(market, rungs, room)
        longest = max(len(format_price(price).partition(".")[0]) + 3 for price in self._prices)
        self._columns = Columns.fitting(width, longest + (grid.step(self._prices[-1]) < PENNY // 2))
        top, mid = market.bbo(), market.midpoint() if market.is_stock else None
        last = None if market.last is None else grid.round(BUY, market.last)
        most = max((rungs.get(price, _EMPTY).volume for price in self._prices), default=0)
        marks = Marks({side: top.price(side) for side in SIDES}, last, mid, most)
        rows = [self._heading(market, width)] if height > 1 else []
        for price in self._prices:
            rung = rungs.get(price, _EMPTY)
            row = draw_rung(
                price, rung, self._columns, marks, self._own_label(market, rung), not market.tick.fits(price)
            )
            rows.append(self.marked(row, width, price == self.cursor))
        return rows

    def _heading(self, market: Market, width: int) -> Row:
        if market.state != "open":
            return [(f"{market.state.upper()}: nothing trades".center(width), "alert")]
        return [(self._columns.heading("legs" if market.legs else "away"), "faint")]

    def _own_label(self, market: Market, rung: Rung) -> str:
        """B or S, the size, and the place in the queue or what kind of order it is."""
        if not rung.own:
            return ""
        first = rung.own[0]
        if first.id == self.carrying:
            tail = "↑↓"
        elif first.status != "resting" or first.kind in ("quote", "legging"):
            tail = {"held": "stop", "auction": "auc"}.get(
                first.status, "q" if first.kind == "quote" else "leg"
            )
        else:
            place = market.place_in_queue(first.id)
            tail = ("h" if first.display is None else "") + (f"#{place}" if place else "")
        size = sum(order.open for order in rung.own if order.side == first.side)
        room = self._columns.own - 2 - len(tail)
        return f"{'B' if first.side == BUY else 'S'}{count(size, max(room, 3))} {tail}"

    def caption(self) -> Row:
        market = self.station.market
        middle = _middle(market) if market else None
        if market is None or middle is None or not self._prices:
            return []
        if not self._prices[-1] - market.tick.high <= middle <= self._prices[0] + market.tick.high:
            sign = "▲ the market is above" if middle > self._prices[0] else "▼ the market is below"
            return [(f" {sign}: ", "warning"), (f"{self.key('ladder.recentre')} ", "key")]
        mid = market.midpoint() if market.is_stock else None
        words = [
            f"midpoint {format_price(mid)}" if mid else "",
            "empty prices hidden" if self._compact else "",
        ]
        return [(f" {text} ", "dim") for text in words if text]


def _middle(market: Market) -> int | None:
    """The middle of the market, or the nearest thing there is to one."""
    national, own = market.nbbo(), market.bbo()
    known = (national.mid, own.mid, market.last, own.bid, own.ask, national.bid, national.ask)
    ranked = (place_of(order) for side in SIDES for order in market.queue(side))
    return next((price for prices in (known, ranked) for price in prices if price is not None), None)
