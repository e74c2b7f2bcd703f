//! Which nodes of a graph are connected, found without recursion.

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
