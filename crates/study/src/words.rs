//! Estimates as people say them.

use elbowroom_model::spec::BARE_JOB;
use elbowroom_model::{JobId, Problem, Timescale};

/// Estimates of more minutes than these are rounded to [`COARSE_MINUTES`].
const MOST_EXACT_MINUTES: f64 = 30.0;
const COARSE_MINUTES: f64 = 5.0;
/// Without dates, they are rounded to so many parts of a unit.
const PARTS_OF_A_UNIT: f64 = 10.0;

/// A share is never shown as certain unless no scenario says otherwise.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        99.5..100.0 => ">99%".to_owned(),
        percent => format!("{percent:.0}%"),
    }
}

/// Points or a percentage as they are shown: to one decimal, and never -0.0.
pub fn tenths(points: f64) -> f64 {
    (10.0 * points).round() / 10.0 + 0.0
}

/// The percentage that a gain leads to. It is the sum of the two as they are shown, so that a reader's sum agrees.
pub fn reached(share: f64, points: f64) -> f64 {
    tenths(tenths(100.0 * share) + tenths(points))
}

/// An estimated length of time, given in ticks.
pub fn span(scale: &Timescale, ticks: f64) -> String {
    let number = scale.number(ticks);
    let step = match scale.has_dates() {
        true if number > MOST_EXACT_MINUTES => COARSE_MINUTES,
        true => 1.0,
        false => 1.0 / PARTS_OF_A_UNIT,
    };
    scale.show_span(scale.ticks((number / step).round().max(1.0) * step))
}

/// An estimated moment, given in ticks.
pub fn moment(scale: &Timescale, ticks: f64) -> String {
    scale.show_moment(scale.ticks((scale.number(ticks) * PARTS_OF_A_UNIT).round() / PARTS_OF_A_UNIT))
}

/// "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}

/// A job in a sentence.
pub fn job(problem: &Problem, job: JobId) -> String {
    match problem.job_name(job) {
        BARE_JOB => "the project".to_owned(),
        name => format!("`{name}`"),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_and_its_gain_add_up_as_they_are_shown() {
        // 87.74 + 1.34 is 89.08, but 87.7 + 1.3 is 89.0.
        assert_eq!(reached(0.8774, 1.34), 89.0);
        assert_eq!(reached(0.9256, -2.24), 90.4);
        assert_eq!(reached(0.8766, 12.34), 100.0);
    }

    #[test]
    fn a_loss_that_rounds_to_nothing_has_no_minus() {
        assert_eq!(format!("{:+.1}", tenths(-0.04)), "+0.0");
    }
}
