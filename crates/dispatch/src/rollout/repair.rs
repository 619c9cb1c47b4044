//! Repair: when to run the rollout, and how its choice becomes a new order.
//!
//! The winning policy is run once more at expected durations. The starts and units of that run are proposed as an
//! order, and what the run holds back is deferred. After a disruption, all the rest of the day may first be put in
//! the order of the base rule.
//!
//! Invariant: a new order is made by [`assign_units`], and so is safe. It breaks no more pins than the old one.

use std::collections::BTreeMap;

use elbowroom_execute::{ActivityId, EPSILON, Executor, is_never};
use elbowroom_model::{JobId, REAL_NEVER, Share, TaskId};
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::actions::{Chooser, is_same_action};
use super::explanation::{Benefit, describe};
use super::params::PARAMS;
use super::scenarios::QuantileTables;
use super::simulation::Rollout;
use crate::answer::fields::Repair;
use crate::forecast::{Action, LivePlan, LivePolicy, is_large_project, lateness_cost};
use crate::state::{BaseRule, DayState, Freedom, Order, Settings, assign_units};

/// Why repair is asked.
#[derive(Clone, Copy, Debug)]
pub struct RepairTrigger {
    /// The event's number.
    pub event: u64,
    /// The event has changed the supply or the work, and so may upset more than the near future.
    pub is_disruption: bool,
}

/// When a run has a task start and end, and with what equipment.
struct ProposedUse {
    times: [f64; 2],
    shares: Vec<Share>,
}

/// A run in the terms of the problem, so that it outlives the state that it was made from.
struct Proposal {
    /// The waiting tasks by start, after those that are frozen.
    sequence: Vec<TaskId>,
    slots: FxHashMap<TaskId, ProposedUse>,
    /// The work that starts or resumes now, in the order in which it takes its people.
    action: Vec<TaskId>,
    favours: BTreeMap<JobId, i8>,
    rule: BaseRule,
}

impl Proposal {
    fn of(chooser: &Chooser, policy: &LivePolicy, run: &Executor, frozen_until: f64) -> Self {
        let (instance, view, action) = (run.instance, chooser.rollout.view, chooser.action(policy));
        let (day, task) = (view.day, |id: ActivityId| instance.activities[id].task);
        let is_frozen =
            |id: ActivityId| day.is_listed(task(id)) && view.forecast.times[task(id)].start <= frozen_until;
        let mut started: Vec<_> =
            instance.activities.ids().filter(|&id| !is_never(run.times(id)[0]) && !is_frozen(id)).collect();
        let is_in_action = |id: ActivityId| {
            action.iter().any(|&own| own == id || instance.groups_around(own).any(|group| group == id))
        };
        started.sort_by_cached_key(|&id| (OrderedFloat(run.times(id)[0]), !is_in_action(id)));
        let slot = |&id: &ActivityId| {
            (task(id), ProposedUse { times: run.times(id), shares: run.choice(id).shares.into_vec() })
        };
        let frozen = instance.activities.ids().filter(|&id| is_frozen(id));
        let mut favours = day.policy.favours.clone();
        favours.retain(|&job, _| day.problem().jobs[job].tasks.iter().any(|&task| view.is_open(task)));
        favours.extend(instance.jobs.iter().map(|job| job.job).zip(policy.favours.iter().copied()));
        favours.retain(|_, favour| *favour != 0);
        let sequence = frozen.chain(started.iter().copied()).map(task);
        Self {
            sequence: sequence.filter(|&task| day.is_listed(task)).collect(),
            slots: started.iter().map(slot).collect(),
            action: action.iter().copied().map(task).collect(),
            favours,
            rule: if instance.shop.has_crews() { policy.rule } else { day.policy.rule },
        }
    }

    /// Lists first what is frozen, then what the run starts by `until`, and then the rest as it was.
    fn applied_to(&self, day: &DayState, order: &Order, until: f64) -> Option<LivePlan> {
        let is_in_time = |task: &TaskId| self.slots.get(task).is_none_or(|slot| slot.times[0] <= until);
        let sequence: Vec<_> = self.sequence.iter().copied().filter(is_in_time).collect();
        let frozen = &sequence[..sequence.iter().take_while(|task| !self.slots.contains_key(task)).count()];
        let mut order = order.clone();
        order.lead_with(&sequence);
        let freedom = |task: TaskId| match self.slots.get(&task).filter(|slot| slot.times[0] <= until) {
            Some(ProposedUse { times, shares }) => {
                let end = day.catalog.shop.has_crews().then_some(times[1]);
                Some(Freedom { sources: Some(shares.clone()), end, ..Freedom::at(times[0]) })
            }
            None => (day.is_instant(task) && !frozen.contains(&task)).then(|| Freedom::at(day.now)),
        };
        LivePlan::new(day, assign_units(day, order, &freedom).ok()?).ok()
    }
}

