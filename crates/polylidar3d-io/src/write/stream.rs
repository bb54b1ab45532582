//! The formats that are written surface by surface.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use polylidar3d::{Scene, Surface};

use super::{Encoded, Export, Format, Warning, WriteError, json};

pub(super) type Surfaces<'a, 'b> = &'a mut dyn Iterator<Item = Cow<'b, Surface>>;
pub(super) type Written = Result<Option<Warning>, Box<dyn std::error::Error>>;
/// What depends on the whole result, a writer takes from the export's scene, which holds at least the first surface.
type Writer = fn(&Export, Surfaces, &mut dyn Write) -> Written;

const BUFFER: usize = 1 << 18;

impl Format {
    /// Whether [`stream`] writes it: JSON, JSON Lines, GeoJSON and FlatGeobuf.
    pub fn streams(self) -> bool {
        self.writer().is_some()
    }

    fn writer(self) -> Option<(&'static str, Writer)> {
        Some(match self {
            Self::Json => ("JSON", |export, surfaces, out| json::write(export, false, surfaces, out)),
            Self::JsonLines => ("JSON", |export, surfaces, out| json::write(export, true, surfaces, out)),
            #[cfg(feature = "write-geojson")]
            Self::GeoJson => ("GeoJSON", super::gis::geojson::write),
            #[cfg(feature = "write-fgb")]
            Self::FlatGeobuf => ("FlatGeobuf", super::gis::fgb::write),
            _ => return None,
        })
    }
}

/// Encodes `surfaces` in place of the export's own, holding one at a time, and hands the bytes to `put`. They are
/// those of [`encode`](super::encode).
///
/// ```
/// # use polylidar3d::{Cloud, Config, Extractor, Scene};
/// # let floor: Vec<[f64; 3]> = (0..900).map(|i| [f64::from(i % 30) / 10.0, f64::from(i / 30) / 10.0, 0.0]).collect();
/// # let scene = Extractor::new(Config::default())?.extract(&Cloud::points(floor))?;
/// use polylidar3d_io::write::{AtomicFile, Export, Format, read_results, stream};
///
/// let folder = tempfile::tempdir()?;
/// let mut file = AtomicFile::create(folder.path().join("floor.json"))?;
/// let surfaces = scene.surfaces().iter().cloned().map(Ok);
/// stream(Format::Json, &Export::new(&Scene::default()), surfaces, |bytes| file.append(bytes))?;
/// file.finish()?;
/// assert_eq!(read_results(folder.path().join("floor.json"))?[0].scene.surfaces(), scene.surfaces());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// The first of `surfaces` or of `put`, or that the format is not one that [streams](Format::streams).
pub fn stream<E: From<WriteError>>(
    format: Format,
    export: &Export,
    surfaces: impl IntoIterator<Item = Result<Surface, E>>,
    put: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<Vec<Warning>, E> {
    let (mut unread, mut surfaces) = (None, surfaces.into_iter());
    let first = surfaces.next().transpose()?;
    let scene = Scene::from_parts(Vec::from_iter(first.clone()), Vec::new());
    let rest = surfaces.map_while(|surface| surface.map_err(|error| unread = Some(error)).ok());
    let mut out = BufWriter::with_capacity(BUFFER, Putter { put, refusal: None });
    let mut all = first.into_iter().chain(rest).map(Cow::Owned);
    let written = write(format, &Export { scene: &scene, ..*export }, &mut all, &mut out);
    // A result that lacks surfaces must not get its closing brackets.
    if unread.is_none() && written.is_ok() {
        out.flush().ok();
    }
    unread.or(out.into_parts().0.refusal).map_or_else(|| Ok(written?), Err)
}

pub(super) fn encode(format: Format, export: &Export) -> Result<Encoded, WriteError> {
    let mut bytes = Vec::new();
    let warnings = write(format, export, &mut export.scene.surfaces().iter().map(Cow::Borrowed), &mut bytes)?;
    Ok(Encoded { bytes, warnings })
}

fn write(format: Format, export: &Export, surfaces: Surfaces, out: &mut dyn Write) -> Result<Vec<Warning>, WriteError> {
    let unfit = || WriteError::encoding(format.extension(), "it is not written surface by surface");
    let (name, writer) = format.writer().ok_or_else(unfit)?;
    writer(export, surfaces, out).map(Vec::from_iter).map_err(|error| match error.downcast() {
        Ok(own) => *own,
        Err(other) => WriteError::encoding(name, other),
    })
}

/// Keeps the caller's own error, which an [`io::Error`] could not carry.
struct Putter<F, E> {
    put: F,
    refusal: Option<E>,
}

impl<F: FnMut(&[u8]) -> Result<(), E>, E> Write for Putter<F, E> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refusal = self.refusal.take().or_else(|| (self.put)(bytes).err());
        if self.refusal.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
