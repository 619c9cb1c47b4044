//! What dispatch adds to the problem of a day that it saves. The builder reads none of it.

use super::{List, Map, Scalar};

record! {
    /// Written by dispatch, so that it can take this day up again as it was. Leave it as it is.
    pub struct SavedDay {
        /// How many events the day had had.
        pub events: u64,
        pub outages: Vec<SavedOutage>,
        /// The resources whose units have their numbers as names, so that some can be closed.
        pub numbered: List,
        /// The holds and pins, by task.
        pub holds: Map<SavedHold>,
        /// What the problem gives up, so that it can be met.
        pub relaxed: List,
    }
}

record! {
    pub struct SavedOutage {
        /// The resource, skill or person, as the event named it.
        pub subject: String,
        pub resource: Option<String>,
        /// The numbers of that resource's units.
        pub units: Vec<u32>,
        pub people: List,
        pub from: Option<Scalar>,
        pub until: Option<Scalar>,
        /// Whether work that has the units stands still meanwhile.
        pub stops_work: bool,
        /// The periods of `closed` or `leave` that stand for it in the problem.
        pub stated_as: List,
    }
}

record! {
    pub struct SavedHold {
        pub until: Option<Scalar>,
        pub pin: Option<Scalar>,
        /// The task's own `release`, which one of those has replaced in the problem.
        pub release: Option<Scalar>,
    }
}
