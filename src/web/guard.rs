//! Who may use the panel.
//!
//! The Host check keeps out a page whose name has been pointed at this machine, and the Origin
//! check a page that sends its requests here.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header, uri::Authority};
use axum::middleware::Next;
use axum::response::Response;
use subtle::ConstantTimeEq;

use super::Refusal;
use crate::machine_file::WebConfig;

// The page's own files hold no secret, and a browser asks for them without the token.
pub const SCRIPT: &str = "/panel.js";
pub const STYLE: &str = "/panel.css";

const HEADERS: [(header::HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

pub struct Rules {
    token: Option<String>,
    hosts: Vec<String>,
    loopback: bool,
}

impl Rules {
    pub fn new(config: &WebConfig) -> Self {
        Self {
            token: config.token.clone(),
            hosts: config.hosts.clone(),
            loopback: config.listen.is_loopback(),
        }
    }

    fn knows(&self, host: &str) -> bool {
        let Some(authority) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = authority.host().trim_matches(['[', ']']).to_lowercase();
        let is_own_address =
            name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || !self.loopback);
        name == "localhost" || is_own_address || self.hosts.contains(&name)
    }

    fn admit(&self, request: &Request) -> Result<(), Refusal> {
        let text =
            |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = text(header::HOST).filter(|host| self.knows(host));
        let host = host
            .ok_or((StatusCode::FORBIDDEN, "unknown Host; list the name under hosts in [web]\n"))?;
        let is_own = |origin: &str| {
            ["http://", "https://"].iter().any(|scheme| origin.strip_prefix(scheme) == Some(host))
        };
        if !text(header::ORIGIN).is_none_or(is_own) {
            return Err((StatusCode::FORBIDDEN, "this request comes from another Origin\n"));
        }
        let Some(token) =
            self.token.as_ref().filter(|_| ![SCRIPT, STYLE].contains(&request.uri().path()))
        else {
            return Ok(());
        };
        let query =
            Query::<HashMap<String, String>>::try_from_uri(request.uri()).unwrap_or_default();
        let bearer = text(header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
        match bearer.or(query.get("token").map(String::as_str)) {
            Some(given) if given.as_bytes().ct_eq(token.as_bytes()).into() => Ok(()),
            _ => Err((
                StatusCode::UNAUTHORIZED,
                "add ?token=... to the address, or send it as a Bearer token\n",
            )),
        }
    }
}

pub async fn check(
    State(rules): State<Arc<Rules>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    rules.admit(&request)?;
    let mut response = next.run(request).await;
    response
        .headers_mut()
        .extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    Ok(response)
}
