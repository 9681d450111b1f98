"""Loading keymaps. Each is a TOML file that layers over the one it extends."""

import os
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Final

from platformdirs import user_config_path

from keymaps.actions import ACTIONS, overlap
from keymaps.keys import EXAMPLES, normalise

BUNDLED: Final = ("default", "vim", "emacs")

Bindings = dict[str, tuple[str, ...]]
Read = Callable[[Path], str]


class KeymapError(Exception):
    """Names the file and the entry at fault."""


@dataclass(slots=True)
class Keymap:
    name: str
    keys: Bindings
    theme: str = "dark"
    _actions: dict[tuple[str, str], str] = field(init=False)

    def __post_init__(self) -> None:
        self._actions = {
            (ACTIONS[action].scope, key): action for action, keys in self.keys.items() for key in keys
        }

    def resolve(self, key: str, scopes: Iterable[str]) -> str | None:
        """The action of a key in the first of these scopes that has one."""
        return next((action for scope in scopes if (action := self._actions.get((scope, key)))), None)

    def key_for(self, action: str) -> str:
        return next(iter(self.keys.get(action, ())), "")


def user_file() -> Path:
    folder = os.environ.get("PITSIDE_CONFIG") or user_config_path("pitside", appauthor=False)
    return Path(folder) / "keymap.toml"


def _read_utf8(path: Path) -> str:
    return path.read_text("utf-8-sig")


def load(choice: str | None = None, read: Read = _read_utf8) -> Keymap:
    """A bundled keymap with the user's file over it, or the file that `choice` names."""
    if choice is not None and choice.lower() not in BUNDLED:
        if not Path(choice).exists():
            raise KeymapError(f"there is no keymap or file '{choice}'{_guess(choice, BUNDLED)}")
        return _from_file(Path(choice), None, read)
    base = choice and choice.lower()
    return _from_file(user_file(), base, read) if user_file().exists() else _bundled(base or "default")


def _bundled(name: str) -> Keymap:
    path = Path(__file__).with_name(f"{name}.toml")
    table = tomllib.loads(path.read_text("utf-8"))
    base = _bundled(table.pop("extends")).keys if "extends" in table else {}
    return Keymap(name, _layered(base, _flattened(table), str(path)))


def _from_file(path: Path, base: str | None, read: Read) -> Keymap:
    from keymaps.schema import check_file  # pydantic is slow to load, and most users have no file

    try:
        extends, theme, entries = check_file(_flattened(tomllib.loads(read(path))))
    except (OSError, ValueError, RecursionError) as error:
        raise KeymapError(f"{path}: {error}") from None
    if extends not in BUNDLED:
        raise KeymapError(f"{path}: extends: unknown keymap '{extends}'{_guess(extends, BUNDLED)}")
    name = base or extends
    return Keymap(f"{name}+{path.name}", _layered(_bundled(name).keys, entries, str(path)), theme)


def _flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """`buy` under `[ladder]`, `ladder.buy` and `"ladder.buy"` are all one entry."""
    entries: dict[str, Any] = {}
    for name, value in table.items():
        name = f"{prefix}{name.strip().lower()}"
        more = _flattened(value, f"{name}.") if isinstance(value, dict) else {name: value}
        if twice := entries.keys() & more.keys():
            raise ValueError(f"{min(twice)}: it is given twice")
        entries |= more
    return entries


def _layered(base: Bindings, entries: dict[str, Any], file: str) -> Bindings:
    """An entry replaces its action's keys, and takes them from any action below that had them."""
    own: Bindings = {}
    holders: dict[str, list[str]] = {}
    for action, spellings in entries.items():
        if action not in ACTIONS:
            raise KeymapError(f"{file}: {action}: unknown action{_guess(action, ACTIONS)}")
        own[action] = _keys(spellings, f"{file}: {action}", typing=ACTIONS[action].scope == "edit")
        for key in own[action]:
            if rival := _rival(action, holders.setdefault(key, [])):
                raise KeymapError(
                    f"{file}: {action}: the key '{key}' clashes with {rival}; give one another key"
                )
            holders[key].append(action)
    kept = {
        action: tuple(key for key in keys if not _rival(action, holders.get(key, ())))
        for action, keys in base.items()
    }
    if not (kept | own).get("app.quit"):
        raise KeymapError(f"{file}: app.quit: it is left with no key, and there must be a way out")
    return kept | own


def _rival(action: str, holders: Iterable[str]) -> str | None:
    return next((other for other in holders if overlap(ACTIONS[action].scope, ACTIONS[other].scope)), None)


def _keys(spellings: str | list[str], place: str, typing: bool) -> tuple[str, ...]:
    keys = []
    for spelling in [spellings] if isinstance(spellings, str) else spellings:
        key = normalise(spelling)
        if key is None:
            raise KeymapError(
                f"{place}: unknown key '{spelling}'{_guess(spelling.replace('-', '+'), EXAMPLES)}"
            )
        if typing and (len(key) == 1 or key == "space"):
            raise KeymapError(f"{place}: the key '{key}' clashes with typing it; use one such as ctrl+e")
        keys.append(key)
    return tuple(dict.fromkeys(keys))


def _guess(word: str, choices: Iterable[str]) -> str:
    found = get_close_matches(word.lower(), list(choices), n=1, cutoff=0.5)
    return f"; did you mean '{found[0]}'?" if found else ""
