"""Running auctions and openings, who would get what, and the last results."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine import commands, format_price
from engine import events as ev
from engine.clock import MILLISECOND, SECOND, format_time
from engine.prices import PENNY, SIDE_NAMES
from engine.views import AuctionView, Indication, Market, OrderView
from sessions import InputError
from sessions.report import format_at
from tui.panes.pane import Pane, Sieve, note
from tui.screen.text import Row, bar, price_text, side_style, spread, wrap

if TYPE_CHECKING:
    from tui.station import Station

_RESULTS = 6


class AuctionPane(Pane):
    name, title = "auction", "Auction"
    hints = (
        ("auction.respond", "respond"),
        ("auction.improve", "improve"),
        ("auction.withdraw", "withdraw"),
        ("auction.start", "PIXL/PIM"),
        ("auction.facilitate", "facilitate"),
        ("auction.solicit", "solicit"),
        ("move.select", "response ticket"),
        ("app.everything", "all responses"),
    )

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._scrolled = 0
        self._openings: Sieve[str] = Sieve()
        self._running: tuple[int, list[tuple[Market, AuctionView]]] = -1, []
        self._would_get: tuple[int, dict[str, list[ev.Event]]] = -1, {}

    def running(self) -> list[tuple[Market, AuctionView]]:
        """The symbol in view first, then the newest."""
        station = self.station
        if self._running[0] != station.version:
            here = station.market
            recent = reversed(station.session.history.auctions()[-400:])
            names = [
                each.symbol
                for each in recent
                if isinstance(each, ev.AuctionStarted) and each.ends >= station.exchange.now
            ]
            markets = [
                station.exchange.market(name)
                for name in dict.fromkeys(names)
                if not here or name != here.symbol
            ]
            found = [(market, market.auction()) for market in ([here] if here else []) + markets]
            self._running = station.version, [(market, auction) for market, auction in found if auction]
        return self._running[1]

    def stamp(self) -> tuple[int, int]:
        """A countdown changes every tenth of a second."""
        return self._moves, self.station.exchange.now // (SECOND // 10) if self.running() else 0

    # Actions

    def _auction(self) -> tuple[Market, AuctionView, OrderView | None]:
        """The auction to answer, and the acting member's response to it."""
        if not self.running():
            raise InputError(f"no auction is running; {self.key('auction.start')} starts one")
        market, auction = self.running()[0]
        own = (
            each
            for each in auction.responses
            if each.member == self.station.member and each.kind == "response"
        )
        return market, auction, next(own, None)

    def _respond(self, pennies: int) -> None:
        station, (market, auction, own) = self.station, self._auction()
        agency = auction.agency
        start = own.limit if own and pennies else agency.limit
        start = market.nbbo().price(-agency.side) if start is None else start
        sent = station.exchange.order(agency.id)
        if start is None or sent is None:
            raise InputError("this auction has no price to start from; respond from the ticket")
        price = (start - agency.side * pennies * PENNY) * market.direction * sent.direction
        qty = own.qty if own and pennies else min(station.size, agency.open)
        station.send(commands.Respond(agency.id, qty, price, station.member))

    def do_respond(self) -> None:
        self._respond(0)

    def do_improve(self) -> None:
        self._respond(1)

    def do_withdraw(self) -> None:
        own = self._auction()[2]
        if own is None:
            raise InputError(f"{self.station.member} has no response in this auction")
        self.station.send(commands.Cancel(own.id))

    def do_start(self) -> None:
        self.station.panes.ticket.start("pixl")

    def do_facilitate(self) -> None:
        self.station.panes.ticket.start("facilitate")

    def do_solicit(self) -> None:
        self.station.panes.ticket.start("solicit")

    def select(self) -> None:
        market = self._auction()[0]
        if market.name != self.station.mode.symbol:
            self.station.mode.use(market.name)
        self.station.panes.ticket.start("respond")

    def go_down(self, rows: int) -> None:
        self._scrolled = max(0, min(self._scrolled + rows, 500))

    def selected_event(self) -> ev.Event | None:
        return next(
            (each for each in reversed(self.station.session.history.auctions()) if each.type == "trade"), None
        )

    # Drawing

    def rows(self, width: int, height: int) -> list[Row]:
        rows = [row for market, auction in self.running()[:4] for row in self._live(market, auction, width)]
        for market in self._waiting():
            if indication := market.indication():
                rows += _opening(market, indication, width)
        rows += self._results(width, height + self._scrolled - len(rows))
        self._scrolled = max(0, min(self._scrolled, len(rows) - height))
        start, respond = self.key("auction.start"), self.key("auction.respond")
        empty = f"No auction is running. Press {start} to start one, and {respond} to answer one."
        return rows[self._scrolled :] or note(empty, width)

    def _waiting(self) -> list[Market]:
        """The symbol in view, and any others that are in their opening process."""
        station = self.station
        started = self._openings(station.session.history.log, None, _opening_symbols)
        others = [
            each
            for each in map(station.exchange.market, dict.fromkeys(started[-50:]))
            if each.state == "opening"
        ]
        here = station.market
        return [
            *([here] if here and here.state != "closed" else []),
            *(each for each in others if not here or each.symbol != here.symbol),
        ][:4]

    def _live(self, market: Market, auction: AuctionView, width: int) -> list[Row]:
        agency, left = auction.agency, max(auction.ends - self.station.exchange.now, 0)
        order = f" {SIDE_NAMES[agency.side]} {format_at(agency.open, agency.limit)}"
        share = left / max(auction.ends - auction.started, 1)
        head = [(f" {auction.kind} ", "alert"), (order, f"{side_style(agency.side)} bold")]
        fine = auction.ends - auction.started < SECOND
        countdown = f" {left // MILLISECOND}ms" if fine else f" {left / SECOND:.1f}s"
        timer = [(f"{countdown:<7}{bar(share, 10):·<10}", "warning")]
        elsewhere = [] if market.name == self.station.mode.symbol else [[(f" in {market.name}", "accent")]]
        counting = spread(timer, [("if it ended now ", "faint")], width)
        return [head, *elsewhere, counting, *self._parties(market, auction, width)]

    def _parties(self, market: Market, auction: AuctionView, width: int) -> list[Row]:
        station, agency = self.station, auction.agency
        gets = _totals(self._preview(market), market.symbol, agency.id)
        seen = [each for each in auction.responses if station.everything or each.member == station.member]
        seen.sort(key=lambda each: agency.side * (each.limit or 0))
        rows = []
        for party in [*seen, *([auction.initiator] if auction.initiator else [])]:
            offer = "initiator" if party.kind == "contra" else format_at(party.open, party.limit)
            offer += " joins" * (party.side == agency.side)
            rows.append(self._party(party.member, offer, gets.pop(party.id, ("", {}))[1], market, width))
        hidden = {each.id for each in auction.responses if each not in seen}
        others = [by_price for order_id, (_, by_price) in gets.items() if order_id in hidden]
        for order_id, (member, by_price) in gets.items():
            if order_id not in hidden:
                rows.append(
                    self._party(
                        member,
                        "the leg books" if order_id == "legs" else "on the book",
                        by_price,
                        market,
                        width,
                    )
                )
        if others:
            total = sum(sum(each.values()) for each in others)
            rows.append(
                spread(
                    [(f"  hidden responses ({self.key('app.everything')} shows)", "hidden")],
                    [(f"get {total:,} ", "")],
                    width,
                )
            )
        return rows

    def _party(self, member: str, offer: str, gets: dict[int, int], market: Market, width: int) -> Row:
        prices = [market.direction * price for price in gets]
        share = format_at(sum(gets.values()), prices[0]) if len(gets) == 1 else f"{sum(gets.values()):,}"
        style = "own bold" if member == self.station.member else ""
        return spread(
            [(f"  {member:<5} ", style), (offer, "dim")],
            [(f"gets {share} ", style if gets else "faint")],
            width,
        )

    def _preview(self, market: Market) -> list[ev.Event]:
        if self._would_get[0] != self.station.version:
            self._would_get = self.station.version, {}
        known = self._would_get[1]
        if market.symbol not in known:
            known[market.symbol] = self.station.exchange.preview_auction(market.name)
        return known[market.symbol]

    def _results(self, width: int, room: int) -> list[Row]:
        """The latest first. An auction's trades come just before its end; an opening's stand alone."""
        events = self.station.session.history.auctions()[-600:]
        rows: list[Row] = []
        told: set[int] = set()
        for at in range(len(events) - 1, -1, -1):
            if len(rows) > room:
                break
            event = events[at]
            if isinstance(event, ev.AuctionEnded):
                trades = [e for e in events[:at] if isinstance(e, ev.Trade) and e.match >= event.first_match]
                rows += self._result(event.kind, event, trades, event.id, width)
            elif isinstance(event, ev.Trade) and event.how != "auction" and event.match not in told:
                told.add(event.match)
                trades = [e for e in events[: at + 1] if isinstance(e, ev.Trade) and e.match == event.match]
                rows += self._result(
                    "Closing cross" if event.how == "closing" else "Opening", event, trades, "", width
                )
        return rows

    def _result(self, kind: str, end: ev.Event, trades: list[ev.Trade], agency: str, width: int) -> list[Row]:
        total = sum(trade.qty for trade in trades if trade.symbol == end.symbol)
        head = [
            (f" {kind} ", "bold"),
            (f"traded {total:,} " if total else "no trade ", ""),
            (end.symbol, "dim"),
        ]
        rows = [spread(head, [(f"{format_time(end.time, 0)} ", "faint")], width)]
        for order_id, (member, by_price) in list(_totals(list(trades), end.symbol, agency).items())[
            :_RESULTS
        ]:
            fills = ", ".join(format_at(qty, price) for price, qty in by_price.items())
            style = "own bold" if member == self.station.member else "dim"
            role = " as initiator" if order_id == f"{agency}.contra" else ""
            rows.append(
                [(f"  {member:<5} ", style), (f"got {fills}{role}", "own" if style != "dim" else "dim")]
            )
        return rows


