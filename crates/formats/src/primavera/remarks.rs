//! What the reader leaves out, assumes or eases. Each kind makes one warning, which names its first few cases.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::FileError;
use crate::text::shortened;

const MOST_NAMED: usize = 5;
const LONGEST_NAME: usize = 80;

/// In the order of the warnings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Remark {
    ProjectLeftOut,
    EarlierDataDate,
    MissingCalendar,
    MissingBaseCalendar,
    CalendarWithoutHours,
    RepeatedId,
    DeepBreakdown,
    LevelOfEffort,
    WbsSummary,
    ExternalLink,
    FutureActual,
    MissingActual,
    NotResumed,
    RestWaits,
    NoRemainingDuration,
    MilestoneReleased,
    ConstraintWithoutDate,
    MissedConstraint,
    MissedProjectFinish,
    BrokenByMandatory,
    AsLateAsPossible,
    UnknownResource,
    Material,
    Unlimited,
    Rescaled,
    LimitRaised,
    LimitRestored,
    ShiftLimits,
    OverloadedNow,
    PartialAssignment,
    UnevenAssignment,
    MixedCalendars,
    ResourceCalendarIgnored,
    Unread,
}

impl Remark {
    fn text(self) -> &'static str {
        match self {
            Self::ProjectLeftOut => "baselines, and projects that the file only refers to, are left out",
            Self::EarlierDataDate => {
                "projects with an earlier data date are planned from that of the project updated last"
            }
            Self::MissingCalendar => {
                "activities whose calendar is not in the file get the project's, or else Monday to Friday 08:00-16:00"
            }
            Self::MissingBaseCalendar => "calendars whose base is not in the file inherit no holidays",
            Self::CalendarWithoutHours => "calendars that state no week work Monday to Friday 08:00-16:00",
            Self::RepeatedId => "activity ids that a project has twice get a number",
            Self::DeepBreakdown => "parts of the work breakdown that lie too deep join the part above them",
            Self::LevelOfEffort => {
                "level-of-effort activities become milestones at their start, which use no resources and hold nothing back"
            }
            Self::WbsSummary => "WBS summary activities are left out, with their links and resources",
            Self::ExternalLink => {
                "links with activities that are not in the file are left out, and only external dates stand for them"
            }
            Self::FutureActual => "actual dates after the data date are moved back to it",
            Self::MissingActual => {
                "actual dates that are missing, or in the wrong order, are taken from the other one or the data date"
            }
            Self::NotResumed => "suspended activities with no resume date go on at the data date",
            Self::RestWaits => {
                "activities in progress that cannot go on at once are planned as waiting tasks of their remaining duration"
            }
            Self::NoRemainingDuration => {
                "activities that have not started, but have no remaining duration, take no time"
            }
            Self::MilestoneReleased => {
                "milestones that wait for the next shift are released at its opening, and so do not move earlier"
            }
            Self::LimitRestored => {
                "limits that end below what one activity needs rise again later, so that delayed work can end"
            }
            Self::ShiftLimits => "resources with a limit for each shift have the highest one all day",
            Self::Unread => "these play no part in the plan, and are not read",
            Self::ConstraintWithoutDate => "constraints with no date are left out",
            Self::MissedConstraint => {
                "constraints that the links or the data date already break are due dates, which will be missed"
            }
            Self::MissedProjectFinish => {
                "projects that cannot finish by their Must Finish By date will be late"
            }
            Self::BrokenByMandatory => {
                "links that a mandatory constraint overrides are left out, as in P6, so this work may run out of order"
            }
            Self::AsLateAsPossible => {
                "activities that are to be as late as possible are released where their free float ends, and do not follow later delays"
            }
            Self::UnknownResource => "assignments of a resource or role that is not in the file are left out",
            Self::Material => "materials are left out",
            Self::Unlimited => "resources and roles with no limit (Max Units/Time) are left out",
            Self::Rescaled => "resources with fractional or very large amounts are counted in other units",
            Self::LimitRaised => "limits (Max Units/Time) below what one activity needs are raised to that",
            Self::OverloadedNow => {
                "activities in progress that overload a resource wait for it with their remaining duration"
            }
            Self::PartialAssignment => {
                "assignments for a part of an activity hold their resource for all of it"
            }
            Self::UnevenAssignment => "assignments with a resource curve use their average units throughout",
            Self::MixedCalendars => {
                "resource-dependent activities whose resources work different hours follow the one with the longest assignment"
            }
            Self::ResourceCalendarIgnored => {
                "resources are used outside their own calendars by task-dependent activities, as in P6"
            }
        }
    }
}

#[derive(Default)]
struct Cases {
    first_line: usize,
    first_names: Vec<String>,
    names: FxHashSet<String>,
}

#[derive(Default)]
pub(super) struct Remarks(BTreeMap<Remark, Cases>);

impl Remarks {
    pub fn add(&mut self, remark: Remark, line: usize, name: &str) {
        let cases = self.0.entry(remark).or_insert_with(|| Cases { first_line: line, ..Cases::default() });
        if cases.names.insert(name.to_owned()) && cases.first_names.len() < MOST_NAMED {
            cases.first_names.push(shortened(name, LONGEST_NAME));
        }
    }

    pub fn into_warnings(self) -> Vec<FileError> {
        let warning = |(remark, cases): (Remark, Cases)| {
            let mut message = format!("{}: {}", remark.text(), cases.first_names.join(", "));
            if cases.names.len() > MOST_NAMED {
                message += &format!(", … ({} in all)", cases.names.len());
            }
            FileError::on_line(cases.first_line, message)
        };
        self.0.into_iter().map(warning).collect()
    }
}
