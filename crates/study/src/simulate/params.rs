//! The numbers that size a simulation. Work is in tasks run.

elbowroom_model::tuning! {
    pub struct SimulationParams {
        /// Unless the runs are given: the work, and the fewest and the most runs.
        usual_runs: [usize; 3] = [2_000_000, 50, 10_000],
        /// The same for the policy `repair` or one's own, which are far slower.
        usual_runs_with_repair: [usize; 3] = [8_000, 2, 400],
        /// No more runs may be asked for.
        most_runs: usize = 1_000_000,
        /// Each job's finish in each run is kept, up to so many.
        most_finishes: usize = 100_000_000,
        /// Runs are shared out in this many batches, whatever the thread count, so that sums do not depend on it.
        batches: usize = 64,
        /// Progress is reported at most so many times.
        progress_reports: usize = 200,
        /// Units break down for this many times as long as the plan takes.
        horizon: f64 = 3.0,
        /// Risks that give more breakdowns in one run are refused.
        most_breakdowns: f64 = 100_000.0,
        /// What to fix first is measured for so many of the most often critical tasks.
        fix_tasks: usize = 40,
        /// The work for that.
        fix_work: usize = 10_000_000,
        /// The fewest runs for that, and the most unless the simulation itself has more.
        fix_runs: (usize, usize) = (4, 2_000),
    }
}
