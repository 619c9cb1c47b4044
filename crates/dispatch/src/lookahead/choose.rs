//! One decision: start, swap or wait.

use elbowroom_execute::{ActivityId, Executor, Phase};

use super::race::{Candidate, entry_cost, race};
use super::rollout::Future;
use crate::Settings;
use crate::state::{Action, LivePolicy, going_ahead};

/// Activities run for one decision. Those that need crews take longer to run.
const WORK: usize = 100_000;
const WORK_WITH_CREWS: usize = 40_000;
/// How many of the tasks that it would hold up a task may be made to wait for.
const RIVALS: usize = 2;
/// A change that reaches beyond this moment must gain this much more: among so many, one often wins by luck.
const LASTING_COST: f64 = 0.003;
/// A new order that starts nothing new must improve the forecast by this many jobs.
pub const FORECAST_GAIN: f64 = 0.5;

pub struct Chooser<'f> {
    pub future: &'f Future<'f>,
    /// The work that the present order starts or resumes now, in the order in which it takes its people.
    pub planned: Vec<ActivityId>,
}

pub fn is_same_action(one: &[ActivityId], other: &[ActivityId]) -> bool {
    one.len() == other.len() && one.iter().all(|id| other.contains(id))
}

impl<'f> Chooser<'f> {
    pub fn new(future: &'f Future<'f>) -> Self {
        let (world, forecast) = (future.view.basis.world, future.view.forecast);
        let tasks = forecast
            .staffed
            .as_ref()
            .map_or_else(|| forecast.ready(world), |staffed| staffed.going_ahead.clone());
        Self { future, planned: tasks.into_iter().filter_map(|task| future.free.activity_of(task)).collect() }
    }

    /// The work that a policy starts or resumes at this moment.
    pub fn action(&self, policy: &LivePolicy) -> Vec<ActivityId> {
        going_ahead(&self.future.first_round(policy), self.future.view.basis.world)
    }

    /// Whether a run is so much better than the forecast that the order should follow it.
    pub fn beats_order(&self, run: &Executor) -> bool {
        let future = self.future;
        future.cost(run) + FORECAST_GAIN
            <= future.cost(&future.expected_run(&future.incumbent().keeping_order()))
    }

    /// The policy that beats the present order, if any does, and by how much.
    pub fn choose(&self, settings: &Settings) -> Option<(LivePolicy<'f>, f64)> {
        let (future, rule) = (self.future, self.future.incumbent());
        let first_round = future.first_round(&rule);
        let action = going_ahead(&first_round, future.view.basis.world);
        let has_choice = !action.is_empty() || !self.planned.is_empty() || first_round.has_held_back();
        let expected = future.expected_run(&rule);
        if !has_choice {
            return self.beats_order(&expected).then_some((rule, 0.0));
        }
        let mut candidates = vec![
            Candidate::new(rule.keeping_order(), 2.0 * settings.min_gain),
            Candidate::new(rule.with(Action::Only(self.planned.clone())), settings.min_gain),
        ];
        let mut seen = vec![self.planned.clone()];
        for (policy, is_lasting) in self.options(&rule, &action, &first_round, &expected) {
            let action = self.action(&policy);
            let is_new = !seen.iter().any(|known| is_same_action(known, &action));
            if is_new || is_lasting && self.lasts_on(&policy, &rule) {
                let bonus = if is_same_action(&action, &self.planned) { settings.min_gain } else { 0.0 };
                candidates.push(Candidate::new(policy, bonus - if is_lasting { LASTING_COST } else { 0.0 }));
                seen.extend((!is_lasting).then_some(action));
            }
        }
        if candidates.len() == 2 {
            return self.beats_order(&expected).then_some((rule, 0.0));
        }
        let work = if future.free.shop.has_crews() { WORK_WITH_CREWS } else { WORK };
        candidates.truncate((work / 2 / entry_cost(future.free.activities.len())).max(3));
        let winner = race(future, &mut candidates, work);
        let rivals = &candidates[..winner.clamp(1, 2)];
        let gain = rivals.iter().map(|rival| rival.behind(&candidates[winner]).0).fold(f64::MAX, f64::min);
        (winner > 0).then(|| (candidates[winner].policy.clone(), gain))
    }

    /// Whether a lasting change is worth a race even if it changes nothing now.
    fn lasts_on(&self, policy: &LivePolicy, rule: &LivePolicy) -> bool {
        !self.future.free.shop.has_crews() || policy.favours == rule.favours
    }

    /// The most promising first. Each says whether it still matters after this moment.
    fn options(
        &self,
        rule: &LivePolicy<'f>,
        action: &[ActivityId],
        first_round: &Executor,
        expected: &Executor,
    ) -> Vec<(LivePolicy<'f>, bool)> {
        let instance = &self.future.free;
        let activity = |id: ActivityId| &instance.activities[id];
        let mut options = vec![(rule.clone(), false), (rule.with_other_rule(), true)];
        let passed_over: Vec<_> = first_round.queued().filter(|&id| activity(id).is_work()).collect();
        options.extend(passed_over.iter().map(|&id| (rule.with(Action::Lead(vec![id])), false)));
        for &own in action.iter().rev() {
            // Its rivals could start before it ends, but for units or people that it uses too.
            let end = expected.times(own)[1];
            let is_rival = |&other: &ActivityId| {
                let (enabled, start) = (expected.ready_at(other), expected.times(other)[0]);
                activity(other).is_work()
                    && matches!(first_round.phase(other), Phase::Blocked | Phase::Enabled)
                    && enabled < end
                    && start > enabled
                    && (activity(other).job != activity(own).job
                        || activity(other).slack.latest_start < activity(own).slack.latest_start)
                    && instance.compete(own, other)
            };
            let mut rivals: Vec<_> = instance.activities.ids().filter(is_rival).collect();
            rivals.sort_by(|&one, &other| {
                activity(one).slack.latest_start.total_cmp(&activity(other).slack.latest_start)
            });
            options.extend((!rivals.is_empty()).then(|| (rule.with(Action::Yield(own, None)), false)));
            let awaited = rivals.iter().take(RIVALS);
            options.extend(awaited.map(|&other| (rule.with(Action::Yield(own, Some(other))), true)));
        }
        let contenders = action.iter().chain(&passed_over).filter(|_| instance.jobs.len() > 1);
        let mut jobs: Vec<_> = contenders.filter_map(|&id| activity(id).job).collect();
        jobs.sort_unstable();
        jobs.dedup();
        for job in jobs {
            for favour in [-1, 0, 1].into_iter().filter(|&favour| favour != rule.favours[job]) {
                let mut policy = rule.clone();
                policy.favours[job] = favour;
                options.push((policy, true));
            }
        }
        options
    }
}
