//! The finished jobs, and the files that the planner downloads.

use std::collections::BTreeMap;

use axum::extract::{Path, State};
use axum::http::Uri;
use elbowroom::dispatch::{RecordQuery, Visit};
use elbowroom::internal::{finish_key, record_workbook};
use elbowroom::{Document, ReportOptions, SaveOptions};
use serde_json::{Value, json};

use crate::published::Published;
use crate::query::parameter;
use crate::record::{WORKBOOK, all_visits, parse_visits, query_of};
use crate::rejection::{Rejection, Reply, attachment, json_of};
use crate::routes::Shared;

/// Those of the record, and the finished jobs that no merge has moved there yet.
fn finished(latest: &Published, recorded: &[String], query: &RecordQuery) -> Reply<Vec<Visit>> {
    let in_state = query.select(|found| {
        latest.day.engine().finished_visits().iter().for_each(found);
        Ok(())
    });
    Ok([parse_visits(recorded)?, in_state.map_err(Rejection::bad_parameter)?].concat())
}

pub async fn history(State(board): Shared, uri: Uri) -> Reply {
    let (latest, query, recorded) = (board.latest()?, query_of(&uri)?, all_visits(&board, &uri).await?);
    let shown = board.desk.apart(move |_| {
        let mut visits = finished(&latest, &recorded, &query)?;
        visits.sort_by(|one, other| finish_key(other).total_cmp(&finish_key(one)));
        json_of(&visits.iter().map(show_visit).collect::<Vec<_>>())
    });
    shown.await
}

fn show_visit(Visit { job, name, status, deadline, finish, late_by, waits, .. }: &Visit) -> Value {
    let mut lost = BTreeMap::new();
    for wait in waits {
        *lost.entry((&wait.cause, &wait.resource)).or_insert(0.0) += wait.length;
    }
    let mut lost: Vec<_> = lost.into_iter().collect();
    lost.sort_by(|one, other| other.1.total_cmp(&one.1));
    let losses = lost
        .iter()
        .map(|((cause, resource), length)| json!({"cause": cause, "resource": resource, "length": length}));
    json!({
        "job": job, "name": name, "status": status, "deadline": deadline, "finish": finish, "late_by": late_by,
        "losses": losses.collect::<Vec<_>>(),
    })
}

pub async fn export(State(board): Shared, Path(name): Path<String>, uri: Uri) -> Reply {
    let (latest, query) = (board.latest()?, query_of(&uri)?);
    let recorded = if name == "record.xlsx" { all_visits(&board, &uri).await? } else { Vec::new() };
    let file = board.desk.apart(move |_| {
        let (kind, bytes) = match &*name {
            "record.xlsx" => (WORKBOOK, record_workbook(&finished(&latest, &recorded, &query)?)),
            "depot.xlsx" => (WORKBOOK, depot(&latest)),
            "rosters.xlsx" | "day-sheets.xlsx" => (WORKBOOK, rest_as(&latest, "xlsx", &uri)),
            "roster.ics" => ("text/calendar; charset=utf-8", rest_as(&latest, "ics", &uri)),
            "report.html" => ("text/html; charset=utf-8", report(&latest)),
            _ => return Err(crate::assets::missing()),
        };
        Ok(attachment(&name, kind, bytes.map_err(Rejection::impossible)?))
    });
    file.await
}

/// The definitions and the trains, with every edit, as a workbook that can be read again.
fn depot(latest: &Published) -> elbowroom::Result<Vec<u8>> {
    let problem = latest.day.usual_problem()?;
    Ok(Document::from(&problem).to_bytes("xlsx", &SaveOptions::default())?.0)
}

/// The rest of the day: whole, or for one `day` or one `person`.
fn rest_as(latest: &Published, format: &str, uri: &Uri) -> elbowroom::Result<Vec<u8>> {
    let mut options = SaveOptions::default();
    (options.day, options.person) = (parameter(uri, "day"), parameter(uri, "person"));
    // A calendar program takes an event again only under a higher number.
    options.revision = latest.day.events().try_into().ok();
    Ok(Document::from(&latest.day.rest_for_crews()?).to_bytes(format, &options)?.0)
}

fn report(latest: &Published) -> elbowroom::Result<Vec<u8>> {
    elbowroom::report(&latest.day.rest_for_crews()?, &ReportOptions::default()).map(String::into_bytes)
}
