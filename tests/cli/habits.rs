//! What all commands have in common.

use std::process::Stdio;

use crate::sandbox::Sandbox;

#[test]
fn version_help_and_completions_go_to_stdout() {
    let sandbox = Sandbox::new();
    sandbox.run("--version").succeeds().prints(env!("CARGO_PKG_VERSION"));
    sandbox.run("--help").succeeds().prints("Exit status");
    sandbox.run("completions bash").succeeds().prints("--require-optimal");
    sandbox.run("complie").refuses("compile");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::with_spec("l1 + l2 <= 5");
    for arguments in ["compile spec.srr", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            sandbox.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[test]
fn a_failed_run_leaves_the_old_files_whole() {
    let sandbox = Sandbox::with_spec("l1 + l2 <= 5");
    sandbox.write("plan.json", "old");
    sandbox.pipe("l1 >= 5", "compile - -o plan.json").refuses("error[srr::");
    sandbox
        .run("compile spec.srr -o plan.json -o missing/report.md")
        .refuses("its directory does not exist");
    assert_eq!(sandbox.read("plan.json"), "old");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    use std::fs::{Permissions, metadata, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::with_spec("l1 <= 1");
    sandbox.write("real.json", "old");
    set_permissions(sandbox.path("real.json"), Permissions::from_mode(0o640)).unwrap();
    symlink("real.json", sandbox.path("link.json")).unwrap();
    sandbox.run("compile spec.srr -o link.json").succeeds();
    assert!(sandbox.read("real.json").contains("srr-plan"));
    assert_eq!(metadata(sandbox.path("real.json")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn impossible_outputs_are_refused() {
    let sandbox = Sandbox::copy_of("examples");
    sandbox.run("compile total.srr -o plan.pdf").refuses("names no format");
    sandbox.run("bounds total.srr --format csv").refuses("its formats are text, markdown");
    sandbox.run("compile measured.srr -o traffic.csv").refuses("would overwrite an input");
    sandbox.run("compile total.srr -o a.md -o ./a.md").refuses("would overwrite another output");
}

#[test]
fn unreadable_inputs_are_explained() {
    let sandbox = Sandbox::copy_of("examples");
    sandbox.run("compile totl.srr").refuses("did you mean `total.srr`?");
    sandbox.run("compile project").refuses("it is a directory");
    sandbox.run("compile 'l1 <= 4'").refuses("pipe it in");
    sandbox.pipe(" ".repeat(5 << 20), "compile -").refuses("the limit of 4 MiB");
}

#[test]
fn diagnostics_come_in_three_styles() {
    let sandbox = Sandbox::with_spec("files λ, thumb\r\nλ + thumbs <= 5\r\nthumb <= 1");
    let human = sandbox.run("compile spec.srr").refuses("spec.srr:2:5");
    assert!(!human.stderr.contains('\x1b'));
    sandbox
        .run("compile spec.srr --diagnostics github")
        .refuses("::error file=spec.srr,line=2,endLine=2,col=5,");
    let first_line = |arguments| {
        let run = sandbox.run(arguments).refuses("\"severity\":\"error\"");
        serde_json::from_str::<serde_json::Value>(run.stderr.lines().next().unwrap()).unwrap()
    };
    let error = first_line("--diagnostics json compile spec.srr");
    assert_eq!((error["line"].as_u64(), error["column"].as_u64()), (Some(2), Some(5)));
    assert_eq!(first_line("compile --diagnostics=json")["code"], "srr::usage");
}

#[cfg(unix)]
#[test]
fn an_open_file_is_written_through_and_a_dangling_link_is_followed() {
    let sandbox = Sandbox::with_spec("l1 <= 1");
    sandbox.write("log", "earlier\n");
    for path in ["/dev/stdout", "/dev/fd/1"] {
        let log = std::fs::OpenOptions::new().append(true).open(sandbox.path("log")).unwrap();
        assert!(
            sandbox
                .command(&format!("compile spec.srr -o {path}"))
                .stdout(log)
                .status()
                .unwrap()
                .success()
        );
    }
    let log = sandbox.read("log");
    assert!(log.starts_with("earlier\n") && log.matches("Storage plan").count() == 2, "{log}");

    std::os::unix::fs::symlink("real.json", sandbox.path("link.json")).unwrap();
    sandbox.run("compile spec.srr -o link.json").succeeds();
    assert!(
        sandbox.path("link.json").is_symlink() && sandbox.read("real.json").contains("srr-plan")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_is_sent_twice_at_once_keeps_the_plan() {
    let sandbox = Sandbox::with_spec("files 12; each <= 4; total <= 9");
    let mut child = sandbox
        .command("compile spec.srr --effort thorough -o plan.json")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_interrupts() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let script = format!("kill -INT {0}; sleep 0.002; kill -INT {0}", child.id());
    std::process::Command::new("sh").args(["-c", &script]).status().unwrap();
    assert!(child.wait().unwrap().success());
    sandbox.run("verify plan.json").succeeds();
}
