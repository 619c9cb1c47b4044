//! Reads TMS. Records may come in any order, so what they define is read before what they refer to.

use elbowroom_model::limits;
use elbowroom_model::spec::{Count, Job, Need, Scalar, Task};
use rustc_hash::FxHashMap;

use crate::error::Parsed;
use crate::stored::{Stored, StoredArc};
use crate::text::shortened;
use crate::{Contents, FileError, Place};

struct TmsLine<'a> {
    line: usize,
    /// The record's layout, for messages.
    form: &'static str,
    rest: &'a str,
}

/// The pass in which a kind of record is read, and its layout.
fn layout(kind: char) -> Option<(usize, &'static str)> {
    Some(match kind {
        'R' => (0, "R id capacity \"name\""),
        'T' | 'J' | 'D' => (0, "T id release deadline \"name\""),
        'F' | 'G' => (0, ""),
        'A' => (1, "A train activity duration \"name\""),
        'Q' => (2, "Q train activity resource amount"),
        'P' | 'S' => (2, "P train activity train activity"),
        _ => return None,
    })
}

impl<'a> TmsLine<'a> {
    fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    fn word(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let end = rest.find(|letter: char| letter.is_whitespace() || letter == '#').unwrap_or(rest.len());
        self.rest = &rest[end..];
        (end > 0).then(|| &rest[..end])
    }

    fn number(&mut self, what: &str) -> Parsed<u32> {
        let word =
            self.word().ok_or_else(|| self.error(format!("the {what} is missing from `{}`", self.form)))?;
        let wrong = |_| format!("`{}` is not a whole number; expected `{}`", shortened(word, 30), self.form);
        let count = word.parse().map_err(wrong).and_then(Count::new);
        count.map(|count| count.0).map_err(|cause| self.error(format!("the {what}: {cause}")))
    }

    fn activity(&mut self) -> Parsed<(u32, u32)> {
        Ok((self.number("train")?, self.number("activity")?))
    }

    fn name(&mut self) -> Parsed<Option<String>> {
        let mut letters = self.rest.trim_start().chars();
        let closers: &[char] = match letters.next() {
            Some('"') => &['"'],
            Some('\'') => &['\''],
            Some('“' | '„') => &['”', '“'],
            _ => return Ok(self.word().map(str::to_owned)),
        };
        let mut name = String::new();
        loop {
            match letters.next().ok_or_else(|| self.error("the name has no closing quote"))? {
                '\\' if letters.as_str().starts_with(['"', '\\']) => name.extend(letters.next()),
                letter if closers.contains(&letter) => break,
                letter => name.push(letter),
            }
        }
        self.rest = letters.as_str();
        Ok((!name.is_empty()).then_some(name))
    }

    fn end(&mut self) -> Parsed {
        self.word().map_or(Ok(()), |word| {
            Err(self.error(format!("`{}` is one field too many for `{}`", shortened(word, 30), self.form)))
        })
    }
}

#[derive(Default)]
struct TmsReader {
    contents: Contents,
    resources: FxHashMap<u32, usize>,
    trains: FxHashMap<u32, usize>,
    activities: FxHashMap<(u32, u32), (usize, usize)>,
    posted: Vec<StoredArc>,
}

pub(crate) fn read(text: &str) -> Parsed<Contents> {
    let mut reader = TmsReader::default();
    for pass in 0..3 {
        for (rest, line) in text.lines().zip(1..) {
            let mut record = TmsLine { line, form: "", rest };
            let Some(word) = record.word() else { continue };
            let kind = word.parse::<char>().unwrap_or_default().to_ascii_uppercase();
            let unknown =
                || format!("no record begins with `{}`; expected R, T, A, Q, P, S or #", shortened(word, 30));
            let (due, form) = layout(kind).ok_or_else(|| record.error(unknown()))?;
            if due == pass {
                reader.add(kind, &mut TmsLine { form, ..record })?;
            }
        }
    }
    let TmsReader { mut contents, posted, .. } = reader;
    if !posted.is_empty() {
        contents.stored = Some(Stored { posted: Some(posted), is_attachment: true, ..Stored::default() });
    }
    Ok(contents)
}

impl TmsReader {
    fn add(&mut self, kind: char, record: &mut TmsLine) -> Parsed {
        match kind {
            'R' => self.add_resource(record),
            'A' => self.add_activity(record),
            'Q' => self.add_demand(record),
            'P' | 'S' => self.add_arc(record, kind == 'S'),
            'F' | 'G' => {
                if self.contents.warnings.is_empty() {
                    let warning = record.error("`F` and `G` records are annotations, and are skipped");
                    self.contents.warnings.push(warning);
                }
                return Ok(());
            }
            _ => self.add_train(record),
        }?;
        record.end()
    }

