//! From the ticks of one problem to those of another.

use elbowroom_execute::is_never;
use elbowroom_model::Timescale;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rescaling {
    /// The new ticks in an old one.
    pub factor: f64,
    /// The old origin, in new ticks.
    pub origin: f64,
}

impl Rescaling {
    pub const NONE: Self = Self { factor: 1.0, origin: 0.0 };

    pub fn between(old: &Timescale, new: &Timescale) -> Self {
        let origin = old.timestamp(0).and_then(|origin| new.ticks_to(origin)).unwrap_or(0.0);
        Self { factor: new.ticks_per_unit as f64 / old.ticks_per_unit as f64, origin }
    }

    pub fn moment(self, time: f64) -> f64 {
        if is_never(time) { time } else { time * self.factor + self.origin }
    }
}
