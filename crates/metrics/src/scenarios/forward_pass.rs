//! The forward pass of a plan: in lanes, and one scenario at a time.

use elbowroom_model::{
    Anchor, ByTask, Choices, Clock, Id, IdVec, JobId, LAG_TOLERANCE, Link, NEVER, PerTask, Problem, TaskId,
    Time,
};
use elbowroom_network::{Network, earliest_after};

use super::Scenarios;
use super::lanes::{self, ScenarioRows};

/// What decides whether each job is on time.
#[derive(Clone, Debug)]
pub struct LatenessTerms<'p> {
    problem: &'p Problem,
    /// The tasks with a promise that no later task of the same job covers.
    pub tasks: IdVec<JobId, Vec<TaskId>>,
    /// The links that touch each job, and that delays can break.
    pub limits: IdVec<JobId, Vec<Link>>,
}

impl<'p> LatenessTerms<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let mut counts = problem.tasks.map(|task| task.promise() < NEVER);
        for link in &problem.links {
            let (from, to) = (&problem.tasks[link.from], &problem.tasks[link.to]);
            let covers = to.is_work() && to.job == from.job && to.promise() <= from.promise();
            if link.waits && link.from_anchor == Anchor::End && covers {
                counts[link.from] = false;
            }
        }
        let tasks = problem.jobs.map(|job| job.tasks.iter().copied().filter(|&task| counts[task]).collect());
        Self { problem, tasks, limits: problem.breakable_links() }
    }

    /// Fills `row` with the most by which the job passes a promise or breaks a lag.
    pub fn lateness<'r>(&self, job: JobId, times: impl Fn(TaskId, Anchor) -> &'r [f32], row: &mut [f32]) {
        row.fill(-NEVER as f32);
        for &task in &self.tasks[job] {
            lanes::raise(row, times(task, Anchor::End), -self.problem.tasks[task].promise() as f32);
        }
        for link in &self.limits[job] {
            let anchors = times(link.from, link.from_anchor).iter().zip(times(link.to, link.to_anchor));
            for (lane, (&from, &to)) in row.iter_mut().zip(anchors) {
                let excess = link.real_forward(&self.problem.calendars, from.into()) as f32 - to;
                // A lag that is just kept is no near miss: tasks tied together always are.
                *lane = if excess > LAG_TOLERANCE as f32 { lane.max(excess) } else { *lane };
            }
        }
    }

    /// The plain twin of [`Self::lateness`], for all jobs, given each task's start and end.
    pub fn lateness_plain(&self, times: &ByTask<[f64; 2]>) -> IdVec<JobId, f64> {
        let of_job = |(job, tasks): (JobId, &Vec<TaskId>)| {
            let past_promises =
                tasks.iter().map(|&task| times[task][1] - self.problem.tasks[task].promise() as f64);
            let past_limits = self.limits[job].iter().map(|link| {
                link.real_forward(&self.problem.calendars, times[link.from][link.from_anchor as usize])
                    - times[link.to][link.to_anchor as usize]
            });
            let broken = past_limits.filter(|&excess| excess > LAG_TOLERANCE);
            past_promises.chain(broken).fold(-NEVER as f64, f64::max)
        };
        self.tasks.entries().map(of_job).collect()
    }
}

/// What happened in a batch of scenarios.
#[derive(Clone, Debug)]
pub struct BatchTimes {
    pub starts: ScenarioRows,
    pub ends: ScenarioRows,
    /// By job.
    pub lateness: ScenarioRows,
    ready: Vec<f32>,
}

impl BatchTimes {
    pub fn new(problem: &Problem, width: usize) -> Self {
        let rows = || ScenarioRows::new(problem.tasks.len(), width);
        let lateness = ScenarioRows::new(problem.jobs.len(), width);
        Self { starts: rows(), ends: rows(), lateness, ready: vec![0.0; width] }
    }

