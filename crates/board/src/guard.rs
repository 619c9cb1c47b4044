//! Who may ask, from where, and how often.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use elbowroom::Error;
use subtle::ConstantTimeEq;

use crate::pages::FILE_ROUTE;
use crate::query::parameter;
use crate::rejection::{Rejection, Reply};

const SHORTEST_TOKEN: usize = 16;
const USUAL_RATE: u32 = 200;

/// An address may use so many seconds of its rate at once.
const BURST: f64 = 10.0;
const MOST_ADDRESSES: usize = 10_000;

/// How much of a refused body is read, and for how long, so that its sender gets to read the refusal.
const REFUSED_BYTES: usize = 64 << 10;
const REFUSED_TIMEOUT: Duration = Duration::from_secs(1);

/// Every response has these, unless it sets its own.
const HEADERS: [(&str, &str); 4] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub struct Access {
    pub read_token: Option<String>,
    pub write_token: Option<String>,
    /// Requests a second from one address.
    pub rate: Option<u32>,
}

pub(crate) struct Guard {
    access: Access,
    /// The requests that each address had left, and when.
    buckets: Mutex<HashMap<IpAddr, (f64, Instant)>>,
}

fn header<'r>(request: &'r Request, name: &str) -> Option<&'r str> {
    request.headers().get(name).map(|value| value.to_str().unwrap_or_default())
}

fn shows(request: &Request, token: &Option<String>) -> bool {
    let bearer = header(request, "authorization").and_then(|value| value.split_once(' '));
    let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    // A browser's `EventSource` and its links cannot set a header.
    let in_query = || parameter(request.uri(), "token").filter(|_| request.method().is_safe());
    let shown = bearer.map(|(_, shown)| shown.trim().to_owned()).or_else(in_query).unwrap_or_default();
    token.as_ref().is_none_or(|token| token.as_bytes().ct_eq(shown.as_bytes()).into())
}

impl Guard {
    pub fn new(access: Access, address: IpAddr) -> Result<Self, Error> {
        let is_weak = |token: &String| {
            token.len() < SHORTEST_TOKEN || !token.bytes().all(|byte| byte.is_ascii_graphic())
        };
        let complaint = match (&access.read_token, &access.write_token) {
            (read, write) if read.iter().chain(write).any(is_weak) => {
                format!("a token has {SHORTEST_TOKEN} ASCII letters or more, and no spaces")
            }
            (None, _) | (_, None) if !address.is_loopback() => {
                format!("other machines can reach {address}, so give both --read-token and --write-token")
            }
            (Some(_), None) => "--read-token needs --write-token too".to_owned(),
            (Some(read), Some(write)) if read == write => "the two tokens must differ".to_owned(),
            _ => return Ok(Self { access, buckets: Mutex::default() }),
        };
        Err(Error::Usage(complaint))
    }

    pub fn may_write(&self, request: &Request) -> bool {
        shows(request, &self.access.write_token)
    }

    fn admit(&self, request: &Request) -> Reply<()> {
        request.extensions().get().map_or(Ok(()), |&peer| self.count(peer))?;
        let (host, path) = (header(request, "host"), request.uri().path());
        let forbidden = |code, text| Err(Rejection::new(StatusCode::FORBIDDEN, code, text));
        // Another site can point its own name at this machine, but its pages never have a token.
        if self.access.read_token.is_none() && !host.is_none_or(is_local) {
            return forbidden("foreign_host", "without tokens, the board answers only as localhost");
        }
        let is_data = path.starts_with("/api/") || path == "/metrics";
        let is_open = !is_data || ["/api/health", "/api/openapi.json"].contains(&path);
        if !(is_open || shows(request, &self.access.read_token) || self.may_write(request)) {
            let fix = "send a token, as `Authorization: Bearer TOKEN`";
            return Err(Rejection::new(StatusCode::UNAUTHORIZED, "unauthorized", fix));
        }
        if request.method().is_safe() {
            return Ok(());
        }
        let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, rest)| Some(rest) == host);
        let is_foreign = matches!(header(request, "sec-fetch-site"), Some("cross-site" | "same-site"));
        if is_foreign || !header(request, "origin").is_none_or(is_own) {
            return forbidden("foreign_origin", "another web site cannot post events");
        }
        if !self.may_write(request) {
            return forbidden("read_only", "posting needs the token for writing");
        }
        // A page elsewhere cannot send these types without asking first, which is never allowed.
        let kind = header(request, "content-type").and_then(|kind| kind.split(';').next());
        let wanted = if path == FILE_ROUTE { "application/octet-stream" } else { "application/json" };
        if !kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case(wanted)) {
            let fix = format!("send `Content-Type: {wanted}`");
            return Err(Rejection::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_media_type", fix));
        }
        Ok(())
    }

    fn count(&self, peer: IpAddr) -> Reply<()> {
        let usual = Some(USUAL_RATE).filter(|_| !peer.to_canonical().is_loopback());
        let Some(rate) = self.access.rate.or(usual).map(f64::from) else { return Ok(()) };
        let (mut buckets, now) =
            (self.buckets.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        if buckets.len() >= MOST_ADDRESSES {
            buckets.clear();
        }
        let (left, since) = buckets.entry(peer).or_insert((rate * BURST, now));
        (*left, *since) = ((*left + rate * (now - *since).as_secs_f64()).min(rate * BURST), now);
        if *left < 1.0 {
            let cause = format!("the limit is {rate} requests a second");
            return Err(Rejection::new(StatusCode::TOO_MANY_REQUESTS, "rate_limited", cause));
        }
        *left -= 1.0;
        Ok(())
    }
}

fn is_local(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}

pub(crate) async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let has_body = !request.method().is_safe();
    let mut response = match guard.admit(&request) {
        Ok(()) => next.run(request).await,
        Err(rejection) => {
            let body = axum::body::to_bytes(request.into_body(), REFUSED_BYTES);
            tokio::time::timeout(REFUSED_TIMEOUT, body).await.ok();
            rejection.into_response()
        }
    };
    // A body that was left unread ends the connection, and the client must know before it sends another request.
    let was_read = response.status().is_success() || response.status() == StatusCode::UNPROCESSABLE_ENTITY;
    if has_body && !was_read {
        response.headers_mut().insert("connection", HeaderValue::from_static("close"));
    }
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
