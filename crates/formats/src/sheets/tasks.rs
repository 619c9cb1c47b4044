//! Puts the rows of tasks, routines and modes into the document.

use elbowroom_model::limits;
use elbowroom_model::spec::unknown;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::assemble::Assembly;
use super::columns::Subject;
use super::error_at;
use super::record::Record;
use super::tables::Table;
use super::task_list::{Owner, owner_of};
use crate::error::Parsed;

/// The path of each task, by its owner and its own name.
type Paths = FxHashMap<(Owner, String), Vec<String>>;

/// The tables of tasks have been [interpreted](super::task_list), and come before those of modes.
pub(super) fn add(assembly: &mut Assembly, tables: Vec<Table>) -> Parsed {
    let (mut paths, has_jobs) = (Paths::default(), assembly.root.get("jobs").is_some());
    let listed: FxHashSet<_> = listed_in_order(assembly).map(str::to_owned).collect();
    for mut table in tables {
        assembly.tell_others(&mut table);
        table.records.iter_mut().try_for_each(join_range)?;
        if table.subject == Subject::Modes {
            table.records.into_iter().try_for_each(|record| add_mode(assembly, &paths, record))?;
            continue;
        }
        let mut rows = table.records.into_iter().map(TaskRow::of).collect::<Parsed<Vec<_>>>()?;
        lift_to_jobs(assembly, &mut rows, has_jobs)?;
        for row in rows {
            if let [section, job] = &row.owner[..]
                && has_jobs
                && section == "jobs"
                && !listed.contains(job)
            {
                let cause = unknown("job", job, listed_in_order(assembly));
                return Err(row.record.error("job", format!("{cause} in the table of jobs")));
            }
            add_task(assembly, &mut paths, row)?;
        }
    }
    Ok(())
}

fn listed_in_order(assembly: &Assembly) -> impl Iterator<Item = &str> {
    assembly.root["jobs"].as_object().into_iter().flatten().map(|(id, _)| id.as_str())
}

struct TaskRow {
    owner: Owner,
    key: String,
    group: Option<String>,
    record: Record,
}

impl TaskRow {
    fn of(mut record: Record) -> Parsed<Self> {
        let (owner, key) = (owner_of(&mut record)?, record.take_text("task").unwrap_or_default());
        Ok(Self { owner, key, group: record.take_text("group"), record })
    }
}

fn join_range(record: &mut Record) -> Parsed {
    let key = if record.fields.contains_key("effort") { "effort" } else { "duration" };
    match (record.take("least"), record.take("most"), record.fields.get_mut(key)) {
        (None, None, _) => Ok(()),
        (Some(least), Some(most), Some(likely)) => {
            *likely = json!([least, likely, most]);
            Ok(())
        }
        _ => Err(record.error("duration", "give all of `Least`, `Duration` and `Most`, or only `Duration`")),
    }
}

/// Moves to each job what its rows say of the whole job.
fn lift_to_jobs(assembly: &mut Assembly, rows: &mut [TaskRow], has_jobs: bool) -> Parsed {
    let is_in_job = |row: &TaskRow| row.owner.first().is_some_and(|section| section == "jobs");
    let mut lifted = vec![("arrival", "release"), ("departure", "deadline"), ("weight", "weight")];
    lifted.extend([("every", "every"), ("times", "times")]);
    if !has_jobs {
        let groups: FxHashSet<_> = rows.iter().filter_map(|row| row.group.clone()).collect();
        if !rows.iter().any(|row| groups.contains(&row.key) && row.record.fields.contains_key("holds")) {
            lifted.push(("holds", "holds"));
        }
        for key in ["release", "deadline", "due", "late_rate", "early_rate"] {
            // A rate goes with the due date that it prices.
            if key.ends_with("_rate") && !lifted.contains(&("due", "due")) {
                continue;
            }
            let has = |row: &TaskRow| row.record.fields.contains_key(key);
            let later = rows.windows(2).filter(|pair| is_in_job(&pair[1]) && pair[0].owner == pair[1].owner);
            let mut later = later.peekable();
            let only_first_rows = later.peek().is_some() && !later.any(|pair| has(&pair[1]));
            if only_first_rows && let Some(first) = rows.iter().find(|row| has(row)) {
                let what = match key {
                    "late_rate" => "a late rate".to_owned(),
                    "early_rate" => "an early rate".to_owned(),
                    _ => format!("a {key}"),
                };
                let warning = format!("only a job's first row has {what}, so it holds for the whole job");
                assembly.warnings.push(first.record.error(key, warning));
                lifted.push((key, key));
            }
        }
    }
    for row in rows.iter_mut().filter(|row| is_in_job(row)) {
        for &(column, key) in &lifted {
            let Some(value) = row.record.take(column) else { continue };
            let path = [&row.owner[..], &[key.to_owned()]].concat();
            assembly.origin.mark(&path, row.record.place_of(column).clone());
            let known = std::mem::replace(assembly.at(&path), value.clone());
            if !known.is_null() && known != value {
                let message = format!("another row gives this job the {column} {known}; make them agree");
                return Err(row.record.error(column, message));
            }
        }
    }
    Ok(())
}

fn add_task(
    assembly: &mut Assembly,
    paths: &mut Paths,
    TaskRow { owner, key, group, record }: TaskRow,
) -> Parsed {
    let is_routine = owner.first().is_some_and(|section| section == "routines");
    let mut path: Vec<_> = owner.iter().cloned().chain((!is_routine).then(|| "tasks".to_owned())).collect();
    if let Some(group) = group {
        path.push(group.clone());
        path.clone_from(paths.entry((owner.clone(), group)).or_insert(path.clone()));
        path.push("tasks".to_owned());
    }
    if path.len() > 2 * limits::DEPTH {
        return Err(record.error("group", format!("groups nest more than {} deep", limits::DEPTH)));
    }
    path.push(key.clone());
    if paths.insert((owner, key.clone()), path.clone()).is_some() {
        let message = format!("`{key}` is given twice, or after its own tasks; rename, move or remove one");
        return Err(error_at(record.place, message));
    }
    *assembly.at(&path) = assembly.marked(&path, record).into();
    Ok(())
}

fn add_mode(assembly: &mut Assembly, paths: &Paths, mut record: Record) -> Parsed {
    let key = (owner_of(&mut record)?, record.take_text("task").unwrap_or_default());
    let missing = || record.error("task", format!("no task `{}` has a row of its own", key.1));
    let mut path = paths.get(&key).ok_or_else(missing)?.clone();
    path.push("modes".to_owned());
    let mut modes = assembly.at(&path).as_array_mut().map(std::mem::take).unwrap_or_default();
    modes.push(assembly.marked(&[&path[..], &[modes.len().to_string()]].concat(), record).into());
    *assembly.at(&path) = modes.into();
    Ok(())
}
