//! Writes into a problem that has no plan the remedies that the search found for it.

use elbowroom_model::Spec;
use elbowroom_model::spec::{self, Count, List, Scalar, Stock};

use super::dates::{DateKind, OwnDate, apply_own_dates};
use super::outline::member_ids;
use super::timescale;
use super::units::add_units;

/// Moves to `later` those deadlines of a job and its tasks that lie from `missed` up to it. Other jobs keep theirs.
///
/// # Errors
/// If the problem's times cannot be read.
pub fn postpone_deadline(spec: &mut Spec, job: &str, missed: f64, later: f64) -> Result<(), String> {
    let scale = timescale(spec)?;
    let is_passed = |deadline: &Scalar| {
        scale.end_moment(deadline).is_ok_and(|time| (missed.floor()..later).contains(&scale.number(time)))
    };
    let mut ids = member_ids(spec, job);
    ids.retain(|id| spec.stated(id, |task| &task.deadline).is_some_and(is_passed));
    if spec
        .jobs
        .get(job)
        .and_then(|job| job.deadline.as_ref())
        .into_iter()
        .chain(&spec.deadline)
        .any(is_passed)
    {
        ids.push(job.to_owned());
    }
    let date = Some(scale.write_moment(scale.ticks(later)));
    let own = |id| OwnDate { id, kind: DateKind::Deadline, date: date.clone() };
    apply_own_dates(spec, &ids.into_iter().map(own).collect::<Vec<_>>())
}

/// Adds to a stock, a budget or a resource, or else adds people with that skill: always, or for a period.
///
/// # Errors
/// If the problem's times cannot be read.
pub fn add_supply(spec: &mut Spec, name: &str, amount: u32, period: Option<[f64; 2]>) -> Result<(), String> {
    if let Some(stock) = spec.stock.get_mut(name) {
        let mut details = stock.details();
        details.initial.0 = details.initial.0.saturating_add(amount);
        *stock = Stock::Detailed(details);
        return Ok(());
    }
    if let Some(budget) = spec.budgets.get_mut(name) {
        *budget = Count(budget.0.saturating_add(amount));
        return Ok(());
    }
    let (scale, mut calendar) = (timescale(spec)?, None);
    if let Some(period) = period {
        let open = List(vec![scale.write_period(period.map(|time| scale.ticks(time)))]);
        let own = extra_name(&format!("{name} hours"), |own| spec.calendars.contains_key(own));
        spec.calendars.insert(own.clone(), spec::Calendar { open, ..Default::default() });
        calendar = Some(own);
    }
    for _ in 0..amount {
        let calendar = calendar.clone();
        if spec.resources.contains_key(name) {
            add_units(spec, name, &spec::UnitDetails { calendar, ..Default::default() })?;
        } else {
            let person =
                spec::Person { skills: [name].into_iter().collect(), calendar, ..Default::default() };
            let own = extra_name(name, |own| spec.people.contains_key(own));
            spec.people.insert(own, person);
        }
    }
    Ok(())
}

fn extra_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    (1..).map(|number| format!("extra {name} {number}")).find(|own| !is_taken(own)).unwrap_or_default()
}
