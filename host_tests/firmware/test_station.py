"""Station functions, strobe, supervision and history."""

import pytest

from host_tests.firmware import leaflet
from host_tests.firmware.listening import assert_plays, obey, press, sound, status

SENSING = {"speaker.current": "1000"}
SUPPLY = {"supply.low": "26", "supply.high": "29", "supply.cutoff": "19"}


def history(board):
    return dict(line.split("=", 1) for line in board.ask("HISTORY")[:-1])


def run(board, function, seconds=0.05):
    obey(board, f"RUN {function}")
    board.run(seconds)


@pytest.mark.parametrize("name", ["wail", "attack", "alert", "airhorn", "hilo", "whoop", "noon"])
def test_each_function_has_its_tone_and_its_time(board, name):
    start_s = board.now_s
    run(board, name, 6)
    assert_plays(board.heard_since(start_s), leaflet.BY_ID[f"siren.{name}"])
    assert int(status(board)["remaining"]) == (4 if name == "noon" else 174)
    run(board, "clear")
    assert board.listen(0.1).is_silent


def test_own_tone_time_and_ramp(boot):
    board = boot({"tone.wail": "f32.14", "runtime.wail": "10", "ramp": "2"})
    obey(board, "RUN wail")
    heard = board.listen(11)
    assert heard.bursts() == [pytest.approx((0, 10), abs=0.02)]
    assert (heard.pitches, heard.duty_at(1)) == ([970], pytest.approx(1 / 6, abs=0.01))
    for line in ("SET runtime.wail 9", "SET runtime.wail 601"):
        assert board.ask(line) == ["ERR value runtime.wail must be 10 to 600"]


def test_continuous_air_horn(boot):
    board = boot({"airhorn.continuous": "on"})
    obey(board, "RUN airhorn")
    assert len(board.listen(5).bursts()) == 1


def test_a_remote_alarm_is_not_resumed_after_a_power_cut(board):
    run(board, "wail", 1)
    board.restart()
    assert board.listen(3).is_silent


def test_a_bare_station_shows_no_faults(board):
    board.supply_v = board.speaker_ma = 0
    run(board, "alert", 3)
    assert (status(board)["faults"], board.level("healthy"), board.level("reserve")) == (
        "none",
        1,
        0,
    )


def test_siren_off_blocks_remote_tones_only_and_survives_a_power_cut(board):
    run(board, "wail")
    run(board, "siren-off", 0.2)
    assert not board.speaker_hz
    board.restart()
    board.run(0.3)
    for line in ("RUN wail", "PLAY f32.1"):
        assert board.ask(line) == ["ERR busy the siren is off; RUN siren-on"]
    assert status(board)["faults"] == "siren-off"
    assert not sound(board, "stage1", 0.1).is_silent
    board.open("stage1")
    run(board, "siren-on", 0.2)
    run(board, "wail")
    assert status(board)["faults"] == "none"


@pytest.mark.parametrize(
    ("milliamps", "result"), [(1000, "pass"), (500, "partial"), (20, "fail"), (3000, "fail")]
)
@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_silent_test(boot, name, milliamps, result):
    board = boot({**SENSING, "volume": "20", "ramp": "30"}, name)
    board.speaker_ma = milliamps
    start_s = board.now_s
    run(board, "silent-test", 1.5)
    assert board.heard_since(start_s).pitches == [20000]
    assert status(board)["test"] == result
    assert status(board)["faults"] == ("none" if result == "pass" else "test")
    run(board, "test-clear")
    assert (status(board)["test"], status(board)["faults"]) == ("none", "none")
    assert history(board)["activations"] == "0"


def test_a_silent_test_that_cannot_measure_or_is_displaced_has_no_result(board):
    assert "speaker.current" in board.ask("RUN silent-test")[0]
    obey(board, "SET speaker.current 1000")
    run(board, "silent-test", 0.5)
    run(board, "alert", 1)
    assert (status(board)["test"], board.speaker_hz) == ("none", 465)


def test_the_daily_test_waits_for_an_alarm_to_end(boot):
    board = boot({**SENSING, "test.daily": "on"})
    board.skip(86_400 - 10)
    assert board.heard_since(0).is_silent
    run(board, "alert")
    assert board.listen(20).pitches == [465]
    run(board, "clear", 2)
    assert status(board)["test"] == "pass"


