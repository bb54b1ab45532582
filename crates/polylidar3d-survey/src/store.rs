//! The work folder. Each task leaves one file in it: blobs, then a *head* that says what and where they are.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use polylidar3d_io::write::AtomicFile;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Stage};

/// It holds the fingerprint, and is locked while a run lasts.
const PLAN: &str = "plan";
const ENDING: &str = ".done";
/// After the head come its start and its length.
const TRAILER: u64 = 16;
const BUFFER: usize = 1 << 20;

/// Where a blob lies in its file.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Span {
    start: u64,
    len: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Store(pub PathBuf);

impl Store {
    fn path(&self, stage: Stage, number: usize) -> PathBuf {
        self.0.join(format!("{}-{number}{ENDING}", stage.name()))
    }

    pub fn create(&self, stage: Stage, number: usize) -> Result<Writer> {
        Ok(Writer { file: AtomicFile::create(self.path(stage, number))?, waiting: Vec::new(), written: 0 })
    }

    pub fn open(&self, stage: Stage, number: usize) -> Result<Reader> {
        let path = self.path(stage, number);
        Ok(Reader { file: File::open(&path).map_err(fault(&path))?, path })
    }

    pub fn head<T: DeserializeOwned>(&self, stage: Stage, number: usize) -> Result<T> {
        self.open(stage, number)?.head()
    }

    /// A file that a power cut left short does not count.
    pub fn is_done(&self, stage: Stage, number: usize) -> bool {
        self.open(stage, number).is_ok_and(|mut reader| reader.head_span().is_ok())
    }

    /// The names of the files in the folder.
    fn names(&self) -> impl Iterator<Item = String> {
        self.0.read_dir().into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok())
    }

    /// Removes the files that a killed run left unfinished and, if asked, the finished ones. Others' files stay.
    fn sweep(&self, finished: bool) -> Result<()> {
        let is_own = |name: &String| {
            (name.starts_with(".polylidar3d-") && name.ends_with(".tmp")) || (finished && name.ends_with(ENDING))
        };
        let mut paths = self.names().filter(is_own).map(|name| self.0.join(name));
        paths.try_for_each(|path| fs::remove_file(&path).map_err(fault(&path)))
    }
}

/// The work folder of a run. When dropped it is removed, unless it holds blocks that a later run can use.
#[derive(Debug)]
pub(crate) struct Folder {
    pub store: Store,
    /// Whether it held the work of a run with other inputs or options.
    pub was_stale: bool,
    pub is_spent: bool,
    /// The file of the fingerprint, which is locked.
    plan: File,
}

impl Folder {
    /// Takes the folder or, while another run has it, one with a number added.
    pub fn claim(path: &Path, fingerprint: &str) -> Result<Self> {
        let mut name = path.as_os_str().to_owned();
        for attempt in 2.. {
            let store = Store(name.into());
            if let Some(lock) = lock(&store.0).map_err(fault(&store.0))? {
                let (plan, mut earlier) = (store.0.join(PLAN), Vec::new());
                (&lock).read_to_end(&mut earlier).map_err(fault(&plan))?;
                let is_other = earlier != fingerprint.as_bytes();
                let folder = Self { store, was_stale: is_other && !earlier.is_empty(), is_spent: false, plan: lock };
                folder.store.sweep(is_other)?;
                if is_other {
                    let mut file = &folder.plan;
                    let rewritten = file.set_len(0).and_then(|()| file.rewind());
                    rewritten.and_then(|()| file.write_all(fingerprint.as_bytes())).map_err(fault(&plan))?;
                }
                return Ok(folder);
            }
            name = path.as_os_str().to_owned();
            name.push(format!("-{attempt}"));
        }
        unreachable!("some number is free")
    }

    /// The number of finished blocks.
    pub fn blocks(&self) -> usize {
        self.store.names().filter(|name| name.starts_with(Stage::Extract.name())).count()
    }
}

/// `None` if another run has the folder.
fn lock(folder: &Path) -> io::Result<Option<File>> {
    fs::create_dir_all(folder)?;
    let file = File::options().read(true).write(true).create(true).truncate(false).open(folder.join(PLAN))?;
    // Some network file systems have no locks, and are used all the same.
    Ok((!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(file))
}

impl Drop for Folder {
    fn drop(&mut self) {
        if (self.is_spent || self.blocks() == 0) && self.store.sweep(true).is_ok() {
            fs::remove_file(self.store.0.join(PLAN)).and_then(|()| fs::remove_dir(&self.store.0)).ok();
        }
    }
}

pub(crate) struct Writer {
    file: AtomicFile,
    waiting: Vec<u8>,
    written: u64,
}

impl Writer {
    pub fn put_bytes(&mut self, bytes: &[u8]) -> Result<Span> {
        let span = Span { start: self.written, len: bytes.len() as u64 };
        self.written += span.len;
        self.waiting.extend_from_slice(bytes);
        if self.waiting.len() >= BUFFER {
            self.file.append(&self.waiting)?;
            self.waiting.clear();
        }
        Ok(span)
    }

    pub fn put(&mut self, value: &impl Serialize) -> Result<Span> {
        self.put_bytes(&encode(value))
    }

    pub fn finish(mut self, head: &impl Serialize) -> Result<()> {
        let Span { start, len } = self.put(head)?;
        self.waiting.extend([start, len].map(u64::to_le_bytes).as_flattened());
        self.file.append(&self.waiting)?;
        Ok(self.file.finish()?)
    }
}

pub(crate) struct Reader {
    file: File,
    path: PathBuf,
}

impl Reader {
    pub fn bytes(&mut self, span: Span) -> Result<Vec<u8>> {
        let mut bytes = vec![0; span.len as usize];
        let read = self.file.seek(SeekFrom::Start(span.start)).and_then(|_| self.file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(fault(&self.path))
    }

    pub fn get<T: DeserializeOwned>(&mut self, span: Span) -> Result<T> {
        postcard::from_bytes(&self.bytes(span)?).map_err(|_| self.damaged())
    }

    pub fn head<T: DeserializeOwned>(&mut self) -> Result<T> {
        let span = self.head_span()?;
        self.get(span)
    }

    fn head_span(&mut self) -> Result<Span> {
        let end = self.file.metadata().map_err(fault(&self.path))?.len().saturating_sub(TRAILER);
        let trailer = self.bytes(Span { start: end, len: TRAILER })?;
        let [start, len] = [0, 1].map(|word| u64::from_le_bytes(trailer.as_chunks().0[word]));
        if len > 0 && start.checked_add(len) == Some(end) { Ok(Span { start, len }) } else { Err(self.damaged()) }
    }

    fn damaged(&self) -> Error {
        fault(&self.path)(io::Error::new(io::ErrorKind::InvalidData, "it is damaged; delete it, and run again"))
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("plain data can be encoded")
}

fn fault(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Work { path: path.to_owned(), cause }
}
