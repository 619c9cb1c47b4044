//! The Markov chain of a network of activities with phase-type durations (Kulkarni and Adlakha, 1986).
//!
//! A cut is a set of activities that can be under way together, once all before them have ended. A state is a cut and
//! the phase of each of its activities. The cuts are listed first, since they tell the number of states at little cost.
//! An activity that may not be needed begins with a phase of no length, which decides that.
//!
//! Invariant: every transition leads to a state with a higher number, and the last state is the end.

use elbowroom_model::Phases;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub struct Activity {
    /// `None` if it takes no time.
    pub phases: Option<Phases>,
    /// That it is needed at all.
    pub chance: f64,
    pub successors: Vec<usize>,
}

/// The two ways out of a phase: rates, or chances where it has no length.
struct Exits {
    to_next_phase: f64,
    to_end: f64,
}

impl Activity {
    fn may_be_skipped(&self) -> bool {
        self.chance < 1.0
    }

    fn phase_count(&self) -> usize {
        let timed =
            self.phases.map_or(0, |phases| phases.count.saturating_add((phases.last_chance > 0.0).into()));
        usize::try_from(timed).unwrap_or(usize::MAX).saturating_add(self.may_be_skipped().into())
    }

    fn exits(&self, phase: usize) -> Exits {
        let Phases { count, rate, last_chance, last_rate } =
            self.phases.expect("only what takes time is under way");
        // From 1, with 0 for the phase that decides.
        match phase as u64 + u64::from(!self.may_be_skipped()) {
            0 => Exits { to_next_phase: self.chance, to_end: 1.0 - self.chance },
            number if number < count => Exits { to_next_phase: rate, to_end: 0.0 },
            number if number == count => {
                Exits { to_next_phase: rate * last_chance, to_end: rate * (1.0 - last_chance) }
            }
            _ => Exits { to_next_phase: 0.0, to_end: last_rate },
        }
    }
}

struct Cut {
    /// Its states are numbered from here, with the activities' phases as digits. The first is the lowest digit.
    first_state: usize,
    /// Rising.
    under_way: Vec<usize>,
    /// The cut that follows when each of those ends.
    next: Vec<usize>,
}

/// Lists the cuts by the number of activities that have ended.
struct CutLister<'a> {
    activities: &'a [Activity],
    predecessors: Vec<Vec<usize>>,
    cuts: Vec<Cut>,
    state_count: usize,
    most_states: usize,
}

impl<'a> CutLister<'a> {
    fn list(activities: &'a [Activity], most_states: usize) -> Option<Vec<Cut>> {
        let mut predecessors = vec![Vec::new(); activities.len()];
        for (index, activity) in activities.iter().enumerate() {
            for &next in &activity.successors {
                predecessors[next].push(index);
            }
        }
        let first = (0..activities.len()).filter(|&index| predecessors[index].is_empty()).collect();
        let mut lister = Self { activities, predecessors, cuts: Vec::new(), state_count: 0, most_states };
        let (mut ended, mut under_way) = (FixedBitSet::with_capacity(activities.len()), Vec::new());
        lister.start(first, &mut ended, &mut under_way);
        let mut level = vec![(lister.add(under_way)?, ended)];
        while !level.is_empty() {
            level = lister.next_level(&level)?;
        }
        Some(lister.cuts)
    }

    /// The cuts in which one more activity has ended, each with the set of those that have.
    fn next_level(&mut self, level: &[(usize, FixedBitSet)]) -> Option<Vec<(usize, FixedBitSet)>> {
        let (mut next_level, mut known) = (Vec::new(), FxHashMap::default());
        let (mut ended, mut under_way) = (FixedBitSet::new(), Vec::new());
        for (cut, ended_before) in level {
            for position in 0..self.cuts[*cut].under_way.len() {
                ended.clone_from(ended_before);
                under_way.clone_from(&self.cuts[*cut].under_way);
                let freed = self.end(under_way.remove(position), &mut ended);
                self.start(freed, &mut ended, &mut under_way);
                let next = match known.get(&under_way) {
                    Some(&next) => next,
                    None => {
                        let next = self.add(under_way.clone())?;
                        known.insert(under_way.clone(), next);
                        next_level.push((next, ended.clone()));
                        next
                    }
                };
                self.cuts[*cut].next.push(next);
            }
        }
        Some(next_level)
    }

    /// Returns the activities that waited for nothing else.
    fn end(&self, activity: usize, ended: &mut FixedBitSet) -> Vec<usize> {
        ended.insert(activity);
        let is_free = |next: &usize| self.predecessors[*next].iter().all(|&before| ended[before]);
        self.activities[activity].successors.iter().copied().filter(is_free).collect()
    }

    /// An activity that takes no time ends at once.
    fn start(&self, mut ready: Vec<usize>, ended: &mut FixedBitSet, under_way: &mut Vec<usize>) {
        while let Some(activity) = ready.pop() {
            if self.activities[activity].phases.is_some() {
                under_way.push(activity);
            } else if !ended[activity] {
                ready.extend(self.end(activity, ended));
            }
        }
        under_way.sort_unstable();
        // An arc may be stated twice.
        under_way.dedup();
    }