    fn add_resource(&mut self, record: &mut TmsLine) -> Parsed {
        let (id, capacity) = (record.number("id")?, record.number("capacity")?);
        let name = record.name()?.unwrap_or_else(|| format!("R{id}"));
        self.contents.origin.mark(&["resources", &name], Place::Line(record.line));
        let (index, twin) = self.contents.spec.resources.insert_full(name.clone(), capacity.into());
        match (self.resources.insert(id, index), twin) {
            (Some(_), _) => {
                Err(record.error(format!("resource {id} is defined twice; renumber or remove one")))
            }
            (_, Some(_)) => Err(record.error(format!("two resources are called `{name}`; rename one"))),
            _ => Ok(()),
        }
    }

    fn add_train(&mut self, record: &mut TmsLine) -> Parsed {
        let id = record.number("id")?;
        let mut time = |what| record.number(what).map(|time| Some(Scalar::Number(time.into())));
        let (release, deadline) = (time("release")?, time("deadline")?);
        let job = Job { release, deadline, name: record.name()?, ..Job::default() };
        self.contents.origin.mark(&["jobs", &id.to_string()], Place::Line(record.line));
        match self.trains.insert(id, self.contents.spec.jobs.insert_full(id.to_string(), job).0) {
            Some(_) => Err(record.error(format!("train {id} is defined twice; renumber or remove one"))),
            None => Ok(()),
        }
    }

    fn add_activity(&mut self, record: &mut TmsLine) -> Parsed {
        let ((train, activity), duration) = (record.activity()?, record.number("duration")?);
        let task =
            Task { duration: Some(i64::from(duration).into()), name: record.name()?, ..Task::default() };
        // Start times saved from an earlier solution.
        while let Some(word) = record.word() {
            word.parse::<f64>()
                .map_err(|_| record.error("put a name of several words between double quotes"))?;
        }
        let missing = || record.error(format!("no train {train}; define it with a `T` line"));
        let job = *self.trains.get(&train).ok_or_else(missing)?;
        if self.activities.len() >= limits::TASKS {
            return Err(record.error(format!("more than {} tasks, which is the limit", limits::TASKS)));
        }
        let path = ["jobs", &train.to_string(), "tasks", &activity.to_string()];
        self.contents.origin.mark(&path, Place::Line(record.line));
        let (index, _) = self.contents.spec.jobs[job].tasks.insert_full(activity.to_string(), task);
        match self.activities.insert((train, activity), (job, index)) {
            Some(_) => Err(record.error(format!("activity {activity} of train {train} is defined twice"))),
            None => Ok(()),
        }
    }

    /// Reads a train and an activity that must be defined.
    fn known(&self, record: &mut TmsLine) -> Parsed<((u32, u32), (usize, usize))> {
        let (train, activity) = record.activity()?;
        let missing =
            || record.error(format!("train {train} has no activity {activity}; define it with an `A` line"));
        Ok(((train, activity), *self.activities.get(&(train, activity)).ok_or_else(missing)?))
    }

    fn add_demand(&mut self, record: &mut TmsLine) -> Parsed {
        let (_, (job, task)) = self.known(record)?;
        let (id, amount) = (record.number("resource")?, record.number("amount")?);
        let spec = &mut self.contents.spec;
        let name = self.resources.get(&id).and_then(|&index| spec.resources.get_index(index));
        let (name, _) =
            name.ok_or_else(|| record.error(format!("no resource {id}; define it with an `R` line")))?;
        match spec.jobs[job].tasks[task].needs.get_or_insert_default().insert(name.clone(), amount.into()) {
            Some(Need::Units(Count(other))) if other != amount => {
                Err(record
                    .error(format!("an earlier line says that it needs {other} of `{name}`; remove one")))
            }
            _ => Ok(()),
        }
    }

    fn add_arc(&mut self, record: &mut TmsLine, is_posted: bool) -> Parsed {
        let ((from, _), (to, (job, task))) = (self.known(record)?, self.known(record)?);
        let id = |(train, activity)| format!("{train}.{activity}");
        if is_posted {
            self.posted.push(StoredArc { before: id(from), after: id(to), gap: None });
        } else {
            let name = if from.0 == to.0 { from.1.to_string() } else { id(from) };
            self.contents.spec.jobs[job].tasks[task].after.get_or_insert_default().push(name);
        }
        Ok(())
    }
}
