//! One row for each task, job, arc or unit.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use elbowroom_model::{Precedence, Problem};

records! {
    /// A task of a problem.
    TaskInfo {
        /// Its full id.
        id: String,
        /// A longer name.
        name: Option<String>,
        /// The id of its job.
        job: String,
        /// The stated duration of its first mode.
        duration: f64,
        /// The units that its first mode needs, by resource or skill.
        needs: BTreeMap<String, u32>,
        /// Its links from others, and then those of the groups and the job around it.
        links: Vec<TaskLink>,
    }

    /// One limit on the time from another task, group or job to this one. A link with two limits gives two.
    TaskLink {
        /// The id of the other.
        from: String,
        /// The id of the task itself, or of the group or job around it.
        to: String,
        /// `FS`, `SS`, `FF` or `SF`.
        kind: String,
        /// The least lag.
        min: Option<f64> => "Option::is_none",
        /// The greatest lag.
        max: Option<f64> => "Option::is_none",
    }

    /// A task of a plan.
    PlannedTask {
        /// Its full id.
        id: String,
        /// A longer name.
        name: Option<String> => "Option::is_none",
        /// Its earliest start.
        earliest: f64,
        /// Its latest start.
        latest: f64,
        /// It may start anywhere in here that its calendar permits, whatever the others choose in theirs.
        window: [f64; 2],
        /// Its stated duration, in working time.
        duration: f64,
        /// `earliest` as a date.
        earliest_at: Option<String> => "Option::is_none",
        /// `latest` as a date.
        latest_at: Option<String> => "Option::is_none",
        /// `window` as dates.
        window_at: Option<[String; 2]> => "Option::is_none",
        /// Where the problem has dates: the last whole minute of the window at which its crew can start it.
        start_by: Option<f64> => "Option::is_none",
        /// `start_by` as a date.
        start_by_at: Option<String> => "Option::is_none",
        /// How it is done, and by whom.
        #[serde(flatten)]
        assignment: Assignment,
        /// The user's own data.
        meta: Option<serde_json::Value> => "Option::is_none",
        /// The parts of a split task. Its own start is that of the first, and its work that of all.
        parts: Vec<Self> => "Vec::is_empty",
    }

    /// A task of a schedule.
    ScheduledTask {
        /// Its full id.
        id: String,
        /// A longer name.
        name: Option<String> => "Option::is_none",
        /// Its start.
        start: f64,
        /// Its end, after any pauses.
        end: f64,
        /// `start` as a date.
        start_at: Option<String> => "Option::is_none",
        /// `end` as a date.
        end_at: Option<String> => "Option::is_none",
        /// How it is done, and by whom.
        #[serde(flatten)]
        assignment: Assignment,
        /// The user's own data.
        meta: Option<serde_json::Value> => "Option::is_none",
        /// The parts of a split task. Its own start is that of the first, and its work that of all.
        parts: Vec<Self> => "Vec::is_empty",
    }

    /// What was chosen for a task.
    Assignment {
        /// Its mode, from 1, if the problem lists modes for it.
        mode: Option<usize> => "Option::is_none",
        /// Who works on it when every task starts as early as it can, each with the skill that they use.
        people: BTreeMap<String, String> => "BTreeMap::is_empty",
        /// Where its units come from, if there was a choice.
        uses: Vec<Use> => "Vec::is_empty",
        /// Given where anything works shifts: who is at work on it when, at stated durations.
        stints: Option<Vec<Stint>> => "Option::is_none",
    }

    /// A period in which one crew works on a task without a pause.
    Stint {
        /// The names of its people.
        people: Vec<String>,
        /// Those of the crew that have no names.
        units: Vec<StintUnit> => "Vec::is_empty",
        /// Its start.
        start: f64,
        /// Its end.
        end: f64,
        /// `start` as a date.
        start_at: Option<String> => "Option::is_none",
        /// `end` as a date.
        end_at: Option<String> => "Option::is_none",
    }

    /// One unit of a resource whose capacity varies by shift.
    StintUnit {
        /// The resource.
        resource: String,
        /// Counted from 1.
        unit: u32,
    }

    /// So many units of one need, from units that are alike or from people who work one after another.
    Use {
        /// The resource or skill.
        need: String,
        /// How many.
        units: u32,
        /// The number of the first of the like units. The roster says which of them it gets.
        first_unit: Option<u32> => "Option::is_none",
        /// They do the work, one after another.
        people: Vec<String> => "Vec::is_empty",
    }

    /// A job or group that had a choice of what to hold.
    Hold {
        /// Its id.
        id: String,
        /// What it holds.
        #[serde(flatten)]
        assignment: Assignment,
    }

    /// A delivery that waits for room in a stock that has a most level.
    HeldDelivery {
        /// Its id.
        id: String,
        /// When it is taken in.
        start: f64,
        /// `start` as a date.
        start_at: Option<String> => "Option::is_none",
    }

    /// How a job fares at stated durations, and under delays.
    JobOutcome {
        /// Its id.
        id: String,
        /// A longer name.
        name: Option<String> => "Option::is_none",
        /// Its last end. In a plan, when every task starts as early as it can.
        finish: f64,
        /// Its deadline or due date, whichever is earlier.
        deadline: Option<f64>,
        /// Whether that deadline was picked, because the job has no date of its own.
        deadline_picked: bool => "std::ops::Not::not",
        /// The least time between the end of one of its tasks and that task's deadline. Negative if it is late.
        slack: Option<f64>,
        /// Its chance of being on time when dispatch runs the plan. It may err low. A schedule has none.
        on_time_live: Option<f64> => "Option::is_none",
        /// Its chance of being on time when the plan's order is followed. A schedule has none.
        on_time: Option<f64> => "Option::is_none",
        /// Whether all its work is left out. It then counts in no share of jobs on time.
        left_out: bool => "std::ops::Not::not",
        /// Whether it is late even at stated durations.
        late: bool => "std::ops::Not::not",
        /// The date that it then misses by most.
        missed: Option<Missed> => "Option::is_none",
        /// `finish` as a date.
        finish_at: Option<String> => "Option::is_none",
        /// `deadline` as a date.
        deadline_at: Option<String> => "Option::is_none",
        /// The user's own data.
        meta: Option<serde_json::Value> => "Option::is_none",
    }

    /// A deadline or due date that is not met at stated durations.
    Missed {
        /// The id of its job.
        job: String,
        /// The id of the task that ends after it.
        task: String,
        /// The date.
        date: f64,
        /// `date` in ISO 8601.
        date_at: Option<String> => "Option::is_none",
        /// How much later the task ends.
        by: f64,
        /// For a person, to follow the job's name: "misses the due date of `gate`, Mon 2027-03-01 08:00, by 2h".
        text: String,
    }

    /// An end-to-start arc between tasks, jobs, groups or deliveries.
    PostedArc {
        /// What ends first.
        before: String,
        /// What waits for it.
        after: String,
        /// The elapsed time between the two, for a setup or a change of state.
        gap: Option<f64> => "Option::is_none",
    }

    /// What one unit or one person does, in order.
    RosterRow {
        /// The resource, or the person.
        resource: String,
        /// Counted from 1.
        unit: u32,
        /// The unit's name, if it has one.
        name: Option<String> => "Option::is_none",
        /// Given for a person.
        person: Option<String> => "Option::is_none",
        /// The ids of tasks, and of the jobs and groups that hold the unit.
        tasks: Vec<String>,
    }
}

impl JobOutcome {
    /// The least likely to be on time first, and then those with the least slack.
    pub fn worst_first(jobs: &[Self]) -> Vec<&Self> {
        let mut sorted: Vec<_> = jobs.iter().collect();
        sorted.sort_by(|one, other| one.order_by_risk(other));
        sorted
    }

    pub(crate) fn order_by_risk(&self, other: &Self) -> Ordering {
        let slack = |job: &Self| job.slack.unwrap_or(f64::INFINITY);
        let chance = |job: &Self| job.on_time_live.unwrap_or(1.0);
        chance(self).total_cmp(&chance(other)).then(slack(self).total_cmp(&slack(other)))
    }
}

impl PostedArc {
    pub(crate) fn of(problem: &Problem, arc: &Precedence) -> Self {
        Self {
            before: problem.tasks[arc.before].id.clone(),
            after: problem.tasks[arc.after].id.clone(),
            gap: (arc.gap != 0).then(|| problem.timescale.number(arc.gap)),
        }
    }
}
