//! TIFF: a height raster if it says where on the map it lies, and otherwise a depth image.

mod band;

use band::Band;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};
use tiff::{TiffError, TiffResult};

use super::{Placement, finish, side_file, side_system};
use crate::ErrorKind;
use crate::crs::geokeys::GeoKeys;
use crate::crs::{Crs, FOOT, US_SURVEY_FOOT};
use crate::read::scalar::Scalar;
use crate::read::source::Stream;
use crate::read::{Format, Loaded, ReadOptions, Result, Source, depth, guarded, text};

/// The tag with GDAL's facts about the bands, as XML.
const GDAL_METADATA: u16 = 42112;
/// The kind of a further image that masks the first. The others are smaller copies.
const MASK: u32 = 4;

/// The tags that matter.
struct Tags {
    band: Band,
    mask: Option<Band>,
    /// Whether the bands are colours or stand for them.
    is_picture: bool,
    void: String,
    metadata: String,
    keys: GeoKeys,
    citations: String,
    matrix: Vec<f64>,
    ties: Vec<f64>,
    cell_size: Vec<f64>,
}

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    if !matches!(&source.array("the header")?, b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+") {
        fail!(Malformed, "this is not a TIFF file: it does not start with II* or MM*");
    }
    source.seek(0)?;
    let tags = guarded("its list of tags", || Decoder::new(source.stream()).and_then(Tags::read).map_err(explain))?;
    let Band { rows, cols, of: bands, .. } = tags.band;
    let Some(mut stored) = tags.band.scalar().filter(|_| !tags.is_picture) else {
        fail!(Unsupported, "this is a picture, not a band of heights or depths");
    };
    options.limits.points(rows as u64 * cols as u64)?;
    let placement = match tags.placement()? {
        None => side_file(source, "tfw")?.map(|text| world_file(&text)).transpose()?,
        stated => stated,
    };
    if placement.is_none() && options.intrinsics.is_none() {
        fail!(Options, "it states no place on a map, so it is no height raster; for a depth image, pass --intrinsics");
    }
    if placement.is_some() && options.depth_scale.is_some() {
        fail!(Options, "this is a height raster, to which a depth scale (--depth-scale) does not apply");
    }
    let values = tags.values(source, &mut stored)?;
    let mut warnings = Vec::from_iter((bands > 1).then(|| format!("the first of its {bands} bands was read")));
    let mut loaded = match placement {
        Some(placement) => {
            // Esri's programs put well-known text among the keys.
            let text = tags.citations.split('|').find_map(|part| part.strip_prefix("ESRI PE String = "));
            let mut system = tags.keys.system(text.unwrap_or_default());
            if system.crs == Crs::default() {
                system = side_system(source, &mut warnings)?.unwrap_or(system);
            }
            system.crs.height_unit = system.crs.height_unit.or(band_fact(&tags.metadata, "unittype").and_then(unit));
            if stored.size() == 1 {
                warnings.push("its cells have 8 bits, as a shaded picture's do; they were read as heights".to_owned());
            }
            finish(cols, &values, &placement, system, Format::Tiff)?
        }
        None => depth::of_numbers(rows, cols, |index| values[index], stored, options, Format::Tiff)?,
    };
    loaded.warnings.extend(warnings);
    Ok(loaded)
}

impl Tags {
    fn read(mut file: Decoder<impl Stream>) -> TiffResult<Self> {
        let big_endian = file.byte_order() == ByteOrder::BigEndian;
        let (mut mask, mut next) = (None, file.image_ifd().directory().next());
        // A damaged file's images may form a ring.
        for _ in 0..64 {
            let Some(pointer) = next.filter(|_| mask.is_none()) else { break };
            let directory = file.read_directory(pointer)?;
            let mut tags = file.read_directory_tags(&directory);
            if tags.find_tag_unsigned(Tag::NewSubfileType)? == Some(MASK) {
                mask = Some(Band::describe(tags, big_endian)?);
            }
            next = directory.next();
        }
        let directory = file.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        Ok(Self {
            band: Band::describe(file.image_ifd(), big_endian)?,
            mask,
            is_picture: file.find_tag_unsigned(Tag::PhotometricInterpretation)?.is_some_and(|kind: u16| kind > 1),
            void: words(&mut file, Tag::GdalNodata)?,
            metadata: words(&mut file, Tag::from_u16_exhaustive(GDAL_METADATA))?,
            keys: GeoKeys { directory, doubles: numbers(&mut file, Tag::GeoDoubleParamsTag)? },
            citations: words(&mut file, Tag::GeoAsciiParamsTag)?,
            matrix: numbers(&mut file, Tag::ModelTransformationTag)?,
            ties: numbers(&mut file, Tag::ModelTiepointTag)?,
            cell_size: numbers(&mut file, Tag::ModelPixelScaleTag)?,
        })
    }

