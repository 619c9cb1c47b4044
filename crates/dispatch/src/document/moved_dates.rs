//! The dates that jobs and tasks had before events moved them, so that a move can be listed and taken back.

use elbowroom_model::spec::Scalar;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::dates::{DateKind, OwnDate};
use super::{Document, Keys, Subject};

/// A `release`, or a `deadline` together with any due date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum MovedKind {
    Release,
    Deadline,
}

impl MovedKind {
    fn dates(self) -> &'static [DateKind] {
        match self {
            Self::Release => &[DateKind::Release],
            Self::Deadline => &[DateKind::Deadline, DateKind::Due],
        }
    }
}

/// Stored in logs and databases: fields may be added, with defaults, but never changed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MovedDate {
    pub subject: Subject,
    pub kind: MovedKind,
    /// Each of the kind's dates, before the first move.
    pub was: Vec<Option<Scalar>>,
    /// Those of them that overrode an inherited date even then.
    own_dates: Vec<OwnDate>,
}

impl Document {
    /// Each of a kind's dates. A job that has none has the problem's.
    pub fn dates_of(&mut self, subject: &Subject, kind: MovedKind) -> Vec<Option<Scalar>> {
        let date = |&date: &DateKind| {
            if let Some(own) = self.own_dates.iter().find(|own| own.id == subject.id() && own.kind == date) {
                return own.date.clone();
            }
            let spec = self.edit();
            let Subject::Job(id) = subject else { return date.stated(spec, subject.id()) };
            let own = spec.jobs.get_mut(id).and_then(|job| date.of_job(job).clone());
            own.or_else(|| date.of_problem(spec)?.clone())
        };
        kind.dates().iter().map(date).collect()
    }
}

fn is_of(own: &OwnDate, subject: &Subject, kind: MovedKind) -> bool {
    own.id == subject.id() && kind.dates().contains(&own.kind)
}

/// Must come before an update with these keys.
pub(super) fn note(document: &mut Document, subject: &Subject, keys: &Keys) {
    for kind in [MovedKind::Release, MovedKind::Deadline] {
        let is_noted =
            document.moved_dates.iter().any(|moved| moved.subject == *subject && moved.kind == kind);
        if !is_noted && kind.dates().iter().any(|date| keys.contains_key(date.key())) {
            let own_dates =
                document.own_dates.iter().filter(|own| is_of(own, subject, kind)).cloned().collect();
            let was = document.dates_of(subject, kind);
            document.moved_dates.push(MovedDate { subject: subject.clone(), kind, was, own_dates });
        }
    }
}

pub(super) fn restore(document: &mut Document, subject: &Subject, kind: MovedKind) -> Result<(), String> {
    let position =
        document.moved_dates.iter().position(|moved| moved.subject == *subject && moved.kind == kind);
    let position = position.ok_or_else(|| format!("no event has moved that date of `{}`", subject.id()))?;
    let MovedDate { was, own_dates, .. } = document.moved_dates.remove(position);
    document.own_dates.retain(|own| !is_of(own, subject, kind));
    document.own_dates.extend(own_dates);
    let spec = document.edit();
    for (date, was) in kind.dates().iter().zip(was) {
        let stated = match subject {
            Subject::Job(id) => spec.jobs.get_mut(id).map(|job| date.of_job(job)),
            _ => spec.task_mut(subject.id()).map(|task| date.of_task(task)),
        };
        if let Some(stated) = stated {
            *stated = was;
        }
    }
    Ok(())
}
