//! Draws scenarios. Each depends only on the seed and its number, so all policies meet the same ones.

use std::collections::BTreeMap;
use std::ops::Range;

use elbowroom_formats::scenarios::ScenarioFile;
use elbowroom_model::sampling::STEPS_PER_TICK;
use elbowroom_model::{
    ByTask, Choices, Id, Job, JobId, Law, Mode, Problem, Random, StartRule, Stream, TaskId, Time,
    Uncertainty, Unit,
};
use rand::RngExt;
use rand_distr::Exp1;

use super::params::PARAMS;
use super::written::GivenScenarios;

/// What really happens on one day. Times are ticks.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// Each task's working time.
    pub work: ByTask<f32>,
    /// The jobs that come late, and when.
    pub arrivals: Vec<(JobId, f64)>,
    /// When a unit starts no task, or a person is away. Sorted by start.
    pub outages: Vec<(Unit, Range<f64>)>,
    /// For each task of a problem with optional work, the stated duration that its working time was drawn for; and a seed for others.
    drawn_for: Option<(ByTask<Time>, u64)>,
}

impl Scenario {
    /// A task's working time in a mode. Optional work that dispatch takes up had none, or another mode, in the plan.
    pub fn work_of(&self, task: TaskId, mode: &Mode) -> f64 {
        match &self.drawn_for {
            Some((durations, seed)) if durations[task] != mode.duration => {
                mode.uncertainty.draw(&mut Stream::AddedWork.random(*seed, task.index()))
            }
            _ => self.work[task].into(),
        }
    }
}

pub struct ScenarioSampler<'a> {
    problem: &'a Problem,
    choices: &'a Choices,
    /// Each task's start and end at stated durations.
    planned: ByTask<[f64; 2]>,
    span: [f64; 2],
    seed: u64,
    given: Option<GivenScenarios<'a>>,
}

impl<'a> ScenarioSampler<'a> {
    pub fn new(
        problem: &'a Problem,
        choices: &'a Choices,
        planned: ByTask<[f64; 2]>,
        now: f64,
        seed: u64,
    ) -> Result<Self, String> {
        let end = problem.work().map(|task| planned[task][1]).fold(now, f64::max);
        let span = [now, now + PARAMS.horizon * (end - now)];
        let expected = problem.risks.breakdowns.iter().map(|breakdown| {
            let units = problem.capacity(breakdown.resource) as f64;
            units * (1.0 + (span[1] - span[0]) / (breakdown.mean_between + breakdown.mean_repair))
        });
        let most = PARAMS.most_breakdowns;
        if expected.sum::<f64>() > most {
            return Err(format!(
                "`risks` give more than {most} breakdowns a run, which is the limit; raise `every`"
            ));
        }
        Ok(Self { problem, choices, planned, span, seed, given: None })
    }

    /// Takes its scenarios from a file from now on, and says how many that has.
    pub fn use_file(&mut self, file: &'a ScenarioFile) -> Result<usize, String> {
        let given = GivenScenarios::new(self.problem, self.choices, file)?;
        let (count, mut trial) = (given.len(), self.with_seed(self.seed, 0));
        (0..count).try_for_each(|number| given.apply(number, &mut trial))?;
        self.given = Some(given);
        Ok(count)
    }

    pub fn draw(&self, number: usize) -> Scenario {
        let mut scenario = self.with_seed(self.seed, number);
        if let Some(given) = &self.given {
            given.apply(number, &mut scenario).expect("each scenario has been tried");
        }
        scenario
    }

    /// A scenario from the problem's own laws, whatever file is in use.
    pub fn with_seed(&self, seed: u64, number: usize) -> Scenario {
        let (problem, risks) = (self.problem, &self.problem.risks);
        let mut random = Stream::Simulation.random(seed, number);
        let mut work = problem.draw_work(self.choices, &mut random).map(|&work| work as f32);
        let mut factor = |spread: f64| {
            // Draws are rounded, so a factor is drawn on a large scale.
            let scaled = Uncertainty { law: Law::LogNormal { mean: STEPS_PER_TICK, spread }, chance: 1.0 };
            if spread > 0.0 { (scaled.draw(&mut random) / STEPS_PER_TICK) as f32 } else { 1.0 }
        };
        let mut by_day = BTreeMap::new();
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
        let outages = self.outages(&mut random);
        let durations =
            || problem.tasks.ids().map(|task| problem.mode(task, self.choices).duration).collect();
        Scenario {
            work,
            arrivals,
            outages,
            drawn_for: (!problem.variations.is_empty()).then(|| (durations(), random.random())),
        }
    }

    fn outages(&self, random: &mut Random) -> Vec<(Unit, Range<f64>)> {
        let mut outages = Vec::new();
        // Rounded, because the last bits of `ln` differ between systems.
        let mut lasting = |mean: f64| (mean * random.sample::<f64, _>(Exp1) * 64.0).ceil() / 64.0;
        for breakdown in &self.problem.risks.breakdowns {
            for &pool in &self.problem.resources[breakdown.resource].pools {
                for index in 0..self.problem.pools[pool].capacity {
                    let mut from = self.span[0] + lasting(breakdown.mean_between);
                    while from < self.span[1] {
                        let until = from + lasting(breakdown.mean_repair);
                        outages.push((Unit { pool, index }, from..until));
                        from = until + lasting(breakdown.mean_between);
                    }
                }
            }
        }
        outages.sort_by(|one, other| one.1.start.total_cmp(&other.1.start));
        outages
    }
}
