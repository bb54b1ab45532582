//! Rust's errors as Python's: `OSError` for what the file system refused, `ValueError` for the rest.

use std::fmt::Display;

use polylidar3d_io::ErrorKind;
use polylidar3d_io::write::WriteError;
use pyo3::PyErr;
use pyo3::exceptions::PyValueError;

pub fn invalid(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub fn unreadable(error: polylidar3d_io::Error) -> PyErr {
    let message = with_keywords(error.to_string());
    match error.kind() {
        ErrorKind::Io(cause) => std::io::Error::new(cause.kind(), message).into(),
        _ => invalid(message),
    }
}

pub fn unwritable(error: WriteError) -> PyErr {
    match &error {
        WriteError::Io { source, .. } => std::io::Error::new(source.kind(), error.to_string()).into(),
        _ => invalid(error),
    }
}

/// A reader's message, with the command's flags spelled as keyword arguments.
pub fn with_keywords(message: String) -> String {
    [
        ("--intrinsics FX,FY,CX,CY", "intrinsics=(fx, fy, cx, cy)"),
        ("--intrinsics FILE", "intrinsics=path"),
        ("--intrinsics", "intrinsics"),
        ("--scan N", "scan=n"),
        ("--scan", "scan"),
        ("--topic", "topic="),
        ("--classes", "classes"),
        ("--columns", "columns"),
        ("--crs EPSG:", "crs="),
        ("--crs", "crs"),
        ("--depth-scale 1000", "depth_scale=1000"),
        ("--depth-scale", "depth_scale"),
        ("--calib", "calib"),
        ("--memory", "memory"),
        ("--max-points", "max_points"),
        ("--max-triangles", "max_triangles"),
    ]
    .into_iter()
    .fold(message, |message, (flag, keyword)| message.replace(flag, keyword))
}
