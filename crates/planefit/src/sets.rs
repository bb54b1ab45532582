//! Disjoint sets, as a forest in which each member names its parent.

/// The representative of a member's set, halving the path to it on the way.
#[inline]
pub fn root(parents: &mut [u32], mut member: u32) -> u32 {
    while parents[member as usize] != member {
        parents[member as usize] = parents[parents[member as usize] as usize];
        member = parents[member as usize];
    }
    member
}

/// A forest that is built once.
#[derive(Debug, Clone)]
pub struct Sets(Vec<u32>);

impl Sets {
    /// One set for each of the numbers under `count`.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The representative of a member's set.
    #[inline]
    pub fn root(&mut self, member: usize) -> usize {
        root(&mut self.0, member as u32) as usize
    }

    /// Puts one root under another.
    #[inline]
    pub fn attach(&mut self, root: usize, parent: usize) {
        self.0[root] = parent as u32;
    }

    /// Each member's representative.
    pub fn roots(mut self) -> Vec<u32> {
        (0..self.0.len() as u32).map(|member| root(&mut self.0, member)).collect()
    }
}
