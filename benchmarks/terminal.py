"""A program on a pseudo-terminal, for timing it and for testing it."""

import fcntl
import os
import select
import struct
import subprocess
import termios
from collections.abc import Mapping, Sequence
from contextlib import suppress
from time import perf_counter
from typing import Self

# Textual asks whether frames may be bracketed. Saying yes is what lets a reader see where each one ends.
_BRACKETS_ASKED, _BRACKETS_GRANTED = b"\x1b[?2026$p", b"\x1b[?2026;2$y"
FRAME_END = b"\x1b[?2026l"


class Terminal:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        self.descriptor, far_end = os.openpty()
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", 40, 140, 0, 0))
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("LINES", "COLUMNS", "LC_ALL")
        }
        usual = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8", "LC_CTYPE": "C.UTF-8"}
        self.started = perf_counter()
        self.process = subprocess.Popen(
            command,
            stdin=far_end,
            stdout=far_end,
            stderr=far_end,
            env={**inherited, **usual, **(environment or {})},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(far_end)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def hang_up(self) -> None:
        if self.descriptor >= 0:
            os.close(self.descriptor)
            self.descriptor = -1

    def send(self, data: bytes) -> None:
        os.write(self.descriptor, data)

    def read(self, seconds: float) -> bytes:
        """What the program writes next, or nothing if it writes nothing in that time or has ended."""
        with suppress(OSError):
            if select.select([self.descriptor], [], [], max(seconds, 0))[0]:
                data = os.read(self.descriptor, 1 << 16)
                if _BRACKETS_ASKED in data:
                    self.send(_BRACKETS_GRANTED)
                return data
        return b""

    def idle(self, seconds: float) -> None:
        end = perf_counter() + seconds
        while perf_counter() < end:
            self.read(end - perf_counter())

    def wait_for(self, text: bytes, then: bytes = b"") -> float:
        """The moment at which `text`, and `then` after it, had been written."""
        seen, deadline = b"", perf_counter() + 120
        while text not in seen or then not in seen[seen.index(text) :]:
            if perf_counter() > deadline or self.process.poll() is not None:
                raise TimeoutError(f"{text!r} never came; the last output was {seen[-300:]!r}")
            seen += self.read(1)
        return perf_counter()

    def usage(self) -> tuple[float, float]:
        """Seconds of processor time so far, and the peak memory in megabytes. Linux only."""
        with (
            open(f"/proc/{self.process.pid}/stat") as stat,
            open(f"/proc/{self.process.pid}/status") as status,
        ):
            ticks = sum(map(int, stat.read().rpartition(")")[2].split()[11:13]))
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        return ticks / os.sysconf("SC_CLK_TCK"), peak / 1024
