//! Which nodes of a graph are connected, found without recursion.

use std::collections::BTreeSet;

use crate::sort::set_of;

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
    let nodes = starts.iter().chain(edges.iter().flat_map(|(from, to)| [from, to])).max().map_or(0, |last| last + 1);
    // The edges from each node are a linked list, by their indices.
    let (mut first_edge, mut next_edge) = (vec![None; nodes], Vec::with_capacity(edges.len()));
    for (index, &(from, _)) in edges.iter().enumerate() {
        next_edge.push(first_edge[from].replace(index));
    }
    let (mut is_reached, mut waiting) = (vec![false; nodes], starts);
    while let Some(node) = waiting.pop() {
        is_reached[node] = true;
        // Taking the list means that each edge is followed once.
        let mut edge = first_edge[node].take();
        while let Some(index) = edge {
            waiting.push(edges[index].1);
            edge = next_edge[index];
        }
    }
    set_of((0..nodes).filter(|&node| is_reached[node]))
}
