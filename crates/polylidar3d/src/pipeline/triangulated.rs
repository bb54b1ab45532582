//! The Delaunay triangulation of the points that take part, and the way back to the input's order.

use halfedge::Delaunay;
use planefit::tasks::Awake;
use rayon::prelude::*;

use super::outliers::remove_outliers;
use crate::job::Job;
use crate::{Cloud, Error, Kind, Stage};

/// Points to a parallel task.
const TASK: usize = 4096;

#[derive(Default)]
pub(super) struct Triangulated {
    pub delaunay: Delaunay,
    /// The input points that take part, unless all do.
    kept: Option<Vec<u32>>,
}

impl Triangulated {
    pub fn triangulate(&mut self, job: &mut Job<'_>) -> Result<(), Error> {
        self.select(job)?;
        job.begin(Stage::Mesh);
        let (cloud, kept) = (job.cloud, self.kept.as_deref());
        let (count, point) = (self.selected(job), position(cloud, kept));
        // One polygon holds every vertex, so a masked point must not become one.
        let left_out = cloud.mask().filter(|_| job.config.segment.one_polygon);
        let flat = |index: usize| match left_out {
            Some(mask) if !mask[kept.map_or(index, |kept| kept[index] as usize)] => [f64::NAN; 2],
            _ => [point(index)[0], point(index)[1]],
        };
        match cloud.kind() {
            Kind::Points2d => self.delaunay.triangulate(count, flat),
            _ => self.delaunay.triangulate_about(count, point, job.config.input.up),
        }
        .map_err(Error::input)?;
        // A hull is made of the coordinates, which go with the scratch.
        if job.is_huge && cloud.kind() != Kind::Points2d {
            self.delaunay.release_scratch();
        }
        Ok(())
    }

    /// How many points take part.
    pub fn selected(&self, job: &Job<'_>) -> usize {
        self.kept.as_ref().map_or(job.cloud.len(), Vec::len)
    }

    /// Applies `input.stride` and `input.remove_outliers`.
    pub fn select(&mut self, job: &mut Job<'_>) -> Result<(), Error> {
        let (cloud, config) = (job.cloud, &job.config.input);
        if config.stride == 1 && !config.remove_outliers {
            self.kept = None;
            return Ok(());
        }
        job.begin(Stage::Prepare);
        let count =
            u32::try_from(cloud.len()).map_err(|_| Error::Input(format!("{} points are too many", cloud.len())))?;
        let reader = cloud.reader();
        let is_valid = move |&index: &usize| reader.point(index).iter().fold(true, |all, part| all & part.is_finite());
        let valid = |task: usize| {
            let indices =
                (task * TASK..(count as usize).div_ceil(config.stride)).take(TASK).map(|at| at * config.stride);
            let mut valid = Vec::with_capacity(TASK);
            valid.extend(indices.filter(is_valid).map(|index| index as u32));
            valid
        };
        let tasks = (0..(count as usize).div_ceil(config.stride).div_ceil(TASK)).into_par_iter();
        let kept = self.kept.insert(tasks.awake().map(valid).collect::<Vec<_>>().concat());
        if config.remove_outliers {
            remove_outliers(kept, move |index| reader.point(index), cloud.unit());
        }
        Ok(())
    }

    /// The input index of a vertex.
    #[inline]
    pub fn source(&self, vertex: usize) -> usize {
        self.input_index(self.delaunay.sources()[vertex])
    }

    /// Where a point that takes part lies.
    pub fn position<'a>(&'a self, cloud: &'a Cloud<'_>) -> impl Fn(usize) -> [f64; 3] + Copy + Sync + 'a {
        position(cloud, self.kept.as_deref())
    }

    /// The input index of a point that takes part.
    #[inline]
    pub fn input_index(&self, index: u32) -> usize {
        self.kept.as_ref().map_or(index, |kept| kept[index as usize]) as usize
    }

    /// The cloud's mask, by vertex.
    pub fn mask(&self, job: &Job<'_>) -> Option<Vec<bool>> {
        job.cloud
            .mask()
            .map(|mask| (0..self.delaunay.sources().len()).map(|vertex| mask[self.source(vertex)]).collect())
    }

    /// Labels by vertex, as labels by input point.
    pub fn input_labels(&self, job: &Job<'_>, by_vertex: &[i32]) -> Vec<i32> {
        let mut labels = vec![-1; job.cloud.len()];
        for (&index, &label) in self.delaunay.sources().iter().zip(by_vertex) {
            labels[self.input_index(index)] = label;
        }
        // A 3D point that fell on another only as seen from above may be far off its surface.
        for &(index, vertex) in self.delaunay.duplicates() {
            let (index, label) = (self.input_index(index), by_vertex[vertex.index()]);
            let (point, twin) = (job.cloud.point(index), job.cloud.point(self.source(vertex.index())));
            if point == twin {
                labels[index] = label;
            }
        }
        labels
    }
}

fn position<'a>(cloud: &'a Cloud<'_>, kept: Option<&'a [u32]>) -> impl Fn(usize) -> [f64; 3] + Copy + Sync + 'a {
    let reader = cloud.reader();
    #[inline(always)]
    move |index| reader.point(kept.map_or(index, |kept| kept[index] as usize))
}
