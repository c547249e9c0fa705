"""Real clients against the built command. `.ci/run` installs them."""

import http.client
import json
import os
import pathlib
import re
import select
import socket
import subprocess
import time

import pytest

ROOT = pathlib.Path(__file__).resolve().parent.parent
RETROMUX = os.environ.get("RETROMUX", str(ROOT / "target/debug/retromux"))
GUESTS = ROOT / "tests/guests"
ALL_BYTES = bytes(range(256))
PATIENCE = 60  # It only ends a test that has gone wrong.


def read(source, count=None, until=None):
    """Reads a count of bytes, or up to a marker, from anything with a descriptor."""
    descriptor = source if isinstance(source, int) else source.fileno()
    seen, deadline = b"", time.monotonic() + PATIENCE
    while not (seen.endswith(until) if until else len(seen) == count):
        ready = select.select([descriptor], [], [], max(0, deadline - time.monotonic()))[0]
        assert ready, f"waiting for {until or count}, got {len(seen)}: {seen[-200:]}"
        more = os.read(descriptor, 1 if until else count - len(seen))
        assert more, f"closed after {seen[-200:]}"
        seen += more
    return seen


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


class Machine:
    def __init__(self, process):
        self.process = process
        self.said = read(process.stderr, until=b"stops it\n").decode()

    def port(self, scheme):
        return int(re.search(scheme + r"://[^ ]*:(\d+)", self.said.splitlines()[-1])[1])

    def call(self, scheme="raw"):
        return socket.create_connection(("127.0.0.1", self.port(scheme)), PATIENCE)

    def status(self):
        connection = http.client.HTTPConnection("127.0.0.1", self.port("http"), timeout=PATIENCE)
        connection.request("GET", "/status")
        return json.load(connection.getresponse())

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def memory_kib(self):
        return int(re.search(r"VmRSS:\s+(\d+)", open(f"/proc/{self.process.pid}/status").read())[1])


@pytest.fixture
def spawn(tmp_path):
    """Starts programs in the test's folder, and ends them afterwards."""
    processes = []

    def start(*command, **streams):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        processes.append(
            subprocess.Popen(
                [str(word) for word in command], cwd=tmp_path, bufsize=0, **pipes | streams
            )
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def run(spawn, tmp_path):
    """Runs a machine file, in which `|` stands for a new line."""

    def start(text):
        (tmp_path / "m.toml").write_text(text.replace("|", "\n"))
        return Machine(spawn(RETROMUX, "run", "m.toml"))

    return start


@pytest.fixture
def echo(run):
    """Runs the echoing guest with these keys for its lines."""

    def start(keys, lines="0", switches=0, speedup=1):
        host = f"[host]|cpu='pdp11'|load='{GUESTS}/echo.mac'|switches={switches}|speedup={speedup}"
        return run(
            f"{host}|[[mux]]|model='dh11'|modem_control=true|[[mux.lines]]|lines='{lines}'|speedup={speedup}|{keys}"
        )

    return start
