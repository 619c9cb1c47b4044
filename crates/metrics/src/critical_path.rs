//! The critical path: when the work could end if resources never ran short.

use elbowroom_model::{Choice, Choices, Problem, Time};
use elbowroom_network::Network;

/// The last end by the problem's own links, dates and calendars, at stated durations, with each task in its shortest
/// mode. Where those modes break a maximum lag, the `chosen` ones stand in. `None` if those do too.
pub fn critical_path(problem: &Problem, chosen: &Choices) -> Option<Time> {
    let shortest = |(id, choice): (_, &Choice)| {
        let modes = &problem.tasks[id].modes;
        let mode = (0..modes.len()).min_by_key(|&mode| modes[mode].duration).unwrap_or(choice.mode);
        Choice::first(problem, id, mode)
    };
    let last_end = |choices: &Choices| {
        let network = Network::new(problem, choices, &[]).ok()?;
        problem.work().map(|task| network.clocks()[task].end(network.earliest()[task])).max()
    };
    last_end(&chosen.entries().map(shortest).collect()).or_else(|| last_end(chosen))
}
