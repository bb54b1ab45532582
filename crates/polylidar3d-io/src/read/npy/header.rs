//! The Python dictionary that describes an array.

use crate::read::scalar::{Column, Scalar};
use crate::read::{Result, Source, malformed, text};

pub struct Header {
    pub element: Element,
    pub fortran: bool,
    pub shape: Vec<usize>,
}

/// What an array's element is. A column's stride is the element's size.
pub enum Element {
    Number(Column),
    /// A record's single numbers, by name. Those of a field of two or three are its x, y and z.
    Record(Vec<(String, Column)>),
}

impl Header {
    pub fn read(source: &mut Source<'_>) -> Result<Self> {
        let length = match source.array("the header")? {
            [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _] => u16::from_le_bytes(source.array("the header")?).into(),
            [0x93, b'N', b'U', b'M', b'P', b'Y', _, _] => u32::from_le_bytes(source.array("the header")?),
            [b'P', b'K', ..] => fail!(Unsupported, "this is an NPZ archive; save the one array with numpy.save"),
            _ => fail!(Malformed, "this is not an NPY file: it does not start with \\x93NUMPY"),
        };
        if length > 1 << 20 {
            fail!(Malformed, "its header claims to be {length} bytes long");
        }
        let bytes = source.bytes(length.into(), "the header")?;
        let dictionary = text::decode_narrow(&bytes).replace('"', "'").replace(' ', "");
        let entry = |key: &str| match dictionary.split_once(&format!("'{key}':")) {
            Some((_, rest)) => Ok(rest),
            None => fail!(Malformed, "its header has no {key}"),
        };

        let descr = entry("descr")?;
        let element = match descr.strip_prefix('[') {
            Some(fields) => record(fields).map(Element::Record),
            None => quoted(descr).and_then(|(kind, _)| number(kind)).map(Element::Number),
        };
        let Some(element) = element else {
            let name = text::quote(descr.split(",'fortran_order").next().unwrap_or(descr));
            fail!(Unsupported, "its type is {name}; save floats or integers, plain or in fields named x, y and z");
        };
        let shape =
            tuple(entry("shape")?).ok_or_else(|| malformed("the shape in its header is not a tuple of sizes"))?;
        Ok(Self { element, fortran: entry("fortran_order")?.starts_with("True"), shape: shape.0 })
    }
}

/// The text between the quotes at the start, and what follows.
fn quoted(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('\'')?.split_once('\'')
}

fn tuple(text: &str) -> Option<(Vec<usize>, &str)> {
    let (sizes, rest) = text.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote its long integers with an L.
    let sizes = sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().ok());
    Some((sizes.collect::<Option<_>>()?, rest))
}

/// A type such as `<f4`.
fn number(kind: &str) -> Option<Column> {
    let &[order, letter @ (b'i' | b'u' | b'f'), size @ b'1'..=b'8'] = kind.as_bytes() else { return None };
    let scalar = Scalar::new(letter, usize::from(size - b'0'))?;
    Some(Column { scalar, big_endian: order == b'>', offset: 0, stride: scalar.size() })
}

/// The bytes of any type but a Python object, as in `|V4`, `<U8` or `<M8[ns]`.
fn size(kind: &str) -> Option<usize> {
    let count: usize = kind.get(2..)?.split('[').next()?.parse().ok()?;
    count.checked_mul(if kind.get(1..2)? == "U" { 4 } else { 1 })
}

/// The fields in `('x','<f4'),('rgb','|u1',(3,))]`.
fn record(mut rest: &str) -> Option<Vec<(String, Column)>> {
    let (mut fields, mut offset) = (Vec::new(), 0_usize);
    while let Some(field) = rest.trim_start_matches(',').strip_prefix('(') {
        let (name, after) = quoted(field)?;
        let (kind, after) = quoted(after.strip_prefix(',')?)?;
        let (shape, after) = after.strip_prefix(',').map_or(Some((Vec::new(), after)), tuple)?;
        let is_position = ["xyz", "xy", "position", "pos", "point", "points"].contains(&&name.to_lowercase()[..]);
        let names = match shape[..] {
            [] | [1] => &[name][..],
            [count @ (2 | 3)] if is_position => &["x", "y", "z"][..count],
            _ => &[],
        };
        for (name, column) in names.iter().zip(0..).filter_map(|(name, at)| Some((name, (number(kind)?, at)))) {
            let (column, at) = column;
            fields.push((name.to_string(), Column { offset: offset.checked_add(at * column.stride)?, ..column }));
        }
        offset = offset.checked_add(shape.into_iter().try_fold(size(kind)?, usize::checked_mul)?)?;
        rest = after.strip_prefix(')')?;
    }
    fields.iter_mut().for_each(|(_, column)| column.stride = offset);
    rest.starts_with(']').then_some(fields)
}
