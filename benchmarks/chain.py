"""The workstation on a real option chain: `python -m benchmarks.chain FILE`."""

import os
import sys
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.workstation import CURSOR, PITSIDE, first_frame, key_times, report


def main(path: str) -> None:
    command = [*PITSIDE, "--chain", path]
    print(f"first frame: {first_frame(command, runs=3):.0f} ms (target 3,000 ms)")
    for pane, key in (("ladder", b""), ("chain", b"6")):
        small = median(key_times(PITSIDE, CURSOR, 200, key))
        print(f"{pane} key on the built-in market: median {small:.1f} ms")
        report(f"{pane} key on this chain", key_times(command, CURSOR, 200, key))


if __name__ == "__main__":
    with TemporaryDirectory() as os.environ["PITSIDE_SESSIONS"]:
        main(sys.argv[1])
