"""A quick way through the parser for the lines that make up most order flow.

It knows no grammar. It remembers how the parser read each part of a line, and hands the parser any line
with a part that it has not seen.
"""

from engine import Exchange, Terms, commands
from sessions.language.orders import ORDER_WORDS, SIDES
from sessions.language.parser import parse
from sessions.language.statements import Statement
from sessions.language.words import MAX_ID

_MOST_REMEMBERED = 50_000


class Reader:
    def __init__(self) -> None:
        self._sizes: dict[str, int] = {}
        self._prices: dict[str, int] = {}
        self._symbols: dict[str, str] = {}
        self._endings: dict[tuple[str, ...], tuple[str, Terms]] = {}

    def read(self, line: str, exchange: Exchange, in_use: str | None) -> Statement | None:
        parts = line.split()
        if len(parts) < 2 or len(line) > MAX_ID or "#" in line:
            return parse(line, exchange, in_use)
        side = SIDES.get(parts[0])
        if side is None or len(parts) < 4:
            if parts[0] == "cancel" and len(parts) == 2 and parts[1].lower() != "all" and "@" not in line:
                return commands.Cancel(parts[1])
            return parse(line, exchange, in_use)
        at = 2 if parts[2] == "@" else 3
        if parts[at] != "@" or len(parts) == at + 1 or line.count("@") > 1:
            return parse(line, exchange, in_use)
        ending, order_id = parts[at + 2 :], None
        if "id" in ending[:-1]:
            where = ending.index("id") + 1
            order_id, ending[where] = ending[where], ""
        try:
            member, terms = self._endings[tuple(ending)]
            symbol = self._symbols[parts[2]] if at == 3 or in_use is None else in_use
            price = self._prices[parts[at + 1]]
            return commands.Place(symbol, side, self._sizes[parts[1]], price, member, order_id, terms)
        except KeyError:
            statement = parse(line, exchange, in_use)
        if isinstance(statement, commands.Place) and statement.id == order_id:
            self._learn(statement, parts, at, ending)
        return statement

    def _learn(self, order: commands.Place, parts: list[str], at: int, ending: list[str]) -> None:
        if order.price is None or (at == 3 and parts[2].lower() in ORDER_WORDS):
            return
        for known in (self._sizes, self._prices, self._endings):
            if len(known) > _MOST_REMEMBERED:
                known.clear()
        self._sizes[parts[1]], self._prices[parts[at + 1]] = order.qty, order.price
        self._endings[tuple(ending)] = order.member, order.terms
        if at == 3:
            self._symbols[parts[2]] = order.symbol
