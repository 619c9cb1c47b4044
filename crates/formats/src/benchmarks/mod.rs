//! The formats of the public benchmark sets. But for job shops, each is one job of numbered tasks between two dummies.

pub(crate) mod job_shop;
mod minizinc;
mod numbers;
mod progen;
mod progen_max;

use elbowroom_model::spec::{self, Count, Map};

pub(crate) use self::minizinc::read as minizinc;
use self::numbers::Numbers;
pub(crate) use self::progen::read as progen;
pub(crate) use self::progen_max::read as progen_max;
use crate::error::Parsed;
use crate::{Contents, FileError, Place};

/// A task of a format that numbers them from 1.
#[derive(Default)]
struct NumberedTask {
    line: usize,
    modes: Vec<spec::Mode>,
    successors: Vec<usize>,
}

/// `R1`, `R2` and so on, with their amounts.
fn numbered<'a>(letter: &'a str, amounts: &'a [u32]) -> impl Iterator<Item = (String, u32)> + 'a {
    amounts.iter().zip(1..).map(move |(&amount, number)| (format!("{letter}{number}"), amount))
}

/// The amounts that are not 0, if there are any.
fn demands<T>(letter: &str, amounts: &[u32], wrap: fn(Count) -> T) -> Option<Map<T>> {
    let used = numbered(letter, amounts).filter(|&(_, amount)| amount > 0);
    Some(used.map(|(name, amount)| (name, wrap(Count(amount)))).collect::<Map<T>>())
        .filter(|map| !map.is_empty())
}

fn mode(duration: u32, needs: Option<Map<spec::Need>>) -> spec::Mode {
    spec::Mode { duration: Some(i64::from(duration).into()), needs, ..Default::default() }
}

fn resources(capacities: &[u32]) -> Map<spec::Resource> {
    numbered("R", capacities).map(|(name, units)| (name, units.into())).collect()
}

fn no_task(line: usize, number: usize, count: usize) -> FileError {
    FileError::on_line(line, format!("no task {number}; they are numbered 1 to {count}"))
}

/// Drops the source and the sink, if that is what the first and the last task are.
fn contents_of(activities: Vec<NumberedTask>) -> Parsed<Contents> {
    let count = activities.len();
    let mut before = vec![Vec::new(); count];
    for (number, activity) in (1..).zip(&activities) {
        for &successor in &activity.successors {
            let missing = || no_task(activity.line, successor, count);
            before.get_mut(successor.wrapping_sub(1)).ok_or_else(missing)?.push(number);
        }
    }
    let is_idle = |activity: &&NumberedTask| activity.modes == [mode(0, None)];
    let has_source = activities.first().filter(is_idle).is_some() && before[0].is_empty();
    let has_sink = activities.last().filter(is_idle).is_some_and(|last| last.successors.is_empty());
    let is_real = |number: &usize| !(has_source && *number == 1 || has_sink && *number == count);
    let mut contents = Contents::default();
    for ((number, mut activity), before) in (1..).zip(activities).zip(before).filter(|((n, _), _)| is_real(n))
    {
        let after: spec::List = before.into_iter().filter(is_real).map(|other| other.to_string()).collect();
        let mut task = spec::Task { after: (!after.is_empty()).then_some(after), ..Default::default() };
        if let [only] = &mut activity.modes[..] {
            (task.duration, task.needs, task.spends) =
                (only.duration.take(), only.needs.take(), only.spends.take());
        } else {
            task.modes = Some(activity.modes);
        }
        contents.origin.mark(&["tasks", &number.to_string()], Place::Line(activity.line));
        contents.spec.tasks.insert(number.to_string(), task);
    }
    Ok(contents)
}

/// Patterson's `.rcp`: a stream of numbers, in which rows may wrap.
pub(crate) fn patterson(text: &str) -> Parsed<Contents> {
    let mut numbers = Numbers::new(text, 1);
    let (count, kinds) = (numbers.task_count()?, numbers.amount("the number of resources")?);
    let capacities = numbers.amounts(kinds, "a capacity")?;
    let mut activities = Vec::new();
    for _ in 0..count {
        let (duration, line) = (numbers.amount("a duration")?, numbers.line());
        let needs = demands("R", &numbers.amounts(kinds, "a demand")?, spec::Need::Units);
        let successors = numbers.successors()?;
        activities.push(NumberedTask { line, modes: vec![mode(duration, needs)], successors });
    }
    numbers.end()?;
    let mut contents = contents_of(activities)?;
    contents.spec.resources = resources(&capacities);
    Ok(contents)
}
