//! What one run of a plan leaves behind, whatever its policy.

use elbowroom_execute::Shop;
use elbowroom_model::{ByTask, Crew, Mode, PoolId, ResourceId, TaskId, Units};

/// Units that a task, or an opening marker, has used.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub task: TaskId,
    pub resource: ResourceId,
    pub pool: PoolId,
    pub units: Units,
    /// From when to when.
    pub period: [f64; 2],
}

/// How a day went.
#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// Each task's start and end; `NEVER` if the day came to a halt before it.
    pub times: ByTask<[f64; 2]>,
    pub claims: Vec<Claim>,
    /// How often the order was repaired, and how often a waiting task was given other units or people.
    pub repairs: usize,
    pub reassignments: usize,
    /// Whether a policy of one's own left ready work waiting for ever.
    pub has_stalled: bool,
}

/// What a stint's crew claims.
pub fn claims_of_stint(
    mode: &Mode,
    task: TaskId,
    crew: &Crew,
    period: [f64; 2],
) -> impl Iterator<Item = Claim> {
    let places = Shop::places(mode).zip(crew);
    places.map(move |(need, unit)| Claim { task, resource: need.resource, pool: unit.pool, units: 1, period })
}
