//! The MiniZinc data of the multi-skill library (Young, Feydy and Schutt).

use elbowroom_model::spec::{Need, Person};

use super::{NumberedTask, Numbers, contents_of, demands, mode, no_task};
use crate::error::Parsed;
use crate::{Contents, FileError};

/// The numbers assigned to a name, and the line on which they begin.
fn values(text: &str, name: &str, count: Option<usize>) -> Parsed<(Vec<u32>, usize)> {
    let mut line = 1;
    for statement in text.split(';') {
        if let Some((left, right)) = statement.split_once('=').filter(|(left, _)| left.trim() == name) {
            line += left.matches('\n').count();
            let values = Numbers::new(right, line).all(&format!("a value of `{name}`"))?;
            if let Some(count) = count.filter(|&count| count != values.len()) {
                let message = format!("`{name}` has {} values, not {count}", values.len());
                return Err(FileError::on_line(line, message));
            }
            return Ok((values, line));
        }
        line += statement.matches('\n').count();
    }
    Err(format!("`{name}` is not given; is this a file of the multi-skill library?").into())
}

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let text: String = text.lines().flat_map(|line| [line.split('%').next().unwrap_or(line), "\n"]).collect();
    let size = |name| match values(&text, name, Some(1))? {
        (size, line) if size[0] == 0 => Err(FileError::on_line(line, format!("`{name}` is 0"))),
        (size, _) => Ok(size[0] as usize),
    };
    let (tasks, skills, people) = (size("nActs")?, size("nSkills")?, size("nResources")?);
    let (durations, _) = values(&text, "dur", Some(tasks))?;
    let (required, _) = values(&text, "sreq", Some(tasks * skills))?;
    let (mastery, _) = values(&text, "mastery", Some(people * skills))?;
    let (before, first_line) = values(&text, "pred", None)?;
    let (after, line) = values(&text, "succ", Some(before.len()))?;
    let activity = |(&duration, needs)| NumberedTask {
        line,
        modes: vec![mode(duration, demands("", needs, Need::Units))],
        successors: Vec::new(),
    };
    let mut activities: Vec<_> = durations.iter().zip(required.chunks(skills)).map(activity).collect();
    for (before, after) in before.into_iter().zip(after) {
        let activity = activities.get_mut((before as usize).wrapping_sub(1));
        activity.ok_or_else(|| no_task(first_line, before as usize, tasks))?.successors.push(after as usize);
    }
    let mut contents = contents_of(activities)?;
    for (number, row) in (1..).zip(mastery.chunks(skills)) {
        let mastered = (1..=skills).filter(|skill| row[skill - 1] > 0);
        let person =
            Person { skills: mastered.map(|skill| skill.to_string()).collect(), ..Person::default() };
        contents.spec.people.insert(format!("{number}"), person);
    }
    // A skill that nobody has is a resource of no units, so that a need for it is infeasible and not unknown.
    for skill in (0..skills).filter(|&skill| mastery.chunks(skills).all(|row| row[skill] == 0)) {
        contents.spec.resources.insert((skill + 1).to_string(), 0.into());
    }
    Ok(contents)
}
