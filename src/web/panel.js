// The panel. All that comes from the machine goes into the page as text, never as markup.

const LAMPS = [
  ["DTR", "dtr"],
  ["RTS", "rts"],
  ["CD", "carrier"],
  ["CTS", "cts"],
  ["DSR", "dsr"],
  ["RI", "ring"],
];
const KEYS = {
  Enter: "\r",
  Backspace: "\x7f",
  Tab: "\t",
  Escape: "\x1b",
  Delete: "\x7f",
  ArrowUp: "\x1b[A",
  ArrowDown: "\x1b[B",
  ArrowRight: "\x1b[C",
  ArrowLeft: "\x1b[D",
};
const POLL_MS = 500;
const PASTE_CHUNK = 1024;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => document.getElementById(id);
/** @type {Map<string, HTMLTableRowElement>} */
const rows = new Map();
/** The line on the screen. @type {{unit: number, line: number} | null} */
let chosen = null;
/** Until somebody chooses a line, the screen follows the callers. */
let following = true;
/** @type {WebSocket | null} */
let socket = null;
let connected = false;
let layout = "";

/** @type {(tag: string, className?: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** The address of an action on the chosen line, with the page's token. @param {string} action */
function lineUrl(action) {
  return new URL(
    `/mux/${chosen.unit}/line/${chosen.line}/${action}${location.search}`,
    location.href,
  );
}

/** @param {"watch" | "terminal"} mode @param {string} [note] */
function open(mode, note = "Watching. Connect to type on this line.") {
  if (socket) socket.close();
  const url = lineUrl(mode);
  url.protocol = url.protocol.replace("http", "ws");
  const mine = (socket = new WebSocket(url));
  connected = false;
  mine.onopen = () => {
    connected = mode === "terminal";
    byId("note").textContent = connected ? "Connected. Type, or paste." : note;
    if (connected) byId("keyboard").focus();
  };
  mine.onmessage = (message) => socket === mine && draw(JSON.parse(message.data).rows);
  mine.onclose = (event) => {
    if (socket !== mine) return;
    [socket, connected] = [null, false];
    if (mode === "terminal") open("watch", event.reason || "The line is busy.");
  };
}

/** @param {[string, string][][]} screen */
function draw(screen) {
  const runs = screen.flatMap((row) => [
    ...row.map(([text, classes]) => element("span", classes, text)),
    "\n",
  ]);
  byId("screen").replaceChildren(...runs);
}

/** @param {string} text */
function type(text) {
  const bytes = new TextEncoder().encode(text.replace(/\r?\n/g, "\r"));
  for (let at = 0; connected && at < bytes.length; at += PASTE_CHUNK)
    socket.send(bytes.slice(at, at + PASTE_CHUNK));
}

/** @param {number} unit @param {{line: number, reachable: boolean}} line */
function choose(unit, { line, reachable }) {
  if (chosen?.unit === unit && chosen.line === line) return;
  chosen = { unit, line };
  socket?.close();
  [socket, connected] = [null, false];
  draw([]);
  if (reachable) open("watch");
  else byId("note").textContent = "No terminal can be put on this line.";
}

