//! Which faces border one another, how, and for what length.

use nalgebra::Vector3;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::boxes::left;
use crate::face::check;
use crate::flat::{Flat, near_in_plan};
use crate::parts::group;
use crate::tuning::{GAP, RECESS};
use crate::view::{Contact, View};
use crate::{Error, Face, Options};

/// How two faces border one another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// They meet in an outer edge, as seen from their normals' side: a ridge, a hip, a box's edge.
    Ridge,
    /// They meet in an inner edge: a roof's valley, the foot of a wall.
    Valley,
    /// They do not meet, but one ends where the other begins: as seen from above or, for two walls, from the front.
    Step,
}

impl EdgeKind {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ridge => "ridge",
            Self::Valley => "valley",
            Self::Step => "step",
        }
    }

    /// The kind with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        [Self::Ridge, Self::Valley, Self::Step].into_iter().find(|kind| kind.name() == name)
    }
}

/// A face that borders another. Each of the two lists the other, with the same kind and length.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its place in the list of faces.
    pub index: usize,
    /// How the two border one another.
    pub kind: EdgeKind,
    /// The length of their border.
    pub length: f64,
}

impl Neighbour {
    /// Puts a stored neighbour together again.
    pub fn new(index: usize, kind: EdgeKind, length: f64) -> Self {
        Self { index, kind, length }
    }
}

/// How one face belongs with the others.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Links {
    /// In ascending order of their index.
    pub neighbours: Vec<Neighbour>,
    /// The same for all faces of one building or object. Parts are numbered in the order of their first face.
    pub part: u32,
    /// Whether that part is the ground or floor that others stand on.
    pub ground: bool,
}

impl Links {
    /// Puts stored links together again.
    pub fn new(neighbours: Vec<Neighbour>, part: u32, ground: bool) -> Self {
        Self { neighbours, part, ground }
    }
}

/// Finds each face's neighbours, and groups the faces into parts.
///
/// Outlines may be straightened or traced. Those up to four spacings apart count as bordering. The faces' points
/// and noise are not used.
///
/// ```
/// use polyregular::{EdgeKind, Face, Options, connect};
///
/// let slope = |y: f64| {
///     let shell = vec![[0.0, 0.0, 3.0], [8.0, 0.0, 3.0], [8.0, y, 0.0], [0.0, y, 0.0]];
///     Face::new(shell[0], [0.0, 3.0 / y, 1.0], vec![vec![shell]], 0.1)
/// };
/// let links = connect(&[slope(4.0), slope(-4.0)], &Options::default())?;
/// let ridge = links[0].neighbours[0];
/// assert_eq!((ridge.index, ridge.kind, ridge.length), (1, EdgeKind::Ridge, 8.0));
/// assert_eq!(links[0].part, links[1].part);
/// # Ok::<(), polyregular::Error>(())
/// ```
///
/// # Errors
/// As for [`straighten`](crate::straighten).
pub fn connect(faces: &[Face], options: &Options) -> Result<Vec<Links>, Error> {
    let up = check(faces, options)?;
    let flats = Flat::all(faces, &|_| 0);
    let near = near_in_plan(&flats, up, RECESS / 2.0);
    let seen = (0..flats.len())
        .into_par_iter()
        .with_max_len(1)
        .awake()
        .flat_map_iter(|face| borders(&flats, face, &near[face], up));
    let mut seen: Vec<Border> = seen.collect();
    seen.sort_by_key(|border| (border.pair, border.contact));

    let mut neighbours = vec![Vec::new(); flats.len()];
    for views in seen.chunk_by(|a, b| a.pair == b.pair) {
        let ([a, b], contact) = (views[0].pair, views[0].contact);
        let views = views.iter().filter(|view| view.contact == contact);
        let length = views.clone().map(|view| view.length).fold(0.0, f64::max);
        let kind = match views.map(|view| view.rise).sum::<f64>() {
            _ if contact == Contact::Step => EdgeKind::Step,
            rise if rise > 0.0 => EdgeKind::Valley,
            _ => EdgeKind::Ridge,
        };
        if contact == Contact::Exact || length > GAP * flats[a].chart.unit.min(flats[b].chart.unit) {
            neighbours[a].push(Neighbour { index: b, kind, length });
            neighbours[b].push(Neighbour { index: a, kind, length });
        }
    }
    let parts = group(&flats, &neighbours, &near, up);
    Ok(neighbours
        .into_iter()
        .zip(parts)
        .map(|(neighbours, (part, ground))| Links { neighbours, part, ground })
        .collect())
}

/// What one face's edges say about another face.
struct Border {
    pair: [usize; 2],
    contact: Contact,
    length: f64,
    /// Positive if the face rises from the edge to the side that the other's normal is on. It counts more if that
    /// normal is nearer to vertical, since a wall's may point either way.
    rise: f64,
}

fn borders(flats: &[Flat], face: usize, near: &[usize], up: Vector3<f64>) -> Vec<Border> {
    let (own, mut found) = (&flats[face], Vec::<Border>::new());
    // An edge that was drawn on one face borders no other.
    let mut taken = vec![false; own.vertices.len()];
    let mut rest = near.to_vec();
    for contact in [Contact::Exact, Contact::Near, Contact::Step] {
        rest.retain(|&index| {
            let Some(view) = View::new(own, &flats[index], contact, up) else { return true };
            let (mut length, mut rise) = (0.0, 0.0);
            own.edges_in(&view.bounds, |edge| {
                if contact == Contact::Exact || !taken[edge] {
                    let [a, b] = own.edge(edge);
                    let shared = view.share(a, b) * (b - a).norm();
                    taken[edge] |= contact == Contact::Exact && shared > (b - a).norm() / 2.0;
                    length += shared * own.chart.unit;
                    rise += shared / (b - a).norm() * left(b - a).dot(&view.slope) * own.chart.unit;
                }
            });
            let rise = rise * (1.0 + flats[index].chart.normal.dot(&up).abs());
            found.extend((length > 0.0).then_some(Border {
                pair: [face.min(index), face.max(index)],
                contact,
                length,
                rise,
            }));
            length == 0.0
        });
    }
    found
}
