//! Finds the best fixed-time schedule: the list search and the exact solver improve on each other's.

use std::sync::Arc;

use elbowroom_model::{NoPlan, Problem, Schedule, check};

use crate::exact::{Answer, Exact};
use crate::feasible::{MOST_EXACT_ON_SHIFTS, find_within};
use crate::list::{Evolution, Lister, Recipe};
use crate::proof::{lower_bound, screen, without_shifts};
use crate::race::Race;
use crate::shifts::{Hint, ShiftSearch};
use crate::{Effort, SolveGoal, find_schedule};

/// The task placements and conflicts of a search without a time limit.
const PLACEMENTS: usize = 20_000_000;
const CONFLICTS: usize = 8_000;
/// The conflicts between two looks at what the list search has found, and those spent on each low value.
const STINT: usize = 64;
const PROBE: usize = 40;
/// On shifts, the problem without handovers is solved too: up to so many tasks, with this share of the effort, and
/// if its first schedule is within this factor of the best.
const MOST_LISTED_ON_SHIFTS: usize = 2_000;
const WITHOUT_HANDOVERS_SHARE: f64 = 0.25;
const CLOSE_ENOUGH: f64 = 1.1;

#[derive(Clone, Debug, Default)]
pub struct SolveOptions {
    pub goal: SolveGoal,
}

#[derive(Clone, Debug)]
pub struct Solved {
    pub schedule: Schedule,
    /// Whether no schedule can be better.
    pub optimal: bool,
    /// No schedule has a lower [`SolveGoal::value`].
    pub lower_bound: f64,
}

/// Searches for the best schedule.
///
/// # Errors
///
/// If none is found.
pub fn solve(problem: &Problem, options: &SolveOptions, effort: &Effort) -> Result<Solved, NoPlan> {
    Ok(improve(problem, options.goal, find_schedule(problem, effort)?, 1.0, effort))
}

/// Without a time limit, `share` scales the work.
pub(crate) fn improve(
    problem: &Problem,
    goal: SolveGoal,
    start: Schedule,
    share: f64,
    effort: &Effort,
) -> Solved {
    if problem.has_shifts() {
        return improve_on_shifts(problem, goal, start, share, effort);
    }
    let bound = lower_bound(problem, goal);
    let race = Arc::new(Race::new(goal, problem, start, bound));
    let (count, lister) = (problem.tasks.len(), Lister::new(problem));
    let placements = (PLACEMENTS.min(count.pow(2) * 5_000) as f64 * share) as usize;
    let conflicts = (CONFLICTS as f64 * share * (60.0 / count as f64).min(1.0)) as usize;
    if !race.is_over() {
        let mut evolution = Evolution::new(problem, &lister, goal.aim(), effort);
        evolution.introduce(&Recipe::of(problem, &race.best().1));
        evolution.enter(race.clone());
        evolution.run_steps((placements / 100).min(count * 1_000), &effort.part(0.2));
        // On plain problems that it cannot finish, the exact solver does less for its time than lists do.
        let is_hopeless = lister.can_justify()
            && effort.time_left().is_some_and(|left| count > 40 && left.as_secs_f64() < count as f64 / 10.0);
        let exact_effort = effort.part(match rayon::current_num_threads() {
            _ if is_hopeless => 0.15,
            1 => 0.6,
            _ => 1.0,
        });
        if effort.until.is_some() {
            let lists = || _ = evolution.run(placements, effort);
            rayon::join(|| prove(problem, &race, usize::MAX, &exact_effort), lists);
        } else {
            prove(problem, &race, conflicts / 8, effort);
            evolution.run(placements, effort);
            prove(problem, &race, conflicts, effort);
        }
    }
    Solved::of(&race)
}

impl Solved {
    fn of(race: &Race) -> Self {
        let ((value, schedule), bound) = (race.best(), race.bound());
        let optimal = Race::meets(value, bound);
        Self { schedule, optimal, lower_bound: if optimal { value } else { bound } }
    }
}

/// Where all work one shift, or the problem is small, the schedules without handovers are often the best.
fn improve_on_shifts(
    problem: &Problem,
    goal: SolveGoal,
    start: Schedule,
    share: f64,
    effort: &Effort,
) -> Solved {
    let race = Race::new(goal, problem, start, lower_bound(problem, goal));
    let (count, harder) = (problem.tasks.len(), problem.without_handovers());
    if !race.is_over() && count <= MOST_LISTED_ON_SHIFTS && screen(&harder).is_ok() {
        let (turns, effort) =
            (u32::from(count <= MOST_EXACT_ON_SHIFTS), &effort.part(WITHOUT_HANDOVERS_SHARE));
        let found = find_within(&harder, None, turns, effort).ok();
        let is_close =
            |found: &Schedule| turns > 0 || goal.value(&harder, found) <= CLOSE_ENOUGH * race.value();
        if let Some(found) = found.filter(is_close) {
            let best = improve(&harder, goal, found, share * WITHOUT_HANDOVERS_SHARE, effort).schedule;
            let staffed = problem.with_stints(&harder, &best);
            if check::check_schedule(problem, &staffed).is_empty() {
                race.offer(problem, staffed);
            }
        }
    }
    if !race.is_over() && count <= MOST_EXACT_ON_SHIFTS {
        race.raise_bound(bound_without_shifts(
            problem,
            goal,
            race.value(),
            &effort.part(WITHOUT_HANDOVERS_SHARE),
        ));
    }
    if !race.is_over() {
        let hint = Hint::of(&race.best().1);
        let search = ShiftSearch {
            hint: Some(&hint),
            good_enough: race.bound(),
            ..ShiftSearch::new(goal.aim(), share)
        };
        if let Some(schedule) = search.run(problem, effort) {
            race.offer(problem, schedule);
        }
    }
    Solved::of(&race)
}

/// Lets the exact solver lower the best value and raise the bound.
fn prove(problem: &Problem, race: &Race, conflicts: usize, effort: &Effort) {
    let Some(mut exact) =
        (!race.is_over()).then(|| Exact::new(problem, Some((race.goal, race.value())), effort)).flatten()
    else {
        return;
    };
    let (mut followed, mut next_probe) = (f64::INFINITY, 0);
    while !race.is_over() && !effort.is_over() && exact.conflicts < conflicts {
        let answer = if race.value() < followed {
            let best;
            (followed, best) = race.best();
            let answer = exact.follow(&best);
            exact.beat(followed);
            answer
        } else if exact.conflicts >= next_probe {
            next_probe = 4 * exact.conflicts + 32 * STINT;
            exact.probe(PROBE + exact.conflicts / 64)
        } else {
            exact.search(STINT)
        };
        race.raise_bound(exact.bound());
        match answer {
            Answer::Found(schedule) => {
                followed = followed.min(race.offer(problem, schedule));
                exact.beat(followed);
            }
            Answer::Exhausted => return,
            Answer::Unknown => {}
        }
    }
}

/// What is proved without handovers says nothing of the schedules that have them.
fn bound_without_shifts(problem: &Problem, goal: SolveGoal, value: f64, effort: &Effort) -> f64 {
    let easier = without_shifts(problem);
    Exact::new(&easier, Some((goal, value)), effort).map_or(f64::MIN, |mut exact| {
        exact.beat(value);
        while let Answer::Found(_) = exact.search(STINT * 8) {
            if exact.conflicts > STINT * 8 {
                break;
            }
        }
        exact.probe(PROBE);
        exact.bound()
    })
}
