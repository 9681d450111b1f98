"""The list of symbols to switch between."""

from collections.abc import Sequence

from tui.panes.pane import ListPane
from tui.screen.text import Row, price_text


class Symbols(ListPane[str]):
    name, title = "symbols", "Symbols"
    hints = (("move.select", "open"), ("symbol.find", "find by typing"), ("symbol.next", "next symbol"))

    def items(self) -> Sequence[str]:
        return list(reversed(self.station.chains.titles))  # so that the first listed is on top

    def nothing(self) -> str:
        return "Nothing is listed."

    def heading(self, width: int) -> str:
        return f"{'symbol':<21}{'bid':>7} {'ask':<7} rules"

    def line(self, item: str, width: int) -> Row:
        market = self.station.exchange.market(item)
        top = market.nbbo()
        return [
            (
                f"{self.station.chains.titles[item][:21]:<21}",
                "own bold" if item == self.station.mode.symbol else "",
            ),
            (f"{price_text(top.bid):>7} ", "bid"),
            (f"{price_text(top.ask):<7} ", "ask"),
            (market.rules, "dim") if market.state == "open" else (market.state, "warning"),
        ]

    def select(self) -> None:
        if symbol := self.selected():
            self.station.mode.use(symbol)
            self.station.show("ladder")
