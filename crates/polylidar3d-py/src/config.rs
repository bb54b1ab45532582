//! The configuration, and the spellings of its keys as keyword arguments.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::error::{invalid, unreadable};

#[pyclass(frozen, eq, module = "polylidar3d._native")]
#[derive(PartialEq)]
pub struct Config(pub polylidar3d::Config);

#[pymethods]
impl Config {
    #[new]
    fn new(preset: &str) -> PyResult<Self> {
        Ok(Self(polylidar3d::Config::preset(preset.parse().map_err(invalid)?)))
    }

    fn with_toml(&self, text: &str) -> PyResult<Self> {
        let mut config = self.0.clone();
        config.merge_toml(text).map_err(invalid)?;
        Ok(Self(config))
    }

    fn with_file(&self, path: PathBuf) -> PyResult<Self> {
        let mut config = self.0.clone();
        let text = polylidar3d_io::read_text(&path).map_err(unreadable)?;
        config.merge_toml(&text).map_err(|error| invalid(format!("{}: {error}", path.display())))?;
        Ok(Self(config))
    }

    fn with_values(&self, values: Vec<(String, String)>) -> PyResult<Self> {
        let mut config = self.0.clone();
        for (name, value) in values {
            config.set(&full_key(name)?, &value).map_err(invalid)?;
        }
        Ok(Self(config))
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(invalid)
    }
}

/// `segment.max_edge` for `segment_max_edge`, and for `max_edge` since one section alone has that.
/// Any other name stays, for `set` to suggest the nearest key.
fn full_key(name: String) -> PyResult<String> {
    let fits =
        |key: &String| key.replace('.', "_") == name || key.split_once('.').is_some_and(|(_, last)| last == name);
    let mut keys: Vec<_> = polylidar3d::Config::keys().filter(fits).collect();
    if keys.len() > 1 {
        return Err(invalid(format!("`{name}` could mean {}", keys.join(" or ").replace('.', "_"))));
    }
    Ok(keys.pop().unwrap_or(name))
}
