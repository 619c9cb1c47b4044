//! One decision: start, swap or wait; and the order for the rest of the day that goes with it.

use elbowroom_model::*;

use super::draws::Draws;
use super::race::{Runner, race};
use super::tactic::Opening;
use super::{Play, Ranking, Stage, Tables, Tactic, scope};
use crate::state::*;
use crate::{Repair, Settings};

/// Nodes played for one decision.
const WORK: usize = 120_000;
/// How many of the tasks that it would hold up a task may be made to wait for.
const RIVALS: usize = 2;
/// A tactic that reaches beyond this moment must gain this much more: among so many, one often wins by luck.
const LASTING_COST: f64 = 0.003;
const RIGID_SCENARIOS: usize = 64;
/// A near future larger than this, as one huge group makes it, is left alone.
const MOST_NODES: usize = 3_000;
/// Up to this many tasks in the plan, the smallest change is tried beside a new order for the whole near future.
const MOST_COMPARED: usize = 5_000;
/// A new order that starts nothing new must improve the forecast by this many jobs.
const FORECAST_GAIN: f64 = 0.5;

/// Repair's own rule, with the favours that earlier decisions gave.
pub fn incumbent(stage: &Stage) -> Tactic {
    let favours =
        stage.jobs.iter().map(|promise| stage.world.favours.get(&promise.job).copied().unwrap_or(0));
    Tactic { favours: favours.collect(), ..Tactic::by(Ranking::Urgency) }
}

/// Tasks that are held back, and until when at most.
type Deferrals = Vec<(TaskId, f64)>;

pub(super) struct Review<'a> {
    pub stage: Stage<'a>,
    stated: Vec<f32>,
    /// With a freeze: how much a new order must gain if it is then kept to, since it cannot soon be changed again.
    rigid_gain: Option<f64>,
    /// The nodes that the present order starts now.
    pub planned: Vec<u32>,
}

/// Returns a better layout, if there is one. It may also defer tasks and change favours.
pub fn review(
    world: &mut World,
    layout: &Layout,
    settings: &Settings,
    tables: &Tables,
) -> Option<(Layout, Repair)> {
    let freeze = world.problem().timescale.ticks(settings.freeze);
    let frozen_until = if freeze > 0.0 { world.now + freeze } else { -FAR };
    let tasks = scope::near(world, layout, frozen_until);
    if tasks.len() > MOST_NODES {
        return None;
    }
    let stage = Stage::new(world, layout, &tasks, frozen_until);
    let starts_now = |&number: &u32| {
        let (node, times) = (&stage.nodes[number as usize], &layout.forecast.times[tasks[number as usize]]);
        !node.is_settled && world.is_listed(node.task) && times.is_clear && times.start <= world.now + HAIR
    };
    let planned = (0..tasks.len() as u32).filter(starts_now).collect();
    let review = Review {
        stated: stage.nodes.iter().map(|node| node.stated).collect(),
        planned,
        stage,
        rigid_gain: (freeze > 0.0).then_some(settings.min_gain),
    };
    let (tactic, gain) = review.choose(settings, tables)?;
    let favours = review.stage.jobs.iter().zip(&tactic.favours).filter(|(_, favour)| **favour != 0);
    let favours = favours.map(|(promise, &favour)| (promise.job, favour)).collect();
    let outcome = review.carry_out(&tactic, gain, tables);
    world.favours = favours;
    let (mut new, repair, deferred) = outcome?;
    world.deferred = deferred;
    world.deferred.iter().for_each(|&(task, _)| new.disturb(world, task));
    if !world.deferred.is_empty() {
        new.update(world);
    }
    Some((new, repair))
}

