//! Finds the cycles that a longest-path search leaves among its parent pointers.

/// The cycles of a graph in which each node has at most one parent. Each lists a parent before its child.
pub fn cycles_among(nodes: usize, parent: impl Fn(usize) -> Option<usize>) -> Vec<Vec<usize>> {
    let mut walk_of = vec![usize::MAX; nodes];
    let mut cycles = Vec::new();
    for walk in 0..nodes {
        let mut at = Some(walk);
        while let Some(node) = at.filter(|&node| walk_of[node] == usize::MAX) {
            walk_of[node] = walk;
            at = parent(node);
        }
        if let Some(entry) = at.filter(|&node| walk_of[node] == walk) {
            let rest = std::iter::successors(parent(entry), |&node| parent(node));
            let mut cycle: Vec<_> = rest.take_while(|&node| node != entry).collect();
            cycle.push(entry);
            cycle.reverse();
            cycles.push(cycle);
        }
    }
    cycles
}
