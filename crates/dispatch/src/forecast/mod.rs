//! When each task will start and end if no more surprises come.
//!
//! A [`LivePlan`] is an order with its arcs and their forecast. `times` is the forward pass, and `latest` the
//! backward pass. Where work needs crews, `staffed` runs the executor under the `policy` of the moment, on an
//! `instance` that has the tasks which `scope` picks. The rollout runs the same instances. `start_by` gives the times
//! that crews are told. `lag_waits` holds tasks back for the sake of lags, and `assurance` says what that makes sure of.

mod assurance;
mod instance;
mod lag_waits;
mod latest;
mod live_plan;
mod misses;
mod params;
mod policy;
mod scope;
mod staffed;
mod start_by;
mod times;

pub use self::instance::Sequencing;
pub use self::live_plan::{LivePlan, lateness_cost};
pub use self::policy::{Action, LivePolicy, Ranks, is_large_project};
pub use self::staffed::{
    WithoutSuspended, busy_with, crew_in, forecast_stints, going_ahead, is_same_crew, under_way,
};
pub use self::times::{Basis, Forecast, Staffed, View};
