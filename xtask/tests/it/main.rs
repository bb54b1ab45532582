//! Runs the `xtask` binary as a user would, against files and loopback servers made here.

mod fetch;
mod samples;
mod server;
mod sim;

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
