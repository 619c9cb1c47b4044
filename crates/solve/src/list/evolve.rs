//! A genetic search over recipes, with forward-backward improvement of every child.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use elbowroom_model::{ByTask, NEVER, Problem, Schedule, TaskId, Time};
use ordered_float::OrderedFloat;
use rand::RngExt;

use super::rules::Rules;
use super::{Lister, ModeMenu, Recipe};
use crate::race::Race;
use crate::search::{Mover, Walker, drive, drive_steps, walker_count};
use crate::{Effort, Random, random_stream};

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
static K: std::sync::LazyLock<[f64; 6]> = std::sync::LazyLock::new(|| {
    [knob("A", 200.0), knob("B", 10.0), knob("C", 2.0), knob("D", 0.03), knob("E", 0.3), knob("F", 0.0)]
});

/// What the search minimises, once the deadlines are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Makespan,
    /// The cost of the modes, and then the makespan.
    Cost,
    /// The weighted time by which jobs pass their due dates, and then the makespan.
    Lateness,
    /// The most by which any task passes its deadline, which may be negative. Deadlines are no faults.
    Overrun,
}

/// How good a recipe is; less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub unplaced: usize,
    pub overspend: i64,
    /// The total by which deadlines and pins are missed.
    pub tardiness: Time,
    pub value: OrderedFloat<f64>,
    pub makespan: Time,
}

impl Score {
    const WORST: Self =
        Self { unplaced: usize::MAX, overspend: 0, tardiness: 0, value: OrderedFloat(0.0), makespan: 0 };

    pub fn is_feasible(&self) -> bool {
        self.unplaced == 0 && self.overspend == 0 && self.tardiness == 0
    }
}

#[derive(Clone)]
struct Member {
    recipe: Recipe,
    score: Score,
    /// Tells equal schedules apart from equally good ones.
    fingerprint: u64,
}

/// Populations that evolve apart, and now and then trade their best.
pub struct Evolution<'a> {
    problem: &'a Problem,
    islands: Vec<Island<'a>>,
}

impl<'a> Evolution<'a> {
    pub fn new(problem: &'a Problem, lister: &Lister<'a>, aim: Aim, effort: &Effort) -> Self {
        let menu = ModeMenu::new(problem);
        let rules = Arc::new(Rules::new(problem, menu.shortest()));
        let (mover, count) = (Mover::new(problem), walker_count(effort));
        let limits = Arc::new(problem.tasks.map(|task| {
            [task.latest_start, task.deadline].map(|limit| limit.saturating_mul(lister.scale()))
        }));
        let has_sources = problem
            .tasks
            .iter()
            .flat_map(|task| &task.modes)
            .flat_map(|mode| &mode.needs)
            .any(|need| need.sources.len() > 1);
        let salts = ByTask::filled(0, problem.tasks.len());
        let island = |number: usize| Island {
            problem,
            aim,
            lister: lister.clone(),
            mover: mover.clone(),
            menu: menu.clone(),
            rules: rules.clone(),
            limits: limits.clone(),
            has_sources,
            random: random_stream(effort.seed, number as u64),
            next_rule: (number..).step_by(count),
            members: Vec::new(),
            founders: 0,
            child: Member {
                recipe: Recipe { list: Vec::new(), modes: menu.shortest().clone(), salts: salts.clone() },
                score: Score::WORST,
                fingerprint: 0,
            },
            enough: f64::NEG_INFINITY,
            race: None,
        };
        Self { problem, islands: (0..count).map(island).collect() }
    }

    /// Stops the search at the first feasible recipe whose value is at most this.
    pub fn settle_for(&mut self, value: f64) {
        self.islands.iter_mut().for_each(|island| island.enough = value);
    }

    /// Trades schedules with other methods, and stops when one is proved the best.
    pub(crate) fn enter(&mut self, race: Arc<Race>) {
        self.islands.iter_mut().for_each(|island| island.race = Some(race.clone()));
    }

    /// Adds a known recipe to the population.
    pub fn introduce(&mut self, recipe: &Recipe) {
        let island = &mut self.islands[0];
        island.child.recipe.clone_from(recipe);
        island.raise_child(island.members.len() + 1);
    }

    /// Adds a list to a new population, with the shortest modes.
    pub(crate) fn introduce_list(&mut self, list: &[TaskId]) {
        self.introduce(&Recipe { list: list.to_vec(), ..self.islands[0].child.recipe.clone() });
    }

    /// Changes every task's stretch, and judges the population anew.
    pub fn stretch(&mut self, stretch: &ByTask<Time>) {
        use rayon::prelude::*;
        self.islands.par_iter_mut().for_each(|island| {
            island.lister.stretch.clone_from(stretch);
            for member in std::mem::take(&mut island.members) {
                island.child = member;
                island.raise_child(usize::MAX);
            }
        });
    }

    /// Searches until the time is up or, without a limit, for about `work` task placements of a plain problem.
    /// The fixed priority rules are tried even if no time is left, until one gives a feasible schedule.
    pub fn run(&mut self, work: usize, effort: &Effort) -> usize {
        self.run_for(work, effort.time_left(), effort)
    }

