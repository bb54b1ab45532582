//! Finds the coordinates among the names in a header.

use crate::crs::{FOOT, US_SURVEY_FOOT};
use crate::read::text::decode_narrow;

/// The names of each axis, best first.
const AXES: [&[&str]; 3] = [
    &["x", "easting", "eastings", "east", "e", "rechtswert", "longitude", "lon", "long", "lng"],
    &["y", "northing", "northings", "north", "n", "hochwert", "latitude", "lat"],
    &["z", "elevation", "elev", "height", "altitude", "alt", "h", "el", "level", "rl", "höhe", "hoehe"],
];
/// Words that make an axis's name that of something other than a position.
const NOT_POSITIONS: [&str; 12] =
    ["normal", "normals", "n", "std", "sd", "sigma", "error", "err", "delta", "velocity", "vel", "pixel"];
const UNITS: [(&str, f64); 11] = [
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
    ("cm", 0.01),
    ("mm", 0.001),
    ("km", 1000.0),
    ("ft", FOOT),
    ("feet", FOOT),
    ("ftus", US_SURVEY_FOOT),
    ("usft", US_SURVEY_FOOT),
    ("inches", 0.0254),
];

/// The names of a table's columns, in lower case.
pub struct Names(pub Vec<String>);

impl Names {
    pub fn new(line: &[u8], separator: u8) -> Self {
        let start = line.iter().position(|c| !b"#%!/ ".contains(c)).unwrap_or(0);
        let line = &line[start..];
        // A header that was typed by hand may use another separator than the rows.
        let separator = [separator, b',', b';', b'\t'].into_iter().find(|c| line.contains(c)).unwrap_or(b' ');
        let mut names: Vec<String> = Vec::new();
        for cell in super::split::cells(line, separator) {
            let name = decode_narrow(cell).to_lowercase();
            match names.last_mut() {
                // The unit in "X (m) Y (m)".
                Some(last) if separator == b' ' && name.starts_with(['(', '[']) => *last += &name,
                _ => names.push(name),
            }
        }
        // The label in "# columns: x y z".
        if separator == b' ' && names.first().is_some_and(|first| first.ends_with(':')) {
            names.remove(0);
        }
        Self(names)
    }

    /// The columns of x, y and, if there is one, z.
    pub fn axes(&self) -> Option<(usize, usize, Option<usize>)> {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let ranked = self.0.iter().enumerate().filter_map(|(column, name)| Some((rank(name, axis)?, column)));
            ranked.min().map(|(_, column)| column)
        });
        let (x, y) = (x?, y?);
        (x != y).then_some((x, y, z.filter(|&z| z != x && z != y)))
    }

    /// The length in metres of the unit that a column's name ends in.
    pub fn unit(&self, column: usize) -> Option<f64> {
        let last = words(self.0.get(column)?).last()?;
        UNITS.iter().find(|(name, _)| *name == last).map(|&(_, metres)| metres)
    }

    pub fn is_longitude(&self, column: usize) -> bool {
        words(&self.0[column]).any(|word| matches!(word, "longitude" | "lon" | "long" | "lng"))
    }
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// How well a name fits an axis; lower is better.
fn rank(name: &str, axis: usize) -> Option<(usize, usize)> {
    let words: Vec<_> = words(name).filter(|word| UNITS.iter().all(|(unit, _)| unit != word)).collect();
    // ParaView's "Points:0" and VeloView's "Points_m_XYZ:0".
    if let ["points", .., last] = words[..]
        && last == axis.to_string()
    {
        return Some((0, 1));
    }
    if words.len() > 1 && words.iter().any(|word| NOT_POSITIONS.contains(word)) {
        return None;
    }
    let fits = |known: &&str| {
        words.iter().any(|word| {
            let stems = ["coord", "coordinate", "pos", "position", "point"].into_iter();
            let mut bare = stems.filter_map(|stem| word.strip_prefix(stem).or(word.strip_suffix(stem)));
            word == known || bare.any(|bare| bare == *known)
        })
    };
    Some((AXES[axis].iter().position(fits)?, words.len()))
}
