//! LAS 1.0 to 1.4, LAZ and COPC.
//!
//! Only a record's first 17 bytes matter here, so they are decoded in place and no full point is built.

mod copc;
mod file;
pub(crate) mod header;
mod laz;

use ::laz::DecompressionSelection;
pub use file::{LasChunk, LasFile};
use header::Header;
use polylidar3d::Cloud;

use super::points::reserve;
use super::scalar::array;
use super::{Format, Loaded, ReadOptions, Result, Source};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let (header, mut warnings) = (Header::read(source)?, Vec::new());
    let chunks = file::chunks(source, &header)?;
    let batch = Batch::read(source, &header, &chunks, options)?;
    if !options.classes.is_empty() && batch.points.iter().all(|point| point[0].is_nan()) {
        let present: Vec<_> = (0..=255).filter(|&class| batch.classes[class]).collect();
        warnings.push(format!("no point is of the classes {:?}; it has {present:?}", options.classes));
    }
    if batch.withheld > 0 {
        warnings.push(format!("{} points are flagged as withheld and were left out", batch.withheld));
    }
    Ok(batch.into_loaded(&header, options, warnings))
}

#[derive(Clone, Copy)]
enum Field {
    Classification,
    Intensity,
}

/// Turns point records into coordinates.
struct Decoder {
    record_size: usize,
    /// Whether the point format is one of LAS 1.4's, 6 to 10.
    extended: bool,
    scale: [f64; 3],
    offset: [f64; 3],
    kept: [bool; 256],
    field: Option<Field>,
}

struct Batch {
    points: Vec<[f64; 3]>,
    field: Vec<f64>,
    /// The classes that occur.
    classes: [bool; 256],
    /// The points flagged as withheld, which the specification says are deleted.
    withheld: u64,
}

impl Decoder {
    fn new(header: &Header, options: &ReadOptions) -> Self {
        let fields = [("classification", Field::Classification), ("intensity", Field::Intensity)];
        Self {
            record_size: header.record_size,
            extended: header.format >= 6,
            scale: header.scale,
            offset: header.offset,
            kept: std::array::from_fn(|class| options.classes.is_empty() || options.classes.contains(&(class as u8))),
            field: fields.into_iter().find(|(name, _)| options.wants_field(name)).map(|(_, field)| field),
        }
    }

    /// The newer formats compress each attribute apart, so those not needed cost nothing.
    fn layers(&self) -> u32 {
        let mut layers = DecompressionSelection::Z | DecompressionSelection::FLAGS;
        if self.field.is_some() || self.kept.contains(&false) {
            layers |= DecompressionSelection::CLASSIFICATION | DecompressionSelection::INTENSITY;
        }
        layers
    }

    fn decode(&self, block: &[u8], batch: &mut Batch) -> Result<()> {
        let records = block.chunks_exact(self.record_size);
        reserve(&mut batch.points, records.len())?;
        reserve(&mut batch.field, self.field.map_or(0, |_| records.len()))?;
        for record in records {
            // The older formats keep three flags in the class's byte.
            let (class, withheld) = match self.extended {
                true => (record[16], record[15] & 4 != 0),
                false => (record[15] & 31, record[15] & 128 != 0),
            };
            batch.withheld += u64::from(withheld);
            let coordinate = |axis: usize| {
                f64::from(i32::from_le_bytes(array(record, 4 * axis))) * self.scale[axis] + self.offset[axis]
            };
            batch.classes[usize::from(class)] = true;
            batch.points.push(match self.kept[usize::from(class)] && !withheld {
                true => [coordinate(0), coordinate(1), coordinate(2)],
                false => [f64::NAN; 3],
            });
            match self.field {
                Some(Field::Classification) => batch.field.push(class.into()),
                Some(Field::Intensity) => batch.field.push(u16::from_le_bytes(array(record, 12)).into()),
                None => {}
            }
        }
        Ok(())
    }
}

impl Default for Batch {
    fn default() -> Self {
        Self { points: Vec::new(), field: Vec::new(), classes: [false; 256], withheld: 0 }
    }
}

impl Batch {
    /// The points of a run of chunks.
    fn read(source: &mut Source<'_>, header: &Header, chunks: &[LasChunk], options: &ReadOptions) -> Result<Self> {
        let count = options.limits.points(chunks.iter().map(|chunk| chunk.count).sum())?;
        let (decoder, mut all) = (Decoder::new(header, options), Self::default());
        match chunks.first() {
            None => {}
            Some(_) if header.compressed => {
                let decode = |block: &[u8], batch: &mut Self| decoder.decode(block, batch);
                laz::unpack_all(source, header, chunks, decoder.layers(), decode, |batch| all.append(batch))?;
            }
            Some(first) => {
                reserve(&mut all.points, count)?;
                source.seek(first.start)?;
                source.records(count, header.record_size, "points", |block| decoder.decode(block, &mut all))?;
            }
        }
        Ok(all)
    }

    fn into_loaded(self, header: &Header, options: &ReadOptions, warnings: Vec<String>) -> Loaded {
        Loaded {
            system: header.records.system(),
            field: Decoder::new(header, options).field.map(|_| self.field),
            warnings,
            ..Loaded::new(Cloud::points(self.points), Format::Las)
        }
    }

    fn append(&mut self, other: Self) -> Result<()> {
        reserve(&mut self.points, other.points.len())?;
        reserve(&mut self.field, other.field.len())?;
        self.points.extend(other.points);
        self.field.extend(other.field);
        self.withheld += other.withheld;
        self.classes.iter_mut().zip(other.classes).for_each(|(known, found)| *known |= found);
        Ok(())
    }
}
