//! The command line: arguments, files, progress and exit status.

mod build;
mod commands;
mod console;
mod excerpt;
mod github;
mod input;
mod options;
mod output;
mod publish;
mod requirements;
mod scheme;
mod values;
mod watch;

use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Mutex;

use clap::{Parser, ValueEnum};

use crate::error::{Diagnostic, Error, ErrorKind};
use crate::report::{inert_text, printable, printable_lines};
use commands::Command;
use console::{Console, DiagnosticStyle};

const OVERVIEW: &str = "\
Example:
  echo 'l1 + l2 <= 5' | srr compile -

Exit status:
   0  done, and every requirement holds
   1  a requirement is not met: region not served, over budget, plan invalid or stale
   2  the input or the command line is wrong, or past a limit
   3  undecided in the effort allowed
  70  a bug in srr";

/// Compiles a region of request rates into a smallest, exactly verified storage plan
#[derive(Parser)]
#[command(name = "srr", version, after_help = OVERVIEW, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// How errors and warnings are written to standard error
    #[arg(
        long,
        global = true,
        value_enum,
        value_name = "STYLE",
        default_value_t,
        display_order = 100
    )]
    diagnostics: DiagnosticStyle,
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    watch::start_clock();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return refuse_arguments(&error),
    };
    let console = Console::new(cli.diagnostics);
    let status = match catching_panics(|| cli.command.run(&console)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.report(&error.diagnostics);
            exit_status(error.kind()).into()
        }
    };
    console.finish(cli.command.summary());
    status
}

fn exit_status(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Unmet => 1,
        ErrorKind::Input => 2,
        ErrorKind::Undecided => 3,
        ErrorKind::Bug => 70,
    }
}

/// Joins the errors of independent jobs under the gravest of their kinds.
fn all_of(errors: impl IntoIterator<Item = Error>) -> Result<(), Error> {
    let errors: Vec<Error> = errors.into_iter().collect();
    let gravest_first = [ErrorKind::Bug, ErrorKind::Input, ErrorKind::Unmet, ErrorKind::Undecided];
    match gravest_first.into_iter().find(|&kind| errors.iter().any(|error| error.kind() == kind)) {
        Some(kind) => {
            Err(Error::new(kind, errors.into_iter().flat_map(|error| error.diagnostics).collect()))
        }
        None => Ok(()),
    }
}

/// Prints help, the version or a usage error. A program that asked for JSON gets the error as JSON.
fn refuse_arguments(error: &clap::Error) -> ExitCode {
    let arguments: Vec<_> =
        std::env::args_os().map(|argument| argument.to_string_lossy().into_owned()).collect();
    let words: Vec<&str> = arguments.iter().flat_map(|argument| argument.splitn(2, '=')).collect();
    let style = words.windows(2).find(|pair| pair[0] == "--diagnostics");
    match style.and_then(|pair| DiagnosticStyle::from_str(pair[1], false).ok()) {
        Some(style) if error.use_stderr() && style != DiagnosticStyle::Human => {
            let text = error.render().to_string();
            let (message, usage) =
                text.trim_start_matches("error: ").split_once("\n\n").unwrap_or((&text, ""));
            Console::new(style)
                .report(&[Diagnostic::error("srr::usage", message).help(usage.trim())]);
        }
        _ if error.use_stderr()
            && arguments.iter().any(|argument| inert_text(&printable(argument)) != *argument) =>
        {
            drop(writeln!(
                std::io::stderr(),
                "{}",
                inert_text(&printable_lines(&error.render().to_string()))
            ));
        }
        // There is nowhere left to report a closed pipe.
        _ => drop(error.print()),
    }
    if error.use_stderr() { exit_status(ErrorKind::Input).into() } else { ExitCode::SUCCESS }
}

/// Turns a panic on any thread that `work` waits for into an error.
fn catching_panics(work: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|info| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = info.to_string().replace('\n', " ");
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let last = LAST_PANIC.lock().map(|last| last.clone()).unwrap_or_default();
        Err(Error::bug(format!("srr {} {last}", env!("CARGO_PKG_VERSION"))))
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_arguments_are_consistent_and_every_command_has_an_example() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(
                help.contains(&format!("srr {}", command.get_name())),
                "{}",
                command.get_name()
            );
        }
    }

    #[test]
    fn a_panic_becomes_the_status_of_a_bug() {
        let error = catching_panics(|| panic!("on purpose")).unwrap_err();
        drop(panic::take_hook());
        assert_eq!(exit_status(error.kind()), 70);
        assert!(error.to_string().contains("on purpose"));
    }
}
