//! Numbers as spreadsheets in any country write them.

use crate::read::text;

/// What one cell says by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// Empty, or one of the spellings of "no value".
    Missing,
    /// A number, with the decimal mark that it shows or implies, and whether thousands are marked.
    Number {
        value: f64,
        mark: Option<u8>,
        grouped: bool,
    },
    /// Like `1.234` or `1,234`: a fraction or a thousand times as much, as the rest of the file decides.
    Either {
        fraction: f64,
        mark: u8,
    },
    Text,
}

const MISSING: [&str; 9] = ["", "na", "n/a", "#n/a", "null", "none", "-", "<na>", "\\n"];

impl Cell {
    pub fn parse(cell: &[u8]) -> Self {
        if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes())) {
            return Self::Missing;
        }
        let (sign, unsigned) = match cell {
            [b'-', rest @ ..] | [rest @ .., b'-'] | [b'(', rest @ .., b')'] => (-1.0, rest),
            [b'+', rest @ ..] => (1.0, rest),
            _ => (1.0, cell),
        };
        let is_mark = |c: &u8| matches!(c, b'.' | b',');
        let last_mark = unsigned.iter().rposition(is_mark);
        // A mark that occurs twice separates thousands, so the decimal mark is the other one.
        let (whole, mark, fraction) = match last_mark.map(|at| (&unsigned[..at], unsigned[at], &unsigned[at + 1..])) {
            Some((whole, mark, _)) if whole.contains(&mark) => (unsigned, Some(other(mark)), &[][..]),
            Some((whole, mark, fraction)) => (whole, Some(mark), fraction),
            None => (unsigned, None, &[][..]),
        };
        let is_gap = |c: &u8| is_mark(c) || matches!(c, b' ' | b'\'' | b'_');
        let grouped = whole.iter().any(is_gap);
        let mut groups = whole.split(is_gap);
        let could_lead = groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3);
        if unsigned.starts_with(b"-") || grouped && !(could_lead && groups.all(is_group)) {
            return Self::Text;
        }
        let mut digits: Vec<u8> = whole.iter().copied().filter(|c| !is_gap(c)).collect();
        if mark.is_some() {
            digits.push(b'.');
            digits.extend(fraction);
        }
        match (text::float(&digits), mark) {
            (None, _) => Self::Text,
            (Some(value), Some(mark)) if could_lead && !grouped && is_group(fraction) => {
                Self::Either { fraction: sign * value, mark }
            }
            (Some(value), _) => Self::Number { value: sign * value, mark, grouped },
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number { .. } | Self::Either { .. })
    }

    pub fn integer(self) -> Option<f64> {
        match self {
            Self::Number { value, mark: None, .. } if value.fract() == 0.0 => Some(value),
            _ => None,
        }
    }
}

/// Whether a line could be a point: it has two numbers or more, and is not a title like "Site 4 on 12 May".
pub fn could_be_point(cells: &[Cell]) -> bool {
    let numbers = cells.iter().filter(|cell| cell.is_number()).count();
    let words = cells.iter().filter(|&&cell| cell == Cell::Text).count();
    numbers > 2 || numbers == 2 && (cells[0] != Cell::Text || words < 3)
}

fn is_group(digits: &[u8]) -> bool {
    digits.len() == 3 && digits.iter().all(u8::is_ascii_digit)
}

fn other(mark: u8) -> u8 {
    if mark == b'.' { b',' } else { b'.' }
}

/// How a file writes its numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    decimal: u8,
    /// Whether some number is seen to have its thousands marked.
    grouped: bool,
    /// Whether commas were taken as decimal marks with no number to prove it.
    pub assumed_comma: bool,
}

impl Notation {
    pub fn detect(cells: impl Iterator<Item = Cell>) -> Self {
        // The count of points, then of commas, that are certainly or only possibly decimal marks.
        let (mut certain, mut possible, mut any_grouped) = ([0; 2], [0; 2], false);
        for cell in cells {
            match cell {
                Cell::Number { mark: Some(mark), grouped, .. } => {
                    certain[usize::from(mark == b',')] += 1;
                    any_grouped |= grouped;
                }
                Cell::Either { mark, .. } => possible[usize::from(mark == b',')] += 1,
                _ => {}
            }
        }
        let [points, commas] = if certain == [0; 2] { possible } else { certain };
        Self {
            decimal: if commas > points { b',' } else { b'.' },
            grouped: any_grouped,
            assumed_comma: commas > points && certain == [0; 2],
        }
    }

    /// The cell's value, NaN if it has none, or what is wrong with it.
    #[inline]
    pub fn value(self, cell: &[u8]) -> Result<f64, &'static str> {
        if self.decimal == b'.'
            && let Ok(value) = fast_float2::parse(cell)
        {
            return Ok(value);
        }
        match Cell::parse(cell) {
            Cell::Missing => Ok(f64::NAN),
            Cell::Number { value, .. } => Ok(value),
            Cell::Either { fraction, mark } if mark == self.decimal => Ok(fraction),
            Cell::Either { fraction, .. } if self.grouped => Ok((fraction * 1000.0).round()),
            Cell::Either { .. } => {
                Err("could be a fraction or thousands; save the file with one decimal mark and no thousands separators")
            }
            Cell::Text => Err("is not a number"),
        }
    }
}
