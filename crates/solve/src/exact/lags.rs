//! All least distances between two times, each of which may hold only under a condition.

use std::collections::VecDeque;

use elbowroom_model::{Calendars, Link, Time};
use pumpkin_core::predicates::Predicate;
use pumpkin_core::propagation::{Priority, ReadDomains};
use pumpkin_core::variables::DomainId;

use super::propagator::{Propagation, PropagationResult, PropagationState, Term, is_open};

/// How far back a raised bound is traced in search of a cycle.
const LONGEST_CYCLE: usize = 64;

/// If `guard` holds, `to` is at least `lag` after `from`.
#[derive(Clone, Copy)]
pub struct GuardedLag {
    pub from: Term,
    pub to: Term,
    pub lag: Time,
    /// Stands in for `lag` where that counts in working time.
    pub working: Option<Link>,
    pub guard: Predicate,
}

#[derive(Clone, Default)]
struct LagVariable {
    leaving: Vec<u32>,
    entering: Vec<u32>,
    guarded: Vec<u32>,
    is_queued: bool,
    /// The bounds that were last passed on, and in which descent.
    passed: (u64, [i32; 2]),
    /// The lag that last raised it, and in which call.
    raised: (u64, u32),
}

#[derive(Clone)]
pub struct LagPropagator {
    lags: Vec<GuardedLag>,
    calendars: Calendars,
    nodes: Vec<LagVariable>,
    queue: VecDeque<DomainId>,
    descent: u64,
    call: u64,
}

fn index(variable: DomainId) -> usize {
    variable.id() as usize
}

impl LagPropagator {
    pub fn new(lags: Vec<GuardedLag>, calendars: Calendars, variables: usize) -> Self {
        let mut nodes = vec![LagVariable::default(); variables];
        for (number, lag) in (0..).zip(&lags) {
            if let Some(id) = lag.from.variable {
                nodes[index(id)].leaving.push(number);
            }
            if let Some(id) = lag.to.variable {
                nodes[index(id)].entering.push(number);
            }
            if is_open(&lag.guard) {
                nodes[index(lag.guard.get_domain())].guarded.push(number);
            }
        }
        let mut all = Self { lags, calendars, nodes, queue: VecDeque::new(), descent: 1, call: 0 };
        all.watched().into_iter().for_each(|id| all.wake(id));
        all
    }

    #[inline]
    fn forward(&mut self, number: u32, state: &mut PropagationState) -> PropagationResult {
        let GuardedLag { from, to, lag, ref working, guard } = self.lags[number as usize];
        let time = from.least(state.domains);
        let wanted = working.as_ref().map_or(time + lag, |link| link.forward(&self.calendars, time));
        if wanted <= to.least(state.domains) {
            return Ok(());
        }
        match state.domains.evaluate_predicate(guard) {
            Some(true) => {
                if let Some(guards) = self.ring_closed_by(number) {
                    return state.fail(guards);
                }
                if let Some(id) = to.variable {
                    self.nodes[index(id)].raised = (self.call, number);
                    self.wake(id);
                }
                state.infer(to.at_least(wanted), [from.at_least(time), guard])
            }
            None if wanted > to.most(state.domains) => {
                state.infer(!guard, [from.at_least(time), to.at_most(wanted - 1)])
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn backward(&mut self, number: u32, state: &mut PropagationState) -> PropagationResult {
        let GuardedLag { from, to, lag, ref working, guard } = self.lags[number as usize];
        let time = to.most(state.domains);
        let allowed = working.as_ref().map_or(time - lag, |link| link.backward(&self.calendars, time));
        if allowed >= from.most(state.domains) {
            return Ok(());
        }
        match state.domains.evaluate_predicate(guard) {
            Some(true) => {
                if let Some(id) = from.variable {
                    self.wake(id);
                }
                state.infer(from.at_most(allowed), [to.at_most(time), guard])
            }
            None if allowed < from.least(state.domains) => {
                state.infer(!guard, [from.at_least(allowed + 1), to.at_most(time)])
            }
            _ => Ok(()),
        }
    }

    /// The guards of a cycle that would push its times for ever. It fails whenever it starts, so the search
    /// need not learn that for each moment in turn.
    fn ring_closed_by(&self, number: u32) -> Option<Vec<Predicate>> {
        let cause = |variable: Option<DomainId>| {
            let (call, number) = self.nodes[index(variable?)].raised;
            (call == self.call).then(|| &self.lags[number as usize])
        };
        let last = &self.lags[number as usize];
        cause(last.to.variable)?;
        let causes = std::iter::successors(Some(last), |lag| cause(lag.from.variable));
        let causes = causes.take(LONGEST_CYCLE).take_while(|lag| lag.working.is_none());
        let cycle =
            causes.clone().take(causes.clone().position(|lag| lag.from.variable == last.to.variable)? + 1);
        let length: Time = cycle.clone().map(|lag| lag.from.offset + lag.lag - lag.to.offset).sum();
        (length > 0).then(|| cycle.map(|lag| lag.guard).collect())
    }
}

impl Propagation for LagPropagator {
    const PRIORITY: Priority = Priority::High;

    fn watched(&self) -> Vec<DomainId> {
        let guard = |lag: &GuardedLag| is_open(&lag.guard).then(|| lag.guard.get_domain());
        self.lags.iter().flat_map(|lag| [lag.from.variable, lag.to.variable, guard(lag)]).flatten().collect()
    }

    #[inline]
    fn wake(&mut self, variable: DomainId) {
        if !std::mem::replace(&mut self.nodes[index(variable)].is_queued, true) {
            self.queue.push_back(variable);
        }
    }

    fn rest(&mut self) {
        self.queue.drain(..).for_each(|id| self.nodes[index(id)].is_queued = false);
        self.descent += 1;
    }

    fn narrow(&mut self, state: &mut PropagationState) -> PropagationResult {
        self.call += 1;
        while let Some(id) = self.queue.pop_front() {
            let (at, bounds) = (index(id), [state.domains.lower_bound(&id), state.domains.upper_bound(&id)]);
            self.nodes[at].is_queued = false;
            let (descent, passed) = std::mem::replace(&mut self.nodes[at].passed, (self.descent, bounds));
            let [rose, fell] = [0, 1].map(|side| descent != self.descent || passed[side] != bounds[side]);
            for place in 0..if rose { self.nodes[at].leaving.len() } else { 0 } {
                self.forward(self.nodes[at].leaving[place], state)?;
            }
            for place in 0..if fell { self.nodes[at].entering.len() } else { 0 } {
                self.backward(self.nodes[at].entering[place], state)?;
            }
            for place in 0..if rose || fell { self.nodes[at].guarded.len() } else { 0 } {
                self.forward(self.nodes[at].guarded[place], state)?;
                self.backward(self.nodes[at].guarded[place], state)?;
            }
        }
        Ok(())
    }
}
