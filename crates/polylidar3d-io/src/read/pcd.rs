//! The Point Cloud Library's PCD: ASCII, binary and LZF-compressed.

use super::points::{Layout, Points, Shape};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source, text};

/// LZF turns 3 bytes into 264 at best.
const BEST_RATIO: u64 = 88;
const KEYWORDS: [&str; 11] =
    ["VERSION", "FIELDS", "COLUMNS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA"];

struct Field {
    name: String,
    scalar: Scalar,
    count: usize,
}

impl Field {
    fn size(&self) -> usize {
        self.scalar.size() * self.count
    }
}

/// The header's lines, as a keyword and its values.
struct Header(Vec<(String, Vec<String>)>);

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let header = Header::read(source)?;
    let mut fields = header.fields()?;
    let mut warnings = Vec::new();
    let (count, shape) = header.extent(options, &mut warnings)?;
    let encoding = header.values("DATA").and_then(<[_]>::first).map(|word| word.to_lowercase());
    if encoding.as_deref() == Some("binary_compressed") {
        // Padding is declared under this name, but left out when compressing.
        fields.retain(|field| field.name != "_");
    }
    let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
    let layout = Layout::find(&names, options)?;
    let points = match encoding.as_deref() {
        Some("ascii") => ascii(source, &fields, layout, count)?,
        Some("binary") => binary(source, &fields, layout, count)?,
        Some("binary_compressed") => compressed(source, &fields, layout, count)?,
        _ => fail!(Malformed, "DATA must be ascii, binary or binary_compressed"),
    };
    let mut loaded = Loaded { warnings, ..points.finish(shape, Format::Pcd)? };
    if let Some(sensor) = header.viewpoint() {
        loaded.cloud = loaded.cloud.with_sensor(sensor);
    }
    Ok(loaded)
}

fn ascii(source: &mut Source<'_>, fields: &[Field], layout: Layout<usize>, count: usize) -> Result<Points> {
    let values_before = |index: usize| fields[..index].iter().map(|field| field.count).sum::<usize>();
    let (positions, width) = (layout.map(values_before), values_before(fields.len()));
    source.expect(count as u64, 2 * width - 1, "points")?;
    let mut points = Points::new(&layout, false, count)?;
    let (mut line, mut values) = (Vec::new(), Vec::new());
    for index in 0..count {
        let number = text::promised_line(source, &mut line, (index, count), "points")?;
        values.clear();
        for word in text::words(&line) {
            values.push(text::number(Some(word), number)?);
        }
        if values.len() != width {
            fail!(Malformed, "line {number} has {} values, but the header gives a point {width}", values.len());
        }
        points.push(positions.map(|at| values[at]));
    }
    if source.filled_line(&mut line)? && text::words(&line).count() == width {
        fail!(Malformed, "it holds more than the {count} points that it announces");
    }
    if layout.map(|index| fields[index].scalar).fits_f32() {
        points.narrow();
    }
    Ok(points)
}

fn total_size(fields: &[Field]) -> usize {
    fields.iter().map(Field::size).sum()
}

fn binary(source: &mut Source<'_>, fields: &[Field], layout: Layout<usize>, count: usize) -> Result<Points> {
    let stride = total_size(fields);
    source.expect(count as u64, stride, "points")?;
    let columns = layout.map(|index| Column {
        scalar: fields[index].scalar,
        big_endian: false,
        offset: total_size(&fields[..index]),
        stride,
    });
    let mut points = Points::for_columns(&columns, count)?;
    source.records(count, stride, "points", |block| {
        points.decode(&columns, block, block.len() / stride);
        Ok(())
    })?;
    Ok(points)
}

/// One LZF block that holds each field's values together.
fn compressed(source: &mut Source<'_>, fields: &[Field], layout: Layout<usize>, count: usize) -> Result<Points> {
    if count == 0 {
        return Points::new(&layout, true, 0);
    }
    let mut size = || source.array("the sizes of its data").map(|bytes| u64::from(u32::from_le_bytes(bytes)));
    let (packed, unpacked) = (size()?, size()?);
    source.expect(packed, 1, "compressed bytes")?;
    if unpacked < (count as u64).saturating_mul(total_size(fields) as u64) || unpacked > packed * BEST_RATIO {
        fail!(Malformed, "{packed} bytes, said to unpack to {unpacked}, cannot hold its {count} points");
    }
    let columns = layout.map(|index| Column {
        scalar: fields[index].scalar,
        big_endian: false,
        offset: total_size(&fields[..index]) * count,
        stride: fields[index].size(),
    });
    let mut points = Points::for_columns(&columns, count)?;
    let packed = source.bytes(packed, "the points")?;
    // The decoder would end the process if this much memory were not to be had.
    super::points::reserve(&mut Vec::<u8>::new(), unpacked as usize)?;
    match lzf::decompress(&packed, unpacked as usize) {
        Ok(block) if block.len() as u64 == unpacked => points.decode(&columns, &block, count),
        _ => fail!(Malformed, "its compressed data is damaged"),
    }
    Ok(points)
}

