//! Directed graphs on `0..n` and their strongly connected components.
//!
//! Shared by Pleach's own crates; no part of the library's interface. The solver builds thousands
//! of small graphs and a few very deep ones, so this is two flat arrays and no recursion.

use crate::id;

/// Room for so many edges a node is reserved at once, which spares most graphs a reallocation.
const USUAL_DEGREE: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    pub fn new<I: IntoIterator<Item = usize>>(
        nodes: usize,
        mut successors: impl FnMut(usize) -> I,
    ) -> Self {
        let mut graph = Self {
            starts: Vec::with_capacity(nodes + 1),
            targets: Vec::with_capacity(nodes * USUAL_DEGREE),
        };
        graph.starts.push(0);
        for node in 0..nodes {
            graph.targets.extend(successors(node).into_iter().map(id));
            graph.starts.push(id(graph.targets.len()));
        }
        graph
    }

    /// Each node's successors keep the order that they have in `edges`.
    pub fn from_edges(nodes: usize, edges: &[(usize, usize)]) -> Self {
        let mut starts = vec![0; nodes + 1];
        for &(source, _) in edges {
            starts[source] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut targets = vec![0; edges.len()];
        for &(source, target) in edges.iter().rev() {
            starts[source] -= 1;
            targets[starts[source] as usize] = id(target);
        }
        Self { starts, targets }
    }

    pub fn successors(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let range = self.starts[node] as usize..self.starts[node + 1] as usize;
        self.targets[range].iter().map(|&target| target as usize)
    }

    /// Tarjan's algorithm on what the roots reach, in linear time. A component comes after all that
    /// it points to.
    pub fn components(&self, roots: impl IntoIterator<Item = usize>) -> Components {
        const UNSEEN: u32 = 0;
        const DONE: u32 = u32::MAX;
        let nodes = self.starts.len() - 1;
        // For a node on the stack, the lowest stack height that it is known to reach.
        let mut low = vec![UNSEEN; nodes];
        let mut stack: Vec<u32> = Vec::new();
        // The nodes being visited, each with its next edge and its height on the stack.
        let mut path: Vec<(usize, u32, u32)> = Vec::new();
        let mut found =
            Components { members: Vec::with_capacity(nodes), ends: Vec::with_capacity(nodes) };
        for root in roots {
            if low[root] != UNSEEN {
                continue;
            }
            let mut entering = Some(root);
            loop {
                if let Some(node) = entering.take() {
                    stack.push(id(node));
                    low[node] = id(stack.len());
                    path.push((node, self.starts[node], low[node]));
                }
                let Some(&mut (node, ref mut edge, height)) = path.last_mut() else { break };
                if *edge < self.starts[node + 1] {
                    let target = self.targets[*edge as usize] as usize;
                    if low[target] == UNSEEN {
                        entering = Some(target);
                    } else {
                        low[node] = low[node].min(low[target]);
                        *edge += 1;
                    }
                    continue;
                }
                path.pop();
                if low[node] == height {
                    let cyclic =
                        stack.len() > height as usize || self.successors(node).any(|to| to == node);
                    for member in stack.drain(height as usize - 1..).rev() {
                        low[member as usize] = DONE;
                        found.members.push(member);
                    }
                    found.ends.push((id(found.members.len()), cyclic));
                }
            }
        }
        found
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Components {
    members: Vec<u32>,
    ends: Vec<(u32, bool)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    members: &'a [u32],
    pub cyclic: bool,
}

impl Components {
    pub fn iter(&self) -> impl Iterator<Item = Component<'_>> {
        let mut start = 0;
        self.ends.iter().map(move |&(end, cyclic)| {
            let members = &self.members[start..end as usize];
            start = end as usize;
            Component { members, cyclic }
        })
    }
}

impl<'a> Component<'a> {
    pub fn first(self) -> usize {
        self.members[0] as usize
    }

    pub fn members(self) -> impl ExactSizeIterator<Item = usize> + Clone + 'a {
        self.members.iter().map(|&member| member as usize)
    }
}
