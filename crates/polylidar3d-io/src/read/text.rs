//! Text as people save it: its encoding, and the words and numbers of a line.

use std::borrow::Cow;
use std::path::Path;

use super::{Result, Source};
use crate::{Error, ErrorKind};

/// Configurations and calibrations take a few kilobytes.
const LARGEST_TEXT: u64 = 1 << 24;

/// Reads a small text file, such as a configuration, however an editor saved it.
///
/// Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Anything else is read as
/// Windows-1252, which leaves the ASCII of every other code page intact. Lines end in `\n` afterwards.
///
/// ```
/// let file = tempfile::NamedTempFile::new()?;
/// std::fs::write(&file, b"\xEF\xBB\xBFmethod = 'paper'\r\n")?;
/// assert_eq!(polylidar3d_io::read_text(&file)?, "method = 'paper'\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be opened, is larger than 16 MB, or is not text.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    let read = || {
        let mut source = Source::open(path)?;
        if source.len() > LARGEST_TEXT {
            fail!(TooLarge, "{} bytes are too many for a file of settings", source.len());
        }
        let bytes = source.bytes(source.len(), "the text")?;
        let (encoding, mark) = Encoding::detect(&bytes);
        let text = encoding.decode(&bytes[mark..])?;
        if text.contains('\0') {
            fail!(Malformed, "this is not a text file");
        }
        Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
    };
    read().map_err(|kind| Error::at(path, kind))
}

#[derive(Clone, Copy)]
pub enum Encoding {
    /// UTF-8 or a code page.
    Narrow,
    /// UTF-16 or UTF-32.
    Wide { width: usize, big_endian: bool },
}

impl Encoding {
    /// The encoding of a text that starts so, and the length of its byte-order mark.
    pub fn detect(start: &[u8]) -> (Self, usize) {
        let wide = |width, big_endian| Self::Wide { width, big_endian };
        match start {
            [0xef, 0xbb, 0xbf, ..] => (Self::Narrow, 3),
            [0xff, 0xfe, 0, 0, ..] => (wide(4, false), 4),
            [0, 0, 0xfe, 0xff, ..] => (wide(4, true), 4),
            [0xff, 0xfe, ..] => (wide(2, false), 2),
            [0xfe, 0xff, ..] => (wide(2, true), 2),
            // With no mark, the zero bytes of the first ASCII characters tell.
            [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => (wide(4, false), 0),
            [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => (wide(4, true), 0),
            [1..=255, 0, 1..=255, 0, ..] => (wide(2, false), 0),
            [0, 1..=255, 0, 1..=255, ..] => (wide(2, true), 0),
            _ => (Self::Narrow, 0),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<String> {
        let Self::Wide { width, big_endian } = self else {
            return Ok(decode_narrow(bytes).into_owned());
        };
        if !bytes.len().is_multiple_of(width) {
            fail!(Truncated, "it ends inside a UTF-{} character", width * 8);
        }
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        let units = bytes.chunks_exact(width).map(|unit| match big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rfold(0, append),
        });
        let or_replacement = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
        Ok(match width {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|c| or_replacement(c.ok())).collect(),
            _ => units.map(|unit| or_replacement(char::from_u32(unit))).collect(),
        })
    }
}

/// UTF-8 if it is valid, and otherwise Windows-1252.
pub fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    /// The bytes from 0x80 to 0x9f; all others are their own code points.
    const SPECIAL: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let character = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|at| SPECIAL.chars().nth(at.into()));
        special.unwrap_or(byte.into())
    };
    std::str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(character).collect(), Cow::Borrowed)
}

/// The text with the minus signs, spaces and quotes of word processors turned into ASCII.
pub fn plain(text: &str) -> String {
    let visible = text.chars().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}'));
    visible
        .map(|c| match c {
            '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
            '“' | '”' => '"',
            '‘' | '’' => '\'',
            // The full-width forms of East Asian keyboards.
            '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
            _ if c.is_whitespace() && !c.is_ascii() => ' ',
            _ => c,
        })
        .collect()
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// A piece of the file, short and escaped, to quote in a message.
pub fn quote(bytes: impl AsRef<[u8]>) -> String {
    let text = decode_narrow(bytes.as_ref().trim_ascii());
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// A number as a program prints it, including Visual C++'s spellings of NaN and infinity.
pub fn float(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let unsigned = word.strip_prefix(b"-").unwrap_or(word);
        (unsigned.starts_with(b"1.#") || unsigned.starts_with(b"nan(")).then_some(f64::NAN)
    })
}

pub fn integer<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.trim().parse().ok()
}

/// A number in a format that separates by spaces, where a comma can only be an exporter's decimal mark.
pub fn number(word: Option<&[u8]>, line: u64) -> Result<f64> {
    let Some(word) = word else {
        fail!(Malformed, "line {line} has too few numbers");
    };
    let with_point = || word.iter().map(|&c| if c == b',' { b'.' } else { c }).collect::<Vec<_>>();
    float(word).or_else(|| float(&with_point())).ok_or_else(|| not_a_number(word, line))
}

pub fn numbers<'a, const N: usize>(words: &mut impl Iterator<Item = &'a [u8]>, line: u64) -> Result<[f64; N]> {
    let mut values = [0.0; N];
    for value in &mut values {
        *value = number(words.next(), line)?;
    }
    Ok(values)
}

pub fn not_a_number(word: &[u8], line: u64) -> ErrorKind {
    ErrorKind::Malformed(format!("line {line}: {} is not a number", quote(word)))
}

/// Reads the line of item `index` out of the `count` that a header announced.
pub fn promised_line(
    source: &mut Source<'_>,
    line: &mut Vec<u8>,
    (index, count): (usize, usize),
    what: &str,
) -> Result<u64> {
    if !source.filled_line(line)? {
        fail!(Truncated, "it holds {index} of the {count} {what} that it announces");
    }
    Ok(source.line_number())
}
