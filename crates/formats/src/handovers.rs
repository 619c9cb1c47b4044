//! How work passes from one person to the next, or waits for the same person, as a day sheet says it.

use elbowroom_model::{Id, Problem, Stint, TaskId, Time, Timescale, Unit};
use serde::Serialize;

use crate::day_sheets::name_of;
use crate::timeline::{Part, Timeline};

/// One side of a handover or a pause.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Handover {
    /// Who is on the other side. `None` for a pause, after which the same person goes on.
    pub partner: Option<String>,
    /// When the other side stops or goes on. For work that was under way when the plan was made, when it started.
    pub other_side_at: Time,
    /// The working time that the task still needs. `None` where a job only holds the person.
    pub work_left: Option<Time>,
    /// All of that as a sentence, such as "Hand over to late 1; 2h of work left."
    pub text: String,
}

/// How period `number` of a part comes to its worker, and how they leave it.
pub(crate) fn around(timeline: &Timeline, task: TaskId, part: &Part, number: usize) -> [Option<Handover>; 2] {
    let (problem, stints, (from, to)) = (timeline.problem, timeline.stints(task), part.periods[number]);
    let (earlier, later) = if problem.pools[part.unit.pool].on_shifts && !stints.is_empty() {
        let first = stints.partition_point(|stint| stint.start < from);
        let last = stints.partition_point(|stint| stint.start < to).saturating_sub(1);
        let earlier = first.checked_sub(1).map(|before| &stints[before]);
        (
            earlier.map(|other| (counterpart(part.unit, &stints[first], other), other.end)),
            stints.get(last + 1).map(|other| (counterpart(part.unit, &stints[last], other), other.start)),
        )
    } else {
        let earlier = number.checked_sub(1).map(|before| (None, part.periods[before].1));
        (earlier, part.periods.get(number + 1).map(|next| (None, next.0)))
    };
    let handover = |(partner, other_side_at): (Option<Unit>, Time), at: Time, words: Words| {
        let partner = partner.map(|unit| name_of(problem, unit));
        let other_time = (other_side_at != at).then(|| clock_time(&problem.timescale, other_side_at, at));
        let work_left = work_left(timeline, task, at);
        let text = sentence(problem, words(partner.as_deref(), other_time), work_left);
        Handover { partner, other_side_at, work_left, text }
    };
    let started = problem.labels.get(task.index()).and_then(|label| label.started);
    let taken_over = match earlier {
        Some(earlier) => Some(handover(earlier, from, taking_over)),
        None => started.map(|started| handover((None, started), from, under_way)),
    };
    [taken_over, later.map(|later| handover(later, to, handing_over))]
}

/// Who has the place of `unit` in the neighbouring stint; `None` if it is there itself. A crew is in the order of the
/// task's needs, so pairing those who leave with those who join, in order, keeps each pair to one skill.
fn counterpart(unit: Unit, own: &Stint, other: &Stint) -> Option<Unit> {
    if other.crew.contains(&unit) {
        return None;
    }
    let rank =
        own.crew.iter().filter(|member| !other.crew.contains(member)).position(|&member| member == unit)?;
    other.crew.iter().filter(|member| !own.crew.contains(member)).nth(rank).copied()
}

fn work_left(timeline: &Timeline, task: TaskId, at: Time) -> Option<Time> {
    let left = match timeline.stints(task) {
        [] => timeline.clocks[task].work_between(at as f64, timeline.spans[task].1 as f64) as Time,
        stints => stints.iter().filter(|stint| stint.start >= at).map(|stint| stint.end - stint.start).sum(),
    };
    timeline.problem.tasks[task].is_work().then_some(left)
}

/// Takes the partner, and the other side's time if the work waits in between.
type Words = fn(Option<&str>, Option<String>) -> String;

fn taking_over(partner: Option<&str>, stopped: Option<String>) -> String {
    match (partner, stopped) {
        (Some(partner), None) => format!("Take over from {partner}"),
        (Some(partner), Some(stopped)) => format!("Take over from {partner}, who stopped at {stopped}"),
        (None, _) => "Resume".to_owned(),
    }
}

fn handing_over(partner: Option<&str>, resumes: Option<String>) -> String {
    match (partner, resumes) {
        (Some(partner), None) => format!("Hand over to {partner}"),
        (Some(partner), Some(resumes)) => format!("Leave for {partner}, who goes on at {resumes}"),
        (None, Some(resumes)) => format!("Pause until {resumes}"),
        (None, None) => "Pause".to_owned(),
    }
}

fn under_way(_: Option<&str>, started: Option<String>) -> String {
    started.map_or_else(|| "Under way".to_owned(), |started| format!("Under way since {started}"))
}

fn sentence(problem: &Problem, words: String, work_left: Option<Time>) -> String {
    match work_left {
        Some(left) => format!("{words}; {} of work left.", problem.timescale.show_span(left)),
        None => format!("{words}."),
    }
}

/// A moment for someone who reads it at `now`: with its date only if that is another.
pub(crate) fn clock_time(scale: &Timescale, moment: impl elbowroom_model::time::Ticks, now: Time) -> String {
    match scale.local(moment).zip(scale.local(now)) {
        Some((moment, now)) if moment.date() == now.date() => moment.strftime("%H:%M").to_string(),
        _ => scale.show_moment(moment),
    }
}
