//! The panel: a page, a JSON status, Prometheus metrics, and a terminal on each line.

mod guard;
mod metrics;
mod screen;
mod status;
mod terminal;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::routing::{get, post};
use axum::{Extension, Json, Router, middleware};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use retromux_ports::{Doorbell, Jack};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, mpsc, oneshot};

use crate::machine_file::WebConfig;
pub use screen::Screen;
pub use status::{LineStatus, MuxStatus, Status};

const CONNECTION_LIMIT: usize = 128;
const TERMINAL_LIMIT: usize = 64;
const HEADER_BYTES: usize = 16 * 1024;
const HEADER_TIME: Duration = Duration::from_secs(10);
/// A connection is closed after this long, so one that stops reading cannot keep its place.
const CONNECTION_TIME: Duration = Duration::from_secs(300);

/// A line that the panel can reach.
pub struct Terminal {
    pub unit: usize,
    pub jack: Arc<Jack>,
    pub screen: Screen,
}

type Refusal = (StatusCode, &'static str);

struct Shared {
    terminals: Vec<Terminal>,
    open_terminals: Arc<Semaphore>,
    requests: mpsc::Sender<oneshot::Sender<Arc<Status>>>,
    doorbell: Arc<Doorbell>,
}

impl Shared {
    async fn status(&self) -> Result<Arc<Status>, Refusal> {
        let stopped = (StatusCode::SERVICE_UNAVAILABLE, "the machine has stopped\n");
        let (reply, answer) = oneshot::channel();
        self.requests.send(reply).await.map_err(|_| stopped)?;
        self.doorbell.ring();
        answer.await.map_err(|_| stopped)
    }

    fn terminal(&self, unit: usize, line: u16) -> Result<&Terminal, Refusal> {
        let found = self
            .terminals
            .iter()
            .find(|terminal| (terminal.unit, terminal.jack.line()) == (unit, line));
        found.ok_or((StatusCode::NOT_FOUND, "no terminal can be put on that line\n"))
    }
}

/// The machine's end of the panel.
pub struct Panel(mpsc::Receiver<oneshot::Sender<Arc<Status>>>);

impl Panel {
    /// It must be called inside the runtime.
    pub fn start(
        listener: TcpListener,
        config: &WebConfig,
        terminals: Vec<Terminal>,
        doorbell: Arc<Doorbell>,
    ) -> Self {
        let (requests, receiver) = mpsc::channel(CONNECTION_LIMIT);
        let open_terminals = Arc::new(Semaphore::new(TERMINAL_LIMIT));
        let asset = |kind: &'static str, text: &'static str| {
            get(move || async move { ([(CONTENT_TYPE, kind)], text) })
        };
        let router = Router::new()
            .route("/", asset("text/html; charset=utf-8", include_str!("panel.html")))
            .route(guard::SCRIPT, asset("text/javascript; charset=utf-8", include_str!("panel.js")))
            .route(guard::STYLE, asset("text/css; charset=utf-8", include_str!("panel.css")))
            .route("/status", get(status))
            .route("/metrics", get(metrics::serve))
            .route("/mux/{unit}/line/{line}/terminal", get(terminal::use_line))
            .route("/mux/{unit}/line/{line}/watch", get(terminal::watch_line))
            .route("/mux/{unit}/line/{line}/hang-up", post(hang_up))
            .with_state(Arc::new(Shared { terminals, open_terminals, requests, doorbell }))
            .layer(middleware::from_fn_with_state(
                Arc::new(guard::Rules::new(config)),
                guard::check,
            ));
        tokio::spawn(accept(listener, router));
        Self(receiver)
    }

    /// Gives the status to all who are waiting for it. If nobody is, it is not gathered.
    pub fn answer_requests(&mut self, gather: impl FnOnce() -> Status) {
        let Ok(first) = self.0.try_recv() else { return };
        let status = Arc::new(gather());
        for reply in std::iter::once(first).chain(std::iter::from_fn(|| self.0.try_recv().ok())) {
            reply.send(status.clone()).ok();
        }
    }
}

async fn accept(listener: TcpListener, router: Router) {
    let connections = Arc::new(Semaphore::new(CONNECTION_LIMIT));
    loop {
        let (stream, peer): (_, SocketAddr) = retromux_ports::accept(&listener).await;
        let Ok(permit) = connections.clone().try_acquire_owned() else {
            retromux_ports::turn_away(
                stream,
                "HTTP/1.1 503 Too Many Connections\r\nconnection: close\r\ncontent-length: 0\r\n\r\n",
            );
            continue;
        };
        let service = TowerToHyperService::new(router.clone().layer(Extension(peer)));
        let mut http = hyper::server::conn::http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIME).max_buf_size(HEADER_BYTES);
        tokio::spawn(async move {
            let connection = http.serve_connection(TokioIo::new(stream), service).with_upgrades();
            tokio::time::timeout(CONNECTION_TIME, connection).await.ok();
            drop(permit);
        });
    }
}

async fn status(State(shared): State<Arc<Shared>>) -> Result<Json<Arc<Status>>, Refusal> {
    shared.status().await.map(Json)
}

async fn hang_up(
    State(shared): State<Arc<Shared>>,
    Path((unit, line)): Path<(usize, u16)>,
) -> Result<StatusCode, Refusal> {
    let jack = &shared.terminal(unit, line)?.jack;
    if jack.caller().is_some_and(|caller| caller == crate::machine::CONSOLE_CALLER) {
        return Err((StatusCode::CONFLICT, "the console cannot be hung up\n"));
    }
    jack.hang_up();
    Ok(StatusCode::NO_CONTENT)
}
