//! A stream of known length, so that a header's promises are checked before they cost memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use super::Result;
use super::points::reserve;
use super::text::Encoding;

/// Binary data is read this many bytes at a time, few enough to stay in the cache.
const BLOCK: usize = 1 << 16;
/// No text format has longer lines; a binary file read as text may.
const LONGEST_LINE: usize = 1 << 24;

pub trait Stream: BufRead + Seek {}
impl<T: BufRead + Seek> Stream for T {}

pub struct Source<'a> {
    stream: Box<dyn Stream + 'a>,
    path: Option<&'a Path>,
    len: u64,
    position: u64,
    line_number: u64,
    line_ended: bool,
}

impl<'a> Source<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        // Asked before opening, which would wait for ever on a named pipe.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            let what = if metadata.is_dir() { "a folder" } else { "a pipe or device" };
            fail!(Unsupported, "this is {what}, not a file");
        }
        let stream = BufReader::with_capacity(BLOCK, File::open(path)?);
        Ok(Self::new(stream, metadata.len(), Some(path)))
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self::new(Cursor::new(bytes), bytes.len() as u64, None)
    }

    fn new(stream: impl Stream + 'a, len: u64, path: Option<&'a Path>) -> Self {
        Self { stream: Box::new(stream), path, len, position: 0, line_number: 0, line_ended: true }
    }

    pub fn path(&self) -> Option<&'a Path> {
        self.path
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn remaining(&self) -> u64 {
        self.len.saturating_sub(self.position)
    }

    pub fn seek(&mut self, position: u64) -> Result<()> {
        self.position = position.min(self.len);
        self.stream.seek(SeekFrom::Start(self.position))?;
        Ok(())
    }

    /// Hands the stream to another crate's decoder. [`Self::seek`] takes it back.
    pub fn stream(&mut self) -> &mut (dyn Stream + 'a) {
        &mut *self.stream
    }

    /// Some of the bytes that come next, without consuming them; none only at the end.
    pub fn peek(&mut self) -> Result<&[u8]> {
        Ok(self.stream.fill_buf()?)
    }

    pub fn consume(&mut self, count: usize) {
        self.stream.consume(count);
        self.position += count as u64;
    }

    /// Checks that the rest of the file can hold `count` things of at least `size` bytes each.
    pub fn expect(&self, count: u64, size: usize, what: &str) -> Result<()> {
        let (needed, left) = (u128::from(count) * size as u128, self.remaining());
        if needed > left.into() {
            fail!(Truncated, "{count} {what} need {needed} bytes, but only {left} are left");
        }
        Ok(())
    }

    pub fn fill(&mut self, buffer: &mut [u8], what: &str) -> Result<()> {
        if buffer.len() as u64 > self.remaining() {
            fail!(Truncated, "it ends inside {what}");
        }
        self.stream.read_exact(buffer)?;
        self.position += buffer.len() as u64;
        Ok(())
    }

    pub fn array<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes, what)?;
        Ok(bytes)
    }

    pub fn bytes(&mut self, count: u64, what: &str) -> Result<Vec<u8>> {
        if count > self.remaining() {
            fail!(Truncated, "it ends inside {what}");
        }
        let mut bytes = Vec::new();
        reserve(&mut bytes, usize::try_from(count).unwrap_or(usize::MAX))?;
        bytes.resize(count as usize, 0);
        self.fill(&mut bytes, what)?;
        Ok(bytes)
    }

    /// Passes `count` records of `size` bytes to `take`, many whole records at a time.
    pub fn records(
        &mut self,
        count: usize,
        size: usize,
        what: &str,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.expect(count as u64, size, what)?;
        let mut left = count * size;
        let mut block = vec![0; BLOCK.next_multiple_of(size.max(1)).min(left)];
        while left > 0 {
            block.truncate(left);
            self.fill(&mut block, what)?;
            take(&block)?;
            left -= block.len();
        }
        Ok(())
    }

    /// Prepares the start of a file for [`Self::line`]: drops a byte-order mark and turns UTF-16
    /// and UTF-32 into UTF-8.
    pub fn start_text(&mut self) -> Result<()> {
        let (encoding, mark) = Encoding::detect(self.peek()?);
        self.consume(mark);
        if let Encoding::Wide { .. } = encoding {
            let text = encoding.decode(&self.bytes(self.remaining(), "the text")?)?;
            let len = text.len() as u64;
            *self = Self::new(Cursor::new(text.into_bytes()), len, self.path);
        }
        Ok(())
    }

    /// Reads the next line, without its LF, CRLF or CR. False at the end of the file.
    pub fn line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        line.clear();
        loop {
            let ahead = self.stream.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', ahead);
            let (length, ending) = (end.unwrap_or(ahead.len()), end.map(|at| ahead[at]));
            if line.len() + length > LONGEST_LINE {
                let number = self.line_number + 1;
                fail!(Malformed, "line {number} is longer than 16 MB; this is not a text file");
            }
            line.extend_from_slice(&ahead[..length]);
            self.consume(length + usize::from(ending.is_some()));
            if ending == Some(b'\r') && self.peek()?.first() == Some(&b'\n') {
                self.consume(1);
            }
            if ending.is_some() || length == 0 {
                // DOS programs end a file with Ctrl-Z.
                line.pop_if(|last| ending.is_none() && *last == 0x1a);
                let found = ending.is_some() || !line.is_empty();
                if found {
                    self.line_number += 1;
                    self.line_ended = ending.is_some();
                }
                return Ok(found);
            }
        }
    }

    /// Reads the next line that is not blank. False at the end of the file.
    pub fn filled_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        while self.line(line)? {
            if !line.trim_ascii().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The number of the line last read, from 1.
    pub fn line_number(&self) -> u64 {
        self.line_number
    }

    /// Whether the line last read had a line ending; the last line of a cut-off file has none.
    pub fn line_ended(&self) -> bool {
        self.line_ended
    }

    /// Goes back to `position`, where the first line starts.
    pub fn restart_lines(&mut self, position: u64) -> Result<()> {
        self.line_number = 0;
        self.seek(position)
    }
}
