//! Neighbours and parts of a list of surfaces.

use std::collections::HashMap;

use polyregular::Face;

use super::Surface;
use crate::Error;

/// Works out each surface's [neighbours](Surface::neighbours) and [part](Surface::part) from the polygons alone,
/// so they may come from several results.
///
/// `spacing` gives, for a place in `surfaces`, the distance between the points that the surface was found in.
/// Outlines up to four spacings apart border one another.
///
/// ```
/// use polylidar3d::{Cloud, Config, EdgeKind, Extractor, connect};
///
/// let mut surfaces = Vec::new();
/// for side in [-0.1, 0.1] {
///     let slope = (0..1600).map(|i| (f64::from(i % 40), f64::from(i / 40))).map(|(x, y)| [0.1 * x, side * y, -0.05 * y]);
///     let scene = Extractor::new(Config::default())?.extract(&Cloud::points(slope.collect::<Vec<_>>()))?;
///     surfaces.extend(scene.into_parts().0);
/// }
/// connect(&mut surfaces, [0.0, 0.0, 1.0], |_| 0.1)?;
/// assert_eq!(surfaces[0].neighbours()[0].kind, EdgeKind::Ridge);
/// # Ok::<(), polylidar3d::Error>(())
/// ```
///
/// # Errors
/// A spacing that is not positive, an `up` of zero, or a number that is not finite.
pub fn connect(surfaces: &mut [Surface], up: [f64; 3], spacing: impl Fn(usize) -> f64) -> Result<(), Error> {
    let face = |(index, surface): (usize, &Surface)| {
        let rings = surface.rings().map(|ring| ring.iter().map(|&vertex| vertex.into()).collect());
        Face::new(surface.centroid.into(), surface.plane.normal.into(), vec![rings.collect()], spacing(index))
    };
    let faces: Vec<Face> = surfaces.iter().enumerate().map(face).collect();
    let mut options = polyregular::Options::default();
    options.up = up;
    let links = polyregular::connect(&faces, &options).map_err(Error::input)?;
    surfaces.iter_mut().zip(links.into_iter().enumerate()).for_each(|(surface, links)| surface.links = Some(links));
    Ok(())
}

/// Makes neighbours name one another by their place in this list, which may have been filtered or sorted since.
/// Surfaces of several results lose their links, whose numbers would mean nothing.
pub(crate) fn renumber(surfaces: &mut [Surface]) {
    let names = surfaces.iter().enumerate().filter_map(|(place, surface)| Some((surface.links.as_ref()?.0, place)));
    let places: HashMap<usize, usize> = names.clone().collect();
    if places.len() < names.count() {
        return surfaces.iter_mut().for_each(|surface| surface.links = None);
    }
    for (index, links) in surfaces.iter_mut().filter_map(|surface| surface.links.as_mut()) {
        *index = places[index];
        links.neighbours.retain_mut(|other| places.get(&other.index).map(|&place| other.index = place).is_some());
    }
}
