//! The `polylidar3d` command.

mod args;
mod console;
mod extract;
mod failure;
mod info;
mod loader;
mod settings;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Arguments, Command};
use failure::Failure;

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => console::report(failure),
    }
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Extract(arguments) => extract::run(&arguments),
        Command::Map(arguments) => extract::map::run(&arguments),
        Command::Survey(arguments) => extract::survey::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Config(arguments) => console::print(settings::config(&arguments, false)?.to_toml().as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "polylidar3d", &mut script);
            console::print(&script)
        }
    }
}
