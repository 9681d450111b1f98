"""How well an imported LOBSTER file rebuilds the top of the book.

    python benchmarks/lobster.py MESSAGES ORDERBOOK

Imports MESSAGES, exports the session's `bbo`, and lines its states up with the distinct top-of-book states
in LOBSTER's own ORDERBOOK file. The two files need not have the same depth or length, so rows are matched
in order, as a diff matches lines. Exits with 1 if under 99% agree, counted from either side.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from itertools import groupby
from pathlib import Path

from engine import parse_price

TARGET = 0.99
# Ask, its size, bid, its size: LOBSTER's order.
State = tuple[int, ...]


def pitside(*args: object) -> str:
    start = time.perf_counter()
    command = [sys.executable, "-m", "tui", *map(str, args)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    print(f"pitside {args[0]}: {time.perf_counter() - start:.1f} s")
    return output


def our_states(messages: Path) -> list[State]:
    with tempfile.TemporaryDirectory() as folder:
        session = Path(folder) / "imported.jsonl"
        print(*pitside("import", messages, "-o", session).splitlines()[:-1], sep="\n")
        rows = csv.DictReader(pitside("export", session, "--what", "bbo").splitlines())
    return [
        (
            parse_price(row["ask"] or "0"),
            int(row["ask_size"]),
            parse_price(row["bid"] or "0"),
            int(row["bid_size"]),
        )
        for row in rows
    ]


def their_states(orderbook: Path) -> list[State]:
    """LOBSTER gives an empty side a size of 0 and a price of 9999999999."""
    with orderbook.open(newline="") as file:
        tops = ([int(cell) for cell in row[:4]] for row in csv.reader(file) if row)
        states = ((ask if asks else 0, asks, bid if bids else 0, bids) for ask, asks, bid, bids in tops)
        return [state for state, _ in groupby(states)]


def align(ours: list[State], theirs: list[State]) -> tuple[int, int]:
    """The states in common, and how many of theirs the alignment spans.

    This is Myers' shortest edit, stopped at the end of ours, because their file may go on for longer.
    """
    furthest = {1: 0}  # by diagonal: how many of ours are used up
    for edits in range(len(ours) + 1):
        for diagonal in range(-edits, edits + 1, 2):
            down, right = furthest.get(diagonal + 1, -1), furthest.get(diagonal - 1, -2) + 1
            x = max(down, right)
            while x < len(ours) and 0 <= x - diagonal < len(theirs) and ours[x] == theirs[x - diagonal]:
                x += 1
            if x >= len(ours):
                return (2 * x - diagonal - edits) // 2, x - diagonal
            furthest[diagonal] = x
    raise AssertionError("dropping all of ours is always an alignment")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("messages", type=Path)
    parser.add_argument("orderbook", type=Path)
    args = parser.parse_args()
    ours = our_states(args.messages)
    common, spanned = align(ours, their_states(args.orderbook))
    shares = common / max(len(ours), 1), common / max(spanned, 1)
    print(f"{common:,} of our {len(ours):,} states agree: {shares[0]:.2%}")
    print(f"{common:,} of LOBSTER's {spanned:,} states over the same time agree: {shares[1]:.2%}")
    return int(min(shares) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
