//! Standard output, standard error and the progress bar. Unlike `println!`, none of it panics on a closed pipe.

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam::channel::{RecvTimeoutError, Sender, bounded};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::failure::Failure;

/// A run that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// Writes a result to standard output.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::PipeClosed,
        _ => Failure::Fault(format!("cannot write to standard output: {error}")),
    })
}

/// Writes lines to standard error. If that fails there is nobody left to tell.
pub fn say(text: &str) {
    // File names and headers are quoted in messages, and must not steer the terminal.
    let tame = text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "\u{FFFD}");
    writeln!(std::io::stderr(), "{tame}").ok();
}

/// Says why the command or a frame failed, and gives the exit code for it.
pub fn report(failure: Failure) -> ExitCode {
    let (message, code) = match failure {
        Failure::Usage(message) => (message, 2),
        Failure::Fault(message) => (message, 1),
        Failure::PipeClosed => return ExitCode::SUCCESS,
    };
    say(&format!("error: {message}"));
    ExitCode::from(code)
}

/// A bar on standard error, if that is a terminal. It is cleared when dropped.
pub struct Progress {
    pub bar: ProgressBar,
    /// Shows the bar and keeps it moving until its channel is dropped.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `counts` is what stands to the right of the bar, in indicatif's template language.
    pub fn new(steps: u64, counts: &str, quiet: bool) -> Self {
        let style =
            ProgressStyle::with_template(&format!("[{{bar:30}}] {{elapsed}} {counts}")).expect("a valid template");
        let bar = ProgressBar::with_draw_target(Some(steps), ProgressDrawTarget::hidden());
        bar.set_style(style.progress_chars("=> "));
        let ticker = (!quiet && std::io::stderr().is_terminal()).then(|| {
            let ((alive, ended), bar) = (bounded::<()>(0), bar.clone());
            let ticking = std::thread::spawn(move || {
                while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    if bar.is_hidden() {
                        bar.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    bar.tick();
                }
            });
            (alive, ticking)
        });
        Self { bar, ticker }
    }

    /// Whether anyone will see the bar.
    pub fn is_shown(&self) -> bool {
        self.ticker.is_some()
    }

    /// Says something above the bar.
    pub fn say(&self, text: &str) {
        self.bar.suspend(|| say(text));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, ticking)) = self.ticker.take() {
            drop(alive);
            ticking.join().ok();
        }
        self.bar.finish_and_clear();
    }
}
