//! The routes under `/api/pages/`. They serve the board's own pages, and change with them: `assets/core/api.d.ts` has their shapes.

mod day;
mod desk;
mod exports;
mod floor;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::routing::{get, post};
use elbowroom::internal::page_scale;
use serde_json::json;

use crate::board::Board;
use crate::published::Published;
use crate::rejection::{Reply, json_of};
use crate::routes::Shared;

/// The one route whose body is not JSON.
pub const FILE_ROUTE: &str = "/api/pages/upload/file";

pub fn router() -> Router<Arc<Board>> {
    let routes = Router::new()
        .route("/pulse", get(pulse))
        .route("/floor", get(floor::floor))
        .route("/day", get(day::day))
        .route("/tasks", get(day::tasks))
        .route("/depot", get(day::depot))
        .route("/activity", get(day::activity))
        .route("/remedies", get(day::remedies))
        .route("/history", get(exports::history))
        .route("/export/{name}", get(exports::export))
        .route("/upload", get(desk::upload).post(desk::change_upload))
        .route("/upload/rows", get(desk::rows))
        .route("/draft", get(desk::draft).post(desk::change_draft))
        .route("/draft/publish", post(desk::publish))
        .route("/planning/stop", post(desk::stop));
    Router::new().route(FILE_ROUTE, post(desk::receive)).nest("/api/pages", routes)
}

/// Every open page asks for this all the time, so it works nothing out.
async fn pulse(State(board): Shared, request: Request) -> Reply {
    // In this order, a search that is no longer shown has its result in the version.
    let (planning, desk) = (board.desk.search_progress(), board.desk.version());
    let latest = board.latest().ok();
    let latest = latest.as_deref();
    let problem = latest.map(|latest| latest.day.engine().problem());
    let version = |count: fn(&Published) -> u64| {
        latest.map(|latest| format!("{}/{};", latest.id, count(latest))).unwrap_or_default()
    };
    json_of(&json!({
        "day": latest.map(|latest| &*latest.id),
        "versions": {
            "day": version(|latest| latest.day.events()),
            "depot": version(|latest| latest.problem_since),
            "desk": desk.to_string(),
        },
        "name": problem.and_then(|problem| problem.spec.name.as_ref()),
        "scale": problem.map(|problem| page_scale(problem)),
        "now": latest.map(|latest| latest.now()),
        "speed": latest.map_or(0.0, |latest| latest.clock.speed()),
        "demo": board.is_demo,
        "may_write": board.guard.may_write(&request),
        "planning": planning,
    }))
}
