//! Chooses the links between Project's rows. Project allows one link between two rows, and no loop of any kind.

use elbowroom_model::{Anchor, Id, Link, PerTask, Problem, Role, TaskId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Subject;
use super::{Export, Warnings};

pub(super) struct RowLink {
    pub from: usize,
    pub to: usize,
    pub link: Link,
}

/// Whether a link only ties a member to its group's markers, which the outline states.
fn is_of_outline(link: &Link, problem: &Problem) -> bool {
    matches!(problem.tasks[link.from].role, Role::Opens { .. })
        || matches!(problem.tasks[link.to].role, Role::Closes { .. })
}

pub(super) fn between_rows(export: &Export, warnings: &mut Warnings) -> Vec<RowLink> {
    let (problem, outline) = (export.dated.problem, &export.outline);
    let posted = export.dated.posted.iter().map(|arc| arc.link());
    let mut links: Vec<_> =
        posted.chain(problem.links.iter().copied().filter(|link| !link.is_maximum)).collect();
    drop_loops(&mut links, problem, warnings);
    let bridges = bridges(export, &links);
    links.extend(bridges.into_iter().chain(past_links(export)));
    // The first link between two rows is kept, and those from an end to a start are what keeps a plan safe.
    links.sort_by_key(|link| !(link.waits && link.from_anchor == Anchor::End));
    let (mut kept, mut seen) = (Vec::<RowLink>::new(), FxHashMap::default());
    for link in links {
        let to = match outline.departures.get(&link.to) {
            Some(&departure) => departure,
            None if is_of_outline(&link, problem) => continue,
            None => outline.row_of[link.to],
        };
        let from = outline.row_of[link.from];
        let Some(&position) = seen.get(&(from, to)) else {
            seen.insert((from, to), kept.len());
            kept.push(RowLink { from, to, link });
            continue;
        };
        let first = &mut kept[position].link;
        if covers(&link, first) {
            *first = link;
        } else if !covers(first, &link) {
            warnings.add("Project allows one link between two tasks, so further ones are left out");
        }
    }
    kept
}

/// Whether all times that keep one link keep the other too.
fn covers(one: &Link, other: &Link) -> bool {
    let is_as_long =
        if one.calendar == other.calendar { one.lag >= other.lag } else { one.lag >= 0 && other.lag <= 0 };
    is_as_long && one.from_anchor >= other.from_anchor && one.to_anchor <= other.to_anchor
}

/// Drops the links that execution does not wait for, where they run backwards within a loop.
fn drop_loops(links: &mut Vec<Link>, problem: &Problem, warnings: &mut Warnings) {
    if links.iter().all(|link| link.waits) {
        return;
    }
    let waiting = links.iter().filter(|link| link.waits).map(|link| (link.from, link.to));
    let order = PerTask::new(problem.tasks.len(), waiting).topological_order_by(|&next| next, |_| ()).nodes;
    let positions = elbowroom_model::ByTask::positions_in(&order);
    let component_of = problem.component_numbers(links.iter());
    let count = links.len();
    links.retain(|link| {
        link.waits
            || component_of[link.from] != component_of[link.to]
            || positions[link.from] < positions[link.to]
    });
    if links.len() < count {
        warnings.add("Project allows no loop of links, so those that close one are left out");
    }
}

/// Project ignores the links of inactive tasks. These links pass round them, and so keep the order that led through.
fn bridges(export: &Export, links: &[Link]) -> Vec<Link> {
    let (problem, outline) = (export.dated.problem, &export.outline);
    let is_active = |task: TaskId| outline.rows[outline.row_of[task]].is_active;
    let mut bridges = Vec::new();
    if outline.rows.iter().all(|row| row.is_active) {
        return bridges;
    }
    let is_closing = |task: TaskId| matches!(problem.tasks[task].role, Role::Closes { .. });
    let waiting = links.iter().filter(|link| link.waits);
    let links_into = PerTask::new(problem.tasks.len(), waiting.clone().map(|link| (link.to, *link)));
    let is_stated = |link: &&Link| !is_of_outline(link, problem) || outline.departures.contains_key(&link.to);
    for last in waiting.filter(is_stated).filter(|link| is_active(link.to)) {
        // Each entry is a link that leads to `last`, with the lags on the way, and whether the way has an inactive task.
        let (mut pending, mut visited) = (vec![(*last, false)], FxHashSet::default());
        while let Some((link, is_bridged)) = pending.pop() {
            let is_opening = matches!(problem.tasks[link.from].role, Role::Opens { .. });
            let passes_on = !is_active(link.from) || is_opening;
            if is_bridged
                && !passes_on
                && !outline.outwards(outline.row_of[last.to]).any(|row| row == outline.row_of[link.from])
            {
                bridges.push(Link { to: last.to, ..link });
            }
            let is_bridged = !is_active(link.from) || is_bridged && is_opening;
            // A summary ends with its active tasks, so what its inactive ones wait for must be linked too.
            if (is_bridged || is_closing(link.from)) && visited.insert((link.from, link.lag)) {
                let earlier = links_into[link.from].iter().map(|before| Link {
                    lag: before.lag + link.lag,
                    calendar: link.calendar,
                    ..*before
                });
                pending.extend(earlier.map(|before| (before, is_bridged)));
            }
        }
    }
    bridges
}

/// The plain links from finished tasks into work that has started. They bind nothing, so a problem drops them, but
/// they are part of the record.
fn past_links(export: &Export) -> Vec<Link> {
    let problem = export.dated.problem;
    let finished = problem.work().filter(|&task| problem.is_finished(task));
    let finished: FxHashMap<&str, TaskId> =
        finished.map(|task| (problem.tasks[task].id.as_str(), task)).collect();
    let mut links = Vec::new();
    for row in &export.outline.rows {
        let Subject::Task(task) = row.subject else { continue };
        let Some(started) = problem.labels.get(task.index()).and_then(|label| label.started) else {
            continue;
        };
        let job = problem.tasks[task].job.map_or("", |job| &problem.jobs[job].id);
        for name in row.stated.get(|task| &task.after).iter().flat_map(|names| names.iter()) {
            let before = finished.get(format!("{job}.{name}").as_str()).or(finished.get(name.as_str()));
            // Two milestones at one moment could follow each other, which would be a loop.
            let is_in_sequence = |&&before: &&TaskId| {
                let label = &problem.labels[before];
                label.finished <= Some(started) && (label.started, before) < (Some(started), task)
            };
            links.extend(before.filter(is_in_sequence).map(|&before| Link::end_to_start(before, task, 0)));
        }
    }
    links
}