impl Review<'_> {
    fn rehearse(&self, tactic: &Tactic) -> Play {
        let mut play = Play::default();
        play.run(&self.stage, tactic, &self.stated);
        play
    }

    /// The work that a play starts at this moment.
    fn action(&self, play: &Play) -> Vec<u32> {
        let now = play
            .started
            .iter()
            .map(|started| started.0)
            .take_while(|&node| play.times[node as usize][0] <= self.stage.world.now);
        let mut nodes: Vec<_> =
            now.filter(|&node| self.stage.world.is_listed(self.stage.nodes[node as usize].task)).collect();
        nodes.sort_unstable();
        nodes
    }

    /// The tactic that beats the present order, if any does, and by how much.
    fn choose(&self, settings: &Settings, tables: &Tables) -> Option<(Tactic, f64)> {
        let stage = &self.stage;
        let (rule, order) = (incumbent(stage), Tactic::by(Ranking::Order));
        let played = self.rehearse(&rule);
        let has_choice =
            played.contenders.iter().any(|&node| stage.world.is_listed(stage.nodes[node as usize].task));
        if !has_choice && self.rehearse(&order).cost(stage) < played.cost(stage) + FORECAST_GAIN {
            return None;
        }
        let kept = rule.opening(Opening::Only(self.planned.clone()));
        let mut runners =
            vec![Runner::new(order, 2.0 * settings.min_gain), Runner::new(kept, settings.min_gain)];
        let mut seen = vec![self.planned.clone()];
        for (tactic, is_lasting) in self.options(&rule, &played).into_iter().filter(|_| has_choice) {
            let action = self.action(&self.rehearse(&tactic));
            if is_lasting || !seen.contains(&action) {
                let bonus = if action == self.planned { settings.min_gain } else { 0.0 };
                runners.push(Runner::new(tactic, bonus - if is_lasting { LASTING_COST } else { 0.0 }));
                seen.extend((!is_lasting).then_some(action));
            }
        }
        runners.truncate((WORK / 64 / stage.nodes.len()).max(3));
        let winner = race(stage, &Draws::new(stage, tables), &mut runners, WORK);
        let gain =
            runners[..2].iter().map(|runner| runner.behind(&runners[winner]).0).fold(f64::MAX, f64::min);
        (winner > 0).then(|| {
            (
                runners[winner].tactic.clone(),
                if winner == 1 { runners[0].behind(&runners[1]).0 } else { gain },
            )
        })
    }

    /// The most promising first. Each says whether it still matters after this moment.
    fn options(&self, rule: &Tactic, played: &Play) -> Vec<(Tactic, bool)> {
        let stage = &self.stage;
        let node = |number: u32| &stage.nodes[number as usize];
        let action = self.action(played);
        let mut options =
            vec![(rule.clone(), false), (Tactic { ranking: Ranking::Planned, ..rule.clone() }, true)];
        let passed_over = played
            .contenders
            .iter()
            .filter(|number| !action.contains(number) && !node(**number).wants.is_empty());
        options.extend(passed_over.map(|&number| (rule.opening(Opening::Lead(number)), false)));
        let pools = |number: u32| {
            stage.wants[node(number).wants.clone()]
                .iter()
                .flat_map(|want| &stage.offers[want.offers.clone()])
                .map(|offer| offer.pool)
        };
        for &own in action.iter().rev().filter(|&&own| !node(own).wants.is_empty()) {
            // Its rivals could start before it ends, but for units that it uses too.
            let end = played.times[own as usize][if node(own).is_instant { 0 } else { 1 }];
            let is_rival = |&other: &u32| {
                let (wakes, start) = (played.wakes(other), played.times[other as usize][0]);
                other != own
                    && !action.contains(&other)
                    && wakes < end
                    && start > wakes
                    && pools(other).any(|pool| pools(own).any(|own| own == pool))
                    && (node(other).job != node(own).job || node(other).latest_start < node(own).latest_start)
            };
            let mut rivals: Vec<_> = (0..stage.nodes.len() as u32)
                .filter(|&other| !node(other).is_settled)
                .filter(is_rival)
                .collect();
            rivals.sort_by(|&one, &other| node(one).latest_start.total_cmp(&node(other).latest_start));
            options.extend((!rivals.is_empty()).then(|| (rule.opening(Opening::Yield(own, None)), false)));
            options.extend(
                rivals
                    .iter()
                    .take(RIVALS)
                    .map(|&other| (rule.opening(Opening::Yield(own, Some(other))), true)),
            );
        }
        let mut jobs: Vec<_> = played
            .contenders
            .iter()
            .map(|&number| node(number).job)
            .filter(|_| stage.jobs.len() > 1)
            .collect();
        jobs.sort_unstable();
        jobs.dedup();
        for job in jobs {
            for favour in [-1, 0, 1].into_iter().filter(|&favour| favour != rule.favours[job]) {
                let mut tactic = rule.clone();
                tactic.favours[job] = favour;
                options.push((tactic, true));
            }
        }
        options
    }

    /// The layout for a tactic, what to say of it, and the tasks that must be held back for it.
    fn carry_out(&self, tactic: &Tactic, gain: f64, tables: &Tables) -> Option<(Layout, Repair, Deferrals)> {
        let Stage { world, layout, nodes, .. } = &self.stage;
        let play = self.rehearse(tactic);
        let action = self.action(&play);
        let is_work = |&&node: &&u32| !nodes[node as usize].is_instant;
        let keeps_action = action.iter().filter(is_work).eq(self.planned.iter().filter(is_work));
        if keeps_action
            && self.rehearse(&Tactic::by(Ranking::Order)).cost(&self.stage)
                < play.cost(&self.stage) + FORECAST_GAIN
        {
            return None;
        }
        let pins = layout.forecast.broken_pins(world).count();
        let is_sound = |new: &Layout| new.forecast.broken_pins(world).count() <= pins;
        let holds_up =
            |new: &Layout| self.rigid_gain.is_none_or(|least| self.gain_if_kept(new, tables) > least);
        let whole = self.lay_out(&play, FAR).filter(is_sound).filter(holds_up);
        let least = (!keeps_action && (whole.is_none() || world.facts.len() <= MOST_COMPARED))
            .then(|| self.lay_out(&play, world.now).filter(is_sound))
            .flatten();
        let new = match (least, whole) {
            (Some(least), Some(whole)) => {
                if least.cost(world) <= whole.cost(world) {
                    least
                } else {
                    whole
                }
            }
            (least, whole) => least.or(whole)?,
        };
        if keeps_action && new.cost(world) > layout.cost(world) - FORECAST_GAIN {
            return None;
        }
        let is_started = |task: &TaskId| {
            self.stage
                .node_of
                .get(task)
                .is_none_or(|&node| nodes[node as usize].is_settled || action.contains(&node))
        };
        let waits_until = |task: TaskId| {
            Some(play.times[self.stage.node_of[&task] as usize][0])
                .filter(|&start| !is_never(start))
                .map(|start| (task, start.ceil()))
        };
        let deferred = new
            .forecast
            .ready(world.now)
            .into_iter()
            .filter(|task| !is_started(task))
            .filter_map(waits_until)
            .collect();
        let repair = self.explain(tactic, &action, &new, gain, tables);
        Some((new, repair, deferred))
    }

    /// How much less a new order costs than the present one, if neither is ever repaired.
    fn gain_if_kept(&self, new: &Layout, tables: &Tables) -> f64 {
        let cost = |layout: &Layout| {
            let mut tasks: Vec<_> = self.stage.nodes.iter().map(|node| node.task).collect();
            tasks.sort_unstable_by_key(|&task| layout.graph.rank[task]);
            let stage = Stage::new(self.stage.world, layout, &tasks, -FAR);
            let (draws, order) = (Draws::new(&stage, tables), Tactic::by(Ranking::Order));
            let (mut play, mut work) = (Play::default(), Vec::new());
            let of_scenario = |scenario| {
                draws.fill(scenario, &mut work);
                play.run(&stage, &order, &work);
                play.cost(&stage)
            };
            (0..RIGID_SCENARIOS).map(of_scenario).sum::<f64>() / RIGID_SCENARIOS as f64
        };
        cost(self.stage.layout) - cost(new)
    }

    /// Lists first what is frozen, then what the play starts by `until`, and then the rest as it was.
    fn lay_out(&self, play: &Play, until: f64) -> Option<Layout> {
        let Stage { world, layout, nodes, .. } = &self.stage;
        let started = play.started.iter().filter(|(node, _)| play.times[*node as usize][0] <= until);
        let started: Vec<_> =
            started.filter(|(node, _)| world.is_listed(nodes[*node as usize].task)).collect();
        let is_frozen =
            |task: &TaskId| self.stage.node_of.get(task).is_some_and(|&node| nodes[node as usize].is_settled);
        let frozen =
            nodes.iter().map(|node| node.task).filter(|&task| is_frozen(&task) && world.is_listed(task));
        let mut order = layout.order.clone();
        order.lead_with(
            &frozen.chain(started.iter().map(|(node, _)| nodes[*node as usize].task)).collect::<Vec<_>>(),
        );
        let mut place = world.facts.map(|_| u32::MAX);
        started.iter().zip(0..).for_each(|((node, _), index)| place[nodes[*node as usize].task] = index);
        let freedom = |task: TaskId| {
            let Some((node, taken)) = started.get(place[task] as usize) else {
                let is_free_hold = world.is_instant(task) && !is_frozen(&task);
                return is_free_hold.then(|| Freedom::at(world.now));
            };
            let seats = &layout.order.bookings[task].seats;
            let shares = play.taken[taken.clone()].iter().map(|offer| Share {
                need: offer.need,
                source: offer.source,
                units: offer.taken as Units,
            });
            let is_free = seats.iter().all(|seat| !world.catalog.delicate_pools[seat.unit.pool]);
            is_free.then(|| Freedom {
                sources: Some(shares.collect()),
                ..Freedom::at(play.times[*node as usize][0])
            })
        };
        Layout::new(world, thread(world, order, &freedom).ok()?).ok()
    }
}
