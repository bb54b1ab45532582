//! The points of each site, in little memory: most sites have one.

use std::ops::Range;

pub(crate) struct Contents {
    /// The points, by site.
    order: Vec<u32>,
    /// Each site that has several, and where they end.
    crowded: Vec<[u32; 2]>,
}

impl Contents {
    /// `starts` say where each site starts in `order`, and where the last ends.
    pub fn new(order: Vec<u32>, starts: &[u32]) -> Self {
        let (mut crowded, mut count) = (vec![[0; 2]; (order.len() + 2 - starts.len()).min(starts.len())], 0);
        for (site, ends) in (0..).zip(starts.windows(2)) {
            crowded[count] = [site, ends[1]];
            count += usize::from(ends[1] - ends[0] > 1);
        }
        crowded.truncate(count);
        Self { order, crowded }
    }

    /// The points of each of these sites.
    pub fn of(&self, sites: Range<u32>) -> impl Iterator<Item = &[u32]> {
        let (before, mut after) = self.crowded.split_at(self.crowded.partition_point(|entry| entry[0] < sites.start));
        let mut next = before.last().map_or(sites.start, |&[site, end]| end + (sites.start - site - 1));
        sites.map(move |site| {
            let crowded = after.first().filter(|entry| entry[0] == site);
            after = &after[usize::from(crowded.is_some())..];
            let end = crowded.map_or(next + 1, |entry| entry[1]);
            &self.order[std::mem::replace(&mut next, end) as usize..end as usize]
        })
    }
}

#[test]
fn any_run_of_sites_has_the_points_between_its_starts() {
    for starts in [&[0][..], &[0, 1, 2], &[0, 2, 4], &[0, 3, 4, 5, 7, 9, 10]] {
        let (order, count) = (Vec::from_iter((0..starts[starts.len() - 1]).rev()), starts.len() - 1);
        let contents = Contents::new(order.clone(), starts);
        for first in 0..=count {
            let plain = starts[first..].windows(2).map(|ends| &order[ends[0] as usize..ends[1] as usize]);
            assert!(contents.of(first as u32..count as u32).eq(plain));
        }
    }
}
