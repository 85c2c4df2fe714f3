//! The README, the docs and the examples say only what the binary does.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, repository, words};

fn files_in(directory: &str, extension: &str) -> Vec<PathBuf> {
    let paths =
        fs::read_dir(repository().join(directory)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// The text of each page.
fn pages() -> Vec<String> {
    let paths = files_in("", "md").into_iter().chain(files_in("docs", "md"));
    paths.map(|path| fs::read_to_string(path).unwrap().replace("\r\n", "\n")).collect()
}

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn every_spec_compiles() {
    let sandbox = Sandbox::copy_of("examples");
    let pages = pages();
    let snippets: Vec<String> =
        pages.iter().flat_map(|page| blocks(page, "srr")).map(String::from).collect();
    assert!(!snippets.is_empty());
    let examples =
        files_in("examples", "srr").into_iter().map(|path| fs::read_to_string(path).unwrap());
    for spec in snippets.into_iter().chain(examples) {
        let run = sandbox.pipe(&spec, "compile - --effort quick");
        let holds = run.status == Some(0);
        run.expect(holds, &format!("a plan for\n{spec}\n"));
    }
}

/// Runs the `srr` commands of each page in order, in one copy of `examples/`.
///
/// A command may start with `echo '…' |`. The lines under it must occur in its output in that
/// order, with `...` for a gap. A command that is meant to fail says so, as in `# exits with 1`.
#[test]
fn every_console_example_is_true() {
    let mut commands = 0;
    for page in pages() {
        let sandbox = Sandbox::copy_of("examples");
        for block in blocks(&page, "console") {
            for step in format!("\n{block}").split("\n$ ").skip(1) {
                commands += usize::from(replay(&sandbox, step).is_some());
            }
        }
    }
    assert!(commands > 10);
}

/// Checks one command and its output, if it is one of `srr`.
fn replay(sandbox: &Sandbox, step: &str) -> Option<()> {
    let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
    let (stdin, command) = command
        .strip_prefix("echo '")
        .and_then(|rest| rest.split_once("' | "))
        .unwrap_or(("", command));
    let arguments =
        command.strip_prefix("srr ").or(command.strip_prefix("cargo run --release -- "))?;
    let status = arguments
        .split_once("# exits with ")
        .map_or(0, |(_, status)| status.trim().parse().unwrap());
    // The README speaks from the top of the repository, and the docs from inside `examples/`.
    let mut run = sandbox.pipe(stdin, &arguments.replace("examples/", "")).exits(status, "");
    let output = words(&format!("{}{}", run.stdout, run.stderr));
    let mut rest = output.as_str();
    for piece in shown.lines().flat_map(|line| line.split("...")).map(words) {
        let found = rest.split_once(&piece);
        run = run.expect(found.is_some(), &format!("`{piece}`, in its place"));
        rest = found?.1;
    }
    Some(())
}

#[test]
fn the_table_of_fewest_nodes_starts_with_what_the_command_gives() {
    let page = fs::read_to_string(repository().join("docs/fewest-nodes.md")).unwrap();
    let sandbox = Sandbox::copy_of("examples");
    let run = sandbox.run("table total.srr --sweep X=1..10 --sweep k=2..6 -f markdown").succeeds();
    let table = &run.stdout[run.stdout.find('|').unwrap()..];
    assert!(page.replace('\r', "").contains(table.trim_end()), "{table}");
}
