"""The shape of a user's keymap file."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

_Word = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)


class _File(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)
    __pydantic_extra__: dict[str, str | list[str]]

    extends: Annotated[str, _Word] = "default"
    theme: Annotated[Literal["dark", "light"], _Word] = "dark"


def check_file(entries: dict[str, Any]) -> tuple[str, str, dict[str, str | list[str]]]:
    """What it extends, its theme, and its bindings. Raises ValueError naming the entry at fault."""
    try:
        file = _File.model_validate(entries)
    except ValidationError as error:
        entry = error.errors()[0]["loc"][0]
        wanted = {"extends": "a keymap's name", "theme": '"dark" or "light"'}
        expected = wanted.get(str(entry), 'a key such as "b", or a list of keys')
        raise ValueError(f"{entry}: expected {expected}") from None
    return file.extends, file.theme, file.__pydantic_extra__
