//! The topological orders, on every directed graph of four nodes.

use elbowroom_model::{Adjacency, topological_order_near};

const NODES: usize = 4;

fn all_graphs() -> impl Iterator<Item = Vec<(usize, usize)>> {
    let pairs: Vec<_> = (0..NODES)
        .flat_map(|from| (0..NODES).map(move |to| (from, to)))
        .filter(|(from, to)| from != to)
        .collect();
    (0..1 << pairs.len()).map(move |set: usize| {
        (0..pairs.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| pairs[bit]).collect()
    })
}

fn keeps(edges: &[(usize, usize)], order: &[usize]) -> bool {
    let position = |node: &usize| order.iter().position(|other| other == node);
    order.len() == NODES && edges.iter().all(|(from, to)| position(from) < position(to))
}

#[test]
fn both_orders_keep_every_edge_and_agree_on_cycles() {
    let mut acyclic = 0;
    for edges in all_graphs() {
        let kahn = Adjacency::new(NODES, edges.iter().copied()).topological_order(|&to| to);
        let into = Adjacency::new(NODES, edges.iter().map(|&(from, to)| (to, from)));
        let list: Vec<_> = (0..NODES).rev().collect();
        match topological_order_near(NODES, list.iter().copied(), |node| into[node].iter().copied()) {
            Ok(near) => {
                assert!(kahn.is_acyclic() && keeps(&edges, &kahn.nodes) && keeps(&edges, &near), "{edges:?}");
                assert_eq!(near == list, keeps(&edges, &list), "{edges:?}");
                acyclic += 1;
            }
            Err([node, earlier]) => {
                assert!(!kahn.is_acyclic() && edges.contains(&(earlier, node)), "{edges:?}")
            }
        }
    }
    // The number of labelled acyclic digraphs on four nodes (Robinson, 1973).
    assert_eq!(acyclic, 543);
}