impl Header {
    fn read(source: &mut Source<'_>) -> Result<Self> {
        source.start_text()?;
        let (mut header, mut line) = (Self(Vec::new()), Vec::new());
        while header.values("DATA").is_none() {
            if !source.filled_line(&mut line)? {
                fail!(Truncated, "its header has no DATA line");
            }
            let mut words = text::words(&line).map(|word| text::decode_narrow(word).into_owned());
            let keyword = words.next().unwrap_or_default().to_uppercase();
            if KEYWORDS.contains(&keyword.as_str()) {
                header.0.retain(|(earlier, _)| *earlier != keyword);
                header.0.push((keyword, words.collect()));
            } else if !keyword.starts_with('#') {
                fail!(Malformed, "line {}: {} is not part of a PCD header", source.line_number(), text::quote(&line));
            }
        }
        Ok(header)
    }

    fn values(&self, keyword: &str) -> Option<&[String]> {
        self.0.iter().find(|(name, _)| name == keyword).map(|(_, values)| &values[..])
    }

    fn fields(&self) -> Result<Vec<Field>> {
        let Some(names) = self.values("FIELDS").or(self.values("COLUMNS")) else {
            fail!(Malformed, "its header has no FIELDS line");
        };
        // The earliest files give only the names, of single floats.
        let value = |keyword, index: usize, usual| match self.values(keyword) {
            None => Ok(usual),
            Some(values) if values.len() == names.len() => Ok(values[index].as_str()),
            Some(values) => fail!(Malformed, "{keyword} has {} entries for {} fields", values.len(), names.len()),
        };
        let field = |(index, name): (usize, &String)| {
            let (letter, size) = (value("TYPE", index, "F")?, value("SIZE", index, "4")?);
            let scalar = size.parse().ok().and_then(|size| Scalar::new(letter.as_bytes()[0], size));
            match (scalar, value("COUNT", index, "1")?.parse::<u16>()) {
                (Some(scalar), Ok(count @ 1..)) => Ok(Field { name: name.clone(), scalar, count: count.into() }),
                _ => fail!(Malformed, "the field {} has an impossible TYPE, SIZE or COUNT", text::quote(name)),
            }
        };
        names.iter().enumerate().map(field).collect()
    }

    fn size(&self, keyword: &str) -> Result<Option<u64>> {
        let parse = |values: &[String]| match values.join(" ").parse() {
            Ok(size) => Ok(size),
            Err(_) => fail!(Malformed, "{keyword} must be a count, not {}", text::quote(values.join(" "))),
        };
        self.values(keyword).map(parse).transpose()
    }

    fn extent(&self, options: &ReadOptions, warnings: &mut Vec<String>) -> Result<(usize, Shape)> {
        let (cols, rows) = (self.size("WIDTH")?, self.size("HEIGHT")?.unwrap_or(1));
        let cells = cols.map(|cols| cols.saturating_mul(rows));
        let Some(count) = self.size("POINTS")?.or(cells) else {
            fail!(Malformed, "its header has neither POINTS nor WIDTH");
        };
        let shape = match cols {
            Some(cols) if cells == Some(count) => Shape::grid(rows as usize, cols as usize),
            Some(cols) => {
                warnings.push(format!(
                    "WIDTH {cols} times HEIGHT {rows} is not POINTS {count}; the points were read as a plain list"
                ));
                Shape::Loose
            }
            None => Shape::Loose,
        };
        Ok((options.limits.points(count)?, shape))
    }

    /// The sensor's position. All zeros is what a writer that knows none puts there.
    fn viewpoint(&self) -> Option<[f64; 3]> {
        let mut words = self.values("VIEWPOINT")?.iter().map(String::as_bytes);
        text::numbers(&mut words, 0).ok().filter(|at| *at != [0.0; 3] && at.iter().all(|v| v.is_finite()))
    }
}
