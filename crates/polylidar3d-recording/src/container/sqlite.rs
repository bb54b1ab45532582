//! Walks the tables of an SQLite file, row by row.
//!
//! A recording needs no query, and SQLite's library would bring a C compiler into the build and
//! refuse a file that was cut off.

use super::input::{Fields, Input};
use crate::{ErrorKind, Result};

const INTERIOR_PAGE: u8 = 0x05;
const LEAF_PAGE: u8 = 0x0D;
/// The file's header, which shares the first page.
const FILE_HEADER: usize = 100;

pub struct Database {
    input: Input,
    page_size: u64,
    /// A page without the bytes reserved at its end.
    usable: u64,
}

/// A place in a table.
pub struct Cursor {
    /// The pages still to visit, the next one last.
    pages: Vec<u64>,
    leaf: Vec<u8>,
    /// Where the leaf's remaining rows begin, the next one last.
    cells: Vec<usize>,
    visited: u64,
    is_cut_off: bool,
}

/// A row, of which only the part in its leaf page has been read.
pub struct Row {
    pub id: u64,
    bytes: Vec<u8>,
    length: u64,
    overflow: u64,
}

fn big_endian(bytes: &[u8], at: usize, width: u64) -> Result<u64> {
    let taken = Fields(bytes.get(at..).unwrap_or_default()).take(width)?;
    Ok(taken.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

/// Seven bits a byte, while the top bit is set; a ninth byte gives all eight.
fn varint(fields: &mut Fields<'_>) -> Result<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = fields.number(1)?;
        value = value << 7 | byte & 0x7F;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Ok(value << 8 | fields.number(1)?)
}

impl Cursor {
    pub fn new(root: u64) -> Self {
        Self { pages: vec![root], leaf: Vec::new(), cells: Vec::new(), visited: 0, is_cut_off: false }
    }
}

impl Row {
    /// A column's bytes, and the code of its type.
    fn column(&self, index: usize) -> Result<(&[u8], u64)> {
        let mut types = Fields(&self.bytes);
        let mut values = Fields(&self.bytes);
        values.take(varint(&mut types)?)?;
        let mut found = (&[][..], 0);
        for _ in 0..=index {
            let code = varint(&mut types)?;
            let length = match code {
                0..=4 => code,
                5 => 6,
                6 | 7 => 8,
                8..=11 => 0,
                _ => (code - 12) / 2,
            };
            found = (values.take(length)?, code);
        }
        Ok(found)
    }

    pub fn bytes(&self, index: usize) -> Result<&[u8]> {
        Ok(self.column(index)?.0)
    }

    pub fn number(&self, index: usize) -> Result<u64> {
        match self.column(index)? {
            // The codes 8 and 9 stand for 0 and 1.
            (_, 9) => Ok(1),
            (bytes, _) => big_endian(bytes, 0, bytes.len() as u64),
        }
    }
}

impl Database {
    pub fn new(mut input: Input) -> Result<Self> {
        let header = input.bytes(FILE_HEADER as u64)?;
        let page_size = match big_endian(&header, 16, 2)? {
            1 => 1 << 16,
            size if size >= 512 && size.is_power_of_two() => size,
            size => fail!(Malformed, "the database has pages of {size} bytes"),
        };
        Ok(Self { input, page_size, usable: page_size - u64::from(header[20]) })
    }

    /// The start of the table with this name.
    pub fn table(&mut self, name: &str) -> Result<Cursor> {
        let mut schema = Cursor::new(1);
        while let Some(mut row) = self.next(&mut schema)? {
            self.complete(&mut row)?;
            if row.bytes(0)? == b"table" && row.bytes(1)? == name.as_bytes() {
                return Ok(Cursor::new(row.number(3)?));
            }
        }
        fail!(Unsupported, "this database is no ROS 2 bag: it has no table `{name}`")
    }

    fn page(&mut self, number: u64) -> Result<Vec<u8>> {
        if number == 0 {
            fail!(Malformed, "the database is damaged: it refers to page 0");
        }
        self.input.seek((number - 1).saturating_mul(self.page_size))?;
        self.input.bytes(self.usable)
    }

    /// The next row. Pages past the file's end are left out, and reported after the last row.
    pub fn next(&mut self, cursor: &mut Cursor) -> Result<Option<Row>> {
        loop {
            if let Some(cell) = cursor.cells.pop() {
                return self.row(cursor.leaf.get(cell..).unwrap_or_default()).map(Some);
            }
            let Some(number) = cursor.pages.pop() else {
                return if cursor.is_cut_off { Err(ErrorKind::CutOff) } else { Ok(None) };
            };
            let page = match self.page(number) {
                Err(ErrorKind::CutOff) => {
                    cursor.is_cut_off = true;
                    continue;
                }
                page => page?,
            };
            cursor.visited += 1;
            let start = if number == 1 { FILE_HEADER } else { 0 };
            let kind = page[start];
            if ![INTERIOR_PAGE, LEAF_PAGE].contains(&kind) || cursor.visited > self.input.length() / self.usable {
                fail!(Malformed, "the database is damaged at page {number}");
            }
            let pointers = start + if kind == LEAF_PAGE { 8 } else { 12 };
            let cells = (0..big_endian(&page, start + 3, 2)? as usize).rev();
            let cells = cells.map(|cell| big_endian(&page, pointers + 2 * cell, 2).map(|at| at as usize));
            let cells = cells.collect::<Result<Vec<_>>>()?;
            if kind == LEAF_PAGE {
                (cursor.leaf, cursor.cells) = (page, cells);
            } else {
                for at in std::iter::once(start + 8).chain(cells) {
                    cursor.pages.push(big_endian(&page, at, 4)?);
                }
            }
        }
    }

    fn row(&self, cell: &[u8]) -> Result<Row> {
        let mut fields = Fields(cell);
        let (length, id) = (varint(&mut fields)?, varint(&mut fields)?);
        // The file format's rule for how much of a long row stays in the leaf.
        let (most, least) = (self.usable - 35, (self.usable - 12) * 32 / 255 - 23);
        if length <= most {
            return Ok(Row { id, bytes: fields.take(length)?.to_vec(), length, overflow: 0 });
        }
        let filling = least + (length - least) % (self.usable - 4);
        let bytes = fields.take(if filling <= most { filling } else { least })?.to_vec();
        Ok(Row { id, bytes, length, overflow: big_endian(fields.0, 0, 4)? })
    }

    /// Reads the rest of a row from its chain of overflow pages.
    pub fn complete(&mut self, row: &mut Row) -> Result<()> {
        if row.length > self.input.length() {
            return Err(ErrorKind::CutOff);
        }
        while (row.bytes.len() as u64) < row.length {
            let page = self.page(row.overflow)?;
            row.overflow = big_endian(&page, 0, 4)?;
            row.bytes.extend_from_slice(&page[4..]);
        }
        row.bytes.truncate(row.length as usize);
        Ok(())
    }

    /// Whether the file is shorter than its header says.
    pub fn is_cut_off(&mut self) -> Result<bool> {
        Ok(big_endian(&self.page(1)?, 28, 4)? * self.page_size > self.input.length())
    }
}
