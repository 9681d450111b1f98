"""The market that the complex-order tests start from. Expected values are model-labelled from the rules."""

from tests.helpers import of_type


def chain(rules="phlx", words=""):
    """Three calls. V is 0.40 x 0.70 for 10, and W, which never has legging orders, -0.20 x 0.20 for 5."""
    return f"""
        list XYZ270115C50 as A on {rules} {words}
        quote 10@1.00 10@1.20 by LMM
        list XYZ270115C55 as B on {rules} {words}
        quote 10@0.50 10@0.60 by LMM
        list XYZ270115C60 as C on {rules} {words}
        quote 10@0.20 10@0.30 by LMM
        strategy W +1 A -2 B
        strategy V +1 A -1 B
    """


# 48.75 x 49.05 for 10.
BUY_WRITE = """
    list XYZ
    away 1000@49.95 1000@50.05
    strategy BW +100 XYZ -1 A
"""


# Buying T takes A's offer and B's. Either legging order alone leaves it short of its price.
AGAINST_TWO = """
    strategy AC +1 A -1 C
    strategy BC +1 B -1 C
    strategy T +1 A +1 B
    sell 5 AC @ 0.85 dna by F1 id p
"""


PARENT = "buy 5 V @ 0.55 dna by F1 id p"  # bids 1.05 in A, to sell B at 0.50
NICKELS = "tick 0.05"


def with_legging_order(run, rules="phlx", words=""):
    run(chain(rules, words))
    assert generated(run(PARENT)) == ["p.leg1"]


def net_trades(events):
    return [trade for trade in of_type(events, "trade") if trade.legs]


def net_rules(events):
    return [trade.reason.rule.code for trade in net_trades(events)]


def removals(events):
    """The legging orders removed, each with its cause."""
    gone = of_type(events, "cancelled")
    return [(event.id, event.reason.rule.code) for event in gone if ".leg" in event.id]


def generated(events):
    return [event.id for event in of_type(events, "accepted") if event.kind == "legging"]


def cbbo(run, name):
    """(bid, size, offer, size), with the sides swapped back if the run is mirrored."""
    top = run.exchange.market(name).cbbo()
    return top.price(run.side), top.size(run.side), top.price(-run.side), top.size(-run.side)
