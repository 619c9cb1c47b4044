//! The numbers that steer the genetic search.

use elbowroom_model::{Time, tuning};

tuning! {
    pub struct GeneticParams {
        /// An island's population at first, as a share of the root of its number of children.
        population: f64 = 0.85,
        /// The same for members that are kept apart, and so need fewer to stay varied.
        spaced_population: f64 = 0.43,
        /// The least and the most population.
        population_limits: [f64; 2] = [2.0, 2_000.0],
        /// The share of the population that is lost by the end.
        shrinkage: f64 = 0.3,
        /// While there is room, the chance that a step adds a new member and does not breed one.
        founding_chance: f64 = 15.0 / 16.0,
        /// What a child costs for each task, in placements: with the packed scheme, and with the general one.
        decoding_costs: [usize; 2] = [3, 12],
        /// What rating it adds to that.
        rating_cost: usize = 5,
        /// A guess at one thread's speed, by which a population is sized for a time limit.
        placements_per_second: f64 = 2e7,

        /// The most mutations of one child.
        most_mutations: u32 = 2,
        /// The chance that a mutation changes a mode, where there is a choice.
        mode_chance: f64 = 2.0 / 3.0,
        /// How far along the list a mutation may move a task.
        reach: usize = 64,
        /// A child this much longer than the worst member is not worth justifying.
        hopeless: f64 = 0.03,
        /// How often a priority rule's late jobs are moved up.
        late_job_passes: usize = 16,
        /// At each of those passes, the lead of a job that is on time is divided by this.
        lead_decay: Time = 2,
        /// A random priority rule blurs its keys by up to so many mean durations.
        most_blur: f64 = 6.0,
        /// A close call counts as half late with this much slack, in softnesses.
        close_call_offset: f64 = 0.3,
    }
}