    /// Like [`Self::run`], but stops after `work` even if time is left.
    pub fn run_steps(&mut self, work: usize, effort: &Effort) -> usize {
        self.run_for(work, None, effort)
    }

    fn run_for(&mut self, work: usize, time: Option<std::time::Duration>, effort: &Effort) -> usize {
        let cost =
            self.problem.tasks.len().max(1) * if self.islands[0].lister.can_justify() { 3 } else { 12 };
        let children = work / cost;
        for island in &mut self.islands {
            let per_island = time.map_or(children / 4, |left| (left.as_secs_f64() * 2e7) as usize / cost);
            island.founders = ((per_island as f64).sqrt() * K[0] / 235.0).clamp(2.0, 2000.0) as usize;
        }
        let steps = if time.is_some() { drive } else { drive_steps }(&mut self.islands, children, effort);
        let count = self.islands.len();
        for attempt in 0..Rules::FIXED * count {
            let is_solved =
                self.best().is_some_and(|(_, score)| score.is_feasible()) || self.islands[0].race.is_some();
            let island = &mut self.islands[attempt % count];
            if !is_solved && island.next_rule.clone().next() < Some(Rules::FIXED) {
                island.found_member();
            }
        }
        steps
    }

    pub fn best(&self) -> Option<(&Recipe, Score)> {
        let best =
            self.islands.iter().filter_map(|island| island.members.first()).min_by_key(|member| member.score);
        best.map(|member| (&member.recipe, member.score))
    }

    /// The best schedule so far, whether or not it meets the deadlines, if all its tasks have a place.
    pub fn best_schedule(&mut self) -> Option<(Schedule, Score)> {
        let (recipe, score) = self.best().map(|(recipe, score)| (recipe.clone(), score))?;
        let lister = &mut self.islands[0].lister;
        lister.place(&recipe).ok().map(|()| (lister.schedule(&recipe), score))
    }
}

struct Island<'a> {
    problem: &'a Problem,
    aim: Aim,
    lister: Lister<'a>,
    mover: Mover<'a>,
    menu: ModeMenu<'a>,
    rules: Arc<Rules<'a>>,
    /// Each task's latest start and end, in the lister's steps.
    limits: Arc<ByTask<[Time; 2]>>,
    has_sources: bool,
    random: Random,
    next_rule: std::iter::StepBy<std::ops::RangeFrom<usize>>,
    /// Best first.
    members: Vec<Member>,
    /// The size of the population at first. It shrinks as the search goes on.
    founders: usize,
    child: Member,
    enough: f64,
    race: Option<Arc<Race>>,
}

