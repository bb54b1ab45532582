//! The shift from a system's datum to WGS 84. The register lists several for most datums, each
//! for its own region and with its own accuracy, so it is chosen for the place.

use proj_core::{Coord, CoordinateOperationMetadata, CrsDef, GeographicCrsDef, SelectionOptions, Transform};

use super::projection::text_of;
use super::{Crs, wkt};

/// A position that may be farther off than this, in metres, is worth a warning.
const TOLERANCE: f64 = 5.0;
const METRES_A_DEGREE: f64 = 111_320.0;
const WGS_84: u32 = 6326;
const NAD_27: u32 = 6267;

pub(crate) enum Shift {
    /// The one that the system's definition states, if any.
    Stated,
    Registered(Box<Transform>),
}

/// The shift for `place`, a longitude and latitude on the system's datum, and any reason to doubt it.
/// The error says why none will do.
pub(crate) fn choose(crs: &Crs, place: [f64; 2]) -> Result<(Shift, Option<String>), String> {
    let Some(stated) = text_of(crs).and_then(wkt::datum) else { return Ok((Shift::Stated, None)) };
    // A text with no code is its author's own definition, and so is its shift.
    if crs.epsg.is_none() && stated.has_shift {
        return Ok((Shift::Stated, None));
    }
    let code = recognise(crs, &stated);
    let candidates = match code {
        Some(WGS_84) => return Ok((Shift::Stated, None)),
        Some(NAD_27) => return Err("the NAD27 datum needs a shift grid, which is not built in".to_owned()),
        Some(code) => candidates(code, place).unwrap_or_default(),
        None => Vec::new(),
    };
    let name = &stated.name;
    let Some(best) = candidates.first() else {
        // A datum on the ellipsoid of satellite geodesy that nobody has had to shift lies at the Earth's centre.
        let centred = (stated.semi_major_axis - 6_378_137.0).abs() < 0.5 && !stated.has_shift;
        let doubt = format!("no shift from the datum {name} to WGS 84 is known, so they may be hundreds of metres off");
        return Ok((Shift::Stated, (!centred).then_some(doubt)));
    };
    let rivals = candidates.iter().filter(|other| other.covers && other.accuracy <= best.accuracy);
    let apart = |other: &Candidate| {
        let [east, north] = [0, 1].map(|axis| (other.shifted[axis] - best.shifted[axis] + 180.0) % 360.0 - 180.0);
        METRES_A_DEGREE * north.hypot(east * place[1].to_radians().cos())
    };
    let error = rivals.map(apart).fold(best.accuracy, f64::max);
    let doubt = match error {
        _ if !best.covers => Some(format!("they lie outside the region where the datum {name} has a known shift")),
        f64::INFINITY => Some(format!("the shift from the datum {name} is of unknown accuracy")),
        _ if error > TOLERANCE => Some(format!("the shift from the datum {name} is good only to {error:.0} m")),
        _ => None,
    };
    let best = candidates.into_iter().next().map(|best| Shift::Registered(Box::new(best.transform)));
    Ok((best.unwrap_or(Shift::Stated), doubt))
}

/// The register's datum of this name or code, if it has the same ellipsoid.
fn recognise(crs: &Crs, stated: &wkt::Datum) -> Option<u32> {
    // "NTF (Paris)" is NTF counted from another meridian, which the projection has seen to.
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let names = [&stated.name, &stated.system].map(|name| plain(name));
    let meridian = plain(&stated.meridian);
    let names = names.iter().map(|name| name.strip_suffix(&meridian).unwrap_or(name));
    let codes = [crs.epsg.and_then(proj_core::lookup_datum_code_for_crs), stated.code];
    let spellings = names.flat_map(|name| [name.to_owned(), format!("d{name}")]);
    let mut codes = codes
        .into_iter()
        .flatten()
        .filter(|_| meridian.is_empty() || meridian == "greenwich")
        .chain(spellings.filter_map(|name| proj_core::lookup_datum_code_for_name(&name)));
    codes.find(|&code| {
        proj_core::lookup_datum_epsg(code)
            .is_some_and(|datum| (datum.ellipsoid().semi_major_axis() - stated.semi_major_axis).abs() < 1.0)
    })
}

struct Candidate {
    transform: Transform,
    /// Whether its region holds the place.
    covers: bool,
    accuracy: f64,
    /// Its region's size, in square degrees.
    region: f64,
    /// Where it takes the place.
    shifted: [f64; 2],
}

/// The shifts that need no grid file, best first as PROJ ranks them: by accuracy, then the smaller region.
fn candidates(datum: u32, place: [f64; 2]) -> Option<Vec<Candidate>> {
    let source = CrsDef::Geographic(GeographicCrsDef::new(0, proj_core::lookup_datum_epsg(datum)?, ""));
    let target = proj_core::lookup_epsg(4326)?;
    let candidate = |listed: CoordinateOperationMetadata| {
        let options = SelectionOptions::new().with_operation(listed.id.filter(|_| !listed.uses_grids)?);
        let operation = proj_core::lookup_operation(listed.id?).filter(|it| !it.deprecated && !it.superseded)?;
        let transform = Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()?;
        let region = operation.areas_of_use.iter().find(|area| area.contains_point(Coord::new(place[0], place[1])));
        Some(Candidate {
            covers: region.is_some(),
            accuracy: listed.accuracy.map_or(f64::INFINITY, |accuracy| accuracy.meters),
            region: region.map_or(0.0, |area| (area.east - area.west).rem_euclid(360.01) * (area.north - area.south)),
            shifted: transform.convert((place[0], place[1])).ok()?.into(),
            transform,
        })
    };
    let listed = proj_core::operation_candidates_between(&source, &target).ok()?;
    let mut candidates: Vec<_> = listed.into_iter().filter_map(candidate).collect();
    candidates.sort_by(|a, b| {
        b.covers.cmp(&a.covers).then(a.accuracy.total_cmp(&b.accuracy)).then(a.region.total_cmp(&b.region))
    });
    Some(candidates)
}
