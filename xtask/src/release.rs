//! `release-check`: the last release's own programs still compile against today's libraries.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use toml::{Table, Value};

use crate::files;
use crate::process::{cargo, succeed, target_folder, watch, work_folder};

/// The commit of the last release. Each release moves it on.
const RELEASE: &str = "6e9cccb95f04ba76bc958d66f87733dc09ca1cfa";
/// The programs' packages. The benches take their inputs from that release's `xtask`.
const PROGRAMS: [&str; 3] = ["crates/polylidar3d-cli", "benches", "xtask"];

pub fn check() -> Result<()> {
    let short = &RELEASE[..7];
    let Ok(manifest) = succeed(git().args(["show", &format!("{RELEASE}:Cargo.toml")])) else {
        println!("release-check skipped: the git history here does not hold the release, {short}");
        return Ok(());
    };
    let work = work_folder("release-check")?;
    // Under their old paths cargo would take these packages for today's, and mix up their results.
    let (archive, sources) = (work.join("release.tar"), work.join(short));
    if sources.exists() {
        fs::remove_dir_all(&sources)?;
    }
    succeed(git().args(["archive", &format!("--prefix={short}/"), "-o"]).arg(&archive).arg(RELEASE).args(PROGRAMS))?;
    succeed(Command::new("tar").arg("-xf").arg(&archive).current_dir(&work))?;

    let today = files::read(&files::repository().join("Cargo.toml"))?;
    let manifest = on_today_s_libraries(toml::from_slice(&manifest.stdout)?, toml::from_slice(&today)?, short)?;
    files::write(&work.join("Cargo.toml"), manifest.to_string())?;
    files::write(&work.join("Cargo.lock"), files::read(&files::repository().join("Cargo.lock"))?)?;

    let mut check = cargo("check");
    check.current_dir(&work).args(["--workspace", "--bins", "--bench", "*", "--target-dir"]).arg(target_folder()?);
    watch(&mut check).with_context(|| format!("a program written against release {short} no longer compiles"))?;
    println!("the command and the benches of release {short} compile against today's libraries");
    Ok(())
}

fn git() -> Command {
    let mut git = Command::new("git");
    git.current_dir(files::repository());
    git
}

/// The release's workspace, with only its programs, in `folder`, and today's libraries in place of its own.
fn on_today_s_libraries(mut release: Table, mut today: Table, folder: &str) -> Result<Table> {
    let workspace = release.get_mut("workspace").context("the release has no workspace")?;
    workspace["members"] = PROGRAMS.map(|path| format!("{folder}/{path}")).to_vec().into();
    let dependencies = workspace["dependencies"].as_table_mut().context("the release lists no dependencies")?;
    for dependency in dependencies.iter_mut().filter_map(|(_, value)| value.as_table_mut()) {
        if let Some(Value::String(path)) = dependency.get_mut("path") {
            *path = files::repository().join(&*path).display().to_string();
            dependency.remove("version");
        }
    }
    release.remove("patch");
    // With the same profiles, what cargo has checked of other people's crates serves again.
    release.extend(today.remove_entry("profile"));
    Ok(release)
}
