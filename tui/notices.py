"""Choosing what the status line says about a run of events."""

from typing import NamedTuple

from engine import BUY
from engine import events as ev
from engine.rules import orders
from engine.views import Market
from sessions.history import Fill, fills_in
from sessions.report import format_at, label, sentence


class Notice(NamedTuple):
    """`kind` is info, warning, fill, rejected or error."""

    text: str
    kind: str = "info"
    since: float = 0.0


def _told(event: ev.Event) -> str:
    return f"{label(event).capitalize()} {sentence(event)}"


def _rejection(events: list[ev.Event]) -> Notice | None:
    refused = [event for event in events if isinstance(event, ev.Rejected)]
    if not refused:
        return None
    more = f" (and {len(refused) - 1} more; see Orders)" if len(refused) > 1 else ""
    return Notice(f"REJECTED {sentence(refused[0])}{more}", "rejected")


def _fills(fills: list[Fill]) -> Notice:
    """A complex order's fills are told at their net prices, without their legs."""
    told = [fill for fill in fills if isinstance(fill.event, ev.Trade) and fill.event.legs] or fills
    sums: dict[tuple[int, str, int], int] = {}
    for fill in told:
        key = fill.side, fill.event.symbol, fill.event.price
        sums[key] = sums.get(key, 0) + fill.event.qty
    parts = [
        f"{'bought' if side == BUY else 'sold'} {format_at(qty, price)} {symbol}"
        for (side, symbol, price), qty in sums.items()
    ]
    return Notice(f"{told[0].member} {', '.join(parts[:4])}{' and more' if len(parts) > 4 else ''}", "fill")


def _unasked(event: ev.Event) -> bool:
    return (
        isinstance(event, ev.Cancelled)
        and event.reason.rule is not orders.BY_REQUEST
        and ".leg" not in event.id
    )


def outcome(events: list[ev.Event]) -> Notice | None:
    """Of the user's own command."""
    if not events or (refused := _rejection(events)):
        return refused if events else None
    # A new response cancels the one before it, and a cross removes legging orders, before being accepted.
    first = events[0]
    if _unasked(first):
        first = next((event for event in events if isinstance(event, ev.Accepted)), first)
    if first.type in ("answer", "show"):
        return None
    if not isinstance(first, ev.OrderEvent):
        return Notice(
            sentence(first) if first.type in ("say", "notice") else f"{first.symbol} {_told(first)}"
        )
    if isinstance(first, ev.Cancelled) and not _unasked(first):
        asked = [event for event in events if isinstance(event, ev.Cancelled) and not _unasked(event)]
        ids = [event.id for event in asked if ".leg" not in event.id]
        return Notice(
            f"Cancelled {', '.join(ids[:8])}{f' and {len(ids) - 8:,} more' if len(ids) > 8 else ''}"
        )
    fills = [fill for event in events for fill in fills_in(event) if fill.id == first.id]
    own = [each for each in events if isinstance(each, ev.OrderEvent) and each.id == first.id]
    last = [event for event in own if not isinstance(event, ev.Exposed | ev.Charged | ev.Routed)][-1:] or [
        first
    ]
    if fills:
        notice = _fills(fills)
        return notice._replace(text=f"{notice.text}. {_told(last[0])}") if last[0] is not first else notice
    return Notice(_told(last[0]), "warning" if _unasked(last[0]) else "info")


def news(events: list[ev.Event], member: str, market: Market | None) -> Notice | None:
    """Of what others and the clock did to `member`, or to the symbol in view."""
    own = [event for event in events if isinstance(event, ev.OrderEvent) and event.member == member]
    if refused := _rejection(list(own)):
        return refused
    if fills := [fill for event in events for fill in fills_in(event) if fill.member == member]:
        return _fills(fills)
    if ended := [event for event in own if _unasked(event) or isinstance(event, ev.Elected)]:
        return Notice(_told(ended[-1]), "warning")
    here = [event for event in events if market and event.symbol == market.symbol]
    started = [event for event in here if isinstance(event, ev.AuctionStarted)]
    return Notice(sentence(started[-1])) if started else None
