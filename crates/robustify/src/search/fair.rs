//! The search for the widest window that every task can have: the most that all tasks can be stretched by
//! and still meet their deadlines.

use elbowroom_metrics::{WindowRule, windows};
use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::{Aim, Evolution, Lister, Recipe, Times};

use crate::chain::{Chainer, Chaining};
use crate::draft::Draft;

/// Steps to a tick, where the problem allows fractions.
const SCALE: Time = 64;
/// The shares of the effort after each of which the stretch is raised to what has been reached.
const PHASES: [f64; 6] = [0.02, 0.04, 0.1, 0.28, 0.28, 0.28];

/// The width of a draft's narrowest window at best; `None` if it misses a deadline.
pub fn common_width(problem: &Problem, draft: &Draft) -> Option<f64> {
    let network = draft.network(problem)?;
    let windows = windows(&network, WindowRule::Fair).ok()?;
    problem
        .work()
        .map(|task| network.clocks()[task].work_between(windows[task][0], windows[task][1]))
        .reduce(f64::min)
}

/// Improves on `start`, and returns the best draft with its common width.
pub fn widen(problem: &Problem, start: Draft, work: usize, effort: &Effort) -> (Draft, f64) {
    let mut best = (start.clone(), common_width(problem, &start).unwrap_or(0.0));
    let mut lister = Lister::with_scale(problem, SCALE);
    let mut evolution = Evolution::new(problem, &lister, Aim::Overrun, effort);
    let modes = start.choices.map(|choice| choice.mode as u32);
    evolution.introduce(&Recipe {
        list: start.list.clone(),
        modes,
        salts: ByTask::filled(0, start.list.len()),
    });
    let mut chainer = Chainer::new(problem, false);
    let (mut draft, mut random, mut left) = (start, Stream::FairWindows.random(effort.seed, 0), 1.0);
    for share in PHASES {
        let steps = (best.1 * lister.scale() as f64) as Time + 1;
        lister.stretch = problem.tasks.map(|task| if task.is_work() { steps } else { 0 });
        evolution.stretch(&lister.stretch);
        evolution.run((work as f64 * share) as usize, &effort.part((share / left).min(1.0)));
        left -= share;
        let Some((recipe, score)) = evolution.best() else { continue };
        if score.overspend > 0 || lister.place(recipe).is_err() {
            continue;
        }
        draft.list.clone_from(&recipe.list);
        draft.choices = lister.schedule(recipe).choices;
        let Times { starts, ends } = &lister.times;
        let chained = chainer.chain(&mut draft, starts, ends, &Chaining::AlreadyOrdered, &mut random);
        if let Some(width) =
            chained.and_then(|()| common_width(problem, &draft)).filter(|&width| width > best.1)
        {
            best = (draft.clone(), width);
        }
        if effort.is_over() {
            break;
        }
    }
    best
}
