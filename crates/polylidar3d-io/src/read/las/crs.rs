//! A LAS file's coordinate system and units, from its well-known text and its GeoTIFF keys.

use super::header::Records;
use crate::read::text::decode_narrow;
use crate::read::wkt::{self, FOOT, System, US_SURVEY_FOOT};

const MODEL: u16 = 1024;
const GEOGRAPHIC_CODE: u16 = 2048;
const PROJECTED_CODE: u16 = 3072;
const HORIZONTAL_UNIT: u16 = 3076;
const HORIZONTAL_UNIT_SIZE: u16 = 3077;
const VERTICAL_CODE: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;

/// The text has the first word; the keys, then the EPSG tables, fill in what it leaves open.
pub fn describe(records: &Records) -> System {
    let keys = Keys(records);
    let mut system = wkt::describe(&decode_narrow(&records.wkt)).unwrap_or_else(|| {
        let geographic = keys.code(MODEL) == Some(2);
        let code = keys.code(if geographic { GEOGRAPHIC_CODE } else { PROJECTED_CODE });
        let mut system = System { geographic, ..System::default() };
        system.crs.epsg = code.map(u32::from);
        system
    });
    if !system.geographic {
        let of_code = system.crs.epsg.and_then(|code| wkt::unit_of_system(code.try_into().ok()?));
        let stated = keys.code(HORIZONTAL_UNIT).and_then(unit).or_else(|| keys.length(HORIZONTAL_UNIT_SIZE));
        system.horizontal_unit = system.horizontal_unit.or(stated).or(of_code);
    }
    // Files in feet often give the metric NAVD88's code, so a vertical code counts only if it says feet.
    let of_code = keys.code(VERTICAL_CODE).and_then(|code| match code {
        5702 | 6358 | 6360 => Some(US_SURVEY_FOOT),
        8050 | 8228 => Some(FOOT),
        _ => None,
    });
    system.vertical_unit = system.vertical_unit.or(keys.code(VERTICAL_UNIT).and_then(unit)).or(of_code);
    system
}

fn unit(code: u16) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(US_SURVEY_FOOT),
        _ => None,
    }
}

/// A directory of four 16-bit words an entry: key, where the value is, count, and value or index.
struct Keys<'a>(&'a Records);

impl Keys<'_> {
    fn entry(&self, key: u16, location: u16) -> Option<u16> {
        self.0.geo_keys.as_chunks::<8>().0.iter().skip(1).find_map(|entry| {
            let word = |at: usize| u16::from_le_bytes([entry[2 * at], entry[2 * at + 1]]);
            (word(0) == key && word(1) == location).then(|| word(3))
        })
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn length(&self, key: u16) -> Option<f64> {
        let bytes = self.0.geo_doubles.as_chunks().0.get(usize::from(self.entry(key, 34736)?))?;
        Some(f64::from_le_bytes(*bytes)).filter(|metres| metres.is_normal() && *metres > 0.0)
    }
}
