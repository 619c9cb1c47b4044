//! A name that is typed in another letter case means the one name that it can.

use elbowroom_model::Spec;
use elbowroom_model::spec::{Count, CrewSize, LimitedNeed, Link, List, Map, Need, Resource};
use rustc_hash::{FxHashMap, FxHashSet};

use super::references::folded;

/// The spellings of each name, by its [`folded`] form.
#[derive(Default)]
struct Spellings(FxHashMap<String, FxHashSet<String>>);

impl Spellings {
    fn add(&mut self, name: &str) {
        self.0.entry(folded(name)).or_default().insert(name.to_owned());
    }

    fn has(&self, name: &str) -> bool {
        self.0.get(&folded(name)).is_some_and(|spellings| spellings.contains(name))
    }

    fn only_spelling(&self, name: &str) -> Option<&String> {
        self.0.get(&folded(name)).filter(|spellings| spellings.len() == 1)?.iter().next()
    }

    fn of<'a>(names: impl Iterator<Item = &'a String>) -> Self {
        let mut spellings = Self::default();
        names.for_each(|name| spellings.add(name));
        spellings
    }

    fn correct(&self, name: &mut String) {
        if let Some(known) = self.only_spelling(name) {
            name.clone_from(known);
        }
    }

    fn correct_list(&self, names: &mut Option<List>) {
        for name in names.iter_mut().flat_map(|names| names.iter_mut()) {
            self.correct(name);
        }
    }
}

/// Reads `welding with ndt and rigging` as one person with all those skills, unless something has that whole name.
fn further_skills(needs: &mut Map<Need>, names: &Spellings, skills: &Spellings) {
    for index in 0..needs.len() {
        let Some((name, &Need::Units(units))) = needs.get_index(index) else { continue };
        let Some((first, others)) = name.split_once(" with ") else { continue };
        let listed = [first].into_iter().chain(others.split(" and "));
        let known: Option<Vec<_>> = listed.map(|skill| skills.only_spelling(skill.trim()).cloned()).collect();
        let Some(mut with) = known.filter(|_| names.only_spelling(name).is_none()) else { continue };
        if needs.replace_index(index, with.remove(0)).is_ok() {
            let units = Some(units).filter(|&units| units != Count(1));
            needs[index] = Need::Limited(LimitedNeed { units, with: List(with), ..LimitedNeed::default() });
        }
    }
}

/// Where nothing says what there is, the first spelling counts: `pit` and `Pit` may not become two pits.
pub(super) fn needs(spec: &mut Spec) {
    let mut names = Spellings::default();
    let skills = spec.people.values().flat_map(|person| person.skills.iter().map(|skill| skill.name()));
    spec.resources.keys().chain(spec.people.keys()).chain(skills.clone()).for_each(|name| names.add(name));
    let skills = Spellings::of(skills);
    let units = spec.resources.values().map(Resource::details).flat_map(|details| details.entries());
    units.filter_map(|unit| unit.name).for_each(|name| names.add(&name));
    let is_undeclared = names.0.is_empty();
    let mut respell = |needs: &mut Option<Map<Need>>| {
        let Some(needs) = needs else { return };
        further_skills(needs, &names, &skills);
        for index in 0..needs.len() {
            let Some((name, _)) = needs.get_index(index) else { continue };
            match names.only_spelling(name) {
                // A cell that has both spellings stays as it is.
                Some(known) => drop(needs.replace_index(index, known.clone())),
                None if is_undeclared => names.add(name),
                None => {}
            }
        }
    };
    spec.jobs.values_mut().for_each(|job| respell(&mut job.holds));
    spec.visit_tasks_mut(|task| {
        let of_modes = task.modes.iter_mut().flatten().map(|mode| &mut mode.needs);
        [&mut task.needs, &mut task.holds].into_iter().chain(of_modes).for_each(&mut respell);
    });
    spec.visit_tasks_mut(|task| {
        if let Some(CrewSize::Detailed(crew)) = &mut task.crew
            && let Some(need) = &mut crew.of
        {
            names.correct(need);
        }
    });
}

/// The resources that are blocked, that others lie within, and that others include.
pub(super) fn areas(spec: &mut Spec) {
    let names = Spellings::of(spec.resources.keys());
    spec.jobs.values_mut().for_each(|job| names.correct_list(&mut job.blocks));
    spec.visit_tasks_mut(|task| names.correct_list(&mut task.blocks));
    for resource in spec.resources.values_mut() {
        let Resource::Detailed(details) = resource else { continue };
        if let Some(area) = &mut details.within {
            names.correct(area);
        }
        for index in 0..details.includes.len() {
            if let Some(known) =
                details.includes.get_index(index).and_then(|(name, _)| names.only_spelling(name))
            {
                drop(details.includes.replace_index(index, known.clone()));
            }
        }
    }
}

/// The calendars that rotas take in turn.
pub(super) fn turns(spec: &mut Spec) {
    let names = Spellings::of(spec.calendars.keys());
    for rota in spec.calendars.values_mut().filter_map(|calendar| calendar.rota.as_mut()) {
        for turn in rota.weeks.iter_mut().chain(&mut rota.days).flatten() {
            names.correct(turn);
        }
    }
}

pub(super) fn links(spec: &mut Spec) {
    let mut names = Spellings::default();
    let of_jobs = spec.jobs.values().map(|job| &job.tasks);
    let outermost = spec.routines.values().chain(of_jobs).chain([&spec.tasks]).flat_map(|tasks| tasks.keys());
    outermost.chain(spec.jobs.keys()).for_each(|name| names.add(name));
    spec.visit_tasks_mut(|group| {
        group.tasks.iter().flat_map(|tasks| tasks.keys()).for_each(|name| names.add(name));
    });
    let respelled = |text: &String| {
        let readings = || std::iter::once(text.clone()).chain(Link::readings(text).map(|link| link.from));
        let other =
            |name: String| Some(format!("{}{}", names.only_spelling(&name)?, text.strip_prefix(&name)?));
        if readings().any(|name| names.has(&name)) { None } else { readings().find_map(other) }
    };
    let respell = |after: &mut Option<List>| {
        if let Some(after) = after {
            *after = after.iter().map(|text| respelled(text).unwrap_or_else(|| text.clone())).collect();
        }
    };
    for job in spec.jobs.values_mut() {
        respell(&mut job.after);
        for others in [&mut job.requires, &mut job.excludes, &mut job.or_else] {
            names.correct_list(others);
        }
    }
    spec.visit_tasks_mut(|task| {
        respell(&mut task.after);
        for others in [&mut task.requires, &mut task.excludes, &mut task.or_else] {
            names.correct_list(others);
        }
    });
}
