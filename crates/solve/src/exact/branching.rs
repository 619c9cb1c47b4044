//! Which decision the exact search takes next: the bound most active in recent conflicts (VSIDS; Moskewicz et al., 2001),
//! on the side of the best schedule so far (solution-guided search; Demirović, Chu and Stuckey, 2018).

use pumpkin_core::branching::{Brancher, BrancherEvent, SelectionContext};
use pumpkin_core::containers::KeyValueHeap;
use pumpkin_core::predicates::{Predicate, PredicateType};
use pumpkin_core::variables::DomainId;
use rustc_hash::FxHashMap;

use super::params::PARAMS;
use crate::effort::Effort;

/// Activities are scaled down past this, before they overflow.
const MOST_BUMP: f64 = 1e100;

#[derive(Default)]
pub struct Branching {
    /// Decided first, as far as they are still open.
    pub wishes: Vec<Predicate>,
    /// Each variable's value in the last solution.
    pub values: Vec<i32>,
    /// Each task's start, and the variables of its choices.
    pub tasks: Vec<(DomainId, Vec<DomainId>)>,
    pub variables: Vec<DomainId>,
    pub effort: Effort,
    /// The search breaks off when these run out, or when `aim` turns out false.
    pub conflicts_left: usize,
    pub aim: Option<Predicate>,
    pub broke_off: bool,
    facts: Vec<Predicate>,
    numbers: FxHashMap<Predicate, usize>,
    activity: KeyValueHeap<usize, f64>,
    bump: f64,
    /// Facts taken off the heap because they were settled.
    dormant: Vec<usize>,
    /// Each decision that stands, how many facts were dormant at it, and how many variables were fixed.
    decisions: Vec<(Predicate, usize, usize)>,
    fixed: usize,
}

impl std::fmt::Debug for Branching {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Branching")
    }
}

fn at_least(variable: DomainId, value: i32) -> Predicate {
    Predicate::new(variable, PredicateType::LowerBound, value)
}

impl Branching {
    fn most_active(&mut self, state: &SelectionContext) -> Option<Predicate> {
        loop {
            let fact = self.facts[*self.activity.peek_max()?.0];
            if !state.is_predicate_assigned(fact) {
                let known = self.values.get(fact.get_domain().id() as usize);
                return Some(if known >= Some(&fact.get_right_hand_side()) { fact } else { !fact });
            }
            self.dormant.extend(self.activity.pop_max());
        }
    }

    /// Staffs and places the task that can start first.
    fn earliest(&self, state: &SelectionContext) -> Option<Predicate> {
        let is_open = |variable: &DomainId| !state.is_integer_fixed(*variable);
        let open = self.tasks.iter().filter(|(start, choices)| is_open(start) || choices.iter().any(is_open));
        let (start, choices) =
            open.min_by_key(|(start, _)| (state.lower_bound(*start), state.upper_bound(*start)))?;
        let mut choices = choices.iter().copied().filter(is_open);
        let was_more = |id: &DomainId| self.values.get(id.id() as usize) > Some(&state.lower_bound(*id));
        let choice = choices.clone().find(was_more).or(choices.next());
        Some(choice.map_or(!at_least(*start, state.lower_bound(*start) + 1), |id| {
            at_least(id, state.lower_bound(id) + 1)
        }))
    }

    fn any_other(&mut self, state: &SelectionContext) -> Option<Predicate> {
        self.fixed += self.variables[self.fixed..].iter().position(|&id| !state.is_integer_fixed(id))?;
        let id = self.variables[self.fixed];
        Some(!at_least(id, state.lower_bound(id) + 1))
    }
}

impl Brancher for Branching {
    fn next_decision(&mut self, state: &mut SelectionContext) -> Option<Predicate> {
        let is_refuted = |aim: Predicate| state.lower_bound(aim.get_domain()) > aim.get_right_hand_side();
        // Pumpkin cannot resume after its own time-out, but it can after a search that runs out of decisions.
        self.broke_off =
            self.conflicts_left == 0 || self.aim.is_some_and(is_refuted) || self.effort.is_over();
        if self.broke_off {
            return None;
        }
        let wish =
            self.aim.iter().chain(&self.wishes).copied().find(|&wish| !state.is_predicate_assigned(wish));
        let decision = wish
            .or_else(|| self.most_active(state))
            .or_else(|| self.earliest(state))
            .or_else(|| self.any_other(state))?;
        self.decisions.push((decision, self.dormant.len(), self.fixed));
        Some(decision)
    }

    fn synchronise(&mut self, state: &mut SelectionContext) {
        while let Some((_, dormant, fixed)) =
            self.decisions.pop_if(|last| !state.is_predicate_assigned(last.0))
        {
            self.dormant.drain(dormant..).for_each(|number| self.activity.restore_key(number));
            self.fixed = fixed;
        }
    }

    fn on_conflict(&mut self) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.bump = (self.bump * PARAMS.recency).max(1.0);
        if self.bump > MOST_BUMP {
            self.activity.divide_values(self.bump);
            self.bump = 1.0;
        }
    }

    fn on_appearance_in_conflict_predicate(&mut self, fact: Predicate) {
        let bound = fact.get_right_hand_side() + i32::from(fact.is_upper_bound_predicate());
        let fact = at_least(fact.get_domain(), bound);
        let number = *self.numbers.entry(fact).or_insert_with(|| {
            self.activity.grow(self.facts.len(), 0.0);
            self.facts.push(fact);
            self.facts.len() - 1
        });
        self.activity.increment(number, self.bump);
    }

    fn subscribe_to_events(&self) -> Vec<BrancherEvent> {
        vec![
            BrancherEvent::Conflict,
            BrancherEvent::Synchronise,
            BrancherEvent::AppearanceInConflictPredicate,
        ]
    }
}
