//! Sets the `gpu` configuration, and keeps the CUDA driver from being linked.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(gpu)");
    let on_linux = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux");
    if on_linux && env::var_os("CARGO_FEATURE_CUDA").is_some() {
        println!("cargo::rustc-cfg=gpu");
        // Outside this workspace `cust` asks the linker for `-lcuda`, and a binary linked to the
        // real library dies before `main` where there is no driver. An empty archive answers instead.
        let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
        fs::write(folder.join("libcuda.a"), "!<arch>\n")?;
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    Ok(())
}
