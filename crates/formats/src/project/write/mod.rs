//! Writes a problem, a plan or a schedule for Project.
//!
//! Project works all dates out anew from links, calendars and constraints. So the writer takes each task's dates as
//! given (`timing`), fits the links to them (`links`), and adds a constraint wherever Project would otherwise start a
//! task sooner. Posted arcs are links, so Project keeps a plan safe as its dates move.

mod calendars;
mod earliest;
mod elements;
mod lags;
mod links;
mod local_time;
mod outline;
mod timing;

use elbowroom_model::{ByTask, Choices, Feature, Precedence, Problem, TaskId, Time};

use self::calendars::CalendarList;
pub use self::earliest::earliest_spans;
use self::local_time::LocalTime;
use self::outline::Outline;
use crate::features::{self, Support};
use crate::working_time::MINUTE;

/// A problem's tasks with their choices and dates.
pub struct Dated<'a> {
    pub problem: &'a Problem,
    pub choices: &'a Choices,
    pub posted: &'a [Precedence],
    /// Each task's start and end.
    pub spans: &'a ByTask<(Time, Time)>,
    /// Whether the starts are decisions, which Project must then keep.
    pub is_fixed: bool,
    /// Who does a task, for its notes.
    pub crew: &'a dyn Fn(TaskId) -> Vec<String>,
}

/// What every part of the file is written from.
struct Export<'a> {
    dated: &'a Dated<'a>,
    local: LocalTime<'a>,
    outline: Outline<'a>,
}

/// Each text once, in the order in which they came.
#[derive(Default)]
struct Warnings(Vec<String>);

impl Warnings {
    fn add(&mut self, warning: &str) {
        if !self.0.iter().any(|known| known == warning) {
            self.0.push(warning.to_owned());
        }
    }
}

/// The file, and warnings of what it leaves out.
pub fn write(dated: &Dated) -> (String, Vec<String>) {
    let mut warnings = Warnings::default();
    if let Ok(Some(dropped)) = features::check(dated.problem, "Project", support) {
        let kept = if dated.posted.is_empty() {
            ""
        } else {
            "; the choices and the order that follow from them are kept"
        };
        warnings.add(&format!("{dropped}{kept}"));
    }
    let export =
        Export { dated, local: LocalTime::new(dated, &mut warnings), outline: Outline::of(dated.problem) };
    let mut calendars = CalendarList::new(&export);
    let links = links::between_rows(&export, &mut warnings);
    let timings = timing::of_rows(&export, &links, &mut calendars);
    if timings.iter().any(|timing| timing.start % MINUTE != 0 || timing.finish % MINUTE != 0) {
        warnings.add("Project keeps dates to the minute, so it will round some of these");
    }
    let predecessors = lags::fit(&export, &links, &timings, &mut calendars, &mut warnings);
    let project = elements::project(&export, &timings, &predecessors, &calendars, &mut warnings);
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n".to_owned();
    project.write(0, &mut text);
    let root = "<Project xmlns=\"http://schemas.microsoft.com/project\">";
    (text.replacen("<Project>", root, 1), warnings.0)
}

#[rustfmt::skip]
fn support(feature: Feature) -> Support {
    use Feature as F;
    match feature {
        F::MaximumLags | F::Modes | F::People | F::DistinctUnits | F::Setups | F::Stock | F::Budgets
        | F::Zones | F::Unbroken | F::Uncertainty | F::Weights | F::Teams | F::Meta | F::Variations
        | F::Periods | F::StintLimits | F::Prices => Support::Dropped,
        F::Calendars | F::Shifts | F::Holds | F::Groups | F::Lags | F::Sources | F::Pairings | F::Fractions
        | F::Pins | F::TaskDates | F::DueDates | F::EndPeriods => Support::Silent,
    }
}
