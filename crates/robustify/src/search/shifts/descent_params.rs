//! The numbers that steer the descent. Lengths of time are in typical durations.

use elbowroom_model::tuning;

tuning! {
    pub struct DescentParams {
        /// Each window is searched so many times, each on scenarios of its own. All the scenarios then pick the best.
        searches: usize = 2,
        /// The scenarios of one search.
        scenarios: usize = 32,
        /// After each batch of so many, a change that is behind is dropped. After two, so is one that has no effect.
        batch: usize = 4,
        /// A change is dropped once it is so many late jobs behind in the sum over its scenarios. This falls to 0.
        tolerance: f64 = 0.5,
        /// The executor's steps in each search, for each task.
        steps_per_task: usize = 200_000,
        /// The most for all tasks together.
        most_steps: usize = 100_000_000,
        /// Below this many tasks there are so few orders that the steps for each task shrink too.
        few_tasks: usize = 100,
        /// Past this many claims, the steps allow too few changes to gain anything.
        most_claims: usize = 50_000,
        /// The steps counted for proposing a change.
        steps_to_propose: usize = 300,
        /// The steps counted for checking one task of a schedule.
        steps_to_check: usize = 100,
        /// The lateness over which a job goes from on time to late.
        softness: f64 = 0.3,
        /// What each typical duration of lateness costs, in late jobs.
        lateness_cost: f64 = 0.03,
        /// No lateness counts for more.
        most_lateness: f64 = 1e3,
        /// A task counts as waiting once this share of its duration has passed since it was ready.
        working_share: f64 = 0.5,

        /// Moves change the work that starts in one period. It lasts a job's usual stay, and has at least so many tasks.
        fewest_in_period: usize = 40,
        /// Runs begin this long before a period, since work may start early.
        lead: f64 = 2.0,
        /// They follow its jobs for at most so many more periods.
        periods_followed: f64 = 2.0,
        /// Work moves by up to this much.
        reach: f64 = 3.0,
        /// The baseline is made anew for up to this long after a move. Later work starts no sooner.
        most_freed: f64 = 12.0,
        /// The chance that a move exchanges units.
        exchange_chance: f64 = 0.3,
        /// Otherwise, the chance that it delays work that is in the way.
        rival_chance: f64 = 0.35,
        /// The chance that a task which moves takes its job along.
        whole_job_chance: f64 = 0.35,
    }
}
