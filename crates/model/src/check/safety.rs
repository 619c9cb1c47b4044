//! Pools, setups, stock and zones: what a plan must keep safe whatever the durations are.

use std::collections::BTreeSet;

use super::order::WaitOrder;
use super::shortage::{Amount, Shortages};
use super::{FaultKind, FaultList, chosen, claims, length, visits};
use crate::{Choices, Duty, Id, IdVec, KindId, Plan, PoolId, Precedence, Stock, TaskId, ZoneId};

/// Wanted arcs are judged in batches of about this many, to bound the memory.
const BATCH: usize = 1 << 20;

pub(super) fn check(report: &mut FaultList, plan: &Plan, order: &WaitOrder) {
    let problem = report.problem;
    let claims = claims(problem, &plan.choices, &order.tasks);
    let is_proved = if plan.roster.is_empty() {
        problem.pools.map(|_| false)
    } else {
        proved_by_roster(report, &plan.roster, &claims, order)
    };
    let mut shortages = None;
    for (pool, claims) in claims.entries().filter(|&(pool, _)| !is_proved[pool]) {
        check_pool(report, pool, claims, shortages.get_or_insert_with(|| Shortages::new(order)));
    }
    if !problem.stocks.is_empty() {
        check_stocks(report, &plan.choices, order, shortages.get_or_insert_with(|| Shortages::new(order)));
    }
    check_setups(report, &claims, order);
    check_zones(report, &plan.choices, order);
}

/// A pool is safe if the roster gives each claim its units, and each unit is freed before it is taken again.
fn proved_by_roster(
    report: &mut FaultList,
    roster: &[Duty],
    claims: &IdVec<PoolId, Vec<Amount>>,
    order: &WaitOrder,
) -> IdVec<PoolId, bool> {
    let problem = report.problem;
    let mut is_proved = problem.pools.map(|_| true);
    let mut reject = |report: &mut FaultList, pool: PoolId, tasks: &[TaskId], text: String| {
        is_proved[pool] = false;
        let name = report.pool_name(pool);
        report.add(FaultKind::Roster, tasks, Some(&name), format!("the roster of `{name}` {text}"));
    };
    let (mut listed, mut duties) = (BTreeSet::new(), problem.pools.map(|_| Vec::new()));
    for duty in roster {
        let has_unknown_task = duty.tasks.iter().any(|task| task.index() >= order.tasks.len());
        if duty.pool.index() >= duties.len() || has_unknown_task {
            report.add(FaultKind::Roster, &[], None, "the roster names an unknown resource or task".into());
        } else if duty.unit >= problem.pools[duty.pool].capacity || !listed.insert((duty.pool, duty.unit)) {
            reject(report, duty.pool, &[], "lists a unit twice, or one that does not exist".into());
        } else {
            duties[duty.pool].push(&duty.tasks);
        }
    }
    let (mut surplus, mut handovers) = (problem.tasks.map(|_| 0), Vec::new());
    for (pool, duties) in duties.entries() {
        let served = || duties.iter().flat_map(|tasks| tasks.iter().copied());
        served().for_each(|task| surplus[task] += 1);
        claims[pool].iter().for_each(|&(task, units)| surplus[task] -= units);
        for task in served().chain(claims[pool].iter().map(|&(task, _)| task)) {
            let surplus = std::mem::take(&mut surplus[task]);
            // Finished work comes first on its unit, whether or not the roster says so.
            let is_finished = problem.is_finished(task);
            if surplus > 0 || (surplus < 0 && !is_finished) {
                let (id, way) = (report.id(task), if surplus > 0 { "more" } else { "fewer" });
                reject(report, pool, &[task], format!("gives `{id}` {} {way} than it needs", surplus.abs()));
            }
        }
        handovers
            .extend(duties.iter().flat_map(|tasks| tasks.windows(2)).map(|pair| (pool, pair[0], pair[1])));
    }
    handovers.sort_unstable();
    handovers.dedup();
    let wanted: Vec<_> =
        handovers.iter().map(|&(_, from, to)| Precedence::new(problem.freed_by(from), to)).collect();
    for (&(pool, from, to), _) in handovers.iter().zip(order.implies(&wanted)).filter(|(_, implied)| !implied)
    {
        let (one, other) = (report.id(from), report.id(to));
        let text = format!("passes a unit from `{one}` to `{other}`, which does not wait for it");
        reject(report, pool, &[from, to], text);
    }
    is_proved
}

fn check_pool(report: &mut FaultList, pool: PoolId, claims: &[Amount], shortages: &mut Shortages) {
    let problem = report.problem;
    let capacity = i64::from(problem.pools[pool].capacity);
    if claims.iter().map(|(_, units)| units).sum::<i64>() <= capacity {
        return;
    }
    let freed: Vec<_> = claims.iter().map(|&(task, units)| (problem.freed_by(task), units)).collect();
    let peak = shortages.worst(claims, &freed);
    if peak > capacity {
        let holds =
            |&task: &TaskId| shortages.has_started(task) && !shortages.has_ended(problem.freed_by(task));
        let mut together: Vec<_> = claims.iter().map(|&(task, _)| task).filter(holds).collect();
        together.sort_unstable();
        report.overload(pool, &together, peak, "can be needed at once, since nothing orders these tasks");
    }
}

