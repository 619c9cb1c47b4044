//! From an upload to a plan, and from that to a day.

use std::sync::Arc;

use elbowroom::internal::{Day, StatedRemedy, as_of, plan_scale};
use elbowroom::records::JobOutcome;
use elbowroom::{Effort, Error, Plan, PlanOptions};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::OwnedSemaphorePermit;

use super::draft::Draft;
use super::search::Subject;
use super::upload::Upload;
use super::{Desk, held, to_json};
use crate::clock::TimeSource;
use crate::rejection::{Rejection, Reply};
use crate::store::DeskEntry;
use crate::wall_time;
use crate::writer::{Beginning, Sent};

/// A larger problem is for `elbowroom plan`.
const MOST_TASKS: usize = 100_000;

/// What planning gave. Stored in the database: fields may be added, with defaults, but never changed.
#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub no_plan: Option<NoPlan>,
    /// Its summary.
    pub plan: Option<Value>,
}

#[derive(Serialize, Deserialize)]
pub struct NoPlan {
    status: String,
    text: String,
    remedies: Vec<StatedRemedy>,
}

impl Outcome {
    fn of(planned: &Result<Plan, Error>) -> Self {
        let (status, text, remedies) = match planned {
            Ok(plan) => return Self { no_plan: None, plan: Some(summary(plan)) },
            Err(Error::NoPlan { status, reason, .. }) => (
                status.to_string(),
                reason.text.clone(),
                reason.remedies.iter().map(StatedRemedy::of).collect(),
            ),
            Err(other) => ("refused".to_owned(), other.to_string(), Vec::new()),
        };
        Self { no_plan: Some(NoPlan { status, text, remedies }), plan: None }
    }
}

fn summary(plan: &Plan) -> Value {
    let job = |job: &&JobOutcome| {
        let JobOutcome { id, name, finish, deadline, slack, on_time_live, .. } = job;
        json!({"id": id, "name": name, "finish": finish, "deadline": deadline, "slack": slack, "on_time": on_time_live})
    };
    let jobs: Vec<_> =
        JobOutcome::worst_first(plan.jobs()).iter().filter(|job| !job.left_out).map(job).collect();
    json!({"on_time": plan.metrics().on_time_live, "scale": plan_scale(plan), "jobs": jobs, "notes": plan.notes()})
}

pub(super) fn check_size(upload: &Upload) -> Reply<()> {
    match upload.reading().problem.as_ref().map_or(0, |problem| problem.tasks().len()) {
        ..=MOST_TASKS => Ok(()),
        tasks => Err(Rejection::impossible(format!(
            "it has {tasks} tasks, and the board plans up to {MOST_TASKS}"
        ))),
    }
}

/// The caller of each must hold `editing`.
impl Desk {
    /// Begins the search, after taking the remedy at this position if one is given.
    pub(super) fn plan_upload(
        self: &Arc<Self>,
        turn: OwnedSemaphorePermit,
        upload: &Upload,
        remedy: Option<usize>,
        allow_late: bool,
    ) -> Reply<()> {
        check_size(upload)?;
        let mut mends = upload.description.mends.clone();
        if let Some(position) = remedy {
            let offered =
                upload.outcome.get().and_then(|outcome| outcome.no_plan.as_ref()?.remedies.get(position));
            mends.remedies.push(
                offered.ok_or_else(|| Rejection::impossible("that remedy is no longer on offer"))?.clone(),
            );
        }
        if upload.outcome.get().is_some() {
            self.mend(upload, mends)?;
        }
        let upload = self.upload()?;
        let problem = upload.reading().problem.clone();
        let problem =
            problem.ok_or_else(|| Rejection::impossible("the file has an error; mend that first"))?;
        // Nothing can be done in the hours that have passed.
        let goes_by_the_wall = self.around.clock.is_none_or(|clock| clock == TimeSource::Wall);
        let problem = match goes_by_the_wall {
            true => as_of(&problem, wall_time::read().now).unwrap_or(problem),
            false => problem,
        };
        self.search(Subject::Upload, turn, move |desk, effort: Effort| {
            let mut options = PlanOptions::default();
            (options.allow_late, options.effort) = (allow_late, effort);
            desk.keep_outcome(&upload, &elbowroom::plan(&problem, &options));
        })
    }

    /// Unless the file has changed meanwhile.
    fn keep_outcome(&self, upload: &Arc<Upload>, planned: &Result<Plan, Error>) {
        let (mut outcome, plan) =
            (Outcome::of(planned), planned.as_ref().map(|plan| json!(plan).to_string()));
        let _editing = held(&self.editing);
        if !self.upload().is_ok_and(|present| Arc::ptr_eq(&present, upload)) {
            return;
        }
        let kept = to_json(&outcome).and_then(|summary| {
            let mut written = vec![(DeskEntry::Outcome, &summary[..])];
            written.extend(plan.iter().map(|plan| (DeskEntry::Plan, plan.as_bytes())));
            self.with_store(|store| store.write_desk(&[], &written))
        });
        if let Err(rejection) = kept {
            outcome = Outcome::of(&Err(Error::Output(rejection.text)));
        }
        upload.outcome.set(outcome).ok();
        self.next_version();
    }

    pub(super) fn begin_day(&self, replaces: Option<&str>) -> Reply<()> {
        if self.latest().ok().as_ref().map(|latest| &*latest.id) != replaces {
            return Err(Rejection::impossible("another plan has been published meanwhile"));
        }
        // The day is made from the stored text, just as a restart will make it.
        let written = self.with_store(|store| store.desk_entry(DeskEntry::Plan))?;
        let written =
            String::from_utf8(written.ok_or_else(|| Rejection::impossible("the file has no plan yet"))?)
                .map_err(Rejection::fault)?;
        let plan = serde_json::from_str(&written).map_err(Rejection::fault)?;
        let day = Day::of_stored(&plan, &self.around.dispatch).map_err(Rejection::impossible)?;
        let clock =
            TimeSource::for_scale(self.around.clock, day.timescale()).map_err(Rejection::impossible)?;
        self.submit(Sent::Day(Box::new(Beginning { plan: written, day, clock })))?;
        self.set_upload(None);
        self.set_draft(Draft::default());
        Ok(())
    }
}
