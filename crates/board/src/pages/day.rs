//! What the planner's pages show of the running day.

use std::collections::HashSet;

use axum::extract::State;
use axum::http::Uri;
use elbowroom::internal::{JobOverview, TaskOverview};
use serde::Serialize;
use serde_json::{Value, json};

use crate::published::Published;
use crate::query::{number, parameter};
use crate::rejection::{Rejection, Reply, json_of};
use crate::routes::Shared;
use crate::store::StoredReport;

/// The jobs in a page of `tasks`: unless another number is asked for, and at most.
const USUAL_JOBS: usize = 60;
const MOST_JOBS: usize = 500;

const LAST_EVENTS: i64 = 100;

/// Every job, written straight from the overview, and some other fields.
#[derive(Serialize)]
struct WithJobs<'a> {
    jobs: &'a [JobOverview],
    #[serde(flatten)]
    rest: Value,
}

pub async fn day(State(board): Shared) -> Reply {
    let shown = board.read(|latest| {
        let (engine, overview, now) = (latest.day.engine(), latest.overview(), latest.now());
        let rest = json!({
            "events": latest.events(),
            "now": now,
            "totals": overview.totals,
            "figures": overview.figures,
            "in_force": engine.in_force().map_err(Rejection::fault)?,
            "broken": latest.state().standing.broken,
            "people": engine.duties(now),
            "names": engine.known_names(),
        });
        json_of(&WithJobs { jobs: &overview.jobs, rest })
    });
    shown.await
}

pub async fn depot(State(board): Shared) -> Reply {
    let shown = board.desk.apart(|desk| {
        let after = desk.review()?.after().clone();
        let engine = after.day.engine();
        let rest = json!({"problem": engine.usual_problem().map_err(Rejection::fault)?, "names": engine.known_names()});
        json_of(&WithJobs { jobs: &after.overview().jobs, rest })
    });
    shown.await
}

pub async fn activity(State(board): Shared) -> Reply {
    let (events, latest) = (board.query(|store| store.activity(LAST_EVENTS)).await?, board.latest()?);
    let show = |(StoredReport { number, event, at, .. }, repair): &(StoredReport, Option<String>)| {
        let (event, engine): (Value, _) =
            (serde_json::from_str(event).unwrap_or_default(), latest.day.engine());
        let may_undo = !event["id"].is_null() && engine.may_undo(number.unsigned_abs());
        json!({"number": number, "at": at, "title": engine.title_of(&event), "event": event, "repair": repair, "may_undo": may_undo})
    };
    json_of(&events.iter().map(show).collect::<Vec<_>>())
}

pub async fn remedies(State(board): Shared, uri: Uri) -> Reply {
    let (live, job) = (board.latest()?, parameter(&uri, "job").unwrap_or_default());
    board.desk.apart(move |_| json_of(&crate::desk::remedies(&live, &job)?)).await
}

pub async fn tasks(State(board): Shared, uri: Uri) -> Reply {
    if parameter(&uri, "draft").as_deref() == Some("true") {
        return board.desk.apart(move |desk| tasks_of(desk.review()?.after(), &uri)).await;
    }
    board.read(move |latest| tasks_of(latest, &uri)).await
}

#[derive(Serialize)]
struct Tasks<'a> {
    jobs: Vec<&'a JobOverview>,
    tasks: Vec<&'a TaskOverview>,
    /// How many jobs there are in all pages.
    total: usize,
}

fn tasks_of(day: &Published, uri: &Uri) -> Reply {
    let (from, until) = (number(uri, "from")?.unwrap_or(f64::MIN), number(uri, "until")?.unwrap_or(f64::MAX));
    let (skip, limit) = (number(uri, "skip")?.unwrap_or(0), number(uri, "limit")?.unwrap_or(USUAL_JOBS));
    let (id, search) = (parameter(uri, "job"), parameter(uri, "search").unwrap_or_default().to_lowercase());
    let is_wanted = |job: &&JobOverview| {
        let own = &job.state;
        // A job that is blocked stays for ever. A picked deadline is no departure.
        let ends =
            if job.cancelled { job.release.unwrap_or(f64::MIN) } else { own.finish.unwrap_or(f64::MAX) };
        let leaves = ends.max(own.deadline.filter(|_| !own.deadline_picked).unwrap_or(f64::MIN));
        let is_there = job.release.is_none_or(|release| release <= until) && leaves >= from;
        let is_found = [&*own.id, job.title()].iter().any(|text| text.to_lowercase().contains(&search));
        id.as_ref().map_or(is_there && is_found, |id| *id == own.id)
    };
    let mut jobs: Vec<_> = day.overview().jobs.iter().filter(is_wanted).collect();
    jobs.sort_by(|one, other| one.release.unwrap_or(f64::MIN).total_cmp(&other.release.unwrap_or(f64::MIN)));
    let total = jobs.len();
    let jobs: Vec<_> = jobs.into_iter().skip(skip).take(limit.min(MOST_JOBS)).collect();
    let ids: HashSet<_> = jobs.iter().map(|job| &job.state.id).collect();
    let tasks = day.overview().tasks.iter().filter(|task| ids.contains(&task.state.job)).collect();
    json_of(&Tasks { jobs, tasks, total })
}
