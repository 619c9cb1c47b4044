//! Draws days. A day depends only on the seed and its number, so all policies meet the same ones.

use elbowroom_dispatch::{Day, Downtime};
use elbowroom_model::sampling::STEPS_PER_TICK;
use elbowroom_model::{
    ByTask, Choices, Job, JobId, Law, Problem, Random, StartRule, Stream, Time, Uncertainty,
};
use rand::RngExt;
use rand_distr::Exp1;

/// Units break down for this many times as long as the plan takes.
const HORIZON: f64 = 3.0;
const MOST_BREAKDOWNS: f64 = 100_000.0;

pub struct Days<'a> {
    problem: &'a Problem,
    choices: &'a Choices,
    /// Each task's start and end at stated durations.
    planned: ByTask<[f64; 2]>,
    span: [f64; 2],
    seed: u64,
}

impl<'a> Days<'a> {
    pub fn new(
        problem: &'a Problem,
        choices: &'a Choices,
        planned: ByTask<[f64; 2]>,
        now: f64,
        seed: u64,
    ) -> Result<Self, String> {
        let end = problem.work().map(|task| planned[task][1]).fold(now, f64::max);
        let span = [now, now + HORIZON * (end - now)];
        let expected = problem.risks.breakdowns.iter().map(|breakdown| {
            let units = problem.resources[breakdown.resource]
                .pools
                .iter()
                .map(|&pool| f64::from(problem.pools[pool].capacity));
            units.sum::<f64>()
                * (1.0 + (span[1] - span[0]) / (breakdown.mean_between + breakdown.mean_repair))
        });
        if expected.sum::<f64>() > MOST_BREAKDOWNS {
            return Err(format!(
                "`risks` give more than {MOST_BREAKDOWNS} breakdowns a run, which is the limit; raise `every`"
            ));
        }
        Ok(Self { problem, choices, planned, span, seed })
    }

    pub fn draw(&self, number: usize) -> Day {
        let (problem, risks) = (self.problem, &self.problem.risks);
        let mut random = Stream::Simulation.random(self.seed, number);
        let mut work = problem.draw_work(self.choices, &mut random).map(|&work| work as f32);
        let mut factor = |spread: f64| {
            // Draws are rounded, so a factor is drawn on a large scale.
            let scaled = Uncertainty { law: Law::LogNormal { mean: STEPS_PER_TICK, spread }, chance: 1.0 };
            if spread > 0.0 { (scaled.draw(&mut random) / STEPS_PER_TICK) as f32 } else { 1.0 }
        };
        let mut by_day = std::collections::BTreeMap::new();
        for job in problem.jobs.iter().filter(|_| risks.job_spread > 0.0 || risks.day_spread > 0.0) {
            let of_job = factor(risks.job_spread);
            for &task in &job.tasks {
                // The day for which it is planned: the real one would differ between policies.
                let day = risks.day.map_or(0, |day| self.planned[task][0] as Time / day);
                work[task] *= of_job * *by_day.entry(day).or_insert_with(|| factor(risks.day_spread));
            }
        }
        let arrival = |(id, job): (JobId, &Job)| {
            let delay = risks.late_arrival.as_ref()?.draw(&mut random);
            let tasks = job.tasks.iter().map(|&task| &problem.tasks[task]);
            let is_here = tasks.clone().any(|task| task.start_rule == StartRule::Anywhere);
            let due = tasks.map(|task| task.release).min()?;
            (delay > 0.0 && !is_here).then_some((id, due as f64 + delay))
        };
        let arrivals = problem.jobs.entries().filter_map(arrival).collect();
        Day { work, arrivals, downtimes: self.downtimes(&mut random) }
    }

    fn downtimes(&self, random: &mut Random) -> Vec<Downtime> {
        let mut downtimes = Vec::new();
        // Rounded, because the last bits of `ln` differ between systems.
        let mut lasting = |mean: f64| (mean * random.sample::<f64, _>(Exp1) * 64.0).ceil() / 64.0;
        for breakdown in &self.problem.risks.breakdowns {
            for &pool in &self.problem.resources[breakdown.resource].pools {
                for index in 0..self.problem.pools[pool].capacity {
                    let mut from = self.span[0] + lasting(breakdown.mean_between);
                    while from < self.span[1] {
                        let until = from + lasting(breakdown.mean_repair);
                        downtimes.push(Downtime { pool, index, from, until });
                        from = until + lasting(breakdown.mean_between);
                    }
                }
            }
        }
        downtimes.sort_by(|one, other| one.from.total_cmp(&other.from));
        downtimes
    }
}
