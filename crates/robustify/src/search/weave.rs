//! Anneals the list that the loom decodes, for the fewest late jobs.

use std::ops::Range;

use elbowroom_metrics::scenarios::Run;
use elbowroom_model::*;
use elbowroom_solve::Effort;
use elbowroom_solve::list::ModeMenu;
use elbowroom_solve::search::{Mover, Walker, accepts, drive, follow_the_best, walker_count};
use rand::RngExt;
use rayon::prelude::*;

use super::loom::{Cost, K, Loom, Pattern};
use super::rechoose::{change_pool, change_source, keeps_pairings};
use super::risk::{Risk, Trial};
use super::{ALMOST_NEVER, Judged};
use crate::draft::Draft;

/// Improves on `start`. The loom sees only `training`; `judge` decides which of its plans is the best.
pub fn weave(
    problem: &Problem,
    start: Judged,
    training: &Trial,
    judge: &Trial,
    work: usize,
    effort: &Effort,
) -> Judged {
    let Some(network) = start.draft.network(problem) else { return start };
    let count = problem.tasks.len();
    let pattern = Pattern {
        list: start.draft.list.clone(),
        choices: start.draft.choices.clone(),
        clocks: network.clocks().clone(),
        thrift: ByTask::filled(K[7] as f32, count),
    };
    let mut loom = Loom::new(problem, training, &network);
    let Some(cost) = loom.attempt(&pattern, 0..count, f64::INFINITY) else { return start };
    loom.accept();
    let weaver = |number: usize| Weaver {
        problem,
        judge,
        run: judge.new_run(),
        loom: loom.clone(),
        mover: Mover::new(problem),
        menu: ModeMenu::new(problem),
        has_choices: problem.has_choices(),
        random: random_stream(effort.seed, (1 << 32) + number as u64),
        on_trial: pattern.clone(),
        accepted: pattern.clone(),
        cost,
        rechosen: Vec::new(),
        round_best: (f64::INFINITY, pattern.clone()),
        best: start.clone(),
    };
    let mut weavers: Vec<_> = (0..walker_count(effort)).map(weaver).collect();
    let steps = drive(&mut weavers, work / count, effort);
    if std::env::var("V").is_ok() {
        eprintln!("weave steps {steps} cost {:?}", weavers[0].cost);
    }
    weavers.into_iter().map(|weaver| weaver.best).fold(start, Judged::better)
}

struct Weaver<'a> {
    problem: &'a Problem,
    judge: &'a Trial<'a>,
    run: Run,
    loom: Loom<'a>,
    mover: Mover<'a>,
    menu: ModeMenu<'a>,
    has_choices: bool,
    random: Random,
    /// Equal to `accepted` between steps.
    on_trial: Pattern,
    accepted: Pattern,
    cost: Cost,
    /// The tasks whose choice or thrift is on trial.
    rechosen: Vec<TaskId>,
    /// The cheapest pattern of this round that meets all deadlines.
    round_best: (f64, Pattern),
    best: Judged,
}

