//! What E57 and PTX share: files of several posed scans.

use super::points::{Points, Shape, reserve};
use super::{Format, Loaded, ReadOptions, Result};

/// The points of the scans that the options select, already in the file's common frame.
pub struct Scans<'a> {
    options: &'a ReadOptions,
    pub points: Vec<[f64; 3]>,
    seen: usize,
    shape: Shape,
    sensor: Option<[f64; 3]>,
}

impl<'a> Scans<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, points: Vec::new(), seen: 0, shape: Shape::Loose, sensor: None }
    }

    /// Moves on to the next scan of the file and, if it is to be read, makes room for its points.
    pub fn begin(&mut self, count: u64) -> Result<bool> {
        self.seen += 1;
        if self.options.scan.is_some_and(|wanted| wanted != self.seen) {
            return Ok(false);
        }
        self.options.limits.points(count.saturating_add(self.points.len() as u64))?;
        reserve(&mut self.points, count as usize)?;
        Ok(true)
    }

    /// Describes the scan just read. That holds for the result if no other scan joins it.
    pub fn describe(&mut self, shape: Shape, sensor: Option<[f64; 3]>) {
        self.shape = shape;
        self.sensor = sensor.filter(|at| at.iter().all(|v| v.is_finite()));
    }

    pub fn finish(self, format: Format) -> Result<Loaded> {
        let (seen, points) = (self.seen, Points::from(self.points));
        match self.options.scan {
            _ if seen == 0 => fail!(Malformed, "it holds no scan"),
            Some(wanted) if !(1..=seen).contains(&wanted) => {
                fail!(Options, "there is no scan {wanted}; its scans are numbered from 1 to {seen}")
            }
            None if seen > 1 => Ok(Loaded {
                warnings: vec![format!(
                    "its {seen} scans were merged into one list of points; --scan N reads one, with its grid and the scanner's position"
                )],
                ..points.finish(Shape::Loose, format)?
            }),
            _ => {
                let mut loaded = points.finish(self.shape, format)?;
                if let Some(sensor) = self.sensor {
                    loaded.cloud = loaded.cloud.with_sensor(sensor);
                }
                Ok(loaded)
            }
        }
    }
}
