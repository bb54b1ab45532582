//! NVIDIA's compiler wheels: NVRTC turns the kernels into PTX, and `ptxas` assembles that.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr;

use anyhow::{Context, Result, ensure};
use libloading::Library;

use super::succeed;

/// Pinned, as the committed PTX must be reproduced exactly.
const VERSION: &str = "12.9.86";
/// The oldest GPUs to run on. A driver compiles the same PTX for any later one.
const ARCHITECTURE: &CStr = c"--gpu-architecture=compute_52";
/// NVRTC stamps its own PTX version, which older drivers refuse, although the kernels use nothing
/// newer than CUDA 11 has. `ptxas` checks that this lower version is truthful.
const PTX_VERSION: &str = ".version 7.0";

/// The folder that the wheels are installed in.
pub struct Compiler(PathBuf);

impl Compiler {
    /// Installs the wheels under `folder`, unless they are there.
    pub fn install(folder: &Path) -> Result<Self> {
        let wheels = folder.join(format!("wheels-{VERSION}"));
        if !wheels.exists() {
            // Under another name until complete, so that an interrupted download is not trusted.
            let draft = folder.join("wheels-draft");
            let mut pip = Command::new("python3");
            pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps", "--upgrade"]);
            pip.args(["--only-binary", ":all:", "--target"]).arg(&draft);
            succeed(pip.args(["nvrtc", "nvcc"].map(|tool| format!("nvidia-cuda-{tool}-cu12=={VERSION}"))))?;
            std::fs::rename(&draft, &wheels)?;
        }
        Ok(Self(wheels.join("nvidia")))
    }

    /// The PTX of CUDA source.
    pub fn ptx(&self, source: &str) -> Result<String> {
        let ptx = nvrtc(&self.0.join("cuda_nvrtc/lib"), &CString::new(source)?)?;
        let lines = ptx.trim_end().lines().map(|line| if line.starts_with(".version") { PTX_VERSION } else { line });
        let body = lines.collect::<Vec<_>>().join("\n");
        Ok(format!("// Made from filters.cu by `cargo xtask cuda-ptx`. Do not edit.\n{body}\n"))
    }

    /// Assembles a PTX file, fails if a kernel keeps anything in local memory, and gives the most
    /// registers that a kernel uses.
    pub fn assemble(&self, ptx: &Path, architecture: &str, output: &Path) -> Result<u32> {
        let mut ptxas = Command::new(self.0.join("cuda_nvcc/bin/ptxas"));
        ptxas.args(["--verbose", "--gpu-name", architecture, "--output-file"]).arg(output).arg(ptx);
        let report = String::from_utf8(succeed(&mut ptxas)?.stderr)?;
        registers(&report).with_context(|| format!("ptxas for {architecture} says:\n{report}"))
    }
}

fn registers(report: &str) -> Result<u32> {
    let numbers_before = |phrase: &str| -> Vec<u32> {
        let number = |line: &str| line.split_once(phrase)?.0.split_whitespace().last()?.parse().ok();
        report.lines().filter_map(number).collect()
    };
    let used = numbers_before(" registers");
    for local in [" bytes stack frame", " bytes spill stores", " bytes spill loads"] {
        ensure!(numbers_before(local) == vec![0; used.len()], "every kernel must have 0{local}");
    }
    used.into_iter().max().context("no kernel was assembled")
}

// The wheel holds NVRTC only as a C library.
#[allow(unsafe_code)]
fn nvrtc(folder: &Path, source: &CStr) -> Result<String> {
    type Program = *mut c_void;
    type Strings = *const *const c_char;
    type Create = unsafe extern "C" fn(*mut Program, *const c_char, *const c_char, c_int, Strings, Strings) -> c_int;
    type Compile = unsafe extern "C" fn(Program, c_int, Strings) -> c_int;
    type Size = unsafe extern "C" fn(Program, *mut usize) -> c_int;
    type Text = unsafe extern "C" fn(Program, *mut u8) -> c_int;
    type Destroy = unsafe extern "C" fn(*mut Program) -> c_int;

    // SAFETY: the signatures are those of nvrtc.h, every string outlives its call, and each buffer
    // has the size that NVRTC asks for.
    unsafe {
        // NVRTC opens this one by name alone, so it must be loaded already.
        let _builtins = Library::new(folder.join("libnvrtc-builtins.so.12.9"))?;
        let library = Library::new(folder.join("libnvrtc.so.12"))?;
        let mut program = ptr::null_mut();
        let create = library.get::<Create>(b"nvrtcCreateProgram")?;
        let status = create(&mut program, source.as_ptr(), c"filters.cu".as_ptr(), 0, ptr::null(), ptr::null());
        ensure!(status == 0, "NVRTC did not start (error {status})");

        let options = [ARCHITECTURE, c"--std=c++17"].map(CStr::as_ptr);
        let status = library.get::<Compile>(b"nvrtcCompileProgram")?(program, options.len() as c_int, options.as_ptr());
        let getter = if status == 0 { "nvrtcGetPTX" } else { "nvrtcGetProgramLog" };
        let mut size = 0;
        library.get::<Size>(format!("{getter}Size").as_bytes())?(program, &mut size);
        let mut text = vec![0; size + 1];
        library.get::<Text>(getter.as_bytes())?(program, text.as_mut_ptr());
        library.get::<Destroy>(b"nvrtcDestroyProgram")?(&mut program);

        let text = CStr::from_bytes_until_nul(&text)?.to_string_lossy().into_owned();
        ensure!(status == 0, "the kernels do not compile:\n{text}");
        Ok(text)
    }
}

#[test]
fn a_spill_or_an_empty_report_is_an_error() {
    let kernel = |spill: u32, used: u32| {
        format!(
            "  0 bytes stack frame, {spill} bytes spill stores, 0 bytes spill loads\ninfo : Used {used} registers\n"
        )
    };
    assert_eq!(registers(&(kernel(0, 48) + &kernel(0, 22))).unwrap(), 48);
    assert!(registers(&(kernel(0, 48) + &kernel(20, 22))).is_err());
    assert!(registers("").is_err());
}
