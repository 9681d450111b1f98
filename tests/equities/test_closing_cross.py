"""On-close orders and the closing cross of `lab`."""

import pytest

from tests.helpers import of_type, play, rule_codes


def test_on_close_orders_wait_unseen_and_cross_with_the_book_at_one_price(run):
    events = run("""
        sell 100 @ 10.12 by F3 id resting
        buy 300 moc by F1 id m
        buy 100 @ 10.05 loc by F1 id low
        sell 200 @ 10.08 loc by F2 id l
        expect bbo - 100@10.12
        expect fills m none
        close
        expect fills m 300@10.12
        expect fills l 200@10.12
        expect status low cancelled
    """)
    assert set(rule_codes(events, "trade")) == {"lab.closing-cross"}


def test_with_no_limit_to_price_it_there_is_no_cross(run):
    events = run("buy 100 moc by F1\nsell 100 moc by F2\nclose")
    assert (of_type(events, "trade"), rule_codes(events, "cancelled")) == ([], ["order.close"] * 2)


@pytest.mark.parametrize(
    ("order", "time", "refusals"),
    [
        ("moc", "15:54:59", []),
        ("moc", "15:55", ["lab.cutoff"]),
        ("@ 10.10 loc", "15:57:59", []),
        ("@ 10.10 loc", "15:58", ["lab.cutoff"]),
        ("@ 10.10 io", "15:59:59", []),
    ],
)
def test_cut_off_times(run, order, time, refusals):
    assert rule_codes(run(f"wait until {time}\nbuy 100 {order}"), "rejected") == refusals


@pytest.mark.parametrize(
    ("second_market", "limit", "kept"),
    [
        ("100@10.04 100@10.20", "10.18", "10.12"),
        ("100@10.00 100@10.10", "10.18", "10.10"),
        ("100@10.04 100@10.20", "10.11", "10.11"),
    ],
)
def test_a_late_loc_is_capped_at_the_more_aggressive_reference_price(run, second_market, limit, kept):
    events = run(f"""
        wait until 15:52
        away {second_market}
        wait until 15:56
        away 100@10.15 100@10.25
        buy 100 @ {limit} loc by F1 id late
    """)
    assert run.exchange.order("late").limit == run.price(kept)
    assert rule_codes(events, "repriced") == ["lab.late-loc"] * (limit != kept)


def test_reference_prices_do_not_carry_over_from_a_closed_day():
    session, _ = play("""
        close
        list XYZ on lab
        away 100@10.00 100@10.20
        open
        away 100@9.00 100@9.20
        wait until 15:56
        buy 100 @ 9.50 loc id late
    """)
    assert session.exchange.order("late").limit == 91_000


def test_imbalance_only_offsets_on_close_orders_at_no_better_than_the_best_price_here(run):
    events = run("""
        buy 100 @ 10.05 by F3
        buy 500 @ 10.15 io by F1 id io
        sell 300 moc by F2 id m
        close
        expect fills m 300@10.05
        expect fills io 200@10.05
    """)
    assert of_type(events, "repriced") == []


@pytest.mark.parametrize("contra", ["sell 100 @ 10.10", "sell 100 @ 10.05 io"])
def test_imbalance_only_trades_with_nothing_else(run, contra):
    run(f"""
        buy 100 @ 10.15 io by F1 id io
        {contra} by F2
        sell 100 @ 10.19 loc by F3
        close
        expect fills io none
    """)


def test_imbalance_only_does_not_meet_a_hidden_order_that_locks_the_best_price(run):
    run("""
        sell 500 @ 10.05 hidden by F2
        buy 100 @ 10.05 post by F3
        buy 100 @ 10.15 io by F1 id io
        sell 100 @ 10.19 loc by F3
        close
        expect fills io none
    """)
