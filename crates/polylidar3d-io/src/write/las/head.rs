//! The header and the variable-length records of a labelled file.

use laz::{LazVlr, LazVlrBuilder};

use super::body::CHUNK;
use super::unfit;
use crate::crs::register;
use crate::read::las::header::{LONG, RECORD_SIZES};
use crate::read::scalar::array;
use crate::write::WriteError;
use crate::{Crs, LasFile};

/// The bytes that describe one extra dimension, and the code of `int32` in them.
const DESCRIPTOR: usize = 192;
const INT32: u8 = 6;

#[derive(Debug)]
pub struct Head {
    /// The header that the points came with.
    source: [u8; LONG],
    source_dimensions: Vec<u8>,
    plain: Vec<Vec<u8>>,
    pub extended: Vec<Vec<u8>>,
    is_packed: bool,
    pub record_size: usize,
    /// Where in a record the label goes.
    pub label_at: usize,
    /// The points so far, by their return number.
    returns: [u64; 16],
    bounds: [[i32; 3]; 2],
}

impl Head {
    pub fn like(file: &LasFile) -> Result<Self, WriteError> {
        Self::extending(
            file.header.bytes,
            &file.header.records.extra_bytes,
            file.kept_records().map_err(WriteError::Source)?,
        )
    }

    /// For point format 6.
    pub fn new(scale: [f64; 3], offset: [f64; 3], crs: Option<&Crs>) -> Result<Self, WriteError> {
        let mut source = [0; LONG];
        // The flag says that the system is well-known text.
        (source[6], source[104], source[105]) = (16, 6, RECORD_SIZES[6] as u8);
        source[131..179]
            .copy_from_slice([scale, offset].map(|values| values.map(f64::to_le_bytes)).as_flattened().as_flattened());
        let text = crs.and_then(|crs| crs.wkt.clone().or_else(|| Some(register::text(crs.epsg?)?.into_owned())));
        let system = text.map(|text| record("LASF_Projection", 2112, format!("{text}\0").as_bytes())).transpose()?;
        Self::extending(source, &[], [Vec::from_iter(system), Vec::new()])
    }

    fn extending(source: [u8; LONG], dimensions: &[u8], records: [Vec<Vec<u8>>; 2]) -> Result<Self, WriteError> {
        let [mut plain, extended] = records;
        let size = usize::from(u16::from_le_bytes(array(&source, 105)));
        let (descriptors, label_at) = with_segment(dimensions, RECORD_SIZES[usize::from(source[104] & 0x3f)], size);
        plain.push(record("LASF_Spec", 4, &descriptors)?);
        let record_size = size.max(label_at + 4);
        u16::try_from(record_size).map_err(|_| unfit("its records have no room for another dimension"))?;
        let (source_dimensions, bounds) = (dimensions.to_vec(), [[i32::MAX; 3], [i32::MIN; 3]]);
        Ok(Self {
            source,
            source_dimensions,
            plain,
            extended,
            is_packed: false,
            record_size,
            label_at,
            returns: [0; 16],
            bounds,
        })
    }

    /// Marks the file as compressed, and says how.
    pub fn pack(&mut self) -> Result<LazVlr, WriteError> {
        let extra = (self.record_size - RECORD_SIZES[usize::from(self.format())]) as u16;
        let builder = LazVlrBuilder::default().with_point_format(self.format(), extra).map_err(unfit)?;
        let (packing, mut payload) = (builder.with_fixed_chunk_size(CHUNK as u32).build(), Vec::new());
        packing.write_to(&mut payload).map_err(unfit)?;
        self.plain.push(record("laszip encoded", 22204, &payload)?);
        self.is_packed = true;
        Ok(packing)
    }

    /// The steps to add to a file's whole coordinates, if its records fit in this one.
    pub fn shift_of(&self, file: &LasFile) -> Result<[i64; 3], WriteError> {
        let (other, [scale, offset]) = (&file.header, self.lattice());
        let shift = [0, 1, 2].map(|axis| (other.offset[axis] - offset[axis]) / scale[axis]);
        let layout = |dimensions: &[u8]| {
            Vec::from_iter(dimensions.as_chunks::<DESCRIPTOR>().0.iter().map(|one| {
                // The kind and the name, and the scale and the offset. Ranges may differ.
                [&one[2..36], &one[112..160]].concat()
            }))
        };
        let differences = [
            (other.format != self.format() || other.bytes[105..107] != self.source[105..107], "point format"),
            (layout(&other.records.extra_bytes) != layout(&self.source_dimensions), "set of extra dimensions"),
            ((other.bytes[6] ^ self.source[6]) & 1 != 0, "kind of GPS time"),
            (other.scale != scale, "scale"),
            (!shift.iter().all(|steps| (steps - steps.round()).abs() < 1e-3 && steps.abs() < 1e15), "offset"),
        ];
        match differences.into_iter().find(|difference| difference.0) {
            Some((_, what)) => Err(unfit(format!("{} has another {what} than the first file", file.path().display()))),
            None => Ok(shift.map(|steps| steps.round() as i64)),
        }
    }

