//! The native problem document, as the user wrote it. [`crate::Problem::build`] checks it.
//!
//! The doc comments of these types are the descriptions in the JSON Schema.

/// Declares a mapping of the format: every key is optional, and an unknown key is an error.
macro_rules! record {
    ($(#[$about:meta])* pub struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $kind:ty,)* }) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        $(#[$about])*
        #[serde(deny_unknown_fields, expecting = "a mapping of keys to values")]
        pub struct $name {
            $($(#[$doc])* #[serde(default, skip_serializing_if = "crate::spec::is_default")] pub $field: $kind,)*
        }
    };
}

mod duration;
mod edit;
mod error;
mod forms;
mod late_periods;
mod latitude;
mod link_text;
mod map;
mod people;
mod saved_day;
mod supply;
mod visits;
mod work;

pub use duration::{Duration, StandardLaw};
pub(crate) use error::At;
pub use error::{SpecError, closest, unknown};
pub use forms::{Count, List, Scalar};
pub use latitude::{CrewDetails, CrewSize, Optional, Split, SplitLimits};
pub use map::Map;
pub use people::{Hours, NAME_OR_MAPPING, Overtime, Person, Skill, SkillDetails, Skills, Worked};
pub use saved_day::{SavedDay, SavedHold, SavedOutage};
pub use supply::{
    Calendar, Changeover, ChangeoverTable, Delivery, Resource, ResourceDetails, Rota, Stock, StockDetails,
    Unit, UnitDetails, Units, Zone,
};
pub use work::{Job, LimitedNeed, Link, LinkKind, Mode, Need, Task};

/// The value of `format` in the documents that this version writes.
pub const FORMAT: &str = "elbowroom-problem/1";

/// The spread of tasks that state no uncertainty, unless the problem gives another.
pub const DEFAULT_SPREAD: f64 = 0.3;

/// The id of the job that the top-level tasks form.
pub const BARE_JOB: &str = "project";

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

record! {
    /// An Elbowroom problem: tasks, and all that limits when they can be done.
    #[schemars(rename = "Elbowroom problem")]
    pub struct Spec {
        /// Always `elbowroom-problem/1`.
        pub format: Option<String>,
        pub name: Option<String>,
        /// The date and time at which the plan begins. With it, times are dates and plain numbers are minutes.
        pub start: Option<String>,
        /// An IANA name such as `Europe/Amsterdam`. Without it the clocks never change.
        pub timezone: Option<String>,
        /// How to read a date such as 01/02/2027.
        pub date_order: Option<DateOrder>,
        /// How much work `1d` is. `1w` is five of these.
        pub working_day: Option<Scalar>,
        /// The present. Work that has not started is planned from here on.
        pub now: Option<Scalar>,
        /// Every task must end by then.
        pub deadline: Option<Scalar>,
        /// Every task should end by then, but may be late.
        pub due: Option<Scalar>,
        /// Standard deviation over mean, for tasks that state no uncertainty. 0.3 unless given.
        pub spread: Option<f64>,
        /// The law of every task that has yet to start, around its stated duration, in place of its own.
        pub law: Option<StandardLaw>,
        /// The calendar of every task that names none.
        pub calendar: Option<String>,
        pub calendars: Map<Calendar>,
        /// What tasks use and give back: tracks, machines, unnamed crews.
        pub resources: Map<Resource>,
        pub people: Map<Person>,
        /// Lists of people on different shifts who prefer to take over each other's work. Any colleague may.
        pub posts: Vec<List>,
        /// The time that people need between tasks in different places.
        pub travel: Option<Changeover>,
        /// Parts that tasks use up.
        pub stock: Map<Stock>,
        /// Limits on the total that tasks spend.
        pub budgets: Map<Count>,
        /// Things that are in one state at a time.
        pub zones: Map<Zone>,
        /// Trouble beyond the tasks' own durations, for simulation.
        pub risks: Risks,
        /// Sets of tasks that jobs share.
        pub routines: Map<Map<Task>>,
        pub jobs: Map<Job>,
        /// The tasks of a problem with one job.
        pub tasks: Map<Task>,
        /// Your own data, passed through.
        pub meta: Option<serde_json::Value>,
        pub dispatch: Option<SavedDay>,
        /// Builds it as version 0.1.0 did, to open what that stored: a hold whose tasks take no time holds nothing,
        /// and finished work leaves no changeover. No file can ask for this.
        #[serde(skip)]
        pub first_release_rules: bool,
        /// Reads it as the versions did whose files have no `reading`, to open what they stored: a night ends at
        /// midnight, a start-to-finish link goes by the clock, and no link holds back work that has started.
        #[serde(skip)]
        pub earlier_reading: bool,
        /// Whether `deadline` was picked for a plan, and is not the user's. The plan file says so, outside its problem.
        #[serde(skip)]
        pub deadline_picked: bool,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

record! {
    pub struct Risks {
        /// The spread of a factor that all work of one day shares.
        pub day_spread: Option<f64>,
        /// The spread of a factor that all work of one job shares.
        pub job_spread: Option<f64>,
        /// How long after its release a late job arrives.
        pub late_arrival: Option<Duration>,
        /// The share of jobs that arrive late. 1 unless given.
        pub late_chance: Option<f64>,
        /// By resource.
        pub breakdowns: Map<Breakdown>,
    }
}

record! {
    pub struct Breakdown {
        /// The mean time between failures of one unit.
        pub every: Option<Scalar>,
        /// The mean time to repair it.
        pub repair: Option<Scalar>,
    }
}