    /// `None` as soon as there are sure to be too many states.
    fn add(&mut self, under_way: Vec<usize>) -> Option<usize> {
        let counts = under_way.iter().map(|&activity| self.activities[activity].phase_count());
        let own_states = counts.clone().try_fold(1, usize::checked_mul)?;
        // Each of these activities can be in any phase, or have ended, whatever the others do.
        let sure_to_come = counts.map(|count| count.saturating_add(1)).try_fold(1, usize::checked_mul)?;
        if self.state_count.saturating_add(sure_to_come) > self.most_states {
            return None;
        }
        self.cuts.push(Cut { first_state: self.state_count, under_way, next: Vec::new() });
        self.state_count += own_states;
        Some(self.cuts.len() - 1)
    }
}

struct State {
    /// Where its transitions end in the chain's lists.
    transitions_end: u32,
    /// The sum of their rates. `None` if it is left at once, and they are chances.
    rate: Option<f64>,
}

#[derive(Default)]
pub struct Chain {
    /// All but the last.
    states: Vec<State>,
    targets: Vec<u32>,
    rates: Vec<f64>,
}

impl Chain {
    /// The arcs must have no cycle. `None` if there would be more than `most_states`.
    pub fn new(activities: &[Activity], most_states: usize) -> Option<Self> {
        let (cuts, mut chain) = (CutLister::list(activities, most_states)?, Self::default());
        for cut in &cuts[..cuts.len() - 1] {
            chain.add_states_of(cut, &cuts, activities);
        }
        Some(chain)
    }

    fn add_states_of(&mut self, cut: &Cut, cuts: &[Cut], activities: &[Activity]) {
        let under_way: Vec<_> = cut.under_way.iter().map(|&activity| &activities[activity]).collect();
        let mut phases = vec![0; under_way.len()];
        loop {
            let deciding =
                (0..phases.len()).find(|&digit| phases[digit] == 0 && under_way[digit].may_be_skipped());
            let (state, mut digit_value, mut total) = (self.states.len(), 1, 0.0);
            for (digit, activity) in under_way.iter().enumerate() {
                if deciding.is_none_or(|deciding| deciding == digit) {
                    let Exits { to_next_phase, to_end } = activity.exits(phases[digit]);
                    if to_next_phase > 0.0 {
                        self.add_transition(state + digit_value, to_next_phase);
                    }
                    if to_end > 0.0 {
                        self.add_transition(
                            carried_over(cut, &phases, &cuts[cut.next[digit]], activities),
                            to_end,
                        );
                    }
                    total += to_next_phase + to_end;
                }
                digit_value *= activity.phase_count();
            }
            let rate = deciding.is_none().then_some(total);
            self.states.push(State { transitions_end: self.targets.len() as u32, rate });
            let Some(digit) =
                (0..phases.len()).find(|&digit| phases[digit] + 1 < under_way[digit].phase_count())
            else {
                return;
            };
            phases[..digit].fill(0);
            phases[digit] += 1;
        }
    }

    fn add_transition(&mut self, target: usize, rate: f64) {
        debug_assert!(target > self.states.len());
        self.targets.push(target as u32);
        self.rates.push(rate);
    }

    pub fn state_count(&self) -> usize {
        self.states.len() + 1
    }

    pub fn transition_count(&self) -> usize {
        self.targets.len()
    }

    /// For each state, the expected integral of `reward` over the time to the end, discounted at a rate. With Q the
    /// chain's generator, that solves (discount − Q) values = reward. The last value must be 0, and stays so.
    pub fn accumulate(&self, reward: &[f64], discount: f64, values: &mut [f64]) {
        for (number, state) in self.states.iter().enumerate().rev() {
            let first = number.checked_sub(1).map_or(0, |before| self.states[before].transitions_end);
            let range = first as usize..state.transitions_end as usize;
            let transitions = self.targets[range.clone()].iter().zip(&self.rates[range]);
            let onward: f64 = transitions.map(|(&target, rate)| rate * values[target as usize]).sum();
            values[number] = state.rate.map_or(onward, |rate| (reward[number] + onward) / (rate + discount));
        }
    }

    /// Of the time from the first state to the last.
    pub fn mean_and_standard_deviation(&self) -> (f64, f64) {
        let (mut means, mut half_squares) = (vec![0.0; self.state_count()], vec![0.0; self.state_count()]);
        self.accumulate(&vec![1.0; self.state_count()], 0.0, &mut means);
        self.accumulate(&means, 0.0, &mut half_squares);
        (means[0], (2.0 * half_squares[0] - means[0] * means[0]).max(0.0).sqrt())
    }
}

/// The state of the next cut in which the activities that go on keep their phases, and the new ones are in their first.
fn carried_over(cut: &Cut, phases: &[usize], next: &Cut, activities: &[Activity]) -> usize {
    let (mut state, mut digit_value) = (next.first_state, 1);
    for &activity in &next.under_way {
        state += digit_value * cut.under_way.binary_search(&activity).map_or(0, |digit| phases[digit]);
        digit_value *= activities[activity].phase_count();
    }
    state
}
