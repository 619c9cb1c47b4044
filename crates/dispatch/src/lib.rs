//! The state machine of a running plan, and its repair.
//!
//! The [`Dispatcher`] takes each event through these modules, each of which uses only those above it:
//!
//! - `state`: the facts of the day, the order of the waiting tasks, and the arcs that make that order safe.
//! - `forecast`: when each task will start and end if no more surprises come.
//! - `document`: the problem as the user states it, and the amendments to it.
//! - `record`: what is kept of finished jobs.
//! - `events`: what each event changes, or why it is refused.
//! - `rollout`: repair, which simulates the possible actions and takes the best; and each job's chance.
//! - `answer`: what the client is told. The record and the rollout fill some of its types.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod answer;
mod dispatcher;
mod document;
mod events;
mod forecast;
mod record;
mod refusal;
mod rollout;
mod state;

pub use answer::export::Rest;
pub use answer::fields::{Answer, Assignment, Broken, Chance, Handed, Late, Moved, Repair};
pub use answer::floor::{ComingHandover, Duty, TaskProgress};
pub use answer::in_force::InForce;
pub use answer::outlook::{OpenJob, Outlook};
pub use answer::overview::{Figures, JobOverview, Overview, TaskOverview, Totals};
pub use answer::snapshot::{JobDetails, JobState, OutageState, Snapshot, TaskState};
pub use dispatcher::decision::Decision;
pub use dispatcher::simulated::TaskStanding;
pub use dispatcher::{Dispatcher, SKEW_MINUTES};
pub use document::{add_supply, postpone_deadline};
pub use events::{EVENT_KINDS, Event, Name, NewPlan, Outage, Report, event_schemas};
pub use forecast::is_same_crew;
pub use record::{Moment, Stint, Visit, VisitTask, Wait, job_of_visit};
pub use refusal::{Code, Refusal};
pub use state::{Settings, Start, Status};
