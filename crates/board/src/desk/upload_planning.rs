//! From an upload to a plan, and from that to a day.

use std::sync::Arc;

use elbowroom::internal::{Day, StatedRemedy, plan_scale, timescale};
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
use crate::writer::{Beginning, Sent};

/// A larger problem is for `elbowroom plan`.
const MOST_TASKS: usize = 100_000;

/// What planning gave. Stored in the database: fields may be added, with defaults, but never changed.
#[derive(Default, Serialize, Deserialize)]
pub struct Outcome {
    pub no_plan: Option<NoPlan>,
    /// Its summary.
    pub plan: Option<Value>,
    /// After a restart it is read from the database.
    #[serde(skip)]
    made: Option<Plan>,
}

#[derive(Serialize, Deserialize)]
pub struct NoPlan {
    status: String,
    text: String,
    remedies: Vec<StatedRemedy>,
}

impl Outcome {
    fn of(planned: Result<Plan, Error>) -> Self {
        let (status, text, remedies) = match planned {
            Ok(plan) => return Self { no_plan: None, plan: Some(summary(&plan)), made: Some(plan) },
            Err(Error::NoPlan { status, reason, .. }) => {
                (status.to_string(), reason.text, reason.remedies.iter().map(StatedRemedy::of).collect())
            }
            Err(other) => ("refused".to_owned(), other.to_string(), Vec::new()),
        };
        Self { no_plan: Some(NoPlan { status, text, remedies }), ..Self::default() }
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
        self.search(Subject::Upload, turn, move |desk, effort: Effort| {
            let mut options = PlanOptions::default();
            (options.allow_late, options.effort) = (allow_late, effort);
            desk.keep_outcome(&upload, Outcome::of(elbowroom::plan(&problem, &options)));
        })
    }

    /// Unless the file has changed meanwhile.
    fn keep_outcome(&self, upload: &Arc<Upload>, mut outcome: Outcome) {
        let written = to_json(&outcome).and_then(|summary| Ok((summary, to_json(&outcome.made)?)));
        let _editing = held(&self.editing);
        if !self.upload().is_ok_and(|present| Arc::ptr_eq(&present, upload)) {
            return;
        }
        let kept = written.and_then(|(summary, plan)| {
            self.with_store(|store| {
                store.write_desk(&[], &[(DeskEntry::Outcome, &summary), (DeskEntry::Plan, &plan)])
            })
        });
        if let Err(rejection) = kept {
            outcome = Outcome::of(Err(Error::Output(rejection.text)));
        }
        upload.outcome.set(outcome).ok();
        self.next_version();
    }

    pub(super) fn begin_day(&self, upload: &Upload, replaces: Option<&str>) -> Reply<()> {
        if self.latest().ok().as_ref().map(|latest| &*latest.id) != replaces {
            return Err(Rejection::impossible("another plan has been published meanwhile"));
        }
        let outcome = upload.outcome.get().filter(|outcome| outcome.plan.is_some());
        let written = self.with_store(|store| store.desk_entry(DeskEntry::Plan))?;
        let (outcome, written) =
            outcome.zip(written).ok_or_else(|| Rejection::impossible("the file has no plan yet"))?;
        let written = String::from_utf8(written).map_err(Rejection::fault)?;
        let plan = outcome
            .made
            .clone()
            .map_or_else(|| Plan::from_text(&written, "json"), Ok)
            .map_err(Rejection::fault)?;
        let clock = TimeSource::for_scale(self.around.clock, timescale(plan.problem()))
            .map_err(Rejection::impossible)?;
        let day = Day::new(&plan, &self.around.dispatch).map_err(Rejection::impossible)?;
        self.submit(Sent::Day(Box::new(Beginning { plan: written, day, clock })))?;
        self.set_upload(None);
        self.set_draft(Draft::default());
        Ok(())
    }
}
