"""The other exchanges' quotes in one symbol."""

from engine.commands import QuoteSide
from engine.prices import BUY, SELL, SIDES, better


class AwayMarkets:
    __slots__ = ("best", "moved", "quotes")

    def __init__(self) -> None:
        self.quotes: dict[str, dict[int, QuoteSide]] = {}
        self.best: dict[int, int | None] = {BUY: None, SELL: None}
        self.moved = False  # since the resting orders last had a look

    def update(self, market: str, bid: QuoteSide, ask: QuoteSide) -> None:
        self.quotes[market] = {BUY: bid, SELL: ask}
        if not bid and not ask:
            del self.quotes[market]
        for side in SIDES:
            best = None
            for sides in self.quotes.values():
                if quote := sides[side]:
                    best = better(side, best, quote[1])
            self.best[side] = best
        self.moved = True

    def on(self, side: int) -> list[tuple[str, int, int]]:
        """(market, size, price), best price first."""
        found = [(market, *quote) for market, sides in self.quotes.items() if (quote := sides[side])]
        return sorted(found, key=lambda each: -side * each[2])

    def shown(self, side: int) -> tuple[int, int] | None:
        best = self.best[side]
        if best is None:
            return None
        return best, sum(size for _, size, price in self.on(side) if price == best)

    def crossed(self) -> bool:
        bid, ask = self.best[BUY], self.best[SELL]
        return bid is not None and ask is not None and bid > ask
