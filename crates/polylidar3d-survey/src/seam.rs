//! The fourth stage: which segments of two blocks hold the same points. The *zone* of two blocks is what each sees of
//! the other's core.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use crate::cut::Block;
use crate::gather::{Gathered, Name};
use crate::store::{Store, Writer};
use crate::{Result, Stage, block};

/// A labelled point of a zone.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Mark {
    name: Name,
    pub segment: u32,
    is_in_core: bool,
}

/// For each of the blocks around, the marks in the order of their names.
pub(crate) fn marks(own: &Block, around: &[(usize, Block)], gathered: &Gathered, labels: &[i32]) -> Vec<Vec<Mark>> {
    let unseen = own.core.grown(-around.iter().map(|(_, other)| other.margin).fold(0.0, f64::max));
    let mut zones: Vec<Vec<Mark>> = around.iter().map(|_| Vec::new()).collect();
    for ((point, &name), &label) in gathered.points.iter().zip(&gathered.names).zip(labels) {
        if label >= 0 && !unseen.holds(point) {
            let is_in_core = own.core.holds(point);
            for ((_, other), marks) in around.iter().zip(&mut zones) {
                if if is_in_core { other.window() } else { other.core }.holds(point) {
                    marks.push(Mark { name, segment: label as u32, is_in_core });
                }
            }
        }
    }
    zones.iter_mut().for_each(|marks| marks.sort_by_key(|mark| mark.name));
    zones
}

/// Two segments that share points. Each pair of values is for the lower block and then the higher.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Overlap {
    pub blocks: [usize; 2],
    pub segments: [u32; 2],
    /// The shared points in that block's core.
    pub shared: [f64; 2],
    /// That segment's points in the zone.
    pub sizes: [f64; 2],
}

/// Compares a block with each higher one around it.
pub(crate) fn compare(store: &Store, number: usize, out: Writer) -> Result<()> {
    let (mut file, mut overlaps) = (store.open(Stage::Extract, number)?, Vec::new());
    for (other, span) in file.head::<block::Head>()?.zones.into_iter().filter(|zone| zone.0 > number) {
        let mut other_file = store.open(Stage::Extract, other)?;
        let theirs = other_file.head::<block::Head>()?.zones.into_iter().find(|zone| zone.0 == number);
        let marks: [Vec<Mark>; 2] = [file.get(span)?, theirs.map_or(Ok(Vec::new()), |zone| other_file.get(zone.1))?];

        let sizes = marks.each_ref().map(|marks| {
            let mut sizes: HashMap<u32, f64> = HashMap::new();
            marks.iter().for_each(|mark| *sizes.entry(mark.segment).or_default() += 1.0);
            sizes
        });
        let (mut shared, mut theirs) = (BTreeMap::<[u32; 2], [f64; 2]>::new(), marks[1].iter().peekable());
        for mark in &marks[0] {
            while theirs.next_if(|their| their.name < mark.name).is_some() {}
            if let Some(their) = theirs.next_if(|their| their.name == mark.name) {
                shared.entry([mark.segment, their.segment]).or_default()[usize::from(their.is_in_core)] += 1.0;
            }
        }
        overlaps.extend(shared.into_iter().map(|(segments, shared)| {
            let sizes = [0, 1].map(|side| sizes[side][&segments[side]]);
            Overlap { blocks: [number, other], segments, shared, sizes }
        }));
    }
    out.finish(&overlaps)
}
