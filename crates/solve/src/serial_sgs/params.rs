//! The numbers that bound the serial scheme's work, and steer its choice of sources.

use elbowroom_model::tuning;

tuning! {
    pub struct SgsParams {
        /// No task starts before all of the block of this many tasks that lies two blocks earlier in the list.
        /// A list sorted by start never meets this bound, and it keeps long lists from taking quadratic time.
        lookback: usize = 2_048,
        /// How often the average task may be placed again before the list is given up.
        retries_per_task: usize = 8,
        /// How often each link may raise a bound, so that contradictory lags cannot loop for ever.
        raises_per_link: usize = 400,
        /// A problem counts as having so many links more than it does.
        extra_links: usize = 64,
        /// Starts tried for one task before it is given up, which bounds the search through calendars that never meet.
        most_tries: usize = 20_000,
        /// Later starts tried in the hope that other units, which pause less, end sooner.
        second_looks: usize = 6,
        /// With a source key this high, a task does not prefer the sources with which it ends soonest.
        key_that_ignores_ends: u8 = 224,
        /// With a source key of this much, chance counts for as much as one more skill does in the preference.
        key_per_skill: u32 = 32,
    }
}
