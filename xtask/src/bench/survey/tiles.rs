//! The generated town as LAZ files, with millimetres and classes as a national survey has them.

use std::fs::File;
use std::io::{BufWriter, Cursor, Seek, Write};
use std::path::Path;

use anyhow::Result;
use laz::laszip::ChunkTable;
use laz::{LazVlr, LazVlrBuilder};
use rayon::prelude::*;

use crate::{report, sim};

/// A tile's points along a scan line, and its lines: ten whole chunks of LAZ, so tiles join without being packed anew.
const TILE: [usize; 2] = [800, 625];
pub const TILE_POINTS: usize = TILE[0] * TILE[1];
/// The bytes of a LAS 1.4 header, and of a record of point format 6.
const HEADER: usize = 375;
const RECORD: usize = 30;
const SCALE: f64 = 0.001;

/// Writes tiles that fill a square row by row and, if asked, the same points as one file.
pub fn generate(folder: &Path, count: usize, one: Option<&Path>) -> Result<()> {
    std::fs::create_dir(folder)?;
    let packing = LazVlrBuilder::default().with_point_format(6, 0)?.with_fixed_chunk_size(50_000).build();
    let mut whole = one.map(|path| Laz::create(path, &packing)).transpose()?;
    let (across, bar) = ((count as f64).sqrt().ceil() as usize, report::progress(count as u64, "{pos} of {len} tiles"));
    for batch in Vec::from_iter(0..count).chunks(rayon::current_num_threads()) {
        let tiles = batch.par_iter().map(|tile| Packed::tile([tile % across, tile / across], &packing));
        for (number, tile) in batch.iter().zip(tiles.collect::<Result<Vec<_>>>()?) {
            let mut own = Laz::create(&folder.join(format!("{number}.laz")), &packing)?;
            whole.iter_mut().chain([&mut own]).try_for_each(|file| file.append(&tile))?;
            own.finish()?;
            bar.inc(1);
        }
    }
    whole.map_or(Ok(()), Laz::finish)
}

/// A tile's compressed chunks.
struct Packed {
    bytes: Vec<u8>,
    table: ChunkTable,
    bounds: [[f64; 3]; 2],
}

impl Packed {
    fn tile([col, row]: [usize; 2], packing: &LazVlr) -> Result<Self> {
        let (mut records, mut bounds) = (vec![0; TILE_POINTS * RECORD], [[f64::MAX; 3], [f64::MIN; 3]]);
        for (index, record) in records.chunks_mut(RECORD).enumerate() {
            let cell = [col * TILE[0] + index % TILE[0], row * TILE[1] + index / TILE[0]];
            let (point, class) = sim::town_point(cell, (cell[1] as u64) << 32 | cell[0] as u64);
            for axis in 0..3 {
                let steps = ((point[axis] - sim::TOWN_CORNER[axis]) / SCALE).round() as i32;
                record[4 * axis..][..4].copy_from_slice(&steps.to_le_bytes());
                (bounds[0][axis], bounds[1][axis]) =
                    (bounds[0][axis].min(point[axis]), bounds[1][axis].max(point[axis]));
            }
            (record[14], record[16]) = (0x11, class);
        }
        let mut file = Cursor::new(Vec::new());
        laz::compress_buffer(&mut file, &records, packing.clone())?;
        file.rewind()?;
        let table = ChunkTable::read_from(&mut file, packing)?;
        let size = table.as_ref().iter().map(|chunk| chunk.byte_count as usize).sum();
        Ok(Self { bytes: file.get_ref()[8..][..size].to_vec(), table, bounds })
    }
}

struct Laz {
    file: BufWriter<File>,
    packing: LazVlr,
    table: ChunkTable,
    count: u64,
    bounds: [[f64; 3]; 2],
}

impl Laz {
    fn create(path: &Path, packing: &LazVlr) -> Result<Self> {
        let (file, bounds) = (BufWriter::new(File::create(path)?), [[f64::MAX; 3], [f64::MIN; 3]]);
        let mut laz = Self { file, packing: packing.clone(), table: ChunkTable::default(), count: 0, bounds };
        laz.write_head(0)?;
        Ok(laz)
    }

    fn append(&mut self, tile: &Packed) -> Result<()> {
        self.table.extend(&tile.table);
        self.count += TILE_POINTS as u64;
        let [low, high] = self.bounds;
        self.bounds =
            [[0, 1, 2].map(|k| low[k].min(tile.bounds[0][k])), [0, 1, 2].map(|k| high[k].max(tile.bounds[1][k]))];
        Ok(self.file.write_all(&tile.bytes)?)
    }

    fn finish(mut self) -> Result<()> {
        let table_start = self.file.stream_position()?;
        self.table.write_to(&mut self.file, &self.packing)?;
        self.file.rewind()?;
        self.write_head(table_start)?;
        Ok(self.file.flush()?)
    }

    fn write_head(&mut self, table_start: u64) -> Result<()> {
        let mut head = vec![0; HEADER + 54];
        self.packing.write_to(&mut head)?;
        let size = head.len();
        let mut put = |at: usize, bytes: &[u8]| head[at..][..bytes.len()].copy_from_slice(bytes);
        put(0, b"LASF");
        put(24, &[1, 4]);
        put(94, &(HEADER as u16).to_le_bytes());
        put(96, [size as u32, 1].map(u32::to_le_bytes).as_flattened());
        put(104, &[128 | 6, RECORD as u8]);
        let ends = [0, 1, 2].map(|axis| [self.bounds[1][axis], self.bounds[0][axis]]);
        put(
            131,
            &[&[SCALE; 3], &sim::TOWN_CORNER, ends.as_flattened()]
                .concat()
                .into_iter()
                .flat_map(f64::to_le_bytes)
                .collect::<Vec<_>>(),
        );
        put(247, [self.count; 2].map(u64::to_le_bytes).as_flattened());
        put(HEADER + 2, b"laszip encoded");
        put(HEADER + 18, [22204, (size - HEADER - 54) as u16].map(u16::to_le_bytes).as_flattened());
        Ok(self.file.write_all(&[&head[..], &table_start.to_le_bytes()].concat())?)
    }
}
