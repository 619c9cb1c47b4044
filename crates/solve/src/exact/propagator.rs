//! What our propagators need from Pumpkin: bounds on shifted variables, and cheap explanations.

use pumpkin_core::predicates::{Predicate, PredicateType};
use pumpkin_core::proof::{ConstraintTag, InferenceCode};
use pumpkin_core::propagation::{
    DomainEvents, EnqueueDecision, EventsToRegister, ExplanationContext, LazyExplanation, LocalId,
    NotificationContext, OpaqueDomainEvent, Priority, PropagationContext, Propagator, PropagatorConstructor,
    PropagatorConstructorContext, PropagatorSpec, ReadDomains, RuntimeCheckers, TrailedInteger,
};
use pumpkin_core::state::{PropagationStatusCP, propagator_conflict};
use pumpkin_core::variables::DomainId;

/// No variable reaches this, and the sum of two such numbers still fits an `i32`.
pub const MOST_VALUE: i64 = 1 << 29;

pub type PropagationResult = PropagationStatusCP;

/// A variable plus a constant, or a constant alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    pub variable: Option<DomainId>,
    pub offset: i64,
}

impl Term {
    pub fn constant(offset: i64) -> Self {
        Self { variable: None, offset }
    }

    pub fn plus(self, more: i64) -> Self {
        Self { offset: self.offset + more, ..self }
    }

    #[inline]
    pub fn at_least(self, value: i64) -> Predicate {
        match self.variable {
            Some(id) => {
                let bound = (value - self.offset).clamp(-2 * MOST_VALUE, 2 * MOST_VALUE);
                Predicate::new(id, PredicateType::LowerBound, bound as i32)
            }
            None if self.offset >= value => Predicate::trivially_true(),
            None => Predicate::trivially_false(),
        }
    }

    #[inline]
    pub fn at_most(self, value: i64) -> Predicate {
        !self.at_least(value + 1)
    }

    #[inline]
    pub fn least(self, domains: &impl ReadDomains) -> i64 {
        self.offset + self.variable.map_or(0, |id| domains.lower_bound(&id).into())
    }

    #[inline]
    pub fn most(self, domains: &impl ReadDomains) -> i64 {
        self.offset + self.variable.map_or(0, |id| domains.upper_bound(&id).into())
    }
}

/// Whether a fact says anything, unlike one about a constant.
#[inline]
pub fn is_open(fact: &Predicate) -> bool {
    fact.get_domain() != Predicate::trivially_true().get_domain()
}

/// A constraint that narrows bounds, and says why.
pub trait Propagation: Clone + 'static {
    const PRIORITY: Priority;

    fn watched(&self) -> Vec<DomainId>;

    /// Learns that a bound of a watched variable has moved.
    fn wake(&mut self, _variable: DomainId) {}

    /// Learns that the search has gone back to a state in which nothing was left to do.
    fn rest(&mut self) {}

    fn narrow(&mut self, state: &mut PropagationState) -> PropagationResult;
}

/// The bounds during one call of a rule.
pub struct PropagationState<'s, 'c> {
    pub domains: &'s mut PropagationContext<'c>,
    reasons: &'s mut Vec<Predicate>,
    code: &'s InferenceCode,
}

impl PropagationState<'_, '_> {
    /// Makes `fact` true, because all of `reason` is.
    #[inline]
    pub fn infer(
        &mut self,
        fact: Predicate,
        reason: impl IntoIterator<Item = Predicate>,
    ) -> PropagationResult {
        if self.domains.evaluate_predicate(fact) == Some(true) {
            return Ok(());
        }
        if !is_open(&fact) {
            return self.fail(reason);
        }
        let first = self.reasons.len();
        self.reasons.extend(reason.into_iter().filter(is_open));
        Ok(self.domains.post(fact, (first as u64) << 32 | self.reasons.len() as u64)?)
    }

    pub fn fail(&self, reason: impl IntoIterator<Item = Predicate>) -> PropagationResult {
        let mut facts: Vec<_> = reason.into_iter().filter(is_open).collect();
        facts.extend(facts.is_empty().then(Predicate::trivially_true));
        propagator_conflict(facts.into(), self.code)
    }
}

