//! One population of the genetic search.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use elbowroom_model::{ByTask, Job, NEVER, Problem, TaskId, Time};
use rand::RngExt;

use super::critic::Jury;
use super::rules::Rules;
use super::{Aim, Lister, ModeMenu, Recipe, Score};
use crate::Random;
use crate::race::Race;
use crate::search::{Mover, Walker};

/// The share of the population that is lost by the end.
const SHRINKAGE: f64 = 0.3;
/// A child this much longer than the worst member is not worth justifying.
const HOPELESS: f64 = 0.03;
/// How often a priority rule's late jobs are moved up.
const HURRIES: usize = 16;

#[derive(Clone)]
pub(super) struct Member {
    pub recipe: Recipe,
    pub score: Score,
    /// Tells equal schedules apart from equally good ones.
    pub fingerprint: u64,
    /// Only under a jury, which compares them.
    pub starts: Vec<f32>,
}

pub(super) struct Island<'a> {
    pub problem: &'a Problem,
    pub aim: Aim,
    pub lister: Lister<'a>,
    pub mover: Mover<'a>,
    pub menu: ModeMenu<'a>,
    pub rules: Arc<Rules<'a>>,
    /// Each task's latest start and end, in the lister's steps.
    pub limits: Arc<ByTask<[Time; 2]>>,
    pub has_sources: bool,
    pub random: Random,
    pub next_rule: std::iter::StepBy<std::ops::RangeFrom<usize>>,
    /// Best first.
    pub members: Vec<Member>,
    /// The size of the population at first. It shrinks as the search goes on.
    pub founders: usize,
    /// How many were tried for it.
    pub founded: usize,
    pub child: Member,
    pub enough: f64,
    pub race: Option<Arc<Race>>,
    pub jury: Option<Jury<'a>>,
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

    pub fn found_member(&mut self) {
        let rule = self.next_rule.next().expect("the rules never run out");
        self.founded += 1;
        let recipe = &mut self.child.recipe;
        recipe.list = self.rules.list(rule, &mut self.random);
        if rule >= Rules::FIXED {
            self.menu.shuffle(&mut recipe.modes, &mut self.random);
        }
        self.menu.repair(&mut recipe.modes, &mut self.random);
        if rule < Rules::FIXED && self.problem.jobs.len() > 1 {
            self.hurry_late_jobs();
        }
        self.raise_child(usize::MAX);
    }

    /// Moves the child's late jobs up the list, again and again. That repairs all parts of a large problem at once.
    fn hurry_late_jobs(&mut self) {
        let mut leads = self.problem.jobs.map(|_| 0);
        for _ in 0..HURRIES {
            self.judge_child();
            if self.child.score.tardiness == 0 {
                return;
            }
            let Self { problem, lister: Lister { times, .. }, limits, random, .. } = self;
            for (id, job) in problem.jobs.entries() {
                let overrun =
                    job.tasks.iter().map(|&task| times.ends[task] - limits[task][1]).fold(0, Time::max);
                let longest =
                    job.tasks.iter().map(|&task| times.ends[task] - times.starts[task]).fold(1, Time::max);
                leads[id] = if overrun > 0 {
                    leads[id] + overrun + random.random_range(0..=longest)
                } else {
                    leads[id] / 2
                };
            }
            let lead = |task: TaskId| problem.tasks[task].job.map_or(0, |job| leads[job]);
            let is_fixed = |task: TaskId| problem.tasks[task].latest_start < NEVER;
            self.child.recipe.list =
                problem.order_by(|task| (!is_fixed(task), times.starts[task] - lead(task)));
        }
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
        for _ in 0..random.random_range(1..=2) {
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
    pub fn raise_child(&mut self, size: usize) {
        self.judge_child();
        let Score { makespan, .. } = self.child.score;
        let hopeless = self.members.get(size.wrapping_sub(1)).is_some_and(|worst| {
            worst.score.is_feasible()
                && self.aim == Aim::Makespan
                && makespan as f64 > worst.score.makespan as f64 * (1.0 + HOPELESS)
        });
        if self.lister.can_justify() && !hopeless {
            // Tight deadlines can make justification harmful, so the child as it was gets its chance too.
            let has_deadlines = self.problem.jobs.len() > 1 || !self.child.score.is_feasible();
            if has_deadlines {
                self.offer_child(size);
            }
            let horizon =
                if matches!(self.aim, Aim::Overrun | Aim::CloseCalls(_)) { NEVER } else { makespan };
            self.lister.justify(&mut self.child.recipe, horizon);
            self.score_child(Ok(()));
        }
        self.offer_child(size);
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
            Aim::CloseCalls(softness) => {
                let risk = |job: &Job| {
                    let slack =
                        job.tasks.iter().map(|&task| problem.tasks[task].promise() - times.ends[task]).min();
                    let spare = slack.unwrap_or(NEVER) as f64 / softness as f64 - 0.3;
                    job.weight * (1.0 - spare / (1.0 + spare * spare).sqrt())
                };
                problem.jobs.iter().map(risk).sum()
            }
            Aim::Cost => problem
                .work()
                .map(|task| problem.tasks[task].modes[child.recipe.modes[task] as usize].cost)
                .sum(),
            Aim::Lateness => crate::goal::weighted_lateness(problem, &times.ends),
        };
        child.score =
            Score { unplaced: 0, overspend, tardiness, rating: 0.0.into(), value: value.into(), makespan };
        let mut hasher = rustc_hash::FxHasher::default();
        (*times.ends).hash(&mut hasher);
        child.fingerprint = hasher.finish();
    }

    /// Admits the child that has just been placed, once any critic has rated it.
    fn offer_child(&mut self, size: usize) {
        let Self { jury, child, lister, members, .. } = self;
        if jury.as_mut().is_none_or(|jury| jury.hear(child, &lister.times, members, size)) {
            self.admit_child(size);
        }
    }

    fn admit_child(&mut self, size: usize) {
        let Self { members, child, jury, .. } = self;
        // Ahead of its equals, so that the search drifts across plateaus.
        let rank = members.partition_point(|member| member.score < child.score);
        let mut equals = members[rank..].iter().take_while(|member| member.score == child.score);
        if rank >= size
            || equals.any(|member| member.fingerprint == child.fingerprint)
            || jury.as_ref().is_some_and(|jury| !jury.make_room(child, members, rank))
        {
            return;
        }
        members.truncate(size);
        match members.get_mut(size - 1) {
            Some(worst) => {
                worst.recipe.clone_from(&child.recipe);
                worst.starts.clone_from(&child.starts);
                (worst.score, worst.fingerprint) = (child.score, child.fingerprint);
            }
            None => members.push(child.clone()),
        }
        members[rank..].rotate_right(1);
    }
}

impl Walker for Island<'_> {
    fn stage(&self) -> &'static str {
        self.aim.name()
    }

    fn step(&mut self, progress: f64) {
        let size = (self.founders as f64 * (1.0 - progress * SHRINKAGE)).max(2.0) as usize;
        // Members that are kept apart may never fill the population.
        let has_room = self.members.len() < size && (self.jury.is_none() || self.founded < self.founders);
        self.jury.iter_mut().for_each(|jury| jury.advance(progress));
        if self.members.is_empty()
            || self.next_rule.clone().next() < Some(Rules::FIXED)
            || (has_room && self.random.random_ratio(15, 16))
        {
            self.found_member();
        } else {
            self.breed();
            self.raise_child(size);
        }
    }

    fn meet(islands: &mut [Self], _: f64) -> Option<f64> {
        let best = islands
            .iter()
            .filter_map(|island| island.members.first())
            .min_by_key(|member| member.score)?
            .clone();
        for island in islands.iter_mut() {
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
