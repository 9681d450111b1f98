"""PL Select, M-ELO, D-Limit and D-Peg."""

import pytest

from tests.helpers import rule_codes


@pytest.mark.parametrize(("qty", "fills"), [(99, "99@10.10"), (100, "100@10.10"), (101, "none")])
def test_select_is_hidden_and_skipped_by_a_larger_order(run, qty, fills):
    run(f"""
        buy 100 @ 10.10 select by F1 id p
        expect bbo - -
        buy 50 @ 10.11 hidden by F3
        sell 50 @ 10.11 by F2
        sell {qty} @ 10.10 ioc by F2
        expect fills p {fills}
    """)


def test_select_goes_by_the_whole_incoming_order(run):
    run("""
        buy 100 @ 10.10 select by F1 id p
        buy 100 @ 10.11 by F3
        sell 150 @ 10.10 ioc by F2
        expect fills p none
    """)


def test_melos_trade_only_with_each_other_once_both_have_been_held(run):
    events = run("""
        buy 100 melo by F1 id first
        buy 100 melo by F3 id second
        wait 1s
        sell 100 @ 10.01 ioc by F2
        sell 150 melo by F2 id s
        wait 9ms
        expect fills first none
        away 100@10.01 100@10.20
        wait 1ms
        expect fills first 100@10.105
        expect fills second 50@10.105
    """)
    assert rule_codes(events, "trade") == ["lab.melo"] * 2


def test_the_holding_period_starts_when_the_limit_allows_the_midpoint(run):
    run("""
        set melo.timer 50ms
        sell 100 melo by F2
        buy 100 @ 10.08 melo by F1 id b
        wait 1s
        away 100@10.00 100@10.16
        wait 49ms
        expect fills b none
        wait 1ms
        expect fills b 100@10.08
    """)


@pytest.mark.parametrize("away", ["100@10.00 100@10.22", "100@10.00 -"])
def test_a_held_melo_trades_as_soon_as_the_midpoint_is_back_within_its_limit(run, away):
    run(f"""
        buy 100 @ 10.10 melo by F1 id b
        sell 100 melo by F2
        away {away}
        wait 1s
        expect fills b none
        away 100@10.00 100@10.20
        expect fills b 100@10.10
    """)


@pytest.mark.parametrize(("qty", "fills"), [(50, "50@10.10"), (150, "none")])
def test_a_melo_is_held_again_if_it_grows(run, qty, fills):
    run(f"""
        buy 100 melo by F1 id b
        sell 100 melo by F2
        wait 5ms
        replace b {qty} @ mkt
        wait 5ms
        expect fills b {fills}
    """)


def test_a_melos_minimum_is_met_by_one_order(run):
    run("""
        buy 100 melo minqty 80 by F1 id b
        sell 79 melo by F2
        sell 80 melo by F3
        wait 10ms
        expect fills F3 80@10.10
    """)


def test_a_halt_cancels_and_refuses_melos_by_a_rule_of_our_own(run):
    events = run("buy 100 melo by F1\nhalt\nbuy 100 melo by F1")
    assert rule_codes(events, "cancelled") == rule_codes(events, "rejected") == ["lab.melo-halt"]


def test_a_melo_is_held_again_the_next_day(run):
    run("""
        buy 100 melo gtc by F1 id b
        wait 1s
        sell 100 melo gtc by F2
        close
        open
        expect fills b none
        wait 10ms
        expect fills b 100@10.10
    """)


def test_under_the_signal_a_dlimit_at_or_better_than_the_quote_steps_behind_it_for_good(run):
    events = run("""
        buy 100 @ 10.00 dlimit by F1 id at
        buy 100 @ 10.05 dlimit hidden by F1 id better
        buy 100 @ 9.98 dlimit by F1 id behind
        sell 100 @ 10.20 dlimit by F2 id other
        signal bid
        wait 1s
        expect price at 9.99
        expect price better 9.99
        expect price behind 9.98
        expect price other 10.20
    """)
    assert rule_codes(events, "repriced") == ["lab.dlimit"] * 2


@pytest.mark.parametrize(("later", "price"), [("1ms", "9.99"), ("2ms", "10.00")])
def test_the_signal_lasts_two_milliseconds(run, later, price):
    run(f"signal bid\nwait {later}\nbuy 100 @ 10.00 dlimit by F1 id d\nexpect price d {price}")


def test_psx_has_no_signal(psx):
    assert rule_codes(psx("signal bid"), "rejected") == ["order.not-offered"]


@pytest.mark.parametrize(
    ("limit", "price", "trades"),
    [("", "10.04", 1), ("", "10.10", 1), ("", "10.11", 0), ("@ 10.03", "10.04", 0)],
)
def test_a_dpeg_rests_a_tick_behind_and_reaches_as_far_as_the_midpoint(run, limit, price, trades):
    events = run(f"""
        buy 100 {limit} dpeg by F1 id d
        expect price d 9.99
        sell 100 @ {price} ioc by F2
        expect fills d {f"100@{price}" if trades else "none"}
    """)
    assert rule_codes(events, "trade") == ["lab.dpeg"] * trades


def test_a_dpeg_reaches_after_the_orders_that_rest_at_the_price(run):
    run("""
        buy 100 dpeg by F1 id d
        buy 100 @ 10.05 hidden by F3 id h
        sell 150 @ 10.05 by F2
        expect fills h 100@10.05
        expect fills d 50@10.05
    """)


def test_a_dpeg_does_not_reach_until_the_signal_is_over(run):
    events = run("""
        buy 100 dpeg by F1 id d
        signal bid
        sell 100 @ 10.05 hidden by F2
        expect fills d none
        wait 2ms
        expect fills d 100@10.05
    """)
    assert rule_codes(events, "trade") == ["lab.dpeg"]