impl Island<'_> {
    /// Offers the race the best of all islands, or else learns from the race's best.
    fn trade(&mut self, best: &Member) {
        let Some(race) = self.race.clone() else { return };
        if best.score.is_feasible() && *best.score.value <= race.value() {
            if self.lister.place(&best.recipe).is_ok() {
                race.offer(self.problem, self.lister.schedule(&best.recipe));
            }
        } else {
            self.child.recipe = Recipe::of(self.problem, &race.best().1);
            self.raise_child(self.members.len().max(2));
        }
    }

    fn found_member(&mut self) {
        let rule = self.next_rule.next().expect("the rules never run out");
        let recipe = &mut self.child.recipe;
        recipe.list = self.rules.list(rule, &mut self.random);
        if rule >= Rules::FIXED {
            self.menu.shuffle(&mut recipe.modes, &mut self.random);
        }
        self.menu.repair(&mut recipe.modes, &mut self.random);
        self.raise_child(usize::MAX);
    }

    fn breed(&mut self) {
        let Self { members, random, mover, child: Member { recipe: child, .. }, .. } = self;
        let mut parent =
            || &members[random.random_range(0..members.len()).min(random.random_range(0..members.len()))];
        let (mother, father) = (parent(), parent());
        let count = mother.recipe.list.len();
        let (a, b) = (random.random_range(0..=count), random.random_range(0..=count));
        let stretch = a.min(b)..a.max(b);
        child.clone_from(&mother.recipe);
        mover.cross(&mother.recipe.list, &father.recipe.list, stretch.clone(), &mut child.list);
        if self.has_sources || !self.menu.is_empty() {
            for &task in &child.list[stretch] {
                (child.modes[task], child.salts[task]) =
                    (father.recipe.modes[task], father.recipe.salts[task]);
            }
        }
        for _ in 0..random.random_range(1..=K[2] as usize) {
            let position = random.random_range(0..count);
            if self.has_sources && random.random() {
                child.salts[child.list[position]] = random.random();
            } else if !self.menu.is_empty() && random.random_ratio(2, 3) {
                let (task, mode) = self.menu.pick(random);
                child.modes[task] = mode;
            } else {
                mover.shake(&mut child.list, position, (count / 2).min(64), random);
            }
        }
        self.menu.repair(&mut child.modes, random);
    }

    /// Decodes and improves the child, and keeps it if it is among the best `size`.
    fn raise_child(&mut self, size: usize) {
        self.judge_child();
        let Score { makespan, .. } = self.child.score;
        let hopeless = self.members.get(size.wrapping_sub(1)).is_some_and(|worst| {
            worst.score.is_feasible()
                && self.aim == Aim::Makespan
                && makespan as f64 > worst.score.makespan as f64 * (1.0 + K[3])
        });
        if self.lister.can_justify() && !hopeless {
            // Tight deadlines can make justification harmful, so the child as it was gets its chance too.
            let has_deadlines = self.problem.jobs.len() > 1 || !self.child.score.is_feasible();
            if has_deadlines {
                self.admit_child(size);
            }
            let horizon = if self.aim == Aim::Overrun { NEVER } else { makespan };
            self.lister.justify(&mut self.child.recipe, horizon);
            self.score_child(Ok(()));
        }
        self.admit_child(size);
    }

    fn judge_child(&mut self) {
        let placed = self.lister.place(&self.child.recipe);
        self.score_child(placed);
    }

    fn score_child(&mut self, placed: Result<(), usize>) {
        let Self { problem, child, .. } = self;
        let overspend = self.menu.overspend(|task| child.recipe.modes[task]);
        if let Err(unplaced) = placed {
            (child.score, child.fingerprint) =
                (Score { unplaced, overspend, ..Score::WORST }, self.random.random());
            return;
        }
        let times = &self.lister.times;
        let (mut makespan, mut tardiness, mut overrun) = (Time::MIN, 0, Time::MIN);
        for (task, &[latest_start, deadline]) in self.limits.entries() {
            let past_deadline = times.ends[task] - deadline;
            overrun = overrun.max(past_deadline);
            tardiness += (times.starts[task] - latest_start).max(0)
                + if self.aim == Aim::Overrun { 0 } else { past_deadline.max(0) };
        }
        problem.work().for_each(|task| makespan = makespan.max(times.ends[task]));
        let value = match self.aim {
            Aim::Makespan => makespan as f64,
            Aim::Overrun => overrun as f64,
            Aim::Cost => problem
                .work()
                .map(|task| problem.tasks[task].modes[child.recipe.modes[task] as usize].cost)
                .sum(),
            Aim::Lateness => crate::goal::weighted_lateness(problem, &times.ends),
        };
        child.score = Score { unplaced: 0, overspend, tardiness, value: value.into(), makespan };
        let mut hasher = rustc_hash::FxHasher::default();
        (*times.ends).hash(&mut hasher);
        child.fingerprint = hasher.finish();
    }

    fn admit_child(&mut self, size: usize) {
        let Self { members, child, .. } = self;
        // Ahead of its equals, so that the search drifts across plateaus.
        let rank = members.partition_point(|member| member.score < child.score);
        let mut equals = members[rank..].iter().take_while(|member| member.score == child.score);
        if rank >= size || equals.any(|member| member.fingerprint == child.fingerprint) {
            return;
        }
        members.truncate(size);
        match members.get_mut(size - 1) {
            Some(worst) => {
                worst.recipe.clone_from(&child.recipe);
                (worst.score, worst.fingerprint) = (child.score, child.fingerprint);
            }
            None => members.push(child.clone()),
        }
        members[rank..].rotate_right(1);
    }
}

impl Walker for Island<'_> {
    fn stage(&self) -> &'static str {
        match self.aim {
            Aim::Makespan => "makespan",
            Aim::Cost => "cost",
            Aim::Lateness => "lateness",
            Aim::Overrun => "slack",
        }
    }

    fn step(&mut self, progress: f64) {
        let size = (self.founders as f64 * (1.0 - progress * K[4])).max(2.0) as usize;
        if self.members.is_empty()
            || self.next_rule.clone().next() < Some(Rules::FIXED)
            || (self.members.len() < size && self.random.random_ratio(15, 16))
        {
            self.found_member();
        } else {
            self.breed();
            self.raise_child(size);
        }
    }

    fn meet(islands: &mut [Self], progress: f64) -> Option<f64> {
        let best = islands
            .iter()
            .filter_map(|island| island.members.first())
            .min_by_key(|member| member.score)?
            .clone();
        for island in islands.iter_mut().filter(|_| progress > K[5]) {
            island.child = best.clone();
            island.admit_child(island.members.len().max(2));
        }
        let island = &mut islands[0];
        island.trade(&best);
        if let Some(bound) = island.race.as_ref().map(|race| race.bound()) {
            islands.iter_mut().for_each(|island| island.enough = bound);
        }
        let island = &islands[0];
        let value = if island.aim == Aim::Cost {
            *best.score.value
        } else {
            *best.score.value / island.lister.scale() as f64
        };
        best.score.is_feasible().then_some(value)
    }

    fn is_finished(&self) -> bool {
        self.race.as_ref().is_some_and(|race| race.is_over())
            || self
                .members
                .first()
                .is_some_and(|best| best.score.is_feasible() && *best.score.value <= self.enough)
    }
}
