//! Quick proofs that a problem has no schedule.

use elbowroom_model::*;
use elbowroom_network::Network;

/// Rules out needs that are too large, and links and dates that contradict each other.
///
/// # Errors
///
/// With the proof, if one of these holds.
pub fn screen(problem: &Problem) -> Result<(), NoPlan> {
    let supply = |need: &Need| {
        problem.resources[need.resource]
            .pools
            .iter()
            .filter(|&&pool| need.sources.iter().any(|source| source.pool == pool))
            .map(|&pool| problem.pools[pool].people.len().max(problem.pools[pool].capacity as usize))
            .sum::<usize>()
    };
    for task in problem.tasks.iter() {
        let too_large: Option<Vec<&Need>> = task
            .modes
            .iter()
            .map(|mode| mode.needs.iter().find(|need| need.units as usize > supply(need)))
            .collect();
        if let Some(&[need, ..]) = too_large.as_deref() {
            let name = &problem.resources[need.resource].name;
            let text =
                format!("`{}` needs {} of `{name}`, which has only {}", task.id, need.units, supply(need));
            return Err(NoPlan::infeasible(Reason {
                text,
                tasks: vec![task.id.clone()],
                resources: vec![name.clone()],
            }));
        }
    }
    if !problem.has_choices() {
        Network::new(problem, &problem.first_choices(), &[])
            .map_err(|clash| NoPlan::infeasible(clash.reason(problem)))?;
    }
    Ok(())
}
