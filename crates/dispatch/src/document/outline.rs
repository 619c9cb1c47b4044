//! The ids in a document, with routines taken into account.

use elbowroom_model::Spec;
use elbowroom_model::spec::{BARE_JOB, Map, Task};

use super::keys::{keys_of, with_keys};

/// The jobs, including the one that the top-level tasks form.
pub fn job_ids(spec: &Spec) -> Vec<String> {
    let bare = (!spec.tasks.is_empty()).then(|| BARE_JOB.to_owned());
    spec.jobs.keys().cloned().chain(bare).collect()
}

/// The full ids of a job's tasks and groups. One that the job changes from its routine comes twice.
pub fn member_ids(spec: &Spec, job: &str) -> Vec<String> {
    fn add(tasks: &Map<Task>, prefix: &str, ids: &mut Vec<String>) {
        for (name, task) in tasks.iter() {
            ids.push([prefix, name].concat());
            if let Some(members) = &task.tasks {
                add(members, prefix, ids);
            }
        }
    }
    let mut ids = Vec::new();
    match spec.jobs.get(job) {
        Some(own) => {
            for tasks in spec.routine_of(job).into_iter().chain([&own.tasks]) {
                add(tasks, &format!("{job}."), &mut ids);
            }
        }
        None => add(&spec.tasks, "", &mut ids),
    }
    ids
}

/// All that a link can name.
pub fn all_ids(spec: &Spec) -> Vec<String> {
    let members = job_ids(spec).into_iter().flat_map(|job| member_ids(spec, &job));
    members.chain(spec.jobs.keys().cloned()).collect()
}

/// Gives a job its routine's tasks as its own, so that a key can be taken away from them.
pub fn expand_routine(spec: &mut Spec, job: &str) -> Result<(), String> {
    let Some(mut tasks) = spec.routine_of(job).cloned() else { return Ok(()) };
    let job = &mut spec.jobs[job];
    lay_over(&mut tasks, std::mem::take(&mut job.tasks))?;
    (job.tasks, job.routine) = (tasks, None);
    Ok(())
}

fn lay_over(tasks: &mut Map<Task>, mut changes: Map<Task>) -> Result<(), String> {
    for (name, mut change) in changes.drain(..) {
        let Some(task) = tasks.find_mut(&name) else {
            tasks.insert(name, change);
            continue;
        };
        let members = change.tasks.take();
        *task = with_keys(task, &keys_of(&change))?;
        if let Some(members) = members {
            lay_over(task.tasks.get_or_insert_default(), members)?;
        }
    }
    Ok(())
}
