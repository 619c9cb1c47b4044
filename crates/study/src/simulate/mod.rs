//! Runs a plan under random delays, and says why it fares as it does.

mod client;
mod floor;
mod not_before;
mod params;
mod performance;
mod policies;
mod results;
mod scenarios;
mod stepper;
mod summary;
mod tally;
mod written;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use elbowroom_dispatch::{Dispatcher, Settings, Start};
use elbowroom_formats::scenarios::{MOST_DURATIONS, ScenarioFile};
use elbowroom_model::{Id, JobId, Problem, TaskId};
use elbowroom_solve::Effort;
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

pub use self::floor::{DispatchPolicy, Floor, FloorTask};
use self::not_before::not_before_times;
use self::params::PARAMS;
use self::policies::PolicyRunner;
pub use self::results::{
    Contrast, Fix, Fixes, JobOutcome, Policy, ResourceOutcome, RunResult, Simulation, TaskOutcome,
};
use self::scenarios::{Scenario, ScenarioSampler};
pub use self::stepper::{Stepper, stepper};
use self::tally::{RunAnalyser, RunFigures, Sums};
use crate::statistics::{mean, tidy};

#[derive(Clone, Debug, Default)]
pub struct SimulationSettings {
    pub policy: Policy,
    /// `None` is as many as take a few seconds.
    pub runs: Option<usize>,
    pub against: Option<Policy>,
    pub fixes: bool,
    /// For the policy `repair`.
    pub settings: Settings,
    /// For [`Policy::Own`].
    pub own: Option<Arc<dyn DispatchPolicy>>,
    /// In place of drawn ones, with the name by which errors call them.
    pub scenarios: Option<(Arc<ScenarioFile>, String)>,
    /// The chance with which a task is to be ready at its not-before time.
    pub not_before: Option<f64>,
    /// Whether each run's figures are wanted.
    pub each_run: bool,
}

struct Simulator<'a> {
    problem: &'a Problem,
    start: &'a Start,
    repairing: Dispatcher,
    /// The same day with `--repair off`.
    keeping: Dispatcher,
    scenarios: ScenarioSampler<'a>,
    /// How many there are, if they come from a file.
    given: Option<usize>,
    own: Option<&'a dyn DispatchPolicy>,
    analyser: RunAnalyser<'a>,
    effort: &'a Effort,
}

/// A cancelled simulation returns the runs that it has done.
///
/// # Errors
/// If the plan contradicts itself, or the runs are past a limit.
pub fn simulate(start: &Start, options: &SimulationSettings, effort: &Effort) -> Result<Simulation, String> {
    if [Some(options.policy), options.against].contains(&Some(Policy::Own)) && options.own.is_none() {
        return Err("the policy `own` needs a policy of your own".to_owned());
    }
    let simulator = Simulator::new(start, options, effort)?;
    let checked_runs = |policy, count, explains| {
        let (runs, sums) = simulator.runs(policy, count, explains);
        match runs.iter().find(|(_, run)| run.has_stalled && !effort.is_cancelled()) {
            Some((number, _)) => Err(format!(
                "in scenario {}, your policy starts nothing when nothing more can happen; start some task that is ready",
                number + 1
            )),
            None => Ok((runs, sums)),
        }
    };
    let (runs, sums) = checked_runs(options.policy, simulator.run_count(options)?, true)?;
    let mut simulation = simulator.summary(options.policy, &runs, &sums);
    if let Some(policy) = options.against {
        let (others, _) = checked_runs(policy, runs.last().map_or(1, |run| run.0 + 1), false)?;
        simulation.against = Some(simulator.contrast(&runs, &others, policy));
    }
    simulation.fixes = options.fixes.then(|| simulator.fixes(options.policy, runs.len(), &sums));
    if options.each_run {
        simulation.results =
            runs.iter().map(|(number, run)| simulator.analyser.result(*number, run)).collect();
    }
    Ok(simulation)
}

