//! PSPLIB's `.sm` and `.mm`, as ProGen writes them (Kolisch and Sprecher).

use elbowroom_model::spec::{Count, Need};

use super::{NumberedTask, Numbers, contents_of, demands, mode, numbered, resources};
use crate::Contents;
use crate::error::Parsed;

/// The lines after the one with this title.
fn after<'a>(text: &'a str, title: &str) -> Parsed<impl Iterator<Item = (&'a str, usize)>> {
    let mut lines = text.lines().zip(1..);
    let is_title = |line: &str| line.replace(' ', "").to_uppercase().starts_with(&title.replace(' ', ""));
    let missing = || format!("there is no section `{title}`; is this a PSPLIB file?");
    lines.find(|(line, _)| is_title(line)).ok_or_else(missing)?;
    Ok(lines)
}

/// The rows of a section.
fn table<'a>(text: &'a str, title: &str) -> Parsed<impl Iterator<Item = Numbers<'a>>> {
    let is_row = |line: &str| line.trim_start().starts_with(|first: char| first.is_ascii_digit());
    let lines = after(text, title)?.take_while(|(line, _)| !line.trim_start().starts_with('*'));
    Ok(lines.filter(move |(line, _)| is_row(line)).map(|(line, number)| Numbers::new(line, number)))
}

/// How many resources of a kind the head of the file states.
fn count_of(text: &str, kind: &str) -> Parsed<u32> {
    let value = text.lines().zip(1..).find_map(|(line, number)| {
        let (name, value) = line.split_once(':')?;
        name.trim_matches(['-', ' ', '\t']).eq_ignore_ascii_case(kind).then(|| Numbers::new(value, number))
    });
    value.ok_or_else(|| format!("no line says `- {kind} : N`; is this a PSPLIB file?"))?.amount("a count")
}

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let (renewable, budgets) = (count_of(text, "renewable")?, count_of(text, "nonrenewable")?);
    if count_of(text, "doubly constrained").is_ok_and(|count| count > 0) {
        return Err("doubly constrained resources are not read; state each as one of both kinds".into());
    }
    let (mut activities, mut requests) = (Vec::new(), table(text, "REQUESTS/DURATIONS")?);
    for (number, mut row) in (1..).zip(table(text, "PRECEDENCE RELATIONS")?) {
        row.expect(number, "the task number")?;
        let count = row.amount("the number of modes")?;
        let mut activity =
            NumberedTask { line: row.line(), successors: row.successors()?, modes: Vec::new() };
        row.end()?;
        for index in 1..=count as usize {
            let missing =
                || row.error(format!("`REQUESTS/DURATIONS` has no row for mode {index} of task {number}"));
            let mut request = requests.next().ok_or_else(missing)?;
            if index == 1 {
                request.expect(number, "the task number")?;
            }
            request.expect(index, "the mode number")?;
            let duration = request.amount("a duration")?;
            let mut read =
                mode(duration, demands("R", &request.amounts(renewable, "a demand")?, Need::Units));
            read.spends = demands("N", &request.amounts(budgets, "a demand")?, |count| count);
            request.end()?;
            activity.modes.push(read);
        }
        activities.push(activity);
    }
    if let Some(surplus) = requests.next() {
        return Err(surplus.error("this task has no row under `PRECEDENCE RELATIONS`"));
    }
    let mut contents = contents_of(activities)?;
    let mut limits =
        table(text, "RESOURCEAVAILABILITIES")?.next().unwrap_or(Numbers::new("", text.lines().count()));
    contents.spec.resources = resources(&limits.amounts(renewable, "a capacity")?);
    let totals = limits.amounts(budgets, "a capacity")?;
    contents.spec.budgets = numbered("N", &totals).map(|(name, total)| (name, Count(total))).collect();
    limits.end()?;
    Ok(contents)
}
