"""The six rule sets."""

from dataclasses import replace

from engine.auctions.paired import FACILITATION, PIM, PIXL, SERIES_AUCTIONS, SOLICITATION
from engine.book.allocation import in_time_order, price_display_time, price_time
from engine.complex.desk import STRATEGIES
from engine.complex.trading import STRATEGY_AUCTIONS
from engine.equities.desk import STOCKS
from engine.options import mrx, phlx
from engine.options.desk import OPTIONS
from engine.prices import DOLLAR, PENNIES, PENNY, Tick
from engine.ruleset import RULE_SETS, RuleSet

__all__ = ["RULE_SETS"]

_TIMES = frozenset({"day", "gtc", "ioc", "fok", "opg", "dnr"})
_SERIES_WORDS = _TIMES | {"aon", "stop", "directed", "find", "srch", "iso", "return"}
_STOCK_WORDS = _TIMES | {"iso", "reserve", "hidden", "post", "offset", "minqty", "tradenow", "discretion"}

_PHLX = RuleSet(
    "phlx",
    "Nasdaq Phlx options, as amended for January 2024",
    "phlx",
    OPTIONS,
    PENNIES,
    phlx.allocate,
    phlx.queue,
    _SERIES_WORDS,
    crosses=frozenset({"quote", "qcc", "via", "cross"}),
    mechanisms={"pixl": PIXL, "pim": PIXL},
    auction_desk=SERIES_AUCTIONS,
    aon_customers_only=True,
    stop_senders_limited=True,
    most_legs=6,
    complex_auction="COLA",
)
_PHLX_2019 = replace(
    _PHLX,
    name="phlx-2019",
    title="Nasdaq Phlx options before that amendment: All-or-None orders rest",
    aon_rests=True,
    rejects_electable_stops=True,
)
_MRX = RuleSet(
    "mrx",
    "Nasdaq MRX options, with the amendments of its 2024 filing",
    "mrx",
    OPTIONS,
    PENNIES,
    mrx.allocate,
    mrx.queue,
    _SERIES_WORDS | {"reserve"},
    crosses=frozenset({"quote", "qcc", "cross"}),
    mechanisms={"pixl": PIM, "pim": PIM, "facilitate": FACILITATION, "solicit": SOLICITATION},
    auction_desk=SERIES_AUCTIONS,
    most_legs=10,
    complex_auction="Exposure",
    exposure_on_request=True,
)
_MRX_2024 = replace(
    _MRX,
    name="mrx-2024",
    title="Nasdaq MRX options before those amendments: the older auction checks",
    customer_must_beat_quotes=True,
    responses_checked_now=True,
)
_PSX = RuleSet(
    "psx",
    "Nasdaq PSX stocks, with the Contra Midpoint Only order (proposed in 2023, withdrawn in March 2024)",
    "psx",
    STOCKS,
    Tick(1, PENNY, DOLLAR),
    price_display_time,
    iter,
    _STOCK_WORDS | {"mid", "mppo", "cmo", "primary", "marketpeg"},
    crosses=frozenset({"quote"}),
    crowd=3,
)
_LAB = replace(
    _PSX,
    name="lab",
    title="PSX, plus the order types of other venues that its filing names as precedents",
    words=_PSX.words | {"select", "melo", "dlimit", "dpeg", "moc", "loc", "io"},
    crosses=_PSX.crosses | {"signal"},
)


def _with_strategies(rules: RuleSet, by_time: bool) -> RuleSet:
    strategies = replace(
        rules,
        desk=STRATEGIES,
        auction_desk=STRATEGY_AUCTIONS,
        allocate=price_time if by_time else rules.allocate,
        queue=in_time_order if by_time else rules.queue,
        words=_TIMES | {"aon", "dna"} | ({"expose"} if rules.exposure_on_request else set()),
        crosses=frozenset({"cross"}),
    )
    return replace(rules, strategies=strategies)


for _each in (_PHLX, _PHLX_2019):
    RULE_SETS[_each.name] = _with_strategies(_each, by_time=False)
for _each in (_MRX, _MRX_2024):
    RULE_SETS[_each.name] = _with_strategies(_each, by_time=True)
RULE_SETS.update(psx=_PSX, lab=_LAB)
