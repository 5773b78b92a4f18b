"""The settings in force, and those in the flash. Only what differs from the default is kept."""

from sounder import schema, storage

FILE = "settings"


class Settings:
    """`values` and `stored` are replaced, never altered. `revision` rises with every change."""

    def __init__(self) -> None:
        self.stored, self.damaged = storage.load(FILE)
        self.values = self.stored
        self.revision = 0
        # Both spare a search of the declarations.
        self._defaults: dict[str, str] = {}
        self.checked: dict[str, str] = {}

    def get(self, key: str) -> str:
        """The value in force. One that this firmware cannot use gives way to the default."""
        text = (self.stored if key in schema.WAIT_FOR_SAVE else self.values).get(key)
        if text is None:
            return self._default(key)
        return text if text == self.checked.get(key) else self._usable(key, text)

    def _usable(self, key: str, text: str) -> str:
        try:
            value = schema.check(key, text, self.values)
            # The stored text rather than its copy, which would take RAM.
            self.checked[key] = text if value == text else value
            return value
        except Exception:  # Also a table that an upload left damaged.
            self.damaged = True
            return self._default(key)

    def _default(self, key: str) -> str:
        if key not in self._defaults:
            self._defaults[key] = schema.locate(key)[1][3]
        return self._defaults[key]

    def number(self, key: str) -> int:
        return int(self.get(key))

    def is_on(self, key: str) -> bool:
        return self.get(key) == "on"

    def replace(self, values: dict[str, str]) -> None:
        self.values = values
        self.revision += 1
