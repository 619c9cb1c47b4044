//! The plans of the latest runs, so that runs which differ only in their policy plan once.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use elbowroom_study::compare::Failure;

use crate::Plan;

/// Runs that share a plan are apart by no more than their seeds. With more seeds than this, they plan again.
const KEPT: usize = 32;

/// A checked plan, and the seconds that its method took.
pub(super) type Planned = Result<(Plan, Option<f64>), Failure>;

/// The file, the position of the entrant, the settings of its plan, and the seed.
pub(super) type Key = (String, usize, String, u64);

#[derive(Default)]
pub(super) struct SharedPlans(Mutex<VecDeque<(Key, Arc<OnceLock<Planned>>)>>);

impl SharedPlans {
    /// A caller that comes while another is making the same plan waits for it.
    pub fn get_or_make(&self, key: Key, make: impl FnOnce() -> Planned) -> Planned {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept.iter().find(|(known, _)| *known == key).map(|(_, plan)| plan.clone());
        let plan = known.unwrap_or_else(|| {
            kept.push_front((key, Arc::default()));
            kept.truncate(KEPT);
            kept[0].1.clone()
        });
        drop(kept);
        plan.get_or_init(make).clone()
    }
}
