//! Hands work to less busy people wherever that adds nothing to the plan's order, and so costs nothing.

use elbowroom_model::*;

use crate::ancestry::Ancestry;
use crate::draft::Draft;
use crate::ledger::{Handover, Line, Lot};

pub fn spread_work(problem: &Problem, draft: &mut Draft) {
    if problem.people.is_empty() {
        return;
    }
    let (ancestry, mut turns) = (ancestry(problem, draft), problem.tasks.map(|_| 0));
    draft.list.iter().enumerate().for_each(|(turn, &task)| turns[task] = turn);
    let person_of = |handover: &Handover| match handover.line {
        Line::Pool(pool) if problem.pools[pool].person.is_some() => Some(pool),
        _ => None,
    };
    let (mut duties, mut loads) = (problem.pools.map(|_| Vec::new()), problem.pools.map(|_| 0));
    let length = |task: TaskId, choices: &Choices| problem.tasks[task].modes[choices[task].mode].duration;
    for (pool, task) in
        draft.handovers.iter().filter_map(|handover| Some((person_of(handover)?, handover.taker)))
    {
        duties[pool].push(task);
        loads[pool] += length(task, &draft.choices);
    }
    let mut is_paired = problem.tasks.map(|_| false);
    problem.pairings.iter().flat_map(|pairing| pairing.tasks).for_each(|task| is_paired[task] = true);
    for task in problem.work().filter(|&task| !is_paired[task]) {
        let (work, clock) = (length(task, &draft.choices), problem.clock(task, &draft.choices));
        for index in 0..draft.choices[task].shares.len() {
            let share = draft.choices[task].shares[index];
            let sources =
                &problem.tasks[task].modes[draft.choices[task].mode].needs[share.need as usize].sources;
            let own = sources[share.source as usize].pool;
            let gap_in = |duty: &[TaskId]| {
                let place = duty.partition_point(|&other| turns[other] < turns[task]);
                let follows =
                    duty[..place].last().is_none_or(|&last| ancestry.precedes(problem.freed_by(last), task));
                (follows && duty.get(place).is_none_or(|&next| ancestry.precedes(task, next)))
                    .then_some(place)
            };
            let idler = (0..).zip(sources.iter()).filter(|(_, other)| loads[other.pool] + work < loads[own]);
            let mut options: Vec<_> = idler
                .filter_map(|(source, other)| {
                    Some((loads[other.pool], source, other.pool, gap_in(&duties[other.pool])?))
                })
                .collect();
            options.sort_unstable();
            for (_, source, pool, place) in options {
                draft.choices[task].shares[index].source = source;
                if problem.clock(task, &draft.choices) == clock {
                    duties[own].retain(|&other| other != task);
                    duties[pool].insert(place, task);
                    (loads[own], loads[pool]) = (loads[own] - work, loads[pool] + work);
                    break;
                }
                draft.choices[task].shares[index] = share;
            }
        }
    }
    draft.handovers.retain(|handover| person_of(handover).is_none());
    for (pool, duty) in duties.entries() {
        let givers = [None].into_iter().chain(duty.iter().map(|&task| Some(problem.freed_by(task))));
        draft.handovers.extend(givers.zip(duty).map(|(giver, &taker)| Handover {
            line: Line::Pool(pool),
            lot: Lot { giver, amount: 1, first_unit: 0 },
            taker,
            gap: 0,
        }));
    }
    draft.handovers.sort_by_key(|handover| turns[handover.taker]);
}

fn ancestry(problem: &Problem, draft: &Draft) -> Ancestry {
    let links = problem.waiting_links().copied().chain(draft.arcs().map(Precedence::link));
    let waits = PerTask::new(draft.list.len(), links.map(|link| (link.to, link)));
    let mut ancestry = Ancestry::new(draft.list.len());
    for (turn, &task) in draft.list.iter().enumerate() {
        ancestry.begin(task, turn);
        for link in &waits[task] {
            match link.from_anchor {
                Anchor::End => ancestry.follow(task, link.from),
                Anchor::Start => _ = ancestry.inherit(task, link.from),
            }
        }
    }
    ancestry
}
