//! The configuration as TOML text, and single keys set from text.

use toml::{Table, Value};

use super::sections::Documented;
use super::{Bilateral, Config, Depth, Ground, Input, Laplacian, Map, Normals, Polygon, Refine, Segment};
use crate::Error;

/// The version of the text format. A file without one is taken for this.
const VERSION: i64 = 1;

const SECTIONS: &[(Documented, &[Documented])] = &[
    (("input", Input::ABOUT), Input::KEYS),
    (("depth", Depth::ABOUT), Depth::KEYS),
    (("laplacian", Laplacian::ABOUT), Laplacian::KEYS),
    (("bilateral", Bilateral::ABOUT), Bilateral::KEYS),
    (("normals", Normals::ABOUT), Normals::KEYS),
    (("segment", Segment::ABOUT), Segment::KEYS),
    (("refine", Refine::ABOUT), Refine::KEYS),
    (("ground", Ground::ABOUT), Ground::KEYS),
    (("polygon", Polygon::ABOUT), Polygon::KEYS),
    (("map", Map::ABOUT), Map::KEYS),
];

impl Config {
    /// The default configuration, overlaid with the keys that the text holds.
    ///
    /// ```
    /// let config = polylidar3d::Config::from_toml("[polygon]\nshrink = 0.3")?;
    /// assert_eq!(config.polygon.shrink, 0.3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let mut config = Self::default();
        config.merge_toml(text)?;
        Ok(config)
    }

    /// Overlays the keys that the text holds. After an error nothing has changed.
    ///
    /// ```
    /// let mut config = polylidar3d::Config::preset(polylidar3d::Preset::Kitti);
    /// config.merge_toml("polygon.shrink = 0.5")?;
    /// assert_eq!((config.polygon.shrink, config.polygon.grow), (0.5, 0.02));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge_toml(&mut self, text: &str) -> Result<(), Error> {
        // Text pasted from a web page or a word processor. No value is free text, so nothing is lost.
        let text = text.replace('\u{a0}', " ").replace(['“', '”'], "\"");
        let table: Table = text.parse().map_err(|error: toml::de::Error| Error::Syntax(error.to_string()))?;
        let mut merged = self.clone();
        for (name, value) in table {
            match value {
                version if name == "version" && unquoted(version.clone()) == Value::Integer(VERSION) => {}
                other if name == "version" => {
                    let reason = format!("this release reads version {VERSION}, not {other}");
                    return Err(Error::BadValue { key: name, reason });
                }
                Value::Table(section) => {
                    section.into_iter().try_for_each(|(key, value)| merged.assign(&format!("{name}.{key}"), value))?;
                }
                value => merged.assign(&name, value)?,
            }
        }
        merged.validate()?;
        *self = merged;
        Ok(())
    }

    /// Sets one key, such as `segment.max_edge`, from TOML text. A word needs no quotes.
    /// After an error nothing has changed.
    ///
    /// ```
    /// let mut config = polylidar3d::Config::default();
    /// config.set("segment.max_edge", "0.1")?;
    /// let typo = config.set("segment.max_egde", "0.1").unwrap_err();
    /// assert!(typo.to_string().contains("did you mean `segment.max_edge`"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let value = value.trim();
        // TOML refuses `.5` and `5.`, which people type.
        let number = || value.parse().ok().map(Value::Float);
        let value = value.parse().ok().or_else(number).unwrap_or_else(|| Value::String(value.to_owned()));
        let mut changed = self.clone();
        changed.assign(key.trim(), value)?;
        changed.validate()?;
        *self = changed;
        Ok(())
    }

    /// Every key, as [`set`](Self::set) takes it.
    pub fn keys() -> impl Iterator<Item = String> {
        let of_sections = SECTIONS
            .iter()
            .flat_map(|((section, _), keys)| keys.iter().map(move |(key, _)| format!("{section}.{key}")));
        std::iter::once("method".to_owned()).chain(of_sections)
    }

    /// The whole configuration as commented TOML.
    ///
    /// ```
    /// assert!(polylidar3d::Config::default().to_toml().contains("method = \"auto\""));
    /// ```
    pub fn to_toml(&self) -> String {
        let table = self.to_table();
        let comment = |lines: &[&str]| lines.iter().map(|line| format!("#{line}\n")).collect::<String>();
        let mut text = format!(
            "# Polylidar3D configuration. A value of \"auto\" is chosen from the data.\nversion = {VERSION}\n\n\
             # How segments are found: \"auto\", \"paper\" or \"ground\".\nmethod = {}\n",
            table["method"]
        );
        for ((section, about), keys) in SECTIONS {
            text += &format!("\n{}[{section}]\n", comment(about));
            for (key, about) in *keys {
                text += &format!("{}{key} = {}\n", comment(about), table[*section][*key]);
            }
        }
        text
    }

    fn to_table(&self) -> Table {
        // TOML's integers are signed, and a count set in code can exceed them.
        let mut config = self.clone();
        let largest = isize::MAX.unsigned_abs();
        config.segment.min_triangles =
            config.segment.min_triangles.fixed().map_or(super::Setting::Auto, |n| n.min(largest).into());
        for count in [
            &mut config.input.stride,
            &mut config.depth.decimation,
            &mut config.laplacian.kernel,
            &mut config.bilateral.kernel,
            &mut config.polygon.min_hole_vertices,
        ] {
            *count = (*count).min(largest);
        }
        Table::try_from(config).expect("every field is a TOML value")
    }

    fn assign(&mut self, key: &str, value: Value) -> Result<(), Error> {
        let mut table = self.to_table();
        let slot = match key.split_once('.') {
            Some((section, name)) => table.get_mut(section).and_then(|section| section.get_mut(name)),
            None => table.get_mut(key).filter(|slot| !slot.is_table()),
        };
        *slot.ok_or_else(|| unknown(key))? = unquoted(value);
        *self = table.try_into().map_err(|error: toml::de::Error| Error::BadValue {
            key: key.to_owned(),
            reason: error.message().trim().to_owned(),
        })?;
        Ok(())
    }
}

/// A word in any case, and a number or truth value that was put in quotes, as what they mean.
fn unquoted(value: Value) -> Value {
    let Value::String(text) = value else { return value };
    let word = text.trim().to_lowercase();
    word.parse().unwrap_or(Value::String(word))
}

/// Suggests the nearest key, also to someone who left out the section or used the paper's symbol.
fn unknown(key: &str) -> Error {
    const SYMBOLS: &[(&str, &str)] = &[
        ("lmax", "max_edge"),
        ("angmin", "min_similarity"),
        ("ptpmax", "segment.max_distance"),
        ("trimin", "min_triangles"),
        ("vmin", "min_height"),
        ("dpeak", "merge_distance"),
    ];
    let last = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let typed = key.to_lowercase();
    let symbol = SYMBOLS.iter().find(|(symbol, _)| last(&typed).replace('_', "") == *symbol);
    let typed = symbol.map_or(typed.as_str(), |(_, name)| name);
    let likeness = |known: &String| {
        let whole = strsim::normalized_damerau_levenshtein(typed, known);
        whole + strsim::normalized_damerau_levenshtein(&last(typed), &last(known))
    };
    let nearest = Config::keys().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
    Error::UnknownKey { key: key.to_owned(), nearest }
}
