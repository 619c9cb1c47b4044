//! Reads one run: who was late, which chain of waits caused it, and who waited for what. Any policy's will do.

use std::collections::BTreeMap;

use elbowroom_dispatch::Start;
use elbowroom_execute::is_never;
use elbowroom_metrics::critical_path;
use elbowroom_metrics::scenarios::LatenessTerms;
use elbowroom_model::{
    ByTask, CalendarId, Clock, IdVec, Job, JobId, Link, NEVER, PerTask, PoolId, Problem, Promise, ResourceId,
    TaskId, Time,
};

use super::performance::{Claim, Performance};
use super::results::RunResult;
use crate::statistics::tidy;

/// Times this close, in ticks, count as the same. It is above the rounding of the times that a client reports.
const TOLERANCE: f64 = 1e-5;

/// What all runs of one plan share.
pub struct RunAnalyser<'a> {
    problem: &'a Problem,
    windows: &'a ByTask<[f64; 2]>,
    lateness_terms: LatenessTerms<'a>,
    is_counted: IdVec<JobId, bool>,
    /// Each task's planned start.
    pub planned: ByTask<f64>,
    /// When the work could end if resources never ran short, and when it could begin.
    pub critical_path: f64,
    first_release: f64,

    links_into: PerTask<Link>,
    now: f64,
    /// When each pool is on duty for each resource that it supplies.
    duties: BTreeMap<(ResourceId, PoolId), Option<CalendarId>>,
}

/// The figures of one run that intervals are made from.
#[derive(Clone)]
pub struct RunFigures {
    /// Each job's finish, and whether it was on time.
    pub jobs: Vec<(f64, bool)>,
    /// Of those that count.
    pub late_jobs: usize,
    pub lateness: f64,
    /// The last end.
    pub makespan: f64,
    /// The total gap between planned and real starts.
    pub instability: f64,
    pub has_stalled: bool,
    pub repairs: usize,
    pub reassignments: usize,
}

/// Sums over runs.
#[derive(Clone)]
pub struct Sums {
    /// For each task, the runs in which it was critical, inside its window, and after it.
    pub tasks: ByTask<[u32; 3]>,
    /// For each task, the gap between its planned and its real start.
    pub start_gaps: ByTask<f64>,
    /// For each resource, its time taken, its time on duty, and the time that tasks waited for it.
    pub resources: IdVec<ResourceId, [f64; 3]>,
    /// In how many runs each date or lag was the one that its job missed by most.
    missed: BTreeMap<(JobId, Promise), u32>,
}

impl Sums {
    pub fn new(problem: &Problem) -> Self {
        let (tasks, resources) = (problem.tasks.map(|_| [0; 3]), problem.resources.map(|_| [0.0; 3]));
        Self { tasks, start_gaps: problem.tasks.map(|_| 0.0), resources, missed: BTreeMap::new() }
    }

    pub fn most_missed(&self, job: JobId) -> Option<Promise> {
        let from_job = self.missed.range((job, Promise::Date(TaskId::default()))..);
        from_job.take_while(|(key, _)| key.0 == job).max_by_key(|&(_, runs)| runs).map(|(key, _)| key.1)
    }

    pub fn add(&mut self, other: &Self) {
        let tasks = self.tasks.iter_mut().flatten().zip(other.tasks.iter().flatten());
        tasks.for_each(|(own, other)| *own += other);
        for (own, other) in self.start_gaps.iter_mut().zip(other.start_gaps.iter()) {
            *own += other;
        }
        let resources = self.resources.iter_mut().flatten().zip(other.resources.iter().flatten());
        resources.for_each(|(own, other)| *own += other);
        for (&key, runs) in &other.missed {
            *self.missed.entry(key).or_default() += runs;
        }
    }
}

