//! Rewrites what jobs and tasks say of each other, however it was written.

use elbowroom_model::Spec;
use elbowroom_model::spec::{Link, List};
use rustc_hash::FxHashSet;

use super::outline::{all_ids, job_ids, member_ids};

/// Given the full ids of a link's owner and of what it names, returns the link to keep in its place.
type Rewrite<'a> = &'a dyn Fn(&str, &str, Link) -> Option<Link>;

/// Rewrites every link. `same_person_as` and `different_person_from` are shown as plain links.
pub fn rewrite_links(spec: &mut Spec, rewrite: Rewrite) {
    let known: FxHashSet<_> = all_ids(spec).into_iter().collect();
    for job in job_ids(spec) {
        let prefix = if spec.jobs.contains_key(&job) { format!("{job}.") } else { String::new() };
        let owner = |id| Owner { id, prefix: &prefix, is_job: id == job, known: &known, rewrite };
        if let Some(own) = spec.jobs.get_mut(&job)
            && let Some((after, links)) = owner(&job).links(own.after.as_ref(), own.links.as_ref())
        {
            (own.after, own.links) = (Some(after), Some(links));
        }
        let members = member_ids(spec, &job);
        members.iter().for_each(|id| owner(id).rewrite_task(spec));
    }
}

/// A job, group or task that names others.
struct Owner<'a> {
    id: &'a str,
    /// What its job's full ids begin with.
    prefix: &'a str,
    is_job: bool,
    known: &'a FxHashSet<String>,
    rewrite: Rewrite<'a>,
}

impl Owner<'_> {
    /// As the builder does: a task looks in its own job first, and a job does so last.
    fn find(&self, name: &str) -> Option<&String> {
        let (near, far) = (self.known.get(&[self.prefix, name].concat()), self.known.get(name));
        if self.is_job { far.or(near) } else { near.or(far) }
    }

    fn rewritten(&self, link: &Link) -> Option<Link> {
        match self.find(&link.from) {
            Some(from) => (self.rewrite)(self.id, from, link.clone()),
            None => Some(link.clone()),
        }
    }

    /// The new `after` and `links`, if they differ.
    fn links(&self, after: Option<&List>, links: Option<&Vec<Link>>) -> Option<(List, Vec<Link>)> {
        let spelled = links.map_or(&[][..], |links| links);
        let mut new_links: Vec<_> = spelled.iter().filter_map(|link| self.rewritten(link)).collect();
        let (mut new_after, mut has_changed) = (List::default(), new_links != spelled);
        for text in after.into_iter().flat_map(|after| after.iter()) {
            let mut readings = [plain(text)].into_iter().chain(Link::readings(text));
            let link = readings.find(|link| self.find(&link.from).is_some()).unwrap_or_else(|| plain(text));
            let new = self.rewritten(&link);
            has_changed |= new.as_ref() != Some(&link);
            match new {
                Some(new) if new == link => new_after.push(text.clone()),
                Some(new) if new == plain(&new.from) => new_after.push(new.from),
                new => new_links.extend(new),
            }
        }
        has_changed.then_some((new_after, new_links))
    }

    /// The new names, if they differ.
    fn partners(&self, names: Option<&List>) -> Option<List> {
        let new: List = names?.iter().filter_map(|name| Some(self.rewritten(&plain(name))?.from)).collect();
        (Some(&new) != names).then_some(new)
    }

    fn rewrite_task(&self, spec: &mut Spec) {
        let id = self.id;
        let links = self.links(spec.stated(id, |task| &task.after), spec.stated(id, |task| &task.links));
        let same = self.partners(spec.stated(id, |task| &task.same_person_as));
        let different = self.partners(spec.stated(id, |task| &task.different_person_from));
        if links.is_none() && same.is_none() && different.is_none() {
            return;
        }
        let Some(task) = spec.task_mut(id) else { return };
        if let Some((after, links)) = links {
            (task.after, task.links) = (Some(after), Some(links));
        }
        task.same_person_as = same.or(task.same_person_as.take());
        task.different_person_from = different.or(task.different_person_from.take());
    }
}

fn plain(name: &str) -> Link {
    Link { from: name.to_owned(), ..Link::default() }
}
