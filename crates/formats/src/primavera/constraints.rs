//! An activity's date constraints, as bounds on its start and its finish.

use elbowroom_model::Time;

use super::remarks::{Remark, Remarks};
use super::tables::Row;
use crate::error::Parsed;

#[derive(Clone, Copy, PartialEq)]
enum Constraint {
    Start(Bound),
    Finish(Bound),
    AsLateAsPossible,
}

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    On,
    OnOrAfter,
    OnOrBefore,
    /// On, whatever the links say.
    Mandatory,
}

const CONSTRAINTS: [(&str, Constraint); 9] = [
    ("CS_MSO", Constraint::Start(Bound::On)),
    ("CS_MSOA", Constraint::Start(Bound::OnOrAfter)),
    ("CS_MSOB", Constraint::Start(Bound::OnOrBefore)),
    ("CS_MANDSTART", Constraint::Start(Bound::Mandatory)),
    ("CS_MEO", Constraint::Finish(Bound::On)),
    ("CS_MEOA", Constraint::Finish(Bound::OnOrAfter)),
    ("CS_MEOB", Constraint::Finish(Bound::OnOrBefore)),
    ("CS_MANDFIN", Constraint::Finish(Bound::Mandatory)),
    ("CS_ALAP", Constraint::AsLateAsPossible),
];

#[derive(Clone, Copy, Default)]
pub(super) struct DateRange {
    pub not_before: Option<Time>,
    pub not_after: Option<Time>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Constraints {
    pub start: DateRange,
    pub finish: DateRange,
    /// Whether they override the links.
    pub are_mandatory: bool,
    pub is_as_late_as_possible: bool,
}

/// The earlier of two dates, either of which may be absent.
pub(super) fn earlier(one: Option<Time>, other: Option<Time>) -> Option<Time> {
    one.into_iter().chain(other).min()
}

impl Constraints {
    /// Reads the primary and the secondary constraint of the activity `code`.
    pub fn read(row: Row, code: &str, remarks: &mut Remarks) -> Parsed<Self> {
        let mut constraints = Self::default();
        for (kind, date) in [("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2")] {
            let (range, bound) = match row.choice(kind, &CONSTRAINTS)? {
                None => continue,
                Some(Constraint::AsLateAsPossible) => {
                    constraints.is_as_late_as_possible = true;
                    continue;
                }
                Some(Constraint::Start(bound)) => (&mut constraints.start, bound),
                Some(Constraint::Finish(bound)) => (&mut constraints.finish, bound),
            };
            let Some(date) = row.moment(date)? else {
                remarks.add(Remark::ConstraintWithoutDate, row.line, code);
                continue;
            };
            if bound != Bound::OnOrBefore {
                range.not_before = range.not_before.max(Some(date));
            }
            if bound != Bound::OnOrAfter {
                range.not_after = earlier(range.not_after, Some(date));
            }
            constraints.are_mandatory |= bound == Bound::Mandatory;
        }
        Ok(constraints)
    }

    /// What still holds once the activity has started.
    pub fn after_start(self) -> Self {
        Self { finish: DateRange { not_before: None, ..self.finish }, ..Self::default() }
    }
}
