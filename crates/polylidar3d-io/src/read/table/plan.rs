//! Works out from a table's first lines how to read all of it.

use super::names::Names;
use super::number::{Cell, Notation, could_be_point};
use super::split;
use crate::crs::System;
use crate::read::depth::WIDEST_POINT;
use crate::read::points::Layout;
use crate::read::{ReadOptions, Result, Source, text};

/// The lines, and the bytes, to look at.
const SAMPLE: (usize, u64) = (1000, 1 << 20);

pub struct Plan {
    pub separator: u8,
    pub notation: Notation,
    /// The number of the line with the first point.
    pub first_line: u64,
    /// The header as it was written, which files that were joined repeat.
    pub header: Option<Vec<u8>>,
    pub layout: Layout<usize>,
    /// The cells of a row.
    pub width: usize,
    /// Whether the rows end in words, of which some may have more than others.
    pub ragged: bool,
    /// The units that the header gives.
    pub system: System,
    pub warnings: Vec<String>,
}

struct Line {
    number: u64,
    bytes: Vec<u8>,
    is_comment: bool,
}

/// A line of the sample, cut into cells.
struct Row<'a> {
    line: &'a Line,
    texts: Vec<&'a [u8]>,
    cells: Vec<Cell>,
}

impl Row<'_> {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }

    fn cell(&self, column: usize) -> Cell {
        self.cells.get(column).copied().unwrap_or(Cell::Missing)
    }
}

impl Plan {
    /// Whether the rows are too long for points, and no header names an x and a y among them.
    pub fn is_matrix(&self) -> bool {
        self.width > WIDEST_POINT && self.header.is_none() && !self.ragged
    }

    pub fn detect(source: &mut Source<'_>, options: &ReadOptions) -> Result<Self> {
        let lines = sample(source)?;
        let content = lines.iter().filter(|line| !line.is_comment);
        let Some(separator) = split::detect(content.clone().map(|line| &line.bytes[..])) else {
            fail!(Malformed, "it has no row of two or more numbers, separated by spaces, tabs, commas or semicolons");
        };
        let rows: Vec<_> = content
            .map(|line| {
                let texts = split::cells(&line.bytes, separator);
                Row { line, cells: texts.iter().map(|text| Cell::parse(text)).collect(), texts }
            })
            .collect();
        let shape = Columns::of(&rows);
        let mut warnings = Vec::new();
        let first = shape.first_point(&rows, &mut warnings)?;
        let (first_line, data) = (rows[first].line.number, &rows[first..]);

        let mut above = lines.iter().rev().filter(|line| line.number < first_line);
        let header = above.clone().find_map(|line| {
            let names = Names::new(&line.bytes, separator);
            // A comment that merely mentions x and y names no columns.
            let is_prose =
                separator == b' ' && names.0.len() > shape.width || line.is_comment && names.0.len() != shape.width;
            let axes = names.axes().filter(|_| !is_prose || names.0.len() <= 3)?;
            Some((line, names, axes))
        });
        let mut system = System::default();
        let mut layout = match &header {
            Some((line, names, axes)) => {
                (system.geographic, system.unit) = (names.is_longitude(axes.0), names.unit(axes.0));
                system.crs.height_unit = axes.2.and_then(|z| names.unit(z));
                shape.named(line, names, *axes, data, &mut warnings)?
            }
            None => {
                let layout = shape.unnamed(data, &mut warnings)?;
                if above
                    .next()
                    .is_some_and(|line| !line.is_comment && Names::new(&line.bytes, separator).0.len() == shape.width)
                {
                    warnings.push(format!(
                        "the header names no x and y, so the coordinates were read from column {} on",
                        layout.x + 1
                    ));
                }
                layout
            }
        };
        let names = header.as_ref().map(|(_, names, _)| names);
        if separator == b',' {
            check_decimal_commas(data, names, shape.width)?;
        }
        layout.field = options.field.as_ref().and_then(|field| {
            let by_name = names.and_then(|names| names.0.iter().position(|name| *name == field.to_lowercase()));
            by_name.or_else(|| field.parse::<usize>().ok()?.checked_sub(1)).filter(|&column| column < shape.width)
        });
        let coordinates = [Some(layout.x), Some(layout.y), layout.z];
        let notation =
            Notation::detect(data.iter().flat_map(|row| coordinates.into_iter().flatten().map(|at| row.cell(at))));
        // Semicolons are used where the comma is the decimal mark.
        if notation.assumed_comma && separator != b';' {
            warnings.push("numbers such as 1,234 were read with a decimal comma, not as thousands".to_owned());
        }
        Ok(Self {
            separator,
            notation,
            first_line,
            header: header.as_ref().map(|(line, ..)| line.bytes.clone()),
            layout,
            width: shape.width,
            ragged: data.iter().any(|row| could_be_point(&row.cells) && row.cells.last() == Some(&Cell::Text)),
            system,
            warnings,
        })
    }
}

fn sample(source: &mut Source<'_>) -> Result<Vec<Line>> {
    let (mut lines, mut bytes) = (Vec::new(), Vec::new());
    while lines.len() < SAMPLE.0 && source.position() < SAMPLE.1 && split::next_row(source, &mut bytes)? {
        if bytes.contains(&0) || lines.is_empty() && bytes.starts_with(b"PK\x03\x04") {
            fail!(Malformed, "this is not a text file; export a spreadsheet as CSV, and unpack an archive first");
        }
        let is_comment = split::is_comment(&bytes);
        lines.push(Line { number: source.line_number(), bytes: bytes.clone(), is_comment });
    }
    Ok(lines)
}

