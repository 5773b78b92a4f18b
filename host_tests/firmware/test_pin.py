"""The PIN."""

import pytest

from host_tests.firmware.listening import obey, sound, status

GUARDED = [
    *("SET volume 5", "SAVE", "REVERT", "DEFAULTS", "PLAY f32.1", "METER 440", "STOP", "REBOOT"),
    *("RUN wail", "HISTORY clear", "CALL 12345", "IO strobe on"),
]


@pytest.fixture
def board(boot):
    return boot({"pin": "90417"})


def test_it_waits_for_save_and_is_never_shown_or_stored_plain(boot):
    board = boot()
    obey(board, "SET pin 90417", "SET volume 50", "SAVE")
    assert board.ask("SET volume 5")[0].startswith("ERR locked")
    assert board.ask("GET pin") == ["pin=set", "OK"]
    assert "pin=set" in board.ask("GET")
    assert not any(b"90417" in content for content in board.flash.files.values())


@pytest.mark.parametrize("line", GUARDED)
def test_it_guards_all_that_changes_or_sounds(board, line):
    assert board.ask(line)[0].startswith("ERR locked")
    obey(board, "UNLOCK 90417", line)


def test_reading_and_the_stage_inputs_need_no_pin(board):
    obey(board, "STATUS", "GET", "HELP", "INFO", "TONES std", "HISTORY", "IO", "MONITOR off")
    assert not sound(board, "stage1", 0.1).is_silent


def test_each_port_has_its_own_lock(board):
    obey(board, "UNLOCK 90417")
    assert (status(board)["locked"], status(board, "usb")["locked"]) == ("no", "yes")
    assert "wrong PIN" in board.ask("UNLOCK 1", "usb")[0]
    obey(board, "LOCK", "UNLOCK 90417", "LOCK")
    assert status(board)["locked"] == "yes"


def test_wrong_guesses_wait_longer_and_longer(board):
    for wait_s in (1, 2, 4, 8):
        assert board.ask("UNLOCK 0000") == [
            f"ERR locked wrong PIN; wait {wait_s} s before the next try"
        ]
        board.run(wait_s - 0.2)
        assert board.ask("UNLOCK 90417")[0].startswith("ERR locked wait")
        board.run(0.3)
    obey(board, "UNLOCK 90417")


def test_it_locks_again_when_idle(board):
    obey(board, "UNLOCK 90417")
    board.skip(290)
    obey(board, "STOP")
    board.skip(290)
    assert status(board)["locked"] == "no"
    board.skip(20)
    assert status(board)["locked"] == "yes"


def test_removing_it(board):
    obey(board, "UNLOCK 90417", "SET pin none", "SAVE", "LOCK", "SET volume 5")
