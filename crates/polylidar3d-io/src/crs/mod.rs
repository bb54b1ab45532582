//! Coordinate reference systems: what their codes and texts mean, and what follows for a cloud.

#[cfg(feature = "write-geojson")]
pub(crate) mod datum;
#[cfg(any(feature = "read-las", feature = "read-tiff"))]
pub(crate) mod geokeys;
pub(crate) mod place;
#[cfg(feature = "crs")]
pub(crate) mod projection;
#[cfg(feature = "crs")]
pub(crate) mod register;
mod wkt;

use polylidar3d::Cloud;

pub(crate) const FOOT: f64 = 0.3048;
pub(crate) const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// A coordinate reference system: the horizontal one, and the unit of its heights.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Crs {
    /// Its EPSG code, if it has one.
    pub epsg: Option<u32>,
    /// Its definition as well-known text, without any vertical system that came with it.
    pub wkt: Option<String>,
    /// Its name in that definition.
    pub name: Option<String>,
    /// Metres in one unit of height, if a vertical system came with it. A file that has been read
    /// has none: its heights are in the cloud's unit.
    pub height_unit: Option<f64>,
}

impl Crs {
    /// Describes points from memory as [`ReadOptions::crs`](crate::ReadOptions::crs) does a file's.
    ///
    /// The cloud gets this system's unit unless `unit` overrides it, heights in that unit, and a
    /// [metric](Cloud::with_metric) if its coordinates are not true lengths. Also returns the warnings.
    ///
    /// ```
    /// use polylidar3d::Cloud;
    ///
    /// let feet_and_metres = polylidar3d_io::write::parse_crs("EPSG:2263+5703")?;
    /// let (cloud, warnings) = feet_and_metres.apply(Cloud::points(vec![[988_000.0, 211_000.0, 12.0]]), None);
    /// assert_eq!(cloud.point(0)[2].round(), 39.0);
    /// assert!(warnings[0].starts_with("heights were converted"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply<'a>(&self, cloud: Cloud<'a>, unit: Option<f64>) -> (Cloud<'a>, Vec<String>) {
        let placed = place::place(cloud, System::default(), Some(self), unit);
        (placed.cloud, placed.warnings)
    }

    /// Whether two files' systems are the same: by their codes if both have one, or else by their texts or names.
    ///
    /// ```
    /// use polylidar3d_io::write::parse_crs;
    ///
    /// assert!(!parse_crs("EPSG:28992")?.is_same_as(&parse_crs("EPSG:2154")?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_same_as(&self, other: &Self) -> bool {
        if let (Some(own), Some(other)) = (self.epsg, other.epsg) {
            return own == other;
        }
        let plain =
            |text: &Option<String>| Some(text.as_ref()?.replace([' ', '_', '\n', '\r', '\t'], "").to_lowercase());
        // Programs give one name to all systems that they do not know.
        let is_listed = self.epsg.or(other.epsg).is_some();
        plain(&self.wkt) == plain(&other.wkt)
            || (is_listed && self.name.is_some() && plain(&self.name) == plain(&other.name))
    }

    /// The text from which [`parse_crs`](crate::write::parse_crs) gives the horizontal system again.
    ///
    /// ```
    /// use polylidar3d_io::write::parse_crs;
    ///
    /// let crs = parse_crs("EPSG:28992")?;
    /// assert_eq!(parse_crs(&crs.definition().unwrap())?, crs);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn definition(&self) -> Option<String> {
        self.wkt.clone().or_else(|| Some(format!("EPSG:{}", self.epsg?)))
    }
}

/// What is known of a cloud's coordinates. A file may state units and no system.
#[derive(Debug, Default)]
pub(crate) struct System {
    pub crs: Crs,
    /// Whether x and y are longitude and latitude.
    pub geographic: bool,
    /// Metres in one unit of x and y.
    pub unit: Option<f64>,
}

impl System {
    /// Reads well-known text, `EPSG:code` or `EPSG:horizontal+vertical`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        let upper = text.to_uppercase();
        let Some(codes) = upper.strip_prefix("EPSG:") else {
            return wkt::describe(text).map(Self::true_to_its_unit);
        };
        let code = |text: &str| text.trim().trim_start_matches("EPSG:").parse().ok().filter(|&code| code > 0);
        let Some((horizontal, vertical)) = codes.split_once('+') else {
            return code(codes).map(Self::of_code);
        };
        let mut system = Self::of_code(code(horizontal)?);
        system.crs.height_unit = Some(height_unit(code(vertical)?)?);
        Some(system)
    }

    /// The system with the units that its text or code gives.
    pub fn of(crs: &Crs) -> Self {
        let described = crs.definition().and_then(|text| Self::parse(&text)).unwrap_or_default();
        let height_unit = crs.height_unit.or(described.crs.height_unit);
        Self { crs: Crs { height_unit, ..crs.clone() }, ..described }
    }

    pub fn of_code(code: u32) -> Self {
        #[cfg(feature = "crs")]
        if let Some(system) = register::system(code) {
            return system;
        }
        Self { crs: Crs { epsg: Some(code), ..Crs::default() }, ..Self::default() }
    }

    /// Files in feet often carry the code of the same projection in metres. Such a code would
    /// misplace them, so it gives way to a text in the right unit.
    pub fn true_to_its_unit(self) -> Self {
        let Some(code) = self.crs.epsg.filter(|_| !self.geographic) else { return self };
        let listed = Self::of_code(code).unit;
        #[cfg(feature = "crs")]
        if let Some(unit) = self.unit.filter(|unit| listed.is_some_and(|listed| (unit / listed - 1.0).abs() > 1e-6))
            && let Some(restated) = register::text(code).and_then(|text| wkt::describe(&wkt::in_unit(&text, unit)?))
        {
            return Self { crs: Crs { height_unit: self.crs.height_unit, ..restated.crs }, ..restated };
        }
        Self { unit: self.unit.or(listed), ..self }
    }
}

/// Metres in one unit of the vertical system with this code.
#[cfg_attr(not(feature = "crs"), allow(unused_variables))]
fn height_unit(code: u32) -> Option<f64> {
    #[cfg(feature = "crs")]
    return register::height_unit(code);
    #[cfg(not(feature = "crs"))]
    None
}
