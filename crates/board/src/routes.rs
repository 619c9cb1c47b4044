//! The pages and the HTTP API.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{Request, State};
use axum::http::{StatusCode, Uri};
use axum::middleware::{from_fn_with_state, map_response_with_state};
use axum::routing::{get, post};
use elbowroom::dispatch::Code;
use elbowroom::internal::{self, Day, Incoming};
use serde_json::{Value, json};

use crate::board::Board;
use crate::listener::READ_TIMEOUT;
use crate::query::{event_number, parameter};
use crate::rejection::{Rejection, Reply, json};
use crate::store::StoredEvent;
use crate::writer::Sent;
use crate::{assets, backup, guard, metrics, openapi, pages, record, stream};

/// Room for the plan that a `replan` carries, and for an uploaded file.
const MOST_BYTES: usize = 16 << 20;
const LAST_REPAIRS: i64 = 50;

pub type Shared = State<Arc<Board>>;

pub fn router(board: Arc<Board>) -> Router {
    let mismatched = async || {
        Rejection::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "method_not_allowed",
            "this route takes another method",
        )
    };
    let document = Bytes::from(openapi::document().to_string());
    Router::new()
        .route("/api/openapi.json", get(async || json(document)))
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
        .merge(pages::router())
        .fallback(get(assets::serve).fallback(async || assets::missing()))
        .method_not_allowed_fallback(mismatched)
        .layer(from_fn_with_state(board.guard.clone(), guard::check))
        .layer(map_response_with_state(board.clone(), metrics::count_refusal))
        .with_state(board)
}

pub async fn read_body(request: Request) -> Reply<Bytes> {
    let body =
        tokio::time::timeout(READ_TIMEOUT, axum::body::to_bytes(request.into_body(), MOST_BYTES)).await;
    let body = body.map_err(|_| {
        Rejection::new(StatusCode::REQUEST_TIMEOUT, "body_timeout", "the body took too long to come")
    })?;
    body.map_err(|_| {
        Rejection::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            "body_too_large",
            format!("a body has at most {} MiB", MOST_BYTES >> 20),
        )
    })
}

pub async fn read_event(request: Request) -> Reply<Value> {
    let body = read_body(request).await?;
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
    let event = read_event(request).await?;
    let mut plan = None;
    if Day::needs_plan(&event) {
        let _turn = board.planning_turn.acquire().await.map_err(Rejection::fault)?;
        plan = Some(board.plan_for(event.clone()).await?);
    }
    let tried = board.read(move |latest| {
        let mut day = latest.day.clone();
        let answer = day.apply(Incoming { plan, ..latest.clock.timed(event, &latest.day) })?.answer;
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

/// What a client's own page needs beside the state.
async fn site(State(board): Shared, request: Request) -> Reply {
    let latest = board.latest()?;
    let day = &latest.day;
    let mut site = internal::page_data(day);
    site["clock"] = latest.clock.read(day).into();
    site["speed"] = latest.clock.speed().into();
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
