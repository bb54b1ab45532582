//! An HTTP download that resumes, within one run and from one run to the next.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ureq::http::{Response, Uri};
use ureq::{Agent, Body};

use crate::{files, report};

/// Why an attempt ended early.
enum Failure {
    /// Another attempt may succeed.
    Passing(anyhow::Error),
    Final(anyhow::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Final(anyhow!(error).context("cannot store the download"))
    }
}

/// The part of a file that has arrived so far, locked against other processes.
pub struct Part {
    file: File,
    path: PathBuf,
    /// Holds the server's name for this version of the file, so that no two versions are spliced.
    version_path: PathBuf,
}

impl Part {
    pub fn lock(path: &Path) -> Result<Self> {
        let file = (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| File::options().create(true).read(true).append(true).open(path))
            .with_context(|| format!("cannot write {}", path.display()))?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            bail!("another process is downloading {}", path.display());
        }
        Ok(Self { file, path: path.to_owned(), version_path: files::with_suffix(path, ".version") })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn discard(self) -> Result<()> {
        fs::remove_file(&self.version_path).ok();
        fs::remove_file(&self.path).with_context(|| format!("cannot remove {}", self.path.display()))
    }

    fn len(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    /// Downloads what is missing. Only attempts that get no further than before use up `retries`.
    pub fn complete(&self, url: &str, retries: u32, timeout: Duration) -> Result<()> {
        let agent = agent(url, timeout)?;
        let (mut furthest, mut failures) = (self.len()?, 0);
        loop {
            let error = match self.attempt(&agent, url, timeout) {
                Ok(()) => return Ok(()),
                Err(Failure::Final(error)) => return Err(error),
                Err(Failure::Passing(error)) => error,
            };
            if self.len()? > furthest {
                (furthest, failures) = (self.len()?, 0);
            }
            if failures == retries {
                return Err(error.context(format!("gave up after {retries} retries; a new run resumes")));
            }
            eprintln!("{error:#}; retrying");
            thread::sleep(timeout / 32 * (1 << failures.min(5)));
            failures += 1;
        }
    }

    fn attempt(&self, agent: &Agent, url: &str, timeout: Duration) -> Result<(), Failure> {
        let have = self.len()?;
        let response = self.request(agent, url, have)?;
        let header = |name| response.headers().get(name).and_then(|value| value.to_str().ok());
        let range = header("content-range").and_then(content_range);
        let total = match (response.status().as_u16(), range) {
            // The whole file: a first attempt, a new version, or a server that ignores Range.
            (200, _) => {
                self.file.set_len(0)?;
                let strong_tag = header("etag").filter(|tag| !tag.starts_with("W/"));
                fs::write(&self.version_path, strong_tag.or(header("last-modified")).unwrap_or(""))?;
                response.body().content_length()
            }
            (206, Some((Some(start), total))) if start == have => Some(total),
            (416, Some((_, total))) if total == have => return Ok(()),
            (206 | 416, _) => {
                self.file.set_len(0)?;
                return Err(Failure::Passing(anyhow!("the server cannot resume at byte {have}")));
            }
            (status, _) => {
                let error = anyhow!("the server answered {}", response.status());
                let passing = matches!(status, 408 | 429 | 500..);
                return Err(if passing { Failure::Passing(error) } else { Failure::Final(error) });
            }
        };
        self.receive(response.into_body(), total, timeout)
    }

    fn request(&self, agent: &Agent, url: &str, have: u64) -> Result<Response<Body>, Failure> {
        let mut request = agent.get(url);
        if have > 0 {
            request = request.header("range", format!("bytes={have}-"));
            let version = fs::read_to_string(&self.version_path).unwrap_or_default();
            if !version.is_empty() {
                request = request.header("if-range", version);
            }
        }
        request.call().map_err(|error| match error {
            ureq::Error::TooManyRedirects | ureq::Error::BadUri(_) => Failure::Final(error.into()),
            _ => Failure::Passing(error.into()),
        })
    }

    fn receive(&self, body: Body, total: Option<u64>, timeout: Duration) -> Result<(), Failure> {
        let bar = report::progress(total.unwrap_or(0), "{bytes} of {total_bytes} at {bytes_per_sec}");
        bar.set_position(self.len()?);
        bar.reset_eta();
        let chunks = read_in_background(body.into_reader());
        loop {
            let chunk = (chunks.recv_timeout(timeout))
                .map_err(|_| Failure::Passing(anyhow!("the server sent nothing for {timeout:?}")))?
                .map_err(|error| Failure::Passing(anyhow!(error).context("the connection broke")))?;
            if chunk.is_empty() {
                break;
            }
            (&self.file).write_all(&chunk)?;
            bar.inc(chunk.len() as u64);
        }
        match (self.len()?, total) {
            (have, Some(total)) if have != total => Err(Failure::Passing(anyhow!("got {have} of {total} bytes"))),
            _ => Ok(()),
        }
    }
}

fn agent(url: &str, timeout: Duration) -> Result<Agent> {
    let uri: Uri = url.parse().context("that is not a URL")?;
    ensure!(matches!(uri.scheme_str(), Some("http" | "https")), "the address must start with http:// or https://");
    // This fails only if an earlier download has installed it.
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, which public data does not need")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let mut config = Agent::config_builder()
        .http_status_as_error(false)
        .timeout_resolve(Some(timeout))
        .timeout_connect(Some(timeout))
        .timeout_recv_response(Some(timeout));
    // A proxy named in the environment would reach its own loopback, not ours.
    if matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]")) {
        config = config.proxy(None);
    }
    Ok(config.build().into())
}

/// The first byte and the whole length in `bytes 5-9/10` or `bytes */10`.
fn content_range(header: &str) -> Option<(Option<u64>, u64)> {
    let (range, total) = header.strip_prefix("bytes ")?.split_once('/')?;
    Some((range.split('-').next()?.parse().ok(), total.parse().ok()?))
}

/// Chunks of `reader`, ending with an empty one. ureq can limit only the time for a whole body, so
/// a stall is noticed by waiting on this channel; the thread ends with its connection.
fn read_in_background(mut reader: impl Read + Send + 'static) -> std::sync::mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = std::sync::mpsc::sync_channel(16);
    thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let chunk = reader.read(&mut buffer).map(|count| buffer[..count].to_vec());
            let more = chunk.as_ref().is_ok_and(|chunk| !chunk.is_empty());
            if sender.send(chunk).is_err() || !more {
                break;
            }
        }
    });
    receiver
}
