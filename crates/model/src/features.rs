//! The one list of what a problem can have beyond tasks, plain links, dates and renewable resources.
//!
//! A forgotten feature is a compile error, in two steps. [`Problem::features`] names every field of the model, so a
//! new field must be accounted for here. Whatever cannot take every problem then matches on [`Feature`] with no
//! wildcard arm, so a new variant must be accounted for there.

use std::collections::BTreeSet;

use crate::spec::DEFAULT_SPREAD;
use crate::{Job, Law, Link, Mode, NEVER, Need, Person, Pool, Problem, Role, StartRule, Task};

/// Messages list features in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    Calendars,
    /// People or units that take over from each other. It implies `Calendars`.
    Shifts,
    People,
    Holds,
    Groups,
    /// Any link but end to start with no lag.
    Lags,
    /// It implies `Lags`.
    MaximumLags,
    Modes,
    /// A need that several pools can fill. It implies `People`, `DistinctUnits` or `Setups`.
    Sources,
    /// It implies `People`.
    Pairings,
    DistinctUnits,
    Setups,
    Stock,
    Budgets,
    Zones,
    Fractions,
    Pins,
    TaskDates,
    Unbroken,
    Uncertainty,
    Weights,
    DueDates,
    Teams,
    Meta,
    /// Optional work, alternatives, split tasks, or a group with several periods. A variant itself has nothing new.
    Variations,
    /// A task runs or starts only in some periods. It implies `Calendars`.
    Periods,
    /// It ends only in some.
    EndPeriods,
    /// Caps on hours, travel or an intensity, which only stints can keep.
    StintLimits,
    /// Any cost but that of a mode.
    Prices,
}

impl Feature {
    /// What a message calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Calendars => "calendars",
            Self::Shifts => "shifts",
            Self::People => "people",
            Self::Holds => "holds",
            Self::Groups => "groups",
            Self::Lags => "lags",
            Self::MaximumLags => "maximum lags",
            Self::Modes => "modes",
            Self::Sources | Self::Pairings => "a choice of people or units",
            Self::DistinctUnits => "units that differ",
            Self::Setups => "setups",
            Self::Stock => "stock",
            Self::Budgets => "budgets",
            Self::Zones => "zones",
            Self::Fractions => "fractions of a time unit",
            Self::Pins => "pinned or started tasks",
            Self::TaskDates => "dates for single tasks",
            Self::Unbroken => "tasks that cannot pause",
            Self::Uncertainty => "uncertainty",
            Self::Weights => "weights",
            Self::DueDates => "due dates",
            Self::Teams => "teams",
            Self::Meta => "`meta`",
            Self::Variations => "optional, alternative or split work",
            Self::Periods | Self::EndPeriods => "periods for tasks",
            Self::StintLimits => "caps on hours, travel or intensities",
            Self::Prices => "rates and other costs",
        }
    }
}

// The patterns have no `..`, on purpose. A field that is matched by `_` is either no feature, or has no effect
// without one that is found through another field.
#[rustfmt::skip]
impl Problem {
    /// The features that this problem has. It takes one pass over the problem.
    pub fn features(&self) -> BTreeSet<Feature> {
        let Self {
            tasks, jobs, links, pools, people, pairings, stocks, budgets, zones, calendars, timescale, labels,
            variations, prices, has_slowdowns, broken_rules: _, skill_changes: _, depends_on_reading: _, short_spec: _,
            stated_links: _,
            changeover_arcs: _, order: _, resources: _, kinds: _, deadline: _, risks: _, spec: _, warnings: _,
        } = self;
        let mut found = BTreeSet::new();
        let mut note = |feature: Feature, is_present: bool| {
            if is_present {
                found.insert(feature);
            }
        };
        note(Feature::Calendars, !calendars.is_empty());
        note(Feature::People, !people.is_empty());
        note(Feature::Pairings, !pairings.is_empty());
        note(Feature::Variations, !variations.is_empty());
        note(Feature::Prices, prices.is_some());
        note(Feature::StintLimits, *has_slowdowns);
        for Person { caps, slowdowns, setup, travel, name: _, skills: _, calendar: _, pool: _, reliefs: _, worked: _ } in people.iter() {
            note(Feature::StintLimits, !caps.is_empty() || !slowdowns.is_empty() || setup.is_some() || travel.is_some());
        }
        note(Feature::Stock, !stocks.is_empty());
        note(Feature::Budgets, !budgets.is_empty());
        note(Feature::Zones, !zones.is_empty());
        note(Feature::Fractions, timescale.ticks_per_unit > 1);
        note(Feature::Meta, labels.iter().any(|label| label.meta.is_some()));
        for link @ Link { is_maximum, from: _, from_anchor: _, to: _, to_anchor: _, lag: _, calendar: _, waits: _ } in links {
            note(Feature::Lags, !link.is_plain());
            note(Feature::MaximumLags, *is_maximum);
        }
        for pool in pools.iter() {
            let Pool { resource, first_unit, setup, capacity: _, unit_names: _, person: _, calendar: _, on_shifts: _ } = pool;
            note(Feature::DistinctUnits, resource.is_some() && *first_unit > 1 && setup.is_none());
            note(Feature::Setups, setup.is_some());
        }
        for Job { weight, tasks: members, id: _, name: _ } in jobs.iter() {
            let dates = |&task| (tasks[task].release, tasks[task].deadline);
            note(Feature::TaskDates, members.iter().any(|task| dates(task) != dates(&members[0])));
            note(Feature::Weights, *weight != 1.0);
        }
        for task in tasks.iter() {
            note_features_of(task, &mut note);
        }
        found
    }
}

#[rustfmt::skip]
fn note_features_of(task: &Task, note: &mut impl FnMut(Feature, bool)) {
    let Task {
        role, latest_start, due, modes, start_rule, team, periods, place: _, target: _,
        id: _, job: _, within: _, release: _, deadline: _, calendar: _, hands_over: _, kind: _, states: _,
    } = task;
    match role {
        Role::Opens { .. } if modes[0].needs.is_empty() => note(Feature::Groups, true),
        Role::Opens { .. } => note(Feature::Holds, true),
        Role::Work | Role::Closes { .. } | Role::Delivery => {}
    }
    note(Feature::Modes, modes.len() > 1);
    note(Feature::Pins, *latest_start < NEVER);
    note(Feature::Unbroken, *start_rule == StartRule::Unbroken);
    note(Feature::DueDates, *due < NEVER);
    note(Feature::Teams, team.is_some());
    note(Feature::Periods, periods.is_some());
    note(Feature::EndPeriods, periods.as_ref().is_some_and(|periods| !periods.ends.is_empty()));
    for Mode { duration, uncertainty, needs, takes: _, adds: _, spends: _, cost: _, slowdowns: _ } in modes {
        let is_default = match uncertainty.law {
            Law::LogNormal { spread, .. } => spread == DEFAULT_SPREAD && uncertainty.chance == 1.0,
            _ => *duration == 0,
        };
        note(Feature::Uncertainty, !is_default);
        for Need { sources, on_shifts, resource: _, units: _, cover: _, present: _, spare: _ } in needs {
            note(Feature::Shifts, *on_shifts);
            note(Feature::Sources, sources.len() > 1 && !on_shifts);
        }
    }
}
