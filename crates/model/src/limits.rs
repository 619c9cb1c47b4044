//! The largest problems that are accepted. They keep every sum of times and units far from overflow.

/// Tasks and groups, after routines are expanded.
pub const TASKS: usize = 1_000_000;

/// Links, after those of groups are expanded.
pub const LINKS: usize = 10_000_000;

/// Any one time or duration, in a problem without dates.
pub const TIME: f64 = 1e9;

/// How far a date may lie from `start`, and how long a duration may be.
pub const YEARS: f64 = 100.0;

/// All durations and lags together, in ticks.
pub const TOTAL_TICKS: f64 = 1e14;

/// The units of one resource.
pub const CAPACITY: u64 = 1_000_000;

/// The units of a resource that has setups or names, and the people of a problem.
pub const INDIVIDUALS: usize = 5_000;

/// The units that all tasks need together, since the roster lists each.
pub const DEMAND: u64 = 20_000_000;

/// The units that a new plan may put to use. Its roster has a row for each.
pub const ROSTER_ROWS: u64 = 100_000;

/// The units that the tasks of a new plan may need together, beyond [`ROSTER_ENTRIES_PER_TASK`] for each.
pub const ROSTER_ENTRIES: u64 = 2_000_000;

/// So that a plan's size follows its tasks.
pub const ROSTER_ENTRIES_PER_TASK: u64 = 100;

/// The periods of all calendars together.
pub const PERIODS: usize = 20_000_000;

/// The machines of a job shop file.
pub const MACHINES: usize = 10_000;

/// The modes of one task.
pub const MODES: usize = 100;

/// The parts of a split task.
pub const PARTS: usize = 100;
/// The periods in which one task may run, start or end.
pub const TASK_PERIODS: usize = 1_000;
/// The resources that one unit takes with it, by `within` and `includes`.
pub const IMPLIED_NEEDS: usize = 1_000;
/// Groups within groups.
pub const DEPTH: usize = 30;

/// Refuses a `count` of `things` that is past its `limit`. `subject` begins the message.
pub fn check(count: usize, limit: usize, subject: &str, things: &str) -> Result<(), String> {
    if count > limit {
        return Err(format!("{subject} more than {limit} {things}, which is the limit"));
    }
    Ok(())
}