fn check_stocks(report: &mut FaultList, choices: &Choices, order: &WaitOrder, shortages: &mut Shortages) {
    let problem = report.problem;
    let mut moves = problem.stocks.map(|_| (Vec::new(), Vec::new()));
    for &task in &order.tasks {
        let mode = chosen(problem, choices, task);
        mode.takes.iter().for_each(|&(stock, amount)| moves[stock].0.push((task, amount)));
        mode.adds.iter().for_each(|&(stock, amount)| moves[stock].1.push((task, amount)));
    }
    for (Stock { name, initial }, (takes, adds)) in problem.stocks.iter().zip(moves.iter()) {
        let lacking = shortages.worst(takes, adds) - initial;
        if lacking > 0 {
            let takers = takes.iter().map(|&(task, _)| task);
            let takers: Vec<_> = takers.filter(|&task| shortages.has_started(task)).collect();
            let list = report.list(&takers);
            let text = format!("`{name}` can run {lacking} short, if these tasks start first: {list}");
            report.add(FaultKind::Stock, &takers, Some(name), text);
        }
    }
}

/// The claims on a safe unit are all in order, so each one's direct neighbour is known.
fn check_setups(report: &mut FaultList, claims: &IdVec<PoolId, Vec<Amount>>, order: &WaitOrder) {
    let problem = report.problem;
    let (mut wanted, mut whose) = (Vec::new(), Vec::new());
    for (pool, setup) in problem.pools.entries().filter_map(|(id, pool)| Some((id, pool.setup.as_ref()?))) {
        for pair in claims[pool].windows(2) {
            let (from, to) = (pair[0].0, pair[1].0);
            let gap = setup.between(problem.tasks[from].kind, problem.tasks[to].kind);
            if gap > 0 {
                wanted.push(Precedence { before: problem.freed_by(from), after: to, gap });
                whose.push(pool);
            }
        }
    }
    let implied = order.implies(&wanted);
    for ((arc, pool), _) in wanted.iter().zip(whose).zip(implied).filter(|(_, implied)| !implied) {
        let (name, from, to) = (report.pool_name(pool), report.id(arc.before), report.id(arc.after));
        let gap = length(problem, arc.gap);
        let text = format!(
            "`{name}` needs a setup of {gap} between `{from}` and `{to}`, and no arc makes sure of it"
        );
        report.add(FaultKind::Setup, &[arc.before, arc.after], Some(&name), text);
    }
}

/// A zone is safe if its tasks form blocks of one state, and all of each block wait for all of the one before.
fn check_zones(report: &mut FaultList, choices: &Choices, order: &WaitOrder) {
    let problem = report.problem;
    let mut wanted = Vec::new();
    for (zone, visits) in visits(problem, choices, &order.tasks).entries() {
        let blocks: Vec<_> = visits.chunk_by(|one, next| one.1 == next.1).collect();
        for pair in blocks.windows(2) {
            let gap = problem.zones[zone].change.between(Some(pair[0][0].1), Some(pair[1][0].1));
            let (last, first) = (edges_of(pair[0], order).1, edges_of(pair[1], order).0);
            for before in last {
                wanted.extend(first.iter().map(|&after| (zone, Precedence { before, after, gap })));
                if wanted.len() > BATCH && !judge_changes(report, &std::mem::take(&mut wanted), order) {
                    return;
                }
            }
        }
    }
    judge_changes(report, &wanted, order);
}

/// The tasks of a block that wait directly for no other's end, and those for whose end no other waits directly.
fn edges_of(block: &[(TaskId, KindId)], order: &WaitOrder) -> (Vec<TaskId>, Vec<TaskId>) {
    let (mut first, mut is_last) = (Vec::new(), vec![true; block.len()]);
    for &(task, _) in block {
        let ends = order.waits[order.place[task]].iter().filter(|wait| wait.on_end);
        let inside = ends
            .filter_map(|wait| block.binary_search_by_key(&wait.from, |&(task, _)| order.place[task]).ok());
        if inside.inspect(|&index| is_last[index] = false).count() == 0 {
            first.push(task);
        }
    }
    (first, block.iter().zip(is_last).filter(|(_, is_last)| *is_last).map(|(&(task, _), _)| task).collect())
}

fn judge_changes(report: &mut FaultList, wanted: &[(ZoneId, Precedence)], order: &WaitOrder) -> bool {
    let implied = order.implies(&wanted.iter().map(|&(_, arc)| arc).collect::<Vec<_>>());
    for (&(zone, arc), _) in wanted.iter().zip(&implied).filter(|(_, implied)| !**implied) {
        let (name, one, other) =
            (&report.problem.zones[zone].name, report.id(arc.before), report.id(arc.after));
        let change =
            if arc.gap > 0 { format!(" by {}", length(report.problem, arc.gap)) } else { String::new() };
        let text = format!(
            "`{one}` and `{other}` need `{name}` in different states, and no arc keeps them apart{change}"
        );
        report.add(FaultKind::State, &[arc.before, arc.after], Some(name), text);
    }
    !implied.contains(&false)
}
