"""`import` and `export`: other people's market data in, spreadsheets and scripts out."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

_CHAIN_OPTIONS = (
    ("--symbol", "SYMBOL", "The underlying, if the file does not name it or has several."),
    ("--expiry", "DATE", "The chain's expiry, if the file does not give it; else the one to keep."),
    ("--spot", "PRICE", "The underlying's price, in place of the file's or the inferred one."),
    ("--right", "call|put", "What the rows are, if the file does not say; else the ones to keep."),
    ("--date", "DATE", "The day of the quotes, if the file does not give it or has several."),
    ("--date-order", "mdy|dmy", "How to read 03/04/2027, if the file does not show."),
    ("--decimal", "point|comma", "How to read 1,250, if the file does not show."),
)


def chain_options(command: _Command) -> _Command:
    """Add the options whose values `read_chain` takes as keywords."""
    for name, value, meaning in reversed(_CHAIN_OPTIONS):
        command = click.option(name, metavar=value, help=meaning)(command)
    return command
