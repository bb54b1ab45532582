//! `polylidar3d info`: what a file holds.

use polylidar3d_io::recording::{Recording, Topic};
use polylidar3d_io::{Crs, Loaded};
use serde_json::{Value, json};

use crate::args::InfoArguments;
use crate::console;
use crate::extract::sources;
use crate::failure::Failure;
use crate::loader::Loader;

type Facts = Vec<(&'static str, Value)>;

pub fn run(arguments: &InfoArguments) -> Result<(), Failure> {
    let loader = Loader::new(&arguments.input)?;
    let (facts, warnings) = match sources::recording(std::slice::from_ref(&arguments.path))? {
        Some(recording) => of_recording(&recording, arguments, &loader)?,
        None if arguments.input.topic.is_some() => return Err(Failure::usage("--topic is for a recording")),
        None => loader.load(&arguments.path).map(|loaded| (facts(&loaded), loaded.warnings))?,
    };
    for warning in warnings {
        console::say(&format!("warning: {}: {warning}", arguments.path.display()));
    }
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

/// The topics, and if one is named or the only one with frames, the facts of its first frame.
fn of_recording(
    recording: &Recording,
    arguments: &InfoArguments,
    loader: &Loader,
) -> Result<(Facts, Vec<String>), Failure> {
    let named = arguments.input.topic.as_deref();
    let mut all = vec![("kind", json!("recording")), ("format", json!(recording.format()))];
    let mut warnings = Vec::from_iter(recording.is_cut_off().then(|| "the file is cut off".to_owned()));
    if named.is_some() || recording.topic(None).is_ok() {
        let mut frames = recording.frames(named)?;
        all.extend([("topic", json!(frames.topic().name)), ("frames", json!(frames.topic().messages))]);
        if let Some(frame) = frames.next().transpose()? {
            all.extend([("stamp", json!(frame.stamp.seconds())), ("frame_id", json!(frame.frame_id))]);
            match loader.load_frame(&arguments.path, frame) {
                Ok(loaded) => all.extend(facts(&loaded).into_iter().skip(2)),
                // Images without intrinsics are no reason to keep the topics from the user.
                Err(Failure::Fault(cause)) if named.is_none() => warnings.push(cause),
                Err(failure) => return Err(failure),
            }
        }
    }
    let describe = |Topic { name, kind, messages, has_frames, .. }: &Topic| match arguments.json {
        true => json!({"name": name, "type": kind, "messages": messages, "has_frames": has_frames}),
        false => json!(format!("{name} ({kind}, {messages}){}", if *has_frames { ": frames" } else { "" })),
    };
    let topics = recording.topics().iter().map(describe);
    match arguments.json {
        true => all.push(("topics", topics.collect())),
        false => all.extend(std::iter::once("topics").chain(std::iter::repeat("")).zip(topics)),
    }
    Ok((all, warnings))
}

/// Every key is always there, with null where it does not apply.
fn facts(Loaded { cloud, format, crs, .. }: &Loaded) -> Facts {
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
