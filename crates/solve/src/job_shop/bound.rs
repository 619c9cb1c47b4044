//! Lower bounds for a job shop: Jackson's preemptive schedule for each machine alone (Carlier, 1982), and all work
//! spread evenly over the machines.
//!
//! Invariant: each solves a relaxation, so no solution is shorter.

use std::collections::BinaryHeap;

use elbowroom_model::Time;

use super::shop::{Assignment, Shop};

/// An operation at its shortest, with the least time that must pass before and after it.
#[derive(Clone, Copy)]
struct Relaxed {
    head: Time,
    duration: Time,
    tail: Time,
}

pub fn lower_bound(shop: &Shop) -> Time {
    let shortest = |operation| Relaxed { head: 0, duration: shop.shortest_duration(operation), tail: 0 };
    let mut all: Vec<_> = (0..shop.operation_count()).map(shortest).collect();
    for &operation in &shop.order {
        all[operation].head = shop.ready_time(operation, |before| all[before].head + all[before].duration);
    }
    for &operation in shop.order.iter().rev() {
        let tails = shop.successors[operation].iter().map(|&after| all[after].duration + all[after].tail);
        all[operation].tail = tails.fold(0, Time::max);
    }
    let (mut tied, mut work) = (vec![Vec::new(); shop.machine_count], 0);
    for (operation, &relaxed) in all.iter().enumerate() {
        let assignments = &shop.assignments[operation];
        if let [Assignment { machine: Some(machine), .. }] = *assignments {
            tied[machine].push(relaxed);
        }
        if assignments.iter().all(|assignment| assignment.machine.is_some()) {
            work += relaxed.duration.unsigned_abs();
        }
    }
    let spread = work.div_ceil(shop.machine_count.max(1) as u64) as Time;
    let longest_path = all.iter().map(|one| one.head + one.duration + one.tail).fold(0, Time::max);
    tied.into_iter().map(preemptive_makespan).fold(spread.max(longest_path), Time::max)
}

/// At every moment the machine works on the released operation with the longest tail.
fn preemptive_makespan(mut unreleased: Vec<Relaxed>) -> Time {
    unreleased.sort_unstable_by_key(|one| -one.head);
    let (mut waiting, mut now, mut makespan) = (BinaryHeap::new(), 0, 0);
    while let Some(released) = unreleased.pop() {
        now = now.max(released.head);
        waiting.push((released.tail, released.duration));
        let next_release = unreleased.last().map_or(Time::MAX, |next| next.head);
        while now < next_release
            && let Some((tail, left)) = waiting.pop()
        {
            let worked = left.min(next_release - now);
            now += worked;
            if worked < left {
                waiting.push((tail, left - worked));
            } else {
                makespan = makespan.max(now + tail);
            }
        }
    }
    makespan
}
