//! Carries a decision out: a new order for the equipment, and who goes first or waits at this moment.

use std::collections::BTreeMap;

use elbowroom_execute::{ActivityId, Executor};
use elbowroom_model::{JobId, Share, TaskId};
use rustc_hash::FxHashMap;

use super::Tables;
use super::choose::{Chooser, FORECAST_GAIN, is_same_action};
use super::rollout::Future;
use super::words::{self, Benefit};
use crate::state::{
    Action, Freedom, HAIR, Layout, LivePolicy, Order, REAL_NEVER, Rule, World, is_never, thread,
};
use crate::{Repair, Settings};

/// A near future larger than this, as one huge group makes it, is left alone.
const MOST_NEAR: usize = 3_000;
/// Up to this many tasks in the plan, the smallest change is tried beside a new order for the whole near future.
const MOST_COMPARED: usize = 5_000;
/// Up to this many tasks, all the rest of the day is put in a new order when its forecast calls for that.
const MOST_REORDERED: usize = 50_000;
/// Where work needs crews, that is looked into once in as many events as the plan has this many tasks.
const TASKS_PER_LOOK: usize = 200;
/// Where work needs crews, rollouts are run once in as many events as there are this many tasks under way.
const ACTIVE_PER_DECISION: usize = 14;
/// They are also no more frequent than once in as many events as one rollout takes this many of the executor's steps.
const STEPS_PER_DECISION: usize = 3_000;
/// The scenarios on which an order is judged that will then be frozen.
const FROZEN_SCENARIOS: usize = 64;

/// Why repair is asked.
#[derive(Clone, Copy, Debug)]
pub struct Occasion {
    /// The event's number.
    pub event: u64,
    /// The event has changed the supply or the work, and so may upset more than the near future.
    pub is_upheaval: bool,
}

/// When a run has a task start and end, and with what equipment.
struct Slot {
    times: [f64; 2],
    shares: Vec<Share>,
}

/// A run in the terms of the problem, so that it outlives the state that it was made from.
struct Proposal {
    /// The waiting tasks by start, after those that are frozen.
    sequence: Vec<TaskId>,
    slots: FxHashMap<TaskId, Slot>,
    /// The work that starts or resumes now, in the order in which it takes its people.
    action: Vec<TaskId>,
    favours: BTreeMap<JobId, i8>,
    rule: Rule,
}

impl Proposal {
    fn of(chooser: &Chooser, policy: &LivePolicy, run: &Executor, frozen_until: f64) -> Self {
        let (instance, view, action) = (run.instance, chooser.future.view, chooser.action(policy));
        let (world, task) = (view.basis.world, |id: ActivityId| instance.activities[id].task);
        let is_frozen =
            |id: ActivityId| world.is_listed(task(id)) && view.forecast.times[task(id)].start <= frozen_until;
        let mut started: Vec<_> =
            instance.activities.ids().filter(|&id| !is_never(run.times(id)[0]) && !is_frozen(id)).collect();
        let is_in_action = |id: ActivityId| {
            action.iter().any(|&own| own == id || instance.groups_around(own).any(|group| group == id))
        };
        started.sort_by(|&one, &other| {
            run.times(one)[0]
                .total_cmp(&run.times(other)[0])
                .then(is_in_action(other).cmp(&is_in_action(one)))
        });
        let slot = |&id: &ActivityId| {
            (task(id), Slot { times: run.times(id), shares: run.choice(id).shares.into_vec() })
        };
        let frozen = instance.activities.ids().filter(|&id| is_frozen(id));
        let mut favours = world.favours.clone();
        favours.retain(|&job, _| world.problem().jobs[job].tasks.iter().any(|&task| view.is_open(task)));
        favours.extend(instance.jobs.iter().map(|job| job.job).zip(policy.favours.iter().copied()));
        favours.retain(|_, favour| *favour != 0);
        Self {
            sequence: frozen
                .chain(started.iter().copied())
                .map(task)
                .filter(|&task| world.is_listed(task))
                .collect(),
            slots: started.iter().map(slot).collect(),
            action: action.iter().copied().map(task).collect(),
            favours,
            rule: if instance.shop.has_crews() { policy.rule } else { world.rule },
        }
    }

