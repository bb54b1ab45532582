//! The little that is needed from a system's well-known text: version 1, Esri's dialect of it, or 2.
#![cfg_attr(not(feature = "write-geojson"), allow(dead_code))]

use super::{Crs, FOOT, System, US_SURVEY_FOOT};

const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS", "GEOCCS"];
const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const DATUM: &[&str] = &["DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE"];
const IDENTIFIER: &[&str] = &["AUTHORITY", "ID"];
const UNIT: &[&str] = &["UNIT", "LENGTHUNIT"];
/// Real definitions nest about seven deep.
const DEEPEST: usize = 32;

pub fn describe(text: &str) -> Option<System> {
    inspect(text, |root| {
        let (horizontal, vertical) = (root.horizontal()?, root.find(VERTICAL));
        let geographic = horizontal.is_geographic();
        let crs = Crs {
            epsg: horizontal.code(),
            wkt: Some(horizontal.text_without(vertical)),
            name: Some(horizontal.value(0).to_owned()),
            height_unit: vertical.and_then(|vertical| vertical.unit(UNIT)),
        };
        Some(System { crs, geographic, unit: horizontal.unit(UNIT).filter(|_| !geographic) })
    })
}

/// What a text says of its datum.
pub struct Datum {
    pub name: String,
    pub code: Option<u32>,
    /// The name of the geographic system on it.
    pub system: String,
    /// The name of the prime meridian.
    pub meridian: String,
    /// In metres.
    pub semi_major_axis: f64,
    pub inverse_flattening: f64,
    /// Whether a shift to WGS 84 is stated. Writers that know none put zeros, which do not count.
    pub has_shift: bool,
}

impl Datum {
    pub fn counts_from_greenwich(&self) -> bool {
        self.meridian.is_empty() || self.meridian.eq_ignore_ascii_case("Greenwich")
    }
}

pub fn datum(text: &str) -> Option<Datum> {
    inspect(text, |root| {
        let horizontal = root.horizontal()?;
        let base = horizontal.children.iter().find(|child| child.child(DATUM).is_some()).unwrap_or(horizontal);
        let datum = base.child(DATUM)?;
        let ellipsoid = datum.child(&["SPHEROID", "ELLIPSOID"])?;
        let mut shift = datum.child(&["TOWGS84"]).into_iter().flat_map(|shift| &shift.values);
        Some(Datum {
            name: datum.value(0).to_owned(),
            code: datum.code(),
            system: base.value(0).to_owned(),
            meridian: base.child(&["PRIMEM"]).map_or("", |meridian| meridian.value(0)).to_owned(),
            semi_major_axis: ellipsoid.value(1).parse::<f64>().ok()? * ellipsoid.unit(UNIT).unwrap_or(1.0),
            inverse_flattening: ellipsoid.value(2).parse().ok()?,
            has_shift: shift.any(|value| value.parse() != Ok(0.0)),
        })
    })
}

/// Radians in one unit of a geographic system.
pub fn angle(text: &str) -> Option<f64> {
    inspect(text, |root| root.horizontal().filter(|system| system.is_geographic())?.unit(&["UNIT", "ANGLEUNIT"]))
}

/// The PROJ string that GDAL adds where the text cannot say it all, as for Web Mercator's sphere.
pub fn extension(text: &str) -> Option<String> {
    inspect(text, |root| {
        let extension = root.horizontal()?.child(&["EXTENSION"]).filter(|extension| extension.value(0) == "PROJ4")?;
        Some(extension.value(1).to_owned())
    })
}

/// The text of the same projection with coordinates in another unit, and so with no code.
pub fn in_unit(text: &str, metres: f64) -> Option<String> {
    inspect(text, |root| {
        let system = root.horizontal()?;
        let (old, unit) = (system.unit(UNIT)?, unit_text(metres));
        let parts = system.children.iter().filter(|part| !part.is(IDENTIFIER)).map(|part| {
            let (name, value) = (part.value(0), part.value(1));
            Some(match part.keyword {
                "UNIT" => unit.clone(),
                "PARAMETER" if name.starts_with("false_") => {
                    format!("PARAMETER[\"{name}\",{}]", value.parse::<f64>().ok()? * old / metres)
                }
                "EXTENSION" => {
                    format!("EXTENSION[\"{name}\",\"{}\"]", value.replace("+units=m", &format!("+to_meter={metres}")))
                }
                "AXIS" if !part.children.is_empty() => return None,
                _ => part.text.to_owned(),
            })
        });
        let parts = parts.collect::<Option<Vec<_>>>()?.join(",");
        Some(format!("{}[\"{}, in {}\",{parts}]", system.keyword, system.value(0), unit_name(metres)))
    })
}

