//! The problem as the events have amended it, and all that edits it.
//!
//! A [`Document`] keeps the user's inheritance, and notes beside it the dates that events have given. Only
//! [`Document::resolved`] turns the two into a plain problem, so no amendment depends on those before it.

mod amendment;
mod dates;
mod definitions;
mod hours;
mod incoming;
mod keys;
mod links;
mod moved_dates;
mod outline;
mod overtime;
mod remedies;
mod saved_day;
mod supply;
mod units;

use std::collections::BTreeSet;
use std::sync::Arc;

use elbowroom_model::spec::{BARE_JOB, Scalar};
use elbowroom_model::{NEVER, Problem, Spec, Timescale};
use serde::{Deserialize, Serialize};

pub use self::amendment::{Amendment, Subject, delivery_id};
use self::dates::{DateKind, Dates};
pub use self::dates::{OwnDate, soften_deadlines};
pub use self::definitions::{Section, keep_defined_routines};
pub use self::hours::forget_periods;
pub use self::incoming::{on_clock_of, rename_jobs, share_out_defaults};
pub use self::keys::{Keys, keys_of};
pub use self::links::rewrite_links;
pub use self::moved_dates::{MovedDate, MovedKind};
pub use self::outline::{all_ids, expand_routine, job_ids, member_ids};
pub use self::overtime::{GivenOvertime, is_for_overtime, without_overtime};
pub use self::remedies::{add_supply, postpone_deadline};
pub use self::saved_day::{close_units, without_saved_day};
pub use self::supply::merge_supply;
use crate::state::Catalog;

/// So many amendments are kept apart from the document, to be undone or to be made again to a new plan.
const KEPT_AMENDMENTS: usize = 1_000;

/// Stored in logs and databases: fields may be added, with defaults, but never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    pub spec: Arc<Spec>,
    pub own_dates: Vec<OwnDate>,
    pub picked: Picked,
    /// The calendars, resources, people and zones as a file last gave them, and the routines that events have changed
    /// since. `None` until one is edited.
    pub given: Option<Arc<Spec>>,
    pub first_release_rules: bool,
    /// False in what earlier versions stored: see [`Spec::earlier_reading`].
    pub has_present_reading: bool,
    /// What events have given, as far as it can be taken back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub overtime: Vec<GivenOvertime>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub moved_dates: Vec<MovedDate>,
}

/// The deadline that `plan` picked, which is not the user's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Picked {
    #[default]
    None,
    /// It is still the `deadline` of the unedited document.
    InDocument,
    /// It binds the tasks that it was picked for, while they have no date of their own.
    For { time: Scalar, tasks: Arc<BTreeSet<String>> },
}

impl Document {
    pub fn new(spec: Arc<Spec>, is_deadline_picked: bool) -> Self {
        let picked = if is_deadline_picked { Picked::InDocument } else { Picked::None };
        let (first_release_rules, has_present_reading) = (spec.first_release_rules, !spec.earlier_reading);
        Self { first_release_rules, has_present_reading, spec, picked, ..Self::default() }
    }

    /// The user's own document, to edit. A day without amendments never pays for this copy.
    pub fn edit(&mut self) -> &mut Spec {
        let spec = Arc::make_mut(&mut self.spec);
        if self.picked == Picked::InDocument {
            let tasks = Arc::new(all_ids(spec).into_iter().collect());
            spec.deadline_picked = false;
            self.picked = spec.deadline.take().map_or(Picked::None, |time| Picked::For { time, tasks });
        }
        self.given.get_or_insert_with(|| Arc::new(supply::supply_of(spec)));
        spec
    }

    /// A plain problem that means the same, without the picked deadline.
    pub fn resolved(mut self) -> Result<Spec, String> {
        self.edit().first_release_rules = self.first_release_rules;
        self.edit().earlier_reading = !self.has_present_reading;
        let mut spec = Arc::unwrap_or_clone(self.spec);
        dates::apply_own_dates(&mut spec, &self.own_dates)?;
        Ok(spec)
    }

