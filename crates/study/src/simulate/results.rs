//! What a simulation finds. Times are in the problem's own unit, and every interval is at 95% confidence.

use elbowroom_formats::sheets::Cell;
use serde::Serialize;

use crate::advice::Suggestion;
use crate::compare::csv;

/// How the day is run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Policy {
    /// The plan's order is kept, whatever happens.
    #[default]
    Plan,
    /// `dispatch --repair auto`.
    Repair,
    /// No plan: whatever fits and cannot deadlock starts, smallest latest finish first.
    Rule,
    /// A [`DispatchPolicy`](super::DispatchPolicy) of your own. It has no name among [`Self::NAMES`].
    Own,
}

impl std::str::FromStr for Policy {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let all = [Self::Plan, Self::Repair, Self::Rule];
        let known = all.into_iter().find(|policy| policy.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| elbowroom_model::spec::unknown("policy", name, Self::NAMES.iter().copied()))
    }
}

impl Policy {
    /// The names of all policies.
    pub const NAMES: &[&str] = &["plan", "repair", "rule"];

    /// The name of this policy.
    pub fn name(self) -> &'static str {
        Self::NAMES.get(self as usize).unwrap_or(&"own")
    }

    /// What an on-time figure under this policy assumes, in words.
    pub fn assumption(self) -> &'static str {
        match self {
            Self::Plan => "the plan's order is kept",
            Self::Repair => "dispatch repairs the plan",
            Self::Rule => "there is no plan, and the most urgent task that fits starts",
            Self::Own => "your own policy decides what starts",
        }
    }
}

/// How a plan fares under random delays.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The policy that all figures assume.
    pub policy: Policy,
    /// The days simulated.
    pub runs: usize,
    /// The expected share of jobs that are on time. Where some jobs have dates, those without one are left out.
    pub on_time: f64,
    /// Its interval.
    pub on_time_interval: [f64; 2],
    /// The mean total time by which jobs are late.
    pub lateness: f64,
    /// Its interval.
    pub lateness_interval: [f64; 2],
    /// The mean last end.
    pub makespan: f64,
    /// Its interval.
    pub makespan_interval: [f64; 2],
    /// When the work could end at stated durations, if resources never ran short.
    pub critical_path: f64,
    /// By how many percent the work takes longer than that, on average.
    pub excess: f64,
    /// Its interval.
    pub excess_interval: [f64; 2],
    /// The mean total, over all tasks, of the gap between the planned and the real start.
    pub instability: f64,
    /// Its interval.
    pub instability_interval: [f64; 2],
    /// The mean number of repairs in a run.
    pub repairs: f64,
    /// The mean number of times in a run that a waiting task is given other units or people.
    pub reassignments: f64,
    /// In the problem's order.
    pub jobs: Vec<JobOutcome>,
    /// In the problem's order.
    pub tasks: Vec<TaskOutcome>,
    /// Those that some task needs.
    pub resources: Vec<ResourceOutcome>,
    /// Another policy on the same days, if one was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub against: Option<Contrast>,
    /// What to fix first, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixes: Option<Fixes>,
    /// Each run, if that was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub results: Vec<RunResult>,
}

/// How one scenario went. Each figure is the one whose mean a [`Simulation`] gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The number of the scenario, from 1.
    pub run: usize,
    /// The last end.
    pub makespan: f64,
    /// Over the critical path, in percent.
    pub excess: f64,
    /// The share of jobs on time.
    pub on_time: f64,
    /// The total time by which jobs are late.
    pub lateness: f64,
    /// The total gap between planned and real starts.
    pub instability: f64,
    /// How often the order was repaired.
    pub repairs: usize,
}

impl Simulation {
    /// Its `results`, as a table.
    pub fn results_csv(&self) -> String {
        let row = |own: &RunResult| {
            let figures =
                [own.run as f64, own.makespan, own.excess, own.on_time, own.lateness, own.instability];
            figures.into_iter().chain([own.repairs as f64]).map(Cell::Number).collect()
        };
        csv::write("run makespan excess on_time lateness instability repairs", self.results.iter().map(row))
    }
}