/// Looks for a better way to go on, and takes it. Sets `old_order` to the order that it replaces, unless that is set.
pub fn repair(
    day: &mut DayState,
    live: &mut LivePlan,
    old_order: &mut Option<Order>,
    trigger: RepairTrigger,
    settings: &Settings,
    tables: &QuantileTables,
) -> Option<Repair> {
    let freeze = day.problem().timescale.ticks(settings.freeze);
    let frozen_until = if freeze > 0.0 { day.now + freeze } else { -REAL_NEVER };
    let (was_going, min_gain) = (live.forecast.going_ahead(day), settings.min_gain);
    let mut repairer = Repairer { day, live, replaced: None, frozen_until, min_gain, tables };
    let benefit = if repairer.day.pursues_makespan() {
        repairer.shorten(trigger)
    } else {
        let far = repairer.reorder_all(trigger);
        let near =
            if is_large_project(repairer.day) { repairer.shorten(trigger) } else { repairer.decide(trigger) };
        near.or(far)
    };
    let replaced = repairer.replaced;
    let repair = benefit.and_then(|why| describe(day, live, replaced.as_ref(), &was_going, &why));
    if let Some(replaced) = replaced {
        old_order.get_or_insert(replaced.order);
    }
    repair
}

struct Repairer<'r> {
    day: &'r mut DayState,
    live: &'r mut LivePlan,
    /// The plan that the event left, once there is another.
    replaced: Option<LivePlan>,
    frozen_until: f64,
    min_gain: f64,
    tables: &'r QuantileTables,
}