impl<'a> RunAnalyser<'a> {
    pub fn new(start: &'a Start, now: f64, planned: ByTask<f64>) -> Self {
        let (problem, windows) = (&*start.problem, &start.windows);
        let mut duties = BTreeMap::new();
        for need in problem.needs() {
            // The sources that are most on duty come first.
            for source in need.sources.iter() {
                duties.entry((need.resource, source.pool)).or_insert(source.calendar);
            }
        }
        let links_into = problem.waiting_links_into();
        let (lateness_terms, is_counted) = (LatenessTerms::new(problem), problem.counted_jobs());
        let first_release = problem.work().map(|task| problem.tasks[task].release).min().unwrap_or(0) as f64;
        let critical_path =
            critical_path(problem, &start.plan.choices).map_or(first_release, |end| end as f64);
        Self {
            problem,
            windows,
            lateness_terms,
            is_counted,
            planned,
            critical_path,
            first_release,
            links_into,
            now,
            duties,
        }
    }

    pub fn on_time(&self, run: &RunFigures) -> f64 {
        1.0 - run.late_jobs as f64 / self.counted_jobs() as f64
    }

    /// By how many percent a run is longer than the critical path. It is 0 if that has no length.
    pub fn excess(&self, run: &RunFigures) -> f64 {
        let length = self.critical_path - self.first_release;
        if length > 0.0 { 100.0 * (run.makespan - self.critical_path) / length } else { 0.0 }
    }

    /// `number` is the scenario's, from 0.
    pub fn result(&self, number: usize, run: &RunFigures) -> RunResult {
        let length = |ticks: f64| tidy(self.problem.timescale.number(ticks));
        RunResult {
            run: number + 1,
            makespan: length(run.makespan),
            excess: tidy(self.excess(run)),
            on_time: tidy(self.on_time(run)),
            lateness: length(run.lateness),
            instability: length(run.instability),
            repairs: run.repairs,
        }
    }

    /// Work that is not done has no start to keep.
    fn start_gap(&self, task: TaskId, performance: &Performance) -> f64 {
        let is_planned = self.problem.labels[task].started.is_none() && !self.problem.labels[task].is_skipped;
        let start = performance.times[task][0];
        if is_planned && !is_never(start) { (start - self.planned[task]).abs() } else { 0.0 }
    }

    pub fn counted_jobs(&self) -> usize {
        self.is_counted.iter().filter(|&&counts| counts).count()
    }

    /// The resources that some task needs, each with its pool that is most on duty.
    pub fn needed(&self) -> Vec<(ResourceId, PoolId)> {
        let mut pools: Vec<_> = self.duties.iter().collect();
        let on_duty = |duty: &Option<CalendarId>| {
            duty.map_or(NEVER, |id| self.problem.calendars.get(id).worked_by(NEVER as f64) as Time)
        };
        pools.sort_by_key(|((resource, _), duty)| (*resource, -on_duty(duty)));
        pools.dedup_by_key(|((resource, _), _)| *resource);
        pools.into_iter().map(|(key, _)| *key).collect()
    }

    pub fn run(&self, performance: &Performance) -> RunFigures {
        let lateness = self.lateness_terms.lateness_plain(&performance.times);
        let finish = |id: JobId, job: &Job| {
            let ends = job.tasks.iter().map(|&task| performance.times[task][1]);
            if self.problem.is_cancelled(id) { self.now } else { ends.fold(f64::MIN, f64::max) }
        };
        let jobs = self.problem.jobs.entries().map(|(id, job)| (finish(id, job), lateness[id] <= TOLERANCE));
        let jobs: Vec<_> = jobs.collect();
        RunFigures {
            makespan: jobs.iter().map(|job| job.0).fold(f64::MIN, f64::max),
            instability: self.problem.work().map(|task| self.start_gap(task, performance)).sum(),
            has_stalled: performance.has_stalled,
            jobs,
            late_jobs: lateness
                .entries()
                .filter(|&(job, &late)| late > TOLERANCE && self.is_counted[job])
                .count(),
            lateness: lateness.iter().map(|late| late.max(0.0)).sum(),
            repairs: performance.repairs,
            reassignments: performance.reassignments,
        }
    }

