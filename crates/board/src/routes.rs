//! The pages and the HTTP API.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri, header};
use axum::middleware::from_fn_with_state;
use axum::routing::{MethodRouter, get, post};
use elbowroom::internal;
use elbowroom_dispatch::Event;
use elbowroom_report::{SHARED_SCRIPT, SHARED_STYLE, Scale};
use serde_json::{Value, json};

use crate::listener::PATIENCE;
use crate::refusal::{Refusal, Reply, json};
use crate::store::Record;
use crate::{Board, guard, openapi, stream};

/// Room for the plan that a `replan` carries.
const MOST_BYTES: usize = 16 << 20;
const LAST_REPAIRS: i64 = 50;

const SCRIPT: &str = concat!(
    include_str!("../assets/link.js"),
    include_str!("../assets/wall.js"),
    include_str!("../assets/crew.js"),
    include_str!("../assets/planner.js"),
    include_str!("../assets/board.js"),
);

type Shared = State<Arc<Board>>;

pub fn router(board: Arc<Board>) -> Router {
    let missing = async || Refusal::new(StatusCode::NOT_FOUND, "no such route; /api/openapi.json lists them");
    let mismatched = async || Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method");
    Router::new()
        .route("/", file("text/html; charset=utf-8", &[include_str!("../assets/board.html")]))
        .route(
            "/board.js",
            file("text/javascript; charset=utf-8", &["\"use strict\";", SHARED_SCRIPT, SCRIPT]),
        )
        .route(
            "/board.css",
            file("text/css; charset=utf-8", &[SHARED_STYLE, include_str!("../assets/board.css")]),
        )
        .route("/api/openapi.json", file("application/json", &[&openapi::document().to_string()]))
        .route("/api/health", get(health))
        .route("/api/state", get(state))
        .route("/api/site", get(site))
        .route("/api/events", post(send).get(history))
        .route("/api/preview", post(preview))
        .route("/api/repairs", get(repairs))
        .route("/api/stream", get(stream::events))
        .route("/api/log", get(stream::log))
        .route("/api/plan", get(plan))
        .fallback(missing)
        .method_not_allowed_fallback(mismatched)
        .layer(from_fn_with_state(board.clone(), guard::check))
        .with_state(board)
}

fn file(kind: &'static str, parts: &[&str]) -> MethodRouter<Arc<Board>> {
    get(([(header::CONTENT_TYPE, kind)], axum::body::Bytes::from(parts.concat())))
}

pub fn parameter(uri: &Uri, name: &str) -> Option<String> {
    form_urlencoded::parse(uri.query()?.as_bytes())
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.into_owned())
}

pub fn event_number(text: Option<String>) -> Reply<Option<i64>> {
    let read = |text: String| {
        let number = text.parse().ok().filter(|&number| number >= 0);
        number.ok_or_else(|| {
            Refusal::new(StatusCode::BAD_REQUEST, "an event's number is a whole number, 0 or more")
        })
    };
    text.map(read).transpose()
}

async fn read_event(request: Request) -> Reply<Value> {
    let body = tokio::time::timeout(PATIENCE, axum::body::to_bytes(request.into_body(), MOST_BYTES)).await;
    let body =
        body.map_err(|_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the body took too long to come"))?;
    let body = body.map_err(|_| {
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("a body has at most {} MiB", MOST_BYTES >> 20))
    })?;
    let text = std::str::from_utf8(&body).map_err(|_| Refusal::unusable("the body is not UTF-8"))?;
    internal::parse_event(text).map_err(Refusal::unusable)
}

async fn send(State(board): Shared, request: Request) -> Reply {
    board.post(read_event(request).await?).await.map(json)
}

/// Tries an event on a copy of the state.
async fn preview(State(board): Shared, request: Request) -> Reply {
    let (mut event, clock) = (read_event(request).await?, board.clock);
    let tried = board.study(move |day| {
        let mut engine = day.engine.clone();
        clock.stamp(&mut event, &engine);
        let (answer, _) =
            Event::from_json(event).and_then(|event| engine.handle(&event)).map_err(Refusal::unusable)?;
        Ok(json!({"answer": answer, "before": day.engine.snapshot(), "after": engine.snapshot()}).to_string())
    });
    tried.await.map(json)
}

async fn health(State(board): Shared) -> Reply {
    if board.letters.is_closed() {
        return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "events are no longer taken"));
    }
    Ok(json(json!({"status": "ok", "version": env!("CARGO_PKG_VERSION")}).to_string()))
}

async fn state(State(board): Shared) -> Reply {
    board.study(|day| Ok(day.snapshot())).await.map(json)
}

async fn plan(State(board): Shared) -> Reply {
    let rest =
        board.study(|day| Ok(internal::rest_of_day(&day.engine).map_err(Refusal::unusable)?.to_json()));
    rest.await.map(json)
}

/// What a page needs beside the state.
async fn site(State(board): Shared, request: Request) -> Reply {
    let day = board.today();
    let problem = day.engine.problem();
    let people: Vec<_> = problem.people.iter().map(|person| &person.name).collect();
    let names = |of_units: bool| -> BTreeSet<_> {
        let all = problem.resources.iter().filter(|resource| !people.contains(&&resource.name));
        all.filter(|resource| {
            resource.pools.iter().any(|&pool| problem.pools[pool].person.is_none()) == of_units
        })
        .map(|resource| &resource.name)
        .collect()
    };
    let site = json!({
        "scale": Scale::of(problem),
        "resources": names(true),
        "skills": names(false),
        "people": people,
        "clock": board.clock.read(&day.engine),
        "speed": board.clock.speed(),
        "demo": board.is_demo,
        "may_write": board.guard.may_write(&request),
    });
    Ok(json(site.to_string()))
}

fn listed(records: Vec<Record>) -> axum::response::Response {
    json(format!("[{}]", records.iter().map(Record::to_json).collect::<Vec<_>>().join(",")))
}

async fn history(State(board): Shared, uri: Uri) -> Reply {
    let after = event_number(parameter(&uri, "after"))?.unwrap_or(0);
    board.look_up(move |store| store.after(after)).await.map(listed)
}

async fn repairs(State(board): Shared) -> Reply {
    board.look_up(|store| store.repairs(LAST_REPAIRS)).await.map(listed)
}