/// The scenarios that a simulation with these options meets.
///
/// # Errors
/// As [`simulate`], or if a file cannot hold so many.
pub fn scenarios(
    start: &Start,
    options: &SimulationSettings,
    effort: &Effort,
) -> Result<ScenarioFile, String> {
    let options = &SimulationSettings { not_before: None, ..options.clone() };
    let simulator = Simulator::new(start, options, effort)?;
    let (count, most) = (simulator.run_count(options)?, (MOST_DURATIONS / start.problem.tasks.len()).max(1));
    if count > most {
        return Err(format!("a file holds up to {most} scenarios of this plan; ask for fewer runs"));
    }
    Ok(written::written(&start.problem, (0..count).map(|number| simulator.scenarios.draw(number))))
}

/// The jobs that are late in each of the first so many scenarios of a simulation.
pub(crate) fn late_jobs(
    start: &Start,
    policy: Policy,
    settings: &Settings,
    seed: u64,
    runs: usize,
) -> Result<Vec<Vec<JobId>>, String> {
    let effort = Effort { seed, ..Effort::default() };
    let options = SimulationSettings { settings: settings.clone(), ..SimulationSettings::default() };
    let (runs, _) = Simulator::new(start, &options, &effort)?.runs(policy, runs, false);
    let late = |run: &RunFigures| start.problem.jobs.ids().filter(|job| !run.jobs[job.index()].1).collect();
    Ok(runs.iter().map(|(_, run)| late(run)).collect())
}

impl<'a> Simulator<'a> {
    fn new(start: &'a Start, options: &'a SimulationSettings, effort: &'a Effort) -> Result<Self, String> {
        let problem = &*start.problem;
        let dispatcher = |repairs| Dispatcher::new(start, Settings { repairs, ..options.settings.clone() });
        let (mut repairing, mut keeping) = (dispatcher(true)?, dispatcher(false)?);
        let mut scenarios = ScenarioSampler::new(
            problem,
            &start.plan.choices,
            keeping.times(),
            repairing.now(),
            effort.seed,
        )?;
        let mut given = None;
        if let Some((file, name)) = &options.scenarios {
            given = Some(scenarios.use_file(file).map_err(|cause| format!("{name}: {cause}"))?);
        }
        let mut planned = keeping.times().map(|times| times[0]);
        if let Some(share) = options.not_before {
            if !(0.0..1.0).contains(&share) {
                return Err(format!(
                    "`not-before` is a chance from 0 to below 1, such as 0.8, and not {share}"
                ));
            }
            planned = not_before_times(&keeping, &scenarios, share, effort);
            repairing.hold_all(&planned);
            keeping.hold_all(&planned);
        }
        let (analyser, own) = (RunAnalyser::new(start, repairing.now(), planned), options.own.as_deref());
        Ok(Self { problem, start, repairing, keeping, scenarios, given, own, analyser, effort })
    }

    fn run_count(&self, options: &SimulationSettings) -> Result<usize, String> {
        let uses = |policy| [Some(options.policy), options.against].contains(&Some(policy));
        let is_slow = uses(Policy::Repair) || uses(Policy::Own);
        let [work, fewest, most] = if is_slow { PARAMS.usual_runs_with_repair } else { PARAMS.usual_runs };
        // Repair also reviews each piece of optional work.
        let work = if uses(Policy::Repair) { work / (1 + self.problem.optional_work().len()) } else { work };
        let runs =
            options.runs.or(self.given).unwrap_or((work / self.problem.tasks.len()).clamp(fewest, most));
        let most = PARAMS.most_runs.min(PARAMS.most_finishes / self.problem.jobs.len());
        match self.given {
            Some(given) if runs > given => {
                Err(format!("there are not {runs} scenarios, but only {given}; ask for fewer runs"))
            }
            _ if !(1..=most).contains(&runs) => {
                Err(format!("the number of runs must be from 1 to {most} for this plan"))
            }
            _ => Ok(runs),
        }
    }