    /// Takes a point into the counts and the bounds.
    pub fn count(&mut self, record: &[u8]) {
        self.returns[usize::from(record[14] & if self.format() < 6 { 7 } else { 15 })] += 1;
        for axis in 0..3 {
            let value = i32::from_le_bytes(array(record, 4 * axis));
            self.bounds[0][axis] = self.bounds[0][axis].min(value);
            self.bounds[1][axis] = self.bounds[1][axis].max(value);
        }
    }

    /// All that comes before the points. They end at `end`.
    pub fn bytes(&self, end: u64) -> Vec<u8> {
        let (mut bytes, count) = ([&self.source[..], &self.plain.concat()].concat(), self.returns.iter().sum::<u64>());
        let data_start = bytes.len() as u32;
        let mut put = |at: usize, value: &[u8]| bytes[at..][..value.len()].copy_from_slice(value);
        put(0, b"LASF");
        // No waveform is in the file.
        put(6, &[self.source[6] & !2]);
        put(227, &[0; 8]);
        put(24, &[1, 4]);
        put(58, format!("{:\0<32}", concat!("polylidar3d ", env!("CARGO_PKG_VERSION"))).as_bytes());
        put(94, &(LONG as u16).to_le_bytes());
        put(96, [data_start, self.plain.len() as u32].map(u32::to_le_bytes).as_flattened());
        put(104, &[self.format() | u8::from(self.is_packed) << 7]);
        put(105, &(self.record_size as u16).to_le_bytes());
        put(235, &if self.extended.is_empty() { 0 } else { end }.to_le_bytes());
        put(243, &(self.extended.len() as u32).to_le_bytes());
        // The older fields are for the files that an older program can read.
        let is_legacy = self.format() < 6 && count <= u32::MAX.into();
        for (place, &points) in [count].iter().chain(&self.returns[1..]).enumerate() {
            put(247 + 8 * place, &points.to_le_bytes());
            if place < 6 {
                put(107 + 4 * place, &if is_legacy { points as u32 } else { 0 }.to_le_bytes());
            }
        }
        let [scale, offset] = self.lattice();
        for axis in 0..3 {
            let ends =
                self.bounds.map(|end| if count > 0 { f64::from(end[axis]) * scale[axis] + offset[axis] } else { 0.0 });
            put(179 + 16 * axis, [ends[0].max(ends[1]), ends[0].min(ends[1])].map(f64::to_le_bytes).as_flattened());
        }
        bytes
    }

    fn format(&self) -> u8 {
        self.source[104] & 0x3f
    }

    fn lattice(&self) -> [[f64; 3]; 2] {
        [131, 155].map(|at| [0, 8, 16].map(|axis| f64::from_le_bytes(array(&self.source, at + axis))))
    }
}

/// The descriptors of the extra bytes from `start` to `end` of a record, with one for the label, and where that lies.
/// The labels of an earlier run are replaced.
fn with_segment(known: &[u8], start: usize, end: usize) -> (Vec<u8>, usize) {
    let descriptor = |kind: u8, options: u8, name: &str, about: &str| {
        [&[0, 0, kind, options], format!("{name:\0<156}{about:\0<32}").as_bytes()].concat()
    };
    let label = |name: &str| descriptor(INT32, 0, name, "Flat segment, or -1 for none");
    let (mut all, mut at, mut earlier, mut is_taken) = (Vec::new(), start, None, false);
    for one in known.as_chunks::<DESCRIPTOR>().0 {
        let size = match usize::from(one[2]) {
            0 => one[3].into(),
            kind => [1, 1, 2, 2, 4, 4, 8, 8, 4, 8][(kind - 1) % 10] * kind.div_ceil(10),
        };
        if at + size > end {
            break;
        }
        let is_segment = one[4..].starts_with(b"segment\0");
        if is_segment && one[2] == INT32 {
            earlier = Some(at);
            all.extend(label("segment"));
        } else {
            is_taken |= is_segment;
            all.extend(one);
        }
        at += size;
    }
    if let Some(at) = earlier {
        return (all, at);
    }
    // Bytes that nothing describes need a name, or readers would look for the label in them.
    for gap in (at..end).step_by(255) {
        all.extend(descriptor(0, (end - gap).min(255) as u8, &format!("unknown_{gap}"), ""));
    }
    all.extend(label(if is_taken { "polylidar3d_segment" } else { "segment" }));
    (all, end)
}

fn record(owner: &str, id: u16, payload: &[u8]) -> Result<Vec<u8>, WriteError> {
    let length = u16::try_from(payload.len()).map_err(|_| unfit(format!("its record {owner} {id} is too long")))?;
    Ok([format!("\0\0{owner:\0<16}").as_bytes(), &id.to_le_bytes(), &length.to_le_bytes(), &[0; 32], payload].concat())
}
