//! A PLY header: the encoding, and the elements with their properties.

use crate::read::scalar::Scalar;
use crate::read::{Result, Source, text};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Ascii,
    Binary { big_endian: bool },
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length, if this is a list.
    pub length: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// The size of one item in bytes, if its lists are empty.
    pub fn least_size(&self, encoding: Encoding) -> usize {
        match encoding {
            Encoding::Ascii => (2 * self.properties.len()).saturating_sub(1),
            Encoding::Binary { .. } => self.properties.iter().map(|p| p.length.unwrap_or(p.scalar).size()).sum(),
        }
    }
}

pub fn read(source: &mut Source<'_>) -> Result<(Encoding, Vec<Element>)> {
    source.start_text()?;
    let mut line = Vec::new();
    if !source.filled_line(&mut line)? || !line.trim_ascii().eq_ignore_ascii_case(b"ply") {
        fail!(Malformed, "this is not a PLY file: it does not start with \"ply\"");
    }
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    while source.filled_line(&mut line)? {
        let lower = text::decode_narrow(&line).to_lowercase();
        let words: Vec<_> = lower.split_whitespace().collect();
        let understood = match (&words[..], encoding) {
            (["end_header"], Some(encoding)) => return Ok((encoding, elements)),
            (["comment" | "obj_info", ..], _) => Some(()),
            (["format", name, ..], None) => parse_encoding(name).map(|found| encoding = Some(found)),
            (["element", name, count], _) => count.parse().ok().map(|count| {
                elements.push(Element { name: (*name).to_owned(), count, properties: Vec::new() });
            }),
            (["property", rest @ ..], _) => {
                elements.last_mut().zip(parse_property(rest)).map(|(element, found)| element.properties.push(found))
            }
            _ => None,
        };
        if understood.is_none() && source.line_ended() {
            fail!(Malformed, "line {}: {} is not part of a PLY header", source.line_number(), text::quote(&line));
        }
    }
    fail!(Truncated, "its header has no end_header")
}

fn parse_encoding(name: &str) -> Option<Encoding> {
    match name {
        "ascii" => Some(Encoding::Ascii),
        "binary_little_endian" => Some(Encoding::Binary { big_endian: false }),
        "binary_big_endian" => Some(Encoding::Binary { big_endian: true }),
        _ => None,
    }
}

fn parse_property(words: &[&str]) -> Option<Property> {
    let (length, scalar, name) = match words {
        ["list", length, scalar, name @ ..] => (Some(parse_scalar(length)?), scalar, name),
        [scalar, name @ ..] => (None, scalar, name),
        [] => return None,
    };
    Some(Property { name: name.join(" "), scalar: parse_scalar(scalar)?, length })
}

fn parse_scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "char" | "int8" => Scalar::I8,
        "uchar" | "uint8" => Scalar::U8,
        "short" | "int16" => Scalar::I16,
        "ushort" | "uint16" => Scalar::U16,
        "int" | "int32" => Scalar::I32,
        "uint" | "uint32" => Scalar::U32,
        "int64" => Scalar::I64,
        "uint64" => Scalar::U64,
        "half" | "float16" => Scalar::F16,
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return None,
    })
}
