//! The routes for one job, and for the record of finished jobs.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::{StatusCode, Uri};
use elbowroom::dispatch::{RecordQuery, Visit};
use elbowroom::internal::record_workbook;
use serde_json::json;

use crate::board::Board;
use crate::query::{event_number, parameter};
use crate::rejection::{Rejection, Reply, attachment, json};

pub const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// A job in the state, or else its visit in the record.
pub async fn job(State(board): State<Arc<Board>>, id: Result<Path<String>, PathRejection>) -> Reply {
    let Path(id) = id.map_err(Rejection::bad_parameter)?;
    let own = id.clone();
    if let Some(job) = board.read(move |latest| Ok(latest.state().job(&own))).await? {
        return Ok(json(json!({"job": job, "visit": null}).to_string()));
    }
    let missing = Rejection::new(StatusCode::NOT_FOUND, "unknown_name", format!("no job `{id}`"));
    let visit = board.query(move |store| store.visit(&id)).await?.ok_or(missing)?;
    Ok(json(format!(r#"{{"job":null,"visit":{visit}}}"#)))
}

/// Why a job in the state, or else a visit in the record, is late or at risk.
pub async fn explain(State(board): State<Arc<Board>>, id: Result<Path<String>, PathRejection>) -> Reply {
    let Path(id) = id.map_err(Rejection::bad_parameter)?;
    let own = id.clone();
    let visit = board.query(move |store| store.visit(&own)).await?;
    let latest = board.latest()?;
    let explanation = board.desk.apart(move |_| match (latest.day.explain(&id), visit) {
        (Ok(explanation), _) => Ok(explanation),
        (_, Some(visit)) => {
            Ok(latest.day.explain_visit(&serde_json::from_str(&visit).map_err(Rejection::fault)?))
        }
        (Err(unknown), None) => Err(Rejection::new(StatusCode::NOT_FOUND, "unknown_name", unknown)),
    });
    Ok(json(json!(explanation.await?).to_string()))
}

pub fn query_of(uri: &Uri) -> Reply<RecordQuery> {
    let mut query = RecordQuery::default();
    [query.job, query.from, query.until] = ["job", "from", "until"].map(|name| parameter(uri, name));
    let late = parameter(uri, "late").map(|late| late.parse()).transpose();
    query.late = late.map_err(|_| Rejection::bad_parameter("`late` is `true` or `false`"))?.unwrap_or(false);
    Ok(query)
}

/// The visits after the one with this number, as JSON with their numbers.
async fn page(board: &Board, uri: &Uri, after: i64) -> Reply<Vec<(i64, String)>> {
    let query = query_of(uri)?;
    let period = query.period().map_err(Rejection::bad_parameter)?;
    board.query(move |store| store.visits(&query, period, after)).await
}

pub async fn visits(State(board): State<Arc<Board>>, uri: Uri) -> Reply {
    let found = page(&board, &uri, event_number(parameter(&uri, "after"))?.unwrap_or(0)).await?;
    let entries = found.iter().map(|(number, visit)| format!(r#"{{"number":{number},"visit":{visit}}}"#));
    Ok(json(format!("[{}]", entries.collect::<Vec<_>>().join(","))))
}

/// All the visits that the query allows, as JSON. They are read page by page, so that events are stored in between.
pub async fn all_visits(board: &Board, uri: &Uri) -> Reply<Vec<String>> {
    let mut found: Vec<(i64, String)> = Vec::new();
    loop {
        let more = page(board, uri, found.last().map_or(0, |last| last.0)).await?;
        if more.is_empty() {
            break;
        }
        found.extend(more);
    }
    Ok(found.into_iter().map(|(_, visit)| visit).collect())
}

pub fn parse_visits(written: &[String]) -> Reply<Vec<Visit>> {
    written.iter().map(|visit| serde_json::from_str(visit).map_err(Rejection::fault)).collect()
}

pub async fn workbook(State(board): State<Arc<Board>>, uri: Uri) -> Reply {
    let found = all_visits(&board, &uri).await?;
    let bytes = board.desk.apart(move |_| record_workbook(&parse_visits(&found)?).map_err(Rejection::fault));
    Ok(attachment("record.xlsx", WORKBOOK, bytes.await?))
}
