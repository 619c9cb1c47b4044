//! Sweeps through a plan, and lets two units trade their futures wherever the one that is free sooner is due
//! to serve the less urgent task. A sweep takes linear time, so this is the search that large problems get.

mod gauge;

use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_metrics::scenarios::{Execution, Run};
use elbowroom_model::*;
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use elbowroom_solve::search::{Walker, drive, drive_steps};
use rand::RngExt;

use self::gauge::{Gauge, Thread, join};
use super::risk::Trial;
use super::{ALMOST_NEVER, Judged};
use crate::draft::Draft;
use crate::ledger::{Handover, Line, Lot, takes};

/// The share of its lateness that a job is excused, so that one that is late anyway does not press everything.
const EXCUSED: f32 = 0.25;
/// How far ahead of a latest start the pressure begins, in softnesses: at first, and at the end.
const REACHES: [f64; 2] = [48.0, 20.0];

/// Sweeps until the time limit or, without one, so many times.
pub fn rethread(problem: &Problem, start: Judged, trial: &Trial, sweeps: usize, effort: &Effort) -> Judged {
    let mut sweeper = Sweeper::new(problem, start, trial, effort.seed);
    drive(std::slice::from_mut(&mut sweeper), sweeps, effort);
    sweeper.into_best()
}

/// Like [`rethread`], but stops after `sweeps` even if time is left.
pub fn briefly(problem: &Problem, start: Judged, trial: &Trial, sweeps: usize, effort: &Effort) -> Judged {
    let mut sweeper = Sweeper::new(problem, start, trial, effort.seed);
    drive_steps(std::slice::from_mut(&mut sweeper), sweeps, effort);
    sweeper.into_best()
}

struct Sweeper<'a> {
    problem: &'a Problem,
    trial: &'a Trial<'a>,
    random: Random,
    current: Judged,
    best: Judged,
    /// How the current draft runs.
    run: Run,
    /// For each task and scenario, the start past which some job suffers.
    latest: Rows,
    /// For each task and scenario, the start that its own links allow.
    base: Rows,
}

impl<'a> Sweeper<'a> {
    fn new(problem: &'a Problem, start: Judged, trial: &'a Trial<'a>, seed: u64) -> Self {
        let mut run = trial.new_run();
        trial.judge(&start.draft, &mut run);
        let rows = Rows::new(problem.tasks.len(), trial.scenarios.width());
        let (random, current, latest) = (Stream::ExchangeSweep.random(seed, 0), start.clone(), rows.clone());
        Self { problem, trial, random, current, best: start, run, latest, base: rows }
    }

    fn into_best(self) -> Judged {
        let Self { problem, best, current, .. } = self;
        if current.draft.network(problem).is_some() { best.better(current) } else { best }
    }

    /// Fills in `latest` and `base`.
    fn look_back(&mut self, execution: &Execution, reach: f32) {
        let Self { problem, run, latest, base, .. } = self;
        let scenarios = &self.trial.scenarios;
        // Until a task's turn comes, its row holds its latest end.
        let mut latest_starts_by_link: Vec<(TaskId, TaskId, Time)> = Vec::new();

        problem.tasks.ids().for_each(|task| latest[task.index()].fill(NEVER as f32));
        for (job, tasks) in execution.finishers().tasks.entries() {
            // A heavy job is pressed sooner.
            let earlier = reach * (problem.jobs[job].weight.sqrt().sqrt() as f32 - 1.0);
            for &task in tasks {
                let promise = problem.tasks[task].promise() as f32 - earlier;
                lanes::lower_to_relaxed(
                    &mut latest[task.index()],
                    promise,
                    EXCUSED,
                    &run.lateness[job.index()],
                );
            }
        }
        let mut row = vec![0.0; scenarios.width()];
        for &task in execution.order.iter().rev() {
            let work = scenarios.work(task, self.current.draft.choices[task].mode);
            lanes::work_back(&execution.clocks[task], &latest[task.index()], work, &mut row);
            for &(_, follower, lag) in latest_starts_by_link.iter().filter(|link| link.0 == task) {
                lanes::lower(&mut row, &latest[follower.index()], -lag as f32);
            }
            latest_starts_by_link.retain(|link| link.0 != task);
            latest[task.index()].copy_from_slice(&row);
            for link in &execution.waits[task] {
                match link.from_anchor {
                    Anchor::End => lanes::lower(&mut latest[link.from.index()], &row, -link.lag as f32),
                    Anchor::Start => latest_starts_by_link.push((link.from, task, link.lag)),
                }
            }
            base[task.index()].fill(execution.floors[task] as f32);
        }
        for link in problem.waiting_links() {
            lanes::raise_by_link(
                &mut base[link.to.index()],
                link,
                &problem.calendars,
                run.times(link.from, link.from_anchor),
            );
        }
    }

