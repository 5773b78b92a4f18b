"""The test that needs no computer: the five switches in beeps, then a tone for a multimeter."""

from sounder import tones

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.arbiter import Request
    from sounder.device import Device

_BEEPS = {"1": "2000Hz 600ms, off 400ms", "0": "500Hz 150ms, off 850ms"}


def request(device: "Device") -> "Request":
    beeps = ", ".join(_BEEPS[digit] for digit in tones.code_text(device.selection.switches))
    test = device.test_request(tones.find(beeps + ", off 1s, then 1000Hz", {}), measuring=True)
    test.left_ms += 6000
    return test
