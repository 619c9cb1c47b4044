//! What the wall and the phones show: the work of the present, and the people.

use std::collections::{HashMap, HashSet};

use axum::extract::State;
use axum::http::Uri;
use elbowroom::dispatch::Assignment;
use elbowroom::internal::{ComingHandover, Duty, JobOverview, TaskOverview, TaskProgress};
use serde::Serialize;
use serde_json::{Value, json};

use crate::published::Published;
use crate::query::parameter;
use crate::rejection::{Reply, json_of};
use crate::routes::Shared;
use crate::store::StoredReport;

/// So many of the tasks that are not ready are given.
const NEXT_TASKS: usize = 100;
const LAST_REPORTS: i64 = 20;

/// Someone is offered so many of the ready tasks that are not theirs, and so many of those that are held back.
const MOST_OFFERED: usize = 10;
const MOST_HELD: usize = 4;

/// A job with a lower chance is unsure. The pages have the same threshold.
const SURE: f64 = 0.9;

#[derive(Serialize)]
struct FloorTask<'a> {
    #[serde(flatten)]
    task: &'a TaskOverview,
    #[serde(flatten)]
    progress: TaskProgress,
    holds: &'a [Assignment],
    handover: Option<&'a ComingHandover>,
    start_with: Option<Vec<String>>,
}

#[derive(Serialize)]
struct Floor<'a> {
    jobs: Vec<&'a JobOverview>,
    tasks: Vec<FloorTask<'a>>,
    #[serde(flatten)]
    rest: Value,
}

pub async fn floor(State(board): Shared, uri: Uri) -> Reply {
    let whose = parameter(&uri, "person").or_else(|| parameter(&uri, "resource"));
    let reports = match whose.clone() {
        Some(name) => board.query(move |store| store.reports_by(&name, LAST_REPORTS)).await?,
        None => Vec::new(),
    };
    board.read(move |latest| show(latest, whose.as_deref(), &reports)).await
}

fn show(latest: &Published, whose: Option<&str>, reports: &[StoredReport]) -> Reply {
    let (engine, overview, now) = (latest.day.engine(), latest.overview(), latest.now());
    let people = engine.duties(now);
    let tasks = tasks_for(latest, whose, people.iter().find(|person| Some(&*person.name) == whose));
    let shown: HashSet<_> = tasks.iter().map(|own| &own.task.state.job).collect();
    let is_unsure = |job: &JobOverview| {
        !job.state.finished && (job.is_late() || job.on_time.is_some_and(|chance| chance < SURE))
    };
    let jobs = overview.jobs.iter().filter(|job| is_unsure(job) || shown.contains(&job.state.id)).collect();
    let rest = json!({
        "events": latest.events(),
        "now": now,
        "totals": overview.totals,
        "people": people,
        "resources": engine.known_names().resources.into_iter().map(|resource| resource.name).collect::<Vec<_>>(),
        "outages": latest.state().outages,
        "reports": reports.iter().map(|report| show_report(latest, report)).collect::<Vec<_>>(),
    });
    json_of(&Floor { jobs, tasks, rest })
}

/// The work under way, the ready tasks and the next ones: all, or those of a resource or a `person` of that name.
fn tasks_for<'a>(latest: &'a Published, whose: Option<&str>, person: Option<&Duty>) -> Vec<FloorTask<'a>> {
    let (engine, overview, now) = (latest.day.engine(), latest.overview(), latest.now());
    let holds: HashMap<_, _> =
        overview.jobs.iter().map(|job| (&job.state.id, &job.state.holds[..])).collect();
    let mut open: Vec<_> = overview
        .tasks
        .iter()
        .filter(|task| !["finished", "cancelled"].contains(&task.state.status))
        .collect();
    let order = |task: &TaskOverview| {
        (task.state.status == "waiting", !task.ready, task.state.start.unwrap_or(f64::MAX))
    };
    open.sort_by(|one, other| order(one).partial_cmp(&order(other)).unwrap_or(std::cmp::Ordering::Equal));
    let (mut tasks, mut next, mut offered, mut held) = (Vec::new(), 0, 0, 0);
    for task in open {
        let (holds, handover) =
            (holds.get(&task.state.job).copied().unwrap_or_default(), latest.handovers().get(&task.state.id));
        let is_theirs = whose.is_none_or(|name| has(name, task.state.assigned.iter().chain(holds), handover));
        let is_held = task.state.held_until.is_some();
        let may_ask = match task.ready {
            true => is_theirs || person.is_some() && offered < MOST_OFFERED,
            false => {
                is_held
                    && whose.is_some()
                    && held < MOST_HELD
                    && (is_theirs || person.is_some_and(|own| own.can_do(task)))
            }
        };
        held += usize::from(may_ask && !task.ready);
        let start_with = may_ask.then(|| engine.start_with(task, person, now)).flatten();
        let is_later = task.state.status == "waiting" && !task.ready && !is_held;
        if is_theirs && (!is_later || next < NEXT_TASKS) || start_with.is_some() {
            (next, offered) = (next + usize::from(is_later), offered + usize::from(!is_theirs));
            tasks.push(FloorTask { task, progress: engine.progress(task, now), holds, handover, start_with });
        }
    }
    tasks
}

/// Whether the person or the resource of this name is among the units, or is about to take over.
fn has<'a>(
    name: &str,
    mut units: impl Iterator<Item = &'a Assignment>,
    handover: Option<&ComingHandover>,
) -> bool {
    let coming = handover
        .iter()
        .flat_map(|own| own.to.iter().chain(own.resumes.iter().flat_map(|later| &later.people)));
    coming.into_iter().any(|person| person == name)
        || units.any(|unit| unit.person.as_ref().unwrap_or(&unit.resource) == name)
}

fn show_report(latest: &Published, StoredReport { number, event, at, undone }: &StoredReport) -> Value {
    let event: Value = serde_json::from_str(event).unwrap_or_default();
    let task = latest.overview().tasks.iter().find(|task| event["task"] == *task.state.id);
    json!({
        "id": event["id"],
        "at": event["happened"].as_f64().unwrap_or(*at),
        "title": task.map(|task| &task.title),
        "job_title": task.map(|task| &task.job_title),
        "undone": undone,
        "may_undo": !undone && latest.day.engine().may_undo(number.unsigned_abs()),
        "event": event,
    })
}
