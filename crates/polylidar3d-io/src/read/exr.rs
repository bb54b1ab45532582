//! OpenEXR depth images, as renderers and simulators write them.

use exr::image::read::image::ReadLayers as _;
use exr::image::read::layers::ReadChannels as _;
use exr::image::{AnyChannel, FlatSamples};
use exr::meta::MetaData;

use super::scalar::Scalar;
use super::{Format, Loaded, ReadOptions, Result, Source, depth, guarded, text};
use crate::ErrorKind;

/// Renderers give the background a depth of 10¹⁰, or the largest half float.
const BACKGROUND: f32 = 65504.0;
/// Every channel is unpacked, so the limit on pixels is stretched only to this many of them.
const CHANNELS: u64 = 4;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    if source.array("the header")? != [0x76, 0x2f, 0x31, 0x01] {
        fail!(Malformed, "this is not an OpenEXR file: it does not start with that format's mark");
    }
    source.seek(0)?;
    let image = guarded("its data", || {
        let mut samples = 0_u64;
        for header in MetaData::read_from_buffered(source.stream(), false).map_err(explain)?.headers {
            let pixels = (header.layer_size.0 as u64).saturating_mul(header.layer_size.1 as u64);
            samples += options.limits.points(pixels)? as u64 * header.channels.list.len() as u64;
            source.expect(header.chunk_count as u64, 8, "blocks of pixels")?;
        }
        options.limits.points(samples / CHANNELS)?;
        source.seek(0)?;
        let reader = exr::image::read::read().no_deep_data().largest_resolution_level().all_channels().all_layers();
        reader.all_attributes().pedantic().non_parallel().from_buffered(source.stream()).map_err(explain)
    })?;

    let named = image.layer_data.iter().flat_map(|layer| {
        let prefix = layer.attributes.layer_name.as_ref().map(|name| format!("{name}.")).unwrap_or_default();
        layer.channel_data.list.iter().map(move |channel| (format!("{prefix}{}", channel.name), layer.size, channel))
    });
    let channels: Vec<_> = named.collect();
    let Some((_, size, channel)) = choose(&channels, |entry| (&entry.0, entry.2)) else {
        let names: Vec<_> = channels.iter().map(|entry| &entry.0[..]).collect();
        return Err(depth::not_depth(&format!("an image with the channels {} and no Z", text::quote(names.join(" ")))));
    };
    let samples = &channel.sample_data;
    if samples.len() != size.area() {
        fail!(Unsupported, "its depth channel has fewer samples than the image has pixels");
    }
    let stored = if matches!(samples, FlatSamples::U32(_)) { Scalar::U32 } else { Scalar::F32 };
    let pixel = |index| match samples.value_by_flat_index(index).to_f32() {
        depth if depth < BACKGROUND => depth.into(),
        _ => f64::NAN,
    };
    depth::of_numbers(size.1, size.0, pixel, stored, options, Format::Exr)
}

/// The channel that is named as depth is, or else the one value that all but alpha agree on.
fn choose<T>(channels: &[T], parts: impl Fn(&T) -> (&String, &AnyChannel<FlatSamples>)) -> Option<&T> {
    let name = |entry: &T| parts(entry).0.to_lowercase();
    let opaque = || channels.iter().filter(|entry| name(entry).rsplit('.').next() != Some("a"));
    let by_name =
        opaque().find(|entry| name(entry) == "z").or_else(|| opaque().find(|entry| name(entry).contains("depth")));
    let bits = |entry| parts(entry).1.sample_data.values_as_f32().map(f32::to_bits);
    by_name.or_else(|| opaque().next().filter(|&first| opaque().all(|other| bits(other).eq(bits(first)))))
}

fn explain(error: exr::error::Error) -> ErrorKind {
    match error {
        exr::error::Error::NotSupported(what) => {
            ErrorKind::Unsupported(format!("this kind of OpenEXR is not read: {what}"))
        }
        error if error.to_string().contains("missing bytes") => {
            ErrorKind::Truncated("it ends before its last pixel".into())
        }
        error => ErrorKind::Malformed(format!("this OpenEXR file is damaged or cut off: {error}")),
    }
}
