//! The trade-off between time and certainty: plans for a range of deadlines.
//!
//! A plan for earlier deadlines is a plan for later ones too, so each row keeps the last row's plan unless it finds a
//! better one.
//!
//! Invariant: no chance falls from one row to the next.

use elbowroom_metrics::scenarios::{assess, assess_live};
use elbowroom_metrics::{WindowRule, measure};
use elbowroom_model::{NEVER, NoPlan, Plan, Problem, Time, Timescale, tuning};
use elbowroom_solve::{Effort, find_schedule, without_deadlines};

use crate::deadline::common_deadline;
use crate::goal::Goal;
use crate::search::shifts::RatedPlan;
use crate::search::start::least_overrun;
use crate::search::{SearchOptions, search_with_share};

tuning! {
    struct SweepParams {
        /// About this many steps lead from the tightest deadlines to the loosest.
        steps: Time = 6,
        /// The loosest give this share of the chance that no deadlines would.
        almost_sure: f64 = 0.99,
        /// The chances for which a promise is worked out.
        chances: [f64; 5] = [0.5, 0.8, 0.9, 0.95, 0.99],
        /// The share of a time limit for finding the tightest deadlines, and again for a first plan.
        first_time: f64 = 0.1,
        /// Each row's share of the work of a whole search.
        row_work: f64 = 0.3,
    }
}

/// A shift after which no deadline binds.
const UNBINDING_SHIFT: Time = 1 << 40;

/// The best plan found with every deadline and due date moved by `shift`.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepRow {
    pub shift: Time,
    pub on_time: f64,
    pub on_time_live: f64,
    pub flex_i: Time,
    pub narrowest: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// By rising shift.
    pub rows: Vec<SweepRow>,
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
        if assess(&shifted(problem, middle), plan, seed).on_time >= chance {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// A round length of at most `most` ticks: 1, 2 or 5 times a power of ten, or as on a clock.
fn round_step(scale: &Timescale, most: Time) -> Time {
    let decimal = (0..15).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let minutes = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 240.0, 360.0, 720.0].into_iter();
    let on_clock = minutes.chain(decimal.clone().map(|days| days * 1440.0));
    let steps: Vec<f64> = if scale.has_dates() { on_clock.collect() } else { decimal.collect() };
    let in_ticks = steps.into_iter().map(|step| scale.ticks(step) as Time);
    in_ticks.take_while(|&step| step <= most).last().unwrap_or(1)
}

/// The tightest shift, and round ones from there until a plan is almost sure.
fn round_shifts(problem: &Problem, plan: &Plan, tightest: Time, seed: u64) -> Vec<Time> {
    let chance = |shift| assess(&shifted(problem, shift), plan, seed).on_time;
    let sure = PARAMS.almost_sure * chance(UNBINDING_SHIFT);
    let mut doubling = (0..UNBINDING_SHIFT.ilog2()).map(|power| tightest + (1 << power));
    let enough = doubling.find(|&shift| chance(shift) >= sure).unwrap_or(tightest);
    let loosest = least_shift(problem, plan, sure, (tightest - 1, enough), seed);
    let step = round_step(&problem.timescale, ((loosest - tightest) / PARAMS.steps).max(1));
    // Where all tasks share one deadline, that is what comes out round.
    let origin = -common_deadline(problem).unwrap_or(0);
    let first = (tightest - origin).div_euclid(step) * step + step + origin;
    [tightest].into_iter().chain((first..loosest + step).step_by(step as usize)).collect()
}

/// Plans a problem, in which every task has a deadline, for deadlines from the tightest to the almost sure.
///
/// # Errors
///
/// If no schedule is found even without deadlines.
pub fn sweep(problem: &Problem, goal: Goal, effort: &Effort) -> Result<Sweep, NoPlan> {
    let any = find_schedule(&without_deadlines(problem), effort)?;
    let (tightest, start) = least_overrun(problem, any, &effort.part(PARAMS.first_time));
    let options = SearchOptions { goal, start: Some(start) };
    let (tight, first_effort) = (shifted(problem, tightest), effort.part(PARAMS.first_time));
    let quick = search_with_share(&tight, &options, PARAMS.row_work, &first_effort)?;
    let shifts = round_shifts(problem, &quick, tightest, effort.seed);
    let (mut sweep, mut best) = (Sweep { rows: Vec::new(), promises: Vec::new() }, quick);
    for (row, &shift) in shifts.iter().enumerate() {
        let own = Effort { watcher: None, ..effort.part(1.0 / (shifts.len() - row + 1) as f64) };
        let (moved, last) = (shifted(problem, shift), sweep.rows.last());
        let start = best.baseline.clone().or_else(|| options.start.clone());
        let found = search_with_share(&moved, &SearchOptions { goal, start }, PARAMS.row_work, &own)?;
        // Plans are chosen on scenarios of their own, so that luck does not raise the figure.
        let merit = |plan: &Plan| RatedPlan::new(&moved, plan.clone(), goal, effort).merit;
        let holds_up = || last.is_none_or(|last| assess(&moved, &found, effort.seed).on_time >= last.on_time);
        if merit(&found) >= merit(&best) && holds_up() {
            best = found;
        }
        let figures = row_of(&moved, &best, shift, last, effort.seed)?;
        let since = last.map_or(tightest - 1, |last| last.shift);
        for &chance in
            PARAMS.chances[sweep.promises.len()..].iter().filter(|&&chance| chance <= figures.on_time)
        {
            sweep.promises.push((chance, least_shift(problem, &best, chance, (since, shift), effort.seed)));
        }
        effort.report("deadlines", (row + 1) as f64 / shifts.len() as f64, Some(figures.on_time));
        sweep.rows.push(figures);
        if effort.is_cancelled() || sweep.promises.len() == PARAMS.chances.len() {
            break;
        }
    }
    Ok(sweep)
}

fn row_of(
    problem: &Problem,
    plan: &Plan,
    shift: Time,
    last: Option<&SweepRow>,
    seed: u64,
) -> Result<SweepRow, NoPlan> {
    let measured =
        measure(problem, plan, WindowRule::Fair).map_err(|cause| NoPlan::unknown(cause.to_string()))?;
    let kept = assess(problem, plan, seed);
    let live = assess_live(problem, plan, &measured.earliest, &kept, seed).on_time;
    // Work that is run to the earlier deadlines meets the later ones at least as often.
    let [least_kept, least_live] = last.map_or([0.0; 2], |last| [last.on_time, last.on_time_live]);
    Ok(SweepRow {
        shift,
        on_time: kept.on_time.max(least_kept),
        on_time_live: live.max(least_live),
        flex_i: measured.flex_i,
        narrowest: measured.narrowest,
    })
}
