//! The routes for one job, and for the record of finished jobs.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::{StatusCode, Uri, header};
use axum::response::IntoResponse;
use elbowroom::dispatch::{RecordQuery, Visit};
use elbowroom::internal::record_workbook;
use serde_json::json;

use crate::board::Board;
use crate::query::{event_number, parameter};
use crate::rejection::{Rejection, Reply, json};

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
    let explanation = board.read(move |latest| match (latest.day.explain(&id), visit) {
        (Ok(explanation), _) => Ok(explanation),
        (_, Some(visit)) => {
            Ok(latest.day.explain_visit(&serde_json::from_str(&visit).map_err(Rejection::fault)?))
        }
        (Err(unknown), None) => Err(Rejection::new(StatusCode::NOT_FOUND, "unknown_name", unknown)),
    });
    Ok(json(json!(explanation.await?).to_string()))
}

/// The visits after the one with this number, as JSON with their numbers.
async fn page(board: &Board, uri: &Uri, after: i64) -> Reply<Vec<(i64, String)>> {
    let mut query = RecordQuery::default();
    [query.job, query.from, query.until] = ["job", "from", "until"].map(|name| parameter(uri, name));
    let late = parameter(uri, "late").map(|late| late.parse()).transpose();
    query.late = late.map_err(|_| Rejection::bad_parameter("`late` is `true` or `false`"))?.unwrap_or(false);
    let period = query.period().map_err(Rejection::bad_parameter)?;
    board.query(move |store| store.visits(&query, period, after)).await
}

pub async fn visits(State(board): State<Arc<Board>>, uri: Uri) -> Reply {
    let found = page(&board, &uri, event_number(parameter(&uri, "after"))?.unwrap_or(0)).await?;
    let entries = found.iter().map(|(number, visit)| format!(r#"{{"number":{number},"visit":{visit}}}"#));
    Ok(json(format!("[{}]", entries.collect::<Vec<_>>().join(","))))
}

/// It is read page by page, so that events are stored in between.
pub async fn workbook(State(board): State<Arc<Board>>, uri: Uri) -> Reply {
    let mut found: Vec<(i64, String)> = Vec::new();
    loop {
        let more = page(&board, &uri, found.last().map_or(0, |last| last.0)).await?;
        if more.is_empty() {
            break;
        }
        found.extend(more);
    }
    let bytes = board.read(move |_| {
        let visits: Result<Vec<Visit>, _> =
            found.iter().map(|(_, visit)| serde_json::from_str(visit)).collect();
        record_workbook(&visits.map_err(Rejection::fault)?).map_err(Rejection::fault)
    });
    let headers = [
        (header::CONTENT_TYPE, WORKBOOK),
        (header::CONTENT_DISPOSITION, r#"attachment; filename="record.xlsx""#),
    ];
    Ok((headers, bytes.await?).into_response())
}
