//! The numbers that steer the rollout. Costs and gains are in late jobs, and work is in activities run.

use elbowroom_model::tuning;

tuning! {
    pub struct RolloutParams {
        /// The most scenarios for one decision. Each law is kept as so many quantiles.
        scenarios: usize = 512,
        /// The draws from which each quantile is read.
        draws_per_quantile: usize = 8,
        /// The tasks share so many orders of the quantiles.
        permutations: usize = 127,
        /// A running task that has outlasted all but fewer quantiles than these has overrun.
        least_quantiles: usize = 4,
        /// It then has this share of its stated duration left.
        overrun_share: f32 = 0.2,
        /// Of that, or of a crew's own estimate, this share is sure. The rest varies as the task does.
        sure_share: f32 = 0.5,

        /// The lateness, in typical durations, over which a job goes from on time to late.
        softness: f64 = 0.2,
        /// The same in a large project. Its races have few scenarios, in which a sharp step would be mostly noise.
        project_softness: f64 = 2.5,
        /// What each typical duration late costs. Without it, a late job would be abandoned.
        lateness_cost: f64 = 0.15,
        /// No more typical durations than these are counted.
        most_lateness: f64 = 1e3,
        /// Where repair pursues the makespan, no more typical durations than these are counted until the last end.
        most_left: f64 = 1e7,
        /// A broken pin then costs so many.
        pin_cost: f64 = 20.0,

        /// The work for one decision.
        work: usize = 100_000,
        /// The same where activities need crews, and so take longer to run.
        work_with_crews: usize = 40_000,

        /// How many of the tasks that it would hold up a task may be made to wait for.
        rivals: usize = 2,
        /// Keeping the whole order has a head start of so many times `Settings::min_gain`.
        order_bonus: f64 = 2.0,
        /// A change that reaches beyond this moment must gain this much more: among so many, one often wins by luck.
        lasting_cost: f64 = 0.003,
        /// A new order that starts nothing new must improve the forecast by this much.
        forecast_gain: f64 = 0.5,

        /// The scenarios of the first round of racing. Every round has a multiple of it, and it is even.
        round: usize = 16,
        /// Only as many candidates enter as could run so many first rounds.
        least_rounds: usize = 2,
        /// Each later round adds one scenario for so many that have been run.
        growth_divisor: usize = 2,
        /// A candidate drops out once it is this many standard errors behind.
        standard_errors: f64 = 1.5,

        /// A near future of more tasks than this, as one huge group makes it, is left alone.
        most_near: usize = 3_000,
        /// Up to this many tasks in the plan, the smallest change is tried beside a new order for the near future.
        most_compared: usize = 5_000,
        /// Up to this many tasks, all the rest of the day is put in a new order when its forecast calls for that.
        most_reordered: usize = 50_000,
        /// Where work needs crews, that is looked into once in as many events as the plan has this many tasks.
        tasks_per_reordering: usize = 200,
        /// Where work needs crews, a decision is made once in as many events as there are this many tasks under way.
        active_per_decision: usize = 14,
        /// It is also no more frequent than once in as many events as one run takes this many of the executor's steps.
        steps_per_decision: usize = 3_000,
        /// The scenarios on which an order is judged that will then be frozen.
        frozen_scenarios: usize = 64,

        /// The work for the causes of one job's risk.
        risk_work: usize = 200_000,
        /// The work spent on finding the job that gains most, for the explanation.
        explanation_work: usize = 3_000,
        /// The fewest and the most scenarios for that.
        explanation_scenarios: (usize, usize) = (10, 50),
    }
}
