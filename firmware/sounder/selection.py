"""Which tones the switches and the settings choose for the two stages."""

from sounder import tones

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.settings import Settings


class Selection:
    """`fault` is "dip" for a code with no tone, and "tone" for a setting that names none."""

    def __init__(self, settings: "Settings", switches: int) -> None:
        self._values = settings.values
        self.switches = switches
        self.fault = ""
        first = self._values.get("tone")
        self.stage1 = self._usable(
            first or tones.id_for_code(settings.get("table"), tones.code_text(switches)),
            "tone" if first else "dip",
        )
        self._stage2: tones.Tone | None = None

    def stage2(self) -> tones.Tone:
        """Looked up on demand, so that stage 1 need not wait for it at power-on."""
        if not self._stage2:
            text = self._values.get("tone.stage2") or ("" if self.fault else self.stage1.stage2)
            is_same = text in ("", self.stage1.id)
            self._stage2 = self.stage1 if is_same else self._usable(text, "tone")
        return self._stage2

    def _usable(self, text: str, fault: str) -> tones.Tone:
        try:
            tone = tones.find(text, self._values)
            tone.parsed()
            return tone
        except Exception:  # Also a table that an upload left damaged.
            self.fault = self.fault or fault
            return tones.find(tones.FALLBACK, {})
