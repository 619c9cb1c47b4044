//! The search for the most flex_I. A window is a task made longer: change the windows a little, schedule the
//! stretched tasks, chain them, measure the plan, and anneal.

use elbowroom_metrics::{FlexSolver, WindowRule, flex_i, windows};
use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::{Lister, ModeMenu, Recipe};
use elbowroom_solve::search::{Mover, Walker, accepts, drive, follow_the_best, walker_count};
use rand::RngExt;

use crate::chain::{Chainer, Chaining};
use crate::draft::Draft;

/// The temperatures at the beginning and at the end, in typical durations.
const HOT: f64 = 3.0;
const COLD: f64 = 0.2;
/// The share of the search during which the walkers keep to themselves.
const APART: f64 = 0.3;
/// How far along the list a task may move.
const REACH: usize = 60;

/// What a plan must keep while its flexibility grows.
pub type Guard<'g> = &'g (dyn Fn(&Draft) -> bool + Sync);

/// Improves the flex_I of `start`, through plans that pass the guard. No window is planned below `least_width`.
pub fn stretch(
    problem: &Problem,
    start: Draft,
    least_width: Time,
    guard: Guard,
    work: usize,
    effort: &Effort,
) -> Draft {
    let count = problem.tasks.len();
    let modes = start.choices.map(|choice| choice.mode as u32);
    let recipe = Recipe { list: start.list.clone(), modes, salts: ByTask::filled(0, count) };
    let mut state = State { recipe, windows: ByTask::filled([0; 2], count), flex: 0 };
    let mut solver = FlexSolver::default();
    if state.measure(problem, &start, &mut solver).is_none() {
        return start;
    }
    let (lister, mover) = (Lister::new(problem), Mover::new(problem));
    let cost = count
        * if lister.can_justify() {
            1
        } else if problem.calendars.is_empty() {
            3
        } else {
            30
        };
    let stretcher = |number: usize| Stretcher {
        problem,
        guard,
        least_width,
        typical_duration: super::typical_duration(problem),
        has_choices: problem.has_choices(),
        random: Stream::FlexAnnealing.random(effort.seed, number),
        lister: lister.clone(),
        mover: mover.clone(),
        menu: ModeMenu::new(problem),
        chainer: Chainer::new(problem, false),
        solver: solver.clone(),
        accepted: state.clone(),
        on_trial: state.clone(),
        draft: start.clone(),
        best: (state.flex, start.clone()),
    };
    let mut stretchers: Vec<_> = (0..walker_count(effort)).map(stretcher).collect();
    drive(&mut stretchers, work / cost, effort);
    stretchers
        .into_iter()
        .map(|stretcher| stretcher.best)
        .max_by_key(|best| best.0)
        .map_or(start, |best| best.1)
}

/// A draft's flex_I, if it meets its deadlines.
pub fn flex(problem: &Problem, draft: &Draft) -> Option<f64> {
    Some(flex_i(&draft.network(problem)?, &mut FlexSolver::default()) as f64)
}

#[derive(Clone)]
struct State {
    recipe: Recipe,
    /// Each window's opening, and its width.
    windows: ByTask<[Time; 2]>,
    flex: Time,
}

impl State {
    /// Takes on the windows of a draft, if that meets its deadlines.
    fn measure(&mut self, problem: &Problem, draft: &Draft, solver: &mut FlexSolver) -> Option<()> {
        if problem.calendars.is_empty() {
            let duration = |task: TaskId| problem.tasks[task].modes[draft.choices[task].mode].duration;
            let offset = |task, anchor| if anchor == Anchor::End { duration(task) } else { 0 };
            solver.clear();
            for (id, task) in problem.tasks.entries() {
                solver.add_task(
                    task.release,
                    task.latest_start.min(task.deadline - duration(id)),
                    task.is_work(),
                );
            }
            for link in &problem.links {
                let lag = offset(link.from, link.from_anchor) + link.lag - offset(link.to, link.to_anchor);
                solver.add_edge(link.from.index(), link.to.index(), lag);
            }
            draft.arcs().for_each(|arc| {
                solver.add_edge(arc.before.index(), arc.after.index(), duration(arc.before) + arc.gap)
            });
            self.flex = solver.solve()?;
            for (task, window) in self.windows.iter_mut().enumerate() {
                let [opens, closes] = solver.window(task);
                *window = [opens, closes - opens];
            }
        } else {
            let network = draft.network(problem)?;
            for (task, &[opens, closes]) in windows(&network, WindowRule::Max).ok()?.entries() {
                self.windows[task] =
                    [opens as Time, network.clocks()[task].work_between(opens, closes) as Time];
            }
            self.flex = problem.work().map(|task| self.windows[task][1]).sum();
        }
        Some(())
    }
}