    /// The draft's handovers by giver, with what is left over going nowhere. The last list is from nobody.
    fn threads_by_giver(&self) -> PerTask<(Line, Thread)> {
        let (problem, draft) = (self.problem, &self.current.draft);
        let nobody = TaskId::at(problem.tasks.len());
        let thread = |giver, taker, amount, gap| Thread { giver, taker, amount, gap, cost: 0.0 };
        let mut left: Vec<(TaskId, Line, i64)> = Vec::new();
        left.extend(problem.pools.entries().map(|(id, pool)| (nobody, Line::Pool(id), pool.capacity.into())));
        left.extend(problem.stocks.entries().map(|(id, stock)| (nobody, Line::Stock(id), stock.initial)));
        for (task, choice) in draft.choices.entries() {
            left.extend(
                problem
                    .sources(task, choice)
                    .map(|(source, units)| (problem.freed_by(task), Line::Pool(source.pool), units.into())),
            );
            left.extend(
                problem.tasks[task].modes[choice.mode]
                    .adds
                    .iter()
                    .map(|&(stock, amount)| (task, Line::Stock(stock), amount)),
            );
        }
        let used = draft.handovers.iter().filter(|handover| !matches!(handover.line, Line::Zone(_)));
        left.extend(
            used.map(|handover| (handover.lot.giver.unwrap_or(nobody), handover.line, -handover.lot.amount)),
        );
        left.sort_unstable();
        let leftovers = left.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter_map(|run| {
            let (giver, amount) = (run[0].0, run.iter().map(|entry| entry.2).sum::<i64>());
            (amount > 0)
                .then(|| (giver, (run[0].1, thread((giver != nobody).then_some(giver), None, amount, 0))))
        });
        let handed = draft.handovers.iter().map(|&Handover { line, lot, taker, gap }| {
            (lot.giver.unwrap_or(nobody), (line, thread(lot.giver, Some(taker), lot.amount, gap)))
        });
        PerTask::new(problem.tasks.len() + 1, handed.chain(leftovers.collect::<Vec<_>>()))
    }

    fn sweep(&mut self, network: &Network, execution: &Execution, reach: f32) -> Draft {
        let problem = self.problem;
        let outgoing = self.threads_by_giver();
        let Self { run, latest, base, current: Judged { draft, .. }, .. } = self;
        let mean_latest: ByTask<f32> =
            problem.tasks.ids().map(|task| lanes::mean(&latest[task.index()])).collect();
        let (mut mean_ends, mut stated) =
            (problem.tasks.map(|_| 0.0), [problem.tasks.map(|_| 0), problem.tasks.map(|_| 0)]);
        // Both means rise along every arc, so any blend of them is an order in which the sweep can go.
        let urgency: f32 = self.random.random();
        let mut keys: ByTask<f32> = problem
            .tasks
            .ids()
            .map(|task| {
                (1.0 - urgency) * lanes::mean(&run.starts[task.index()]) + urgency * mean_latest[task]
            })
            .collect();
        for &task in &execution.order {
            keys[task] = execution.waits[task].iter().map(|link| keys[link.from]).fold(keys[task], f32::max);
        }
        let mut list = execution.order.clone();
        list.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));

        let own_waits = problem.waiting_links_into();
        let zone_turns = draft.handovers.iter().filter(|handover| matches!(handover.line, Line::Zone(_)));
        let zone_turns = PerTask::new(list.len(), zone_turns.map(|handover| (handover.taker, *handover)));
        let mut open: Vec<Vec<Thread>> = vec![Vec::new(); problem.pools.len() + problem.stocks.len()];
        let mut handovers = Vec::with_capacity(draft.handovers.len());
        let mut passed = TaskId::at(list.len());
        for &task in &list {
            let row = &mut base[task.index()];
            row.fill(execution.floors[task] as f32);
            own_waits[task].iter().for_each(|link| {
                lanes::raise_by_link(row, link, &problem.calendars, run.times(link.from, link.from_anchor))
            });
            let gauge = Gauge {
                run,
                latest,
                base,
                mean_latest: &mean_latest,
                mean_ends: &mean_ends,
                stated_ends: &stated[1],
                stated_latest: network.latest(),
                reach,
            };
            for &(line, thread) in &outgoing[std::mem::replace(&mut passed, task)] {
                line.index(problem).inspect(|&line| {
                    join(&mut open[line], Thread { cost: gauge.cost(thread.giver, thread.taker), ..thread })
                });
            }
            let first = handovers.len();
            handovers.extend(&zone_turns[task]);
            for (line, _) in takes(problem, task, &draft.choices[task]) {
                let Some(threads) = line.index(problem).map(|line| &mut open[line]) else { continue };
                threads
                    .iter_mut()
                    .filter(|thread| thread.taker == Some(task))
                    .for_each(|thread| thread.cost = gauge.cost(thread.giver, thread.taker));

                for _ in 0..8 {
                    if !(0..threads.len())
                        .any(|own| threads[own].taker == Some(task) && gauge.trade(threads, own))
                    {
                        break;
                    }
                }
                let taken = threads.extract_if(.., |thread| thread.taker == Some(task));
                handovers.extend(taken.map(|Thread { giver, amount, gap, .. }| Handover {
                    line,
                    lot: Lot { giver, amount, first_unit: 0 },
                    taker: task,
                    gap,
                }));
            }
            let waits = own_waits[task]
                .iter()
                .copied()
                .chain(handovers[first..].iter().filter_map(|handover| Some(handover.arc()?.link())));
            let clock = &execution.clocks[task];
            let allowed = waits
                .clone()
                .map(|link| link.forward(&problem.calendars, stated[link.from_anchor as usize][link.from]));
            let start = clock.start_from(allowed.fold(execution.floors[task], Time::max));
            (stated[0][task], stated[1][task]) = (start, clock.end(start));
            run.advance(
                problem,
                task,
                execution.floors[task],
                waits,
                clock,
                self.trial.scenarios.work(task, draft.choices[task].mode),
            );
            mean_ends[task] = lanes::mean(&run.ends[task.index()]);
        }
        run.finish(execution.finishers());
        Draft { choices: draft.choices.clone(), list, handovers }
    }
}

