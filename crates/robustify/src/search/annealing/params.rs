//! The numbers that steer the annealing. Costs are in late jobs.

use std::ops::Range;

use elbowroom_model::tuning;

tuning! {
    pub struct AnnealingParams {
        /// At the beginning and at the end.
        temperatures: [f64; 2] = [0.018, 0.0007],
        /// Where less than this share of jobs is late, all differences are small, and the temperature falls with it.
        full_heat_risk: f64 = 0.25,
        /// It falls likewise where a job has more tasks than this, since each then matters less.
        full_heat_tasks: f64 = 8.0,
        /// The least share of the temperature that long jobs leave.
        least_heat: f64 = 0.2,
        /// The moves tried at each position.
        tries: usize = 3,
        /// The fewest tasks in one annealer's part. With fewer, separate searches do better.
        least_part: usize = 150,
        /// The parts' borders move at random by up to this share of a part.
        border_shift: f64 = 0.35,
        /// Between sweeps, tasks are listed by the moment at which a random share of their work is left.
        work_left: Range<f32> = 0.3..1.0,

        /// The scenarios of the small sample and of the large one.
        samples: [usize; 2] = [64, 384],
        /// A move that costs this much too much on the small sample is still priced on the large one.
        doubt: f64 = 0.01,
        /// One that costs this much too much part of the way is not priced to the end.
        hopeless: f64 = 0.06,
        /// The positions between two looks at whether a move is hopeless.
        stride: usize = 12,
        /// A change in a task's mean time below this share of the softness is not passed on.
        negligible_change: f32 = 0.008,

        /// The least penalty, at first, for missing a deadline at stated durations by a typical duration.
        first_penalty: f64 = 0.02,
        /// By the end, that has grown by so many times itself.
        penalty_growth: f64 = 10.0,
        /// At each sweep a task's penalty is multiplied by the first if it misses its deadline, else by the second.
        penalty_factors: [f64; 2] = [1.3, 0.9],
        /// No penalty is higher.
        most_penalty: f64 = 1e4,
        /// Any miss counts for so many typical durations more than its length.
        miss_surcharge: f64 = 0.2,
        /// If no round meets the deadlines after this share of the search, it goes back to the best flow, with the
        /// highest penalties.
        lenient_share: f64 = 0.6,

        /// The chance that a move changes a mode or a source, where there is a choice.
        choice_chance: f64 = 0.4,
        /// Otherwise, the chance that it exchanges two transfers. The rest shift a task along the list.
        exchange_chance: f64 = 0.55,
        /// The chance that a shift takes the task's job along.
        whole_job_chance: f64 = 0.2,
        /// How far along the list a task may move, or find another to swap with.
        reach: usize = 24,
        /// After a change of source, so many of the next tasks swap the two sources: one of these, at random.
        swap_counts: [usize; 7] = [0, 0, 1, 1, 2, 4, 24],
        /// How many tasks after those that moved may take their units anew too.
        most_after: usize = 4,
        /// The values of [`super::editor::ChainingWeights::idle_cost`], in typical durations.
        idle_costs: [f32; 4] = [0.015, 0.075, 0.15, 0.45],
        /// The values of [`super::editor::ChainingWeights::keep_bonus`], in typical durations.
        keep_bonuses: [f32; 4] = [0.0, 0.03, 0.1, 1.0],
    }
}