    pub fn add_to(&self, sums: &mut Sums, performance: &Performance) {
        let (problem, times) = (self.problem, &performance.times);
        let causes = self.causes(performance, sums);
        let lateness = self.lateness_terms.lateness_plain(times);
        let tightest = lateness.iter().copied().fold(f64::MIN, f64::max).min(TOLERANCE);
        for job in lateness.ids().filter(|&job| lateness[job] > TOLERANCE) {
            if let Some(miss) = problem.worst_miss(job, &self.lateness_terms.limits[job], |task| times[task])
            {
                *sums.missed.entry((job, miss.promise)).or_default() += 1;
            }
        }
        let mut is_critical = problem.tasks.map(|_| false);
        for (_, job) in
            problem.jobs.entries().filter(|&(id, _)| lateness[id] >= tightest && !problem.is_job_left_out(id))
        {
            let past = |&&task: &&TaskId| times[task][1] - problem.tasks[task].promise() as f64;
            let mut at = job.tasks.iter().max_by(|one, other| past(one).total_cmp(&past(other))).copied();
            while let Some(task) = at.filter(|&task| !std::mem::replace(&mut is_critical[task], true)) {
                at = causes[task];
            }
        }
        for task in problem.work() {
            let (start, [opens, closes]) = (times[task][0], self.windows[task]);
            sums.start_gaps[task] += self.start_gap(task, performance);
            let seen = [
                is_critical[task],
                (opens - TOLERANCE..=closes + TOLERANCE).contains(&start),
                start > closes + TOLERANCE,
            ];
            sums.tasks[task].iter_mut().zip(seen).for_each(|(count, seen)| *count += u32::from(seen));
        }
        let last_end = problem.work().map(|task| times[task][1]).fold(self.now, f64::max);
        let on_duty = |duty: Option<CalendarId>, from: f64, to: f64| {
            let clock =
                Clock { calendar: duty.map(|id| problem.calendars.get(id).clone()), ..Clock::default() };
            clock.work_between(from.clamp(self.now, last_end), to.clamp(self.now, last_end))
        };
        for &Claim { resource, pool, units, period, .. } in &performance.claims {
            let duty = self.duties.get(&(resource, pool)).copied().flatten();
            sums.resources[resource][0] += f64::from(units) * on_duty(duty, period[0], period[1]);
        }
        for (&(resource, pool), &duty) in &self.duties {
            sums.resources[resource][1] +=
                f64::from(problem.pools[pool].capacity) * on_duty(duty, self.now, last_end);
        }
    }

    /// The task whose end let each task start: a link's, or else that of the last to free one of its pools.
    fn causes(&self, performance: &Performance, sums: &mut Sums) -> ByTask<Option<TaskId>> {
        let (problem, Performance { times, claims, .. }) = (self.problem, performance);
        let mut causes = problem.tasks.map(|task| (self.now.max(task.release as f64), None, None));
        for task in problem.tasks.ids() {
            for link in &self.links_into[task] {
                let allowed =
                    link.real_forward(&problem.calendars, times[link.from][link.from_anchor as usize]);
                if allowed >= causes[task].0 {
                    causes[task] = (allowed, Some(link.from), None);
                }
            }
        }
        let ready = causes.map(|cause| cause.0);
        let mut freed = problem.pools.map(|_| Vec::new());
        for claim in claims {
            freed[claim.pool].push((claim.period[1], problem.freed_by(claim.task)));
        }
        freed.iter_mut().for_each(|ends| ends.sort_by(|one, other| one.0.total_cmp(&other.0)));
        let is_at_start = |claim: &&Claim| claim.period[0] <= times[claim.task][0] + TOLERANCE;
        for &Claim { task, resource, pool, .. } in claims.iter().filter(is_at_start) {
            let (start, ends) = (times[task][0], &freed[pool]);
            let before = &ends[..ends.partition_point(|end| end.0 <= start + TOLERANCE)];
            let Some(&(end, other)) = before.iter().rfind(|end| end.1 != problem.freed_by(task)) else {
                continue;
            };
            let may_pause = !problem.calendars.is_empty() || problem.pools[pool].setup.is_some();
            if end > causes[task].0 + TOLERANCE && (may_pause || end >= start - TOLERANCE) {
                causes[task] = (end, Some(other), Some(resource));
            }
        }
        for (task, &(.., resource)) in causes.entries() {
            if let Some(resource) = resource {
                sums.resources[resource][2] += times[task][0] - ready[task];
            }
        }
        causes.map(|cause| cause.1)
    }
}
