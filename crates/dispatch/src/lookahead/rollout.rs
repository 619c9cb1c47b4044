//! Runs of the executor from the present state, and what they cost.

use elbowroom_execute::{ActivityId, ByActivity, Executor, Instance, OVERRUN};
use elbowroom_model::TaskId;

use super::draws::{Draws, Tables};
use crate::state::{HAIR, LivePolicy, Ordering, Ranks, Status, View, is_never};

/// The lateness, in typical durations, over which a job goes from on time to late.
const SOFTNESS: f64 = 0.2;
/// What each typical duration late costs beside a late job. Without it, a late job would be abandoned.
const LATENESS_COST: f64 = 0.15;
const MOST_LATENESS: f64 = 1e3;

/// Part of the rest of the day, ready to be run under any policy.
pub struct Future<'a> {
    pub view: View<'a>,
    /// The same activities: free to start in any order, and with the present order kept.
    pub free: Instance<'a>,
    pub kept: Instance<'a>,
    pub ranks: Ranks,
    pub draws: Draws<'a>,
    /// The work that each has left if no more surprises come.
    expected: ByActivity<f64>,
    /// The activities that must start by some time.
    pins: Vec<(ActivityId, f64)>,
}

impl<'a> Future<'a> {
    pub fn new(view: View<'a>, tasks: &[TaskId], frozen_until: f64, tables: &'a Tables) -> Self {
        let world = view.basis.world;
        let (free, kept) =
            (view.instance(tasks, Ordering::FreeAfter(frozen_until)), view.instance(tasks, Ordering::Kept));
        let mut expected = view.work_left(&free);
        for &id in free.begun() {
            expected[id] = expected[id].max(OVERRUN * free.stated(id));
        }
        let pinned = world.pinned.iter().filter(|&&task| world.status(task) == Status::Waiting);
        let pins = pinned.filter_map(|&task| Some((free.activity_of(task)?, world.start_by(task))));
        Self {
            view,
            ranks: Ranks::new(&free, world, view.forecast),
            draws: Draws::new(view, &free, tables),
            pins: pins.filter(|&(_, start)| !is_never(start)).collect(),
            expected,
            free,
            kept,
        }
    }

    /// The policy that earlier decisions have left.
    pub fn incumbent(&self) -> LivePolicy<'_> {
        LivePolicy::of(&self.free, self.view.basis.world, &self.ranks)
    }

    pub fn runner(&self) -> Runner<'_, 'a> {
        let begin = |instance| {
            let mut executor = Executor::new(instance);
            (executor.checkpoint(), executor)
        };
        Runner { future: self, runs: [begin(&self.free), begin(&self.kept)], work: ByActivity::new() }
    }

    /// A run of the present moment alone.
    pub fn first_round(&self, policy: &LivePolicy) -> Executor<'_> {
        let mut run = Executor::new(if policy.keeps_order { &self.kept } else { &self.free });
        run.step(policy, &|id, _| self.expected[id]);
        run
    }

    /// A whole run in which no more surprises come.
    pub fn expected_run(&self, policy: &LivePolicy) -> Executor<'_> {
        let mut run = self.first_round(policy);
        run.run(policy, &|id, _| self.expected[id]);
        run
    }

    /// The late jobs, with near misses counted in part, plus something for their hours and for each broken pin.
    pub fn cost(&self, run: &Executor) -> f64 {
        let typical = self.free.shop.typical_duration;
        let of_job = |job: usize| {
            let late = (run.lateness(job) / typical).clamp(-MOST_LATENESS, MOST_LATENESS);
            let share = 0.5 + 0.5 * late / (late * late + SOFTNESS * SOFTNESS).sqrt();
            self.free.jobs[job].weight * (share + LATENESS_COST * late.max(0.0))
        };
        let broken = self.pins.iter().filter(|&&(id, start)| run.times(id)[0] > start + HAIR);
        (0..self.free.jobs.len()).map(of_job).sum::<f64>() + broken.count() as f64
    }
}

/// Buffers for one thread's rollouts.
pub struct Runner<'f, 'a> {
    future: &'f Future<'a>,
    /// For the free instance and the kept one: a checkpoint at the present, and the last run.
    runs: [(Executor<'f>, Executor<'f>); 2],
    work: ByActivity<f64>,
}

impl<'f> Runner<'f, '_> {
    pub fn set_scenario(&mut self, scenario: usize) {
        self.future.draws.fill(scenario, &mut self.work);
    }

    pub fn run(&mut self, policy: &LivePolicy) -> &Executor<'f> {
        let (present, run) = &mut self.runs[usize::from(policy.keeps_order)];
        run.rewind_to(present);
        run.run(policy, &|id, _| self.work[id]);
        run
    }
}
