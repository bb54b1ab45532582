//! Where the sensor was: from a file of poses, or from a recording's transforms.

mod source;
mod track;
mod trajectory;
mod transforms;
mod tree;

use nalgebra::{Isometry3, Matrix3, Quaternion, Translation3, UnitQuaternion};

pub use source::Poses;
pub use trajectory::Trajectory;
pub use transforms::Transforms;
pub use tree::TransformTree;

/// A rigid motion from the sensor's coordinates to the world's, as the rows of a 4x4 matrix.
pub type Pose = [[f64; 4]; 4];

/// The answer to where the sensor was at some time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Placement {
    /// There, interpolated between the two nearest poses.
    At(Pose),
    /// The time is before the first pose, or up to a second after the last. Nearly every recording has a
    /// few such frames, since its topics do not start and stop together.
    Outside,
}

/// How far a rotation's numbers may be from a true one's, which allows for three printed digits.
const ROUNDING: f64 = 0.02;

/// From x, y, z, qx, qy, qz and qw.
pub(crate) fn from_quaternion(numbers: [f64; 7]) -> Result<Isometry3<f64>, String> {
    let [x, y, z, i, j, k, w] = numbers;
    let quaternion = Quaternion::new(w, i, j, k);
    if numbers.iter().any(|number| !number.is_finite()) {
        return Err("a number is not finite".to_owned());
    }
    if (quaternion.norm() - 1.0).abs() > ROUNDING {
        return Err(format!("the quaternion qx qy qz qw has the length {:.3}, not 1", quaternion.norm()));
    }
    Ok(Isometry3::from_parts(Translation3::new(x, y, z), UnitQuaternion::from_quaternion(quaternion)))
}

/// From the three or four rows of a matrix.
fn from_matrix(numbers: &[f64]) -> Result<Isometry3<f64>, String> {
    let turn = Matrix3::from_fn(|row, col| numbers[4 * row + col]);
    if numbers.iter().any(|number| !number.is_finite()) {
        return Err("a number is not finite".to_owned());
    }
    if numbers[12..].iter().zip([0.0, 0.0, 0.0, 1.0]).any(|(number, usual)| (number - usual).abs() > 1e-4) {
        return Err("the matrix does not end in the row 0 0 0 1 (is it transposed?)".to_owned());
    }
    if (turn * turn.transpose() - Matrix3::identity()).amax() > ROUNDING || turn.determinant() < 0.0 {
        return Err("the matrix scales or mirrors, which a pose does not".to_owned());
    }
    let rounded = UnitQuaternion::from_rotation_matrix(&nalgebra::Rotation3::from_matrix_unchecked(turn));
    let shift = Translation3::new(numbers[3], numbers[7], numbers[11]);
    Ok(Isometry3::from_parts(shift, UnitQuaternion::from_quaternion(rounded.into_inner())))
}

fn to_pose(pose: &Isometry3<f64>) -> Pose {
    // nalgebra's arrays are columns.
    pose.to_homogeneous().transpose().into()
}
