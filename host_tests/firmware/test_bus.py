"""Addresses, and many stations on one RS-485 pair."""

import pytest

from host_tests.firmware.listening import obey, status
from host_tests.firmware.test_protocol import signed
from sounder_host.sim.clock import Clock
from sounder_host.sim.wires import Bus

ADDRESSES = [f"{q}{s}{r}{n}" for q in "12" for s in "34" for r in "56" for n in "1234"]


@pytest.fixture
def site(boot):
    def make(addresses):
        clock = Clock()
        bus = Bus(clock)
        stations = {}
        for index, address in enumerate(addresses):
            settings = {"area": "123", "address": address, "bus.shared": "on"}
            stations[address] = boot(settings, ("pico", "esp32")[index % 2], clock=clock)
            stations[address].join(bus)
            # So that no two main loops are in step.
            clock.run(0.00037)
        return stations

    return make


def sounding(stations):
    return {address for address, board in stations.items() if board.speaker_hz}


def test_wildcards_reach_a_station_a_radial_a_sector_a_quadrant_or_all(site):
    stations = site(ADDRESSES)
    any_one = stations["1351"]
    for wanted, count in (("1354", 1), ("135#", 4), ("13##", 8), ("1###", 16), ("####", 32)):
        start_s = any_one.now_s
        replies = any_one.ask(signed(f"@123-{wanted} RUN alert"), timeout_s=0.1)
        any_one.run(0.05)
        assert replies == ([] if "#" in wanted else [signed("OK")])
        assert sounding(stations) == {it for it in ADDRESSES if it.startswith(wanted.strip("#"))}
        starts_s = [stations[it].heard_since(start_s).rises_s[0] for it in sounding(stations)]
        assert len(starts_s) == count
        assert max(starts_s) - min(starts_s) <= 0.010
        any_one.ask(signed("@123-#### RUN clear"), timeout_s=0.2)
        assert not sounding(stations)
    assert (any_one.bus.collisions, any_one.bus.cut_short) == (0, 0)


def test_stations_start_together_whatever_traffic_came_before(site):
    stations = site(ADDRESSES[:6])
    any_one = stations["1351"]
    for polls in range(20):
        for _ in range(polls % 3):
            any_one.ask(signed(f"@123-{ADDRESSES[polls % 6]} STATUS"))
        start_s = any_one.now_s
        any_one.ask(signed("@123-#### RUN alert"), timeout_s=0.1)
        starts_s = [board.heard_since(start_s).rises_s[0] for board in stations.values()]
        assert max(starts_s) - min(starts_s) <= 0.010
        any_one.ask(signed("@123-#### STOP"), timeout_s=0.2)


def test_a_shared_bus_obeys_only_address_and_crc_and_never_speaks_unasked(site):
    stations = site(["0001", "0002"])
    board = stations["0001"]
    for line in (
        *("RUN alert", signed("RUN alert"), "@123-0001 RUN alert", "@123-0001 RUN alert*0000"),
        *(signed("@124-0001 RUN alert"), signed("@###-0001 RUN alert"), "x" * 2000),
        *(signed("@123-000# FROB"), signed("@123-000# STATUS")),
    ):
        assert board.ask(line, timeout_s=0.3) == []
    assert not sounding(stations)
    assert board.ask(signed("@123-0001 MONITOR on"))[0].startswith("ERR busy")
    assert board.ask(signed("@123-0001 RUN arm")) == [signed("OK")]
    board.write(b"half a li")
    board.close("stage1")
    board.run(3)
    assert board.read() == b""
    assert status(board, "usb")["source"] == "stage1"


def test_the_driver_is_on_for_the_whole_reply_and_no_longer(site):
    stations = site(["0001", "0002"])
    for address, board in stations.items():
        assert len(board.ask(signed(f"@123-{address} TONES"))) == 93
        board.run(0.003)
        assert not board.level("rs485_enable")
        assert board.ask(signed(f"@123-{address} STOP")) == [signed("OK")]
        board.run(0.5)
        assert board.read() == b""
    assert (board.bus.collisions, board.bus.cut_short) == (0, 0)


def test_each_position_can_refuse_wildcards(boot):
    board = boot({"address": "1354", "wildcards": "0111"})
    board.ask("@000-#### RUN alert", timeout_s=0.1)
    assert not board.speaker_hz
    board.ask("@000-1#5# RUN alert", timeout_s=0.1)
    assert board.speaker_hz == 465


def test_the_address_waits_for_save(board):
    obey(board, "SET address 0007")
    assert board.ask("@000-0007 STOP", timeout_s=0.1) == []
    obey(board, "@000-0000 SAVE", "@000-0007 STOP")


def test_bus_supervision(boot):
    board = boot({"address": "0001", "bus.timeout": "10"})
    board.run(9)
    obey(board, "@000-0001 STATUS")
    board.run(9)
    board.ask("@000-0002 STATUS", timeout_s=0.1)
    assert status(board)["faults"] == "none"
    board.run(2)
    assert status(board)["faults"] == "bus"
    obey(board, "@000-0001 STATUS")
    board.run(0.1)
    assert status(board)["faults"] == "none"


def test_noise_that_looks_like_an_address_does_not_eat_the_next_command(site):
    board = site(["0001"])["0001"]
    board.write(b"\xfe@\x80")
    board.run(0.5)
    board.ask(signed("@123-#### RUN alert"), timeout_s=0.1)
    assert board.speaker_hz == 465