    /// The first band, with NaN in its empty cells. A scale or offset makes its numbers floats.
    fn values(&self, source: &mut Source<'_>, stored: &mut Scalar) -> Result<Vec<f64>> {
        let mut values = self.band.read(source)?;
        let void = text::float(self.void.trim().as_bytes()).unwrap_or(f64::NAN);
        // The text may have fewer digits than a single-precision value, or more.
        let void = if *stored == Scalar::F32 { f64::from(void as f32) } else { void };
        let number = |role| text::float(band_fact(&self.metadata, role)?.as_bytes());
        let (scale, offset) = (number("scale").unwrap_or(1.0), number("offset").unwrap_or(0.0));
        values.iter_mut().for_each(|value| *value = if *value == void { f64::NAN } else { *value * scale + offset });
        if (scale, offset) != (1.0, 0.0) {
            *stored = Scalar::F64;
        }
        if let Some(mask) = self.mask.as_ref().filter(|mask| (mask.rows, mask.cols) == (self.band.rows, self.band.cols))
        {
            let flags = mask.read(source)?;
            values.iter_mut().zip(flags).for_each(|(value, flag)| *value = if flag > 0.0 { *value } else { f64::NAN });
        }
        Ok(values)
    }

    fn placement(&self) -> Result<Option<Placement>> {
        let (corner, steps) = match (&self.matrix[..], &self.ties[..], &self.cell_size[..]) {
            (_, &[col, row, _, x, y, ..], &[dx, dy, ..]) => ([x - col * dx, y + row * dy], [[dx, 0.0], [0.0, -dy]]),
            (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [[a, c], [b, d]]),
            (_, [], _) => return Ok(None),
            _ => fail!(Unsupported, "it is tied to the map by control points, not as a regular grid; warp it first"),
        };
        let half = if self.keys.pixel_is_point() { 0.0 } else { 0.5 };
        Ok(Some(Placement { first: [0, 1].map(|axis| corner[axis] + half * (steps[0][axis] + steps[1][axis])), steps }))
    }
}

fn world_file(contents: &str) -> Result<Placement> {
    match text::numbers(&mut text::words(contents.as_bytes()), 0) {
        Ok([a, c, b, d, x, y]) => Ok(Placement { first: [x, y], steps: [[a, c], [b, d]] }),
        Err(_) => fail!(Malformed, "the .tfw file beside it does not hold six numbers"),
    }
}

fn numbers(file: &mut Decoder<impl Stream>, tag: Tag) -> TiffResult<Vec<f64>> {
    file.find_tag(tag)?.map_or(Ok(Vec::new()), |value| value.into_f64_vec())
}

fn words(file: &mut Decoder<impl Stream>, tag: Tag) -> TiffResult<String> {
    match file.find_tag(tag) {
        Err(error @ TiffError::IoError(_)) => Err(error),
        // Citations in a code page are common, and no reason to refuse a file.
        found => Ok(found.ok().flatten().and_then(|value| value.into_string().ok()).unwrap_or_default()),
    }
}

/// The value in `<Item name="SCALE" sample="0" role="scale">0.01</Item>`.
fn band_fact<'a>(metadata: &'a str, role: &str) -> Option<&'a str> {
    let mut items = metadata.split('<').filter_map(|item| item.split_once('>'));
    let role = format!("role=\"{role}\"");
    items.find(|(head, _)| head.contains(&role) && head.contains("sample=\"0\"")).map(|(_, value)| value.trim())
}

fn unit(name: &str) -> Option<f64> {
    match &name.to_lowercase()[..] {
        "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "ft" | "foot" | "feet" => Some(FOOT),
        "us survey foot" | "ftus" | "us-ft" => Some(US_SURVEY_FOOT),
        _ => None,
    }
}

fn explain(error: TiffError) -> ErrorKind {
    match error {
        TiffError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            ErrorKind::Truncated("it ends before the data that its tags point to".into())
        }
        TiffError::UnsupportedError(what) => ErrorKind::Unsupported(format!("this kind of TIFF is not read: {what}")),
        error => ErrorKind::Malformed(format!("this is not a sound TIFF file: {error}")),
    }
}