    fn runner(&self, policy: Policy) -> PolicyRunner<'_> {
        let dispatcher = if policy == Policy::Plan { &self.keeping } else { &self.repairing };
        PolicyRunner::new(dispatcher, policy).with_own(self.own)
    }

    /// Gives `work` each run's number, in batches on all threads, until all are done or the effort is cancelled.
    fn batches<T: Send>(
        &self,
        stage: &'static str,
        runs: usize,
        new: impl Fn() -> T + Sync,
        work: impl Fn(&mut T, usize) + Sync,
    ) -> Vec<T> {
        let (done, size) = (AtomicUsize::new(0), runs.div_ceil(PARAMS.batches));
        let batch = |first: usize| {
            let mut result = new();
            let numbers = first..runs.min(first + size);
            for number in numbers.take_while(|&number| number == 0 || !self.effort.is_cancelled()) {
                work(&mut result, number);
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                if done.is_multiple_of(runs.div_ceil(PARAMS.progress_reports)) {
                    self.effort.report(stage, done as f64 / runs as f64, None);
                }
            }
            result
        };
        (0..runs).into_par_iter().step_by(size).map(batch).collect()
    }

    fn runs(&self, policy: Policy, count: usize, explains: bool) -> (Vec<(usize, RunFigures)>, Sums) {
        let (runner, new) = (self.runner(policy), || (Vec::new(), Sums::new(self.problem)));
        let batches = self.batches("runs", count, new, |(runs, sums), number| {
            let performance = runner.run(&self.scenarios.draw(number), number);
            runs.push((number, self.analyser.run(&performance)));
            if explains {
                self.analyser.add_to(sums, &performance);
            }
        });
        batches.into_iter().fold(new(), |(mut runs, mut sums), (more, other)| {
            runs.extend(more);
            sums.add(&other);
            (runs, sums)
        })
    }

    /// The gains of tasks that keep to their time. Repair is too slow to run for each, so the rule stands in for it.
    /// The rest needs new plans, and is left to the caller.
    fn fixes(&self, policy: Policy, runs: usize, sums: &Sums) -> Fixes {
        let (problem, policy) = (self.problem, if policy == Policy::Plan { policy } else { Policy::Rule });
        let mode = |task: TaskId| problem.mode(task, &self.start.plan.choices);
        let mut tasks: Vec<_> =
            problem.work().filter(|&task| sums.tasks[task][0] > 0 && mode(task).duration > 0).collect();
        tasks.sort_by_key(|&task| std::cmp::Reverse(i64::from(sums.tasks[task][0]) * mode(task).duration));
        tasks.truncate(PARAMS.fix_tasks);
        let affordable = PARAMS.fix_work / problem.tasks.len() / (tasks.len() + 1);
        let (runs, runner) =
            (affordable.clamp(PARAMS.fix_runs.0, runs.max(PARAMS.fix_runs.1)), self.runner(policy));
        let points =
            |scenario: &Scenario| 100.0 * self.analyser.on_time(&self.analyser.run(&runner.run(scenario, 0)));
        let gains = self.batches("what to fix", runs, Vec::new, |gains: &mut Vec<Vec<f64>>, number| {
            let mut scenario = self.scenarios.draw(number);
            let (usual, mut row) = (points(&scenario), Vec::new());
            for &task in &tasks {
                let drawn = std::mem::replace(&mut scenario.work[task], mode(task).duration as f32);
                row.push(points(&scenario) - usual);
                scenario.work[task] = drawn;
            }
            gains.push(row);
        });
        let fix = |(column, &task): (usize, &TaskId)| {
            let (points, interval) = mean(gains.iter().flatten().map(|row| row[column]));
            Fix {
                id: problem.tasks[task].id.clone(),
                points: tidy(points),
                interval: interval.map(tidy),
                policy,
            }
        };
        let mut tasks: Vec<_> = tasks.iter().enumerate().map(fix).collect();
        tasks.sort_by(|one, other| other.points.total_cmp(&one.points));
        Fixes { tasks, resources: Vec::new(), advice: Vec::new() }
    }
}
