//! What reaches a CI log or a terminal.

use crate::sandbox::Sandbox;

#[track_caller]
fn assert_inert(text: &str) {
    let has_command =
        text.lines().any(|line| line.trim_start().starts_with("::") || line.contains("##["));
    assert!(!has_command && !text.contains('\x1b'), "{text}");
}

#[test]
fn no_name_becomes_a_command() {
    let spec = "files \"::error::x\", \"a ##[error]y\"; total <= 2";
    let sandbox = Sandbox::with_spec(spec);
    for format in ["text", "markdown", "latex", "html", "json", "csv", "svg"] {
        assert_inert(
            &sandbox.run(&format!("compile spec.srr --format {format}")).succeeds().stdout,
        );
    }
    assert_eq!(sandbox.run("compile spec.srr --format json").json()["files"][1], "a ##[error]y");
    assert_inert(&sandbox.run("export spec.srr").succeeds().stdout);
    for style in ["human", "json"] {
        let run = sandbox.pipe(
            format!("{spec}; \"::error::z ##[a]\" <= 1"),
            &format!("compile - --diagnostics {style}"),
        );
        assert_inert(&run.refuses("unknown name").stderr);
    }
    assert_inert(
        &sandbox.run("compile spec.srr --format '\n::error::x'").refuses("invalid value").stderr,
    );
}

#[cfg(unix)]
#[test]
fn a_path_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("a\x1b[2J\n::error::b.srr", "l1<=1 ##[error]\n");
    let run = sandbox.run("fmt --check").exits(1, "is not formatted");
    assert_inert(&(run.stdout + &run.stderr));
    assert!(!sandbox.run("fmt --check --diagnostics github").stderr.contains('\x1b'));
}

#[test]
fn no_name_becomes_a_link() {
    let sandbox =
        Sandbox::with_spec("files \"a@b.org\", \"www.c.org\", \"http://d.org/|\"; total <= 2");
    let markdown = sandbox.run("compile spec.srr --format markdown").succeeds().stdout;
    let outside_backticks: String = markdown.split('`').step_by(2).collect();
    assert!(outside_backticks.contains("<code>"));
    assert!(
        ["a@b", "www.", "://"].iter().all(|link| !outside_backticks.contains(link)),
        "{markdown}"
    );
}

#[test]
fn annotations_have_plain_paths_and_the_rest_go_into_the_summary() {
    let sandbox = Sandbox::new();
    sandbox.write("specs/spec.srr", "demand '../data/rates.csv'");
    sandbox.write("data/rates.csv", format!("a\n{}", "-1\n".repeat(13)));
    let run = sandbox.run("compile specs/spec.srr --diagnostics github --summary summary.md");
    run.refuses("::error file=data/rates.csv,line=2,");
    let summary = sandbox.read("summary.md");
    assert!(summary.contains("3 messages") && summary.contains("data/rates.csv:14"), "{summary}");
    assert!(!summary.contains("data/rates.csv:11"));
}
