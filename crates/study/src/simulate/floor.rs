//! What a policy of one's own sees of a run, and how it is asked. It never sees a duration before the task has ended.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use elbowroom_dispatch::Dispatcher;
use elbowroom_execute::{ActivityId, ByActivity, Executor, Instance, Phase, REAL_NEVER, is_never};
use elbowroom_model::{Id, TaskId};
use serde::Serialize;

/// Decides which tasks start, in place of a built-in [`Policy`](super::Policy). Whatever it answers, the run is safe.
pub trait DispatchPolicy: Send + Sync {
    /// The tasks to start now, as positions in `floor.tasks`. Each starts, in this order, if it still fits. The others
    /// wait for the next event. It is asked whenever some task is ready.
    fn choose(&self, floor: &Floor) -> Vec<usize>;
}

impl fmt::Debug for dyn DispatchPolicy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("DispatchPolicy")
    }
}

/// One moment of a run. A task is its position in `tasks`, and times are in the problem's own unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Floor {
    /// The number of the scenario, from 1.
    pub run: usize,
    /// The present.
    pub now: f64,
    /// All tasks, in the problem's order. They are the same at every moment.
    pub tasks: Arc<[FloorTask]>,
    /// Those that could each start now, in the order in which the policy `rule` breaks ties.
    pub ready: Vec<usize>,
    /// Those that wait only for units, people or a calendar.
    pub waiting: Vec<usize>,
    /// Those that have begun and not ended, each with its start.
    pub running: Vec<(usize, f64)>,
    /// Those that have ended in this run, each with its start and its end.
    pub finished: Vec<(usize, f64, f64)>,
    /// By resource or skill, the units that are not in use and the people who are idle.
    pub free: BTreeMap<String, u32>,
}

/// What is known of a task before any run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FloorTask {
    /// Its full id.
    pub id: String,
    /// The id of its job.
    pub job: String,
    /// Its stated duration, in the plan's mode.
    pub duration: f64,
    /// The units that it needs, by resource or skill.
    pub needs: BTreeMap<String, u32>,
    /// Its start in the plan, at stated durations.
    pub planned_start: f64,
    /// The latest start that keeps all dates, by the problem's own links alone.
    pub latest_start: f64,
    /// The same for its end. The policy `rule` goes by this.
    pub latest_finish: f64,
}

impl FloorTask {
    pub(super) fn all(dispatcher: &Dispatcher, instance: &Instance) -> Arc<[Self]> {
        let (problem, planned) = (dispatcher.problem(), dispatcher.times());
        let scale = &problem.timescale;
        let of_task = |task: TaskId| {
            let (stated, mode) = (&problem.tasks[task], dispatcher.task(task).mode);
            let slack = instance.activity_of(task).map(|id| instance.activities[id].slack);
            let [latest_start, latest_finish] =
                slack.map_or(planned[task], |slack| [slack.latest_start, slack.latest_end]);
            Self {
                id: stated.id.clone(),
                job: stated.job.map(|job| problem.jobs[job].id.clone()).unwrap_or_default(),
                duration: scale.number(mode.duration),
                needs: problem.needs_by_name(mode),
                planned_start: scale.number(planned[task][0]),
                latest_start: scale.number(latest_start),
                latest_finish: scale.number(latest_finish),
            }
        };
        problem.work().map(of_task).collect()
    }
}

/// A run that stops wherever some task is ready. In between, its round is open.
pub(super) struct SteppedRun<'a> {
    pub executor: Executor<'a>,
    work: ByActivity<f64>,
    ready: Vec<ActivityId>,
    waiting: Vec<ActivityId>,
    /// All has ended, or nothing more can happen.
    pub is_over: bool,
}

impl<'a> SteppedRun<'a> {
    pub fn new(instance: &'a Instance<'a>, work: ByActivity<f64>) -> Self {
        let executor = Executor::new(instance);
        let mut run = Self { executor, work, ready: Vec::new(), waiting: Vec::new(), is_over: false };
        run.find_ready_work(REAL_NEVER);
        run
    }

