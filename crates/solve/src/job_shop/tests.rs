//! The incremental parts against plain twins, and the search alone against brute force.

use elbowroom_model::check::check_schedule;
use elbowroom_model::{Problem, Random, Stream, Time};
use rand::RngExt;

use super::graph::{Graph, Move};
use super::neighbourhood::{Neighbourhood, is_safe};
use super::shop::{Assignment, Operation, Shop};
use super::translation::Translation;
use super::{ShopSearch, bound, meet_deadlines};
use crate::incumbent::Incumbent;
use crate::{Effort, SolveGoal, find_schedule};

/// With several predecessors, releases, choices of machine, and operations that need none or take no time.
fn random_shop(count: usize, random: &mut Random) -> Shop {
    let mut assignments = vec![Vec::new(); count];
    for of_operation in &mut assignments {
        for machine in 0..3 {
            if random.random_bool(0.45) {
                of_operation.push(Assignment { machine: Some(machine), duration: random.random_range(1..9) });
            }
        }
        if of_operation.is_empty() || random.random_bool(0.1) {
            of_operation.push(Assignment { machine: None, duration: random.random_range(0..3) * 5 });
        }
    }
    let releases = (0..count).map(|_| random.random_range(-12..6).max(0)).collect();
    let mut arcs: Vec<_> =
        (0..count).map(|_| (random.random_range(0..count), random.random_range(0..count))).collect();
    arcs.retain(|(before, after)| before < after);
    Shop::new(&assignments, releases, &arcs)
}

/// The ends and the tails, by relaxing all arcs until nothing changes. `None` if there is a cycle.
fn plain_paths(
    shop: &Shop,
    sequences: &[Vec<Operation>],
    chosen: &[usize],
) -> Option<(Vec<Time>, Vec<Time>)> {
    let count = shop.operation_count();
    let durations: Vec<_> = (0..count).map(|one| shop.assignments[one][chosen[one]].duration).collect();
    let mut arcs: Vec<_> =
        sequences.iter().flat_map(|sequence| sequence.windows(2)).map(|pair| (pair[0], pair[1])).collect();
    arcs.extend((0..count).flat_map(|one| shop.successors[one].iter().map(move |&next| (one, next))));
    let mut ends: Vec<_> = (0..count).map(|one| shop.releases[one] + durations[one]).collect();
    let mut tails = durations.clone();
    for _ in 0..=count {
        let earlier = (ends.clone(), tails.clone());
        for &(before, after) in &arcs {
            ends[after] = ends[after].max(ends[before] + durations[after]);
            tails[before] = tails[before].max(tails[after] + durations[before]);
        }
        if (&ends, &tails) == (&earlier.0, &earlier.1) {
            return Some(earlier);
        }
    }
    None
}

fn plainly_moved(
    graph: &Graph,
    Move { operation, assignment, position }: Move,
) -> (Vec<Vec<Operation>>, Vec<usize>) {
    let (mut sequences, mut chosen) = (graph.sequences.clone(), graph.chosen.clone());
    for sequence in &mut sequences {
        sequence.retain(|&other| other != operation);
    }
    chosen[operation] = assignment;
    if let Some(machine) = graph.shop.assignments[operation][assignment].machine {
        sequences[machine].insert(position, operation);
    }
    (sequences, chosen)
}

