//! The pages and the HTTP API.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri, header};
use axum::middleware::{from_fn_with_state, map_response_with_state};
use axum::routing::{MethodRouter, get, post};
use elbowroom::dispatch::Code;
use elbowroom::internal::{self, Day, Incoming, SHARED_SCRIPT, SHARED_STYLE};
use serde_json::{Value, json};

use crate::board::Board;
use crate::listener::READ_TIMEOUT;
use crate::query::{event_number, parameter};
use crate::rejection::{Rejection, Reply, json};
use crate::store::StoredEvent;
use crate::writer::Sent;
use crate::{backup, guard, metrics, openapi, record, stream};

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
    let missing = async || {
        Rejection::new(StatusCode::NOT_FOUND, "not_found", "no such route; /api/openapi.json lists them")
    };
    let mismatched = async || {
        Rejection::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "method_not_allowed",
            "this route takes another method",
        )
    };
    let script = ["\"use strict\";", SHARED_SCRIPT, SCRIPT];
    let style = [SHARED_STYLE, include_str!("../assets/board.css")];
    Router::new()
        .route("/", file("text/html; charset=utf-8", &[include_str!("../assets/board.html")]))
        .route("/board.js", file("text/javascript; charset=utf-8", &script))
        .route("/board.css", file("text/css; charset=utf-8", &style))
        .route("/api/openapi.json", file("application/json", &[&openapi::document().to_string()]))
        .route("/api/health", get(health))
        .route("/api/state", get(state))
        .route("/api/site", get(site))
        .route("/api/events", post(send).get(history))
        .route("/api/batch", post(send_batch))
        .route("/api/jobs/{*id}", get(record::job))
        .route("/api/explain/{*id}", get(record::explain))
        .route("/api/record", get(record::visits))
        .route("/api/record.xlsx", get(record::workbook))
        .route("/api/preview", post(preview))
        .route("/api/repairs", get(repairs))
        .route("/api/stream", get(stream::events))
        .route("/api/log", get(stream::log))
        .route("/api/plan", get(plan))
        .route("/api/backup", get(backup::download))
        .route("/metrics", get(metrics::scrape))
        .fallback(missing)
        .method_not_allowed_fallback(mismatched)
        .layer(from_fn_with_state(board.guard.clone(), guard::check))
        .layer(map_response_with_state(board.clone(), metrics::count_refusal))
        .with_state(board)
}

fn file(kind: &'static str, parts: &[&str]) -> MethodRouter<Arc<Board>> {
    get(([(header::CONTENT_TYPE, kind)], axum::body::Bytes::from(parts.concat())))
}

async fn read_event(request: Request) -> Reply<Value> {
    let body =
        tokio::time::timeout(READ_TIMEOUT, axum::body::to_bytes(request.into_body(), MOST_BYTES)).await;
    let body = body.map_err(|_| {
        Rejection::new(StatusCode::REQUEST_TIMEOUT, "body_timeout", "the body took too long to come")
    })?;
    let body = body.map_err(|_| {
        Rejection::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            "body_too_large",
            format!("a body has at most {} MiB", MOST_BYTES >> 20),
        )
    })?;
    let text = std::str::from_utf8(&body).map_err(|_| Code::InvalidEvent.because("the body is not UTF-8"))?;
    Ok(internal::parse_event(text)?)
}

async fn send(State(board): Shared, request: Request) -> Reply {
    board.plan_and_post(read_event(request).await?).await.map(json)
}

async fn send_batch(State(board): Shared, request: Request) -> Reply {
    let Value::Array(events) = read_event(request).await? else {
        return Err(Code::InvalidEvent.because("a batch is a list of events").into());
    };
    board.submit(Sent::Batch(events)).await.map(json)
}

/// Tries an event on a copy of the state.
async fn preview(State(board): Shared, request: Request) -> Reply {
    let (event, clock) = (read_event(request).await?, board.clock);
    let mut plan = None;
    if Day::needs_plan(&event) {
        let _turn = board.planning_turn.acquire().await.map_err(Rejection::fault)?;
        plan = Some(board.plan_for(event.clone()).await?);
    }
    let tried = board.read(move |latest| {
        let mut day = latest.day.clone();
        let answer = day.apply(Incoming { plan, ..clock.timed(event, &latest.day) })?.answer;
        let [before, after] = [&latest.day, &day].map(|day| internal::state_json(&day.snapshot()));
        Ok(format!(r#"{{"answer":{},"before":{before},"after":{after}}}"#, internal::answer_json(&answer)))
    });
    tried.await.map(json)
}

async fn health(State(board): Shared) -> Reply {
    if board.submissions.is_closed() {
        return Err(Rejection::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "unavailable",
            "events are no longer taken",
        ));
    }
    Ok(json(json!({"status": "ok", "version": env!("CARGO_PKG_VERSION")}).to_string()))
}

async fn state(State(board): Shared) -> Reply {
    board.read(|latest| Ok(latest.snapshot())).await.map(json)
}

async fn plan(State(board): Shared) -> Reply {
    let rest = board.read(|latest| {
        Ok(latest.day.rest().map_err(|error| Code::Impossible.because(error.to_string()))?.to_json())
    });
    rest.await.map(json)
}

/// What a page needs beside the state.
async fn site(State(board): Shared, request: Request) -> Reply {
    let day = &board.latest().day;
    let mut site = internal::page_data(day);
    site["clock"] = board.clock.read(day).into();
    site["speed"] = board.clock.speed().into();
    site["demo"] = board.is_demo.into();
    site["may_write"] = board.guard.may_write(&request).into();
    Ok(json(site.to_string()))
}

fn listed(records: Vec<StoredEvent>) -> axum::response::Response {
    json(format!("[{}]", records.iter().map(StoredEvent::to_json).collect::<Vec<_>>().join(",")))
}

async fn history(State(board): Shared, uri: Uri) -> Reply {
    let after = event_number(parameter(&uri, "after"))?.unwrap_or(0);
    board.query(move |store| store.after(after)).await.map(listed)
}

async fn repairs(State(board): Shared) -> Reply {
    board.query(|store| store.repairs(LAST_REPAIRS)).await.map(listed)
}
