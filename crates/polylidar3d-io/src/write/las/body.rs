//! The points of a labelled file: as they are, or in chunks that are compressed in parallel.

use laz::laszip::{ChunkTable, ChunkTableEntry};
use laz::record::{LayeredPointRecordCompressor, RecordCompressor, SequentialPointRecordCompressor};
use laz::{LazItemType, LazVlr};
use rayon::prelude::*;

use super::head::Head;
use super::unfit;
use crate::write::{AtomicFile, WriteError};

/// The points in a chunk, as LASzip has it.
pub const CHUNK: usize = 50_000;

#[derive(Debug)]
pub struct Body {
    file: AtomicFile,
    position: u64,
    packing: Option<LazVlr>,
    /// The records of the chunk that is not yet full.
    waiting: Vec<u8>,
    table: ChunkTable,
}

impl Body {
    /// Leaves room for the head and, in LAZ, for the place of the table of chunks.
    pub fn start(file: AtomicFile, head_size: usize, packing: Option<LazVlr>) -> Result<Self, WriteError> {
        let room = vec![0; head_size + if packing.is_some() { 8 } else { 0 }];
        let mut body = Self { file, position: 0, packing, waiting: Vec::new(), table: ChunkTable::default() };
        body.put(&room)?;
        Ok(body)
    }

    pub fn append(&mut self, records: &[u8]) -> Result<(), WriteError> {
        if self.packing.is_none() {
            return self.put(records);
        }
        self.waiting.extend(records);
        self.pack(false)
    }

    pub fn finish(mut self, head: &Head) -> Result<(), WriteError> {
        self.pack(true)?;
        let (mut table, mut table_start) = (Vec::new(), Vec::new());
        if let Some(packing) = &self.packing {
            self.table.write_to(&mut table, packing).map_err(unfit)?;
            table_start.extend(self.position.to_le_bytes());
        }
        self.put(&table)?;
        self.file.append(&head.extended.concat())?;
        self.file.rewrite_start(&[head.bytes(self.position), table_start].concat())?;
        self.file.finish()
    }

    /// Writes the full chunks, and at the end the rest.
    fn pack(&mut self, is_end: bool) -> Result<(), WriteError> {
        let Some(packing) = &self.packing else { return Ok(()) };
        let size = CHUNK * packing.items_size() as usize;
        let ready = if is_end { self.waiting.len() } else { self.waiting.len() / size * size };
        let chunks: Vec<_> = self.waiting[..ready].par_chunks(size).map(|records| packed(records, packing)).collect();
        self.waiting.drain(..ready);
        for chunk in chunks {
            let chunk = chunk.map_err(unfit)?;
            self.table.push(ChunkTableEntry { point_count: CHUNK as u64, byte_count: chunk.len() as u64 });
            self.put(&chunk)?;
        }
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.position += bytes.len() as u64;
        self.file.append(bytes)
    }
}

fn packed(records: &[u8], packing: &LazVlr) -> laz::Result<Vec<u8>> {
    let mut packer: Box<dyn RecordCompressor<Vec<u8>>> = match packing.items()[0].item_type() {
        LazItemType::Point14 => Box::new(LayeredPointRecordCompressor::new(Vec::new())),
        _ => Box::new(SequentialPointRecordCompressor::new(Vec::new())),
    };
    packer.set_fields_from(packing.items())?;
    packer.compress_many(records)?;
    packer.done()?;
    Ok(packer.box_into_inner())
}
