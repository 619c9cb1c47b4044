//! The numbers by which Project's files name their choices.

use elbowroom_model::spec::LinkKind;

/// The kinds of link, by their `Type`.
pub(super) const LINK_KINDS: [LinkKind; 4] =
    [LinkKind::FinishFinish, LinkKind::FinishStart, LinkKind::StartFinish, LinkKind::StartStart];

/// In the order of their `ConstraintType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Constraint {
    AsSoonAsPossible,
    AsLateAsPossible,
    MustStartOn,
    MustFinishOn,
    StartNoEarlierThan,
    StartNoLaterThan,
    FinishNoEarlierThan,
    FinishNoLaterThan,
}

impl Constraint {
    pub const ALL: [Self; 8] = [
        Self::AsSoonAsPossible,
        Self::AsLateAsPossible,
        Self::MustStartOn,
        Self::MustFinishOn,
        Self::StartNoEarlierThan,
        Self::StartNoLaterThan,
        Self::FinishNoEarlierThan,
        Self::FinishNoLaterThan,
    ];

    pub fn is_on_finish(self) -> bool {
        matches!(self, Self::MustFinishOn | Self::FinishNoEarlierThan | Self::FinishNoLaterThan)
    }

    /// Whether the task may not be earlier than the date.
    pub fn is_lower_bound(self) -> bool {
        self.is_exact() || matches!(self, Self::StartNoEarlierThan | Self::FinishNoEarlierThan)
    }

    /// Whether the task may not be later than the date.
    pub fn is_upper_bound(self) -> bool {
        self.is_exact() || matches!(self, Self::StartNoLaterThan | Self::FinishNoLaterThan)
    }

    fn is_exact(self) -> bool {
        matches!(self, Self::MustStartOn | Self::MustFinishOn)
    }
}

/// A task's `Type`.
pub(super) const FIXED_DURATION: i64 = 1;

/// A resource's `Type`.
pub(super) const WORK_RESOURCE: i64 = 1;

/// Values of `DurationFormat` and `LagFormat`.
pub(super) const HOURS: i64 = 5;
pub(super) const ELAPSED_HOURS: i64 = 6;
const PERCENT: i64 = 19;
const ELAPSED_PERCENT: i64 = 20;
/// What is added to a format to mark an estimate.
const ESTIMATED: i64 = 32;

/// The formats come in pairs, of which the even one is elapsed.
pub(super) fn is_elapsed(format: i64) -> bool {
    matches!(format % ESTIMATED, 4 | ELAPSED_HOURS | 8 | 10 | 12 | ELAPSED_PERCENT)
}

pub(super) fn is_percent(format: i64) -> bool {
    matches!(format % ESTIMATED, PERCENT | ELAPSED_PERCENT)
}

/// Lags and delays count tenths of a minute.
pub(super) const SECONDS_IN_A_TENTH: i64 = 6;

/// Under this key a resource's `meta` says how many of its units make 100%, so that an export has its shares again.
pub(super) const UNITS_IN_WHOLE: &str = "units in 100%";
