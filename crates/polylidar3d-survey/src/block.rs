//! The third stage: one extraction of a block's window, and what the later stages must know of it.

use std::collections::{BTreeMap, HashMap};

use planefit::Moments;
use planefit::vec3::{add, norm, scale, sub};
use polylidar3d::{Cloud, Config, Extractor, Scene, Surface, connect};
use serde::{Deserialize, Serialize};

use crate::cut::Block;
use crate::gather::{Gathered, Name, Request};
use crate::rect::Bounds;
use crate::shape::{Shape, lifted};
use crate::store::{Span, Store, Writer};
use crate::sums::Sums;
use crate::tuning::GUARD;
use crate::{Result, Stage, measure, seam};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub block: Block,
    pub around: Vec<(usize, Block)>,
    pub request: Request,
    /// As TOML.
    pub config: String,
    pub is_2d: bool,
    pub keeps_labels: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Head {
    pub surfaces: Vec<Entry>,
    /// The segments that another block sees some of.
    pub rim: Vec<Segment>,
    /// For each block around, the [`seam::Mark`]s where both look.
    pub zones: Vec<(usize, Span)>,
    /// For each slice, its [`Label`]s.
    pub labels: Vec<(usize, Span)>,
    /// In the points' unit; zero if the method measures none.
    pub noise: f64,
    pub warnings: Vec<String>,
    pub why_empty: Vec<String>,
    pub failures: Vec<(usize, String)>,
}

/// A point's index in its slice, its segment, and whether it lies in the core.
pub(crate) type Label = (u32, u32, bool);

