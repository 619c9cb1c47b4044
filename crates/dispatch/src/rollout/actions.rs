//! Rollout (Bertsekas, Tsitsiklis and Wu, 1997; for stochastic scheduling, Bertsekas and Castañon, 1999).
//!
//! To decide what starts now, list the actions that are possible: go on as planned, let another task go first, let one
//! wait, favour a job, or change the base rule. Simulate as many as the work allows, with the base rule making all later
//! choices, over the same scenarios of the near future. Take the one with the least mean cost, which is mostly the number
//! of late jobs; an action that changes less has a head start. Where there is no other action, one run at expected
//! durations decides whether the base rule's order replaces the present one. Later events decide again.
//!
//! Invariant: keeping the order is always the first candidate, so a change is made only if it beats that.

use elbowroom_execute::{ActivityId, Executor, Phase};

use super::params::PARAMS;
use super::racing::{Candidate, race};
use super::simulation::Rollout;
use crate::forecast::{Action, LivePolicy, going_ahead};

/// The first candidates change nothing now. One keeps the whole order, and one starts the planned work and then follows
/// the base rule.
const AS_PLANNED: usize = 2;

pub struct Chooser<'f> {
    pub rollout: &'f Rollout<'f>,
    /// The work that the present order starts or resumes now, in the order in which it takes its people.
    pub planned: Vec<ActivityId>,
}

pub fn is_same_action(one: &[ActivityId], other: &[ActivityId]) -> bool {
    one.len() == other.len() && one.iter().all(|id| other.contains(id))
}

impl<'f> Chooser<'f> {
    pub fn new(rollout: &'f Rollout<'f>) -> Self {
        let tasks = rollout.view.forecast.going_ahead(rollout.view.day);
        let planned = tasks.into_iter().filter_map(|task| rollout.free.activity_of(task)).collect();
        Self { rollout, planned }
    }

    /// The work that a policy starts or resumes at this moment.
    pub fn action(&self, policy: &LivePolicy) -> Vec<ActivityId> {
        going_ahead(&self.rollout.first_round(policy), self.rollout.view.day)
    }

    /// Whether a run is so much better than the forecast that the order should follow it.
    pub fn beats_order(&self, run: &Executor) -> bool {
        let kept = self.rollout.expected_run(&self.rollout.incumbent().keeping_order());
        self.rollout.cost(run) + PARAMS.forecast_gain <= self.rollout.cost(&kept)
    }

    /// The policy that beats the present order, if any does, and by how much.
    pub fn choose(&self, min_gain: f64) -> Option<(LivePolicy<'f>, f64)> {
        let (rollout, rule) = (self.rollout, self.rollout.incumbent());
        let first_round = rollout.first_round(&rule);
        let action = going_ahead(&first_round, rollout.view.day);
        let has_choice = !action.is_empty() || !self.planned.is_empty() || first_round.has_held_back();
        let expected = rollout.expected_run(&rule);
        if !has_choice {
            return self.beats_order(&expected).then_some((rule, 0.0));
        }
        let mut candidates = vec![
            Candidate::new(rule.keeping_order(), PARAMS.order_bonus * min_gain),
            Candidate::new(rule.with(Action::Only(self.planned.clone())), min_gain),
        ];
        let (mut seen, has_crews) = (vec![self.planned.clone()], rollout.free.shop.has_crews());
        for (policy, is_lasting) in self.options(&rule, &action, &first_round, &expected) {
            let action = self.action(&policy);
            let is_new = !seen.iter().any(|known| is_same_action(known, &action));
            // A lasting change may be worth trying even if it changes nothing now.
            if is_new || is_lasting && (!has_crews || policy.favours == rule.favours) {
                let bonus = if is_same_action(&action, &self.planned) { min_gain } else { 0.0 };
                let cost = if is_lasting { PARAMS.lasting_cost } else { 0.0 };
                candidates.push(Candidate::new(policy, bonus - cost));
                seen.extend((!is_lasting).then_some(action));
            }
        }
        if candidates.len() == AS_PLANNED {
            return self.beats_order(&expected).then_some((rule, 0.0));
        }
        let work = if has_crews { PARAMS.work_with_crews } else { PARAMS.work };
        let affordable = work / PARAMS.least_rounds / (PARAMS.round * rollout.free.activities.len());
        candidates.truncate(affordable.max(AS_PLANNED + 1));
        debug_assert!(candidates[0].policy.keeps_order);
        let winner = race(rollout, &mut candidates, work);
        // The gain is over the better way of going on as planned, other than the winner itself.
        let as_planned = candidates[..winner.clamp(1, AS_PLANNED)].iter();
        let gain = as_planned.map(|other| other.behind(&candidates[winner]).0).fold(f64::MAX, f64::min);
        (winner > 0).then(|| (candidates[winner].policy.clone(), gain))
    }

    /// The most promising first. Each says whether it still matters after this moment.
    fn options(
        &self,
        rule: &LivePolicy<'f>,
        action: &[ActivityId],
        first_round: &Executor,
        expected: &Executor,
    ) -> Vec<(LivePolicy<'f>, bool)> {
        let instance = &self.rollout.free;
        let activity = |id: ActivityId| &instance.activities[id];
        let mut options = vec![(rule.clone(), false), (rule.with_other_rule(), true)];
        let passed_over: Vec<_> = first_round.queued().filter(|&id| activity(id).is_work()).collect();
        options.extend(passed_over.iter().map(|&id| (rule.with(Action::Lead(vec![id])), false)));
        for &own in action.iter().rev() {
            let rivals = self.rivals(own, first_round, expected);
            options.extend((!rivals.is_empty()).then(|| (rule.with(Action::Yield(own, None)), false)));
            let awaited = rivals.iter().take(PARAMS.rivals);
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

    /// The work that could start before `own` ends, but for units or people that it uses too. The most urgent first.
    fn rivals(&self, own: ActivityId, first_round: &Executor, expected: &Executor) -> Vec<ActivityId> {
        let (instance, activities) = (&self.rollout.free, &self.rollout.free.activities);
        let latest = |id: ActivityId| activities[id].slack.latest_start;
        let is_rival = |&other: &ActivityId| {
            activities[other].is_work()
                && matches!(first_round.phase(other), Phase::Blocked | Phase::Enabled)
                && expected.ready_at(other) < expected.times(own)[1].min(expected.times(other)[0])
                && (activities[other].job != activities[own].job || latest(other) < latest(own))
                && instance.compete(own, other)
        };
        let mut rivals: Vec<_> = activities.ids().filter(is_rival).collect();
        rivals.sort_by(|&one, &other| latest(one).total_cmp(&latest(other)));
        rivals
    }
}
