//! ProGen/max's `.sch` (Schwindt): start-to-start lags, of which the negative ones are maximum lags.

use elbowroom_model::spec::{Link, LinkKind, Need, Task};

use super::{Numbers, demands, resources};
use crate::error::Parsed;
use crate::{Contents, FileError, Place};

struct Lag {
    from: usize,
    to: usize,
    length: i64,
    line: usize,
}

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let (head, body) = text.trim_start().split_once('\n').unwrap_or((text, ""));
    let first_line = text.lines().take_while(|line| line.trim().is_empty()).count() + 1;
    let (mut head, mut numbers) = (Numbers::new(head, first_line), Numbers::new(body, first_line + 1));
    let (count, kinds) = (head.task_count()? as usize, head.amount("the number of resources")?);
    if head.all("a count")?.iter().any(|&other| other > 0) {
        return Err(head.error("only renewable resources are read from `.sch` files"));
    }
    let (mut contents, mut lags) = (Contents::default(), Vec::new());
    for from in 0..count + 2 {
        numbers.expect(from, "the task number")?;
        numbers.expect(1, "the number of modes")?;
        let line = numbers.line();
        for to in numbers.successors()? {
            if to > count + 1 {
                return Err(numbers.error(format!("no task {to}; they are numbered 0 to {}", count + 1)));
            }
            lags.push(Lag { from, to, length: numbers.signed("a lag")?, line });
        }
    }
    let mut durations = Vec::new();
    for number in 0..count + 2 {
        numbers.expect(number, "the task number")?;
        numbers.expect(1, "the mode number")?;
        durations.push(i64::from(numbers.amount("a duration")?));
        let needs = demands("R", &numbers.amounts(kinds, "a demand")?, Need::Units);
        if (1..=count).contains(&number) {
            let task = Task { duration: Some(durations[number].into()), needs, ..Task::default() };
            contents.origin.mark(&["tasks", &number.to_string()], Place::Line(numbers.line()));
            contents.spec.tasks.insert(number.to_string(), task);
        }
    }
    contents.spec.resources = resources(&numbers.amounts(kinds, "a capacity")?);
    numbers.end()?;
    // The longest lag from or to the source is applied last, and so wins.
    lags.sort_by_key(|lag| (lag.from == 0 || lag.to == 0).then_some(lag.length));
    lags.iter().try_for_each(|lag| add(&mut contents, lag, &durations))?;
    Ok(contents)
}

fn add(contents: &mut Contents, &Lag { from, to, length, line }: &Lag, durations: &[i64]) -> Parsed {
    let (spec, sink) = (&mut contents.spec, durations.len() - 1);
    let link = |other: usize| Link { from: other.to_string(), kind: LinkKind::StartStart, ..Link::default() };
    match (from, to) {
        _ if to == sink || from == 0 && (to == 0 || length <= 0) => {}
        (0, _) => spec.tasks[to - 1].release = Some(length.into()),
        (_, 0) if from == sink => spec.deadline = Some((-length).into()),
        (_, 0) => spec.tasks[from - 1].deadline = Some((durations[from] - length).into()),
        _ if from == sink => {
            return Err(FileError::on_line(line, "a lag from the sink to a task is not read"));
        }
        _ if length < 0 => {
            let maximum = Link { min: Some("none".into()), max: Some((-length).into()), ..link(to) };
            spec.tasks[from - 1].links.get_or_insert_default().push(maximum);
        }
        _ => {
            let minimum = Link { min: (length > 0).then(|| length.into()), ..link(from) };
            spec.tasks[to - 1].links.get_or_insert_default().push(minimum);
        }
    }
    Ok(())
}
