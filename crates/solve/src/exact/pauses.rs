//! A task's start and end under the calendars of whatever it turns out to use.

use elbowroom_model::{CalendarId, Calendars, Clock};
use pumpkin_core::predicates::Predicate;
use pumpkin_core::propagation::{Priority, ReadDomains};
use pumpkin_core::variables::DomainId;

use super::propagator::{Propagation, PropagationResult, PropagationState, Term, is_open};

/// When a task runs, and its working time.
#[derive(Clone, Copy)]
pub struct TaskTerms {
    pub start: Term,
    pub end: Term,
    pub length: Term,
}

/// One more calendar, or a longer duration, never lets a task start or end sooner. So those that are sure give
/// bounds before all are known.
#[derive(Clone)]
pub struct Pauses {
    pub run: TaskTerms,
    /// Each calendar binds the task if its condition holds.
    pub conditions: Vec<(Predicate, CalendarId)>,
    pub calendars: Calendars,
    /// Whether a later end could gain anything, and so must be ruled out.
    pub has_exact_end: bool,
    /// The calendars that were sure in the last call, and their clock.
    pub sure: Vec<CalendarId>,
    pub clock: Clock,
}

impl Propagation for Pauses {
    const PRIORITY: Priority = Priority::Medium;

    fn watched(&self) -> Vec<DomainId> {
        let conditions = self.conditions.iter().filter(|(fact, _)| is_open(fact));
        let times = [self.run.start, self.run.end, self.run.length].map(|term| term.variable);
        conditions.map(|(fact, _)| fact.get_domain()).chain(times.into_iter().flatten()).collect()
    }

    fn narrow(&mut self, state: &mut PropagationState) -> PropagationResult {
        let TaskTerms { start, end, length } = self.run;
        self.clock.duration = length.least(state.domains);
        if self.clock.duration == 0 {
            return Ok(());
        }
        let truth = |&(fact, _): &(Predicate, CalendarId)| state.domains.evaluate_predicate(fact);
        let holding = self.conditions.iter().filter(|condition| truth(condition) == Some(true));
        if !holding.clone().map(|condition| condition.1).eq(self.sure.iter().copied()) {
            self.sure = holding.clone().map(|condition| condition.1).collect();
            self.clock.calendar = self.calendars.shared(self.sure.iter().copied());
        }
        let clock = &self.clock;
        let mut why: smallvec::SmallVec<[Predicate; 8]> = holding.map(|condition| condition.0).collect();
        why.push(length.at_least(clock.duration));
        let is_settled = self.has_exact_end
            && length.most(state.domains) == clock.duration
            && self.conditions.iter().all(|condition| truth(condition).is_some());
        let unused = self.conditions.iter().filter(|condition| is_settled && truth(condition) == Some(false));
        let unused: Vec<_> = unused.map(|condition| !condition.0).collect();

        let because = |fact: Predicate| why.iter().copied().chain([fact]);
        let (first, last) = (start.least(state.domains), start.most(state.domains));
        let (permitted, limit) = (clock.start_from(first), end.most(state.domains));
        state.infer(start.at_least(permitted), because(start.at_least(first)))?;
        state.infer(end.at_least(clock.end(permitted)), because(start.at_least(first)))?;
        state.infer(start.at_most(clock.start_until(last)), because(start.at_most(last)))?;
        state.infer(start.at_most(clock.latest_start(limit)), because(end.at_most(limit)))?;
        if is_settled {
            let only =
                |fact| because(fact).chain(unused.iter().copied()).chain([length.at_most(clock.duration)]);
            let soonest = end.least(state.domains);
            state.infer(end.at_most(clock.end(last)), only(start.at_most(last)))?;
            state.infer(start.at_least(clock.start_to_end_from(soonest)), only(end.at_least(soonest)))?;
        }
        Ok(())
    }
}
