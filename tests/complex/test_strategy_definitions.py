"""Defining strategies, recognising their shapes, and the price limits that follow."""

import pytest

from engine import parse_price
from sessions.errors import InputError
from tests.complex.chain import BUY_WRITE, chain
from tests.helpers import of_type, play, rule_codes

SERIES = [f"XYZ270115{right}{strike}" for right in "CP" for strike in (40, 45, 50, 55, 60, 70)]


def listed(rules="phlx"):
    lines = [f"list {name} as {name[9:]} on {rules}" for name in SERIES]
    lines += [
        "list XYZ270219C50 as FEB50",
        "list XYZ270219C55 as FEB55",
        "list XYZ",
        "list ABC270115C50 as ABC50",
    ]
    return play("\n".join(lines))[0]


def legs(count):
    return " ".join(f"+1 {name}" for name in SERIES[:count])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("+1 C50", "two legs"),
        ("+1 C50 -1 ABC50", "one underlying"),
        ("+4 C50 -1 C55", "4:1 is beyond the limit of 3:1"),
        ("+1 C50 -1 C50", "repeated"),
        ("+1 C50 -1 XYZ270115C50", "repeated"),
        ("+2 C50 -4 C55", "lowest terms: divide them by 2"),
        ("+200 XYZ -2 C50", "lowest terms"),
        ("+100 XYZ -9 C50", "8 to 100"),
        ("+100 XYZ -5 C50 +4 P50", "8 to 100"),
        (legs(7), "at most 6 legs"),
    ],
)
def test_a_bad_strategy_is_told_its_fault_and_is_not_listed(given, cause):
    session = listed()
    with pytest.raises(InputError, match=cause):
        session.run(f"strategy S {given}")
    assert session.exchange.resolve("S") is None


@pytest.mark.parametrize("given", ["+3 C50 -1 C55", "+2 C50 -3 C55", "+100 XYZ -8 C50", legs(6)])
def test_the_limits_themselves_are_allowed(given):
    assert listed().run(f"strategy S {given}")[0].state == "open"


def test_mrx_allows_ten_legs():
    session = listed("mrx")
    assert len(session.run(f"strategy TEN {legs(10)}")[0].legs) == 10
    with pytest.raises(InputError, match="at most 10 legs"):
        session.run(f"strategy ELEVEN {legs(11)}")


def test_a_strategy_cannot_be_a_leg():
    with pytest.raises(InputError, match="V is a strategy"):
        play(chain() + "strategy S +1 V -1 C")


def test_legs_share_a_contract_size():
    with pytest.raises(InputError, match="one contract size"):
        play(chain() + "list XYZ270115C65 as D mini\n        strategy S +1 A -1 D")


