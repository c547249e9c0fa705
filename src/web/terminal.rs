//! A terminal in the page, over a WebSocket.
//!
//! The server sends the screen as JSON. The page sends keys as binary messages, and a break as
//! the text `break`.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use axum::extract::{Path, State, WebSocketUpgrade};
use axum::http::StatusCode;
use axum::response::Response;
use retromux_ports::{Call, Incoming};
use tokio::time::{Instant, sleep_until, timeout};

use super::screen::{self, Screen};
use super::{Refusal, Shared};

const MESSAGE_LIMIT: usize = 16 * 1024;
const BAD_MESSAGE: &str = "A message must be well formed, and at most 16 KiB.";
const FRAME_TIME: Duration = Duration::from_millis(33);
const LINGER: Duration = Duration::from_millis(200);
const SEND_TIME: Duration = Duration::from_secs(10);

type Line = Path<(usize, u16)>;

pub(super) async fn use_line(
    State(shared): State<Arc<Shared>>,
    Extension(peer): Extension<SocketAddr>,
    line: Line,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Refusal> {
    open(&shared, line, Some(peer), upgrade)
}

pub(super) async fn watch_line(
    State(shared): State<Arc<Shared>>,
    line: Line,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Refusal> {
    open(&shared, line, None, upgrade)
}

fn open(
    shared: &Shared,
    Path((unit, line)): Line,
    caller: Option<SocketAddr>,
    upgrade: WebSocketUpgrade,
) -> Result<Response, Refusal> {
    let terminal = shared.terminal(unit, line)?;
    let permit = shared.open_terminals.clone().try_acquire_owned();
    let permit =
        permit.map_err(|_| (StatusCode::SERVICE_UNAVAILABLE, "too many terminals are open\n"))?;
    let call = caller.map(|peer| {
        terminal
            .jack
            .call(&format!("panel {peer}"))
            .ok_or((StatusCode::CONFLICT, "the line is busy\n"))
    });
    let (call, screen) = (call.transpose()?, terminal.screen.clone());
    let upgrade = upgrade
        .max_message_size(MESSAGE_LIMIT)
        .max_frame_size(MESSAGE_LIMIT)
        .read_buffer_size(4096);
    Ok(upgrade.on_upgrade(async move |mut socket| {
        let (code, reason) = converse(&mut socket, &screen, call).await;
        timeout(
            SEND_TIME,
            socket.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))),
        )
        .await
        .ok();
        // Closing at once with input unread would reset the socket before the reason is read.
        tokio::time::sleep(LINGER).await;
        drop(permit);
    }))
}

/// Returns why it ended. With no call, it only watches.
async fn converse(
    socket: &mut WebSocket,
    screen: &Screen,
    call: Option<Call>,
) -> (u16, &'static str) {
    let (mut changes, mut discarded) = (screen.subscribe(), VecDeque::new());
    let (mut stale, mut next_frame) = (true, Instant::now());
    loop {
        // The screen has all that the call is sent.
        let up = call.as_ref().is_none_or(|call| call.take(&mut discarded));
        if !discarded.is_empty() {
            discarded.clear();
            continue;
        }
        if !up || (stale && Instant::now() >= next_frame) {
            let picture = screen::picture(changes.borrow_and_update().as_ref());
            let message = Message::text(serde_json::to_string(&picture).unwrap_or_default());
            if !matches!(timeout(SEND_TIME, socket.send(message)).await, Ok(Ok(()))) || !up {
                return (close_code::NORMAL, "The call has ended.");
            }
            (stale, next_frame) = (false, Instant::now() + FRAME_TIME);
        }
        let has_room = call.as_ref().is_none_or(|call| call.room() > 0);
        tokio::select! {
            message = socket.recv(), if has_room => match message {
                Some(Ok(Message::Close(_))) | None => return (close_code::NORMAL, ""),
                Some(Ok(message)) => call.iter().for_each(|call| type_in(call, &message)),
                Some(Err(_)) => return (close_code::SIZE, BAD_MESSAGE),
            },
            _ = changes.changed(), if !stale => stale = true,
            () = sleep_until(next_frame), if stale => {}
            () = changed(call.as_ref()) => {}
        }
    }
}

fn type_in(call: &Call, message: &Message) {
    match message {
        Message::Binary(keys) => call.send(keys.iter().copied().map(Incoming::Byte)),
        Message::Text(text) if *text == "break" => call.send([Incoming::Break]),
        _ => {}
    }
}

async fn changed(call: Option<&Call>) {
    match call {
        Some(call) => call.changed().await,
        None => std::future::pending().await,
    }
}
