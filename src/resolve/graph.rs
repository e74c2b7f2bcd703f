//! Which nodes of a graph are connected, found without recursion.

use std::collections::BTreeSet;

use crate::sort::stable_sort;

/// The connected components of a graph, by union-find.
pub struct UnionFind(Vec<usize>);

impl UnionFind {
    pub fn new(nodes: usize, edges: &[(usize, usize)]) -> Self {
        let mut groups = Self((0..nodes).collect());
        for &(from, to) in edges {
            let (from, to) = (groups.of(from), groups.of(to));
            groups.0[from] = to;
        }
        groups
    }

    /// The node that stands for the group of `node`.
    pub fn of(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }
}

/// The nodes that `starts` lead to along `edges`, themselves included.
pub fn reached(starts: Vec<usize>, edges: &[(usize, usize)]) -> BTreeSet<usize> {
    if starts.is_empty() {
        return BTreeSet::new();
    }
    let mut edges = edges.to_vec();
    stable_sort(&mut edges, Ord::cmp);
    let (mut reached, mut waiting) = (BTreeSet::new(), starts);
    while let Some(node) = waiting.pop() {
        if reached.insert(node) {
            let first = edges.partition_point(|edge| edge.0 < node);
            waiting.extend(edges[first..].iter().take_while(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    reached
}