    /// Lists first what is frozen, then what the run starts by `until`, and then the rest as it was.
    fn lay_out(&self, world: &World, order: &Order, until: f64) -> Option<Layout> {
        let is_in_time = |task: &TaskId| self.slots.get(task).is_none_or(|slot| slot.times[0] <= until);
        let sequence: Vec<_> = self.sequence.iter().copied().filter(is_in_time).collect();
        let frozen = &sequence[..sequence.iter().take_while(|task| !self.slots.contains_key(task)).count()];
        let mut order = order.clone();
        order.lead_with(&sequence);
        let freedom = |task: TaskId| match self.slots.get(&task).filter(|slot| slot.times[0] <= until) {
            Some(Slot { times, shares }) => {
                let end = world.catalog.shop.has_crews().then_some(times[1]);
                Some(Freedom { sources: Some(shares.clone()), end, ..Freedom::at(times[0]) })
            }
            None => (world.is_instant(task) && !frozen.contains(&task)).then(|| Freedom::at(world.now)),
        };
        Layout::new(world, thread(world, order, &freedom).ok()?).ok()
    }
}

/// Looks for a better way to go on, and takes it. Sets `old_order` to the order that it replaces, unless that is set.
pub fn repair(
    world: &mut World,
    layout: &mut Layout,
    old_order: &mut Option<Order>,
    occasion: Occasion,
    settings: &Settings,
    tables: &Tables,
) -> Option<Repair> {
    let freeze = world.problem().timescale.ticks(settings.freeze);
    let mut repairer = Repairer {
        frozen_until: if freeze > 0.0 { world.now + freeze } else { -REAL_NEVER },
        was_going: going(world, layout),
        world,
        layout,
        replaced: None,
        settings,
        tables,
    };
    let far = repairer.reorder_all(occasion);
    let near = repairer.decide(occasion);
    let Repairer { world, layout, replaced, was_going, .. } = repairer;
    let repair = near
        .or(far)
        .and_then(|benefit| words::describe(world, layout, replaced.as_ref(), &was_going, &benefit));
    if let Some(replaced) = replaced {
        old_order.get_or_insert(replaced.order);
    }
    repair
}

/// The work that the forecast starts or resumes now.
pub fn going(world: &World, layout: &Layout) -> Vec<TaskId> {
    layout
        .forecast
        .staffed
        .as_ref()
        .map_or_else(|| layout.forecast.ready(world), |staffed| staffed.going_ahead.clone())
}

struct Repairer<'r> {
    world: &'r mut World,
    layout: &'r mut Layout,
    /// The layout that the event left, once there is another.
    replaced: Option<Layout>,
    was_going: Vec<TaskId>,
    frozen_until: f64,
    settings: &'r Settings,
    tables: &'r Tables,
}

