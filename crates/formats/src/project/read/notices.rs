//! Collects what the reader eases or leaves out, as one warning for each cause.

use elbowroom_model::check::abridged;
use elbowroom_model::spec::Map;

use crate::FileError;
use crate::project::tree::Element;

#[derive(Default)]
pub(super) struct Notices {
    single: Vec<FileError>,
    /// For each cause, the lines and UIDs of the tasks that have it.
    by_cause: Map<Vec<(usize, String)>>,
}

impl Notices {
    pub fn add(&mut self, warning: FileError) {
        self.single.push(warning);
    }

    /// The warning is the cause, a colon, and the UIDs of all its tasks.
    pub fn add_task(&mut self, cause: &str, task: &Element) {
        let uid = task.uid("UID").unwrap_or_default();
        self.by_cause.entry(cause.to_owned()).or_default().push((task.line, uid));
    }

    pub fn into_warnings(mut self) -> Vec<FileError> {
        for (cause, mut tasks) in self.by_cause.drain(..) {
            tasks.sort_by(|one, other| (one.0, one.1.len(), &one.1).cmp(&(other.0, other.1.len(), &other.1)));
            tasks.dedup();
            let line = tasks[0].0;
            let uids: Vec<_> = tasks.into_iter().map(|(_, uid)| uid).collect();
            self.single.push(FileError::on_line(line, format!("{cause}: {}", abridged(&uids, ", "))));
        }
        self.single
    }
}
