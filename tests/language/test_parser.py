import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import BUY, SELL, Terms, commands
from sessions import ExpectationFailed, InputError
from sessions.language import assist
from sessions.language.orders import ORDER_WORDS
from sessions.language.parser import VERBS, parse
from sessions.language.writer import write
from tests.helpers import of_type, play

MARKET = """
    list POST
    list ALL on lab
    list XYZ270115C55 as B
    list XYZ270115C50 as A
    strategy V +1 A -1 B
    use A
    quote 10@1.00 10@1.20 by MM1
    buy 1 @ 0.90 id Mine
"""
SERIES = "XYZ270115C50"


@pytest.fixture
def session():
    return play(MARKET)[0]


@pytest.mark.parametrize(
    "line",
    [
        "buy 1000 @ 1.20 ioc by C1 id x",
        "BUY 1,000 @ $1.20 IOC BY c1 ID x",
        "buy 1000@1.2 id x by C1 ioc  # a comment",
        "\tbuy  1000 a @1.200 by C1 id x ioc",
        "buy 1000 .XYZ270115C50 @ 1.20 ioc by C1 id x",
        "buy 1000 xyz270115c00050000@ 1.20 ioc by C1 id x",
        "buy\u00a01000 @ 1.20 ioc by C1 id x",
    ],
)
def test_case_spacing_and_word_order_do_not_matter(session, line):
    assert session.parse(line) == commands.Place(SERIES, BUY, 1000, 12000, "C1", "x", Terms(tif="ioc"))


@pytest.mark.parametrize(
    ("text", "price"),
    [(".5", 5000), ("1.", 10000), ("1,000.05", 10000500), ("-$0.05", -500), ("\u22120.05", -500), ("0", 0)],
)
def test_prices_are_read_exactly(session, text, price):
    assert session.parse(f"sell 1 V @ {text}") == commands.Place("V", SELL, 1, price)


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("byu 1 @ 1.20", 1, "did you mean 'buy'?"),
        ("buy 1 @ 1,20", 9, "decimal comma"),
        ("buy 1 @ 1.20 icc", 14, "did you mean 'ioc'?"),
        ("buy 1 @ 1.20 by MM9", 17, "unknown member 'MM9'; did you mean"),
        ("buy 1 XYZ270115C5 @ 1", 7, "did you mean 'XYZ270115C5"),
        ("buy 0 @ 1.20", 5, "whole number"),
        ("buy 1.5 @ 1.20", 5, "whole number"),
        ("buy -3 @ 1.20", 5, "whole number"),
        ("buy 1000000000 @ 1.20", 5, "999,999,999"),
        ("buy 1 @ 10000000", 9, "highest price"),
        ("buy 1 @ 1.00001", 9, "four decimals"),
        ("buy 1 @ nan", 9, "not a price"),
        ("buy 1 @ mtk", 9, "did you mean 'mkt'?"),
        ("buy 1 1.20", 7, "did you mean '@ 1.20'?"),
        ("buy 1", 7, "expected @"),
        ("buy 1 @ 1 ioc gtc", 15, "'gtc' does not go with 'ioc'"),
        ("buy 1 @ 1 by C1 by C2", 17, "given twice"),
        ("quote 10@1.00 10@1.20", 23, "expected by"),
        ("away V 1@1 1@2", 1, "is a strategy"),
        ("qcc buy 1000 @ 1 by F1 contra F2:600 F9:400", 38, "unknown member"),
        ("wait 5", 6, "not a time"),
        ("wait until 09:00", 12, "cannot go back"),
        ("set auction.timr 1s", 5, "did you mean 'auction.timer'?"),
        ("set route.timer 2s", 17, "at most 1s"),
        ("list XYZ271315C50", 6, "no such expiry"),
        ("list XYZ270115C50", 6, "already listed"),
        ("list ABC on phlx", 6, "is a stock"),
        ("list ABC on pxs", 13, "did you mean 'psx'?"),
        ("member C1 firm", 8, "already a member"),
        ("expect status mien resting", 15, "did you mean 'Mine'?"),
        ("x" * 10_001, 1, "limit is 10,000"),
    ],
)
def test_a_bad_line_says_where_and_why_and_changes_nothing(session, line, column, message):
    before = session.exchange.snapshot()
    with pytest.raises(InputError) as raised:
        session.run(line)
    assert (raised.value.column, message in raised.value.message) == (column, True), raised.value.message
    assert session.exchange.snapshot()._state == before._state


@pytest.mark.parametrize(
    "name", ["buy", "ioc", "id", "by", "A", "none", "mkt", "o1", "[/x", "=1+1", "all", "legs"]
)
def test_an_id_may_be_any_word(session, name):
    play(f"buy 2 @ 1.01 id {name} by C1\nsell 1 @ 1.01 by F1\nexpect fills {name} 1@1.01", session)
    play(f"cancel {name.upper()}\nexpect status {name} cancelled\nexpect status Mine resting", session)


def test_an_id_in_use_goes_on_naming_the_first_order(session):
    _, events = play("sell 5 @ 1.50 id MINE\nexpect status mine resting 1\nexpect price mine 0.90", session)
    assert [event.reason.rule.code for event in of_type(events, "rejected")] == ["order.duplicate-id"]


def test_a_stock_may_be_named_like_a_keyword(session):
    assert session.parse("buy 1 post @ 5").symbol == "POST"
    assert session.parse("halt all") == commands.Halt(None)
    assert session.parse("halt .all") == commands.Halt("ALL")


