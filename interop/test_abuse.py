"""Callers who are slow, endless or many."""

import random
import signal
import socket
import time

import pytest
from conftest import ALL_BYTES, GUESTS, eventually, read

STREAM = f"[host]|cpu='pdp11'|load='{GUESTS}/stream.mac'|switches=1|speedup=100|[[mux]]|model='dh11'|[[mux.lines]]|lines='0-1'|attach='raw://:0'"


def is_unbroken(data):
    return data == (ALL_BYTES * (len(data) // 256 + 2))[data[0] :][: len(data)]


def test_a_reader_that_stops_loses_nothing_and_holds_up_no_other_line(run):
    machine = run(f"{STREAM}|speedup=1000|[web]|listen=':0'")
    stopped = socket.socket()
    stopped.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    stopped.connect(("127.0.0.1", machine.port("raw")))
    other = machine.call()
    sent = lambda: machine.status()["muxes"][0]["lines"][0]["sent"]
    # The other line goes on until the stopped one has stood still for a long stretch of it.
    before = -1
    while before != (before := sent()):
        assert is_unbroken(read(other, 1_000_000))
    assert is_unbroken(read(stopped, before + 100_000))


def test_memory_stays_flat_under_a_sender_that_never_stops(echo):
    machine = echo("attach='telnet://:0'")
    caller = machine.call("telnet")
    caller.setblocking(False)
    offered, readings = 0, []
    for _ in range(40):
        try:
            for _ in range(200):
                offered += caller.send(b"x\xff\xfd\x18" * 4096)
        except BlockingIOError:
            time.sleep(0.1)
        readings.append(machine.memory_kib())
    assert offered > 500_000 and readings[-1] - readings[4] < 256


@pytest.mark.parametrize("paced", [True, False])
def test_a_64_kib_paste_survives_a_guest_that_sends_xoff_only_with_pacing(echo, paced):
    caller = echo(f"attach='raw://:0'|xon_xoff={str(paced).lower()}", switches=2, speedup=40).call()
    paste = bytes(random.Random(11).choices(range(32, 127), k=65536))
    caller.sendall(paste)
    caller.shutdown(socket.SHUT_WR)
    assert (caller.makefile("rb").read().translate(None, b"\x11\x13") == paste) == paced


@pytest.mark.parametrize("wiring, calls", [("direct", 1000), ("modem", 48)])
def test_many_calls_leave_every_line_usable_and_no_descriptor_behind(echo, wiring, calls):
    machine = echo(f"attach='raw://:0'|wiring='{wiring}'", lines="0-15", speedup=10)
    before = machine.descriptors()
    for _ in range(calls // 8):
        callers = [machine.call() for _ in range(8)]
        for caller in callers:
            caller.sendall(b"x")
        for caller in callers:
            assert read(caller, 1) == b"x"
            caller.close()
    eventually(lambda: machine.descriptors() == before)
    callers = [machine.call() for _ in range(16)]
    for number, caller in enumerate(callers):
        caller.sendall(bytes([65 + number]))
        assert read(caller, 1) == bytes([65 + number])


def test_dropping_dtr_closes_the_call_and_closing_the_call_drops_carrier(echo):
    machine = echo("attach='raw://:0'|wiring='modem'", switches=1)
    caller = machine.call()
    caller.sendall(b"\x04")
    assert caller.recv(1) == b""
    caller = machine.call()
    assert read(machine.process.stdout, 3) == b"CcC"
    caller.close()
    assert read(machine.process.stdout, 1) == b"c"


def test_a_crowd_is_turned_away_and_the_caller_on_the_line_is_not(echo):
    machine = echo("attach='raw://:0'")
    first = machine.call()
    crowd = [machine.call() for _ in range(300)]
    for caller in crowd:
        read(caller, until=b"busy")
    first.sendall(b"x")
    assert read(first, 1) == b"x"


def test_a_machine_that_falls_behind_says_so_once_and_does_not_race(run):
    machine = run(f"{STREAM}|[web]|listen=':0'")
    caller, started, data = machine.call(), time.monotonic(), b""
    for _ in range(2):
        data += read(caller, 100)
        machine.process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        machine.process.send_signal(signal.SIGCONT)
    data += read(caller, 100)
    assert is_unbroken(data) and machine.status()["seconds"] < time.monotonic() - started - 1
    machine.process.terminate()
    assert machine.process.stderr.read().count(b"cannot keep up") == 1
