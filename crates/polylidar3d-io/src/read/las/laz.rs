//! LASzip's chunks, which COPC uses too: checked against the file, then unpacked in parallel.

use std::io::Cursor;

use laz::laszip::ChunkTable;
use laz::record::{LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor};
use laz::{DecompressionSelection, LazItemType, LazVlr};
use rayon::prelude::*;

use super::LasChunk;
use super::header::Header;
use crate::read::scalar::array;
use crate::read::{Result, Source, guarded, malformed};

/// Compressed bytes held in memory at a time: enough chunks to keep every core busy.
const ROUND: u64 = 1 << 25;
/// Records unpacked at a time, few enough to stay in the cache.
const STEP: usize = 1024;

/// Unpacks the chunks in parallel. `take` is given each one's records, a few at a time, and `collect` what it made
/// of each chunk, in order. Attributes outside `layers` may be left as zeros.
pub fn unpack_all<T: Default + Send>(
    source: &mut Source<'_>,
    header: &Header,
    mut chunks: &[LasChunk],
    layers: u32,
    take: impl Fn(&[u8], &mut T) -> Result<()> + Sync,
    mut collect: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let description = describe(header)?;
    while !chunks.is_empty() {
        let (mut round, mut held) = (Vec::new(), 0);
        while held < ROUND
            && let Some(chunk) = chunks.split_off_first()
        {
            source.seek(chunk.start)?;
            round.push((source.bytes(chunk.bytes, "the points")?, chunk.count as usize));
            held += chunk.bytes;
        }
        let unpack = |(bytes, count): &(Vec<u8>, usize)| {
            let mut made = T::default();
            let take = &mut |records: &[u8]| take(records, &mut made);
            guarded("its compressed data", || unpack(bytes, *count, header, &description, layers, take)).map(|()| made)
        };
        // Collected whole, so that the error is the first chunk's at any thread count.
        round.par_iter().map(unpack).collect::<Vec<_>>().into_iter().try_for_each(|made| collect(made?))?;
    }
    Ok(())
}

fn describe(header: &Header) -> Result<LazVlr> {
    let description = LazVlr::from_buffer(&header.records.laszip)
        .map_err(|_| malformed("it is marked as compressed, but has no sound LASzip record"))?;
    let size = |item: &laz::LazItem| match item.item_type() {
        LazItemType::Byte(size) | LazItemType::Byte14(size) => size.max(1),
        LazItemType::Point10 => 20,
        LazItemType::Point14 => 30,
        LazItemType::RGB12 | LazItemType::RGB14 => 6,
        LazItemType::GpsTime | LazItemType::RGBNIR14 => 8,
        LazItemType::WavePacket13 | LazItemType::WavePacket14 => 29,
    };
    let items = description.items();
    let first = if header.format < 6 { LazItemType::Point10 } else { LazItemType::Point14 };
    if items.first().map(laz::LazItem::item_type) != Some(first)
        || items.iter().any(|item| item.size() != size(item))
        || items.iter().map(|item| usize::from(item.size())).sum::<usize>() != header.record_size
    {
        fail!(Malformed, "its LASzip record does not describe points of format {}", header.format);
    }
    Ok(description)
}

