//! The shift from a system's datum to WGS 84. The register lists several for most datums, each
//! for its own region and with its own accuracy, so it is chosen for the place.

use std::cmp::Ordering;

use proj_core::{Coord, CoordinateOperationMetadata, CrsDef, Datum, GeographicCrsDef, SelectionOptions, Transform};

use super::projection::text_of;
use super::{Crs, register, wkt};

/// A position that may be this far off, in metres, is worth a warning.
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
    let text = crs.epsg.and_then(register::text).or_else(|| text_of(crs));
    let Some(stated) = text.and_then(|text| wkt::datum(&text)) else {
        return Ok((Shift::Stated, Some("the system's datum is not known".to_owned())));
    };
    // A text with no code is its author's own definition, and so is its shift.
    if crs.epsg.is_none() && stated.has_shift {
        return Ok((Shift::Stated, None));
    }
    let (datum, name) = (recognise(crs, &stated), &stated.name);
    let (count, shifts) = match &datum {
        Some(datum) if datum.epsg() == WGS_84 => return Ok((Shift::Stated, None)),
        Some(datum) if datum.epsg() == NAD_27 => {
            return Err("the NAD27 datum needs a shift grid, which is not built in".to_owned());
        }
        Some(datum) => best_shifts(datum, place).unwrap_or_default(),
        None => Default::default(),
    };
    let mut shifts = shifts.into_iter();
    let (Some(datum), Some(best)) = (datum, shifts.next()) else {
        // A datum on the ellipsoid of satellite geodesy that nobody has had to shift lies at the Earth's centre.
        let centred = !stated.has_shift
            && (stated.semi_major_axis - 6_378_137.0).abs() < 0.5
            && (stated.inverse_flattening - 298.257).abs() < 1e-3;
        let doubt = format!("no shift from the datum {name} to WGS 84 is known, so they may be hundreds of metres off");
        return Ok((Shift::Stated, (!centred).then_some(doubt)));
    };
    let apart = |rival: Candidate| {
        let [east, north] = [0, 1].map(|axis| (rival.shifted[axis] - best.shifted[axis] + 180.0) % 360.0 - 180.0);
        METRES_A_DEGREE * north.hypot(east * place[1].to_radians().cos())
    };
    // A datum that only resembles the register's may have shifts of its own, or need another of that one's.
    let is_akin = (datum.ellipsoid().inverse_flattening() - stated.inverse_flattening).abs() > 1e-3
        || match stated.counts_from_greenwich() {
            true => stated.code.is_some_and(|code| proj_core::lookup_datum_epsg(code).is_none()),
            false => count > 1,
        };
    let doubt = match shifts.map(apart).fold(best.accuracy, f64::max) {
        _ if !best.covers => Some(format!("they lie outside the region where the datum {name} has a known shift")),
        f64::INFINITY => Some(format!("the shift from the datum {name} is of unknown accuracy")),
        error if error >= TOLERANCE => Some(format!("the shift from the datum {name} is good only to {error:.0} m")),
        _ if is_akin => Some(format!("the shift is that of a datum akin to {name}")),
        _ => None,
    };
    Ok((Shift::Registered(Box::new(best.transform)), doubt))
}

/// The register's datum of this code or name, if its ellipsoid has the same size.
fn recognise(crs: &Crs, stated: &wkt::Datum) -> Option<Datum> {
    // "NTF (Paris)" is NTF counted from another meridian, which the projection has seen to.
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let (names, meridian) = ([&stated.name, &stated.system].map(|name| plain(name)), plain(&stated.meridian));
    let names = names.iter().map(|name| name.strip_suffix(&meridian).unwrap_or(name));
    // Esri's names start with "D_".
    let spellings = names.flat_map(|name| [name.to_owned(), format!("d{name}")]);
    let named = spellings.filter_map(|name| proj_core::lookup_datum_code_for_name(&name));
    let coded = [crs.epsg.and_then(proj_core::lookup_datum_code_for_crs), stated.code].into_iter().flatten();
    let mut datums =
        coded.filter(|_| stated.counts_from_greenwich()).chain(named).filter_map(proj_core::lookup_datum_epsg);
    datums.find(|datum| (datum.ellipsoid().semi_major_axis() - stated.semi_major_axis).abs() < 1.0)
}

struct Candidate {
    transform: Transform,
    /// Whether its region holds the place.
    covers: bool,
    accuracy: f64,
    /// Where it takes the place.
    shifted: [f64; 2],
}

/// The number of shifts that need no grid file, and the most accurate of those for the place. As in
/// PROJ, the one with the smallest region comes first.
fn best_shifts(datum: &Datum, place: [f64; 2]) -> Option<(usize, Vec<Candidate>)> {
    let (source, target) =
        (CrsDef::Geographic(GeographicCrsDef::new(0, datum.clone(), "")), proj_core::lookup_epsg(4326)?);
    let rank = |listed: CoordinateOperationMetadata| {
        let id = listed.id.filter(|_| !listed.uses_grids)?;
        let operation = proj_core::lookup_operation(id).filter(|it| !it.deprecated && !it.superseded)?;
        // A region is known by its bounding box, which at sea takes in the coast that was scanned.
        let mut regions = operation.areas_of_use.iter().filter(|area| !area.name.contains("- offshore"));
        let region = regions.find(|area| area.contains_point(Coord::new(place[0], place[1])));
        let size = region.map(|area| (area.east - area.west).rem_euclid(360.01) * (area.north - area.south));
        Some(((region.is_none(), listed.accuracy.map_or(f64::INFINITY, |accuracy| accuracy.meters), size), id))
    };
    let mut ranked: Vec<_> =
        proj_core::operation_candidates_between(&source, &target).ok()?.into_iter().filter_map(rank).collect();
    ranked.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
    let (outside, accuracy, _) = ranked.first()?.0;
    let best = ranked.iter().take_while(|(rank, _)| (rank.0, rank.1) == (outside, accuracy)).filter_map(|&(_, id)| {
        let options = SelectionOptions::new().with_operation(id);
        let transform = Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()?;
        Some(Candidate {
            covers: !outside,
            accuracy,
            shifted: transform.convert((place[0], place[1])).ok()?.into(),
            transform,
        })
    });
    Some((ranked.len(), best.collect()))
}
