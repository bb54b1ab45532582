//! `tf2_msgs/TFMessage` and `nav_msgs/Odometry`.

use nalgebra::Isometry3;

use super::wire::Wire;
use crate::container::Message;
use crate::poses::from_quaternion;
use crate::{Result, Stamp};

/// Where the coordinate frame `child` was in `parent` at one time.
pub(crate) struct Link {
    pub stamp: Stamp,
    pub parent: String,
    pub child: String,
    pub pose: Isometry3<f64>,
}

/// The links of either message. As in tf2, one that is no rigid motion is left out.
pub(crate) fn links(message: &Message) -> Result<Vec<Link>> {
    let mut wire = Wire::new(message)?;
    // An odometry message begins as one transform does.
    let count = if message.channel.kind == super::ODOMETRY { 1 } else { wire.count()? };
    let mut links = Vec::new();
    for _ in 0..count {
        let ((stamp, parent), child, numbers) = (wire.header()?, wire.frame_id()?, wire.floats()?);
        links.extend(from_quaternion(numbers).ok().map(|pose| Link { stamp, parent, child, pose }));
    }
    Ok(links)
}