/// The chunks that hold the header's count of points. The source is where the points start.
pub fn chunks(source: &mut Source<'_>, header: &Header) -> Result<Vec<LasChunk>> {
    let description = describe(header)?;
    // The first LASzip wrote one stream with no table.
    if header.records.laszip[0] == 1 {
        return Ok(vec![LasChunk::new(0, header.count, source.position(), source.remaining())]);
    }
    let mut table_start = u64::from_le_bytes(source.array("the points")?);
    let first = source.position();
    if table_start == u64::MAX {
        // A writer that could not seek back leaves the position in the last bytes.
        source.seek(source.len() - 8)?;
        table_start = u64::from_le_bytes(source.array("the points")?);
    }
    if table_start < first || table_start > source.len() - 8 {
        fail!(Truncated, "the table that follows its compressed points is missing");
    }
    source.seek(table_start)?;
    let listed = u32::from_le_bytes(array(&source.array::<8>("its table of chunks")?, 4));
    let mut bytes_left = table_start - first;
    // A chunk starts with one plain record; the last may be empty.
    if u64::from(listed) > (bytes_left / header.record_size as u64).min(header.count) + 1 {
        fail!(Malformed, "its table lists {listed} chunks, more than the file can hold");
    }
    source.seek(table_start)?;
    let variable = description.uses_variable_size_chunks();
    let table = guarded("its table of chunks", || {
        ChunkTable::read(&mut source.stream(), variable)
            .or_else(|_| fail!(Truncated, "it ends inside its table of chunks"))
    })?;

    let (mut chunks, mut points_left) = (Vec::new(), header.count);
    for entry in &table {
        let points = if variable { entry.point_count } else { description.chunk_size().into() }.min(points_left);
        let Some(left) = bytes_left.checked_sub(entry.byte_count) else {
            fail!(Malformed, "its table of chunks lists more bytes than the file holds");
        };
        let chunk = LasChunk::new(header.count - points_left, points, table_start - bytes_left, entry.byte_count);
        chunks.extend((points > 0).then_some(chunk));
        (bytes_left, points_left) = (left, points_left - points);
    }
    if points_left > 0 {
        let count = header.count;
        fail!(Truncated, "it holds at most {} of the {count} points that it announces", count - points_left);
    }
    Ok(chunks)
}

fn unpack(
    bytes: &[u8],
    count: usize,
    header: &Header,
    description: &LazVlr,
    layers: u32,
    take: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let input = Cursor::new(bytes);
    let mut records: Box<dyn RecordDecompressor<_>> = if header.format >= 6 {
        check_layers(bytes, count, description, header.record_size)?;
        Box::new(LayeredPointRecordDecompressor::new(input))
    } else {
        check_stream(bytes.get(header.record_size..).unwrap_or_default())?;
        Box::new(SequentialPointRecordDecompressor::new(input))
    };
    records.set_fields_from(description.items()).map_err(malformed)?;
    records.set_selection(DecompressionSelection(layers));

    // Memory grows only as records really come out, whatever the count claims.
    let mut block = vec![0; STEP.min(count) * header.record_size];
    for done in (0..count).step_by(STEP) {
        block.truncate((count - done) * header.record_size);
        if records.decompress_many(&mut block).is_err() {
            fail!(Malformed, "its compressed data is damaged, or holds fewer points than it announces");
        }
        take(&block)?;
    }
    Ok(())
}

/// Checks the layers of a chunk, and their sizes, which the decoder allocates unseen.
fn check_layers(bytes: &[u8], count: usize, description: &LazVlr, record_size: usize) -> Result<()> {
    let layers_of = |item: &laz::LazItem| match item.item_type() {
        LazItemType::Point14 => 9,
        LazItemType::RGBNIR14 => 2,
        LazItemType::Byte14(size) => size.into(),
        _ => 1,
    };
    let layers: usize = description.items().iter().map(layers_of).sum();
    let damaged = || malformed("a chunk of its compressed data is damaged, or holds fewer points than it announces");
    let (head, mut rest) = bytes.split_at_checked(record_size + 4 * (1 + layers)).ok_or_else(damaged)?;
    let mut words = head[record_size..].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word) as usize);
    if words.next().is_none_or(|held| held < count) {
        return Err(damaged());
    }
    words.try_for_each(|size| check_stream(rest.split_off(..size).ok_or_else(damaged)?))
}

/// An arithmetic code's first word lies under 2³² - 1. The decoder indexes its tables on that trust.
fn check_stream(bytes: &[u8]) -> Result<()> {
    if bytes.starts_with(&[0xff; 4]) {
        fail!(Malformed, "its compressed data is damaged: a stream starts with a code that no writer makes");
    }
    Ok(())
}
