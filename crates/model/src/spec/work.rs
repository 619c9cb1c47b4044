//! Jobs, tasks and links, as written.

use schemars::JsonSchema;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess};
use serde::{Deserialize, Serialize};

use super::forms::{Forms, read_by_shape};
use super::{Count, CrewSize, Duration, List, Map, Optional, Scalar, Split};

record! {
    /// What is on time or late as a whole, such as a train.
    pub struct Job {
        /// A longer name, for people to read.
        pub name: Option<String>,
        /// None of its tasks starts earlier.
        pub release: Option<Scalar>,
        /// All its tasks must end by then.
        pub deadline: Option<Scalar>,
        /// All its tasks should end by then, but may be late.
        pub due: Option<Scalar>,
        /// How much it counts when it is late. 1 unless given.
        pub weight: Option<f64>,
        /// What it keeps from its first start to its last end.
        pub holds: Option<Map<Need>>,
        /// It keeps what it holds at least until this time, when it departs. The word `deadline` will do.
        pub hold_until: Option<Scalar>,
        /// For a job in progress: the units that it holds, by resource.
        pub using: Option<Map<List>>,
        /// The routine whose tasks it has.
        pub routine: Option<String>,
        /// Tasks of the routine that this job leaves out.
        pub skip: List,
        /// The jobs or tasks that it follows.
        pub after: Option<List>,
        pub links: Option<Vec<Link>>,
        /// The calendar of its tasks, unless they name another.
        pub calendar: Option<String>,
        /// The state that each zone must be in while any of its tasks runs.
        pub states: Option<Map<String>>,
        /// Who decides when its tasks start.
        pub team: Option<String>,
        /// It returns at this interval of elapsed time, with all its dates moved on.
        pub every: Option<Scalar>,
        /// How many visits it has. They are called `id/1`, `id/2` and so on.
        pub times: Option<Count>,
        /// Its fixed cost, if any of it is done.
        pub cost: Option<f64>,
        /// It may be left out, at this cost. `true` is a cost of 0.
        pub optional: Option<Optional>,
        /// Whether this optional work, or this alternative, is not done. `plan` and `solve` decide it anew.
        pub left_out: Option<bool>,
        /// It is done only if all of these are.
        pub requires: Option<List>,
        /// It is done only if none of these is.
        pub excludes: Option<List>,
        /// If it is left out, all of these are done.
        pub or_else: Option<List>,
        /// It lies wholly inside one of these periods.
        pub during: Option<List>,
        /// For a group or a job: which of those periods, from 1. `plan` and `solve` decide it anew.
        pub period: Option<Count>,
        /// Optional work that is done starts no earlier. `plan` decides it anew.
        pub put_off_until: Option<Scalar>,
        /// Resources that no other task may use meanwhile, with those within them.
        pub blocks: Option<List>,
        /// Where it is done, for people's travel.
        pub place: Option<String>,
        /// The cost of each hour (or unit of time) by which it ends after its `due`.
        pub late_rate: Option<f64>,
        /// The same for ending before its `due`.
        pub early_rate: Option<f64>,
        /// Your own data, passed through.
        pub meta: Option<serde_json::Value>,
        /// Its own tasks. One named as in the routine changes only the fields that it gives.
        pub tasks: Map<Task>,
    }
}

