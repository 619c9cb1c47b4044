//! People, their skills, and the posts in which they take over from each other.

use rustc_hash::FxHashMap;

use super::calendars::Duty;
use super::needs::Named;
use super::{Builder, Built, position};
use crate::spec::{self, At};
use crate::*;

/// Shifts that share no more than one part in this many count as a handover.
const HANDOVER_PARTS: Time = 8;

impl Builder<'_> {
    pub(super) fn read_people(&mut self) -> Built {
        if self.spec.people.len() > limits::INDIVIDUALS {
            return Err(format!("there are more than {} people, which is the limit", limits::INDIVIDUALS))
                .at("people");
        }
        let mut shifts = Vec::new();
        for (name, written) in self.spec.people.iter() {
            self.read_person(name, written).at(name).at("people")?;
            shifts.push(self.duty(written.calendar.as_ref(), &[], "")?);
        }
        for (index, name) in self.spec.people.keys().enumerate() {
            // The multi-skill benchmarks number both people and skills. A need then means the skill.
            if name.parse::<u32>().is_ok() && self.supply.names.contains_key(name) {
                continue;
            }
            let earlier = self.supply.names.insert(name.clone(), Named::Person(PersonId::at(index)));
            if let Some(Named::Resource(_) | Named::Skill(_)) = earlier {
                return Err(format!("`{name}` is also a resource or a skill; rename one"))
                    .at(name)
                    .at("people");
            }
        }
        let mut posts = self.stated_posts().at("posts")?;
        posts.extend(self.string_together(&posts, &shifts));
        posts.into_iter().for_each(|members| self.add_post(members));
        Ok(())
    }

    fn read_person(&mut self, name: &str, written: &spec::Person) -> Built {
        let mut skills = Vec::new();
        for skill in written.skills.iter() {
            skills.push(match self.supply.names.get(skill) {
                Some(Named::Skill(known)) => *known,
                Some(Named::Resource(_)) => {
                    return Err(format!("`{skill}` is also a resource; remove it there, or rename one"))
                        .at("skills");
                }
                _ => {
                    let new =
                        self.problem.resources.push(Resource { name: skill.clone(), pools: Vec::new() });
                    self.supply.names.insert(skill.clone(), Named::Skill(new));
                    new
                }
            });
        }
        skills.sort_unstable();
        skills.dedup();
        let calendar = self.duty(written.calendar.as_ref(), &written.leave, "leave")?;
        self.problem.people.push(Person { name: name.to_owned(), skills, calendar, post: PoolId::default() });
        Ok(())
    }

    fn stated_posts(&self) -> Built<Vec<Vec<PersonId>>> {
        let mut is_placed = vec![false; self.problem.people.len()];
        let mut place = |name: &String| match position("person", name, &self.spec.people)? {
            index if std::mem::replace(&mut is_placed[index], true) => {
                Err(format!("`{name}` is in two posts"))
            }
            index => Ok(PersonId::at(index)),
        };
        let posts = self.spec.posts.iter().enumerate().filter(|(_, names)| !names.is_empty());
        posts.map(|(index, names)| names.iter().map(&mut place).collect::<Result<_, _>>().at(index)).collect()
    }

    /// Joins the people that no stated post has, those with the most alike skills first. Leave plays no part.
    fn string_together(&self, stated: &[Vec<PersonId>], shifts: &[Duty]) -> Vec<Vec<PersonId>> {
        let people = &self.problem.people;
        let mut posts: IdVec<PersonId, Vec<PersonId>> = people.ids().map(|person| vec![person]).collect();
        stated.iter().flatten().for_each(|&person| posts[person].clear());
        let free: Vec<_> = people
            .ids()
            .filter(|&person| !posts[person].is_empty() && shifts[person.index()].is_some())
            .collect();
        let mut known = FxHashMap::default();
        let mut take_turns = |one: PersonId, other: PersonId| {
            let pair = (shifts[one.index()], shifts[other.index()]);
            *known.entry(pair).or_insert_with(|| self.take_turns(pair.0, pair.1))
        };
        let mut pairs = Vec::new();
        for (index, &one) in free.iter().enumerate() {
            for &other in free[index + 1..].iter().filter(|&&other| take_turns(one, other)) {
                let shared =
                    people[one].skills.iter().filter(|skill| people[other].skills.contains(skill)).count();
                let all = people[one].skills.len() + people[other].skills.len() - shared;
                pairs.extend((shared > 0).then(|| (1000 - (1000 * shared / all) as u32, one, other)));
            }
        }
        pairs.sort_unstable();
        let mut post_of: IdVec<PersonId, PersonId> = people.ids().collect();
        for (_, one, other) in pairs {
            let (kept, joining) = (post_of[one].min(post_of[other]), post_of[one].max(post_of[other]));
            if kept != joining
                && posts[kept].iter().all(|&a| posts[joining].iter().all(|&b| take_turns(a, b)))
            {
                let moved = std::mem::take(&mut posts[joining]);
                moved.iter().for_each(|&person| post_of[person] = kept);
                posts[kept].extend(moved);
                posts[kept].sort_unstable();
            }
        }
        posts.into_vec().into_iter().filter(|members| !members.is_empty()).collect()
    }

    fn take_turns(&self, one: Duty, other: Duty) -> bool {
        let (Some(first), Some(second)) = (one, other) else { return false };
        let (first, second) = (self.problem.calendars.get(first), self.problem.calendars.get(second));
        let shared: Time = first
            .periods()
            .flat_map(|(from, to)| second.periods_within(from, to))
            .map(|(from, to)| to - from)
            .sum();
        shared * HANDOVER_PARTS <= self.time_on_duty(one).min(self.time_on_duty(other))
    }

    fn add_post(&mut self, people: Vec<PersonId>) {
        let post = PoolId::at(self.problem.pools.len());
        for &person in &people {
            self.problem.people[person].post = post;
            for &skill in &self.problem.people[person].skills {
                let pools = &mut self.problem.resources[skill].pools;
                pools.extend((pools.last() != Some(&post)).then_some(post));
            }
        }
        self.problem.pools.push(Pool {
            resource: None,
            capacity: 1,
            first_unit: 1,
            unit_names: vec![],
            people,
            setup: None,
        });
    }
}
