"""Setting the exchange up: listings, strategies' names, members and settings."""

import re

from engine import commands, events
from engine.book.book import Book
from engine.complex import define
from engine.equities.closing import watch_references
from engine.errors import CommandError, unknown
from engine.floor import Floor
from engine.members import CAPACITIES, Member
from engine.ruleset import RuleSet
from engine.rulesets import RULE_SETS
from engine.settings import SETTINGS, check_setting
from engine.symbols import MAX_SYMBOLS, Instrument, parse_symbol

_NAME = re.compile(r"[^\W\d][\w./-]{0,63}|\d+[^\W\d][\w./-]{0,62}")


def _check_name(what: str, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise CommandError(f"'{name}' cannot name {what}: use a word of letters and digits, at most 64")


def _check_unused(floor: Floor, name: str) -> None:
    if floor.lookup(name):
        raise CommandError(f"{name.upper()} is already listed; `use {name.upper()}` switches to it")
    if len(floor.books) >= MAX_SYMBOLS:
        raise CommandError(f"the exchange holds at most {MAX_SYMBOLS:,} symbols")


def check_listing(floor: Floor, command: commands.ListSymbol) -> tuple[Instrument, RuleSet]:
    instrument = parse_symbol(command.symbol)
    _check_unused(floor, instrument.symbol)
    if command.alias:
        _check_name("a symbol", command.alias)
        _check_unused(floor, command.alias)
    is_option = instrument.expiry is not None
    # A series joins its class under the rule set that the class already has.
    name = command.rules or (floor.classes.get(instrument.root, "phlx") if is_option else "psx")
    rules = RULE_SETS.get(name.lower())
    if rules is None:
        raise CommandError(unknown("rule set", name, RULE_SETS))
    if is_option != (rules.strategies is not None):
        fitting = ", ".join(each.name for each in RULE_SETS.values() if is_option == bool(each.strategies))
        kind = "an option series" if is_option else "a stock"
        raise CommandError(f"{instrument.symbol} is {kind}, so it can be listed on {fitting}; not on {name}")
    if command.mini and not is_option:
        raise CommandError("only an option series can be a mini")
    if command.tick and min(command.tick.low, command.tick.high) <= 0:
        raise CommandError("a tick must be above zero")
    return instrument, rules


def list_symbol(floor: Floor, command: commands.ListSymbol) -> None:
    instrument, rules = check_listing(floor, command)
    multiplier = 1 if instrument.expiry is None else 10 if command.mini else 100
    book = Book(instrument, rules, command.tick or rules.tick, multiplier)
    book.state = "closed" if floor.day_over else "preopen" if command.preopen else "open"
    floor.books[book.symbol], floor.names[book.symbol] = book, (book, 1)
    if command.alias:
        book.alias = command.alias.upper()
        floor.names[book.alias] = book, 1
    if book.is_stock:
        watch_references(floor, book)
    else:
        floor.classes.setdefault(instrument.root, rules.name)
    floor.events.append(events.Listed(floor.now, book.symbol, rules.name, book.state))


def check_strategy(floor: Floor, command: commands.DefineStrategy) -> None:
    _check_name("a strategy", command.name)
    _check_unused(floor, command.name)
    define.resolve(floor, command.legs)


def define_strategy(floor: Floor, command: commands.DefineStrategy) -> None:
    check_strategy(floor, command)
    define.define(floor, command)


def check_member(floor: Floor, command: commands.AddMember) -> Member:
    name = command.name.upper()
    _check_name("a member", name)
    if command.capacity not in CAPACITIES:
        raise CommandError(unknown("capacity", command.capacity, CAPACITIES))
    member = Member(name, command.capacity, floor.member(command.of).firm if command.of else name)
    known = floor.members.get(name, member)
    if (known.capacity, known.firm) != (member.capacity, member.firm):
        raise CommandError(f"{name} is already a member, as {known.capacity}; choose another name")
    return known


def add_member(floor: Floor, command: commands.AddMember) -> None:
    member = check_member(floor, command)
    floor.members[member.name] = member
    badge = f", a badge of {member.firm}" if member.firm != member.name else ""
    floor.events.append(events.Notice(floor.now, "", f"{member.name} joins as {member.capacity}{badge}"))


def change_setting(floor: Floor, command: commands.Set) -> None:
    check_setting(command.name, command.value)
    floor.settings[command.name] = command.value
    floor.events.append(
        events.Notice(floor.now, "", f"{command.name} is {SETTINGS[command.name].format(command.value)}")
    )
    for book in floor.books.values():  # a wider band or width may be what an order was waiting for
        if book.legs or book.state == "opening":
            floor.touch(book)


def check(floor: Floor, command: commands.Command) -> None:
    """Raise what a set-up command would raise, without running it."""
    match command:
        case commands.ListSymbol():
            check_listing(floor, command)
        case commands.DefineStrategy():
            check_strategy(floor, command)
        case commands.AddMember():
            check_member(floor, command)
        case commands.Set():
            check_setting(command.name, command.value)
