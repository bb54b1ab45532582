//! TIFF: a height raster if it says where on the map it lies, and otherwise a depth image.

use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::{Placement, finish, side_file, side_system};
use crate::ErrorKind;
use crate::crs::geokeys::GeoKeys;
use crate::crs::{Crs, FOOT, US_SURVEY_FOOT};
use crate::read::points::reserve;
use crate::read::scalar::Scalar;
use crate::read::source::Stream;
use crate::read::{Format, Loaded, ReadOptions, Result, Source, depth, guarded, text};

/// The tag with GDAL's facts about the bands, as XML.
const GDAL_METADATA: u16 = 42112;
/// The flag of a further image that masks the first.
const MASK: u32 = 4;

/// The first band of a file's first image, and the tags that matter.
struct Image {
    rows: usize,
    cols: usize,
    values: Vec<f64>,
    stored: Scalar,
    keys: GeoKeys,
    placement: Option<Placement>,
    /// The well-known text that Esri's programs put among the keys.
    citation: String,
    height_unit: Option<f64>,
    warnings: Vec<String>,
}

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    if !matches!(&source.array("the header")?, b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+") {
        fail!(Malformed, "this is not a TIFF file: it does not start with II* or MM*");
    }
    source.seek(0)?;
    let size = source.len();
    let image =
        guarded("its data", || Image::read(&mut Decoder::new(source.stream()).map_err(explain)?, size, options))?;
    let Image { rows, cols, values, stored, keys, mut placement, mut warnings, .. } = image;
    if placement.is_none() {
        placement = side_file(source, "tfw")?.map(|text| world_file(&text)).transpose()?;
    }
    let mut loaded = match placement {
        Some(placement) => {
            if options.depth_scale.is_some() {
                fail!(Options, "this is a height raster, to which a depth scale (--depth-scale) does not apply");
            }
            let mut system = keys.system(&image.citation);
            if system.crs == Crs::default() {
                system = side_system(source, &mut warnings)?.unwrap_or(system);
            }
            system.crs.height_unit = system.crs.height_unit.or(image.height_unit);
            if stored.size() == 1 {
                warnings.push(
                    "its cells have 8 bits, as those of a shaded picture do; they were read as heights".to_owned(),
                );
            }
            finish(cols, &values, &placement, system, Format::Tiff)?
        }
        None if options.intrinsics.is_none() => fail!(
            Options,
            "it says nothing of its place on a map, so it is no height raster; if it is a depth image, pass --intrinsics"
        ),
        None => depth::of_numbers(rows, cols, |index| values[index], stored, options, Format::Tiff)?,
    };
    loaded.warnings.extend(warnings);
    Ok(loaded)
}

impl Image {
    fn read(file: &mut Decoder<impl Stream>, size: u64, options: &ReadOptions) -> Result<Self> {
        let mut warnings = Vec::new();
        let bands = match file.colortype().map_err(explain)? {
            ColorType::Gray(8 | 16 | 32 | 64) => 1,
            ColorType::Multiband { bit_depth: 8 | 16 | 32 | 64, num_samples } => num_samples,
            _ => fail!(Unsupported, "this is a picture, not one band of heights or depths"),
        };
        if file.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation).map_err(explain)? == Some(0) {
            fail!(Unsupported, "this is a picture in which zero is white, not one band of heights or depths");
        }
        if bands > 1 {
            warnings.push(format!("the first of its {bands} bands was read"));
        }
        let (cols, rows) = file.dimensions().map_err(explain)?;
        options.limits.points(u64::from(rows) * u64::from(cols))?;
        let (rows, cols) = (rows as usize, cols as usize);
        let (mut values, mut stored) = first_band(file, rows, cols, size)?;

        let void = text::float(words(file, Tag::GdalNodata)?.trim().as_bytes()).unwrap_or(f64::NAN);
        // The text may have fewer digits than a single-precision value, or more.
        let void = if stored == Scalar::F32 { f64::from(void as f32) } else { void };
        let metadata = words(file, Tag::from_u16_exhaustive(GDAL_METADATA))?;
        let number = |role| text::float(band_fact(&metadata, role)?.as_bytes());
        let (scale, offset) = (number("scale").unwrap_or(1.0), number("offset").unwrap_or(0.0));
        values.iter_mut().for_each(|value| *value = if *value == void { f64::NAN } else { *value * scale + offset });
        if (scale, offset) != (1.0, 0.0) {
            stored = Scalar::F64;
        }

        let directory = file.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag).map_err(explain)?.unwrap_or_default();
        let keys = GeoKeys { directory, doubles: numbers(file, Tag::GeoDoubleParamsTag)? };
        let placement = placement(file, &keys)?;
        let citations = words(file, Tag::GeoAsciiParamsTag)?;
        let citation =
            citations.split('|').find_map(|part| part.strip_prefix("ESRI PE String = ")).unwrap_or("").into();
        let height_unit = band_fact(&metadata, "unittype").and_then(unit);
        if has_mask(file) {
            warnings.push("its mask is not read, so masked cells count; give them a no-data value".to_owned());
        }
        Ok(Self { rows, cols, values, stored, keys, placement, citation, height_unit, warnings })
    }
}

