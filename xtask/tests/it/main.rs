//! Runs the `xtask` binary as a user would, against files and loopback servers made here.

mod fetch;
mod kitti;
mod map;
mod others;
mod samples;
mod server;
mod sim;
mod synpeb;

use std::path::Path;
use std::process::Command;

/// The binary, run in `folder` with the words of `line` as its arguments.
fn xtask(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.current_dir(folder).args(line.split_whitespace());
    command
}

/// What a command that must succeed prints, standard error first.
#[track_caller]
fn succeeds(command: Command) -> String {
    printed(command, 0)
}

/// What a command that must fail prints.
#[track_caller]
fn fails(command: Command) -> String {
    printed(command, 1)
}

#[track_caller]
fn printed(mut command: Command, code: i32) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in:\n{text}");
}

/// The cell under `column` in the first table row that starts with the cells in `start`.
#[track_caller]
fn cell<'a>(text: &'a str, start: &[&str], column: &str) -> &'a str {
    for table in text.split("\n\n").filter(|block| block.starts_with('|')) {
        let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('|').skip(1).map(str::trim).collect()).collect();
        let at = rows[0].iter().position(|name| *name == column);
        if let (Some(at), Some(row)) = (at, rows.iter().find(|row| row.starts_with(start))) {
            return row[at];
        }
    }
    panic!("no {column:?} for {start:?} in:\n{text}");
}

#[track_caller]
fn number(text: &str, start: &[&str], column: &str) -> f64 {
    cell(text, start, column).parse().unwrap()
}

/// Writes a file, and the folders above it.
fn put(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, bytes).unwrap();
}

/// The width and the RGB pixels of a picture.
fn pixels(path: &Path) -> (u32, Vec<[u8; 3]>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut bytes).unwrap().width, bytes.as_chunks().0.to_vec())
}