def test_narration_keeps_its_text(session):
    assert session.parse("say Order #1 is  [/x] @ 5 # aside").text == "Order #1 is  [/x] @ 5"


def test_wait_fires_a_timer_due_at_its_end(session):
    play(
        "pixl buy 10 @ 1.10 by C1 contra F1 id a\nwait 99ms\nexpect status a auction\n"
        "wait 1 ms\nexpect status a filled",
        session,
    )
    session.run("wait until 15:55")
    assert session.exchange.now == (15 * 60 + 55) * 60 * 10**9


@pytest.mark.parametrize(
    ("line", "found"),
    [
        ("expect bbo 10@1.00 10@1.21", "10@1.00 10@1.20"),
        ("expect nbbo - -", "10@1.00 10@1.20"),
        ("expect internal 1.00 -", "1.00 1.20"),
        ("expect fills Mine 1@0.90", "none"),
        ("expect routed Mine 1@0.90", "none"),
        ("expect status Mine resting 2", "resting 1"),
        ("expect price Mine 0.91", "0.90"),
        ("expect state B halted", "open"),
    ],
)
def test_an_expectation_that_fails_says_what_it_found(session, line, found):
    with pytest.raises(ExpectationFailed, match=f"but found {found}$"):
        session.run(line)


EVERY_FORM = """
    buy 5 B @ mkt stop 1.10 gtc directed MM1 reserve 2 srch return by P1 id s
    sell 100 POST cmo post minqty 50 tradenow
    buy 100 .POST mid offset -0.01
    buy 100 .ALL moc
    sell 1 V @ -0.05 dna
    cancel Mine by C2
    cancel all by MM1
    cancel id all
    replace Mine 3 @ 0.95
    quote - 5@1.25 by LMM return
    away 5@1 - at EAST
    qcc sell 1000 @ 1.10 by F1 contra F2:600 F3:400 via FB1 strategy dividend id q
    cross buy 5 @ 1.10 by C1 contra C2
    pim buy 5 V @ 0 by C1 contra F1 automatch -0.05 surrender id p
    solicit sell 500 @ 1.10 by C1 contra F1
    respond Mine 5 @ 1.10 by MM2 id r
    list ABC270115P7.5 as X on mrx tick penny mini preopen
    list ABC tick 0.05
    strategy W -2 B +1 A
    member MM1B mm of MM1
    set atr.amount auto
    set ace.percent 2.5%
    set cola.timer 1.5s
    print 5@1.10 late
    risk F1 contracts 10 per 1s cancel
    enable F1
    signal .ALL bid
    open all
    halt .ALL
    close
    use V
    wait 90s
    date 2026-12-16
    say Hello there
    show why Mine
    show as F1
"""


@pytest.mark.parametrize("line", [line.strip() for line in EVERY_FORM.strip().splitlines()])
def test_a_written_statement_reads_back_the_same_whatever_is_in_use(session, line):
    statement = session.parse(line)
    assert parse(write(statement), session.exchange, "ALL") == statement


VALUES = "@ @ @ - 1 10 1.20 0 -1 +1 1,5 A B V POST all C1 MM1 Mine contra F2:5 2s until # late"
WORDS = st.sampled_from([*VERBS, *ORDER_WORDS, *VALUES.split()])
LINES = st.lists(WORDS | st.text(max_size=4), max_size=9).map(" ".join)
ORDER_LINES = st.tuples(
    st.sampled_from(["buy 1 @ 1.20", "sell 10 B @ 1", "buy 1 POST @ 1", "cancel"]), LINES
).map(" ".join)


def outcome(read):
    try:
        return read()
    except InputError as error:
        return error.message


@given(st.lists(LINES | ORDER_LINES, max_size=12))
def test_any_line_is_read_or_refused_and_the_shortcut_agrees_with_the_parser(lines):
    session = play(MARKET)[0]
    for line in lines * 2:
        expected = outcome(lambda: parse(line, session.exchange, session.symbol))  # noqa: B023
        assert outcome(lambda: session.parse(line)) == expected  # noqa: B023
        assert "".join(text for _, text in assist.highlight(line, session.exchange, session.symbol)) == line
        typed, words = assist.complete(line, session.exchange, session.symbol)
        assert all(word.lower().startswith(typed.lower()) for word in words)
        outcome(lambda: session.run(line))  # noqa: B023


@pytest.mark.parametrize(
    ("line", "offered", "not_offered"),
    [
        ("", "buy", "ioc"),
        ("re", "respond", "buy"),
        ("buy 5 ", SERIES, "C1"),
        ("buy 5 xyz270115c5", "XYZ270115C55", "V"),
        ("buy 5 @ ", "mkt", "ioc"),
        ("buy 5 @ 1.20 i", "iso", "gtc"),
        ("buy 5 @ 1.20 by m", "MM1", "mid"),
        ("cancel ", "Mine", "MM1"),
        ("cancel ", "all", "by"),
        ("set a", "auction.timer", "all"),
        ("list Q on m", "mrx-2024", "mini"),
        ("expect status Mine r", "resting", "routed"),
    ],
)
def test_completion_knows_the_grammar_the_symbols_and_the_live_ids(session, line, offered, not_offered):
    _, words = assist.complete(line, session.exchange, session.symbol)
    assert offered in words and not_offered not in words


def test_highlighting_names_each_words_role(session):
    pieces = assist.highlight("buy 5 A @ 1.20 by C1 oops # x", session.exchange, session.symbol)
    roles = [role for role, text in pieces if text.strip()]
    assert roles == ["side", "number", "symbol", "keyword", "number", "keyword", "member", "error", "comment"]
