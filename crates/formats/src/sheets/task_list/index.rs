//! Finds the row that a link names.

use rustc_hash::FxHashMap;

use super::TaskList;
use crate::sheets::known::names_in;
use crate::sheets::references::{folded, is_no_task, references};

/// Where a name is looked up, and as what, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    /// Just as it is written, in one job.
    Exact(usize),
    /// In one work order or group of a job.
    IdInSection(usize),
    IdInJob(usize),
    NameInJob(usize),
    Id,
    Name,
    RowNumber,
}

pub(super) struct Index {
    /// `None` where several rows have the name.
    rows: FxHashMap<(Scope, String), Option<usize>>,
    /// The numbers of each row's job and section.
    places: Vec<(usize, usize)>,
    /// Whether a name that its own job lacks may mean a row of another. It may also mean a task of the job's routine.
    looks_further: bool,
    /// If links count the rows, whether there are empty ones that count too.
    pub counts_rows: Option<bool>,
}

impl Index {
    pub fn of(list: &TaskList) -> Self {
        let looks_further = list.naming == "id" || list.is_alone && !list.is_exact;
        let mut index =
            Self { rows: FxHashMap::default(), places: Vec::new(), looks_further, counts_rows: None };
        let (mut jobs, mut sections) = (FxHashMap::default(), FxHashMap::default());
        for (at, row) in list.rows.iter().enumerate() {
            let job = *jobs.entry(&row.owner).or_insert(at);
            let group = row.order.is_none().then(|| (row.parent, row.record.text("group")));
            let section = *sections.entry((job, &row.order, group)).or_insert(at);
            index.places.push((job, section));
            index.add(Scope::Exact(job), row.key.clone(), at);
            if row.key != row.stated {
                index.add(Scope::IdInSection(section), folded(&row.stated), at);
                index.add(Scope::Id, folded(&row.key), at);
            }
            index.add(Scope::IdInJob(job), folded(&row.stated), at);
            // A job or a phase with the same name comes first, unless the rows have ids.
            let is_free = |name: &str| {
                list.naming == "id" || !list.known.jobs.has(name) && !list.known.groups.has(name)
            };
            if is_free(&row.stated) {
                index.add(Scope::Id, folded(&row.stated), at);
            }
            if let Some(name) = row.record.text("name").filter(|name| looks_further && is_free(name)) {
                index.add(Scope::NameInJob(job), folded(name), at);
                if !list.known.jobs.has(name) {
                    index.add(Scope::Name, folded(name), at);
                }
            }
        }
        if list.is_exact || !list.is_alone || list.naming == "id" {
            return index;
        }
        // Programs number their empty rows too. A person who counts may not.
        let with_empty: Vec<_> =
            (1..).zip(&list.rows).map(|(count, row)| count + row.record.empty_rows_above).collect();
        let numberings = [with_empty, (1..=list.rows.len()).collect()];
        if let Some(numbers) = numberings.into_iter().find(|numbers| index.are_row_numbers(list, numbers)) {
            index.counts_rows = Some(numbers.last() > Some(&numbers.len()));
            for (at, number) in numbers.into_iter().enumerate() {
                index.add(Scope::RowNumber, number.to_string(), at);
            }
        }
        index
    }

    fn add(&mut self, scope: Scope, name: String, at: usize) {
        self.rows
            .entry((scope, name))
            .and_modify(|known| *known = known.filter(|&known| known == at))
            .or_insert(Some(at));
    }

    /// Whether every link is the number of an earlier row and nothing else, as in a sheet that was copied from a
    /// program without the numbers in its margin.
    fn are_row_numbers(&self, list: &TaskList, numbers: &[usize]) -> bool {
        let mut has_any = false;
        for (at, row) in list.rows.iter().enumerate() {
            let items = row.record.fields.get("after").map(names_in).unwrap_or_default();
            let is_earlier = |name: &str| {
                folded(name).parse().is_ok_and(|number: usize| numbers[..at].binary_search(&number).is_ok())
            };
            for link in references(&items, &is_earlier)
                .iter()
                .filter(|link| !is_no_task(&link.name) || link.name == "0")
            {
                if !is_earlier(&link.name)
                    || self.find(at, &link.name).is_some()
                    || list.known.is_work(&link.name)
                {
                    return false;
                }
                has_any = true;
            }
        }
        has_any
    }

    /// The row that the row `at` means by a name.
    pub fn find(&self, at: usize, name: &str) -> Option<usize> {
        let (job, section) = self.places[at];
        if let Some(&found) = self.rows.get(&(Scope::Exact(job), name.to_owned())) {
            return found;
        }
        let near = [Scope::IdInSection(section), Scope::IdInJob(job), Scope::NameInJob(job)];
        let far = [Scope::Id, Scope::Name, Scope::RowNumber].into_iter().filter(|_| self.looks_further);
        self.first(near.into_iter().chain(far), name)
    }

    pub fn find_anywhere(&self, name: &str) -> Option<usize> {
        self.first([Scope::Id, Scope::Name], name)
    }

    /// The nearest scope that has the name decides, even if several rows share it there.
    fn first(&self, scopes: impl IntoIterator<Item = Scope>, name: &str) -> Option<usize> {
        let name = folded(name);
        scopes.into_iter().find_map(|scope| self.rows.get(&(scope, name.clone())).copied())?
    }
}
