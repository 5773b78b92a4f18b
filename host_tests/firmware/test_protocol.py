"""The serial protocol, on the UART and on USB."""

import binascii
import random

import pytest

from host_tests.firmware import leaflet
from host_tests.firmware.listening import assert_plays, obey, sound, status

PORTS = ["uart", "usb"]
ERROR_CODES = "syntax command key value tone crc toolong locked busy storage".split()  # noqa: SIM905


def signed(text):
    return f"{text}*{binascii.crc_hqx(text.encode(), 0xFFFF):04X}"


def lines_within(board, seconds, port="uart"):
    board.run(seconds)
    return board.read(port).decode().split("\r\n")[:-1]


@pytest.mark.parametrize("port", PORTS)
@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_set_and_get(boot, port, name):
    board = boot(board=name)
    assert board.ask("SET volume 50", port) == ["OK"]
    assert board.ask("SET volume 500", port) == ["ERR value volume must be 1 to 100"]
    assert board.ask("  get \t Volume ", port) == ["volume=50", "OK"]
    assert len(board.ask("TONES", port)) == 32 + 31 + 16 + 6 + 7 + 1


def test_both_ports_at_once(board):
    board.write(b"TONES f32\r", "usb")
    assert board.ask("GET ramp") == ["ramp=0", "OK"]
    assert lines_within(board, 0.2, "usb")[-2:] == ["f32.32=510Hz 500ms, 610Hz 500ms", "OK"]


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n"])
def test_line_ends(board, end):
    board.write(end + b"GET ramp" + end + end + b"GET table" + end)
    assert lines_within(board, 0.1) == ["ramp=0", "OK", "table=f32", "OK"]


def test_slow_typing_with_backspace(board):
    for byte in "\x08SET user.00000.name Tüé\x7fx\x08r\r".encode():
        board.write(bytes([byte]))
        board.run(1.5)
    assert lines_within(board, 0) == ["OK"]
    for key in b"GET ":
        board.write(bytes([key]))
        board.run(0.2)
    board.run(20)
    assert board.ask("user.00000.name") == ["user.00000.name=Tür", "OK"]


def test_crc(board):
    assert signed("123456789") == "123456789*29B1"
    assert board.ask(signed("GET volume")) == [signed("volume=100"), signed("OK")]
    assert board.ask(signed("get ramp").lower())[-1] == signed("OK")
    damaged = signed("SET volume 50").replace("50", "10")
    assert board.ask(damaged) == [signed("ERR crc the CRC does not match the line")]
    assert board.ask("GET volume") == ["volume=100", "OK"]


def test_help_leads_to_everything(board):
    listed = " ".join(board.ask("HELP"))
    commands = "HELP INFO STATUS TONES PLAY STOP METER GET SET SAVE REVERT DEFAULTS UNLOCK LOCK"
    for name in f"{commands} MONITOR REBOOT RUN HISTORY CALL".split():
        assert f"={name}" in listed
        assert board.ask(f"HELP {name}")[-1] == "OK"
    for line in board.ask("GET")[:-1]:
        key = line.partition("=")[0]
        assert board.ask(f"HELP {key}")[0].startswith(f"{key}=")
    assert "1 to 100" in board.ask("HELP volume")[0]
    assert board.ask("HELP user.10110.name")[0].startswith("user.CODE.name=")
    for line in board.ask("HELP pattern")[:-1]:
        obey(board, "PLAY " + line.partition("=")[2])


def test_info(board):
    assert board.ask("INFO")[1:] == [
        *("protocol=1", "micropython=1.28.0", "board=pico", "id=51a0000000000001", "OK")
    ]


