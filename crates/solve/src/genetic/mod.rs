//! A genetic algorithm on activity lists (Hartmann, 1998), with forward-backward improvement of every child (Valls,
//! Ballestín and Quintanilla, 2005).
//!
//! Several islands each keep a population, which priority rules found. At each step two parents give one child, by
//! crossover and mutation; the serial schedule generation scheme decodes it, and it replaces the worst member if it is
//! better. After each round all islands receive the best member of any.
//!
//! Invariant: each population is sorted by score and has no schedule twice, so its best member never gets worse.

mod diversity;
mod island;
mod member;
mod params;
mod priority_rules;

use std::sync::Arc;
use std::time::Duration;

use elbowroom_model::{ByTask, Problem, Schedule, Stream, TaskId, Time};
use rayon::prelude::{IntoParallelRefMutIterator, ParallelIterator};

use self::diversity::Diversity;
pub use self::diversity::ListRating;
use self::island::Island;
pub use self::member::Score;
use self::member::{Member, Scorer};
use self::params::PARAMS;
use self::priority_rules::{FIXED_RULES, PriorityRules};
use crate::driver::{self, searcher_count};
use crate::incumbent::Incumbent;
use crate::serial_sgs::SerialSgs;
use crate::{ActivityList, Effort, ListMoves, ModeOptions, Objective};

pub struct GeneticSearch<'a> {
    problem: &'a Problem,
    islands: Vec<Island<'a>>,
}

impl<'a> GeneticSearch<'a> {
    pub fn new(problem: &'a Problem, sgs: &SerialSgs<'a>, objective: Objective, effort: &Effort) -> Self {
        let (modes, moves, count) =
            (ModeOptions::new(problem), ListMoves::new(problem), searcher_count(effort));
        let rules = Arc::new(PriorityRules::new(problem, modes.shortest()));
        let scorer = Arc::new(Scorer::new(problem, objective, sgs.scale()));
        let mut needs = problem.needs();
        let has_sources = needs.any(|need| need.sources.len() > 1);
        let list = ActivityList {
            tasks: Vec::new(),
            modes: modes.shortest().clone(),
            source_keys: problem.tasks.map(|_| 0),
        };
        let island = |number: usize| Island {
            problem,
            sgs: sgs.clone(),
            moves: moves.clone(),
            modes: modes.clone(),
            rules: rules.clone(),
            scorer: scorer.clone(),
            has_sources,
            random: Stream::Choices.random(effort.seed, number),
            next_rule: number,
            rule_stride: count,
            members: Vec::new(),
            first_size: 0,
            founded: 0,
            child: Member { list: list.clone(), ..Member::default() },
            good_enough: f64::NEG_INFINITY,
            incumbent: None,
            diversity: None,
        };
        Self { problem, islands: (0..count).map(island).collect() }
    }

    /// Ranks a new population by a rating. At first, members' starts differ by at least `spacing` on average.
    pub fn ranked_by(mut self, rating: &(impl ListRating + Clone + 'a), spacing: f64) -> Self {
        let total = (spacing * self.problem.tasks.len() as f64) as f32;
        self.islands
            .iter_mut()
            .for_each(|island| island.diversity = Some(Diversity::new(rating.clone(), total)));
        self
    }

    /// Stops the search at the first feasible list whose value is at most this.
    pub fn settle_for(&mut self, value: f64) {
        self.islands.iter_mut().for_each(|island| island.good_enough = value);
    }

    /// Shares schedules with other methods, and stops when one is proved the best.
    pub(crate) fn share(&mut self, incumbent: &'a Incumbent) {
        self.islands.iter_mut().for_each(|island| island.incumbent = Some(incumbent));
    }

    /// Adds a known list to the population.
    pub fn introduce(&mut self, list: &ActivityList) {
        let island = &mut self.islands[0];
        island.child.list.clone_from(list);
        island.add_child(island.members.len() + 1);
    }

    /// Adds an order of the tasks to a new population, with the shortest modes.
    pub(crate) fn introduce_order(&mut self, tasks: &[TaskId]) {
        self.introduce(&ActivityList { tasks: tasks.to_vec(), ..self.islands[0].child.list.clone() });
    }

    /// Changes every task's stretch, and scores the population anew.
    pub fn stretch(&mut self, stretch: &ByTask<Time>) {
        self.islands.par_iter_mut().for_each(|island| {
            island.sgs.stretch.clone_from(stretch);
            for member in std::mem::take(&mut island.members) {
                island.child = member;
                island.add_child(usize::MAX);
            }
        });
    }

    /// Searches until the time is up or, without a limit, for about `work` task placements of a plain problem.
    /// The fixed priority rules are tried even if no time is left, until one gives a feasible schedule.
    pub fn run(&mut self, work: usize, effort: &Effort) {
        self.run_for(work, effort.time_left(), effort);
    }

    /// Like [`Self::run`], but stops after `work` even if time is left.
    pub fn run_steps(&mut self, work: usize, effort: &Effort) {
        self.run_for(work, None, effort);
    }

    fn run_for(&mut self, work: usize, time: Option<Duration>, effort: &Effort) {
        let Island { sgs, diversity, .. } = &self.islands[0];
        let (rating_cost, population) = if diversity.is_some() {
            (PARAMS.rating_cost, PARAMS.spaced_population)
        } else {
            (0, PARAMS.population)
        };
        let cost = self.problem.tasks.len().max(1)
            * (rating_cost + PARAMS.decoding_costs[usize::from(!sgs.is_packed())]);
        let per_island = match time {
            Some(left) => (left.as_secs_f64() * PARAMS.placements_per_second) as usize / cost,
            None => work / cost / searcher_count(&Effort::default()),
        };
        let [least, most] = PARAMS.population_limits;
        let first_size = ((per_island as f64).sqrt() * population).clamp(least, most) as usize;
        self.islands.iter_mut().for_each(|island| island.first_size = first_size);
        let run = if time.is_some() { driver::run } else { driver::run_steps };
        run(&mut self.islands, work / cost, effort);

        let count = self.islands.len();
        for attempt in 0..FIXED_RULES * count {
            let is_solved = self.best().is_some_and(|(_, score)| score.is_feasible());
            let island = &mut self.islands[attempt % count];
            if !is_solved && island.incumbent.is_none() && island.next_rule < FIXED_RULES {
                island.found_member();
            }
        }
    }

    pub fn best(&self) -> Option<(&ActivityList, Score)> {
        Island::best_of(&self.islands).map(|member| (&member.list, member.score))
    }

    /// The best first. Of equally good ones, which the islands mostly got from each other, only one.
    pub fn feasible_lists(&self) -> impl Iterator<Item = &ActivityList> {
        let mut members: Vec<_> = self.islands.iter().flat_map(|island| &island.members).collect();
        members.sort_by_key(|member| member.score);
        members.dedup_by_key(|member| member.score);
        members.into_iter().take_while(|member| member.score.is_feasible()).map(|member| &member.list)
    }

    /// The best schedule so far, if it meets the deadlines and the budgets.
    pub fn best_schedule(&mut self) -> Option<Schedule> {
        let list = self.best().filter(|(_, score)| score.is_feasible())?.0.clone();
        let sgs = &mut self.islands[0].sgs;
        sgs.decode(&list).ok().map(|()| sgs.schedule(&list))
    }
}
