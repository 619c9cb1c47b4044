//! Sweeps through a plan, and lets two units trade their futures wherever the one that is free sooner is due
//! to serve the less urgent task. A sweep takes linear time, so this is the search that large problems get.

use elbowroom_metrics::scenarios::lanes::{self, Rows};
use elbowroom_metrics::scenarios::{Execution, Run};
use elbowroom_model::*;
use elbowroom_network::Network;
use elbowroom_solve::Effort;
use elbowroom_solve::list::knob;
use elbowroom_solve::search::{Walker, drive, walker_count};
use rand::RngExt;

use super::risk::Trial;
use super::{ALMOST_NEVER, Judged};
use crate::draft::Draft;
use crate::ledger::{Handover, Line, Lot, takes};

/// The most threads of one pool that a task considers trading with.
const MOST_PARTNERS: usize = 128;

pub fn rethread(problem: &Problem, start: Judged, trial: &Trial, sweeps: usize, effort: &Effort) -> Judged {
    let mut run = trial.new_run();
    trial.judge(&start.draft, &mut run);
    let rows = Rows::new(problem.tasks.len(), trial.scenarios.width());
    let sweeper = |number: usize| Sweeper {
        problem,
        trial,
        random: random_stream(effort.seed, (2 << 32) + number as u64),
        current: start.clone(),
        best: start.clone(),
        run: run.clone(),
        latest: rows.clone(),
        base: rows.clone(),
    };
    let mut sweepers: Vec<_> = (0..walker_count(effort).min(2)).map(sweeper).collect();
    let steps = drive(&mut sweepers, sweeps, effort);
    if std::env::var("V").is_ok() {
        eprintln!("sweeps {steps} {:?} -> {:?}", start.risk, sweepers[0].best.risk);
    }
    sweepers.into_iter().map(|sweeper| sweeper.best).fold(start, Judged::better)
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

/// Units on their way from a task that the sweep has passed to one that it has not.
#[derive(Clone, Copy, Debug)]
struct Thread {
    giver: Option<TaskId>,
    /// `None` if nothing needs them again.
    taker: Option<TaskId>,
    amount: i64,
    gap: Time,
    cost: f32,
}

/// Prices a handover by how hard it presses on its taker.
struct Gauge<'s> {
    run: &'s Run,
    latest: &'s Rows,
    base: &'s Rows,
    mean_latest: &'s ByTask<f32>,
    mean_ends: &'s ByTask<f32>,
    stated_ends: &'s ByTask<Time>,
    stated_latest: &'s ByTask<Time>,
    reach: f32,
}

impl Gauge<'_> {
    fn cost(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> f32 {
        let (Some(giver), Some(taker)) = (giver, taker) else { return 0.0 };
        lanes::added_pressure(
            &self.run.ends[giver.index()],
            &self.base[taker.index()],
            &self.latest[taker.index()],
            self.reach,
        )
    }

    fn meets_deadlines(&self, giver: Option<TaskId>, taker: Option<TaskId>) -> bool {
        giver.zip(taker).is_none_or(|(giver, taker)| self.stated_ends[giver] <= self.stated_latest[taker])
    }

    /// Whether, on average, the thread that is free sooner serves the later task.
    fn are_crossed(&self, one: &Thread, other: &Thread) -> bool {
        let free = |thread: &Thread| thread.giver.map_or(f32::MIN, |giver| self.mean_ends[giver]);
        let due = |thread: &Thread| thread.taker.map_or(f32::MAX, |taker| self.mean_latest[taker]);
        (free(one) < free(other)) != (due(one) < due(other))
    }

    /// Makes the best trade for `threads[own]`, if any gains.
    fn trade(&self, threads: &mut Vec<Thread>, own: usize, is_thorough: bool) -> bool {
        let mine = threads[own];
        let cost_of =
            |giver, taker, limit: f32| if limit <= 0.0 { f32::MAX } else { self.cost(giver, taker) };
        let mut best = (0.0, None);
        for (index, other) in threads.iter().enumerate().rev().take(MOST_PARTNERS) {
            if other.taker == mine.taker
                || other.giver == mine.giver
                || !(is_thorough || self.are_crossed(&mine, other))
            {
                continue;
            }
            if !self.meets_deadlines(other.giver, mine.taker)
                || !self.meets_deadlines(mine.giver, other.taker)
            {
                continue;
            }
            let before = (mine.cost + other.cost) * 0.999 - best.0;
            let new_mine = cost_of(other.giver, mine.taker, before);
            let new_other = cost_of(mine.giver, other.taker, before - new_mine);
            if new_mine < before && new_other < before - new_mine {
                best = (best.0 + before - new_mine - new_other, Some((index, new_mine, new_other)));
            }
        }
        let (_, Some((index, new_mine, new_other))) = best else { return false };
        let other = threads[index];
        let amount = mine.amount.min(other.amount);
        threads[own].amount -= amount;
        threads[index].amount -= amount;
        threads.retain(|thread| thread.amount > 0);
        join(threads, Thread { giver: other.giver, amount, cost: new_mine, ..mine });
        join(threads, Thread { giver: mine.giver, amount, cost: new_other, ..other });
        true
    }
}

fn join(threads: &mut Vec<Thread>, added: Thread) {
    match threads.iter_mut().find(|thread| (thread.giver, thread.taker) == (added.giver, added.taker)) {
        Some(same) => same.amount += added.amount,
        None => threads.push(added),
    }
}

impl Sweeper<'_> {
    /// Fills in `latest` and `base`.
    fn look_back(&mut self, execution: &Execution, reach: f32) {
        let Self { problem, run, latest, base, .. } = self;
        let scenarios = &self.trial.scenarios;
        // Until a task's turn comes, its row holds its latest end.
        let mut latest_starts_by_link: Vec<(TaskId, TaskId, Time)> = Vec::new();
        let relax = knob("RELAX", 1.5) as f32;
        problem.tasks.ids().for_each(|task| latest[task.index()].fill(NEVER as f32));
        for (job, tasks) in execution.finishers().tasks.entries() {
            // A job that is late anyway is not pressed any further, and a heavy one is pressed sooner.
            let earlier = reach * (problem.jobs[job].weight.sqrt().sqrt() as f32 - 1.0);
            for &task in tasks {
                let promise = problem.tasks[task].promise() as f32 - earlier;
                lanes::lower_to_relaxed(
                    &mut latest[task.index()],
                    promise,
                    relax,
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

        let own_waits = PerTask::new(list.len(), problem.waiting_links().map(|link| (link.to, *link)));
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
                let is_thorough = threads.len() <= 16;
                for _ in 0..8 {
                    if !(0..threads.len())
                        .any(|own| threads[own].taker == Some(task) && gauge.trade(threads, own, is_thorough))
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
            * (knob("R0", 16.0) * (1.0 - progress) + knob("R1", 8.0) * progress) as f32
            * self.random.random_range(0.7..1.4);
        self.look_back(&execution, reach);
        let draft = self.sweep(&network, &execution, reach);
        self.current = Judged { draft, risk: self.trial.risk(&self.run) };
    }

    fn meet(sweepers: &mut [Self], _: f64) -> Option<f64> {
        if std::env::var("V").is_ok() {
            eprintln!(
                "  sweep {:?} {:?} {}",
                sweepers[0].current.risk,
                sweepers[0].best.risk,
                sweepers[0].current.draft.handovers.len()
            );
        }
        sweepers.iter().map(|sweeper| 1.0 - sweeper.best.risk.late).reduce(f64::max)
    }

    fn is_finished(&self) -> bool {
        self.best.risk.late <= ALMOST_NEVER
    }
}
