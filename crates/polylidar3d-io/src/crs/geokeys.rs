//! GeoTIFF's keys, in which LAS files state their system too.

use super::{FOOT, System, US_SURVEY_FOOT, height_unit, register, wkt};

const MODEL: u16 = 1024;
#[cfg(feature = "read-tiff")]
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const SEMI_MAJOR_AXIS: u16 = 2057;
const INVERSE_FLATTENING: u16 = 2059;
const SHIFT: u16 = 2062;
const PROJECTED_CODE: u16 = 3072;
const PROJECTION_CODE: u16 = 3074;
const METHOD: u16 = 3075;
const HORIZONTAL_UNIT: u16 = 3076;
const HORIZONTAL_UNIT_SIZE: u16 = 3077;
const VERTICAL_CODE: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;
/// The TIFF tag that holds the keys' real numbers.
const DOUBLES: u16 = 34736;

/// The methods of projection, by their codes in the keys and their names in well-known text.
const METHODS: [(u16, &str); 9] = [
    (1, "Transverse_Mercator"),
    (8, "Lambert_Conformal_Conic_2SP"),
    (9, "Lambert_Conformal_Conic_1SP"),
    (10, "Lambert_Azimuthal_Equal_Area"),
    (11, "Albers_Conic_Equal_Area"),
    (15, "Polar_Stereographic"),
    (16, "Oblique_Stereographic"),
    (18, "Cassini_Soldner"),
    (22, "Polyconic"),
];
/// Each parameter, and the keys that writers keep it under.
const PARAMETERS: [(&str, &[u16]); 7] = [
    ("standard_parallel_1", &[3078]),
    ("standard_parallel_2", &[3079]),
    ("latitude_of_origin", &[3081, 3085, 3089]),
    ("central_meridian", &[3080, 3084, 3088, 3095]),
    ("scale_factor", &[3092, 3093]),
    ("false_easting", &[3082, 3086, 3090]),
    ("false_northing", &[3083, 3087, 3091]),
];

#[derive(Default)]
pub(crate) struct GeoKeys {
    /// Four words an entry, after four of a header: key, where the value is, count, and value or index.
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
}

impl GeoKeys {
    /// A `text` that came with the keys has the first word; they fill in what it leaves open.
    pub fn system(&self, text: &str) -> System {
        let mut system = System::parse(text).unwrap_or_else(|| self.horizontal());
        if !system.geographic {
            system.unit = system.unit.or_else(|| self.unit());
        }
        // Files in feet often give a metric vertical system's code, so a code counts only if it says feet.
        let of_code = self.code(VERTICAL_CODE).and_then(|code| height_unit(code.into())).filter(|&unit| unit != 1.0);
        system.crs.height_unit = system.crs.height_unit.or(self.code(VERTICAL_UNIT).and_then(unit)).or(of_code);
        system
    }

    /// Whether a raster's coordinates are those of a cell's middle, not of its corner.
    #[cfg(feature = "read-tiff")]
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    fn horizontal(&self) -> System {
        let model = self.code(MODEL);
        let code = self.code(if matches!(model, Some(2 | 3)) { GEOGRAPHIC_CODE } else { PROJECTED_CODE });
        match (code.map(|code| System::of_code(code.into())), model) {
            (listed, Some(2)) => System { geographic: true, unit: None, ..listed.unwrap_or_default() },
            // An Earth-centred model may name only the geographic system of its datum.
            (listed, Some(3)) => listed.filter(|system| !system.geographic).unwrap_or_else(|| System::of_code(4978)),
            (Some(listed), _) => System { unit: self.unit(), ..listed }.true_to_its_unit(),
            (None, _) => self.spelled_out().and_then(|text| System::parse(&text)).unwrap_or_default(),
        }
    }

    /// The well-known text of a projection that has no code.
    fn spelled_out(&self) -> Option<String> {
        let (base, unit) = (self.base()?, self.unit().unwrap_or(1.0));
        let (method, values) = match self.code(PROJECTION_CODE) {
            // UTM's zones, north and south.
            Some(code @ (16001..=16060 | 16101..=16160)) => {
                let (meridian, north) = (f64::from(code % 100) * 6.0 - 183.0, if code > 16100 { 1e7 } else { 0.0 });
                let [origin @ .., x, y] = [0.0, meridian, 0.9996, 5e5 / unit, north / unit].map(Some);
                (METHODS[0].1, [None, None, origin[0], origin[1], origin[2], x, y])
            }
            _ => (
                METHODS.iter().find(|method| Some(method.0) == self.code(METHOD))?.1,
                PARAMETERS.map(|(_, keys)| keys.iter().find_map(|&key| self.number(key))),
            ),
        };
        let stated = PARAMETERS.iter().zip(values).filter_map(|((name, _), value)| Some((name, value?)));
        let parameters: String = stated.map(|(name, value)| format!("PARAMETER[\"{name}\",{value}],")).collect();
        Some(format!("PROJCS[\"{method}\",{base},PROJECTION[\"{method}\"],{parameters}{}]", wkt::unit_text(unit)))
    }

    /// The text of the geographic system under a projection.
    fn base(&self) -> Option<String> {
        // The classic geographic systems are numbered 2000 below their datums.
        if let Some(code) = self.code(GEOGRAPHIC_CODE).or_else(|| self.code(DATUM_CODE)?.checked_sub(2000)) {
            return register::text(code.into()).filter(|text| text.starts_with("GEOGCS")).map(String::from);
        }
        let (axis, flattening) = (self.number(SEMI_MAJOR_AXIS)?, self.number(INVERSE_FLATTENING)?);
        let shift: Vec<_> = self.numbers(SHIFT).iter().chain(&[0.0; 7]).take(7).map(f64::to_string).collect();
        let shift =
            if self.numbers(SHIFT).is_empty() { String::new() } else { format!(",TOWGS84[{}]", shift.join(",")) };
        Some(format!(
            "GEOGCS[\"unnamed\",DATUM[\"unnamed\",SPHEROID[\"unnamed\",{axis},{flattening}]{shift}],\
             PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433]]"
        ))
    }

    fn unit(&self) -> Option<f64> {
        let size = || self.number(HORIZONTAL_UNIT_SIZE).filter(|metres| metres.is_normal() && *metres > 0.0);
        self.code(HORIZONTAL_UNIT).and_then(unit).or_else(size)
    }

    fn entry(&self, key: u16, location: u16) -> Option<[u16; 4]> {
        let mut entries = self.directory.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [key, location]).copied()
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).map(|entry| entry[3]).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers(key).first().copied().filter(|value| value.is_finite())
    }

    fn numbers(&self, key: u16) -> &[f64] {
        let [.., count, start] = self.entry(key, DOUBLES).unwrap_or_default().map(usize::from);
        self.doubles.get(start..start + count).unwrap_or_default()
    }
}

fn unit(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(US_SURVEY_FOOT),
        1025 => Some(0.001),
        1033 => Some(0.01),
        _ => None,
    }
}
