"""Who has logged in, and who is connected now."""

import time
from collections.abc import Callable
from typing import Any, Final

from sessions.gateways import limits
from sessions.gateways.account import Account
from sessions.gateways.desk import Desk
from sessions.gateways.fix.account import FixAccount
from sessions.gateways.soup.account import SoupAccount
from sessions.gateways.soup.ouch import OUCH
from sessions.gateways.soup.rash import RASH
from sessions.gateways.tickets import Refusal

_ACCOUNTS: Final[dict[str, Callable[[Desk, str, str], Account[Any]]]] = {
    "fix": FixAccount,
    "ouch": lambda desk, _run, name: SoupAccount(OUCH, desk, name),
    "rash": lambda desk, _run, name: SoupAccount(RASH, desk, name),
}


class Logins:
    """`run` names this run of the gateways: sequence numbers mean nothing in another."""

    def __init__(self, desk: Desk, changed: Callable[[], object]) -> None:
        self.desk = desk
        self.run = f"{time.time_ns() // 100_000_000 % 10**10:010d}"
        self.accounts: dict[tuple[str, str], Account[Any]] = {}  # the least recently seen first
        self._changed = changed

    @property
    def connected(self) -> list[tuple[str, str]]:
        return [key for key, account in self.accounts.items() if account.wake]

    def find(self, protocol: str, name: str) -> Account[Any]:
        """The account that a connection may take. Raises Refusal if it may not."""
        if protocol not in _ACCOUNTS:
            raise Refusal("login", f"there is no protocol {protocol!a}")
        if not (0 < len(name) <= limits.LOGIN_NAME and name.isascii() and name.isprintable()):
            raise Refusal("login", f"a login name is 1 to {limits.LOGIN_NAME} printable ASCII characters")
        account = self.accounts.get((protocol, name))
        if account and account.wake:
            raise Refusal("login", f"{name} is already logged in")
        if account is None:
            self._make_room()
        return account or _ACCOUNTS[protocol](self.desk, self.run, name)

    def join(self, account: Account[Any], wake: Callable[[], None]) -> None:
        self.desk.admit(account)
        self.accounts.pop((account.protocol, account.name), None)
        self.accounts[account.protocol, account.name] = account
        account.wake = wake
        self._changed()

    def leave(self, account: Account[Any]) -> None:
        account.wake = None
        self._changed()

    def _make_room(self) -> None:
        if len(self.accounts) < limits.LOGINS:
            return
        idle = (key for key, account in self.accounts.items() if not account.wake and not account.working)
        if (oldest := next(idle, None)) is None:
            raise Refusal("login", f"{limits.LOGINS} logins are connected or have working orders")
        del self.accounts[oldest]