impl Weaver<'_> {
    /// Changes the pattern on trial, and returns the positions concerned.
    fn propose(&mut self) -> Option<Range<usize>> {
        let count = self.on_trial.list.len();
        let position = self.random.random_range(0..count);
        let task = self.on_trial.list[position];
        match self.random.random_range(0..10) {
            0..=1 => {
                self.rechosen.push(task);
                self.on_trial.thrift[task] = [0.01, 0.1, 0.3, 0.6, 1.2, 3.0][self.random.random_range(0..6)];
                Some(position..position + 1)
            }
            2..=5 if self.has_choices => self.rechoose(position),
            _ => {
                let changed =
                    self.mover.shake(&mut self.on_trial.list, position, K[6] as usize, &mut self.random);
                (self.on_trial.list[changed.clone()] != self.accepted.list[changed.clone()])
                    .then_some(changed)
            }
        }
    }

    fn rechoose(&mut self, position: usize) -> Option<Range<usize>> {
        let Self { problem, random, on_trial: pattern, rechosen, .. } = self;
        let mut changed = position..position + 1;
        if !self.menu.is_empty() && random.random() {
            // Two at once, since a tight budget allows no single change.
            for _ in 0..random.random_range(1..=2) {
                let (task, mode) = self.menu.pick(random);
                rechosen.push(task);
                pattern.choices[task] = Choice::first(problem, task, mode as usize);
            }
            changed = pattern.list.iter().position(|task| rechosen.contains(task))?..pattern.list.len();
            (self.menu.overspend(|task| pattern.choices[task].mode as u32) == 0).then_some(())?;
        } else {
            let task = pattern.list[position];
            rechosen.push(task);
            let (left, entered) = change_source(problem, task, &mut pattern.choices[task], random)?;
            // Half the time, a task nearby takes the unit that this one left.
            let later: bool = random.random();
            let mut nearby = (1..if random.random() { 24 } else { 0 })
                .filter_map(|step| if later { Some(position + step) } else { position.checked_sub(step) });
            let mut swaps = |&place: &usize| {
                pattern.list.get(place).is_some_and(|&other| {
                    change_pool(problem, other, &mut pattern.choices[other], entered, left).is_some()
                })
            };
            if let Some(place) = nearby.find(&mut swaps) {
                rechosen.push(pattern.list[place]);
                changed = position.min(place)..position.max(place) + 1;
            }
        }
        if !problem.calendars.is_empty() && rechosen.iter().any(|&task| !problem.tasks[task].is_work()) {
            let groups = rechosen.clone();
            rechosen.extend(
                problem.work().filter(|&task| problem.enclosing(task).any(|group| groups.contains(&group))),
            );
        }
        rechosen.iter().for_each(|&task| pattern.clocks[task] = problem.clock(task, &pattern.choices));
        keeps_pairings(problem, &pattern.choices).then_some(changed)
    }

    /// Makes the two patterns equal again.
    fn settle(&mut self, changed: Range<usize>, keep: bool) {
        let (from, to) =
            if keep { (&self.on_trial, &mut self.accepted) } else { (&self.accepted, &mut self.on_trial) };
        to.list[changed.clone()].copy_from_slice(&from.list[changed]);
        for task in self.rechosen.drain(..) {
            to.choices[task].clone_from(&from.choices[task]);
            to.clocks[task].clone_from(&from.clocks[task]);
            to.thrift[task] = from.thrift[task];
        }
    }

    fn judge_round(&mut self) {
        let (cost, pattern) = &mut self.round_best;
        if std::mem::replace(cost, f64::INFINITY).is_infinite() {
            return;
        }
        let draft: Option<Draft> = self
            .loom
            .attempt(pattern, 0..pattern.list.len(), f64::INFINITY)
            .map(|_| self.loom.draft(pattern));
        self.loom.reject(pattern);
        let risk: Option<Risk> = draft.as_ref().and_then(|draft| self.judge.judge(draft, &mut self.run));
        if let (Some(draft), Some(risk)) = (draft, risk)
            && risk.smooth < self.best.risk.smooth
        {
            self.best = Judged { draft, risk };
        }
    }
}

impl Walker for Weaver<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        let Some(changed) = self.propose() else { return self.settle(0..0, false) };
        // In a plan that is seldom late, all differences are small.
        let scale = (self.cost.value / self.problem.jobs.len() as f64 * 4.0).min(1.0);
        let temperature = scale * (K[5] + (K[4] - K[5]) * (1.0 - progress) * (1.0 - progress));
        let allowance = accepts(&mut self.random, temperature);
        let cost = self.loom.attempt(&self.on_trial, changed.clone(), allowance);
        let Some(cost) = cost.filter(|cost| cost.value <= self.cost.value + allowance) else {
            self.loom.reject(&self.on_trial);
            return self.settle(changed, false);
        };
        self.loom.accept();
        self.settle(changed, true);
        self.cost = cost;
        if cost.tardiness == 0 && cost.value < self.round_best.0 {
            self.round_best.0 = cost.value;
            self.round_best.1.clone_from(&self.accepted);
        }
    }

    fn meet(weavers: &mut [Self], _: f64) -> Option<f64> {
        weavers.par_iter_mut().for_each(Self::judge_round);
        follow_the_best(
            weavers,
            |weaver| weaver.cost.value,
            |weaver, leader| {
                weaver.accepted.clone_from(&leader.accepted);
                weaver.on_trial.clone_from(&leader.accepted);
                weaver.loom.attempt(&weaver.accepted, 0..weaver.accepted.list.len(), f64::INFINITY);
                weaver.loom.accept();
                weaver.cost = leader.cost;
            },
        );
        if std::env::var("V").is_ok() {
            eprintln!("  {:?} {:?}", weavers[0].cost, weavers[0].best.risk);
        }
        weavers.iter().map(|weaver| 1.0 - weaver.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.late <= ALMOST_NEVER
    }
}
