//! From a comparison's methods, laws and policies to the rows of its tables.

use std::path::PathBuf;
use std::sync::Arc;

use elbowroom_study::compare::{Competitor, FIGURES, figure};

use super::compare::CompareOptions;
use super::entrant::{Entrant, RunSettings, part, written};
use super::method::perform;
use crate::{Error, Goal, Method, PlanOptions, Policy, Result};

const USUAL_METHODS: [&str; 5] = ["search", "esta", "esta-flexi", "esta-rm1", "esta-rb"];

/// Good plans and poor ones, made for different goals.
const VARIED_METHODS: [&str; 7] = [
    "search",
    "search:goal=flex",
    "search:goal=fair",
    "esta",
    "esta:chaining=first-free",
    "esta:chaining=random",
    "esta:ordering=random",
];

/// The scenarios of a simulation: usually, and where some policy is slow.
const DAYS: usize = 1_000;
const SLOW_DAYS: usize = 30;

/// One row of the tables.
struct Entry {
    name: String,
    settings: RunSettings,
    own: Entrant,
    position: usize,
    results: Option<PathBuf>,
}

fn entrants(options: &CompareOptions) -> Vec<Entrant> {
    let is_simulated = !options.laws.is_empty()
        || !options.policies.is_empty()
        || options.plan.law.is_some()
        || options.plan.goal == Goal::ExpectedMakespan;
    if !options.methods.is_empty() || !options.outside.is_empty() {
        return options.methods.clone();
    }
    let usual = if options.correlate {
        &VARIED_METHODS[..]
    } else if is_simulated {
        &USUAL_METHODS[..1]
    } else {
        &USUAL_METHODS[..]
    };
    usual.iter().copied().map(Entrant::from).collect()
}

/// Each of the choices, or no choice if there are none.
fn each<T: Copy>(choices: &[T]) -> Vec<Option<T>> {
    if choices.is_empty() { vec![None] } else { choices.iter().copied().map(Some).collect() }
}

/// By law, then method, then policy. A method that states its own law or policy is entered with that alone.
fn entries(options: &CompareOptions) -> Result<Vec<Entry>> {
    let (entrants, mut entries) = (entrants(options), Vec::new());
    for (nth_law, law) in each(&options.laws).into_iter().enumerate() {
        for position in 0..entrants.len() + options.outside.len() {
            for (nth_policy, policy) in each(&options.policies).into_iter().enumerate() {
                let plan = PlanOptions { law: law.or(options.plan.law), ..options.plan.clone() };
                let mut settings = RunSettings { plan, policy, days: options.days };
                let own = entrants.get(position).cloned().unwrap_or_default();
                let results =
                    position.checked_sub(entrants.len()).map(|folder| options.outside[folder].clone());
                let mut name = match &results {
                    None => own.apply(&own.method, &mut settings)?,
                    Some(folder) => {
                        // Start times are chained as ESTA's are.
                        own.apply(Method::Esta.name(), &mut settings)?;
                        folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy().into_owned()
                    }
                };
                let states = |key: &str| own.method.split(':').any(|part| part.trim().starts_with(key));
                let (has_law, has_policy) = (states("law="), states("policy=") || own.policy.is_some());
                if has_law && nth_law > 0 || has_policy && nth_policy > 0 {
                    continue;
                }
                name += &part("law", law.filter(|_| options.laws.len() > 1 && !has_law));
                name += &part(
                    "policy",
                    policy.filter(|_| options.policies.len() > 1 && !has_policy).map(Policy::name),
                );
                entries.push(Entry { name, settings, own, position, results });
            }
        }
    }
    Ok(entries)
}

pub(super) fn competitors(options: &CompareOptions) -> Result<Vec<Competitor>> {
    let (entries, plans) = (entries(options)?, Arc::default());
    // All policies meet the same scenarios.
    let is_slow = |entry: &Entry| matches!(entry.settings.policy, Some(Policy::Repair | Policy::Own));
    let days = if entries.iter().any(is_slow) { SLOW_DAYS } else { DAYS };
    let competitor = |Entry { name, mut settings, own, position, results }| {
        settings.days.get_or_insert(days);
        Competitor {
            name,
            settings: written(&settings),
            entrant: position,
            law: settings.plan.law.map(|law| law.to_string()),
            results,
            // The code of an own rule may have changed since.
            is_resumable: !own.has_own_rule() && options.metrics.is_empty(),
            perform: perform(
                own,
                options.metrics.clone(),
                Arc::clone(&plans),
                options.plan.effort.cancel.clone(),
            ),
        }
    };
    Ok(entries.into_iter().map(competitor).collect())
}

/// The figure that pairs and plots show.
pub(super) fn shown_figure(options: &CompareOptions) -> Result<&str> {
    let own: Vec<_> = options.metrics.iter().map(|metric| &*metric.name).collect();
    for (place, name) in own.iter().enumerate() {
        let is_word =
            !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if !is_word || FIGURES.contains(name) || own[..place].contains(name) {
            return Err(Error::Usage(format!(
                "a metric cannot be called `{name}`; give it a new name of letters, digits and `_`"
            )));
        }
    }
    let entries = entries(options)?;
    let all = |holds: &dyn Fn(&RunSettings) -> bool| entries.iter().all(|entry| holds(&entry.settings));
    let usual = if all(&|own| own.plan.law.is_some() || own.plan.goal == Goal::ExpectedMakespan) {
        "excess"
    } else if all(&|own| own.policy.is_some()) || options.correlate {
        "on_time"
    } else {
        "flex_i"
    };
    figure(options.by.as_deref().unwrap_or(usual), &own).map_err(Error::Usage)
}
