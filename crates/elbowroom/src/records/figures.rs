//! The figures of a whole plan or schedule.

use elbowroom_formats::Timeline;
use elbowroom_metrics::scenarios::{Chances, assess_live, expected_makespan};
use elbowroom_metrics::{self as metrics, EXACT_EVEN_TASKS, Measured};
use elbowroom_model::check::{abridged, ids_of};
use elbowroom_model::{Plan, Problem, TaskId, Timescale};
use elbowroom_robustify::textbook::Levelled;
use elbowroom_study::AssessedPlan;
use elbowroom_study::explain::notes_on_lags;
use elbowroom_study::statistics::tidy;

use super::controllability::controllability_in_brief;
use super::{Costs, HeldDelivery, Hold, JobOutcome, PlannedTask, PostedArc};

records! {
    /// The figures of a plan. `docs/plan-format.md` says from what size each is `None`.
    Metrics {
        /// The last end, when every task starts as early as it can.
        makespan: f64,
        /// The mean of that under random delays. It is given under a standard law, or if repair pursues it.
        expected_makespan: Option<f64> => "Option::is_none",
        /// The largest total width of independent windows.
        flex_i: f64,
        /// With calendars, `flex_i` is only a lower bound.
        flex_i_is_lower_bound: bool => "std::ops::Not::not",
        /// The sum of all tasks' slack.
        rm1: f64,
        /// The mean room between two tasks, in percent of the horizon.
        rb: Option<f64>,
        /// The number of pairs of tasks that are not ordered.
        flex_seq: Option<u64>,
        /// The horizon less the total work, as a share of that work.
        flex_time: Option<f64>,
        /// The mean over tasks of the slack, over the number of tasks that move when the task uses it all.
        disruptibility: Option<f64>,
        /// The expected share of jobs on time when dispatch runs the plan with its default settings. It may err low.
        on_time_live: f64,
        /// The expected share of jobs on time, when every task starts as early as the plan allows.
        on_time: f64,
        /// How many jobs those two shares are of. Where some jobs have dates, those without one are left out.
        jobs_counted: usize,
        /// The number of scenarios behind `on_time`.
        scenarios: usize,
        /// Where maximum lags meet uncertain durations: whether it is [controllable](super::Controllability), if known.
        controllable: Option<bool> => "Option::is_none",
        /// The width of the narrowest window, in working time.
        narrowest_window: f64,
        /// The number of posted arcs.
        arcs: usize,
        /// The sum of `costs`.
        cost: Option<f64> => "Option::is_none",
        /// What it costs when every task starts as early as it can. `None` if nothing in the problem has a cost.
        costs: Option<Costs> => "Option::is_none",
    }

    /// The figures of a schedule.
    ScheduleMetrics {
        /// The last end.
        makespan: f64,
        /// The sum of `costs`.
        cost: f64,
        /// `None` if nothing in the problem has a cost.
        costs: Option<Costs> => "Option::is_none",
        /// The weighted sum of the jobs' lateness against their due dates.
        lateness: f64,
        /// No schedule has a lower value of the goal.
        lower_bound: Option<f64>,
        /// The value less the bound, as a share of the value.
        gap: Option<f64>,
    }

    /// What a textbook method saw on its way to a plan.
    Levelling {
        /// The arcs that it posted before chaining.
        steps: usize,
        /// The flex_I of the network with those arcs.
        flex_before_chaining: f64,
        /// Given where there was more than one run.
        runs: Option<Runs> => "Option::is_none",
    }

    /// The flex_I of the runs that found a plan.
    Runs {
        /// All runs.
        runs: usize,
        /// Those that found none.
        dead_ends: usize,
        /// The highest.
        best: f64,
        /// The mean.
        mean: f64,
        /// The lowest.
        worst: f64,
    }

    /// One turn of a textbook method's loop.
    Step {
        /// The resource that is overloaded.
        resource: String,
        /// The tasks of the peak.
        peak: Vec<String>,
        /// The units that they need together.
        load: u64,
        /// The two that are to be ordered.
        pair: [String; 2],
        /// The conflict rule's score for the pair. The smallest is picked.
        urgency: f64,
        /// The slack left by putting the first, or the second, first. Negative is impossible.
        slack: [f64; 2],
        /// The ordering rule's scores for the same two arcs; `None` where only one was possible.
        scores: Option<[f64; 2]>,
        /// The arc that was posted.
        arc: PostedArc,
    }

    /// One team's own network. Any starts that keep its links and bounds fit whatever the other teams choose.
    Team {
        /// The `team` of its tasks, or else their job.
        name: String,
        /// The flex_I of its network.
        flex_i: f64,
        /// Its part of the sum over all teams, from 0 to 1.
        share: f64,
        /// Its tasks.
        tasks: Vec<TeamTask>,
        /// The posted arcs within it.
        posted: Vec<PostedArc>,
    }

    /// The starts between which a team may decide.
    TeamTask {
        /// The task's id.
        id: String,
        /// Its earliest start.
        earliest: f64,
        /// Its latest start.
        latest: f64,
    }
}

/// All that is worked out from a plan's arcs.
pub(crate) struct Figures {
    pub metrics: Metrics,
    pub tasks: Vec<PlannedTask>,
    pub holds: Vec<Hold>,
    pub deliveries: Vec<HeldDelivery>,
    pub jobs: Vec<JobOutcome>,
    pub notes: Vec<String>,
}

