//! The time of day, guarded against jumps of the host's clock.
//!
//! The day's time only moves on, so one reading from the wrong year would be stored for good. The monotonic clock
//! cannot jump. While the two disagree, the time goes on by that one from the last reading that was believed.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Instant;

use jiff::Timestamp;

/// A step of up to so many seconds is an ordinary correction.
const TOLERANCE: f64 = 120.0;

/// A jump that has lasted so many seconds was meant.
const PATIENCE: f64 = 15.0 * 60.0;

/// What is known of the host's clock. An offset is its reading less the monotonic clock's. All are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Trust {
    believed_offset: f64,
    jump: Option<Jump>,
    /// The offset from before a jump ahead that was believed.
    left_offset: Option<f64>,
    /// Whether the host has come back to that, and not jumped since.
    has_come_back: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Jump {
    offset: f64,
    /// By the monotonic clock.
    since: f64,
}

impl Trust {
    fn of(believed_offset: f64) -> Self {
        Self { believed_offset, jump: None, left_offset: None, has_come_back: false }
    }

    /// After a reading of both clocks.
    fn after(self, host: f64, monotonic: f64) -> Self {
        let offset = host - monotonic;
        let is_near = |other: f64| (offset - other).abs() <= TOLERANCE;
        // A further jump must last as long itself.
        let jump = self.jump.filter(|jump| is_near(jump.offset)).unwrap_or(Jump { offset, since: monotonic });
        if is_near(self.believed_offset) {
            return Self { believed_offset: offset, jump: None, ..self };
        }
        if self.left_offset.is_some_and(is_near) {
            return Self { has_come_back: true, ..Self::of(offset) };
        }
        if monotonic - jump.since >= PATIENCE {
            let left = self.left_offset.unwrap_or(self.believed_offset);
            return Self { left_offset: Some(left).filter(|&left| left < offset), ..Self::of(offset) };
        }
        Self { jump: Some(jump), ..self }
    }
}

/// A reading of the guarded clock.
pub struct WallTime {
    /// In whole seconds.
    pub now: Timestamp,
    /// By how many seconds the host's clock is ahead of `now`; 0 while it is believed.
    pub host_ahead: f64,
    /// Whether a jump ahead was believed, and has turned out to be wrong.
    pub has_come_back: bool,
}

/// A process has one host clock, and so one opinion of it. The first reading is believed.
pub fn read() -> WallTime {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    static TRUST: Mutex<Option<Trust>> = Mutex::new(None);
    let mut known = TRUST.lock().unwrap_or_else(PoisonError::into_inner);
    let (monotonic, host_time) = (ORIGIN.elapsed().as_secs_f64(), Timestamp::now());
    let host = host_time.as_duration().as_secs_f64();
    let before = known.unwrap_or(Trust::of(host - monotonic));
    let trust = *known.insert(before.after(host, monotonic));
    drop(known);
    let host_ahead = (host - monotonic) - trust.believed_offset;
    match (before.jump, trust.jump) {
        (None, Some(_)) => {
            tracing::warn!(seconds = host_ahead.round(), "the host's clock has jumped, and is not believed");
        }
        (Some(_), None) => tracing::warn!("the host's clock is believed again"),
        _ => {}
    }
    WallTime {
        now: Timestamp::from_second((host - host_ahead) as i64).unwrap_or(host_time),
        host_ahead,
        has_come_back: trust.has_come_back,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const YEAR: f64 = 365.0 * 86_400.0;

    /// The times told after readings of (monotonic, host), where both clocks began at 0.
    fn told<const N: usize>(readings: [(f64, f64); N]) -> [f64; N] {
        let mut trust = Trust::of(0.0);
        readings.map(|(monotonic, host)| {
            trust = trust.after(host, monotonic);
            monotonic + trust.believed_offset
        })
    }

    #[test]
    fn small_corrections_are_followed_however_they_add_up() {
        assert_eq!(told([(10.0, 130.0), (20.0, 260.0), (30.0, 200.0)]), [130.0, 260.0, 200.0]);
    }

    #[test]
    fn a_jump_either_way_is_ignored_until_the_host_comes_back() {
        for jump in [121.0, -121.0, 35.0 * YEAR, -57.0 * YEAR] {
            assert_eq!(
                told([(10.0, 10.0 + jump), (600.0, 600.0 + jump), (700.0, 703.0)]),
                [10.0, 600.0, 703.0]
            );
        }
    }

    #[test]
    fn a_jump_is_believed_after_fifteen_minutes() {
        let readings = [10.0, 909.0, 910.0, 920.0].map(|monotonic| (monotonic, monotonic + YEAR));
        assert_eq!(told(readings), [10.0, 909.0, 910.0 + YEAR, 920.0 + YEAR]);
    }

    #[test]
    fn only_a_return_from_ahead_says_that_the_time_between_was_wrong() {
        let has_come_back = |jump: f64| {
            let away = Trust::of(0.0).after(jump, 0.0).after(PATIENCE + jump, PATIENCE);
            away.after(5000.0, 5000.0).has_come_back
        };
        assert_eq!([YEAR, 3600.0, -3600.0].map(has_come_back), [true, true, false]);
    }

    #[test]
    fn each_jump_waits_its_own_fifteen_minutes() {
        let further = [(0.0, 3600.0), (899.0, 899.0 + YEAR), (901.0, 901.0 + YEAR), (1799.0, 1799.0 + YEAR)];
        assert_eq!(told(further), [0.0, 899.0, 901.0, 1799.0 + YEAR]);
        let again = [(0.0, YEAR), (800.0, 800.0), (850.0, 850.0 + YEAR), (1000.0, 1000.0 + YEAR)];
        assert_eq!(told(again), [0.0, 800.0, 850.0, 1000.0]);
    }
}
