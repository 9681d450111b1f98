"""What must hold for pegs on any flow of stock orders."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import BUY, SELL
from engine.equities import pegs
from tests.helpers import of_type, play

PEGS = ["mid", "mppo", "cmo", "cmo post", "cmo minqty 100", "mid tradenow", "dpeg", "melo", "primary"]
PEGS += [
    "marketpeg",
    "primary offset 0.30",
    "marketpeg offset 0.40",
    "marketpeg offset -0.02",
    "mid offset 0.03",
]
OTHERS = ["", "", "", "hidden", "post", "ioc", "iso", "reserve 100", "minqty 100", "select", "dlimit"]

seeded = settings(max_examples=40, deadline=None, derandomize=True, database=None)
flows = given(st.integers(0, 2**32))


def flow(seed, length=150):
    """Lines of the language about a price that wanders, and now and then jumps past a collar."""
    draw, centre = random.Random(seed), 500

    def near(spread):
        return (centre + draw.randint(-spread, spread)) / 100

    for number in range(length):
        roll, qty = draw.random(), 100 * draw.randint(1, 4)
        order = f"{draw.choice(['buy', 'sell'])} {qty}"
        if roll < 0.25:
            centre = max(200, centre + draw.choice([-30, -2, -1, 1, 2, 30]))
            bid, ask = (draw.choice([f"100@{near(4) + gap:.2f}"] * 9 + ["-"]) for gap in (-0.03, 0.03))
            yield f"away {bid} {ask}"
        elif roll < 0.55:
            yield f"{order} {draw.choice(['', f'@ {near(8)}'])} {draw.choice(PEGS)} id n{number}"
        elif roll < 0.85:
            yield f"{order} @ {near(8)} {draw.choice(OTHERS)} id n{number}"
        elif roll < 0.97:
            yield draw.choice(
                [f"cancel n{number - draw.randint(1, 9)}", "wait 5ms", "signal bid", "signal ask"]
            )
        else:
            yield from ["halt", f"{order} primary id n{number}", "open"][:: draw.choice([1, 2])]


def due_price(market, order):
    """Where a peg belongs, worked out afresh from the NBBO."""
    side, top, peg = order.side, market.nbbo(), order.terms.peg
    if peg in ("primary", "dpeg", "marketpeg"):
        price = top.price(-side if peg == "marketpeg" else side)
    else:
        price = top.mid if top.mid and top.bid <= top.ask else None
    if price is None:
        return None
    price += side * (-100 if peg == "dpeg" else order.terms.offset or 0)
    return side * min(side * each for each in (price, order.limit, market.abbo().price(-side)) if each)


@seeded
@flows
def test_repricing_settles_with_every_peg_where_the_nbbo_puts_it(seed):
    session, place = play("list XYZ on lab")[0], pegs._place
    market = session.exchange.market("XYZ")

    def bounded(floor, *rest, **named):
        assert len(floor.events) < 2_000, "pegs are repricing without end"
        place(floor, *rest, **named)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pegs, "_place", bounded)
        for line in flow(seed):
            session.run(line)
            for order in session.exchange.working_orders("ME") if market.state == "open" else ():
                if order.terms.peg not in ("", "melo"):
                    assert order.price == due_price(market, order), (line, order)


@seeded
@flows
def test_no_peg_trades_beyond_its_limit_or_its_collar(seed):
    session, collars, checked = play("list XYZ on lab")[0], {}, 0
    market = session.exchange.market("XYZ")
    for line in flow(seed):
        arrival, is_open = market.nbbo(), market.state == "open"
        events = session.run(line)
        for order in of_type(events, "accepted"):
            if is_open and order.terms.peg not in ("", "melo") and (far := arrival.price(-order.side)):
                collars[order.id] = far + order.side * max(2_500, far // 20)
        for trade in of_type(events, "trade"):
            for side, name in ((BUY, trade.buy), (SELL, trade.sell)):
                for bound in filter(None, (session.exchange.order(name).limit, collars.get(name))):
                    assert side * trade.price <= side * bound, (line, trade)
                checked += name in collars
    assert checked
