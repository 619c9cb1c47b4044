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
