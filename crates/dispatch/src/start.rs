//! The plan that a day begins with, or that `replan` brings.

use std::sync::Arc;

use elbowroom_model::{ByTask, Plan, Problem};

use crate::state::{Catalog, Issued, Order, World};

/// A plan that is safe by its arcs, with its windows in ticks.
#[derive(Clone, Debug)]
pub struct Start {
    pub problem: Arc<Problem>,
    pub plan: Plan,
    pub windows: ByTask<[f64; 2]>,
}

impl Start {
    pub(crate) fn begin(&self) -> Result<(World, Order), String> {
        let mut world = World::new(Arc::new(Catalog::new(self.problem.clone())));
        world.issued =
            self.windows.map(|&window| Issued { start: window[0], window, width: window[1] - window[0] });
        let order = Order::of(&mut world, &self.plan)?;
        Ok((world, order))
    }
}