def _opening_symbols(events: list[ev.Event]) -> list[str]:
    return [each.symbol for each in events if type(each) is ev.StateChanged and each.state == "opening"]


def _totals(events: list[ev.Event], symbol: str, agency: str) -> dict[str, tuple[str, dict[int, int]]]:
    """Each party's member and its size by price, the agency order aside."""
    found: dict[str, tuple[str, dict[int, int]]] = {}
    for trade in events:
        if isinstance(trade, ev.Trade) and trade.symbol == symbol:
            for order_id, member in ((trade.buy, trade.buyer), (trade.sell, trade.seller)):
                if order_id != agency:
                    by_price = found.setdefault(order_id, (member, {}))[1]
                    by_price[trade.price] = by_price.get(trade.price, 0) + trade.qty
    return found


def _opening(market: Market, found: Indication, width: int) -> list[Row]:
    stage = (
        f"round {found.round}" if found.round else "at the close" if market.state == "open" else market.state
    )
    rows = [
        spread([(f" {found.kind} ", "alert"), (f" {market.name}", "dim")], [(f"{stage} ", "warning")], width)
    ]
    if found.price is None:
        lines = ["nothing is locked or crossed"]
    else:
        side = "buy" if found.excess > 0 else "sell"
        lines = [f"{found.matched:,} would trade at {format_price(found.price)}"]
        lines += [f"imbalance: {abs(found.excess):,} more to {side}" if found.excess else "no imbalance"]
    if found.allowed:
        lines.append(f"allowed range {price_text(found.allowed[0])} to {price_text(found.allowed[1])}")
    if found.waiting_for:
        lines.append(f"waiting for {found.waiting_for}")
    return rows + [[("  ", ""), *row] for line in lines for row in wrap(line, width - 3)]
