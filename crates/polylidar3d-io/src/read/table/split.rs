//! Cuts lines into cells, and finds out at what.

use std::ops::Range;

use super::number::{Cell, could_be_point};
use crate::read::{Result, Source, text};

/// In order of preference. A space stands for any run of white space.
const SEPARATORS: [u8; 5] = *b";\t|, ";

/// What a spreadsheet writes where a formula failed, which is no comment.
const FAILURES: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
/// A quotation that runs over more lines than this was never closed.
const LONGEST_QUOTATION: u64 = 100;

/// Reads the next row that is not blank, in plain ASCII where that can be done. A line break inside
/// a quoted cell becomes a space. False at the end of the file.
pub fn next_row(source: &mut Source<'_>, row: &mut Vec<u8>) -> Result<bool> {
    if !source.filled_line(row)? {
        return Ok(false);
    }
    let (first, mut next) = (source.line_number(), Vec::new());
    while !is_comment(row) && ends_in_quotation(row) {
        if source.line_number() > first + LONGEST_QUOTATION || !source.line(&mut next)? {
            fail!(Malformed, "line {first} opens a quotation that is never closed");
        }
        row.push(b' ');
        row.append(&mut next);
    }
    if !row.is_ascii() {
        *row = text::plain(&text::decode_narrow(row)).into_bytes();
    }
    Ok(true)
}

pub fn is_comment(line: &[u8]) -> bool {
    let content = line.trim_ascii_start();
    matches!(content, [b'#' | b'%' | b'!', ..] | [b'/', b'/', ..])
        && !FAILURES.iter().any(|failure| content.starts_with(failure.as_bytes()))
}

/// A quotation opens only where a cell starts, so not at the inch mark of `6" pipe`.
fn ends_in_quotation(line: &[u8]) -> bool {
    memchr::memchr_iter(b'"', line).fold(false, |inside, at| {
        !inside && line[..at].last().is_none_or(|before| *before == b'"' || SEPARATORS.contains(before))
    })
}

/// Finds the cells of a line, without their padding and quotes, up to a trailing `# comment`.
pub fn split(line: &[u8], separator: u8, cells: &mut Vec<Range<usize>>) {
    let separates = |c: &u8| if separator == b' ' { c.is_ascii_whitespace() } else { *c == separator };
    let pads = |c: &u8| c.is_ascii_whitespace() && (separator == b' ' || *c != separator);
    let comment = memchr::memchr_iter(b'#', line)
        .find(|&at| line[..at].ends_with(b" ") && line.get(at + 1) == Some(&b' ') && !line[at..].contains(&b'"'));
    let line = &line[..comment.unwrap_or(line.len())];
    let find =
        |from: usize, test: &dyn Fn(&u8) -> bool| line[from..].iter().position(test).map_or(line.len(), |at| from + at);
    cells.clear();
    let mut next = 0;
    while next <= line.len() {
        let start = find(next, &|c| !pads(c));
        if separator == b' ' && start == line.len() {
            break;
        }
        let quoted = closing_quote(line, start);
        let from = quoted.unwrap_or(start);
        let end = line[from..].iter().position(separates).map_or(line.len(), |at| from + at);
        let content = match quoted {
            Some(close) if line[close + 1..end].trim_ascii().is_empty() => start + 1..close,
            _ => start..end,
        };
        let text = &line[content.clone()];
        let first = content.end - text.trim_ascii_start().len();
        cells.push(first..first + text.trim_ascii().len());
        next = end + 1;
    }
}

/// The end of the quotation that opens at `start`, past any doubled quotes inside it.
fn closing_quote(line: &[u8], start: usize) -> Option<usize> {
    let quote = *line.get(start).filter(|c| matches!(c, b'"' | b'\''))?;
    let mut at = start + 1;
    loop {
        at += memchr::memchr(quote, &line[at..])?;
        if line.get(at + 1) != Some(&quote) {
            return Some(at);
        }
        at += 2;
    }
}

pub fn cells(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut ranges = Vec::new();
    split(line, separator, &mut ranges);
    ranges.into_iter().map(|range| &line[range]).collect()
}

/// The separator that makes most lines rows of numbers and leaves the fewest other cells in them.
///
/// `1,5;2,5;3,5` holds numbers when cut at commas too, but then `5;2` and `5;3` are left over.
pub fn detect<'a>(lines: impl Iterator<Item = &'a [u8]> + Clone) -> Option<u8> {
    let leftovers = SEPARATORS.map(|separator| {
        let mut counts: Vec<usize> = Vec::new();
        for line in lines.clone().filter(|line| separator == b' ' || line.contains(&separator)) {
            let texts = cells(line, separator);
            let cells: Vec<_> = texts.iter().map(|text| Cell::parse(text)).collect();
            if could_be_point(&cells) {
                let others = texts.iter().zip(cells).filter(|(_, cell)| *cell == Cell::Text);
                counts.push(others.filter(|(text, _)| is_run_together(text)).count());
            }
        }
        counts.sort_unstable();
        counts
    });
    let most_rows = leftovers.iter().map(Vec::len).max()?;
    let candidates = SEPARATORS.into_iter().zip(&leftovers).filter(|(_, counts)| 2 * counts.len() > most_rows);
    candidates.min_by_key(|(_, counts)| counts[counts.len() / 2]).map(|(separator, _)| separator)
}

/// Words cut from a description are not held against a separator; cells that it failed to part are.
fn is_run_together(text: &[u8]) -> bool {
    !text.iter().any(u8::is_ascii_alphabetic) || text.iter().any(|c| *c != b' ' && SEPARATORS.contains(c))
}
