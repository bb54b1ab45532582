//! AutoCAD's DXF, in release 12, which every CAD program reads and which needs no handles.

use std::fmt::{Display, Write};

use super::Export;
use super::tilt::Tilt;

/// The application that the extended data is filed under.
const APPLICATION: &str = "POLYLIDAR3D";
/// A polyline's flags: closed, and in space.
const CLOSED_3D: u8 = 1 | 8;
/// The flag of such a polyline's vertices.
const VERTEX_3D: u8 = 32;

/// A layer's name, and its colour in AutoCAD's index.
fn layer(tilt: Tilt) -> (&'static str, u8) {
    match tilt {
        Tilt::Level => ("LEVEL", 3),
        Tilt::Pitched => ("PITCHED", 1),
        Tilt::Upright => ("UPRIGHT", 5),
    }
}

/// The file's text: lines that hold a group code and its value in turn.
#[derive(Default)]
struct Groups(String);

impl Groups {
    fn put(&mut self, code: u16, value: impl Display) -> &mut Self {
        // Writing to a string cannot fail.
        let _ = writeln!(self.0, "{code:>3}\n{value}");
        self
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> &mut Self {
        self.put(10, x).put(20, y).put(30, z)
    }

    fn table(&mut self, name: &str, entries: usize) -> &mut Self {
        self.put(0, "TABLE").put(2, name).put(70, entries)
    }

    fn entry(&mut self, table: &str, name: &str) -> &mut Self {
        self.put(0, table).put(2, name).put(70, 0)
    }
}

pub(super) fn encode(export: &Export) -> Vec<u8> {
    let (mut file, surfaces) = (Groups::default(), export.scene.surfaces());
    file.put(0, "SECTION").put(2, "HEADER").put(9, "$ACADVER").put(1, "AC1009");
    let vertices = || surfaces.iter().flat_map(|surface| surface.shell()).copied();
    if let (Some(low), Some(high)) = (vertices().reduce(|a, b| a.inf(&b)), vertices().reduce(|a, b| a.sup(&b))) {
        file.put(9, "$EXTMIN").point(low.into()).put(9, "$EXTMAX").point(high.into());
    }
    file.put(0, "ENDSEC").put(0, "SECTION").put(2, "TABLES");
    file.table("LTYPE", 1)
        .entry("LTYPE", "CONTINUOUS")
        .put(3, "Solid")
        .put(72, 65)
        .put(73, 0)
        .put(40, 0)
        .put(0, "ENDTAB");
    file.table("LAYER", 3);
    for (name, colour) in [Tilt::Level, Tilt::Pitched, Tilt::Upright].map(layer) {
        file.entry("LAYER", name).put(62, colour).put(6, "CONTINUOUS");
    }
    file.put(0, "ENDTAB").table("APPID", 1).entry("APPID", APPLICATION).put(0, "ENDTAB").put(0, "ENDSEC");

    file.put(0, "SECTION").put(2, "ENTITIES");
    for (index, (surface, measured)) in surfaces.iter().zip(&*export.true_surfaces()).enumerate() {
        let (layer, _) = layer(Tilt::of(measured));
        for (place, ring) in surface.rings().enumerate() {
            file.put(0, "POLYLINE").put(8, layer).put(66, 1).point([0.0; 3]).put(70, CLOSED_3D);
            file.put(1001, APPLICATION).put(1000, if place == 0 { "shell" } else { "hole" }).put(1071, index);
            for &vertex in &ring[..ring.len().saturating_sub(1)] {
                file.put(0, "VERTEX").put(8, layer).point(vertex.into()).put(70, VERTEX_3D);
            }
            file.put(0, "SEQEND").put(8, layer);
        }
    }
    file.put(0, "ENDSEC").put(0, "EOF");
    file.0.into_bytes()
}
