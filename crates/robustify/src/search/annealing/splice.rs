//! Joins the work of two annealers, of which one changed a flow before some position and the other from it on.

use elbowroom_model::{Problem, TaskId};

use super::lookups::Lookups;
use crate::flow::{Outflows, ResourceFlow, Transfer};

/// The transfers that cross from before `position` in the list.
fn cut_at(problem: &Problem, flow: &ResourceFlow, position: usize) -> Vec<Transfer> {
    let mut outflows = Outflows::default();
    flow.find_outflows(problem, &mut outflows);
    let given =
        outflows.initial.iter().chain(flow.list[..position].iter().flat_map(|&task| &outflows.of[task]));
    given.filter(|transfer| flow.destination(transfer) >= position).copied().collect()
}

/// So much of what `old.giver` gave across the cut now comes from `new_giver`.
struct Replacement {
    old: Transfer,
    new_giver: Option<TaskId>,
}

/// An old giver is replaced by those that now serve its old takers: by itself, as far as it still does.
fn replacements(mut old_cut: Vec<Transfer>, mut new_cut: Vec<Transfer>) -> Vec<Replacement> {
    let mut replacements = Vec::new();
    for needs_same_giver in [true, false] {
        for old in &mut old_cut {
            for new in &mut new_cut {
                let amount = old.amount.min(new.amount);
                let serves = (new.commodity, new.taker) == (old.commodity, old.taker);
                if amount > 0 && serves && (new.giver == old.giver || !needs_same_giver) {
                    replacements.push(Replacement { old: Transfer { amount, ..*old }, new_giver: new.giver });
                    old.amount -= amount;
                    new.amount -= amount;
                }
            }
        }
    }
    replacements
}

/// `head` up to `position`, then `tail`. From there on `head` is still like `base`, and so is `tail` before it.
/// `None` if what the two did with stock does not fit together.
pub fn splice(
    lookups: &Lookups,
    base: &ResourceFlow,
    head: &ResourceFlow,
    tail: &ResourceFlow,
    position: usize,
) -> Option<ResourceFlow> {
    let problem = lookups.problem;
    let mut replacements = replacements(cut_at(problem, base, position), cut_at(problem, head, position));
    let mut joined = tail.clone();
    joined.list[..position].copy_from_slice(&head.list[..position]);
    joined.update_positions(0..position);
    for &task in &head.list[..position] {
        joined.inflows[task].clone_from(&head.inflows[task]);
        joined.choices[task].clone_from(&head.choices[task]);
    }
    for &task in &tail.list[position..] {
        for mut wanted in std::mem::take(&mut joined.inflows[task]) {
            if wanted.commodity.is_zone()
                || wanted.giver.is_some_and(|giver| tail.positions[giver] >= position)
            {
                joined.inflows[task].push(wanted);
                continue;
            }
            while wanted.amount > 0 {
                let Replacement { old, new_giver } =
                    replacements.iter_mut().find(|Replacement { old, .. }| {
                        old.amount > 0 && (old.commodity, old.giver) == (wanted.commodity, wanted.giver)
                    })?;
                let amount = wanted.amount.min(old.amount);
                Transfer { giver: *new_giver, amount, ..wanted }.add_to(&mut joined.inflows[task]);
                old.amount -= amount;
                wanted.amount -= amount;
            }
        }
    }
    for (zone, users) in lookups.zone_users.entries() {
        joined.order_zone(problem, (zone, users), position, |_, _| {});
    }
    Some(joined)
}
