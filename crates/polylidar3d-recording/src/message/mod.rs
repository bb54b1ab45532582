//! The standard ROS messages that hold frames and poses. Their layout is the same in every release.

mod cloud;
mod compressed;
mod image;
mod transforms;
mod wire;

pub(crate) use image::{CameraInfo, image_encoding};
pub(crate) use transforms::links;

use crate::container::Message;
use crate::{Frame, Result};

pub(crate) const CLOUD: &str = "sensor_msgs/PointCloud2";
pub(crate) const IMAGE: &str = "sensor_msgs/Image";
pub(crate) const COMPRESSED_IMAGE: &str = "sensor_msgs/CompressedImage";
pub(crate) const CAMERA_INFO: &str = "sensor_msgs/CameraInfo";
pub(crate) const ODOMETRY: &str = "nav_msgs/Odometry";
pub(crate) const TRANSFORMS: [&str; 2] = ["tf2_msgs/TFMessage", "tf/tfMessage"];

/// Decodes a cloud or a depth image.
pub(crate) fn frame(message: &Message, camera: Option<CameraInfo>) -> Result<Frame> {
    let mut wire = wire::Wire::new(message)?;
    let (stamp, frame_id) = wire.header()?;
    let (rows, cols, data) = match message.channel.kind.as_str() {
        CLOUD => cloud::decode(&mut wire)?,
        IMAGE => image::decode(&mut wire)?,
        _ => compressed::decode(&mut wire)?,
    };
    let intrinsics = camera.and_then(|camera| camera.intrinsics(rows, cols, &message.channel.topic));
    Ok(Frame { stamp, frame_id, rows, cols, data, intrinsics })
}

impl Frame {
    /// Decodes a serialized ROS 2 message, as a live node receives it. `kind` is `sensor_msgs/PointCloud2`,
    /// `sensor_msgs/Image` or `sensor_msgs/CompressedImage`; an image comes with its serialized `CameraInfo`.
    ///
    /// # Errors
    /// If a message is damaged, or holds neither points nor depths.
    pub fn decode(topic: &str, kind: &str, message: &[u8], camera_info: Option<&[u8]>) -> Result<Self> {
        let camera = camera_info.map(|bytes| CameraInfo::decode(&Message::of_cdr("", CAMERA_INFO, bytes)));
        frame(&Message::of_cdr(topic, kind, message), camera.transpose()?)
    }
}
