"""The example configurations do what their comments say."""

from pathlib import Path

import pytest

from host_tests.firmware import leaflet
from host_tests.firmware.listening import assert_plays, sound, status
from host_tests.firmware.test_protocol import signed
from host_tests.firmware.test_radio import codes_sent, page
from sounder_host.config.file import read_config
from sounder_host.sim.board import SimulatedBoard

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def example():
    def make(name):
        board = SimulatedBoard()
        board.store(read_config(EXAMPLES / f"{name}.toml"))
        board.close("mains")
        board.close("door")
        board.power_on().run(2)
        assert status(board, "usb")["faults"] == "none"
        return board

    return make


def test_fire_sounder(example):
    assert_plays(sound(example("fire-sounder"), "stage1", 5), leaflet.BY_ID["std.t3"])


def test_station(example):
    board = example("station-24v")
    assert board.ask(signed("@123-1354 RUN alert")) == [signed("OK")]
    board.run(3)
    assert (board.speaker_hz, board.level("strobe"), board.level("healthy")) == (465, 1, 1)
    board.supply_v = 18
    board.run(2)
    assert (board.speaker_hz, board.level("reserve"), board.level("healthy")) == (0, 1, 0)


def test_pager(example):
    board = example("pager")
    for code, tone in (("21150", "std.search"), ("21011", "pager.12"), ("21001", "std.crew")):
        page(board, code)
        assert status(board)["tone"] == tone


def test_call_out(example):
    board = example("call-out")
    board.receiver.hears_own_transmitter = True
    sound(board, "stage1", 8)
    assert [code for _, code in codes_sent(board)][::2] == ["21001", "21090", "21091"]
    assert status(board)["faults"] == "none"
