//! The links of a chart: those that tasks wait for, and those that a delay can break.

use elbowroom_model::{Anchor, Id, Link, Plan, Problem, Promise, Time};
use serde::Serialize;

use super::calendars::ChartCalendars;
use super::supply::ArcReasons;
use super::tasks::ChartTask;

#[derive(Serialize)]
pub(super) struct ChartLink {
    /// From and to.
    tasks: [usize; 2],
    /// For each, 0 is its start and 1 its end.
    anchors: [u8; 2],
    lag: Time,
    calendar: Option<usize>,
    /// For a posted arc, what it is for.
    posted: Option<Vec<String>>,
    /// No arc: someone on shifts is planned to go from the one task to the other.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    by_roster: bool,
}

impl ChartLink {
    fn of(link: &Link, calendars: &mut ChartCalendars) -> Self {
        Self {
            tasks: [link.from.index(), link.to.index()],
            anchors: [link.from_anchor as u8, link.to_anchor as u8],
            lag: link.lag,
            calendar: calendars.of(link.calendar),
            posted: None,
            by_roster: false,
        }
    }
}

/// A link that execution does not wait for. A job that breaks one is not on time.
#[derive(Serialize)]
pub(super) struct BreakableLink {
    #[serde(flatten)]
    link: ChartLink,
    /// As in "the maximum lag of 3h from the end of `seal` to the start of `coat`".
    text: String,
}

impl BreakableLink {
    pub fn of(link: &Link, calendars: &mut ChartCalendars) -> Self {
        Self { link: ChartLink::of(link, calendars), text: Promise::Lag(*link).text(calendars.problem) }
    }
}

/// The problem's links, the posted arcs, and the order of people on shifts, which `timed` has as further links.
pub(super) fn add_waits(
    tasks: &mut [ChartTask],
    problem: &Problem,
    timed: &Problem,
    plan: &Plan,
    calendars: &mut ChartCalendars,
) {
    for link in problem.links.iter().filter(|link| link.waits) {
        tasks[link.to.index()].waits.push(ChartLink::of(link, calendars));
    }
    let reasons = ArcReasons::of(problem, plan);
    for arc in &plan.posted {
        let wait = ChartLink { posted: Some(reasons.for_arc(arc)), ..ChartLink::of(&arc.link(), calendars) };
        tasks[arc.after.index()].waits.push(wait);
    }
    for link in &timed.links[problem.links.len()..] {
        let waits = &mut tasks[link.to.index()].waits;
        let is_same =
            |wait: &ChartLink| wait.tasks[0] == link.from.index() && wait.anchors[0] == Anchor::End as u8;
        if !waits.iter().any(is_same) {
            waits.push(ChartLink { by_roster: true, ..ChartLink::of(link, calendars) });
        }
    }
}
