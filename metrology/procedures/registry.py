"""A table of procedures by code, which an application can extend with a laboratory's own methods."""

from collections.abc import Callable
from typing import Any, TypeVar

Entry = TypeVar("Entry")


class Registry(dict[str, Entry]):
    """It lists the built-in procedures only. Looking up any other code asks `own`, and keeps nothing."""

    own: Callable[[str], Entry | None] = staticmethod(lambda code: None)

    def __missing__(self, code: str) -> Entry:
        found = self.own(code) if code else None
        if found is None:
            raise KeyError(code)
        return found

    def __contains__(self, code: object) -> bool:
        return isinstance(code, str) and self.get(code) is not None

    def get(self, code: str, default: Any = None, /) -> Any:
        try:
            return self[code]
        except KeyError:
            return default

    def is_built_in(self, code: str) -> bool:
        return super().__contains__(code)
