//! `polylidar3d info`: what a file holds.

use polylidar3d_io::{Crs, Loaded};
use serde_json::{Value, json};

use crate::args::InfoArguments;
use crate::console;
use crate::failure::Failure;
use crate::loader::Loader;

pub fn run(arguments: &InfoArguments) -> Result<(), Failure> {
    let loaded = Loader::new(&arguments.input)?.load(&arguments.path)?;
    for warning in &loaded.warnings {
        console::say(&format!("warning: {}: {warning}", arguments.path.display()));
    }
    let facts = facts(&loaded);
    let text = if arguments.json {
        // Put together by hand, since a JSON map would sort its keys.
        let members: Vec<String> = facts.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
        format!("{{{}}}\n", members.join(", "))
    } else {
        let known = facts.iter().filter(|(_, value)| !value.is_null());
        known.map(|(key, value)| format!("{key:<11}{}\n", readable(value))).collect()
    };
    console::print(text.as_bytes())
}

/// Every key is always there, with null where it does not apply.
fn facts(Loaded { cloud, format, crs, .. }: &Loaded) -> Vec<(&'static str, Value)> {
    let valid = (0..cloud.len()).filter(|&index| cloud.point(index).iter().all(|value| value.is_finite())).count();
    let (min, max) = cloud.bounds().unzip();
    let (rows, cols) = cloud.shape().unzip();
    let intrinsics = cloud.camera().map(|camera| camera.intrinsics).map(|k| [k.fx, k.fy, k.cx, k.cy]);
    vec![
        ("kind", json!(cloud.kind().name())),
        ("format", json!(format.to_string())),
        ("points", json!(cloud.len())),
        ("valid", json!(valid)),
        ("rows", json!(rows)),
        ("cols", json!(cols)),
        ("triangles", json!(cloud.triangles().map(<[_]>::len))),
        ("min", json!(min)),
        ("max", json!(max)),
        ("unit", json!(cloud.unit())),
        ("crs", json!(crs.as_ref().and_then(crs_name))),
        ("intrinsics", json!(intrinsics)),
    ]
}

fn crs_name(crs: &Crs) -> Option<String> {
    crs.epsg.map(|code| format!("EPSG:{code}")).or_else(|| crs.name.clone())
}

fn readable(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(values) => values.iter().map(readable).collect::<Vec<_>>().join(", "),
        // Rounding to a millionth hides the binary fractions' last digits.
        _ => value.as_f64().map(|number| ((number * 1e6).round() / 1e6).to_string()).unwrap_or_default(),
    }
}