    #[inline]
    pub fn times(&self, task: TaskId, anchor: Anchor) -> &[f32] {
        &(if anchor == Anchor::End { &self.ends } else { &self.starts })[task.index()]
    }

    /// Starts a task at `floor`, or when its `waits` allow.
    #[inline]
    pub fn advance(
        &mut self,
        problem: &Problem,
        task: TaskId,
        floor: Time,
        waits: impl Iterator<Item = Link>,
        clock: &Clock,
        work: &[f32],
    ) {
        let Self { starts, ends, ready, .. } = self;
        ready.fill(floor as f32);
        for link in waits {
            let from = &(if link.from_anchor == Anchor::End { &*ends } else { &*starts })[link.from.index()];
            lanes::raise_by_link(ready, &link, &problem.calendars, from);
        }
        lanes::work_through(clock, ready, work, &mut ends[task.index()]);
        starts[task.index()].copy_from_slice(ready);
    }

    /// Fills in each job's lateness, once all tasks have run.
    pub fn finish(&mut self, lateness_terms: &LatenessTerms) {
        let mut lateness = std::mem::take(&mut self.lateness);
        for job in lateness_terms.tasks.ids() {
            lateness_terms.lateness(job, |task, anchor| self.times(task, anchor), &mut lateness[job.index()]);
        }
        self.lateness = lateness;
    }
}

/// A plan made ready to run.
#[derive(Clone, Debug)]
pub struct ForwardPass<'p> {
    problem: &'p Problem,
    pub order: Vec<TaskId>,
    pub clocks: ByTask<Clock>,
    /// The links and arcs that each task waits for.
    pub waits: PerTask<Link>,
    /// Each task's release, or the later start that links kept by forecast ask for at stated durations.
    pub floors: ByTask<Time>,
    modes: ByTask<usize>,
    lateness_terms: LatenessTerms<'p>,
}

impl<'p> ForwardPass<'p> {
    pub fn new(network: &Network<'p>, choices: &Choices) -> Self {
        let problem = network.problem();
        let waits = network.links().filter(|link| link.waits).map(|link| (link.to, link));
        Self {
            problem,
            order: network.order(),
            clocks: network.clocks().clone(),
            waits: PerTask::new(problem.tasks.len(), waits),
            floors: Self::floors(network),
            modes: choices.map(|choice| choice.mode),
            lateness_terms: LatenessTerms::new(problem),
        }
    }

    /// See the field of this name.
    pub fn floors(network: &Network) -> ByTask<Time> {
        let problem = network.problem();
        let mut floors = problem.tasks.map(|task| task.release);
        for link in problem.links.iter().filter(|link| !link.waits) {
            let start =
                earliest_after(link, &problem.calendars, network.clocks(), network.earliest()[link.from]);
            floors[link.to] = floors[link.to].max(start);
        }
        floors
    }

    pub fn lateness_terms(&self) -> &LatenessTerms<'p> {
        &self.lateness_terms
    }

    pub fn run(&self, scenarios: &Scenarios, run: &mut BatchTimes) {
        for &task in &self.order {
            let work = scenarios.work(task, self.modes[task]);
            let waits = self.waits[task].iter().copied();
            run.advance(self.problem, task, self.floors[task], waits, &self.clocks[task], work);
        }
        run.finish(&self.lateness_terms);
    }

    /// The plain twin of [`Self::run`]: fills in each task's start and end for one scenario.
    pub fn run_plain(&self, work: &ByTask<f64>, times: &mut ByTask<[f64; 2]>) {
        for &task in &self.order {
            let allowed = |link: &Link| {
                link.real_forward(&self.problem.calendars, times[link.from][link.from_anchor as usize])
            };
            let ready = self.waits[task].iter().map(allowed).fold(self.floors[task] as f64, f64::max);
            let start = self.clocks[task].real_start_from(ready);
            times[task] = [start, self.clocks[task].real_end(start, work[task])];
        }
    }
}