impl Walker for Sweeper<'_> {
    fn stage(&self) -> &'static str {
        "on time"
    }

    fn step(&mut self, progress: f64) {
        let Some(network) = self.current.draft.network(self.problem) else {
            // A trade broke a link that is kept by forecast.
            self.current = self.best.clone();
            self.trial.judge(&self.current.draft, &mut self.run);
            return;
        };
        if self.current.risk.smooth < self.best.risk.smooth {
            self.best = self.current.clone();
        }
        let execution = Execution::new(&network, &self.current.draft.choices);
        let reach = self.trial.softness
            * (REACHES[0] * (1.0 - progress) + REACHES[1] * progress) as f32
            * self.random.random_range(0.7..1.4);
        self.look_back(&execution, reach);
        let draft = self.sweep(&network, &execution, reach);
        self.current = Judged { draft, risk: self.trial.risk(&self.run) };
    }

    fn meet(sweepers: &mut [Self], _: f64) -> Option<f64> {
        sweepers.iter().map(|sweeper| 1.0 - sweeper.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.late <= ALMOST_NEVER
    }
}

#[cfg(test)]
mod tests {
    use elbowroom_model::check::check_plan;
    use elbowroom_sketch::{FEATURES, dice, random_problem};
    use elbowroom_solve::find_schedule;

    use super::*;
    use crate::search::{anneal::anneal, chained};

    #[test]
    fn swept_plans_are_safe_under_every_pair_of_features_and_can_be_annealed() {
        let (effort, mut improved) = (&Effort::default(), 0);
        for (index, &one) in FEATURES.iter().enumerate() {
            for (seed, &other) in (index as u64 * 20..).zip(&FEATURES[..=index]) {
                // Problems on shifts have a search of their own.
                let problem =
                    &random_problem(&mut dice(seed), &[one, other], &[3; 6], 45).without_handovers();
                let Ok(schedule) = find_schedule(problem, effort) else { continue };
                let (draft, trial) =
                    (chained(problem, &schedule, effort).unwrap(), &Trial::new(problem, 512, seed));
                let judge = |draft: &Draft| trial.judge(draft, &mut trial.new_run()).unwrap();
                let first = judge(&draft);
                let swept = briefly(problem, Judged { draft, risk: first }, trial, 6, effort);
                assert!((judge(&swept.draft).smooth - swept.risk.smooth).abs() < 1e-4, "seed {seed}");
                improved += usize::from(swept.risk.smooth < first.smooth - 1e-4);
                for Judged { draft, .. } in [swept.clone(), anneal(problem, swept, trial, 200, effort)] {
                    assert_eq!(check_plan(problem, &draft.into_plan(problem)), [], "seed {seed}");
                }
            }
        }
        assert!(improved > 10, "{improved}");
    }
}
