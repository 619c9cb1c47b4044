//! Dates for a problem whose own dates contradict each other, so that it can still be opened in Project.

use elbowroom_model::check::abridged;
use elbowroom_model::{Anchor, ByTask, Choices, Clock, Link, NEVER, PerTask, Problem, Time};

/// Links that run against the problem's order take a further pass each, and a loop of them would never settle.
const MOST_PASSES: usize = 20;

/// Whether a calendar has run out before this time.
fn is_never(time: Time) -> bool {
    time >= NEVER / 8
}

/// The earliest start and end of each task by its release and its links alone, and warnings of what that ignores.
pub fn earliest_spans(problem: &Problem, choices: &Choices) -> (ByTask<(Time, Time)>, Vec<String>) {
    let minimum_lags = problem.links.iter().filter(|link| !link.is_maximum);
    let links_into = PerTask::new(problem.tasks.len(), minimum_lags.map(|link| (link.to, *link)));
    let (mut clocks, mut stranded) = (problem.clocks(choices), Vec::new());
    let mut spans = problem.tasks.map(|task| (task.release, task.release));
    for _ in 0..MOST_PASSES {
        let before = spans.clone();
        for &task in &problem.order {
            let place = |clock: &Clock| {
                let bounds =
                    links_into[task].iter().map(|link| start_after(link, spans[link.from], clock, problem));
                let start = clock.start_from(bounds.fold(problem.tasks[task].release, Time::max).min(NEVER));
                (start, clock.end(start))
            };
            let mut span = place(&clocks[task]);
            if is_never(span.1) {
                clocks[task] = Clock::plain(clocks[task].rule, clocks[task].duration);
                stranded.push(problem.tasks[task].id.clone());
                span = place(&clocks[task]);
            }
            spans[task] = span;
        }
        if spans == before {
            break;
        }
    }
    let mut warnings = vec![
        "the problem's dates cannot all be met, so its deadlines, pins and maximum lags may be missed"
            .to_owned(),
    ];
    if !stranded.is_empty() {
        let ids = abridged(&stranded, ", ");
        warnings.push(format!(
            "tasks that never find enough time on duty are written as working round the clock: {ids}"
        ));
    }
    (spans, warnings)
}

fn start_after(link: &Link, (start, end): (Time, Time), clock: &Clock, problem: &Problem) -> Time {
    let from = if link.from_anchor == Anchor::End { end } else { start };
    let to =
        Some(link.forward(&problem.calendars, from)).filter(|&to| !is_never(to)).unwrap_or(from + link.lag);
    if link.to_anchor == Anchor::End { clock.start_to_end_from(to) } else { to }
}