struct Stretcher<'a> {
    problem: &'a Problem,
    guard: Guard<'a>,
    least_width: Time,
    typical_duration: f64,
    has_choices: bool,
    random: Random,
    lister: Lister<'a>,
    mover: Mover<'a>,
    menu: ModeMenu<'a>,
    chainer: Chainer<'a>,
    solver: FlexSolver,
    accepted: State,
    on_trial: State,
    draft: Draft,
    best: (Time, Draft),
}

impl Stretcher<'_> {
    fn perturb(&mut self) {
        let Self {
            problem,
            random,
            accepted,
            on_trial: State { recipe, .. },
            lister: Lister { stretch, .. },
            ..
        } = self;
        recipe.clone_from(&accepted.recipe);
        let count = recipe.list.len();
        problem.work().for_each(|task| stretch[task] = accepted.windows[task][1].max(self.least_width));
        for _ in 0..random.random_range(1..=2) {
            let position = random.random_range(0..count);
            let task = recipe.list[position];
            if self.has_choices && random.random_ratio(1, 4) {
                if self.menu.is_empty() || random.random() {
                    recipe.salts[task] = random.random();
                } else {
                    let (task, mode) = self.menu.pick(random);
                    recipe.modes[task] = mode;
                    self.menu.repair(&mut recipe.modes, random);
                }
            } else if random.random_ratio(3, 10) && problem.tasks[task].is_work() {
                // The task vies for the place of one that has a wide window.
                let nearby = position.saturating_sub(REACH)..(position + REACH).min(count);
                let Some(rival) = (0..6)
                    .map(|_| random.random_range(nearby.clone()))
                    .max_by_key(|&place| stretch[recipe.list[place]])
                else {
                    continue;
                };
                let other = recipe.list[rival];
                let width = stretch[other];
                if random.random() {
                    stretch[other] = stretch[task].min(width);
                }
                stretch[task] = width.max(self.least_width);
                self.mover.shift(
                    &mut recipe.list,
                    position,
                    position.abs_diff(rival),
                    rival > position,
                    false,
                );
            } else {
                self.mover.shake(&mut recipe.list, position, REACH, random);
            }
        }
    }

    fn try_candidate(&mut self) -> Option<()> {
        let Self { problem, lister, on_trial, draft, .. } = self;
        (self.menu.overspend(|task| on_trial.recipe.modes[task]) == 0).then_some(())?;
        lister.place(&on_trial.recipe).ok()?;
        if self.random.random() {
            lister.justify(&mut on_trial.recipe, NEVER);
        }
        if self.has_choices {
            problem.tasks.ids().for_each(|task| draft.choices[task] = lister.choice(&on_trial.recipe, task));
        }
        draft.list.clone_from(&on_trial.recipe.list);
        self.chainer.chain(
            draft,
            &lister.times.starts,
            &lister.times.ends,
            &Chaining::AlreadyOrdered,
            &mut self.random,
        )?;
        on_trial.measure(problem, draft, &mut self.solver)
    }
}

impl Walker for Stretcher<'_> {
    fn stage(&self) -> &'static str {
        "flex_I"
    }

    fn step(&mut self, progress: f64) {
        self.perturb();
        let temperature = self.typical_duration * (COLD + (HOT - COLD) * (1.0 - progress) * (1.0 - progress));
        let least = self.accepted.flex as f64 - accepts(&mut self.random, temperature);
        if self.try_candidate().is_none() || (self.on_trial.flex as f64) < least || !(self.guard)(&self.draft)
        {
            return;
        }
        std::mem::swap(&mut self.accepted, &mut self.on_trial);
        let State { recipe, windows, flex } = &mut self.accepted;
        recipe.list.clone_from(&self.draft.list);
        insertion_sort(&mut recipe.list, |task| windows[task][0]);
        if *flex > self.best.0 {
            self.best.0 = *flex;
            self.best.1.clone_from(&self.draft);
        }
    }

    fn meet(stretchers: &mut [Self], progress: f64) -> Option<f64> {
        if progress > APART {
            follow_the_best(
                stretchers,
                |stretcher| -stretcher.accepted.flex as f64,
                |stretcher, leader| stretcher.accepted = leader.accepted.clone(),
            );
        }
        stretchers.iter().map(|stretcher| stretcher.best.0 as f64).reduce(f64::max)
    }
}

/// Stable, without allocating, and quick on a list that is nearly sorted.
fn insertion_sort(list: &mut [TaskId], key: impl Fn(TaskId) -> Time) {
    for next in 1..list.len() {
        let place =
            list[..next].iter().rposition(|&task| key(task) <= key(list[next])).map_or(0, |last| last + 1);
        list[place..=next].rotate_right(1);
    }
}
