"""The settings in force, and those in the flash. Only what differs from the default is kept."""

from sounder import Refused, load, schema, storage

FILE = "settings"


class Settings:
    """`revision` rises with every change, so that users of a setting know when to read it again."""

    def __init__(self) -> None:
        self.stored, self.damaged = storage.load(FILE)
        self.values = dict(self.stored)
        self.revision = 0

    def get(self, key: str) -> str:
        """The value in force. One that this firmware cannot use gives way to the default."""
        text = (self.stored if key in schema.WAIT_FOR_SAVE else self.values).get(key)
        if text is not None:
            try:
                return schema.check(key, text, self.values)
            except Refused:
                self.damaged = True
        return schema.locate(key)[1][3]

    def number(self, key: str) -> int:
        return int(self.get(key))

    def is_on(self, key: str) -> bool:
        return self.get(key) == "on"

    def set(self, key: str, text: str) -> None:
        self.values = changed(self.values, key, text)
        self.revision += 1

    def save(self) -> None:
        storage.save(FILE, self.values, spare_copy=True)
        self.stored = dict(self.values)
        self.damaged = False
        self.revision += 1

    def revert(self) -> None:
        self.values = dict(self.stored)
        self.revision += 1

    def load_defaults(self) -> None:
        """Keys of a newer firmware stay, for the day that it is installed again."""
        self.values = {key: text for key, text in self.values.items() if not module_of(key)}
        self.revision += 1


def module_of(key: str) -> str | None:
    try:
        return schema.locate(key)[0]
    except Refused:
        return None


def changed(values: dict[str, str], key: str, text: str) -> dict[str, str]:
    """A copy of the values with this one set. Raises Refused if it is wrong, or clashes."""
    module, declaration = schema.locate(key)
    values = dict(values)
    values[key] = schema.check(key, text, values)
    if values[key] == declaration[3]:
        del values[key]
    if module != "schema":
        load(module).check_together(values)
    return values