    pub fn build(mut self) -> Result<Arc<Catalog>, String> {
        self.edit();
        let picked = self.picked.clone();
        let mut problem = Problem::build_perhaps_empty(self.resolved()?).map_err(|error| error.message)?;
        if let Picked::For { time, tasks } = picked {
            let deadline = problem.timescale.end_moment(&time)?.ceil() as i64;
            for (task, label) in problem.tasks.iter_mut().zip(problem.labels.iter_mut()) {
                if tasks.contains(&task.id) && task.promise() == NEVER && task.release < deadline {
                    (task.deadline, label.deadline_picked) = (deadline, true);
                }
            }
        }
        Ok(Arc::new(Catalog::new(Arc::new(problem))))
    }

    /// Moves what it says of all its tasks down to each job, so that jobs which join it inherit none of that.
    pub fn share_out_defaults(&mut self) -> Result<(), String> {
        let scale = &timescale(self.edit())?;
        for kind in DateKind::ALL {
            let date = Dates { scale, kind }.share_with_jobs(self.edit())?;
            if date.is_some() && !self.own_dates.iter().any(|own| own.id == BARE_JOB && own.kind == kind) {
                self.own_dates.push(OwnDate { id: BARE_JOB.to_owned(), kind, date });
            }
        }
        let spread = self.spec.spread;
        share_out_defaults(self.edit(), spread)
    }

    /// Drops what is noted of jobs, tasks and overtime that the document no longer has.
    pub fn forget_missing(&mut self) {
        let spec = self.edit();
        let known: BTreeSet<_> = all_ids(spec).into_iter().chain(job_ids(spec)).collect();
        self.own_dates.retain(|date| known.contains(&date.id));
        self.moved_dates.retain(|moved| known.contains(moved.subject.id()));
        self.overtime.retain(|given| given.is_in(&self.spec));
        if let Picked::For { tasks, .. } = &mut self.picked {
            Arc::make_mut(tasks).retain(|id| known.contains(id));
            if tasks.is_empty() {
                self.picked = Picked::None;
            }
        }
    }
}

/// A document, and the last amendments to it with the serials of their events.
#[derive(Clone, Serialize, Deserialize)]
pub struct Documents {
    base: Arc<Document>,
    amendments: Vec<(u64, Arc<Amendment>)>,
}

impl Documents {
    pub fn new(base: Document) -> Self {
        Self { base: Arc::new(base), amendments: Vec::new() }
    }

    /// From here on, the problem is built as version 0.1.0 built it.
    pub fn keep_first_release_rules(&mut self) {
        Arc::make_mut(&mut self.base).first_release_rules = true;
    }

    pub fn push(&mut self, serial: u64, amendment: Arc<Amendment>) -> Result<(), String> {
        if self.amendments.len() >= KEPT_AMENDMENTS {
            self.amendments.remove(0).1.apply(Arc::make_mut(&mut self.base))?;
        }
        self.amendments.push((serial, amendment));
        Ok(())
    }

    /// Takes back the amendments of one event. False if a new problem has replaced them.
    pub fn withdraw(&mut self, serial: u64) -> bool {
        self.amendments.extract_if(.., |(own, _)| *own == serial).count() > 0
    }

    pub fn since(&self, serial: u64) -> impl Iterator<Item = &(u64, Arc<Amendment>)> {
        self.amendments.iter().filter(move |(own, _)| *own >= serial)
    }

    pub fn current(&self) -> Result<Document, String> {
        let mut document = Document::clone(&self.base);
        self.amendments.iter().try_for_each(|(_, amendment)| amendment.apply(&mut document))?;
        Ok(document)
    }

    /// The deadline that `plan` picked, if it binds any task.
    pub fn picked_deadline(&self) -> Option<&Scalar> {
        match &self.base.picked {
            Picked::None => None,
            Picked::InDocument => self.base.spec.deadline.as_ref(),
            Picked::For { time, .. } => Some(time),
        }
    }
}

fn timescale(spec: &Spec) -> Result<Timescale, String> {
    Timescale::of(spec).map_err(|error| error.to_string())
}
