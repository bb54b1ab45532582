//! A JSON array of `[x, y]` or `[x, y, z]`, read a point at a time.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{Error as _, SeqAccess, Visitor};

use super::points::{Layout, Points, Shape};
use super::{Format, Loaded, ReadOptions, Result, Source, malformed};
use crate::ErrorKind;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let mut refusal = None;
    let mut json = serde_json::Deserializer::from_reader(std::io::BufReader::new(source.stream()));
    let points = json.deserialize_seq(List { options, refusal: &mut refusal });
    match points.and_then(|points| json.end().map(|()| points)) {
        Ok(points) => points.finish(Shape::Loose, Format::Json),
        Err(error) if error.is_eof() => fail!(Truncated, "{error}"),
        Err(error) => Err(refusal.unwrap_or_else(|| malformed(error))),
    }
}

struct List<'a> {
    options: &'a ReadOptions,
    /// An error of ours, which serde's could carry only as text.
    refusal: &'a mut Option<ErrorKind>,
}

impl<'de> Visitor<'de> for List<'_> {
    type Value = Points;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of [x, y] or [x, y, z] points")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Points, A::Error> {
        let mut points = Points::from(Vec::new());
        let mut width = None;
        while let Some(values) = items.next_element::<Vec<Option<f64>>>()? {
            let (index, count) = (points.len(), values.len());
            if count < 2 || count != *width.get_or_insert(count) {
                return Err(A::Error::custom(format!("point {index} has {count} coordinates")));
            }
            let point = Layout { x: 0, y: 1, z: (count > 2).then_some(2), field: None }
                .map(|at| values[at].unwrap_or(f64::NAN));
            let room = self.options.limits.points(index as u64 + 1).and_then(|_| match index {
                0 => Points::new(&point, false, 1).map(|empty| points = empty),
                _ => points.reserve(1),
            });
            if let Err(refusal) = room {
                *self.refusal = Some(refusal);
                return Err(A::Error::custom("too many points"));
            }
            points.push(point);
        }
        Ok(points)
    }
}