/// When a job finishes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct JobOutcome {
    /// The job.
    pub id: String,
    /// Its chance of being on time.
    pub on_time: f64,
    /// Its interval.
    pub on_time_interval: [f64; 2],
    /// The last end that it has promised.
    pub deadline: Option<f64>,
    /// Whether that deadline was picked, because the job has no date of its own.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub deadline_picked: bool,
    /// Whether the plan leaves all its work out. Its figures then mean nothing, and it counts in no share.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub left_out: bool,
    /// The date or lag that it misses most often, in words. `None` if it is late in no run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub misses: Option<String>,
    /// The finish that 5% of runs beat.
    pub p05: f64,
    /// The finish that 20% of runs beat.
    pub p20: f64,
    /// The median finish.
    pub p50: f64,
    /// The finish that 80% of runs beat.
    pub p80: f64,
    /// The finish that 95% of runs beat.
    pub p95: f64,
    /// The interval of `p50`.
    pub p50_interval: [f64; 2],
    /// The interval of `p80`.
    pub p80_interval: [f64; 2],
    /// The interval of `p95`.
    pub p95_interval: [f64; 2],
    /// `p50` in ISO 8601, where the problem has dates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p50_at: Option<String>,
    /// `p80` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p80_at: Option<String>,
    /// `p95` in ISO 8601.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p95_at: Option<String>,
}

/// How a task fares.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TaskOutcome {
    /// The task.
    pub id: String,
    /// The share of runs in which it is on the chain of waits that ends a late job, or the job with least room.
    pub critical: f64,
    /// The share of runs in which it starts inside its window.
    pub in_window: f64,
    /// The share of runs in which it starts after its window has closed.
    pub after_window: f64,
    /// Its start at stated durations, or its not-before time if there are any.
    pub planned: f64,
    /// The mean gap between that and its real start.
    pub start_gap: f64,
}

/// How a resource or a skill is used.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ResourceOutcome {
    /// The resource.
    pub name: String,
    /// The share of its time on duty, until the last end, for which it is taken.
    #[serde(rename = "use")]
    pub in_use: f64,
    /// The mean total time that tasks wait for it in a run.
    pub waiting: f64,
}

/// The simulated policy beside another.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contrast {
    /// The other policy.
    pub policy: Policy,
    /// Its share of jobs on time.
    pub on_time: f64,
    /// Its mean total time late.
    pub lateness: f64,
    /// The interval of the simulated policy's `on_time` less the other's.
    pub gain_interval: [f64; 2],
    /// The share of the other's late jobs that the simulated policy saves; `None` if it has none.
    pub fewer_late: Option<f64>,
    /// Its interval.
    pub fewer_late_interval: Option<[f64; 2]>,
    /// Its mean last end.
    pub makespan: f64,
    /// Its mean excess over the critical path, in percent.
    pub excess: f64,
    /// The interval of the simulated policy's `excess` less the other's.
    pub excess_difference_interval: [f64; 2],
    /// Its mean total gap between planned and real starts.
    pub instability: f64,
}

/// What would put most jobs on time, best first.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fixes {
    /// If the task always took its stated duration.
    pub tasks: Vec<Fix>,
    /// If the resource had one more unit, or the skill one more person who has no other, on the best shift.
    pub resources: Vec<Fix>,
    /// What a planner can do, under the simulation's own policy.
    pub advice: Vec<Suggestion>,
}

/// One thing that could be fixed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fix {
    /// The task or the resource.
    pub id: String,
    /// The on-time percentage points gained.
    pub points: f64,
    /// Their interval.
    pub interval: [f64; 2],
    /// The policy under which they were measured.
    pub policy: Policy,
}