/// A stored [`Shape`].
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub span: Span,
    pub segment: u32,
    pub area: f64,
    pub bounds: Bounds,
    /// A place on its outline, by which it is found in another block's drawing.
    pub anchor: [f64; 3],
    pub spacing: f64,
    /// Its part, and whether that is ground.
    pub part: Option<(u32, bool)>,
    /// With the surfaces that come after it.
    pub borders: Vec<Border>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Border {
    pub surface: usize,
    pub kind: String,
    pub length: f64,
    /// What of that is in the core, if both segments leave it.
    pub inner: f64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Segment {
    pub number: u32,
    /// Its points in the window.
    pub count: f64,
    /// Those in the core.
    pub core: Sums,
    /// Whether it ends well within the window.
    pub is_whole: bool,
    pub normal: [f64; 3],
    pub point: [f64; 3],
    pub rmse: f64,
    pub spacing: f64,
    pub surfaces: Vec<Span>,
}

impl Segment {
    pub fn leaves_core(&self) -> bool {
        self.core.count < self.count
    }
}

impl Job {
    pub fn run(&self, store: &Store, mut out: Writer) -> Result<()> {
        let (gathered, config) = (self.request.gather(store)?, Config::from_toml(&self.config)?);
        let cloud = match self.is_2d {
            true => Cloud::points_2d(Vec::from_iter(gathered.points.iter().map(|&[x, y, _]| [x, y]))),
            false => Cloud::points(&gathered.points),
        };
        let mut extractor = Extractor::new(config.clone())?;
        extractor.set_whole(store.head::<measure::Head>(Stage::Measure, 0)?.whole());
        let scene = extractor.extract(&cloud.with_unit(self.request.unit))?;
        drop(extractor);
        let mut segments = self.segments(&scene, &gathered);
        let inner = self.inner_lengths(scene.surfaces(), &segments, config.input.up)?;

        let mut surfaces = Vec::new();
        for (index, surface) in scene.surfaces().iter().enumerate() {
            let (shape, segment) = (Shape::of(surface), &mut segments[surface.segment() as usize]);
            let later = surface.neighbours().iter().filter(|other| other.index > index);
            let borders = later.map(|other| Border {
                surface: other.index,
                kind: other.kind.name().to_owned(),
                length: other.length,
                inner: inner.get(&[index, other.index]).copied().unwrap_or(0.0),
            });
            let part = surface.part().map(|part| (part, surface.is_ground()));
            let entry = Entry {
                part,
                borders: borders.collect(),
                ..Entry::put(&shape, segment.number, segment.spacing, &mut out)?
            };
            segment.surfaces.push(entry.span);
            surfaces.push(entry);
        }

        let (mut zones, mut is_seen) = (Vec::new(), vec![false; segments.len()]);
        for (&(other, _), marks) in
            self.around.iter().zip(seam::marks(&self.block, &self.around, &gathered, scene.labels()))
        {
            marks.iter().for_each(|mark| is_seen[mark.segment as usize] = true);
            zones.push((other, out.put(&marks)?));
        }
        segments.retain(|segment| is_seen[segment.number as usize]);
        let labels = if self.keeps_labels { self.put_labels(&gathered, scene.labels(), &mut out)? } else { Vec::new() };
        let chosen = scene.chosen().iter().find(|chosen| chosen.key == "refine.noise").map(|chosen| chosen.value);
        out.finish(&Head {
            surfaces,
            rim: segments,
            zones,
            labels,
            noise: chosen.or(config.refine.noise.fixed()).unwrap_or(0.0) / self.request.unit,
            warnings: scene.warnings().to_vec(),
            why_empty: scene.why_empty().to_vec(),
            failures: gathered.failures,
        })
    }

    fn segments(&self, scene: &Scene, gathered: &Gathered) -> Vec<Segment> {
        let (mut segments, mut areas) = (Vec::new(), Vec::new());
        // Segments are numbered in the order of their first surface.
        for surface in scene.surfaces() {
            if surface.segment() as usize == segments.len() {
                let (normal, point) = (surface.plane().normal.into(), surface.centroid().into());
                let (number, rmse) = (surface.segment(), surface.rmse());
                segments.push(Segment { number, normal, point, rmse, is_whole: true, ..Segment::default() });
                areas.push(0.0);
            }
            areas[surface.segment() as usize] += surface.area();
        }
        let (mut moments, safe) =
            (vec![Moments::default(); segments.len()], self.block.window().grown(-GUARD * self.block.margin));
        for (point, &label) in gathered.points.iter().zip(scene.labels()).filter(|(_, label)| **label >= 0) {
            let segment = &mut segments[label as usize];
            segment.count += 1.0;
            if self.block.core.holds(point) {
                moments[label as usize] += Moments::point(sub(*point, segment.point), 1.0);
            } else {
                segment.is_whole &= safe.holds(point);
            }
        }
        for ((segment, moments), area) in segments.iter_mut().zip(moments).zip(areas) {
            (segment.core, segment.spacing) =
                (Sums::new(moments, segment.point), (area / segment.count.max(1.0)).sqrt());
        }
        segments
    }

    /// For two surfaces that both leave the core, the length of their border within it. Those add up over the blocks.
    fn inner_lengths(
        &self,
        surfaces: &[Surface],
        segments: &[Segment],
        up: [f64; 3],
    ) -> Result<HashMap<[usize; 2], f64>> {
        let segment = |index: usize| &segments[surfaces[index].segment() as usize];
        let crosses = |&index: &usize| segment(index).leaves_core() && segment(index).core.count > 0.0;
        let (mut pieces, mut owners) = (Vec::new(), Vec::new());
        for index in (0..surfaces.len()).filter(crosses) {
            if surfaces[index].neighbours().iter().any(|other| crosses(&other.index)) {
                let shape = Shape::of(&surfaces[index]);
                let frame = shape.frame();
                for piece in shape.within(&frame, &self.block.core) {
                    pieces.push(
                        Shape { rings: lifted(&piece, |flat| frame.lift(flat, 0.0).into()), ..shape }.into_surface(0),
                    );
                    owners.push(index);
                }
            }
        }
        connect(&mut pieces, up, |piece| segment(owners[piece]).spacing)?;
        let mut lengths = HashMap::new();
        for (piece, &owner) in pieces.iter().zip(&owners) {
            for other in piece.neighbours() {
                *lengths.entry([owner, owners[other.index]]).or_default() += other.length;
            }
        }
        Ok(lengths)
    }

    fn put_labels(&self, gathered: &Gathered, labels: &[i32], out: &mut Writer) -> Result<Vec<(usize, Span)>> {
        let mut slices: BTreeMap<u32, Vec<Label>> = BTreeMap::new();
        let all = gathered.names.iter().copied().zip(0..).chain(gathered.twins.iter().copied());
        for (Name { slice, index }, at) in all.filter(|&(_, at)| labels[at] >= 0) {
            slices.entry(slice).or_default().push((
                index,
                labels[at] as u32,
                self.block.core.holds(&gathered.points[at]),
            ));
        }
        slices.into_iter().map(|(slice, labels)| Ok((slice as usize, out.put(&labels)?))).collect()
    }
}

impl Entry {
    /// Stores a shape, with no part and no borders.
    pub fn put(shape: &Shape, segment: u32, spacing: f64, out: &mut Writer) -> Result<Self> {
        // Two drawings of a surface differ least in the middle of a long side.
        let length = |edge: &&[[f64; 3]]| norm(sub(edge[0], edge[1])).to_bits();
        let longest = shape.rings.iter().take(1).flat_map(|shell| shell.windows(2)).max_by_key(length);
        let anchor = longest.map_or(shape.centroid, |edge| scale(add(edge[0], edge[1]), 0.5));
        let (span, area, bounds) = (out.put(shape)?, shape.area, shape.bounds());
        Ok(Self { span, segment, area, bounds, anchor, spacing, part: None, borders: Vec::new() })
    }
}