function buildTable(mux) {
  const heading = (className) => (text) => element("th", className, text);
  const head = element(
    "tr",
    "",
    heading("number")("LINE"),
    heading("")("FORMAT"),
    ...[...LAMPS.map(([label]) => label), "TX", "RX"].map(heading("signal")),
    heading("")("CALLER"),
    ...["OUT/S", "IN/S", "ERRORS"].map(heading("number")),
  );
  const body = element("tbody");
  for (const line of mux.lines) {
    const row = element("tr");
    row.tabIndex = 0;
    row.onclick = () => {
      following = false;
      choose(mux.unit, line);
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
    row.append(...[...head.children].map((cell) => element("td", cell.className)));
    for (const cell of row.querySelectorAll(".signal")) cell.append(element("span", "lamp"));
    rows.set(`${mux.unit}/${line.line}`, row);
    body.append(row);
  }
  const title = element("h2", "", `${mux.model.toUpperCase()} · mux ${mux.unit}`);
  return element(
    "section",
    "",
    title,
    element("p", "", mux.settings),
    element("table", "", element("thead", "", head), body),
  );
}

/** @param {HTMLTableRowElement} row */
function fillRow(row, line) {
  const lit = [
    ...LAMPS.map(([, signal]) => line.signals.includes(signal)),
    line.sent_per_second > 0,
    line.received_per_second > 0,
  ];
  row.querySelectorAll(".lamp").forEach((lamp, place) => {
    lamp.className = `lamp${place >= LAMPS.length ? " data" : ""}${lit[place] ? " on" : ""}`;
    lamp.title = lit[place] ? "on" : "off";
  });
  const errors = line.parity_errors + line.framing_errors + line.overruns;
  const texts = [
    line.line,
    line.format,
    line.caller ?? (line.attachment || "unplugged"),
    line.sent_per_second,
    line.received_per_second,
    errors,
  ];
  const cells = row.querySelectorAll("td:not(.signal)");
  cells.forEach((cell, place) => (cell.textContent = texts[place]));
  cells[2].classList.toggle("idle", line.caller === null);
  cells[5].classList.toggle("bad", errors > 0);
  cells[5].title = `${line.parity_errors} parity, ${line.framing_errors} framing or break, ${line.overruns} overrun`;
}

function showChosen(mux, line) {
  byId("title").textContent = `${mux.model.toUpperCase()} line ${line.line}`;
  byId("connect").disabled = !line.reachable || line.caller !== null;
  byId("break").disabled = !connected;
  byId("hang-up").disabled = line.caller === null;
  byId("registers").replaceChildren(
    ...[...mux.registers, ...line.registers].flatMap((register) => {
      const [, name, value, fields] = register.match(/^(\S+?)=(\d+) ?(.*)$/);
      return [element("dt", "", name), element("dd", "", value), element("dd", "", fields)];
    }),
  );
  if (!socket && line.reachable) open("watch");
}

function show(status) {
  const time = Math.floor(status.seconds);
  const clock = [time / 3600, (time / 60) % 60, time % 60].map((part) =>
    String(Math.floor(part)).padStart(2, "0"),
  );
  const all = status.muxes.flatMap((mux) => mux.lines.map((line) => ({ mux, line })));
  const busy = all.filter(({ line }) => line.caller !== null);
  byId("machine").textContent =
    `${status.cpu} · up ${clock.join(":")} · ${busy.length} of ${all.length} lines in use`;
  const shape = JSON.stringify(status.muxes.map((mux) => [mux.settings, mux.lines.length]));
  if (shape !== layout) {
    [layout, chosen] = [shape, null];
    byId("muxes").replaceChildren(...status.muxes.map(buildTable));
  }
  const isChosen = ({ mux, line }) => chosen?.unit === mux.unit && chosen.line === line.line;
  const next = busy[0] ?? (chosen ? null : all[0]);
  if (next && (!chosen || (following && !busy.some(isChosen)))) choose(next.mux.unit, next.line);
  for (const entry of all) {
    const row = rows.get(`${entry.mux.unit}/${entry.line.line}`);
    fillRow(row, entry.line);
    row.classList.toggle("chosen", isChosen(entry));
    if (isChosen(entry)) showChosen(entry.mux, entry.line);
  }
}

async function poll() {
  const status = await fetch(`/status${location.search}`)
    .then((response) => response.json())
    .catch(() => null);
  setTimeout(poll, POLL_MS);
  byId("machine").classList.toggle("lost", !status);
  if (status) show(status);
  else byId("machine").textContent = "The machine does not answer. Trying again…";
}

byId("connect").onclick = () => {
  following = false;
  open("terminal");
};
byId("break").onclick = () => {
  socket?.send("break");
  byId("keyboard").focus();
};
byId("hang-up").onclick = () => fetch(lineUrl("hang-up"), { method: "POST" });
byId("tube").onclick = () => getSelection().isCollapsed && byId("keyboard").focus();
byId("keyboard").onkeydown = (event) => {
  // Ctrl-V and Shift-Tab stay the browser's: one pastes, and the other leaves the terminal.
  const control = event.ctrlKey && !event.altKey && /^[@a-uw-z[\\\]^_]$/.test(event.key);
  const text = control
    ? String.fromCharCode(event.key.charCodeAt(0) & 31)
    : !event.shiftKey && KEYS[event.key];
  if (!text) return;
  event.preventDefault();
  type(text);
};
byId("keyboard").oninput = ({ target }) => {
  type(target.value);
  target.value = "";
};
poll();
