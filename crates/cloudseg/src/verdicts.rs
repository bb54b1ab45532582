//! Asks a kind of input what it makes of each finished part.

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::partition::{Members, Part, Partition};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Surface,
    Small,
    Rough,
}

/// One for each part that has nodes.
pub(crate) type Verdicts = [Option<Verdict>];

/// `judge` is given a part, its nodes, all labels and the verdicts that are known. `pairs` are the parts that touch.
pub(crate) fn verdicts(
    partition: &Partition,
    members: &Members,
    pairs: impl Iterator<Item = [usize; 2]>,
    judge: impl Fn(&Part, &[u32], &Partition, &Verdicts) -> Verdict + Sync,
) -> Vec<Option<Verdict>> {
    let judge = |label: usize, known: &Verdicts| {
        let nodes = &members[label];
        (!nodes.is_empty()).then(|| judge(&partition.parts[label], nodes, partition, known))
    };
    let mut verdicts: Vec<_> =
        (0..partition.parts.len()).into_par_iter().with_max_len(64).awake().map(|label| judge(label, &[])).collect();

    // What a small face has around it is no foliage if that has turned out to be a surface.
    let is_backed = |pair: &[usize; 2]| pair.map(|part| verdicts[part]) == [Verdict::Rough, Verdict::Surface].map(Some);
    let mut backed: Vec<_> =
        pairs.flat_map(|[a, b]| [[a, b], [b, a]]).filter(is_backed).map(|[part, _]| part).collect();
    backed.sort_unstable();
    backed.dedup();
    let again: Vec<_> = backed.par_iter().awake().map(|&label| judge(label, &verdicts)).collect();
    backed.into_iter().zip(again).for_each(|(label, verdict)| verdicts[label] = verdict);
    verdicts
}
