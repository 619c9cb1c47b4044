//! From the runs of a simulation to its means, quantiles and intervals.

use elbowroom_model::{Id, JobId, NEVER, PoolId, ResourceId, TaskId};

use super::Simulator;
use super::results::{Contrast, JobOutcome, Policy, ResourceOutcome, Simulation, TaskOutcome};
use super::tally::{RunFigures, Sums};
use crate::statistics::{mean, quantile, ratio, share, tidy};

impl Simulator<'_> {
    pub(super) fn summary(&self, policy: Policy, runs: &[(usize, RunFigures)], sums: &Sums) -> Simulation {
        let (problem, scale, count) = (self.problem, &self.problem.timescale, runs.len() as f64);
        let of_runs = |figure: &dyn Fn(&RunFigures) -> f64| mean(runs.iter().map(|(_, run)| figure(run)));
        let (on_time, lateness) =
            (of_runs(&|run| self.analyser.on_time(run)), of_runs(&|run| scale.number(run.lateness)));
        let task = |task: TaskId| {
            let [critical, in_window, after_window] =
                sums.tasks[task].map(|seen| tidy(f64::from(seen) / count));
            TaskOutcome {
                id: problem.tasks[task].id.clone(),
                critical,
                in_window,
                after_window,
                planned: tidy(scale.number(self.analyser.planned[task])),
                start_gap: tidy(scale.number(sums.start_gaps[task] / count)),
            }
        };
        let resource = |(resource, _): (ResourceId, PoolId)| {
            let [taken, on_duty, waiting] = sums.resources[resource];
            ResourceOutcome {
                name: problem.resources[resource].name.clone(),
                in_use: tidy(taken / on_duty.max(f64::MIN_POSITIVE)),
                waiting: tidy(scale.number(waiting / count)),
            }
        };
        let interval = on_time.1.map(|side| tidy(side.clamp(0.0, 1.0)));
        let (makespan, excess) =
            (of_runs(&|run| scale.number(run.makespan)), of_runs(&|run| self.analyser.excess(run)));
        let instability = of_runs(&|run| scale.number(run.instability));
        Simulation {
            policy,
            runs: runs.len(),
            on_time: tidy(on_time.0),
            on_time_interval: if runs.len() < 2 { [0.0, 1.0] } else { interval },
            lateness: tidy(lateness.0),
            lateness_interval: lateness.1.map(|side| tidy(side.max(0.0))),
            makespan: tidy(makespan.0),
            makespan_interval: makespan.1.map(tidy),
            critical_path: tidy(scale.number(self.analyser.critical_path)),
            excess: tidy(excess.0),
            excess_interval: excess.1.map(tidy),
            instability: tidy(instability.0),
            instability_interval: instability.1.map(|side| tidy(side.max(0.0))),
            repairs: tidy(of_runs(&|run| run.repairs as f64).0),
            reassignments: tidy(of_runs(&|run| run.reassignments as f64).0),
            jobs: problem.jobs.ids().map(|job| self.job(job, runs, sums)).collect(),
            tasks: problem.work().map(task).collect(),
            resources: self.analyser.needed().into_iter().map(resource).collect(),
            against: None,
            fixes: None,
            results: Vec::new(),
        }
    }

    fn job(&self, job: JobId, runs: &[(usize, RunFigures)], sums: &Sums) -> JobOutcome {
        let (problem, scale) = (self.problem, &self.problem.timescale);
        let outcomes = runs.iter().map(|(_, run)| run.jobs[job.index()]);
        let mut finishes: Vec<_> = outcomes.clone().map(|outcome| outcome.0).collect();
        finishes.sort_by(f64::total_cmp);
        let (on_time, interval) = share(outcomes.filter(|outcome| outcome.1).count(), runs.len());
        let [p05, p20, p50, p80, p95] = [0.05, 0.2, 0.5, 0.8, 0.95].map(|level| quantile(&finishes, level));
        let number = |ticks: f64| tidy(scale.number(ticks));
        let deadline = problem.jobs[job].tasks.iter().map(|&task| problem.tasks[task].promise()).max();
        JobOutcome {
            id: problem.jobs[job].id.clone(),
            on_time: tidy(on_time),
            on_time_interval: interval.map(tidy),
            deadline: deadline
                .filter(|&deadline| deadline < NEVER && !problem.is_job_left_out(job))
                .map(|deadline| scale.number(deadline)),
            deadline_picked: problem.has_only_picked_deadline(job),
            left_out: problem.is_job_left_out(job),
            misses: sums.most_missed(job).map(|promise| promise.text(problem)),
            p05: number(p05.0),
            p20: number(p20.0),
            p50: number(p50.0),
            p80: number(p80.0),
            p95: number(p95.0),
            p50_interval: p50.1.map(number),
            p80_interval: p80.1.map(number),
            p95_interval: p95.1.map(number),
            p50_at: scale.iso(p50.0),
            p80_at: scale.iso(p80.0),
            p95_at: scale.iso(p95.0),
        }
    }

    pub(super) fn contrast(
        &self,
        runs: &[(usize, RunFigures)],
        others: &[(usize, RunFigures)],
        policy: Policy,
    ) -> Contrast {
        let pairs = runs.iter().filter_map(|(number, run)| {
            Some((run, &others[others.binary_search_by_key(number, |other| other.0).ok()?].1))
        });
        let kept = ratio(pairs.clone().map(|(own, other)| (own.late_jobs as f64, other.late_jobs as f64)));
        let lateness = mean(pairs.clone().map(|(_, other)| other.lateness)).0;
        let gain =
            mean(pairs.clone().map(|(own, other)| self.analyser.on_time(own) - self.analyser.on_time(other)));
        let of_other =
            |figure: &dyn Fn(&RunFigures) -> f64| tidy(mean(pairs.clone().map(|(_, other)| figure(other))).0);
        let (scale, excess) = (&self.problem.timescale, |run: &RunFigures| self.analyser.excess(run));
        Contrast {
            policy,
            on_time: of_other(&|run| self.analyser.on_time(run)),
            lateness: tidy(self.problem.timescale.number(lateness)),
            gain_interval: gain.1.map(tidy),
            fewer_late: kept.map(|(kept, _)| tidy(1.0 - kept)),
            fewer_late_interval: kept.map(|(_, [low, high])| [1.0 - high, 1.0 - low].map(tidy)),
            makespan: of_other(&|run| scale.number(run.makespan)),
            excess: of_other(&excess),
            excess_difference_interval: mean(pairs.clone().map(|(own, other)| excess(own) - excess(other)))
                .1
                .map(tidy),
            instability: of_other(&|run| scale.number(run.instability)),
        }
    }
}