/// A rule as Pumpkin takes it.
pub struct Posted<R>(pub R, pub ConstraintTag);

#[derive(Clone)]
pub struct PostedPropagator<R> {
    rule: R,
    /// The reasons for all bounds that stand, end to end, and how much of that is in use.
    reasons: Vec<Predicate>,
    used: TrailedInteger,
    code: InferenceCode,
}

impl<R: Propagation> PropagatorConstructor for Posted<R> {
    type PropagatorImpl = PostedPropagator<R>;

    fn create(self, mut context: PropagatorConstructorContext) -> PropagatorSpec<PostedPropagator<R>> {
        let mut watched = self.0.watched();
        watched.sort_unstable();
        watched.dedup();
        let mut registration = EventsToRegister::empty();
        watched.iter().for_each(|id| registration.add(id, DomainEvents::BOUNDS, LocalId::from(id.id())));
        let (used, code) = (context.new_trailed_integer(0), InferenceCode::unknown_label(self.1));
        let propagator = PostedPropagator { rule: self.0, reasons: Vec::new(), used, code };
        PropagatorSpec { registration, checkers: RuntimeCheckers::empty(), propagator }
    }
}

impl<R: Propagation> Propagator for PostedPropagator<R> {
    fn name(&self) -> &str {
        std::any::type_name::<R>()
    }

    fn priority(&self) -> Priority {
        R::PRIORITY
    }

    fn propagate_from_scratch(&self, context: PropagationContext) -> PropagationResult {
        self.clone().propagate(context)
    }

    fn propagate(&mut self, mut context: PropagationContext) -> PropagationResult {
        let used = context.read_trailed_integer(self.used) as usize;
        self.reasons.truncate(used);
        let mut state =
            PropagationState { domains: &mut context, reasons: &mut self.reasons, code: &self.code };
        let status = self.rule.narrow(&mut state);
        if self.reasons.len() > used {
            context.write_trailed_integer(self.used, self.reasons.len() as i64);
        }
        status
    }

    fn notify(&mut self, _: NotificationContext, id: LocalId, _: OpaqueDomainEvent) -> EnqueueDecision {
        self.rule.wake(DomainId::new(id.unpack()));
        EnqueueDecision::Enqueue
    }

    fn synchronise(&mut self, _: NotificationContext) {
        self.rule.rest();
    }

    fn lazy_explanation(&mut self, code: u64, _: ExplanationContext) -> LazyExplanation<'_> {
        let predicates = &self.reasons[(code >> 32) as usize..code as u32 as usize];
        LazyExplanation { predicates, inference_code: self.code.clone() }
    }
}

/// A weighted sum that may not be positive.
#[derive(Clone)]
pub struct Sum(pub Vec<(i64, Term)>);

impl Propagation for Sum {
    const PRIORITY: Priority = Priority::Medium;

    fn watched(&self) -> Vec<DomainId> {
        self.0.iter().filter_map(|(_, term)| term.variable).collect()
    }

    fn narrow(&mut self, state: &mut PropagationState) -> PropagationResult {
        let lowest = |state: &PropagationState, &(weight, term): &(i64, Term)| {
            let value = if weight > 0 { term.least(state.domains) } else { term.most(state.domains) };
            (weight * value, if weight > 0 { term.at_least(value) } else { term.at_most(value) })
        };
        let parts: smallvec::SmallVec<[_; 32]> = self.0.iter().map(|part| lowest(state, part)).collect();
        let spare = -parts.iter().map(|part| part.0).sum::<i64>();
        if spare < 0 {
            return state.fail(parts.iter().map(|part| part.1));
        }
        for (index, &(weight, term)) in self.0.iter().enumerate().filter(|(_, part)| part.0 != 0) {
            let (value, step) = (parts[index].0 / weight, spare / weight.abs());
            let fact = if weight > 0 { term.at_most(value + step) } else { term.at_least(value - step) };
            let others = parts.iter().enumerate().filter(|&(other, _)| other != index);
            state.infer(fact, others.map(|(_, part)| part.1))?;
        }
        Ok(())
    }
}
