//! Writes small ROS 2 recordings as MCAP: markers to look at, and depth frames with poses to test with.

mod cdr;
mod file;
mod schema;

use crate::message::{CAMERA_INFO, COMPRESSED_IMAGE, TRANSFORMS};
use crate::{ErrorKind, Stamp};
use cdr::Cdr;

/// A shape for Foxglove or RViz to draw.
#[derive(Debug, Clone, PartialEq)]
pub struct Marker {
    namespace: String,
    id: u32,
    /// ROS's numbers for the kind of shape, and for what to do with it.
    shape: usize,
    action: usize,
    scale: f64,
    colour: [f32; 4],
    points: Vec<[f64; 3]>,
}

impl Marker {
    /// Triangles of three points each. `colour` is red, green, blue and opacity, from 0 to 1.
    pub fn triangles(namespace: &str, id: u32, colour: [f32; 4], points: Vec<[f64; 3]>) -> Self {
        Self { namespace: namespace.to_owned(), id, shape: 11, action: 0, scale: 1.0, colour, points }
    }

    /// Lines of two points each, `width` wide.
    pub fn lines(namespace: &str, id: u32, colour: [f32; 4], width: f64, points: Vec<[f64; 3]>) -> Self {
        Self { namespace: namespace.to_owned(), id, shape: 5, action: 0, scale: width, colour, points }
    }

    /// Removes the markers that were drawn before.
    pub fn clear_all() -> Self {
        Self { action: 3, ..Self::triangles("", 0, [0.0; 4], Vec::new()) }
    }

    /// A serialized ROS 2 `MarkerArray`, as a live node publishes it.
    pub fn encode(stamp: Stamp, frame_id: &str, markers: &[Self]) -> Vec<u8> {
        let mut cdr = Cdr::new();
        cdr.counts(&[markers.len()]);
        for marker in markers {
            cdr.header(stamp, frame_id).text(&marker.namespace).counts(&[
                marker.id as usize,
                marker.shape,
                marker.action,
            ]);
            cdr.floats(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]).floats(&[marker.scale; 3]);
            marker.colour.iter().fold(&mut cdr, |cdr, part| cdr.number(part.to_le_bytes()));
            // It lasts for ever, and is not locked to its frame.
            cdr.counts(&[0, 0]).number([0]).counts(&[marker.points.len()]).floats(marker.points.as_flattened());
            // No colours by vertex, texture, text or mesh.
            cdr.counts(&[0]).text("").header(Stamp(0), "").text("").counts(&[0, 0]);
            cdr.text("").text("").text("").counts(&[0]).number([0]);
        }
        cdr.0
    }
}

/// Builds an MCAP file in memory. The crate's front page has an example.
#[derive(Debug, Default)]
pub struct Writer(file::File);

impl Writer {
    /// Adds a `MarkerArray`.
    pub fn markers(&mut self, topic: &str, stamp: Stamp, frame_id: &str, markers: &[Marker]) {
        let cdr = Cdr(Marker::encode(stamp, frame_id, markers));
        self.add(topic, "visualization_msgs/MarkerArray", stamp, &cdr);
    }

    /// Adds a transform to `/tf`, or with no stamp to `/tf_static`: x, y, z, qx, qy, qz and qw of `child` in `parent`.
    pub fn transform(&mut self, stamp: Option<Stamp>, parent: &str, child: &str, pose: [f64; 7]) {
        let mut cdr = Cdr::new();
        cdr.counts(&[1]).header(stamp.unwrap_or_default(), parent).text(child).floats(&pose);
        self.add(if stamp.is_some() { "/tf" } else { "/tf_static" }, TRANSFORMS[0], stamp.unwrap_or_default(), &cdr);
    }

    /// Adds a depth image of `cols` columns as `CAMERA/image/compressedDepth`, and its fx, fy, cx and cy as
    /// `CAMERA/camera_info`.
    ///
    /// # Errors
    /// If the values do not fill whole rows.
    pub fn depth(
        &mut self,
        camera: &str,
        stamp: Stamp,
        frame_id: &str,
        [fx, fy, cx, cy]: [f64; 4],
        cols: usize,
        millimetres: &[u16],
    ) -> Result<(), ErrorKind> {
        let rows = millimetres.len().checked_div(cols).unwrap_or(0);
        // The transport's own header, which only inverse depths need, is left at zero.
        let mut packed = vec![0; 12];
        let mut encoder = png::Encoder::new(&mut packed, cols as u32, rows as u32);
        encoder.set_depth(png::BitDepth::Sixteen);
        let bytes: Vec<u8> = millimetres.iter().flat_map(|depth| depth.to_be_bytes()).collect();
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&bytes));
        written.map_err(|cause| ErrorKind::Malformed(format!("the depth image cannot be written: {cause}")))?;

        let mut cdr = Cdr::new();
        cdr.header(stamp, frame_id).counts(&[rows, cols]).text("plumb_bob").counts(&[5]).floats(&[0.0; 5]);
        cdr.floats(&[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]).floats(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
        cdr.floats(&[fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0]).counts(&[0; 6]).number([0]);
        self.add(&format!("{camera}/camera_info"), CAMERA_INFO, stamp, &cdr);

        let mut cdr = Cdr::new();
        cdr.header(stamp, frame_id).text("16UC1; compressedDepth png").bytes(&packed);
        self.add(&format!("{camera}/image/compressedDepth"), COMPRESSED_IMAGE, stamp, &cdr);
        Ok(())
    }

    /// The file's bytes.
    pub fn finish(self) -> Vec<u8> {
        self.0.finish()
    }

    fn add(&mut self, topic: &str, kind: &str, stamp: Stamp, message: &Cdr) {
        self.0.add(topic, kind, stamp.0.max(0) as u64, &message.0);
    }
}