/// Unpacks the tiles or strips a row of them at a time, so that memory grows only with real data.
fn first_band(file: &mut Decoder<impl Stream>, rows: usize, cols: usize, size: u64) -> Result<(Vec<f64>, Scalar)> {
    let tags = match file.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let (starts, lengths) =
        (file.get_tag_u64_vec(tags[0]).map_err(explain)?, file.get_tag_u64_vec(tags[1]).map_err(explain)?);
    let end = starts.iter().zip(&lengths).map(|(start, length)| start.saturating_add(*length)).max().unwrap_or(0);
    if end > size {
        fail!(Truncated, "it has {size} of the {end} bytes that it announces");
    }
    let (width, height) = file.chunk_dimensions();
    let (width, height) = ((width as usize).max(1), (height as usize).max(1));
    let (mut values, mut stored, mut index) = (Vec::new(), Scalar::F32, 0);
    for top in (0..rows).step_by(height) {
        let tall = height.min(rows - top);
        for left in (0..cols).step_by(width) {
            // GDAL leaves out the tiles that are empty.
            let is_left_out = lengths.get(index as usize) == Some(&0);
            let mut chunk = if is_left_out { None } else { Some(file.read_chunk(index).map_err(explain)?) };
            index += 1;
            let missing = (top + tall) * cols - values.len();
            reserve(&mut values, missing)?;
            values.resize((top + tall) * cols, f64::NAN);
            let Some(chunk) = &mut chunk else { continue };
            stored = scalar(chunk);
            let (buffer, wide) = (chunk.as_buffer(0), width.min(cols - left));
            // A cell is wider than one number if the bands are interleaved.
            let cell = buffer.as_bytes().len() / (wide * tall);
            for (row, bytes) in buffer.as_bytes().chunks_exact(cell * wide).enumerate() {
                for (value, bytes) in values[(top + row) * cols + left..].iter_mut().zip(bytes.chunks_exact(cell)) {
                    *value = stored.read(bytes, cfg!(target_endian = "big"));
                }
            }
        }
    }
    Ok((values, stored))
}

fn scalar(chunk: &DecodingResult) -> Scalar {
    match chunk {
        DecodingResult::U8(_) => Scalar::U8,
        DecodingResult::U16(_) => Scalar::U16,
        DecodingResult::U32(_) => Scalar::U32,
        DecodingResult::U64(_) => Scalar::U64,
        DecodingResult::I8(_) => Scalar::I8,
        DecodingResult::I16(_) => Scalar::I16,
        DecodingResult::I32(_) => Scalar::I32,
        DecodingResult::I64(_) => Scalar::I64,
        DecodingResult::F16(_) => Scalar::F16,
        DecodingResult::F32(_) => Scalar::F32,
        DecodingResult::F64(_) => Scalar::F64,
    }
}

fn placement(file: &mut Decoder<impl Stream>, keys: &GeoKeys) -> Result<Option<Placement>> {
    let (matrix, ties) = (numbers(file, Tag::ModelTransformationTag)?, numbers(file, Tag::ModelTiepointTag)?);
    let (corner, steps) = match (&matrix[..], &ties[..], &numbers(file, Tag::ModelPixelScaleTag)?[..]) {
        (_, &[col, row, _, x, y, ..], &[dx, dy, ..]) => ([x - col * dx, y + row * dy], [[dx, 0.0], [0.0, -dy]]),
        (&[a, b, _, x, c, d, _, y, ..], ..) => ([x, y], [[a, c], [b, d]]),
        (_, [], _) => return Ok(None),
        _ => fail!(Unsupported, "it is tied to the map by control points, not as a regular grid; warp it first"),
    };
    let half = if keys.pixel_is_point() { 0.0 } else { 0.5 };
    Ok(Some(Placement { first: [0, 1].map(|axis| corner[axis] + half * (steps[0][axis] + steps[1][axis])), steps }))
}

fn world_file(contents: &str) -> Result<Placement> {
    match text::numbers(&mut text::words(contents.as_bytes()), 0) {
        Ok([a, c, b, d, x, y]) => Ok(Placement { first: [x, y], steps: [[a, c], [b, d]] }),
        Err(_) => fail!(Malformed, "the .tfw file beside it does not hold six numbers"),
    }
}

/// Further images are smaller copies, or a mask, of which the decoder reads only the tags.
fn has_mask(file: &mut Decoder<impl Stream>) -> bool {
    let mut next = file.image_ifd().directory().next();
    for _ in 0..32 {
        let Some(directory) = next.and_then(|pointer| file.read_directory(pointer).ok()) else { break };
        let kind = file.read_directory_tags(&directory).find_tag_unsigned::<u32>(Tag::NewSubfileType);
        if kind.is_ok_and(|kind| kind.is_some_and(|kind| kind & MASK != 0)) {
            return true;
        }
        next = directory.next();
    }
    false
}

fn numbers(file: &mut Decoder<impl Stream>, tag: Tag) -> Result<Vec<f64>> {
    Ok(file
        .find_tag(tag)
        .map_err(explain)?
        .map(|value| value.into_f64_vec())
        .transpose()
        .map_err(explain)?
        .unwrap_or_default())
}

fn words(file: &mut Decoder<impl Stream>, tag: Tag) -> Result<String> {
    match file.find_tag(tag) {
        Err(error @ TiffError::IoError(_)) => Err(explain(error)),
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
        TiffError::UnsupportedError(what) => ErrorKind::Unsupported(format!(
            "this kind of TIFF is not read ({what}); save one band, packed by Deflate, LZW, PackBits or not at all"
        )),
        TiffError::LimitsExceeded => ErrorKind::TooLarge("a strip or tag of it is too large; save it in tiles".into()),
        error => ErrorKind::Malformed(format!("this is not a sound TIFF file: {error}")),
    }
}