@pytest.mark.parametrize(("milliamps", "condition"), [(0, "open"), (3000, "short")])
def test_a_faulty_speaker_closes_the_reserve_relay_during_an_alarm(boot, milliamps, condition):
    board = boot(SENSING)
    board.speaker_ma = milliamps
    obey(board, "PLAY f32.14")
    board.run(1)
    assert (status(board)["speaker"], status(board)["faults"]) == (condition, "speaker")
    assert not board.level("reserve")
    run(board, "wail")
    assert board.level("reserve")
    board.speaker_ma = 1000
    board.run(1)
    assert (status(board)["faults"], board.level("reserve")) == ("none", 0)


@pytest.mark.parametrize("tone", ["f32.13", "sa31.9", "pager.9"])
def test_gaps_ramp_and_low_volume_are_no_speaker_fault(boot, tone):
    board = boot({**SENSING, "tone": tone, "volume": "40", "ramp": "5"})
    sound(board, "stage1", 8)
    assert status(board)["speaker"] == "good"
    assert len(board.trace("healthy").edges_s) == 1


@pytest.mark.parametrize("extra", [{}, {"radio.decode": "dtmf"}], ids=["alone", "with-radio"])
def test_supply_window_and_cut_off_with_hysteresis(boot, extra):
    board = boot({**SUPPLY, **extra})
    board.close("stage1")
    for volts, faults in [
        *((27, "none"), (29.5, "supply"), (25.5, "supply"), (18.5, "cutoff,supply")),
        *((19.5, "cutoff,supply"), (20.5, "supply"), (27, "none")),
    ]:
        board.supply_v = volts
        board.run(2)
        state = status(board)
        assert (state["faults"], float(state["supply"])) == (faults, pytest.approx(volts, abs=0.05))
        is_cut = "cutoff" in faults
        assert (board.listen(0.1).is_silent, board.level("reserve")) == (is_cut, is_cut)
    kept = history(board)
    assert kept["shutdowns"] == "1"
    assert (float(kept["supply.lowest"]), float(kept["supply.highest"])) == pytest.approx(
        (18.5, 29.5), abs=0.05
    )


def test_a_dip_in_the_supply_is_no_fault(boot):
    board = boot(SUPPLY)
    board.supply_v = 15
    board.run(0.5)
    board.supply_v = 27
    board.run(2)
    assert len(board.trace("healthy").edges_s) == 1


def test_the_button_is_a_battery_check(boot):
    board = boot(SUPPLY)
    board.supply_v = 25
    press(board)
    assert board.heard_since(0).is_silent
    board.supply_v = 27
    press(board)
    assert not board.heard_since(0).is_silent


def test_mains_door_and_reports(boot):
    board = boot({"mains.sense": "on", "door.sense": "on", "report.faults": "mains"})
    board.close("mains")
    board.close("door")
    obey(board, "MONITOR on")

    def events_after(action, pin):
        action(pin)
        board.run(1)
        return board.read().decode().split("\r\n")[:-1]

    assert events_after(board.open, "mains") == ["!fault name=mains state=on"]
    run(board, "arm")
    assert events_after(board.open, "door") == ["!fault name=door state=on"]
    assert "!report fault=mains state=off faults=door" in events_after(board.close, "mains")
    assert history(board)["mains.losses"] == "1"


def test_with_no_rule_only_the_commands_move_the_strobe(boot):
    board = boot(SENSING)
    for function in ("wail", "clear", "silent-test"):
        run(board, function)
    assert not board.trace("strobe").edges_s
    for function, level in (("strobe-on", 1), ("clear", 1), ("strobe-off", 0), ("strobe-test", 1)):
        run(board, function)
        assert board.level("strobe") == level
    board.run(10)
    assert not board.level("strobe")


def test_strobe_rules(boot):
    board = boot({**SENSING, "strobe.warning": "on", "strobe.test": "on", "strobe.clear": "on"})
    for line, level in (
        *(("PLAY f32.1", 0), ("RUN wail", 1), ("STOP", 1), ("RUN clear", 0)),
        ("RUN silent-test", 1),
    ):
        obey(board, line)
        board.run(0.05)
        assert board.level("strobe") == level, line
    board.run(1.2)
    assert not board.level("strobe")
    sound(board, "stage1", 0.1)
    assert board.level("strobe")


