//! The trade between time and certainty: plans for a range of deadlines.

use elbowroom_metrics::scenarios::assess;
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::*;
use elbowroom_solve::{Effort, find_schedule, without_deadlines};

use crate::search::{least_overrun, search_at};
use crate::{Goal, SearchOptions};

/// About this many steps lead from the tightest deadlines to those that are almost sure.
const STEPS: Time = 6;
/// The chances for which a promise is worked out.
const CHANCES: [f64; 5] = [0.5, 0.8, 0.9, 0.95, 0.99];
/// Each row's share of the work of a whole search.
const ROW_WORK: f64 = 0.3;

/// The best plan found with every deadline and due date moved by `shift`.
#[derive(Clone, Debug, PartialEq)]
pub struct Trade {
    pub shift: Time,
    pub on_time: f64,
    pub flex_i: Time,
    pub narrowest: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// By rising shift.
    pub trades: Vec<Trade>,
    /// Chances, each with the least shift found to give it. One that is out of reach is left out.
    pub promises: Vec<(f64, Time)>,
}

fn shifted(problem: &Problem, shift: Time) -> Problem {
    let mut moved = problem.clone();
    for task in moved.tasks.iter_mut() {
        let least = if task.is_work() { -NEVER } else { task.release };
        for end in [&mut task.deadline, &mut task.due].into_iter().filter(|end| **end < NEVER) {
            *end = least.max(*end + shift);
        }
    }
    moved
}

/// The least shift above `low`, up to `high`, at which a plan has this chance.
fn least_shift(
    problem: &Problem,
    plan: &Plan,
    chance: f64,
    (mut low, mut high): (Time, Time),
    seed: u64,
) -> Time {
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if assess(&shifted(problem, middle), plan, seed).on_time >= chance {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    high
}

/// A round length of at most `most` ticks: 1, 2 or 5 times a power of ten, or as on a clock.
fn round_step(scale: &Timescale, most: Time) -> Time {
    let decimal = (0..15).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 240.0, 360.0, 720.0].into_iter();
    let on_clock = minutes.chain(decimal.clone().map(|days| days * 1440.0));
    let steps: Vec<f64> = if scale.has_dates() { on_clock.collect() } else { decimal.collect() };
    steps
        .into_iter()
        .map(|step| scale.ticks(step) as Time)
        .take_while(|&step| step <= most)
        .last()
        .unwrap_or(1)
}

/// Plans a problem, in which every task has a deadline, for deadlines from the tightest to the almost sure.
///
/// # Errors
///
/// If no schedule is found even without deadlines.
pub fn sweep(problem: &Problem, goal: Goal, effort: &Effort) -> Result<Sweep, NoPlan> {
    let any = find_schedule(&without_deadlines(problem), effort)?;
    let (tightest, start) = least_overrun(problem, any, &effort.part(0.1));
    let options = SearchOptions { goal, start: Some(start) };
    let quick = search_at(&shifted(problem, tightest), &options, ROW_WORK, &effort.part(0.1))?;
    let chance = |shift| assess(&shifted(problem, shift), &quick, effort.seed).on_time;
    let (sure, far) = (0.99 * chance(NEVER >> 10), (0..40).map(|power| tightest + (1 << power)));
    let enough = far.into_iter().find(|&shift| chance(shift) >= sure).unwrap_or(tightest);
    let loosest = least_shift(problem, &quick, sure, (tightest - 1, enough), effort.seed);
    let step = round_step(&problem.timescale, ((loosest - tightest) / STEPS).max(1));
    // Where all tasks share one deadline, that is what comes out round.
    let origin = -common_deadline(problem).unwrap_or(0);
    let first = (tightest - origin).div_euclid(step) * step + step + origin;
    let shifts: Vec<_> =
        [tightest].into_iter().chain((first..loosest + step).step_by(step as usize)).collect();
    let (mut sweep, mut last) = (Sweep { trades: Vec::new(), promises: Vec::new() }, tightest - 1);
    for (row, &shift) in shifts.iter().enumerate().take_while(|&(row, _)| row == 0 || !effort.is_cancelled())
    {
        let own = Effort { watcher: None, ..effort.part(1.0 / (shifts.len() - row + 1) as f64) };
        let moved = shifted(problem, shift);
        let plan = search_at(&moved, &options, ROW_WORK, &own)?;
        let measured =
            measure(&moved, &plan, WindowRule::Fair).map_err(|cause| NoPlan::unknown(cause.to_string()))?;
        let flex_i = measured.flex_i;
        let on_time = assess(&moved, &plan, effort.seed).on_time;
        for &chance in CHANCES[sweep.promises.len()..].iter().filter(|&&chance| chance <= on_time) {
            sweep.promises.push((chance, least_shift(problem, &plan, chance, (last, shift), effort.seed)));
        }
        sweep.trades.push(Trade { shift, on_time, flex_i, narrowest: measured.narrowest });
        effort.report("deadlines", (row + 1) as f64 / shifts.len() as f64, Some(on_time));
        last = shift;
    }
    Ok(sweep)
}

/// The one time by which all tasks are promised, if there is one.
pub fn common_deadline(problem: &Problem) -> Option<Time> {
    problem.deadline.filter(|&deadline| problem.work().all(|task| problem.tasks[task].promise() >= deadline))
}
