//! Joins the work of annealers that each changed their own part of one flow.

use elbowroom_model::*;

use super::flow::{Flow, Outlets, Thread, join};
use super::sheet::Setting;
use crate::ledger::Line;

/// The threads that cross from before `cut` in the list.
fn crossing(problem: &Problem, flow: &Flow, cut: usize) -> Vec<Thread> {
    let mut outlets = Outlets::default();
    flow.trace(problem, &mut outlets);
    let given =
        outlets.initial.iter().chain(flow.list[..cut].iter().flat_map(|&task| &outlets.leaving[task]));
    given.filter(|thread| thread.taker.is_none_or(|taker| flow.places[taker] >= cut)).copied().collect()
}

/// Takes up to `wanted` from the first entry that fits, and returns its number and the amount.
fn draw<T>(from: &mut [(T, i64)], wanted: i64, fits: impl Fn(&T) -> bool) -> Option<(usize, i64)> {
    let index = from.iter().position(|(entry, left)| *left > 0 && fits(entry))?;
    let amount = wanted.min(from[index].1);
    from[index].1 -= amount;
    Some((index, amount))
}

/// `head` up to `cut`, then `tail`. From the cut on `head` is still like `base`, and so is `tail` before it.
/// `None` if what the two did with stock does not fit together.
pub fn splice(setting: &Setting, base: &Flow, head: &Flow, tail: &Flow, cut: usize) -> Option<Flow> {
    let problem = setting.problem;
    let mut now: Vec<_> =
        crossing(problem, head, cut).into_iter().map(|thread| (thread, thread.amount)).collect();
    let mut before = crossing(problem, base, cut);
    // Each old giver's heirs are those that now serve its old takers: itself, as far as it still does.
    let mut heirs = Vec::new();
    for is_exact in [true, false] {
        for old in &mut before {
            let Thread { line, giver, taker, .. } = *old;
            let serves =
                |new: &Thread| (new.line, new.taker) == (line, taker) && (!is_exact || new.giver == giver);
            while let Some((index, amount)) = draw(&mut now, old.amount, serves).filter(|drawn| drawn.1 > 0) {
                heirs.push(((line, giver, now[index].0.giver), amount));
                old.amount -= amount;
            }
        }
    }
    let mut joined = tail.clone();
    for (place, &task) in head.list[..cut].iter().enumerate() {
        (joined.list[place], joined.places[task]) = (task, place);
        joined.entering[task].clone_from(&head.entering[task]);
        (joined.choices[task], joined.clocks[task]) = (head.choices[task].clone(), head.clocks[task].clone());
    }
    for &task in &tail.list[cut..] {
        for mut thread in std::mem::take(&mut joined.entering[task]) {
            if matches!(thread.line, Line::Zone(_))
                || thread.giver.is_some_and(|giver| tail.places[giver] >= cut)
            {
                joined.entering[task].push(thread);
                continue;
            }
            while thread.amount > 0 {
                let (index, amount) =
                    draw(&mut heirs, thread.amount, |heir| (heir.0, heir.1) == (thread.line, thread.giver))?;
                join(&mut joined.entering[task], Thread { giver: heirs[index].0.2, amount, ..thread });
                thread.amount -= amount;
            }
        }
    }
    let mut visits = Vec::new();
    problem.zones.ids().for_each(|zone| joined.retake_turns(setting, zone, cut, &mut visits, |_, _| {}));
    Some(joined)
}
