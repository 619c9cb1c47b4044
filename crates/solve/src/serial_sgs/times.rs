//! The result of decoding.

use elbowroom_model::{ByTask, Time};

/// When each task runs, in the scheme's own steps, with its stretch included.
#[derive(Clone, Debug)]
pub struct TaskTimes {
    pub starts: ByTask<Time>,
    pub ends: ByTask<Time>,
}
