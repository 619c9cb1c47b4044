//! A genetic search over recipes, with forward-backward improvement of every child.

use std::sync::Arc;

use elbowroom_model::{ByTask, Problem, Schedule, TaskId, Time};
use ordered_float::OrderedFloat;

use super::critic::{Critic, Jury};
use super::island::{Island, Member};
use super::rules::Rules;
use super::{Lister, ModeMenu, Recipe};
use crate::race::Race;
use crate::search::{Mover, drive, drive_steps, walker_count};
use crate::{Effort, Stream};

/// The population at first, as a share of the root of the number of children.
const FOUNDERS: f64 = 0.85;
/// The same for members that are kept apart, and so need fewer to stay varied.
const SPACED_FOUNDERS: f64 = 0.43;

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
    /// The weighted number of jobs that end near their promise, smoothed over this many ticks.
    CloseCalls(Time),
}

impl Aim {
    /// What a progress report calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Makespan => "makespan",
            Self::Cost => "cost",
            Self::Lateness => "lateness",
            Self::Overrun | Self::CloseCalls(_) => "slack",
        }
    }
}

/// How good a recipe is; less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub unplaced: usize,
    pub overspend: i64,
    /// The total by which deadlines and pins are missed.
    pub tardiness: Time,
    /// The critic's, if there is one.
    pub rating: OrderedFloat<f64>,
    pub value: OrderedFloat<f64>,
    pub makespan: Time,
}

impl Score {
    pub(super) const WORST: Self = Self {
        unplaced: usize::MAX,
        overspend: 0,
        tardiness: 0,
        rating: OrderedFloat(0.0),
        value: OrderedFloat(0.0),
        makespan: 0,
    };

    pub fn is_feasible(&self) -> bool {
        self.unplaced == 0 && self.overspend == 0 && self.tardiness == 0
    }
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
            random: Stream::Choices.random(effort.seed, number),
            next_rule: (number..).step_by(count),
            members: Vec::new(),
            founders: 0,
            founded: 0,
            child: Member {
                recipe: Recipe { list: Vec::new(), modes: menu.shortest().clone(), salts: salts.clone() },
                score: Score::WORST,
                fingerprint: 0,
                starts: Vec::new(),
            },
            enough: f64::NEG_INFINITY,
            race: None,
            jury: None,
        };
        Self { problem, islands: (0..count).map(island).collect() }
    }

    /// Lets a critic rank a new population. At first, members' starts differ by at least `spacing` on average.
    pub fn ranked_by(mut self, critic: &(impl Critic + Clone + 'a), spacing: f64) -> Self {
        let total = (spacing * self.problem.tasks.len() as f64) as f32;
        self.islands.iter_mut().for_each(|island| island.jury = Some(Jury::new(critic.clone(), total)));
        self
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
        let Island { lister, jury, .. } = &self.islands[0];
        let (rating, founders) = if jury.is_some() { (5, SPACED_FOUNDERS) } else { (0, FOUNDERS) };
        let cost = self.problem.tasks.len().max(1) * (rating + if lister.can_justify() { 3 } else { 12 });
        let children = work / cost;
        for island in &mut self.islands {
            let per_island = time.map_or(children / 4, |left| (left.as_secs_f64() * 2e7) as usize / cost);
            island.founders = ((per_island as f64).sqrt() * founders).clamp(2.0, 2000.0) as usize;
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

    /// The best first. Of equally good ones, which the islands mostly got from each other, only one.
    pub fn feasible_recipes(&self) -> impl Iterator<Item = &Recipe> {
        let mut members: Vec<_> = self.islands.iter().flat_map(|island| &island.members).collect();
        members.sort_by_key(|member| member.score);
        members.dedup_by_key(|member| member.score);
        members.into_iter().take_while(|member| member.score.is_feasible()).map(|member| &member.recipe)
    }

    /// The best schedule so far, whether or not it meets the deadlines, if all its tasks have a place.
    pub fn best_schedule(&mut self) -> Option<(Schedule, Score)> {
        let (recipe, score) = self.best().map(|(recipe, score)| (recipe.clone(), score))?;
        let lister = &mut self.islands[0].lister;
        lister.place(&recipe).ok().map(|()| (lister.schedule(&recipe), score))
    }
}
