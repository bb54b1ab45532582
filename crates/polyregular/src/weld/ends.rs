//! Sides that one face's points do not show, but the ends of its neighbours' creases do.

use super::{Drawing, End};
use crate::boxes::Bounds;
use crate::corners::{corner, span};
use crate::creases::Line;
use crate::side::{Kind, Side};
use crate::tuning::{IN_LINE, SHARP, WELD};

impl Drawing<'_> {
    /// Adds such sides. The ends must be listed again afterwards.
    pub(super) fn add_hidden_sides(&mut self) {
        // Backwards, so that no side is renumbered before its turn.
        for end in self.ends.iter().rev() {
            let side = match end.partners {
                [Some(before), Some(after)] => self.short_crease(end, before, after),
                [Some(other), None] | [None, Some(other)] => self.blunt_tip(end, other),
                [None, None] => None,
            };
            let Some(side) = side else { continue };
            let sides = &mut self.sides[end.face][end.ring];
            sides.insert(end.side, side);
            let count = sides.len();
            let spans = [count - 1, 0, 1].map(|step| span(sides, (end.side + step) % count));
            if !(spans.iter().all(|&span| span > 0.0) && spans[1] <= 3.0 * WELD) {
                sides.remove(end.side);
            }
        }
    }

    /// The sides before and after an end.
    fn sides_at(&self, end: &End) -> [&Side; 2] {
        let sides = &self.sides[end.face][end.ring];
        [&sides[(end.side + sides.len() - 1) % sides.len()], &sides[end.side]]
    }

    /// A ridge too short to show in the points still shows in the corners of the faces at its ends.
    fn short_crease(&self, end: &End, before: usize, after: usize) -> Option<Side> {
        let across = |other: usize| {
            let near = self.ends_of(other, end.face).map(|entry| entry.1);
            let near = near.filter(|near| (near.place - end.place).norm() <= 2.0 * end.reach(near));
            near.flat_map(|near| near.partners).flatten().find(|face| ![end.face, before, after].contains(face))
        };
        let face = across(before).filter(|&face| across(after) == Some(face))?;
        let line = Line::between(&self.flats[end.face].chart, &self.flats[face].chart)?;
        let outwards = self.sides_at(end).iter().map(|side| side.line.normal).sum();
        let place = corner(&self.sides[end.face][end.ring], end.side);
        Some(Side::inserted(line.facing(outwards), Kind::Crease(face), place))
    }

    /// A sharp tip that runs on past the face across its crease, and holds no point, is cut off where that face ends.
    fn blunt_tip(&self, end: &End, other: usize) -> Option<Side> {
        let (flat, [before, after]) = (&self.flats[end.face], self.sides_at(end).map(|side| side.line));
        if before.normal.perp(&after.normal) <= 0.0 || before.normal.dot(&after.normal) > -SHARP {
            return None;
        }
        let distance = |near: &End| (near.place - end.place).norm();
        let near = self.ends_of(other, end.face).map(|entry| entry.1);
        let near = near.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let place = flat.chart.flatten(near.filter(|near| distance(near) > end.reach(near))?.place);
        let (free, tip) = (if end.partners[0].is_some() { after } else { before }, before.crossing(&after));
        let line = Line { normal: free.direction(), offset: free.direction().dot(&place) }.facing(tip - place);
        // The other face may be the one that runs on.
        let mut is_cut = free.depth(place) > 0.0;
        flat.edges_in(&Bounds::of([place, tip, free.foot(place)]), |edge| {
            is_cut &= line.depth(flat.vertices[edge]) >= -IN_LINE;
        });
        is_cut.then(|| Side::inserted(line, Kind::Square, place))
    }
}