pub fn unit_text(metres: f64) -> String {
    format!("UNIT[\"{}\",{metres}]", unit_name(metres))
}

fn unit_name(metres: f64) -> &'static str {
    let known = [(1.0, "metre"), (FOOT, "foot"), (US_SURVEY_FOOT, "US survey foot")];
    known.iter().find(|(size, _)| (metres / size - 1.0).abs() < 1e-7).map_or("another unit", |unit| unit.1)
}

fn inspect<T>(text: &str, look: impl FnOnce(&Node<'_>) -> Option<T>) -> Option<T> {
    // Esri's dialect puts the vertical system after the horizontal one, with nothing around them.
    look(&Node::parse(&format!("ALL[{text}]"), 0)?.0)
}

/// `KEYWORD[value, ..., CHILD[...], ...]`.
struct Node<'a> {
    text: &'a str,
    keyword: &'a str,
    values: Vec<&'a str>,
    children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// The node at the start of `text`, and what follows it.
    fn parse(text: &'a str, depth: usize) -> Option<(Self, &'a str)> {
        let (keyword, mut rest) = text.split_once(['[', '(']).filter(|_| depth < DEEPEST)?;
        let (mut values, mut children) = (Vec::new(), Vec::new());
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            let end = rest.find(['"', '[', '(', ']', ')', ','])?;
            match (rest.as_bytes()[end], end) {
                (b']' | b')', 0) => {
                    let (text, rest) = text.split_at(text.len() - rest.len() + 1);
                    return Some((Self { text, keyword: keyword.trim(), values, children }, rest));
                }
                (b'[' | b'(', _) => {
                    let (child, after) = Self::parse(rest, depth + 1)?;
                    children.push(child);
                    rest = after;
                }
                (b'"', _) => {
                    let (value, after) = rest[end + 1..].split_once('"')?;
                    values.push(value);
                    rest = after;
                }
                _ => {
                    values.push(rest[..end].trim());
                    rest = &rest[end..];
                }
            }
        }
    }

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(self.keyword))
    }

    fn value(&self, index: usize) -> &'a str {
        self.values.get(index).copied().unwrap_or_default()
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.child(keywords).or_else(|| self.children.iter().find_map(|child| child.find(keywords)))
    }

    fn horizontal(&self) -> Option<&Self> {
        self.find(PROJECTED).or(self.find(GEOGRAPHIC))
    }

    /// Version 2 has one keyword for longitude and latitude and for Earth-centred axes.
    fn is_geographic(&self) -> bool {
        self.is(GEOGRAPHIC) && !self.child(&["CS"]).is_some_and(|axes| axes.value(0).eq_ignore_ascii_case("Cartesian"))
    }

    fn code(&self) -> Option<u32> {
        let identifier = self.child(IDENTIFIER).filter(|id| id.value(0).eq_ignore_ascii_case("EPSG"))?;
        identifier.value(1).parse().ok().filter(|&code| code > 0)
    }

    fn unit(&self, keywords: &[&str]) -> Option<f64> {
        let unit = self.child(keywords).or_else(|| self.child(&["AXIS"])?.child(keywords))?;
        let (name, metres) = (unit.value(0).to_lowercase(), unit.value(1).parse::<f64>().ok()?);
        // Some writers name a foot but leave its length at 1.
        if metres == 1.0 && (name.contains("foot") || name.contains("feet")) {
            return Some(if name.contains("us") { US_SURVEY_FOOT } else { FOOT });
        }
        (metres.is_normal() && metres > 0.0).then_some(metres)
    }

    /// Some writers put the vertical system inside the horizontal one, where other programs refuse it.
    fn text_without(&self, inner: Option<&Self>) -> String {
        match inner.and_then(|inner| self.text.split_once(inner.text)) {
            Some((before, after)) => before.trim_end().trim_end_matches(',').to_owned() + after,
            None => self.text.to_owned(),
        }
    }
}
