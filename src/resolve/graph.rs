//! Two questions about a graph of numbered nodes, answered without recursion.

/// The connected parts of a graph, by union and find.
pub struct Groups(Vec<usize>);

impl Groups {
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

/// Removes nodes that no edge leads to for as long as there are any. Only cycles can stop that.
pub fn has_cycle(nodes: usize, mut edges: Vec<(usize, usize)>) -> bool {
    edges.sort_unstable();
    let mut incoming = vec![0usize; nodes];
    edges.iter().for_each(|&(_, to)| incoming[to] += 1);
    let mut free: Vec<usize> = (0..nodes).filter(|&node| incoming[node] == 0).collect();
    while let Some(node) = free.pop() {
        let outgoing = &edges[edges.partition_point(|edge| edge.0 < node)..];
        for &(_, to) in outgoing.iter().take_while(|edge| edge.0 == node) {
            incoming[to] -= 1;
            free.extend((incoming[to] == 0).then_some(to));
        }
    }
    incoming.iter().any(|&count| count > 0)
}
