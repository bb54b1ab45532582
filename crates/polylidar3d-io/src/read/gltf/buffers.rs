//! glTF's bytes: the GLB container, the buffers inside or beside the file, and the arrays in them.

use std::cell::OnceCell;
use std::path::{Component, Path};

use base64::Engine as _;

use super::document::Document;
use super::item;
use crate::read::scalar::{Column, Scalar, array};
use crate::read::{Result, Source, malformed, text};

/// A file's JSON, and the buffer that a GLB holds after it.
pub fn unpack(source: &mut Source<'_>) -> Result<(Vec<u8>, Vec<u8>)> {
    if !source.peek()?.starts_with(b"glTF") {
        source.start_text()?;
        return Ok((source.bytes(source.remaining(), "the text")?, Vec::new()));
    }
    let header = source.array::<12>("the header")?;
    let (version, announced) = (u32::from_le_bytes(array(&header, 4)), u32::from_le_bytes(array(&header, 8)));
    if version != 2 {
        fail!(Unsupported, "GLB version {version} is not read; 2 is");
    }
    if u64::from(announced) > source.len() {
        fail!(Truncated, "it has {} of the {announced} bytes that it announces", source.len());
    }
    let mut chunk = || {
        if source.position() >= announced.into() {
            return Ok(Vec::new());
        }
        let length = u32::from_le_bytes(array(&source.array::<8>("a chunk")?, 0));
        source.bytes(length.into(), "a chunk")
    };
    Ok((chunk()?, chunk()?))
}

/// The buffers, each loaded when it is first needed.
pub struct Buffers<'a> {
    document: &'a Document,
    folder: Option<&'a Path>,
    embedded: Vec<u8>,
    loaded: Vec<OnceCell<Vec<u8>>>,
}

/// An accessor's elements, checked to lie within their buffer.
pub struct Array<'a> {
    bytes: &'a [u8],
    column: Column,
    /// The whole number that stands for 1, if the values are fractions.
    full_scale: Option<f64>,
    pub count: usize,
}

impl Array<'_> {
    pub fn get(&self, element: usize, component: usize) -> f64 {
        let value = Column { offset: component * self.column.scalar.size(), ..self.column }.get(self.bytes, element);
        self.full_scale.map_or(value, |full_scale| (value / full_scale).max(-1.0))
    }
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, embedded: Vec<u8>, path: Option<&'a Path>) -> Self {
        let loaded = vec![OnceCell::new(); document.buffers.len()];
        Self { document, folder: path.and_then(Path::parent), embedded, loaded }
    }

    /// The elements of an accessor that must have this shape, of so many components.
    pub fn array(&self, index: usize, shape: &str, components: usize) -> Result<Array<'_>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let (scalar, full_scale) = match accessor.component_type {
            _ if accessor.shape != shape => fail!(Malformed, "accessor {index} is not a {shape}"),
            5120 => (Scalar::I8, 127.0),
            5121 => (Scalar::U8, 255.0),
            5122 => (Scalar::I16, 32767.0),
            5123 => (Scalar::U16, 65535.0),
            5125 => (Scalar::U32, 1.0),
            5126 => (Scalar::F32, 1.0),
            other => fail!(Malformed, "accessor {index} has the unknown component type {other}"),
        };
        let Some(view) = accessor.buffer_view.filter(|_| accessor.sparse.is_none()) else {
            fail!(Unsupported, "accessor {index} is sparse or compressed; export the model plainly");
        };
        let view = item(&self.document.buffer_views, view, "buffer view")?;
        let (size, count) = (components * scalar.size(), accessor.count);
        let stride = view.byte_stride.unwrap_or(0).max(size);
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let window = self.buffer(view.buffer)?.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let Some(bytes) = window.and_then(|window| window.get(accessor.byte_offset..)?.get(..needed)) else {
            fail!(Malformed, "the {count} elements of accessor {index} do not lie within their buffer");
        };
        let column = Column { scalar, big_endian: false, offset: 0, stride };
        Ok(Array {
            bytes,
            column,
            full_scale: (accessor.normalized && !scalar.is_float()).then_some(full_scale),
            count,
        })
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let buffer = item(&self.document.buffers, index, "buffer")?;
        let bytes = match (&buffer.uri, self.loaded[index].get()) {
            (None, _) => &self.embedded,
            (_, Some(bytes)) => bytes,
            (Some(uri), None) => {
                let bytes = self.load(uri, buffer.byte_length)?;
                self.loaded[index].get_or_init(|| bytes)
            }
        };
        if bytes.len() < buffer.byte_length {
            fail!(Truncated, "buffer {index} has {} of its {} bytes", bytes.len(), buffer.byte_length);
        }
        Ok(bytes)
    }

    fn load(&self, uri: &str, length: usize) -> Result<Vec<u8>> {
        if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
            let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(data.trim_end_matches('='));
            return decoded.map_err(|error| malformed(format!("a buffer in it is not Base64: {error}")));
        }
        // A model from elsewhere must not be able to name any file of the machine.
        let name = unescaped(uri);
        let below = Path::new(&name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let Some(folder) = self.folder.filter(|_| below && !uri.contains(':')) else {
            fail!(Unsupported, "its buffer {} is not a file in or below the model's own folder", text::quote(uri));
        };
        let path = folder.join(name);
        let bytes = Source::open(&path).and_then(|mut file| file.bytes(file.len().min(length as u64), "the buffer"));
        bytes.map_err(|cause| malformed(format!("its buffer {}: {cause}", path.display())))
    }
}

/// The name with `%20` and the like turned into their bytes.
fn unescaped(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.split_at_checked(2).and_then(|(digits, rest)| Some((u8::from_str_radix(digits, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
