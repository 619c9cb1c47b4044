//! Rollout for the least expected makespan, with the plan's priority list as the base rule.
//!
//! The plan's order is kept for as long as the list does no better in the rollouts. From then on the list decides
//! what starts. Near the end of the work, runs are short and one choice shows in the last end. So there the list is
//! raced against letting another task go first, and against letting one wait.
//!
//! A large project that is to be on time is run likewise, with the latest finishes as its list. There the present order
//! is raced at every event, since a repair must save enough to be worth telling.
//!
//! Invariant: a choice other than the usual one is taken only if it gains more than its share of noise.

use elbowroom_execute::ActivityId;
use elbowroom_model::tuning;

use super::actions::{Chooser, is_same_action};
use super::racing::{Candidate, race};
use crate::forecast::{Action, LivePolicy, going_ahead};
use crate::state::BaseRule;

tuning! {
    /// Gains are in typical durations, and work is in activities run.
    struct MakespanParams {
        /// With no more activities left than these, other actions than the list's are tried.
        near_the_end: usize = 70,
        /// No more actions than these are raced.
        most_actions: usize = 8,
        /// The work for that race.
        work: usize = 14_000,
        /// The work for the race of the list against the plan's order.
        order_work: usize = 4_000,
        /// That race is run once in as many events as there are this many activities left.
        activities_per_race: usize = 150,
        /// The winner must lead the usual choice by so many standard errors.
        standard_errors: f64 = 0.8,
        /// The list must lead the plan's order by so many, since there is no way back.
        standard_errors_to_leave: f64 = 1.5,
        /// A project that is safely on time in so many scenarios is left alone.
        first_scenarios: usize = 16,
        /// A smaller gain is rounding.
        least_gain: f64 = 1e-4,
    }
}

impl<'f> Chooser<'f> {
    /// The policy to follow in place of the present order, if any, and what it gains where that was measured.
    pub fn choose_for_makespan(
        &self,
        event: u64,
        is_disruption: bool,
        min_gain: f64,
    ) -> Option<(LivePolicy<'f>, f64)> {
        let (rollout, mut list) = (self.rollout, self.rollout.incumbent());
        let (has_list, size) = (rollout.view.day.pursues_makespan(), rollout.free.activities.len());
        let keeps_order = list.rule == BaseRule::Planned || !has_list;
        let order = list.keeping_order();
        list.rule = BaseRule::Urgency;
        let first_round = rollout.first_round(&list);
        let action = going_ahead(&first_round, rollout.view.day);
        let is_as_planned = is_same_action(&action, &self.planned) && !is_disruption;

        let mut others = Vec::new();
        if size <= PARAMS.near_the_end {
            let passed_over = first_round.queued().filter(|&id| rollout.free.activities[id].is_work());
            let is_busy = !rollout.view.forecast.active.is_empty();
            let waits = action
                .iter()
                .rev()
                .filter(|_| is_busy || action.len() > 1)
                .map(|&id| Action::Yield(id, None));
            others = self.with_new_actions(
                &list,
                &action,
                passed_over.map(|id| Action::Lead(vec![id])).chain(waits),
            );
        }
        if keeps_order {
            let is_turn =
                is_disruption || event.is_multiple_of(size.div_ceil(PARAMS.activities_per_race) as u64);
            if !is_turn || is_as_planned && others.is_empty() {
                return None;
            }
            let work = if others.is_empty() { PARAMS.order_work } else { PARAMS.work };
            others.insert(0, list);
            if has_list {
                return self.winner(order, others, work, PARAMS.standard_errors_to_leave);
            }
            let is_sure = self.is_safely_on_time(&order);
            let winner =
                if is_sure { None } else { self.winner(order, others, work, PARAMS.standard_errors) };
            return winner.filter(|&(_, gain)| gain > min_gain);
        }
        match self.winner(list.clone(), others, PARAMS.work, PARAMS.standard_errors) {
            Some((policy, _)) if is_same_action(&self.action(&policy), &self.planned) && !is_disruption => {
                None
            }
            None if is_as_planned => None,
            found => found.or(Some((list, 0.0))),
        }
    }

    /// Whether a policy leaves time to spare in each of a first few scenarios, so that there is nothing to gain.
    fn is_safely_on_time(&self, policy: &LivePolicy) -> bool {
        let (mut runner, instance) = (self.rollout.runner(), &self.rollout.free);
        let margin = self.rollout.softness * instance.shop.typical_duration;
        (0..PARAMS.first_scenarios).all(|scenario| {
            let run = runner.run(policy, scenario);
            (0..instance.jobs.len()).all(|job| run.lateness(job) < -margin)
        })
    }

    /// The rule with each of those `options` that starts something else than `action` and the earlier ones do.
    fn with_new_actions(
        &self,
        rule: &LivePolicy<'f>,
        action: &[ActivityId],
        options: impl Iterator<Item = Action>,
    ) -> Vec<LivePolicy<'f>> {
        // With nothing to start, nothing can go first or wait.
        let (mut seen, mut policies) = (vec![action.to_vec()], Vec::new());
        for policy in options.filter(|_| !action.is_empty()).map(|option| rule.with(option)) {
            if seen.len() >= PARAMS.most_actions {
                break;
            }
            let action = self.action(&policy);
            if !seen.iter().any(|known| is_same_action(known, &action)) {
                seen.push(action);
                policies.push(policy);
            }
        }
        policies
    }

    /// The one of `others` that beats the `usual` policy by so many standard `errors`, and its gain.
    fn winner(
        &self,
        usual: LivePolicy<'f>,
        others: Vec<LivePolicy<'f>>,
        work: usize,
        errors: f64,
    ) -> Option<(LivePolicy<'f>, f64)> {
        if others.is_empty() {
            return None;
        }
        let all = [usual].into_iter().chain(others);
        let mut candidates: Vec<_> = all.map(|policy| Candidate::new(policy, 0.0)).collect();
        let best = race(self.rollout, &mut candidates, work);
        let (gain, error) = candidates[0].behind(&candidates[best]);
        (gain > PARAMS.least_gain + errors * error).then(|| (candidates.swap_remove(best).policy, gain))
    }
}