def test_history_survives_and_is_not_written_while_sounding(board):
    run(board, "alert", 10)
    sound(board, "stage1", 0.1)
    sound(board, "stage2", 0.1)
    board.open("stage1")
    board.open("stage2")
    run(board, "arm", 5)
    board.ask("STATUS*0000")
    assert board.flash.erases == 0
    run(board, "clear", 3)
    board.restart()
    board.run(0.3)
    kept = history(board)
    assert (kept["activations"], kept["frames.bad"], kept["boots"]) == ("2", "1", "2")
    assert kept["event.1"] == "1 0 alarm siren.alert"


def test_history_keeps_32_events_and_clears_in_two_parts(board):
    for _ in range(40):
        run(board, "alert")
    run(board, "wail")
    board.ask("STATUS*0000")
    kept = history(board)
    assert (kept["event.32"].split()[-1], "event.33" in kept) == ("siren.wail", False)
    obey(board, "HISTORY clear")
    kept = history(board)
    assert (kept["activations"], kept["frames.bad"], "event.1" in kept) == ("41", "0", False)
    obey(board, "HISTORY clear activations")
    assert history(board)["activations"] == "0"


def test_a_chattering_input_and_restarts_cannot_wear_out_the_flash(boot):
    board = boot({"mains.sense": "on"})
    for cycle in range(60):
        if cycle % 10 == 9:
            board.restart()
        for move in (board.close, board.open):
            move("mains")
            board.run(3)
    assert board.flash.erases == 48
    board.skip(3 * 3600)
    assert board.flash.erases == 49
    assert int(history(board)["mains.losses"]) > 20


def test_a_history_that_cannot_be_written_is_a_fault(board):
    board.flash.capacity_blocks = 0
    run(board, "alert")
    run(board, "clear", 3)
    assert status(board)["faults"] == "history"


def test_a_broken_sense_wire_is_a_fault_but_does_not_silence_the_alarm(boot):
    board = boot(SUPPLY)
    board.supply_v = 0
    board.run(2)
    sound(board, "stage1", 0.1)
    assert not board.listen(0.1).is_silent
    assert (status(board)["faults"], board.level("reserve")) == ("cutoff,supply", 1)


@pytest.mark.parametrize("stored", [{}, SUPPLY], ids=["plain", "station"])
def test_setting_a_cut_off_does_not_silence_a_closed_stage_input(boot, stored):
    board = boot(stored)
    sound(board, "stage1", 0.1)
    obey(board, "SET supply.cutoff 99")
    board.run(3)
    assert board.speaker_hz
    board.open("stage1")
    board.run(0.1)
    assert sound(board, "stage1", 0.2).is_silent


def test_siren_on_is_stored_even_while_a_stage_input_sounds(board):
    run(board, "siren-off")
    sound(board, "stage1", 0.1)
    run(board, "siren-on")
    board.restart()
    board.run(0.3)
    assert status(board)["faults"] == "none"


def test_a_stage_melody_that_has_ended_does_not_keep_an_alarm_silent(boot):
    board = boot({"tone": "pager.16", "tone.stage2": "f32.14"})
    run(board, "alert")
    assert sound(board, "stage1", 2).pitches == [465, 2731, 465]
    run(board, "clear")
    assert board.listen(2).is_silent
    assert board.ask("PLAY f32.1")[0].startswith("ERR busy")
    run(board, "alert")
    assert (board.speaker_hz, history(board)["activations"]) == (465, "3")
    assert sound(board, "stage2", 0.2).pitches == [465, 970]


def test_the_history_waits_for_a_real_pause_but_not_for_ever(boot):
    board = boot({"address": "0001"})
    for _ in range(5):
        assert sound(board, "stage1", 1).rises_s[0] < 0.06
        board.open("stage1")
        board.run(1)
    for _ in range(250):
        obey(board, "GET ramp")
        board.run(0.2)
    assert board.flash.erases == 0
    for _ in range(60):
        obey(board, "GET ramp")
        board.run(0.2)
    assert board.flash.erases == 1
