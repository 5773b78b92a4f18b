"""Settings as a board stores them, made by the firmware's own code."""

from collections.abc import Mapping

from sounder import editing, saving, schema, settings

DEFAULT_BAUD = int(schema.locate("uart.baud")[1][3])


def checked(changes: Mapping[str, str]) -> dict[str, str]:
    """What SET for each of these, in turn, would leave on a blank board. Raises Refused."""
    values: dict[str, str] = {}
    for key, text in changes.items():
        values = editing.changed(values, key, text)
    return values


def files(values: dict[str, str]) -> dict[str, bytes]:
    """The files that SAVE would write."""
    content = b"".join(saving.encode(values))
    return {settings.FILE + suffix: content for suffix in (".txt", ".bak")} if values else {}
