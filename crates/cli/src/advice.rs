//! Advice, for a person.

use elbowroom::answers::{JobDifference, Suggestion};
use elbowroom::internal::{reached, tenths};

use crate::summary::percent;

/// "+4.8 points (4.1 to 5.5)".
pub fn gain(points: f64, [low, high]: [f64; 2]) -> String {
    let [points, low, high] = [points, low, high].map(tenths);
    format!("{points:+.1} points ({low:.1} to {high:.1})")
}

/// A numbered list. `on_time` is the share that the gains count from.
pub fn suggestions(on_time: f64, suggestions: &[Suggestion]) -> String {
    if suggestions.is_empty() {
        return "No one step that was tried would clearly put more jobs on time.\n".to_owned();
    }
    let helped = |job: &JobDifference| {
        let [before, after] = [job.before, job.after].map(|chance| percent(chance.unwrap_or_default()));
        format!("{} ({before} to {after})", job.name)
    };
    let mut text =
        format!("What would help, each by itself, from {:.1}% on time:\n", tenths(100.0 * on_time));
    for (number, found) in (1..).zip(suggestions) {
        let gain = gain(found.points, found.interval);
        text += &format!("  {number}. {}: {gain}, to {:.1}%.\n", found.text, reached(on_time, found.points));
        if !found.jobs.is_empty() {
            text +=
                &format!("     It helps {}.\n", found.jobs.iter().map(helped).collect::<Vec<_>>().join(", "));
        }
    }
    text
}
