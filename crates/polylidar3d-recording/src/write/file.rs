//! Lays messages out as an MCAP file: one uncompressed chunk, with the index that players seek by.

use super::schema::definition;
use crate::container::mcap::*;

#[derive(Debug, Default)]
pub struct File {
    /// The records that define schemas and channels.
    schemas: Vec<u8>,
    channels: Vec<u8>,
    /// For each channel, its topic and its messages' times and places in `chunk`.
    topics: Vec<(String, Vec<[u64; 2]>)>,
    chunk: Vec<u8>,
}

fn record(opcode: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[opcode][..], &(body.len() as u64).to_le_bytes(), &body].concat()
}

fn counted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&(bytes.as_ref().len() as u32).to_le_bytes(), bytes.as_ref()].concat()
}

fn numbers(values: &[u64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Channels and their schemas share numbers, which begin at 1.
fn id(place: usize) -> [u8; 2] {
    (place as u16 + 1).to_le_bytes()
}

impl File {
    pub fn add(&mut self, topic: &str, kind: &str, time: u64, data: &[u8]) {
        let place = self.topics.iter().position(|entry| entry.0 == topic).unwrap_or(self.topics.len());
        if place == self.topics.len() {
            let name = kind.replace('/', "/msg/");
            let schema = record(SCHEMA, &[&id(place), &counted(name), &counted("ros2msg"), &counted(definition(kind))]);
            let metadata = counted([counted("offered_qos_profiles"), counted("")].concat());
            let channel = record(CHANNEL, &[&id(place), &id(place), &counted(topic), &counted("cdr"), &metadata]);
            self.chunk.extend(schema.iter().chain(&channel));
            self.schemas.extend(schema);
            self.channels.extend(channel);
            self.topics.push((topic.to_owned(), Vec::new()));
        }
        self.topics[place].1.push([time, self.chunk.len() as u64]);
        self.chunk.extend(record(MESSAGE, &[&id(place), &[0; 4], &numbers(&[time, time]), data]));
    }

    pub fn finish(self) -> Vec<u8> {
        let times = || self.topics.iter().flat_map(|topic| &topic.1).map(|entry| entry[0]);
        let span = numbers(&[times().min().unwrap_or(0), times().max().unwrap_or(0)]);
        let (size, checksum) = (numbers(&[self.chunk.len() as u64]), crc32fast::hash(&self.chunk).to_le_bytes());

        let mut file = [MAGIC, &record(HEADER, &[&counted("ros2"), &counted(env!("CARGO_PKG_NAME"))])].concat();
        let chunk_start = file.len() as u64;
        file.extend(record(CHUNK, &[&span, &size, &checksum, &counted(""), &size, &self.chunk]));
        let chunk_end = file.len() as u64;
        let (mut indexes, mut counts) = (Vec::new(), Vec::new());
        for (place, (_, messages)) in self.topics.iter().enumerate() {
            indexes.extend(id(place).into_iter().chain(numbers(&[file.len() as u64])));
            counts.extend(id(place).into_iter().chain(numbers(&[messages.len() as u64])));
            file.extend(record(MESSAGE_INDEX, &[&id(place), &counted(numbers(messages.as_flattened()))]));
        }
        let index_bytes = numbers(&[file.len() as u64 - chunk_end]);
        file.extend(record(DATA_END, &[&[0; 4]]));

        let summary = file.len() as u64;
        file.extend(self.schemas.iter().chain(&self.channels));
        // Messages and schemas, then channels, attachments, metadata and chunks.
        let (messages, schemas) = (numbers(&[times().count() as u64]), (self.topics.len() as u16).to_le_bytes());
        let others = [self.topics.len() as u32, 0, 0, 1].map(u32::to_le_bytes).concat();
        file.extend(record(STATISTICS, &[&messages, &schemas, &others, &span, &counted(counts)]));
        let place = numbers(&[chunk_start, chunk_end - chunk_start]);
        file.extend(record(CHUNK_INDEX, &[&span, &place, &counted(indexes), &index_bytes, &counted(""), &size, &size]));
        file.extend(record(FOOTER, &[&numbers(&[summary, 0]), &[0; 4]]));
        file.extend(MAGIC);
        file
    }
}
