"""The acting member's fills. A complex fill is at its net price, with its legs below it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from engine import BUY
from engine import events as ev
from engine.clock import format_time
from sessions.history import Fill, fills_in
from sessions.report import format_at
from tui.panes.pane import ListPane, Sieve
from tui.screen.text import Row, side_style

if TYPE_CHECKING:
    from tui.station import Station


class Fills(ListPane[Fill]):
    name, title = "fills", "Fills"
    hints = (("move.select", "why"), ("trade.member", "next member"))

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._fills: Sieve[Fill] = Sieve()

    def items(self) -> Sequence[Fill]:
        return self._fills(self.station.session.history.fills_of(self.station.member), None, self._own)

    def _own(self, events: list[ev.Event]) -> list[Fill]:
        fills = [fill for event in events for fill in fills_in(event) if fill.member == self.station.member]
        # The list is drawn newest first, so a net fill goes after its legs to come out above them.
        return sorted(fills, key=lambda fill: (fill.event.time, bool(getattr(fill.event, "legs", ()))))

    def nothing(self) -> str:
        return f"{self.station.member} has not traded yet."

    def heading(self, width: int) -> str:
        return f"{'time':<9}{'fill':<18}symbol"

    def line(self, item: Fill, width: int) -> Row:
        event, order = item.event, self.station.exchange.order(item.id)
        is_leg = order.symbol != event.symbol if order else ".leg" in item.id
        if isinstance(event, ev.Routed):
            other = f"at {event.market}"
        else:
            other = (
                f"net, {len(event.legs)} legs"
                if event.legs
                else f"v {event.seller if item.side == BUY else event.buyer}"
            )
        return [
            ("   leg   " if is_leg else f"{format_time(event.time, 0)} ", "faint"),
            (
                f"{'buy' if item.side == BUY else 'sell':<4} {format_at(event.qty, event.price):<12} ",
                side_style(item.side),
            ),
            (f"{event.symbol} ", "dim" if is_leg else ""),
            (other, "faint"),
        ]

    def selected_event(self) -> ev.Event | None:
        fill = self.selected()
        return fill.event if fill else None
