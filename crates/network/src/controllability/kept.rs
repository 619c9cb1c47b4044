//! The waits that dispatch keeps.
//!
//! A controllable plan keeps all its waits. In any other, the lags that cannot be made sure of are left to the forecast:
//! those that follow work with a calendar, and those that share a cycle of links with a refutation. The waits of the
//! rest take time, and the deadlines are not sure to be met. So they are kept only if no more jobs are late with them
//! than without them, on a sample of scenarios.

use elbowroom_model::{LagWaits, Link, Plan, Problem, Stream, TaskId, Until};

use super::encoding::NoWaits;
use super::params::PARAMS;
use super::pass::WaitingPass;
use super::refutation::Step;
use super::{Controllability, UncertainPlan};

impl<'p> UncertainPlan<'p> {
    /// The waits behind a plan's figures. `None` if the forecast alone sees to its lags.
    pub fn with_waits(problem: &'p Problem, plan: &Plan) -> Option<(Self, LagWaits)> {
        if !problem.has_maximum_lags() || problem.has_shifts() {
            return None;
        }
        let uncertain = Self::new(problem, plan);
        let waits = uncertain.waits_to_keep().filter(|waits| waits.replaces_forecast)?;
        Some((uncertain, waits))
    }

    /// Nothing may work shifts. Without maximum lags, a plan has waits only if it is controllable.
    pub fn waits_to_keep(&self) -> Option<LagWaits> {
        let (lagged, has_maximum_lags) = (self.lagged(), self.problem.has_maximum_lags());
        if self.fixed_starts(&lagged).is_some() {
            let by_forecast = self.lag_waits(Vec::new(), &self.breakable().copied().collect::<Vec<_>>());
            return has_maximum_lags.then_some(LagWaits {
                must_be_prompt: lagged,
                given_up: 0,
                ..by_forecast
            });
        }
        let without_waits = WaitingPass::new(self, &[]);
        if without_waits.first_late(&without_waits.longest()).is_none()
            && let Controllability::Yes(waits) = self.controllability()
        {
            return Some(self.lag_waits(waits, &[]));
        }
        if !has_maximum_lags {
            return None;
        }
        let none = self.lag_waits(Vec::new(), &self.breakable().copied().collect::<Vec<_>>());
        let some = self.waits_for_some_lags().filter(|some| self.late_jobs(some) <= self.late_jobs(&none));
        Some(some.unwrap_or(none))
    }

    /// The pass that keeps these waits, and the other breakable links by forecast.
    pub fn pass(&self, kept: &LagWaits) -> WaitingPass<'_> {
        let mut pass = WaitingPass::new(self, &kept.waits);
        pass.keep_by_forecast(self.breakable().filter(|link| kept.by_forecast[link.to]));
        pass
    }

    fn waits_for_some_lags(&self) -> Option<LagWaits> {
        let components = self.problem.component_numbers(self.links.iter());
        let pausing = self.tasks.ids().filter(|&task| self.tasks[task].may_pause());
        let in_working_time = self.links.iter().filter(|link| link.calendar.is_some()).map(|link| link.to);
        let follows_pause =
            self.reached(pausing.chain(in_working_time).collect(), |link| (link.from, link.to));
        let (mut rest, mut given_up) = (self.clone(), Vec::new());
        given_up.extend(rest.links.extract_if(.., |link| !link.waits && follows_pause[link.to]));
        let mut steps_left = PARAMS.most_steps;
        while rest.breakable().next().is_some() {
            let refutation = match rest.derive_waits(&rest.lagged(), &mut steps_left) {
                Ok(waits) => return Some(self.lag_waits(waits, &given_up)),
                Err(NoWaits::Refuted(refutation)) => refutation,
                Err(NoWaits::TooLarge) => return None,
            };
            let Some(Step::Link(lag)) = refutation.steps.last().copied() else { return None };
            let is_tied = |link: &mut Link| !link.waits && components[link.to] == components[lag.to];
            let before = given_up.len();
            given_up.extend(rest.links.extract_if(.., is_tied));
            // Stating the network again is work too.
            steps_left = steps_left
                .checked_sub(PARAMS.steps_per_link * rest.links.len())
                .filter(|_| given_up.len() > before)?;
        }
        None
    }

    fn lag_waits(&self, waits: Vec<(TaskId, Until)>, given_up: &[Link]) -> LagWaits {
        let mut by_forecast = self.tasks.map(|_| false);
        for link in given_up {
            by_forecast[link.to] = true;
        }
        let assured = self.breakable().filter(|link| !by_forecast[link.to]);
        let ends: Vec<_> = assured.flat_map(|link| [link.from, link.to]).collect();
        LagWaits {
            waits,
            given_up: given_up.len(),
            replaces_forecast: !ends.is_empty(),
            must_be_prompt: self.reached(ends, |link| (link.to, link.from)),
            by_forecast,
        }
    }

    /// The weight of the jobs that are late, summed over the same scenarios in each call.
    fn late_jobs(&self, kept: &LagWaits) -> f64 {
        let (problem, pass, links) = (self.problem, self.pass(kept), self.problem.breakable_links());
        let (mut random, mut late) = (Stream::LagWaits.random(0, 0), 0.0);
        for _ in 0..(PARAMS.draws / self.tasks.len()).clamp(PARAMS.scenarios.0, PARAMS.scenarios.1) {
            let work =
                self.tasks.map(|task| task.uncertainty.map_or(task.expected, |law| law.draw(&mut random)));
            let times = pass.times(|task| work[task]);
            for (id, job) in problem.jobs.entries() {
                if problem.worst_miss(id, &links[id], |task| times[task]).is_some() {
                    late += job.weight;
                }
            }
        }
        late
    }
}
