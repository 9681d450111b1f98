"""The workstation's panes, by name."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tui.panes.auction import AuctionPane
from tui.panes.chain import ChainPane
from tui.panes.complex import ComplexPane
from tui.panes.depth import Depth
from tui.panes.fills import Fills
from tui.panes.ladder import Ladder
from tui.panes.orders import Orders
from tui.panes.pane import Pane
from tui.panes.positions import Positions
from tui.panes.symbols import Symbols
from tui.panes.tape import Tape
from tui.panes.ticket import Ticket
from tui.panes.why import WhyPane

if TYPE_CHECKING:
    from tui.station import Station


class Panes(dict[str, Pane]):
    """Those that others work with are also attributes."""

    def __init__(self, station: Station) -> None:
        self.ladder, self.ticket, self.why = Ladder(station), Ticket(station), WhyPane(station)
        self.auction, self.chain, self.complex = (
            AuctionPane(station),
            ChainPane(station),
            ComplexPane(station),
        )
        others = [each(station) for each in (Depth, Orders, Fills, Positions, Tape, Symbols)]
        known = [self.ladder, self.ticket, self.why, self.auction, self.chain, self.complex]
        super().__init__({pane.name: pane for pane in (*known, *others)})
