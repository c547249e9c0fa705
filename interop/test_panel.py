"""The panel: over HTTP, over a WebSocket, and in Chromium."""

import http.client
import os
import shutil

import pytest
import websocket
from conftest import PATIENCE, RETROMUX, Machine, eventually, read
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

WEB = "attach='raw://:0'|[web]|listen=':0'"


def ask(machine, path, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", machine.port("http"), timeout=PATIENCE)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def open_socket(machine, path, **options):
    return websocket.create_connection(
        f"ws://127.0.0.1:{machine.port('http')}/mux/0/line/{path}", PATIENCE, **options
    )


def test_status_and_metrics_count_what_a_caller_does_and_hang_up_ends_it(echo):
    machine = echo(WEB)
    caller = machine.call()
    caller.sendall(b"hello")
    read(caller, 5)
    line = machine.status()["muxes"][0]["lines"][0]
    assert (line["format"], line["sent"], line["received"]) == ("9600 8N1", 5, 5)
    assert line["caller"] == "%s:%d" % caller.getsockname() and "carrier" in line["signals"]
    assert (
        'retromux_sent_characters_total{mux="0",model="dh11",line="0"} 5\n'
        in ask(machine, "/metrics")[1]
    )
    assert ask(machine, "/mux/0/line/0/hang-up", "POST")[0] == 204
    assert caller.recv(1) == b""


def test_a_foreign_host_or_origin_is_refused(echo):
    machine = echo(WEB)
    assert ask(machine, "/status", Host="localhost:1")[0] == 200
    assert ask(machine, "/status", Host="rebound.example")[0] == 403
    assert ask(machine, "/mux/0/line/0/hang-up", "POST", Origin="http://other.example")[0] == 403
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        open_socket(machine, "0/terminal", origin="http://127.0.0.1:1")


def test_a_token_is_needed_once_there_is_one(echo):
    machine = echo(f"{WEB}|token='open-sesame'")
    assert [
        ask(machine, path)[0] for path in ["/", "/status", "/metrics", "/status?token=open"]
    ] == [401] * 4
    assert (
        ask(machine, "/?token=open-sesame")[0]
        == ask(machine, "/metrics", Authorization="Bearer open-sesame")[0]
        == 200
    )
    with pytest.raises(websocket.WebSocketBadStatusException, match="401"):
        open_socket(machine, "0/watch")


def test_a_watcher_cannot_type_and_a_line_takes_one_terminal(echo):
    machine = echo(WEB)
    watcher, typist = open_socket(machine, "5/watch"), open_socket(machine, "5/terminal")
    watcher.send_binary(b"no")
    typist.send_binary(b"a")
    typist.send("break")
    typist.send_binary(b"b")
    eventually(lambda: '[["a!b",' in watcher.recv())
    with pytest.raises(websocket.WebSocketBadStatusException, match="409"):
        open_socket(machine, "5/terminal")


def test_the_screen_does_not_repeat_characters_for_a_guest(echo):
    typist = open_socket(echo(WEB), "0/terminal")
    typist.send_binary(b"a\x1b\0[65535bb\x1b7b")
    eventually(lambda: '[["abb",' in typist.recv())


def test_an_oversized_message_is_refused_with_the_limit(echo):
    typist = open_socket(echo(WEB), "0/terminal")
    typist.recv()
    typist.send_binary(b"x" * 16385)
    assert b"16 KiB" in typist.recv_data_frame(control_frame=True)[1].data


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    for flag in [*flags.split(), "window-size=1500,900", f"user-data-dir={tmp_path}/profile"] + [
        "no-sandbox"
    ] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    driver = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
    driver.implicitly_wait(PATIENCE)
    yield driver
    driver.quit()


def connect(browser, machine, line):
    browser.get(f"http://127.0.0.1:{machine.port('http')}/")
    browser.find_elements("css selector", "tbody tr")[line].click()
    eventually(lambda: browser.find_element("id", "title").text.endswith(f"line {line}"))
    browser.find_element("css selector", "#connect:enabled").click()
    browser.find_element("css selector", "#break:enabled")
    return browser.switch_to.active_element, lambda: browser.find_element("id", "screen").text


def test_chromium_types_on_a_line_and_sees_the_answer(browser, spawn):
    machine = Machine(spawn(RETROMUX, "demo", "dh11"))
    others = [machine.call("telnet") for _ in range(2)]
    others[1].sendall(b"speed 300\rtext\r")
    keyboard, screen = connect(browser, machine, 2)
    eventually(lambda: "You are on line 2" in screen())
    keyboard.send_keys("help" + Keys.ENTER + "whx" + Keys.BACKSPACE + "o" + Keys.ENTER)
    eventually(lambda: "line 2 at 9600 baud (you)" in screen())
    others[0].sendall(b"tell 2 greetings from a telnet caller\r")
    eventually(lambda: "line 0 says: greetings" in screen())
    if path := os.environ.get("RETROMUX_SCREENSHOT"):
        eventually(lambda: "3 of 16" in browser.find_element("id", "machine").text)
        browser.save_screenshot(path)
    browser.find_element("id", "break").click()
    eventually(lambda: "^C" in screen())
    browser.find_element("id", "hang-up").click()
    eventually(lambda: "ended" in browser.find_element("id", "note").text)
    fetched = browser.execute_script(
        "return performance.getEntriesByType('resource').map(entry => entry.name)"
    )
    assert fetched and all(name.startswith("http://127.0.0.1:") for name in fetched)


def test_pasted_markup_comes_back_as_text(browser, echo):
    _, screen = connect(browser, echo(WEB), 0)
    markup = "<img src=x onerror=alert(1)><b>"
    browser.execute_script("document.execCommand('insertText', false, arguments[0])", markup)
    eventually(lambda: markup in screen())
    assert browser.execute_script("return document.querySelectorAll('img, b').length") == 0
