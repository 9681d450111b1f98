"""Typing into a number field, which the ticket and the complex-order pane both have."""

from engine import CommandError, format_price, parse_price
from engine.prices import MAX_PRICE, Tick

CAPTION = [(" digits type here; esc leaves ", "dim")]

_NUMBER_KEYS = {"qty": "0123456789", "price": "0123456789.-"}


def takes(kind: str, key: str) -> bool:
    if kind == "text":
        return len(key) == 1 or key in ("backspace", "space")
    return kind in _NUMBER_KEYS and (key == "backspace" or (len(key) == 1 and key in _NUMBER_KEYS[kind]))


def typed(text: str, key: str, fresh: bool) -> str:
    """The first key after arriving at a field replaces what it held."""
    if key == "backspace":
        return "" if fresh else text[:-1]
    return (("" if fresh else text) + (" " if key == "space" else key))[:40]


def read_price(text: str) -> int | None:
    try:
        return parse_price(text)
    except CommandError:
        return None


def stepped(price: int, step: int, tick: Tick) -> str:
    return format_price(max(-MAX_PRICE, min(tick.behind(-step, price), MAX_PRICE)))