/// What the rows of numbers have in common.
struct Columns {
    width: usize,
    numeric: Vec<usize>,
}

impl Columns {
    fn of(rows: &[Row<'_>]) -> Self {
        let rows: Vec<_> = rows.iter().filter(|row| could_be_point(&row.cells)).collect();
        let mut widths: Vec<_> = rows.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let is_numeric = |&column: &usize| {
            let numbers = rows.iter().filter(|row| row.cell(column).is_number()).count();
            numbers > 0 && numbers >= rows.iter().filter(|row| row.cell(column) == Cell::Text).count()
        };
        Self { width, numeric: (0..width).filter(is_numeric).collect() }
    }

    /// The index of the row with the first point. A row above it that is mostly numbers is a damaged
    /// point, not a title.
    fn first_point(&self, rows: &[Row<'_>], warnings: &mut Vec<String>) -> Result<usize> {
        let leading = &self.numeric[..self.numeric.len().min(3)];
        for (index, row) in rows.iter().enumerate() {
            let fits = leading.iter().all(|&column| column < row.cells.len() && row.cell(column) != Cell::Text);
            let nearly_fits = row.cells.len() == self.width && row.numbers() + 1 >= self.numeric.len();
            if is_pandas_header(row, &rows[index + 1..]) {
                warnings.push(format!("line {} was taken as the columns' numbers, not as a point", row.line.number));
            } else if fits && row.numbers() > 0 {
                return Ok(index);
            } else if could_be_point(&row.cells) && (row.cells[0].is_number() || nearly_fits) {
                fail!(
                    Malformed,
                    "line {}: {} is neither a title nor a point like those below",
                    row.line.number,
                    text::quote(&row.line.bytes)
                );
            }
        }
        fail!(Malformed, "its rows have no columns of numbers in common")
    }

    fn named(
        &self,
        line: &Line,
        names: &Names,
        (x, y, z): (usize, usize, Option<usize>),
        data: &[Row<'_>],
        warnings: &mut Vec<String>,
    ) -> Result<Layout<usize>> {
        // R writes a name before each row, and none above them.
        let shift =
            usize::from(names.0.len() + 1 == self.width && (counts_rows(data, 0) || !self.numeric.contains(&0)));
        let layout = Layout { x, y, z, field: None }.map(|column| column + shift);
        if layout.x.max(layout.y).max(layout.z.unwrap_or(0)) >= self.width {
            fail!(Malformed, "line {} names {} columns, but the rows have {}", line.number, names.0.len(), self.width);
        }
        if z.is_none() && self.numeric.len() > 2 + shift {
            warnings.push("no column is named z, elevation or height, so the points were read as 2D".to_owned());
        }
        Ok(layout)
    }

    fn unnamed(&self, data: &[Row<'_>], warnings: &mut Vec<String>) -> Result<Layout<usize>> {
        let mut columns = &self.numeric[..];
        if columns.len() > 3 && counts_rows(data, columns[0]) {
            warnings.push(format!(
                "column {} numbers the rows, so x, y and z were read from those after it; a header overrides that",
                columns[0] + 1
            ));
            columns = &columns[1..];
        }
        match *columns {
            [x, y, ref rest @ ..] => Ok(Layout { x, y, z: rest.first().copied(), field: None }),
            _ => fail!(Malformed, "it has fewer than two columns of numbers"),
        }
    }
}

/// Whether a column goes up by one with every row, as point numbers do.
fn counts_rows(data: &[Row<'_>], column: usize) -> bool {
    let values: Vec<_> =
        data.iter().filter(|row| could_be_point(&row.cells)).map(|row| row.cell(column).integer()).collect();
    values.len() > 2 && values.windows(2).all(|pair| pair[0].is_some() && pair[0].map(|v| v + 1.0) == pair[1])
}

/// pandas names the columns of a bare array 0, 1, 2; the points below have decimals there.
fn is_pandas_header(row: &Row<'_>, below: &[Row<'_>]) -> bool {
    let skipped = usize::from(row.texts.first().is_some_and(|first| first.is_empty()));
    let has_decimals = |row: &Row<'_>| row.cells.iter().skip(skipped).take(2).all(|cell| cell.integer().is_none());
    row.cells.len() > skipped + 1
        && row.cells[skipped..].iter().zip(0..).all(|(cell, index)| cell.integer() == Some(index.into()))
        && !below.is_empty()
        && below.iter().all(has_decimals)
}

/// Refuses `1,5,2,05,3,5`, where the comma is both separator and decimal mark.
fn check_decimal_commas(data: &[Row<'_>], names: Option<&Names>, width: usize) -> Result<()> {
    let rows = data.iter().filter(|row| could_be_point(&row.cells));
    let only_integers =
        rows.clone().all(|row| row.cells.iter().all(|cell| !cell.is_number() || cell.integer().is_some()));
    let is_padded = |text: &&[u8]| matches!(text, [b'0', b'0'..=b'9', ..]);
    let suspect = rows.clone().find(|row| match names {
        Some(names) => row.numbers() > names.0.len() + 1,
        None => width >= 4 && row.texts.iter().skip(1).any(is_padded),
    });
    if let Some(row) = suspect.filter(|_| only_integers) {
        fail!(
            Malformed,
            "line {}: commas seem to be both separators and decimal marks in {}; save the file with semicolons or decimal points",
            row.line.number,
            text::quote(&row.line.bytes)
        );
    }
    Ok(())
}