impl Repairer<'_> {
    fn replace(&mut self, new: Layout) {
        let old = std::mem::replace(self.layout, new);
        self.replaced.get_or_insert(old);
    }

    fn keeps_pins(&self, new: &Layout) -> bool {
        new.forecast.broken_pins(self.world).count() <= self.layout.forecast.broken_pins(self.world).count()
    }

    /// How much waiting work has a unit that is out until after the work could otherwise start.
    fn stranded(&self, layout: &Layout) -> usize {
        let (world, bookings) = (&*self.world, &layout.order.bookings);
        let waits_for_unit = |&task: &TaskId| {
            let start = layout.forecast.times[task].start;
            bookings[task]
                .seats
                .iter()
                .any(|seat| world.outages.back_at(seat.unit) >= start.max(world.now + HAIR) - HAIR / 2.0)
        };
        if world.outages.list.is_empty() {
            0
        } else {
            layout.order.waiting(world).filter(waits_for_unit).count()
        }
    }

    /// Puts all the rest of the day in the order of the base rule, if the forecast is otherwise much worse than what
    /// will really happen.
    fn reorder_all(&mut self, occasion: Occasion) -> Option<Benefit> {
        let (world, layout, count) = (&*self.world, &*self.layout, self.world.facts.len());
        let is_due = world.catalog.shop.has_crews()
            && occasion.event.is_multiple_of(count.div_ceil(TASKS_PER_LOOK) as u64);
        if !(occasion.is_upheaval || is_due) || count > MOST_REORDERED {
            return None;
        }
        let (view, stranded) =
            (layout.view(world), if occasion.is_upheaval { self.stranded(layout) } else { 0 });
        let is_late = |job: JobId| {
            layout.forecast.lateness(world, job) > HAIR
                && world.catalog.lateness_terms[job].iter().any(|&task| view.is_open(task))
        };
        if stranded == 0 && !world.problem().jobs.ids().any(is_late) {
            return None;
        }
        let future = Future::new(view, &view.whole(), self.frozen_until, self.tables);
        let (rule, jobs) = (future.incumbent(), &future.free.jobs);
        let run = future.expected_run(&rule);
        let gains = (0..jobs.len()).map(|job| {
            let (id, cost) = (jobs[job].job, |lateness| world.catalog.cost_of(jobs[job].job, lateness));
            cost(layout.forecast.lateness(world, id)) - cost(run.lateness(job))
        });
        if stranded == 0 && gains.sum::<f64>() < FORECAST_GAIN {
            return None;
        }
        let new = Proposal::of(&Chooser::new(&future), &rule, &run, self.frozen_until).lay_out(
            world,
            &layout.order,
            REAL_NEVER,
        )?;
        let gain = layout.cost(world) - new.cost(world);
        let is_better = gain >= FORECAST_GAIN || gain > -FORECAST_GAIN && self.stranded(&new) < stranded;
        if !is_better || !self.keeps_pins(&new) {
            return None;
        }
        let benefit = Benefit::of_forecast(world, layout, &new);
        self.replace(new);
        Some(benefit)
    }

    /// Decides what starts now, by rollouts over the near future.
    fn decide(&mut self, occasion: Occasion) -> Option<Benefit> {
        let has_crews = self.world.catalog.shop.has_crews();
        let is_optional = has_crews && !occasion.is_upheaval;
        let is_turn = |events_apart: usize| occasion.event.is_multiple_of(events_apart as u64);
        // A large depot has many events in each hour, and each one changes little of the whole.
        let events_apart = self.layout.forecast.active.len().div_ceil(ACTIVE_PER_DECISION).max(1);
        if is_optional && !is_turn(events_apart) {
            return None;
        }
        let view = self.layout.view(self.world);
        let tasks = view.near(self.frozen_until);
        if tasks.is_empty() || tasks.len() > MOST_NEAR {
            return None;
        }
        let future = Future::new(view, &tasks, self.frozen_until, self.tables);
        if is_optional {
            // Where hundreds of tasks queue for people, a rollout is slow, since it tries them at each of its events.
            let steps = future.expected_run(&future.incumbent()).steps();
            if !is_turn(steps.div_ceil(STEPS_PER_DECISION).max(1).next_multiple_of(events_apart)) {
                return None;
            }
        }
        let chooser = Chooser::new(&future);
        let (policy, gain) = chooser.choose(self.settings)?;
        let run = future.expected_run(&policy);
        let keeps_action = is_same_action(&chooser.action(&policy), &chooser.planned);
        let beats_order = chooser.beats_order(&run);
        let proposal = Proposal::of(&chooser, &policy, &run, self.frozen_until);
        let rival = if let Action::Yield(_, rival) = policy.action { rival } else { None };
        let benefit =
            (!keeps_action || beats_order).then(|| Benefit::of_rollouts(&chooser, &policy, rival, gain));
        let is_new_policy = proposal.favours != self.world.favours || proposal.rule != self.world.rule;
        (self.world.favours, self.world.rule) = (proposal.favours.clone(), proposal.rule);
        if benefit.is_none() && !(has_crews && is_new_policy) {
            return None;
        }
        if has_crews {
            self.world.leading = proposal.action.clone();
        }
        let is_allowed = |&task: &TaskId| {
            !self.world.is_listed(task) || self.layout.allows(self.world, task, self.world.now)
        };
        let needs_new_order =
            benefit.is_some() && (beats_order || !has_crews || !proposal.action.iter().all(is_allowed));
        match needs_new_order.then(|| self.new_order(&proposal, &tasks, keeps_action)).flatten() {
            Some(new) => self.replace(new),
            None if has_crews => self.layout.update(self.world),
            None => return None,
        }
        self.defer_the_rest(&proposal);
        benefit
    }

    fn new_order(&self, proposal: &Proposal, near: &[TaskId], keeps_action: bool) -> Option<Layout> {
        let (world, layout) = (&*self.world, &*self.layout);
        let holds_up = |new: &Layout| {
            self.frozen_until < world.now || self.gain_if_kept(new, near) > self.settings.min_gain
        };
        let whole = proposal
            .lay_out(world, &layout.order, REAL_NEVER)
            .filter(|new| self.keeps_pins(new))
            .filter(holds_up);
        let is_compared = world.facts.len() <= MOST_COMPARED && !world.catalog.shop.has_crews();
        let least = (!keeps_action && (whole.is_none() || is_compared))
            .then(|| proposal.lay_out(world, &layout.order, world.now));
        let options =
            least.flatten().filter(|new| self.keeps_pins(new)).filter(holds_up).into_iter().chain(whole);
        let new = options.min_by(|one, other| one.cost(world).total_cmp(&other.cost(world)))?;
        (!keeps_action || new.cost(world) <= layout.cost(world) - FORECAST_GAIN).then_some(new)
    }

    /// How much less a new order costs than the present one, if neither is ever repaired.
    fn gain_if_kept(&self, new: &Layout, near: &[TaskId]) -> f64 {
        let cost = |layout: &Layout| {
            let mut tasks = near.to_vec();
            tasks.sort_unstable_by_key(|&task| layout.graph.rank[task]);
            let future = Future::new(layout.view(self.world), &tasks, -REAL_NEVER, self.tables);
            let (mut runner, order) = (future.runner(), future.incumbent().keeping_order());
            let of_scenario = |scenario| {
                runner.set_scenario(scenario);
                future.cost(runner.run(&order))
            };
            (0..FROZEN_SCENARIOS).map(of_scenario).sum::<f64>() / FROZEN_SCENARIOS as f64
        };
        cost(self.layout) - cost(new)
    }

    /// Holds back what the order would let go ahead now, and the decision does not.
    fn defer_the_rest(&mut self, proposal: &Proposal) {
        loop {
            let (world, typical) = (&*self.world, self.world.catalog.shop.typical_duration);
            let waits_until = |task: TaskId| {
                let start = proposal.slots.get(&task)?.times[0];
                let is_new = !proposal.action.contains(&task)
                    && world.deferred.iter().all(|&(other, _)| other != task);
                let is_held_back = world.is_listed(task) && start > world.now || world.is_paused(task);
                let until = if start > world.now { start } else { world.now + typical };
                (is_new && is_held_back).then_some((task, until.ceil()))
            };
            let more: Vec<_> = going(world, self.layout).into_iter().filter_map(waits_until).collect();
            if more.is_empty() {
                return;
            }
            self.world.deferred.extend(&more);
            more.iter().for_each(|&(task, _)| self.layout.disturb(self.world, task));
            self.layout.update(self.world);
        }
    }
}
