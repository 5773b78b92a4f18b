"""The settings in force, and those in the flash. Only what differs from the default is kept."""

from sounder import schema, storage

FILE = "settings"


class Settings:
    """`values` and `stored` are replaced, never altered. `revision` rises with every change."""

    def __init__(self) -> None:
        self.stored, self.damaged = storage.load(FILE)
        self.values = self.stored
        self.revision = 0
        self.checked: dict[str, tuple[str | None, str]] = {}

    def get(self, key: str) -> str:
        """The value in force. One that this firmware cannot use gives way to the default."""
        text = (self.stored if key in schema.WAIT_FOR_SAVE else self.values).get(key)
        checked = self.checked.get(key)
        if not checked or checked[0] != text:
            checked = self.checked[key] = text, self._usable(key, text)
        return checked[1]

    def _usable(self, key: str, text: str | None) -> str:
        if text is not None:
            try:
                return schema.check(key, text, self.values)
            except Exception:  # Also a table that an upload left damaged.
                self.damaged = True
        return schema.locate(key)[1][3]

    def number(self, key: str) -> int:
        return int(self.get(key))

    def is_on(self, key: str) -> bool:
        return self.get(key) == "on"

    def replace(self, values: dict[str, str]) -> None:
        self.values = values
        self.revision += 1