impl Repairer<'_> {
    fn replace(&mut self, new: LivePlan) {
        debug_assert!(self.keeps_pins_and_lags(&new));
        let old = std::mem::replace(self.live, new);
        self.replaced.get_or_insert(old);
    }

    fn keeps_pins_and_lags(&self, new: &LivePlan) -> bool {
        new.forecast.broken_pins(self.day).count() <= self.live.forecast.broken_pins(self.day).count()
            && new.keeps_lags_of(self.live, self.day)
    }

    /// How much waiting work has a unit that is out until after the work could otherwise start.
    fn stranded(&self, live: &LivePlan) -> usize {
        let (day, bookings) = (&*self.day, &live.order.bookings);
        let waits_for_unit = |&task: &TaskId| {
            let start = live.forecast.times[task].start.max(day.now + EPSILON);
            let is_held_up = |back: f64| back >= start - EPSILON / 2.0;
            let announced = day.blackouts(task, bookings);
            bookings[task].taken().any(|unit| is_held_up(day.outages.back_at(unit)))
                || announced.iter().any(|period| {
                    period.start > -REAL_NEVER && period.start < start && is_held_up(period.end)
                })
        };
        if day.outages.list.is_empty() {
            return 0;
        }
        live.order.waiting(day).filter(waits_for_unit).count()
    }

    /// Puts all the rest of the day in the order of the base rule, if the forecast is otherwise much worse than what
    /// will really happen.
    fn reorder_all(&mut self, trigger: RepairTrigger) -> Option<Benefit> {
        let (day, live, count) = (&*self.day, &*self.live, self.day.facts.len());
        let is_due = day.catalog.shop.has_crews()
            && trigger.event.is_multiple_of(count.div_ceil(PARAMS.tasks_per_reordering) as u64);
        if !(trigger.is_disruption || is_due) || count > PARAMS.most_reordered {
            return None;
        }
        let (view, stranded) = (live.view(day), if trigger.is_disruption { self.stranded(live) } else { 0 });
        let is_late = |job: JobId| {
            live.forecast.lateness(day, job) > EPSILON
                && day.catalog.lateness_terms[job].iter().any(|&task| view.is_open(task))
        };
        if stranded == 0 && !day.problem().jobs.ids().any(is_late) {
            return None;
        }
        let rollout = Rollout::new(view, &view.whole(), self.frozen_until, self.tables);
        let (rule, jobs) = (rollout.incumbent(), &rollout.free.jobs);
        let run = rollout.expected_run(&rule);
        let gains = (0..jobs.len()).map(|job| {
            let (id, cost) = (jobs[job].job, |lateness| lateness_cost(day, jobs[job].job, lateness));
            cost(live.forecast.lateness(day, id)) - cost(run.lateness(job))
        });
        if stranded == 0 && gains.sum::<f64>() < PARAMS.forecast_gain {
            return None;
        }
        let proposal = Proposal::of(&Chooser::new(&rollout), &rule, &run, self.frozen_until);
        let new = proposal.applied_to(day, &live.order, REAL_NEVER)?;
        let gain = live.cost(day) - new.cost(day);
        let enough = PARAMS.forecast_gain;
        let is_better = gain >= enough || gain > -enough && self.stranded(&new) < stranded;
        if !is_better || !self.keeps_pins_and_lags(&new) {
            return None;
        }
        let benefit = Benefit::of_forecast(day, live, &new);
        self.replace(new);
        Some(benefit)
    }

    /// The near future and its tasks, if this event is to lead to a decision.
    fn near_future(&self, trigger: RepairTrigger) -> Option<(Rollout<'_>, Vec<TaskId>)> {
        let is_optional = self.day.catalog.shop.has_crews() && !trigger.is_disruption;
        let is_turn = |events_apart: usize| trigger.event.is_multiple_of(events_apart as u64);
        // A large depot has many events in each hour, and each one changes little of the whole.
        let events_apart = self.live.forecast.active.len().div_ceil(PARAMS.active_per_decision).max(1);
        if is_optional && !is_turn(events_apart) {
            return None;
        }
        let view = self.live.view(self.day);
        let tasks = view.near(self.frozen_until);
        if tasks.is_empty() || tasks.len() > PARAMS.most_near {
            return None;
        }
        let rollout = Rollout::new(view, &tasks, self.frozen_until, self.tables);
        if is_optional {
            // Where hundreds of tasks queue for people, a rollout is slow, since it tries them at each of its events.
            let steps = rollout.expected_run(&rollout.incumbent()).steps();
            if !is_turn(steps.div_ceil(PARAMS.steps_per_decision).max(1).next_multiple_of(events_apart)) {
                return None;
            }
        }
        Some((rollout, tasks))
    }

    /// Decides what starts now, by rollouts over the near future.
    fn decide(&mut self, trigger: RepairTrigger) -> Option<Benefit> {
        let ((rollout, tasks), has_crews) = (self.near_future(trigger)?, self.day.catalog.shop.has_crews());
        let chooser = Chooser::new(&rollout);
        let (policy, gain) = chooser.choose(self.min_gain)?;
        let run = rollout.expected_run(&policy);
        let keeps_action = is_same_action(&chooser.action(&policy), &chooser.planned);
        let beats_order = chooser.beats_order(&run);
        let proposal = Proposal::of(&chooser, &policy, &run, self.frozen_until);
        let rival = if let Action::Yield(_, rival) = policy.action { rival } else { None };
        let benefit =
            (!keeps_action || beats_order).then(|| Benefit::of_rollouts(&chooser, &policy, rival, gain));
        let is_new_policy =
            proposal.favours != self.day.policy.favours || proposal.rule != self.day.policy.rule;
        (self.day.policy.favours, self.day.policy.rule) = (proposal.favours.clone(), proposal.rule);
        if benefit.is_none() && !(has_crews && is_new_policy) {
            return None;
        }
        if has_crews {
            self.day.policy.leading = proposal.action.clone();
        }
        let is_allowed =
            |&task: &TaskId| !self.day.is_listed(task) || self.live.allows(self.day, task, self.day.now);
        let needs_new_order =
            benefit.is_some() && (beats_order || !has_crews || !proposal.action.iter().all(is_allowed));
        match needs_new_order.then(|| self.new_order(&proposal, &tasks, keeps_action)).flatten() {
            Some(new) => self.replace(new),
            None if has_crews => self.live.update(self.day),
            None => return None,
        }
        self.defer_the_rest(&proposal);
        benefit
    }

    /// Decides what starts now for the least expected makespan, by rollouts over all that is left.
    fn shorten(&mut self, trigger: RepairTrigger) -> Option<Benefit> {
        let view = self.live.view(self.day);
        let tasks = view.whole();
        // A list knows nothing of the lags that the order keeps by forecast.
        let keeps_order = tasks.len() > PARAMS.most_near || self.day.problem().has_breakable_links();
        if tasks.is_empty() || keeps_order && !trigger.is_disruption {
            return None;
        }
        let rollout = Rollout::new(view, &tasks, self.frozen_until, self.tables);
        let chooser = Chooser::new(&rollout);
        let (policy, gain) =
            chooser.choose_for_makespan(trigger.event, trigger.is_disruption, self.min_gain)?;
        let proposal = Proposal::of(&chooser, &policy, &rollout.expected_run(&policy), self.frozen_until);
        let new = proposal
            .applied_to(self.day, &self.live.order, REAL_NEVER)
            .filter(|new| self.keeps_pins_and_lags(new))?;
        self.replace(new);
        self.day.policy.rule = BaseRule::Urgency;
        if self.day.catalog.shop.has_crews() {
            self.day.policy.leading = proposal.action.clone();
            self.live.update(self.day);
        }
        self.defer_the_rest(&proposal);
        Some(Benefit::of_makespan(gain > 0.0, if self.day.pursues_makespan() { 0.0 } else { gain }))
    }

    /// The better of the smallest change that carries a proposal out, and its whole order.
    fn new_order(&self, proposal: &Proposal, near: &[TaskId], keeps_action: bool) -> Option<LivePlan> {
        let (day, live) = (&*self.day, &*self.live);
        let is_good = |new: &LivePlan| {
            self.keeps_pins_and_lags(new)
                && (self.frozen_until < day.now || self.gain_if_kept(new, near) > self.min_gain)
        };
        let until = |time: f64| proposal.applied_to(day, &live.order, time).filter(is_good);
        let whole = until(REAL_NEVER);
        let is_compared = day.facts.len() <= PARAMS.most_compared && !day.catalog.shop.has_crews();
        let least = if !keeps_action && (whole.is_none() || is_compared) { until(day.now) } else { None };
        let options = least.into_iter().chain(whole);
        let new = options.min_by(|one, other| one.cost(day).total_cmp(&other.cost(day)))?;
        (!keeps_action || new.cost(day) <= live.cost(day) - PARAMS.forecast_gain).then_some(new)
    }

    /// How much less a new order costs than the present one, if neither is ever repaired.
    fn gain_if_kept(&self, new: &LivePlan, near: &[TaskId]) -> f64 {
        let cost = |live: &LivePlan| {
            let mut tasks = near.to_vec();
            tasks.sort_unstable_by_key(|&task| live.graph.rank[task]);
            let rollout = Rollout::new(live.view(self.day), &tasks, -REAL_NEVER, self.tables);
            let (mut runner, order) = (rollout.runner(), rollout.incumbent().keeping_order());
            let costs =
                (0..PARAMS.frozen_scenarios).map(|scenario| rollout.cost(runner.run(&order, scenario)));
            costs.sum::<f64>() / PARAMS.frozen_scenarios as f64
        };
        cost(self.live) - cost(new)
    }

    /// Holds back what the order would let go ahead now, and the decision does not.
    fn defer_the_rest(&mut self, proposal: &Proposal) {
        loop {
            let (day, typical) = (&*self.day, self.day.catalog.shop.typical_duration);
            let waits_until = |task: TaskId| {
                let start = proposal.slots.get(&task)?.times[0];
                let is_new = !proposal.action.contains(&task)
                    && day.policy.deferred.iter().all(|&(other, _)| other != task);
                let is_held_back = day.is_listed(task) && start > day.now || day.is_paused(task);
                let until = if start > day.now { start } else { day.now + typical };
                (is_new && is_held_back && !self.live.must_be_prompt(day, task))
                    .then_some((task, until.ceil()))
            };
            let more: Vec<_> =
                self.live.forecast.going_ahead(day).into_iter().filter_map(waits_until).collect();
            if more.is_empty() {
                return;
            }
            self.day.policy.deferred.extend(&more);
            more.iter().for_each(|&(task, _)| self.live.invalidate(self.day, task));
            self.live.update(self.day);
        }
    }
}
