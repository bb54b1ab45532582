//! A camera in front of a wall at x = 2, over a floor with boxes, and a segmenter that knows the truth.

use nalgebra::{Isometry3, Point3, Vector3};
use planemap::{Frame, Map, Patch};

const SIDE: usize = 140;

#[derive(Clone, Copy)]
pub struct Shot<'a> {
    /// The camera is 1.5 m above this place, and looks along x and down.
    pub from: [f64; 2],
    /// The least and greatest corner of each.
    pub boxes: &'a [[[f64; 3]; 2]],
    /// Whether the segmenter takes the boxes for floor.
    pub swallows: bool,
    pub error: Isometry3<f64>,
}

impl<'a> Shot<'a> {
    pub fn new(from: [f64; 2], boxes: &'a [[[f64; 3]; 2]]) -> Self {
        Self { from, boxes, swallows: false, error: Isometry3::identity() }
    }

    /// The faces as an axis and a place along it: the floor, the wall, and six for each box.
    fn faces(&self) -> Vec<(usize, f64)> {
        let of_boxes = self.boxes.iter().flatten().flat_map(|corner| corner.iter().copied().enumerate());
        [(2, 0.0), (0, 2.0)].into_iter().chain(of_boxes).collect()
    }

    pub fn add_to(&self, map: &mut Map) {
        let (eye, faces) = (Point3::new(self.from[0], self.from[1], 1.5), self.faces());
        let ray = |row: usize, col: usize| {
            let [down, left] = [row, col].map(|pixel| pixel as f64 / SIDE as f64 - 0.5);
            Vector3::new(1.0 - down, left * 1.4, -0.7 - down)
        };
        let meet = |ray: Vector3<f64>, (axis, at): (usize, f64)| ray * ((at - eye[axis]) / ray[axis]);
        let cast = |ray: Vector3<f64>| {
            let is_on = |face: usize, point: Point3<f64>| {
                face < 2
                    || (0..3).all(|k| {
                        (-1e-9..).contains(
                            &(point[k] - self.boxes[(face - 2) / 6][0][k])
                                .min(self.boxes[(face - 2) / 6][1][k] - point[k]),
                        )
                    })
            };
            let hits = faces.iter().map(|&face| meet(ray, face)).enumerate();
            let hits = hits.filter(|(face, hit)| hit.dot(&ray) > 0.0 && is_on(*face, eye + hit));
            let (face, hit) = hits.min_by(|a, b| a.1.norm().total_cmp(&b.1.norm())).unwrap();
            (if self.swallows && face >= 2 { 0 } else { face as i32 }, hit)
        };
        let (labels, points): (Vec<_>, Vec<_>) =
            (0..SIDE * SIDE).map(|index| cast(ray(index / SIDE, index % SIDE))).unzip();

        // A ring for each run of pixels that have the same face as those below them.
        let mut patches: Vec<_> =
            faces.iter().map(|face| Patch::new(Vector3::ith(face.0, 1.0).into(), 0.002, Vec::new())).collect();
        for row in 0..SIDE - 1 {
            let pairs: Vec<_> =
                (0..SIDE).map(|col| (col, [row, row + 1].map(|row| labels[row * SIDE + col] as usize))).collect();
            for run in pairs.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1[0] == run[0].1[1]) {
                let (first, last, face) = (run[0].0, run[run.len() - 1].0, run[0].1[0]);
                let corners = [ray(row, first), ray(row, last), ray(row + 1, last), ray(row + 1, first)];
                patches[face].rings.push(corners.map(|ray| meet(ray, faces[face]).into()).to_vec());
            }
        }
        let pose = (Isometry3::translation(eye.x, eye.y, eye.z) * self.error).to_homogeneous().transpose().into();
        let point = |index: usize| points[index].into();
        let mut frame = Frame::new(pose, &patches, &labels, &point);
        frame.cols = Some(SIDE);
        map.update(&frame).unwrap();
    }

    pub fn repeat(&self, times: usize, map: &mut Map) {
        (0..times).for_each(|_| self.add_to(map));
    }
}