record! {
    /// A piece of work or, with `tasks`, a group that spans them.
    pub struct Task {
        /// A longer name, for people to read.
        pub name: Option<String>,
        pub duration: Option<Duration>,
        /// In place of a duration: the work of one person, which a crew shares.
        pub effort: Option<Duration>,
        /// How many people share the effort.
        pub crew: Option<CrewSize>,
        /// It may be done in parts, between which it frees what it needs.
        pub split: Option<Split>,
        /// With `true` it stands in for work that is not known yet. Any `tasks` that it is given replace it.
        pub placeholder: Option<bool>,
        /// Standard deviation over mean, for a duration that is one value.
        pub spread: Option<f64>,
        /// The chance, from 0 to 1, that the work is needed at all.
        pub chance: Option<f64>,
        /// By resource, skill, person or named unit.
        pub needs: Option<Map<Need>>,
        /// What it follows: a name, or a link such as `3FS+2d`, `paint SS+50%` or `glue FS+1h max 4h`.
        pub after: Option<List>,
        /// Links spelled out.
        pub links: Option<Vec<Link>>,
        /// It starts no earlier.
        pub release: Option<Scalar>,
        /// It must end by then.
        pub deadline: Option<Scalar>,
        /// It should end by then, but may be late.
        pub due: Option<Scalar>,
        /// It starts exactly then.
        pub start: Option<Scalar>,
        /// It starts inside one of these periods.
        pub starts_during: Option<List>,
        /// It ends inside one of these periods.
        pub ends_during: Option<List>,
        /// It may be left out, at this cost. `true` is a cost of 0.
        pub optional: Option<Optional>,
        /// Whether this optional work, or this alternative, is not done. `plan` and `solve` decide it anew.
        pub left_out: Option<bool>,
        /// It is done only if all of these are.
        pub requires: Option<List>,
        /// It is done only if none of these is.
        pub excludes: Option<List>,
        /// If it is left out, all of these are done.
        pub or_else: Option<List>,
        /// It lies wholly inside one of these periods.
        pub during: Option<List>,
        /// For a group or a job: which of those periods, from 1. `plan` and `solve` decide it anew.
        pub period: Option<Count>,
        /// Optional work that is done starts no earlier. `plan` decides it anew.
        pub put_off_until: Option<Scalar>,
        /// Resources that no other task may use meanwhile, with those within them.
        pub blocks: Option<List>,
        /// Where it is done, for people's travel.
        pub place: Option<String>,
        /// The cost of each hour (or unit of time) by which it ends after its `due`.
        pub late_rate: Option<f64>,
        /// The same for ending before its `due`.
        pub early_rate: Option<f64>,
        /// When it may work, whatever it uses.
        pub calendar: Option<String>,
        /// With `false` it starts only where it fits whole.
        pub pause: Option<bool>,
        /// With `false` it is not passed on to the next shift.
        pub handover: Option<bool>,
        /// Someone who works on each of those tasks works on this one too.
        pub same_person_as: Option<List>,
        /// Nobody who works on those tasks works on this one.
        pub different_person_from: Option<List>,
        /// Its kind, for setups.
        pub kind: Option<String>,
        /// The state that each zone must be in while it runs.
        pub states: Option<Map<String>>,
        /// Stock that it takes when it starts.
        pub takes: Option<Map<Count>>,
        /// Stock that it adds when it ends.
        pub adds: Option<Map<Count>>,
        /// What it spends of each budget.
        pub spends: Option<Map<Count>>,
        /// Its fixed cost, if it is done.
        pub cost: Option<f64>,
        /// The ways in which it can be done. Each adds to what the task itself says.
        pub modes: Option<Vec<Mode>>,
        /// Allows only this mode, counted from 1.
        pub mode: Option<Count>,
        /// With `true` it takes no time and needs nothing, but still orders its neighbours.
        pub skip: Option<bool>,
        /// When it really started.
        pub started: Option<Scalar>,
        /// When it really ended.
        pub finished: Option<Scalar>,
        /// For work under way: how much is left at `now`.
        pub remaining: Option<Duration>,
        /// Who does it and where: the people or units, by need.
        pub using: Option<Map<List>>,
        /// Who decides when it starts.
        pub team: Option<String>,
        /// Your own data, passed through.
        pub meta: Option<serde_json::Value>,
        /// What a group keeps from its first start to its last end.
        pub holds: Option<Map<Need>>,
        /// Tasks or groups of which just one is done. It is short for `tasks` with `alternatives: true`.
        pub one_of: Option<Map<Task>>,
        /// With `true`, just one of its `tasks` is done.
        pub alternatives: Option<bool>,
        /// The members of a group. Their names are unique in the whole job.
        pub tasks: Option<Map<Task>>,
    }
}

