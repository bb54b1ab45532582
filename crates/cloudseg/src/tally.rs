//! Sums by key, for keys that come in the nodes' order, and so few at a time.

/// The keys that are remembered.
const RECENT: usize = 256;

/// A key that was pushed out by another gets a second entry.
pub(crate) struct Tally<V> {
    pub entries: Vec<(u64, V)>,
    recent: [usize; RECENT],
}

impl<V: Default> Tally<V> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), recent: [usize::MAX; RECENT] }
    }

    #[inline(always)]
    pub fn entry(&mut self, key: u64) -> &mut V {
        let place = &mut self.recent[((key >> 32) * 31 + key % RECENT as u64) as usize % RECENT];
        if self.entries.get(*place).is_none_or(|entry| entry.0 != key) {
            *place = self.entries.len();
            self.entries.push((key, V::default()));
        }
        &mut self.entries[*place].1
    }
}