impl Figures {
    /// `outlook` has the chances with the order kept, from the scenarios of `seed`.
    pub fn of(timeline: &Timeline, plan: &Plan, measured: &Measured, outlook: &Chances, seed: u64) -> Self {
        let (problem, scale) = (timeline.problem, &timeline.problem.timescale);
        let live = assess_live(problem, plan, &measured.earliest, outlook, seed);
        let costs = Costs::of_plan(problem, plan, &measured.earliest);
        let (controllable, on_control) = controllability_in_brief(problem, plan);
        let metrics = Metrics {
            makespan: scale.number(measured.makespan),
            expected_makespan: (problem.spec.law.is_some() || !plan.priority_list.is_empty())
                .then(|| tidy(scale.number(expected_makespan(problem, plan, &measured.earliest, seed)))),
            flex_i: scale.number(measured.flex_i),
            flex_i_is_lower_bound: measured.flex_i_is_bound,
            rm1: scale.number(measured.rm1),
            rb: measured.rb,
            flex_seq: measured.flex_seq,
            flex_time: measured.flex_time,
            disruptibility: measured.disruptibility.map(|ticks| tidy(scale.number(ticks))),
            on_time_live: live.on_time,
            on_time: outlook.on_time,
            jobs_counted: problem.jobs_counted(),
            scenarios: outlook.runs,
            controllable,
            narrowest_window: scale.number(measured.narrowest),
            arcs: plan.posted.len(),
            cost: costs.as_ref().map(Costs::total),
            costs,
        };
        let assumed = measured.assumed_deadline.map(|end| {
            let end = scale.show_moment(end);
            format!("Some tasks have no deadline, so their slack is measured up to {end}.")
        });
        let cautious = (!plan.priority_list.is_empty() && live.on_time < outlook.on_time).then(|| {
            "Repair pursues the makespan, so its share on time is estimated cautiously; `simulate --policy repair` measures it.".to_owned()
        });
        let coarse = (measured.windows_are_coarse).then(|| {
            format!("Above {EXACT_EVEN_TASKS} tasks, only the narrowest of the even windows is exact.")
        });
        let starts = plan.baseline.as_ref().map_or(&measured.earliest, |baseline| &baseline.starts);
        let assessed =
            AssessedPlan { problem, plan, starts, seed, keeps_order: live.on_time == outlook.on_time };
        let lags = if live.on_time < 1.0 { notes_on_lags(&assessed) } else { Vec::new() };
        let job = |job| JobOutcome::of(timeline, job, Some([outlook.jobs[job], live.jobs[job]]));
        Self {
            metrics,
            tasks: problem
                .whole_tasks()
                .iter()
                .map(|parts| PlannedTask::of_parts(timeline, measured, parts))
                .collect(),
            holds: Hold::all(timeline),
            deliveries: HeldDelivery::all(timeline),
            jobs: problem.jobs.ids().map(job).collect(),
            notes: [assumed, cautious, coarse, tied(problem, measured)]
                .into_iter()
                .flatten()
                .chain(lags)
                .chain(on_control)
                .collect(),
        }
    }
}

/// Tasks that a maximum lag ties to each other have no independent windows, however much slack they share.
fn tied(problem: &Problem, measured: &Measured) -> Option<String> {
    let slack = |task: TaskId| measured.latest[task] - measured.earliest[task];
    let is_stuck = |task: &TaskId| {
        let [opens, closes] = measured.windows[*task];
        problem.tasks[*task].is_work() && opens == closes && slack(*task) > 0
    };
    let pairs = problem.links.iter().filter(|link| link.is_maximum).map(|link| [link.to, link.from]);
    let mut tasks: Vec<_> = pairs.filter(|pair| pair.iter().all(is_stuck)).flatten().collect();
    tasks.sort_unstable();
    tasks.dedup();
    let room = problem.timescale.show_span(tasks.iter().copied().map(slack).min()?);
    let names = abridged(&ids_of(problem, &tasks), ", ");
    Some(format!(
        "Maximum lags tie {names} to each other, so their windows have no width. They can still slide together, by {room}."
    ))
}

impl Levelling {
    pub(crate) fn of(scale: &Timescale, levelled: &Levelled) -> Self {
        let runs = levelled.runs.map(|runs| Runs {
            runs: runs.runs,
            dead_ends: runs.dead_ends,
            best: scale.number(runs.best),
            mean: scale.number(runs.mean),
            worst: scale.number(runs.worst),
        });
        Self { steps: levelled.steps, flex_before_chaining: scale.number(levelled.flex_before), runs }
    }
}

impl Team {
    pub(crate) fn of(problem: &Problem, team: &metrics::Team) -> Self {
        let task = |bounds: &metrics::TeamTask| TeamTask {
            id: problem.tasks[bounds.task].id.clone(),
            earliest: problem.timescale.number(bounds.earliest),
            latest: problem.timescale.number(bounds.latest),
        };
        Self {
            name: team.name.clone(),
            flex_i: problem.timescale.number(team.flex_i),
            share: team.share,
            tasks: team.tasks.iter().map(task).collect(),
            posted: team.posted.iter().map(|arc| PostedArc::of(problem, arc)).collect(),
        }
    }
}