record! {
    /// One way of doing a task.
    pub struct Mode {
        pub name: Option<String>,
        pub duration: Option<Duration>,
        pub spread: Option<f64>,
        pub needs: Option<Map<Need>>,
        pub takes: Option<Map<Count>>,
        pub adds: Option<Map<Count>>,
        pub spends: Option<Map<Count>>,
        pub cost: Option<f64>,
    }
}

record! {
    /// A link from another task, group or job to this one.
    pub struct Link {
        pub from: String,
        /// `FS` unless given.
        pub kind: LinkKind,
        /// The least lag: 0 unless given, or `none`. `2d` is working time, `2ed` elapsed, `50%` a share of the other task.
        pub min: Option<Scalar>,
        /// The greatest lag.
        pub max: Option<Scalar>,
        /// The calendar in which working lags count. This task's own unless given.
        pub calendar: Option<String>,
        /// The cost of each hour (or unit of time) that passes between the two.
        pub rate: Option<f64>,
    }
}

/// From the other task's finish or start, to this one's start or finish.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum LinkKind {
    #[default]
    #[serde(rename = "FS", alias = "fs")]
    FinishStart,
    #[serde(rename = "SS", alias = "ss")]
    StartStart,
    #[serde(rename = "FF", alias = "ff")]
    FinishFinish,
    #[serde(rename = "SF", alias = "sf")]
    StartFinish,
}

/// So many units, perhaps only from some.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Need {
    Units(Count),
    /// One of these units or people.
    OneOf(List),
    Limited(LimitedNeed),
}

record! {
    pub struct LimitedNeed {
        /// 1 unless given.
        pub units: Option<Count>,
        /// The units (by name or number) or people that will do.
        pub from: List,
        /// Further skills that each of these people must have.
        pub with: List,
    }
}

impl Need {
    pub fn units(&self) -> u32 {
        match self {
            Self::Units(units) | Self::Limited(LimitedNeed { units: Some(units), .. }) => units.0,
            _ => 1,
        }
    }

    /// The further skills that each person must have.
    pub fn further_skills(&self) -> &[String] {
        if let Self::Limited(LimitedNeed { with, .. }) = self { with } else { &[] }
    }

    /// The same need, for another number of units.
    #[must_use]
    pub fn with_units(&self, units: u32) -> Self {
        let [from, with] = [self.limit(), self.further_skills()].map(|names| List(names.to_vec()));
        Self::Limited(LimitedNeed { units: Some(Count(units)), from, with })
    }

    /// The units or people that will do; empty where any will.
    pub fn limit(&self) -> &[String] {
        match self {
            Self::Units(_) => &[],
            Self::OneOf(from) | Self::Limited(LimitedNeed { from, .. }) => from,
        }
    }
}

impl From<u32> for Need {
    fn from(units: u32) -> Self {
        Self::Units(Count(units))
    }
}

impl<'de> Forms<'de> for Need {
    const EXPECTED: &'static str = "a number of units, a list of those that will do, or {units, from, with}";

    fn number<E: Error>(number: f64) -> Result<Self, E> {
        Count::number(number).map(Self::Units)
    }

    fn text<E: Error>(text: &str) -> Result<Self, E> {
        text.trim().parse().map_or_else(|_| List::text(text).map(Self::OneOf), Self::number)
    }

    fn list<A: SeqAccess<'de>>(items: A) -> Result<Self, A::Error> {
        List::list(items).map(Self::OneOf)
    }

    fn map<A: MapAccess<'de>>(entries: A) -> Result<Self, A::Error> {
        LimitedNeed::deserialize(MapAccessDeserializer::new(entries)).map(Self::Limited)
    }
}

read_by_shape!(Need);
