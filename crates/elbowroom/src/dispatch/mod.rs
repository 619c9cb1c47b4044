//! Running a plan: events in, start times out.
//!
//! ```
//! use elbowroom::dispatch::{DispatchOptions, Dispatcher};
//!
//! let text = "resources: {pit: 1}
//! tasks:
//!   inspect: {duration: 2, needs: {pit: 1}}
//!   repair: {duration: 3, needs: {pit: 1}, after: [inspect]}";
//! let plan = elbowroom::plan(&elbowroom::Problem::from_text(text, "yaml")?, &Default::default())?;
//! let mut day = Dispatcher::new(&plan, &DispatchOptions::default())?;
//! assert_eq!(day.send(r#"{"at": 0, "event": "tick"}"#)?.ready, ["inspect"]);
//! day.send(r#"{"at": 0, "event": "started", "task": "inspect"}"#)?;
//! let answer = day.send(r#"{"at": 1, "event": "expect", "task": "inspect", "end": 4}"#)?;
//! assert_eq!(answer.moved[0].start, Some(4.0));
//! # Ok::<(), elbowroom::Error>(())
//! ```

pub(crate) mod day;
mod dispatcher;
mod explain;
mod learn;
mod log;
pub(crate) mod log_file;
mod options;
mod planning;
pub(crate) mod record;
pub(crate) mod replay;

pub use elbowroom_dispatch::{
    Answer, Assignment, Broken, Chance, Code, Handed, JobDetails, JobState, Late, Moment, Moved, OutageState,
    Refusal, Repair, Snapshot, Stint, TaskState, Visit, VisitTask, Wait,
};
pub use elbowroom_study::learn::Lesson;

pub use self::dispatcher::Dispatcher;
pub use self::explain::LoggedDay;
pub use self::learn::{LearnOptions, learn};
pub use self::options::DispatchOptions;
pub use self::record::{RecordQuery, read_record, save_record};