@pytest.mark.parametrize(
    ("given", "name", "worth"),
    [
        ("+1 C50 -1 C55", "vertical", "5"),
        ("-1 C50 +1 C55", "vertical", "-5"),
        ("+1 P55 -1 P50", "vertical", "5"),
        ("+1 C45 -2 C50 +1 C55", "butterfly", "5"),
        ("-1 P45 +2 P50 -1 P55", "butterfly", "-5"),
        ("+1 C50 -1 P50 -1 C60 +1 P60", "box", "10"),
        ("+1 C45 -2 C50 +1 C60", "skewed butterfly", None),
        ("+1 C50 -2 C55", "ratio spread", None),
        ("-1 C50 +1 FEB50", "calendar", None),
        ("-1 C50 +1 FEB55", "diagonal", None),
        ("+1 C50 +1 P50", "straddle", None),
        ("+1 C55 +1 P45", "strangle", None),
        ("+1 C50 -1 P50", "synthetic stock", None),
        ("+1 C55 -1 P45", "risk reversal", None),
        ("+1 C45 -1 C50 -1 C55 +1 C60", "condor", None),
        ("+1 P40 -1 P45 -1 C55 +1 C60", "iron condor", None),
        ("+1 P45 -1 P50 -1 C50 +1 C55", "iron butterfly", None),
        ("+100 XYZ -1 C50", "buy-write", None),
        ("+100 XYZ +1 P50", "married put", None),
        ("+100 XYZ -1 C55 +1 P45", "collar", None),
        ("+100 XYZ -1 FEB50 +1 P50", "collar", None),
        ("+100 XYZ -1 C50 +1 P50", "conversion", None),
        ("-100 XYZ +1 C50 -1 P50", "reversal", None),
        ("+1 C50 +1 C55", "custom", None),
    ],
)
def test_shapes(given, name, worth):
    session = listed()
    session.run(f"strategy S {given}")
    shape = session.exchange.market("S").shape
    assert (shape.name, shape.worth) == (name, worth and parse_price(worth))


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("given", "refused_below", "lowest", "highest", "refused_above"),
    [
        ("+1 C50 -1 C55", "-0.11", "-0.10", "5.10", "5.11"),
        ("+1 P50 -1 P55", "-5.11", "-5.10", "0.10", "0.11"),
        ("+1 C40 -2 C50 +1 C60", "-0.11", "-0.10", "10.10", "10.11"),
        ("+1 C50 -1 P50 -1 C55 +1 P55", "-0.11", "-0.10", "5.10", "5.11"),
    ],
)
def test_a_spread_is_priced_near_what_it_can_be_worth(
    side, given, refused_below, lowest, highest, refused_above
):
    session = listed()
    session.run(f"strategy S {given}")
    prices = (refused_below, lowest, highest, refused_above)
    refusals = [rule_codes(session.run(f"{side} 1 @ {price} dna"), "rejected") for price in prices]
    assert refusals == [["complex.spread"], [], [], ["complex.spread"]]


def test_the_buffer_is_a_setting_and_holds_for_a_reversed_spread():
    _, events = play(
        chain()
        + """
        strategy R -1 A +1 B
        set spread.buffer 0
        buy 1 @ -5.01 id beyond
        buy 1 @ -5.00 id within
        expect status within resting
        """
    )
    (refusal,) = of_type(events, "rejected")
    assert (refusal.id, str(refusal.reason)) == ("beyond", "this vertical can be priced from -5.00 to 0.00")


def test_the_same_legs_in_another_order_are_the_same_book(run):
    run(chain())
    run("""
        strategy AGAIN -1 B +1 A
        buy 3 AGAIN @ 0.55 dna by F1 id b
        expect bbo V 3@0.55 -
        sell 3 V @ 0.55 dna by F2
        expect fills b 3@0.55
    """)


def test_reversed_legs_are_the_same_book_with_sides_and_prices_reversed(run):
    run(chain())
    run("""
        strategy R -1 A +1 B
        expect nbbo R 10@-0.70 10@-0.40
        buy 3 V @ 0.55 dna by F1 id v
        expect bbo R - 3@-0.55
        buy 2 R @ -0.50 dna by F2 id r
        expect fills r 2@-0.55
        expect fills v 2@0.55
    """)


@pytest.mark.parametrize(
    ("words", "rule"),
    [
        ("@ 0.555", "order.tick"),
        ("@ 0.55 reserve 1", "order.not-offered"),
        ("@ 0.55 stop 0.60", "order.not-offered"),
        ("@ 0.55 aon by C1", "aon.ioc-only"),
    ],
)
@pytest.mark.parametrize("rules", ["phlx", "mrx"])
def test_what_a_strategy_refuses(run, rules, words, rule):
    run(chain(rules))
    assert rule_codes(run(f"buy 5 {words}"), "rejected") == [rule]


def test_a_stock_leg_counts_a_hundred_shares_as_one_unit(run):
    run(chain())
    run(BUY_WRITE)
    run("""
        expect nbbo BW 10@48.75 10@49.05
        strategy HALF +50 XYZ -1 A
        expect nbbo HALF 10@23.77 10@24.03
    """)
