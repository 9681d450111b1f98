"""A running checksum of a session's commands and outcomes.

Its recipe is part of the session format. It takes named fields rather than whole events, so that adding a
field or rewording a rule leaves old sessions verifying.
"""

from collections.abc import Iterable
from operator import attrgetter
from zlib import crc32

from engine import events as ev

_FIELDS = {
    ev.Accepted: "id side qty price",
    ev.Rejected: "id request",
    ev.Cancelled: "id qty",
    ev.Replaced: "id qty open price",
    ev.Repriced: "id price display",
    ev.Withdrawn: "id",
    ev.Elected: "id",
    ev.Routed: "id qty price market",
    ev.Trade: "price qty buy sell",
    ev.StateChanged: "state",
    ev.AuctionStarted: "id ends",
    ev.AuctionEnded: "id",
    ev.Imbalance: "side matched imbalance price",
}
_GETTERS = {kind: attrgetter("type", "time", "symbol", *names.split()) for kind, names in _FIELDS.items()}


def add_line(digest: int, line: str) -> int:
    return crc32(line.encode("utf-8", "replace"), digest)


def add_events(digest: int, events: Iterable[ev.Event]) -> int:
    for event in events:
        if getter := _GETTERS.get(type(event)):
            digest = add_line(digest, " ".join(map(str, getter(event))))
    return digest
