//! Triangle normals, and the two filters that take noise out of a mesh.

mod bilateral;
mod block;
mod laplacian;
mod normals;

pub(crate) use block::{once, vectorised};
pub use normals::triangle_normals;

use crate::{Error, Mesh, Points, Vectors, simd};
use bilateral::Bilateral;
use block::AsPlanes;
use laplacian::Laplacian;

/// Smooths the vertices and the normals of any [`Mesh`]. It owns its working memory.
#[derive(Clone, Debug, Default)]
pub struct Smoother {
    /// The two filters never run at once, so they share it.
    scratch: Vec<f32>,
}

impl Smoother {
    /// Moves each vertex, `iterations` times, the fraction `lambda` (λ, 0 to 1) of the way to the
    /// mean of its neighbours, each weighted by its inverse distance.
    ///
    /// A vertex on a border stays fixed, so outlines and holes keep their size. So does one that
    /// is not finite, and its neighbours ignore it.
    ///
    /// ```
    /// use halfedge::{MeshBuilder, MeshOptions, Points, Smoother};
    ///
    /// // A low pyramid, whose tip is the only vertex off the border.
    /// let corners = [[0., 0., 0.2], [1., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [0., -1., 0.]];
    /// let (mut builder, mut points) = (MeshBuilder::default(), Points::default());
    /// builder.build(5, |i| corners[i], &[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]], &MeshOptions::default())?;
    /// points.fill([0.0; 3], 5, |i| corners[i]);
    ///
    /// Smoother::default().laplacian(builder.mesh(), &mut points, 0.5, 1)?;
    /// assert!((points.position(0)[2] - 0.1).abs() < 1e-4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `lambda` is out of range, or `points` does not hold one point for each vertex.
    pub fn laplacian(&mut self, mesh: &Mesh, points: &mut Points, lambda: f32, iterations: u32) -> Result<(), Error> {
        check_length("points", &points.offsets, mesh.vertex_count)?;
        check_parameter("lambda", lambda, (0.0..=1.0).contains(&lambda), "between 0 and 1")?;
        if iterations > 0 {
            let filter = Laplacian { lambda, iterations };
            filter.run(simd::arch(), mesh, &mut points.offsets, &mut self.scratch);
        }
        Ok(())
    }

    /// Replaces each triangle's unit normal, `iterations` times, by a weighted mean of the normals of
    /// the three triangles next to it, rescaled to unit length. Creases stay sharp.
    ///
    /// A neighbour weighs exp(−c²/2σₗ² − n²/2σₐ²), with c the distance between the centroids and
    /// n that between the normals. `sigma_length` (σₗ) is in the unit of the points, and
    /// `sigma_angle` (σₐ) roughly in radians. A triangle whose neighbours together weigh next to
    /// nothing keeps its normal. NaN normals stay, and their neighbours ignore them.
    ///
    /// ```
    /// # use halfedge::{MeshBuilder, MeshOptions, Points, Smoother, Vectors, triangle_normals};
    /// # let corners = [[0., 0., 0.2], [1., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [0., -1., 0.]];
    /// # let (mut builder, mut points) = (MeshBuilder::default(), Points::default());
    /// # builder.build(5, |i| corners[i], &[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]], &MeshOptions::default())?;
    /// # points.fill([0.0; 3], 5, |i| corners[i]);
    /// // The low pyramid of `laplacian`.
    /// let mut normals = Vectors::default();
    /// triangle_normals(builder.mesh(), &points, &mut normals)?;
    /// assert!(normals.z[0] < 0.97);
    /// Smoother::default().bilateral(builder.mesh(), &points, &mut normals, 1.0, 0.5, 1)?;
    /// assert!(normals.z[0] > 0.999);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a sigma is not positive, or there is not one point a vertex and one normal a triangle.
    pub fn bilateral(
        &mut self,
        mesh: &Mesh,
        points: &Points,
        normals: &mut Vectors,
        sigma_length: f32,
        sigma_angle: f32,
        iterations: u32,
    ) -> Result<(), Error> {
        let count = mesh.triangles.len();
        check_length("points", &points.offsets, mesh.vertex_count)?;
        check_length("normals", normals, count)?;
        check_parameter("sigma_length", sigma_length, sigma_length > 0.0, "positive")?;
        check_parameter("sigma_angle", sigma_angle, sigma_angle > 0.0, "positive")?;
        if iterations > 0 {
            let filter = Bilateral { sigma_length, sigma_angle, iterations };
            filter.run(simd::arch(), mesh, points.offsets.planes(), normals, &mut self.scratch);
        }
        Ok(())
    }

    /// Frees the working memory.
    pub fn release_scratch(&mut self) {
        *self = Self::default();
    }
}

fn check_length(what: &'static str, vectors: &Vectors, expected: usize) -> Result<(), Error> {
    let wrong = vectors.planes().0.map(<[f32]>::len).into_iter().find(|&len| len != expected);
    wrong.map_or(Ok(()), |found| Err(Error::WrongLength { what, found, expected }))
}

fn check_parameter(name: &'static str, value: f32, is_valid: bool, rule: &'static str) -> Result<(), Error> {
    if is_valid { Ok(()) } else { Err(Error::BadParameter { name, value: value.into(), rule }) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Delaunay;

    /// The integration tests compare the widest level with the plain formulas.
    #[test]
    fn every_instruction_level_gives_the_same_bits() {
        let mut delaunay = Delaunay::default();
        delaunay.triangulate(1001, |index| [(index as f64).sin(), (1.7 * index as f64).sin()]).unwrap();
        let mesh = delaunay.mesh();
        let lift = |&[x, y]: &[f64; 2]| [x, y, 0.1 * (x * y + 0.8).sqrt()].map(|part| part as f32);
        let results = simd::levels().into_iter().map(|arch| {
            let mut positions: Vectors = delaunay.coordinates().iter().map(lift).collect();
            let (mut normals, mut scratch) = (Vectors::default(), Vec::new());
            Laplacian { lambda: 0.8, iterations: 2 }.run(arch, mesh, &mut positions, &mut scratch);
            normals::compute(arch, mesh, positions.planes(), &mut normals);
            let bilateral = Bilateral { sigma_length: 0.1, sigma_angle: 0.2, iterations: 2 };
            bilateral.run(arch, mesh, positions.planes(), &mut normals, &mut scratch);
            assert!(normals.x.iter().any(|part| part.is_nan()));
            // Printed floats are equal exactly when the values are, NaN included.
            format!("{positions:?} {normals:?}")
        });
        assert_eq!(results.collect::<std::collections::BTreeSet<_>>().len(), 1);
    }
}
