//! The last stage: one outline from the pieces that blocks have of a surface.

use geo::{Area, Centroid, Coord, Euclidean, Length, LineString, Polygon, Simplify, unary_union};
use planefit::Frame;
use polylidar3d::Config;
use polylidar3d::config::{Heights, Setting};
use polypost::Nearest;
use serde::{Deserialize, Serialize};

use crate::block::Entry;
use crate::rect::Rect;
use crate::shape::{Shape, lifted};
use crate::store::{Span, Store, Writer};
use crate::tuning::{FEWEST, HEAL, LAP, SLIT};
use crate::{Error, Result, Stage};

/// The overlay rounds to a billionth of the extent. A vertex this near to an old one, in spacings, is that one.
const UNMOVED: f64 = 0.01;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub groups: Vec<Group>,
    /// As TOML.
    pub config: String,
    pub unit: f64,
}

/// The segments that become one, and its plane.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Group {
    pub members: Vec<Member>,
    pub point: [f64; 3],
    pub normal: [f64; 3],
    pub rmse: f64,
    pub spacing: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Member {
    pub block: usize,
    pub core: Rect,
    pub surfaces: Vec<Span>,
}

impl Job {
    /// The head is a list of entries, whose segment is the group's place in the job.
    pub fn run(&self, store: &Store, mut out: Writer) -> Result<()> {
        let (config, mut entries) = (Config::from_toml(&self.config)?, Vec::new());
        for (number, group) in (0..).zip(&self.groups) {
            for shape in group.join(store, &config, self.unit)? {
                entries.push(Entry::put(&shape, number, group.spacing, &mut out)?);
            }
        }
        out.finish(&entries)
    }
}

impl Group {
    fn join(&self, store: &Store, config: &Config, unit: f64) -> Result<Vec<Shape>> {
        let frame = Frame::new(self.point.into(), self.normal.into());
        let (mut pieces, mut old) = (Vec::new(), Vec::new());
        for member in &self.members {
            let mut file = store.open(Stage::Extract, member.block)?;
            for &span in &member.surfaces {
                let shape: Shape = file.get(span)?;
                pieces.extend(shape.within(&frame, &member.core.grown(LAP * self.spacing)));
                // A true corner may lie just beyond the core, where another block has the say.
                old.extend(
                    shape.rings.into_iter().flatten().filter(|vertex| member.core.grown(self.spacing).holds(vertex)),
                );
            }
        }
        // The search needs a vertex, though a piece may have none in its core.
        old.extend(old.is_empty().then_some(self.point));
        let old_flat: Vec<Coord> = old.iter().map(|&vertex| frame.flatten(&vertex.into())).collect();
        let (whole, mut nearest) = (unary_union(&pieces), Nearest::new(&old_flat));
        drop(pieces);

        let area =
            |setting: Setting<f64>| setting.fixed().map_or(FEWEST * self.spacing.powi(2), |area| area / unit.powi(2));
        let mut options = polypost::Options::default();
        (options.min_area, options.min_hole_area) = (area(config.polygon.min_area), area(config.polygon.min_hole_area));
        // Two segments of one block that have become one leave slits where their outlines ran side by side.
        let has_slits = self.members.windows(2).any(|pair| pair[0].block == pair[1].block);
        let mut shapes = Vec::new();
        for polygon in whole {
            let mut heal = |ring: &LineString| {
                let same = |&flat: &Coord| {
                    let near = old_flat[nearest.find(flat)];
                    if (near.x - flat.x).hypot(near.y - flat.y) <= UNMOVED * self.spacing {
                        (near, true)
                    } else {
                        (flat, false)
                    }
                };
                healed(ring.0.iter().skip(1).map(same).collect(), HEAL * self.spacing)
            };
            let holes = polygon.interiors().iter().filter(|hole| !has_slits || width(hole) >= SLIT * self.spacing);
            let polygon = Polygon::new(heal(polygon.exterior()), holes.map(heal).collect());
            for piece in polypost::clean(&polygon, &options).map_err(|error| Error::Options(error.to_string()))? {
                let Some(centroid) = piece.centroid() else { continue };
                let lift = |flat: Coord| {
                    let near = nearest.find(flat);
                    let (height, keeps_heights) =
                        (frame.height(&old[near].into()), config.polygon.heights == Heights::Nearest);
                    match old_flat[near] == flat && (keeps_heights || self.members.len() == 1) {
                        true => old[near],
                        false => frame.lift(flat, if keeps_heights { height } else { 0.0 }).into(),
                    }
                };
                shapes.push(Shape {
                    // Adding zero turns -0 into 0, which reads better in a file.
                    normal: self.normal.map(|value| value + 0.0),
                    offset: 0.0 - frame.normal.dot(&frame.origin.coords),
                    centroid: frame.lift(centroid.0, 0.0).into(),
                    area: piece.unsigned_area(),
                    rmse: self.rmse,
                    rings: lifted(&piece, lift),
                });
            }
        }
        Ok(shapes)
    }
}

/// That of a long strip with the same area and perimeter.
fn width(ring: &LineString) -> f64 {
    2.0 * Polygon::new(ring.clone(), Vec::new()).unsigned_area() / Euclidean.length(ring)
}

/// A ring without the jogs where two blocks' drawings of one side meet. Each vertex comes with whether a block drew
/// it; those stay, and the others only if the outline would move by more than `tolerance` without them.
fn healed(mut ring: Vec<(Coord, bool)>, tolerance: f64) -> LineString {
    let first = ring.iter().position(|vertex| vertex.1).unwrap_or(0);
    ring.rotate_left(first);
    ring.extend(ring.first().map(|&(first, _)| (first, true)));
    let (mut kept, mut run) = (Vec::new(), Vec::new());
    for (flat, is_drawn) in ring {
        run.push(flat);
        if is_drawn && run.len() > 1 {
            let side = if run.len() > 2 { LineString(run).simplify(tolerance).0 } else { run };
            kept.extend(&side[..side.len() - 1]);
            run = vec![flat];
        }
    }
    LineString(kept)
}
