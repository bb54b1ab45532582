//! The configuration as text.

use polylidar3d::{Config, Error, Extractor, Preset};

#[test]
fn every_preset_survives_its_own_text() {
    for &preset in Preset::ALL {
        let config = Config::preset(preset);
        assert_eq!(Config::from_toml(&config.to_toml()), Ok(config));
        assert_eq!(preset.name().parse(), Ok(preset));
    }
}

/// The file is what users stored, so it is never edited.
#[test]
fn a_version_1_file_opens_whole() {
    let stored = include_str!("version1.toml");
    let rewritten = Config::from_toml(stored).unwrap().to_toml();
    let [stored, rewritten] = [stored, &rewritten].map(|text| text.parse::<toml::Table>().unwrap());
    for (name, section) in stored.iter().filter_map(|(name, value)| Some((name, value.as_table()?))) {
        section.iter().for_each(|(key, value)| assert_eq!(&rewritten[name][key], value, "{name}.{key}"));
    }
    assert_eq!(rewritten["method"], stored["method"]);
}

#[test]
fn a_file_overlays_only_the_keys_it_holds() {
    let mut config = Config::preset(Preset::Rgbd);
    config.merge_toml("segment.max_edge = 1\n[laplacian]\niterations = 'auto'").unwrap();
    assert_eq!((config.segment.max_edge.fixed(), config.laplacian.iterations.fixed()), (Some(1.0), None));
    assert_eq!(config.segment.min_triangles.fixed(), Some(500));
}

#[test]
fn pasted_and_loosely_typed_text_means_the_same() {
    let plain = Config::from_toml("method = 'paper'\nsegment.max_edge = 0.5\ninput.weld = true").unwrap();
    let loose = "version = '1'\nmethod\u{a0}= “PAPER”\nsegment.max_edge = '0.5'\ninput.weld = 'True'";
    assert_eq!(Config::from_toml(loose), Ok(plain));
}

#[test]
fn an_unknown_key_suggests_the_nearest() {
    for (typed, meant) in [
        ("segment.max_egde", "segment.max_edge"),
        ("max_edge", "segment.max_edge"),
        ("lmax", "segment.max_edge"),
        ("laplacain.iterations", "laplacian.iterations"),
    ] {
        assert_eq!(
            Config::default().set(typed, "1"),
            Err(Error::UnknownKey { key: typed.into(), nearest: meant.into() })
        );
    }
}

#[test]
fn a_bad_value_names_its_key_and_changes_nothing() {
    for (key, value) in [
        ("segment.max_edge", "-1"),
        ("segment.max_edge", "nan"),
        ("segment.max_edge", "long"),
        ("segment.min_triangles", "2.5"),
        ("laplacian.kernel", "4"),
        ("input.up", "[0, 0, 0]"),
        ("input.stride", "0"),
        ("method", "magic"),
    ] {
        let mut config = Config::default();
        assert!(
            matches!(config.set(key, value), Err(Error::BadValue { key: named, .. }) if named == key),
            "{key}={value}"
        );
        assert_eq!(config, Config::default());
    }
    let mut config = Config::default();
    config.normals.level = 30;
    assert_eq!(
        Extractor::new(config).unwrap_err().to_string(),
        "bad value for `normals.level`: 30 is not between 0 and 6"
    );
    assert!(Config::from_toml("version = 2").unwrap_err().to_string().contains("reads version 1, not 2"));
}
