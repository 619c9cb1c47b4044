//! The state machine of a running plan, and its repair.
//!
//! The [`Dispatcher`] takes each event through five modules, each of which uses only those above it:
//!
//! - `state`: the facts of the day, the order of the waiting tasks, and the arcs that make that order safe.
//! - `forecast`: when each task will start and end if no more surprises come.
//! - `events`: what each event changes, or why it is refused.
//! - `rollout`: repair, which simulates the possible actions and takes the best; and each job's chance.
//! - `answer`: what the client is told. The rollout fills one of its types, [`Repair`].
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod answer;
mod dispatcher;
mod events;
mod forecast;
mod rollout;
mod state;

pub use answer::fields::{Answer, Assignment, Broken, Chance, Handed, Late, Moved, Repair};
pub use answer::snapshot::{JobState, OutageState, Snapshot, TaskState};
pub use dispatcher::Dispatcher;
pub use dispatcher::decision::Decision;
pub use dispatcher::simulated::TaskStanding;
pub use events::{EVENT_KINDS, Event, Name, Report};
pub use forecast::is_same_crew;
pub use state::{Settings, Start, Status};