def test_get_by_prefix(board):
    obey(board, "SET user.00011 970Hz", "SET user.00011.name Mine")
    assert board.ask("GET user") == ["user.00011=970Hz", "user.00011.name=Mine", "OK"]
    assert board.ask("GET user.00011.") == ["user.00011.name=Mine", "OK"]
    assert board.ask("GET user.11111") == ["user.11111=none", "OK"]
    assert board.ask("GET uart") == ["uart.baud=115200", "OK"]
    assert board.ask("TONES user") == ["user.00011=970Hz", "OK"]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("FROB", "command"),
        ("SET", "syntax"),
        ("SET volume", "syntax"),
        ("STOP now", "syntax"),
        ("@12 STOP", "syntax"),
        ("GET frob", "key"),
        ("SET user.10112 970Hz", "key"),
        ("SET user.CODE 970Hz", "key"),
        ("HELP frob", "key"),
        ("SET volume " + "9" * 900, "value"),
        ("SET volume -1", "value"),
        ("SET volume 1e2", "value"),
        ("SET ramp ５", "value"),
        ("SET tone 970Hz", "value"),
        ("SET wildcards 1211", "value"),
        ("SET user.00000.name " + "n" * 49, "value"),
        ("METER 19", "value"),
        ("MONITOR maybe", "value"),
        ("RUN frob", "value"),
        ("SET tone f32.33", "tone"),
        ("SET tone user.00000", "tone"),
        ("TONES frob", "tone"),
        ("PLAY f32.0", "tone"),
        ("PLAY 999x(999x(970Hz 1s))", "tone"),
        ("PLAY " + "2x(" * 300, "tone"),
        (b"SET user.00000.name \xff\xfe", "syntax"),
        (b"SET volume 5\x000", "syntax"),
        ("x" * 1025, "toolong"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_bad_input_gets_one_error_and_changes_nothing(board, line, code):
    (reply,) = board.ask(line)
    assert reply.startswith(f"ERR {code} ")
    assert len(reply) < 200
    assert (status(board)["unsaved"], board.heard_since(0).is_silent) == ("no", True)


def test_a_line_of_1024_bytes_is_taken(board):
    assert board.ask("SET volume" + "7".rjust(1014)) == ["OK"]


@pytest.mark.parametrize("port", PORTS)
def test_a_100_kb_line_leaves_the_tone_alone(board, port):
    board.set_dip("11111")
    board.write(b"SET volume 1" + b"0" * 100_000 + b"\r\n", port)
    assert_plays(sound(board, "stage1", 10), leaflet.F32[1][0])
    assert lines_within(board, 0, port) == ["ERR toolong a line holds at most 1024 bytes"]
    assert board.ask("GET volume", port) == ["volume=100", "OK"]


def test_half_a_line_and_a_pause(board):
    board.write(b"SET volume 5")
    assert lines_within(board, 3) == ["ERR syntax unfinished line dropped"]
    assert board.ask("GET volume") == ["volume=100", "OK"]


def test_the_wrong_baud_rate(board):
    board.write(b"SET volume 5\r\n", baud=9600)
    assert len(lines_within(board, 3)) == 1
    assert board.ask("GET volume") == ["volume=100", "OK"]


def test_ctrl_c_on_the_uart_only_drops_the_line(board):
    sound(board, "stage1", 0.1)
    assert board.ask(b"SET volume 5\x03GET volume") == ["volume=100", "OK"]
    assert not board.listen(0.1).is_silent


def test_lines_spliced_by_an_overrun_are_not_obeyed(board):
    board.write(b"TONES\r" * 3 + b"SET volume 100\r" * 90 + b"SET ramp 0\r" * 300)
    replies = lines_within(board, 3)
    assert "ERR toolong input overran; wait for replies" in replies
    assert {it[:11] for it in replies if it.startswith("ERR")} == {"ERR toolong"}
    assert status(board)["unsaved"] == "no"


@pytest.mark.parametrize("seed", range(3))
def test_noise(board, seed):
    board.set_dip("11111")
    noise = random.Random(seed).randbytes(20_000)
    board.write(noise)
    assert_plays(sound(board, "stage1", 5), leaflet.F32[1][0])
    replies = lines_within(board, 0)
    assert 0 < len(replies) <= noise.count(b"\r") + noise.count(b"\n") + 1
    assert all(line.startswith("ERR ") for line in replies)
    assert status(board)["unsaved"] == "no"


def test_mutated_commands_get_one_well_formed_reply(board):
    chance = random.Random(1)
    good = [
        *("SET volume 50", "GET tone.", "PLAY 2x(970Hz 1s, off 1s)", "METER 1000", "HELP tone"),
        *("SET user.10110 300>1200Hz 3s", "TONES std", "RUN wail", "CALL 12345", "HISTORY clear"),
        *("SET supply.low 26.5", "SET page.1 12345 alarm pager.1", "SET group.1 a call 12345"),
        *("SET report.faults door,mains", "IO led on", "UNLOCK 1234", "SET radio.short 8"),
    ]
    for _ in range(1500):
        line = list(chance.choice(good))
        for _ in range(chance.randrange(4)):
            at = chance.randrange(1, len(line) + 1)
            line[at : at + chance.randrange(3)] = chance.choice([*"019 .,()x%#*-=é", "", "none"])
        *fields, last = board.ask("".join(line))
        assert all("=" in it for it in fields)
        assert last.startswith("OK") or last.split()[1] in ERROR_CODES
        assert not board.tracebacks, "".join(line)


def test_a_long_reply_does_not_hold_up_an_alarm(boot):
    board = boot({"uart.baud": "1200"})
    board.write(b"TONES\r")
    board.run(1)
    assert sound(board, "stage1", 0.1).rises_s[0] < 0.06
    assert lines_within(board, 60)[-1] == "OK"


def test_a_usb_host_that_does_not_read_holds_up_nothing(board):
    board.usb_host_reads = False
    board.write(b"TONES\r", "usb")
    board.run(1)
    assert sound(board, "stage1", 0.1).rises_s[0] < 0.06
    assert board.ask("GET ramp") == ["ramp=0", "OK"]
    board.usb_host_reads = True
    assert len(lines_within(board, 1, "usb")) == 93


def test_play_ends_by_stop_or_by_time(board):
    obey(board, "SET runtime.play 2", "PLAY F32.14")
    assert board.listen(3).bursts()[-1][1] == pytest.approx(2, abs=0.02)
    obey(board, "PLAY 440Hz 100ms, then off")
    board.run(0.2)
    assert status(board)["source"] == "none"
    obey(board, "PLAY 440Hz", "STOP")
    assert board.listen(0.1).is_silent


def test_meter_ignores_volume_and_ramp(boot):
    board = boot({"volume": "10", "ramp": "30"})
    obey(board, "METER 1000")
    board.run(0.01)
    (note,) = board.listen(0.5).notes
    assert (note.hz, note.duty) == pytest.approx((1000, 0.5), rel=0.0005)


def test_no_command_silences_a_stage_input(board):
    board.set_dip("10010")
    sound(board, "stage1", 0.1)
    start_s = board.now_s
    for line in ("PLAY 440Hz", "METER 440", "RUN wail", "REBOOT", "IO amplifier off"):
        assert board.ask(line)[0].startswith("ERR busy")
    obey(board, "STOP", "RUN clear", "RUN siren-off", "DEFAULTS", "REVERT")
    assert board.heard_since(start_s).pitches == [970]


def test_events_come_only_when_asked_and_never_inside_a_reply(board):
    sound(board, "stage2", 0.1)
    assert board.ask("MONITOR on") == ["OK"]
    board.write(b"TONES\r")
    board.run(0.05)
    board.open("stage2")
    lines = lines_within(board, 1)
    assert lines[-3:] == ["OK", "!sound source=none tone=none", "!input name=stage2 state=open"]
    assert not any(it.startswith("!") for it in lines[:-2])
    assert board.read("usb") == b""
    obey(board, "MONITOR off")
    board.close("stage1")
    assert lines_within(board, 0.1) == []


def test_a_line_that_echoes_does_not_talk_for_ever(board):
    board.write(b"GET volume\r")
    for _ in range(5):
        board.run(0.1)
        board.write(echoed := board.read())
    assert echoed == b""


def test_writing_the_history_does_not_eat_the_next_request(board):
    obey(board, "RUN alert", "RUN clear")
    for _ in range(100):
        obey(board, "RUN arm", "SET user.00000 " + "970Hz 10ms, " * 20 + "off 1s", "RUN disarm")


def test_io_shows_inputs_and_holds_an_output_for_a_while(board):
    board.close("door")
    assert {"door=closed", "dip1=open", "supply.mv=2499"} <= set(board.ask("IO"))
    obey(board, "IO strobe on", "IO healthy off")
    assert (board.level("strobe"), board.level("healthy")) == (1, 0)
    board.run(31)
    assert (board.level("strobe"), board.level("healthy")) == (0, 1)
    obey(board, "IO amplifier off")
    sound(board, "stage1", 0.04)
    assert board.level("amplifier")


@pytest.mark.parametrize("key", ["page.1", "page.8", "group.1", "group.10", "group.16"])
def test_a_numbered_setting_is_there_up_to_its_last_number(board, key):
    assert board.ask(f"GET {key}") == [f"{key}=none", "OK"]


@pytest.mark.parametrize("key", ["page.0", "page.9", "page.01", "page.n", "group.17", "volume.1"])
def test_no_other_number_is_a_setting(board, key):
    assert board.ask(f"SET {key} none")[0].startswith("ERR key no setting")


@pytest.mark.parametrize("setting", ["page.1 12345 alarm", "user.00001.stage2"])
@pytest.mark.parametrize("tone", ["siren.wail", "sa31.3", "f32.2"])
def test_a_fresh_board_takes_a_tone_of_any_table(board, setting, tone):
    obey(board, f"SET {setting} {tone}")
    assert board.ask(f"GET {setting.split()[0]}")[0].endswith(tone)
