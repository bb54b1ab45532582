//! The standard ROS messages that hold frames and poses. Their layout is the same in every release.

mod cloud;
mod compressed;
mod image;
mod transforms;
mod wire;

pub(crate) use image::{CameraInfo, image_encoding};
pub(crate) use transforms::{Link, links};

use crate::container::Message;
use crate::{Frame, Result};

pub(crate) const CLOUD: &str = "sensor_msgs/PointCloud2";
pub(crate) const IMAGE: &str = "sensor_msgs/Image";
pub(crate) const COMPRESSED_IMAGE: &str = "sensor_msgs/CompressedImage";
pub(crate) const CAMERA_INFO: &str = "sensor_msgs/CameraInfo";
pub(crate) const ODOMETRY: &str = "nav_msgs/Odometry";
pub(crate) const TRANSFORMS: [&str; 2] = ["tf2_msgs/TFMessage", "tf/tfMessage"];

/// Decodes a cloud or a depth image, without its intrinsics.
pub(crate) fn frame(message: &Message) -> Result<Frame> {
    let mut wire = wire::Wire::new(message)?;
    let (stamp, frame_id) = wire.header()?;
    let (rows, cols, data) = match message.channel.kind.as_str() {
        CLOUD => cloud::decode(&mut wire)?,
        IMAGE => image::decode(&mut wire)?,
        _ => compressed::decode(&mut wire)?,
    };
    Ok(Frame { stamp, frame_id, rows, cols, data, intrinsics: None })
}