    /// Goes on to the next event at which some task is ready. The time `wake_at` counts as an event.
    pub fn advance(&mut self, wake_at: f64) {
        if !self.is_over {
            self.close_round(wake_at);
            self.find_ready_work(wake_at);
        }
    }

    fn close_round(&mut self, wake_at: f64) {
        self.executor.close_round(if wake_at > self.executor.now() { wake_at } else { REAL_NEVER });
    }

    fn find_ready_work(&mut self, wake_at: f64) {
        while self.executor.unfinished() > 0 && self.executor.open_round(&|id, _| self.work[id]) {
            (self.ready, self.waiting) = self.executor.ready_and_waiting();
            if !self.ready.is_empty() {
                return;
            }
            self.close_round(wake_at);
        }
        self.is_over = true;
    }

    /// Whether any event would follow if nothing more started now.
    pub fn can_wait(&self) -> bool {
        let mut later = self.executor.clone();
        later.close_round(REAL_NEVER);
        !self.is_over && later.next_event() < REAL_NEVER
    }

    /// Whether it is over only because work that was ready was never started.
    pub fn has_stalled(&self) -> bool {
        self.is_over && !self.ready.is_empty()
    }

    /// Starts those of these tasks that fit, in this order, and returns them.
    pub fn start(&mut self, tasks: &[usize]) -> Vec<usize> {
        let instance = self.executor.instance;
        let mut chosen = Vec::new();
        for &task in tasks.iter().filter(|&&task| !self.is_over && task < instance.problem.work().len()) {
            let id = instance.activity_of(TaskId::at(task));
            chosen
                .extend(id.filter(|&id| self.executor.phase(id) == Phase::Enabled && !chosen.contains(&id)));
        }
        if !chosen.is_empty() {
            self.executor.start_in_order(&chosen, &|id, _| self.work[id]);
            (self.ready, self.waiting) = self.executor.ready_and_waiting();
        }
        chosen.retain(|&id| self.executor.phase(id) != Phase::Enabled);
        self.positions(&chosen)
    }

    /// Runs to the end.
    pub fn follow(&mut self, policy: &dyn DispatchPolicy, tasks: &Arc<[FloorTask]>, number: usize) {
        while !self.is_over {
            let offered = self.ready.clone();
            self.start(&policy.choose(&self.floor(tasks, number)));
            // A start may let a delivery in, and so make other work ready at once.
            if self.ready.iter().all(|id| offered.contains(id)) {
                self.advance(REAL_NEVER);
            }
        }
    }

    fn positions(&self, ids: &[ActivityId]) -> Vec<usize> {
        ids.iter().map(|&id| self.executor.instance.activities[id].task.index()).collect()
    }

    /// `number` is the scenario's, from 0.
    pub fn floor(&self, tasks: &Arc<[FloorTask]>, number: usize) -> Floor {
        let (executor, problem) = (&self.executor, self.executor.instance.problem);
        let (scale, mut running, mut finished) = (&problem.timescale, Vec::new(), Vec::new());
        for (id, activity) in
            executor.instance.activities.entries().filter(|(_, activity)| activity.is_work())
        {
            match executor.times(id) {
                [start, _] if is_never(start) => {}
                [start, end] if is_never(end) => running.push((activity.task.index(), scale.number(start))),
                [start, end] => {
                    finished.push((activity.task.index(), scale.number(start), scale.number(end)))
                }
            }
        }
        let names = problem.resources.iter().map(|resource| resource.name.clone());
        Floor {
            run: number + 1,
            now: scale.number(executor.now()),
            tasks: tasks.clone(),
            ready: if self.is_over { Vec::new() } else { self.positions(&self.ready) },
            waiting: self.positions(&self.waiting),
            running,
            finished,
            free: names.zip(executor.free_units().iter().copied()).collect(),
        }
    }
}
