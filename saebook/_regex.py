"""Regular expressions that are compiled on first use. Compiling all of them would be a tenth of a command's time."""

import re
from typing import Any, AnyStr, cast


class _Deferred:
    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        found = self.__dict__[name] = getattr(re.compile(*self._arguments), name)
        return found


def regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """As `re.compile`, for a module's constant. Call its methods: it is no argument for `re.sub` or pandas."""
    return cast("re.Pattern[AnyStr]", _Deferred(pattern, flags))
