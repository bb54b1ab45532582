//! `sensor_msgs/Image` and `sensor_msgs/CameraInfo`.

use super::wire::{Wire, rows};
use crate::container::Message;
use crate::{Data, Result};

pub fn decode(wire: &mut Wire<'_>) -> Result<(usize, usize, Data)> {
    let (height, width, encoding) = (wire.count()?, wire.count()?, wire.text()?);
    let (is_big_endian, step, data) = (wire.byte()? != 0, wire.count()?, wire.bytes()?);
    let data = match encoding.as_str() {
        "16UC1" | "mono16" => {
            let read = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
            Data::Depth(pixels(data, height, width, step, read)?)
        }
        "32FC1" => {
            let read = if is_big_endian { f32::from_be_bytes } else { f32::from_le_bytes };
            Data::DepthMetres(pixels(data, height, width, step, read)?)
        }
        _ => fail!(Unsupported, "an image in {encoding:?} holds no depth; 16UC1 and 32FC1 do"),
    };
    Ok((height, width, data))
}

fn pixels<T, const N: usize>(
    data: &[u8],
    height: usize,
    width: usize,
    step: usize,
    read: fn([u8; N]) -> T,
) -> Result<Vec<T>> {
    let mut pixels = Vec::with_capacity(data.len() / N);
    for row in rows(data, height, width.saturating_mul(N), step)? {
        pixels.extend(row.as_chunks().0.iter().map(|&bytes| read(bytes)));
    }
    Ok(pixels)
}

/// An `Image`'s encoding, or a `CompressedImage`'s format.
pub(crate) fn image_encoding(message: &Message) -> Result<String> {
    let mut wire = Wire::new(message)?;
    wire.header()?;
    if message.channel.kind == super::IMAGE {
        let _size = (wire.count()?, wire.count()?);
    }
    wire.text()
}

/// Whether a topic's name says, by ROS's convention, that the lens distortion was taken out.
fn is_rectified(topic: &str) -> bool {
    topic.contains("rect")
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct CameraInfo {
    /// The columns and rows that the calibration covers, and where in the sensor they begin.
    size: [f64; 2],
    corner: [f64; 2],
    /// fx, fy, cx and cy of the raw image and of the rectified one.
    raw: [f64; 4],
    rectified: [f64; 4],
    is_distorted: bool,
}

impl CameraInfo {
    pub fn decode(message: &Message) -> Result<Self> {
        let mut wire = Wire::new(message)?;
        wire.header()?;
        let (height, width, _model) = (wire.count()?, wire.count()?, wire.text()?);
        let mut is_distorted = false;
        for _ in 0..wire.count()? {
            is_distorted |= wire.floats::<1>()?[0] != 0.0;
        }
        let (k, _rotation, p) = (wire.floats::<9>()?, wire.floats::<9>()?, wire.floats::<12>()?);
        let _binning = (wire.count()?, wire.count()?);
        let (size, corner) = match [wire.count()?, wire.count()?, wire.count()?, wire.count()?] {
            [left, top, rows, cols] if rows > 0 && cols > 0 => ([cols, rows], [left, top]),
            _ => ([width, height], [0, 0]),
        };
        let [size, corner] = [size, corner].map(|pair| pair.map(|pixels| pixels as f64));
        Ok(Self { size, corner, raw: [k[0], k[4], k[2], k[5]], rectified: [p[0], p[5], p[2], p[6]], is_distorted })
    }

    /// Whether an image has lens distortion, which a pinhole model leaves in.
    pub fn bends(&self, topic: &str) -> bool {
        self.is_distorted && !is_rectified(topic)
    }

    /// The intrinsics of an image, which may be a binned or scaled copy. `None` if the camera was never calibrated.
    pub fn intrinsics(&self, rows: usize, cols: usize, topic: &str) -> Option<[f64; 4]> {
        let choices = if is_rectified(topic) { [self.rectified, self.raw] } else { [self.raw, self.rectified] };
        let [fx, fy, cx, cy] = choices.into_iter().find(|choice| choice[0] != 0.0)?;
        let along = |axis: usize, pixels: usize, focal: f64, centre: f64| {
            let scale = if self.size[axis] > 0.0 { pixels as f64 / self.size[axis] } else { 1.0 };
            (focal * scale, (centre - self.corner[axis]) * scale + (scale - 1.0) / 2.0)
        };
        let ((fx, cx), (fy, cy)) = (along(0, cols, fx, cx), along(1, rows, fy, cy));
        Some([fx, fy, cx, cy])
    }
}