#[test]
fn no_move_closes_a_cycle_and_paths_are_those_worked_out_anew() {
    let mut moves_made = 0;
    for seed in 0..60 {
        let random = &mut Stream::Choices.random(seed, 0);
        let shop = random_shop(4 + seed as usize % 25, random);
        let (mut graph, mut neighbourhood) = (Graph::new(&shop), Neighbourhood::default());
        graph.load(&shop.order, &vec![0; shop.operation_count()]);
        for _ in 0..100 {
            neighbourhood.fill(&graph, random);
            neighbourhood.candidates.retain(|candidate| is_safe(&graph, candidate.change));
            for candidate in &neighbourhood.candidates {
                let (sequences, chosen) = plainly_moved(&graph, candidate.change);
                assert!(plain_paths(&shop, &sequences, &chosen).is_some(), "seed {seed}: {candidate:?}");
            }
            if neighbourhood.candidates.is_empty() {
                break;
            }
            let change =
                neighbourhood.candidates[random.random_range(0..neighbourhood.candidates.len())].change;
            let (sequences, chosen) = plainly_moved(&graph, change);
            let (ends, tails) = plain_paths(&shop, &sequences, &chosen).unwrap();
            graph.apply(change);
            moves_made += 1;
            assert_eq!((&graph.sequences, &graph.chosen), (&sequences, &chosen), "seed {seed}");
            assert_eq!(graph.makespan, *ends.iter().max().unwrap(), "seed {seed}");
            for one in 0..shop.operation_count() {
                assert_eq!(
                    (graph.heads.through(one), graph.tails.through(one)),
                    (ends[one], tails[one]),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(moves_made > 3_000, "{moves_made}");
}

#[test]
fn the_estimate_of_a_swap_is_the_longest_path_through_the_pair() {
    let mut swaps = 0;
    for seed in 0..300 {
        let random = &mut Stream::Choices.random(seed, 0);
        let shop = random_shop(20, random);
        let (mut graph, mut neighbourhood) = (Graph::new(&shop), Neighbourhood::default());
        graph.load(&shop.order, &[0; 20]);
        neighbourhood.fill(&graph, random);
        neighbourhood.candidates.retain(|candidate| is_safe(&graph, candidate.change));
        for candidate in &neighbourhood.candidates {
            let Move { operation, assignment, position } = candidate.change;
            if assignment == 0 && position.abs_diff(graph.positions[operation]) == 1 {
                let (sequences, chosen) = plainly_moved(&graph, candidate.change);
                let (ends, tails) = plain_paths(&shop, &sequences, &chosen).unwrap();
                let through = |one: Operation| ends[one] + tails[one] - graph.duration(one);
                let other = graph.sequences[graph.machines[operation].unwrap()][position];
                assert_eq!(candidate.estimate, through(operation).max(through(other)), "seed {seed}");
                swaps += 1;
            }
        }
    }
    assert!(swaps > 100, "{swaps}");
}

#[test]
fn the_estimate_of_a_shift_is_that_of_a_pass_over_the_shifted_operations() {
    let mut long_shifts = 0;
    for seed in 0..300 {
        let random = &mut Stream::Choices.random(seed, 0);
        let shop = random_shop(20, random);
        let (mut graph, mut neighbourhood) = (Graph::new(&shop), Neighbourhood::default());
        graph.load(&shop.order, &[0; 20]);
        neighbourhood.fill(&graph, random);
        for candidate in neighbourhood.candidates.iter().filter(|candidate| candidate.change.assignment == 0)
        {
            let Move { operation, position, .. } = candidate.change;
            let (machine, present) = (graph.machines[operation].unwrap(), graph.positions[operation]);
            let (from, to) = (position.min(present), position.max(present));
            let (mut end, mut longest) = (graph.heads.by_machine(graph.sequences[machine][from]), 0);
            for &one in &plainly_moved(&graph, candidate.change).0[machine][from..=to] {
                end = end.max(graph.heads.by_job(one)) + graph.duration(one);
                longest = longest.max(end + graph.tails.by_job(one));
            }
            let along_machine = end + graph.tails.by_machine(graph.sequences[machine][to]);
            assert_eq!(candidate.estimate, longest.max(along_machine), "seed {seed}");
            long_shifts += usize::from(to - from > 2);
        }
    }
    assert!(long_shifts > 100, "{long_shifts}");
}

/// The least makespan over all orders and assignments of the operations that have no end yet.
fn brute_force(shop: &Shop, ends: &mut [Option<Time>], free: &mut [Time]) -> Time {
    if ends.iter().all(Option::is_some) {
        return ends.iter().flatten().copied().max().unwrap();
    }
    let mut least = Time::MAX;
    for operation in 0..ends.len() {
        let ready = shop.predecessors[operation]
            .iter()
            .try_fold(shop.releases[operation], |ready, &before| Some(ready.max(ends[before]?)));
        let (None, Some(ready)) = (ends[operation], ready) else { continue };
        for &Assignment { machine, duration } in &shop.assignments[operation] {
            let end = machine.map_or(ready, |machine| ready.max(free[machine])) + duration;
            let was_free = machine.map(|machine| (machine, std::mem::replace(&mut free[machine], end)));
            ends[operation] = Some(end);
            least = least.min(brute_force(shop, ends, free));
            ends[operation] = None;
            if let Some((machine, time)) = was_free {
                free[machine] = time;
            }
        }
    }
    least
}

/// Three jobs of two or three tasks, with releases, lags, modes, people, a group, and links between jobs.
fn random_problem(seed: u64, deadline: Option<Time>) -> Problem {
    let random = &mut Stream::Choices.random(seed, 1);
    let mut yaml = deadline.map_or(String::new(), |deadline| format!("deadline: {deadline}\n"));
    yaml +=
        "resources: {M1: 1, M2: 1}\npeople: {ann: {skills: [weld]}, bob: {skills: [weld, paint]}}\njobs:\n";
    let mode = |random: &mut Random| {
        let needs = ["M1: 1", "M1: 1", "M1: 1", "M2: 1", "M2: 1", "weld: 1", "paint: 1", ""]
            [random.random_range(0..8)];
        format!("duration: {}, needs: {{{needs}}}", random.random_range(0..9))
    };
    for (job, length) in [3, 2, 2].into_iter().enumerate() {
        let after = if job == 2 && random.random_bool(0.2) { "j1" } else { "" };
        yaml += &format!(
            "  j{job}:\n    release: {}\n    after: [{after}]\n    tasks:\n",
            random.random_range(-4..4).max(0)
        );
        for task in 0..length {
            let mut after = Vec::new();
            if task > 0 {
                after.push(format!("t{} FS+{}", task - 1, random.random_range(-5..4).max(0)));
            }
            if job > 0 && random.random_bool(0.2) {
                after.push("j0.t0".to_owned());
            }
            let work = if random.random_bool(0.3) {
                format!("modes: [{{{}}}, {{{}}}]", mode(random), mode(random))
            } else {
                mode(random)
            };
            yaml += &format!("      t{task}: {{{work}, after: [{}]}}\n", after.join(", "));
        }
    }
    Problem::from_yaml(&yaml).unwrap()
}

fn least_makespan(shop: &Shop) -> Time {
    brute_force(shop, &mut vec![None; shop.operation_count()], &mut vec![0; shop.machine_count])
}

#[test]
fn the_bound_is_never_above_brute_force_and_often_meets_it() {
    let mut met = 0;
    for seed in 0..200 {
        let shop = random_shop(6, &mut Stream::Choices.random(seed, 0));
        let (bound, least) = (bound::lower_bound(&shop), least_makespan(&shop));
        assert!(bound <= least, "seed {seed}");
        met += usize::from(bound == least);
    }
    assert!(met > 100, "{met}");
}

#[test]
fn the_search_alone_finds_what_brute_force_does() {
    let (effort, mut improved) = (Effort::default(), 0);
    for seed in 0..150 {
        let problem = &random_problem(seed, None);
        let first = find_schedule(problem, &effort).unwrap();
        let first_makespan = first.makespan(problem);
        let incumbent = Incumbent::new(SolveGoal::Makespan, problem, first, 0.0);
        let search = ShopSearch::new(problem, &incumbent).unwrap();
        search.run(1.0, &effort);
        let (least, (value, schedule)) = (least_makespan(&search.translation.shop), incumbent.best());
        assert_eq!(check_schedule(problem, &schedule), [], "seed {seed}");
        assert_eq!(value, least as f64, "seed {seed}");
        assert!(incumbent.bound() <= value, "seed {seed}");
        improved += usize::from(least < first_makespan);

        let tight = &random_problem(seed, Some(least));
        assert_eq!(check_schedule(tight, &meet_deadlines(tight, 1.0, &effort).unwrap()), [], "seed {seed}");
        assert_eq!(meet_deadlines(&random_problem(seed, Some(least - 1)), 0.1, &effort), None, "seed {seed}");
    }
    assert!(improved > 15, "{improved}");
}

#[test]
fn what_is_no_job_shop_is_declined() {
    let is_shop = |resources: &str, task: &str| {
        let yaml = format!(
            "{{resources: {{{resources}}}, tasks: {{a: {{duration: 2, needs: {{M1: 1}}}}, b: {{duration: 3, {task}}}}}}}"
        );
        Translation::new(&Problem::from_yaml(&yaml).unwrap(), 100).is_some()
    };
    assert!(is_shop("M1: 1, unused: 4", "needs: {M1: 1}, after: [a FS+2]"));
    assert!(!is_shop("M1: 2", "needs: {M1: 1}"));
    assert!(!is_shop("M1: 1, M2: 1", "needs: {M1: 1, M2: 1}"));
    for task in ["after: [a SS+1]", "after: [a FF]", "after: [a FS-1]", "after: [a FS+1 max 4]", "start: 5"] {
        assert!(!is_shop("M1: 1", task), "{task}");
    }
}
