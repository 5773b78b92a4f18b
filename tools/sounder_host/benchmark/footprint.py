"""Time from power-on to sound, and heap, on the emulated Pico."""

from sounder_host.benchmark.probes import ProbedPico, firmware
from sounder_host.emulator import EmulatedPico

_USER_TONES = {
    key: text
    for code in range(32)
    for key, text in (
        (f"user.{code:05b}", f"3x({500 + 10 * code}Hz 500ms, off 500ms), off 1s"),
        (f"user.{code:05b}.name", f"Evacuation {code}"),
    )
}
EVERYTHING = {
    **{"area": "123", "address": "1354", "bus.timeout": "3600", "pin": "1234"},
    **{"supply.low": "26", "supply.high": "29", "supply.cutoff": "19", "speaker.current": "1000"},
    **{"mains.sense": "on", "door.sense": "on", "test.daily": "on", "strobe.warning": "on"},
    **{"radio.decode": "zvei1", "radio.key": "sixteen characters"},
    **{f"page.{n}": f"2100{n} alarm pager.{n}" for n in range(1, 9)},
    **{f"group.{n}": f"crew{n} alarm 2100{n} 2200{n}" for n in range(1, 7)},
    **{"call.duty": "crew1", "call.standby": "crew6", "call.trigger": "stage2"},
}
_CONFIGURATIONS = {
    "no settings": {},
    "table sa31, volume, second tone": {"table": "sa31", "volume": "80", "tone.stage2": "std.t3"},
    "32 named user tones": {**_USER_TONES, "table": "user"},
    "station, pager and call-out": EVERYTHING,
}


def _start_up_ms(settings: dict[str, str]) -> float:
    pico = EmulatedPico(firmware(settings))
    pico.set_dip("11110")
    pico.close("stage1")
    pico.run_until(lambda: pico.speaker, timeout_s=1)
    return 1000 * pico.speaker[0][0]


def _plain_heaps() -> tuple[int, int]:
    pico = ProbedPico()
    pico.close("stage1")
    pico.run(0.4)
    untouched = pico.heap_bytes()
    for line in ("GET volume", "SET volume 90", "STATUS", "SAVE"):
        pico.ask(line)
    return untouched, pico.heap_bytes()


def _full_heaps() -> tuple[int, int]:
    """As it starts, and with every module loaded: both decoders, and all commands."""
    pico = ProbedPico(EVERYTHING)
    pico.set_volts("supply", 2.5)
    pico.run(1.0)
    running = pico.heap_bytes()
    for line in ("UNLOCK 1234", "SET radio.decode dtmf", "HELP", "IO", "RUN wail", "CALL", "GET"):
        if pico.ask(line, timeout_s=2)[-1] != "OK":
            raise RuntimeError(f"{line} failed")
    return running, pico.heap_bytes()


def run() -> list[str]:
    untouched, talked_to = _plain_heaps()
    running, everything = _full_heaps()
    return [
        "## Start-up and heap (emulated)",
        "",
        "From power-on to the first edge on the speaker pin, with stage 1 linked and the image "
        "from `sounder build`. The target is 100 ms, and never over 150.",
        "",
        "| Stored settings | Power-on to sound |",
        "|---|---|",
        *(f"| {name} | {_start_up_ms(it):.0f} ms |" for name, it in _CONFIGURATIONS.items()),
        "",
        "Heap in use while sounding, after a collection. It includes MicroPython's own 4 KB and "
        "the probe. A KB is 1,024 bytes.",
        "",
        "| | Heap | Target |",
        "|---|---|---|",
        f"| a plain sounder | {untouched / 1024:.1f} KB | 40 KB |",
        f"| the same after GET, SET, STATUS and SAVE | {talked_to / 1024:.1f} KB | |",
        f"| everything on: station, pager, call-out, protocol | {running / 1024:.1f} KB | 100 KB |",
        f"| the same after DTMF and every kind of command | {everything / 1024:.1f} KB | |",
        "",
        "Most of it is the firmware's own code, which stock MicroPython loads into RAM.",
    ]
