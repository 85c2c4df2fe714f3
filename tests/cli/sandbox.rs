//! A scratch directory to run `srr` in, and checks on status, stdout and stderr together.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

/// The working directory of one test.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A sandbox whose `spec.srr` holds `text`.
    pub fn with_spec(text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("spec.srr", text);
        sandbox
    }

    /// A copy of a directory of the repository.
    pub fn copy_of(directory: &str) -> Self {
        let sandbox = Self::new();
        sandbox.copy(&repository().join(directory), Path::new(""));
        sandbox
    }

    fn copy(&self, from: &Path, to: &Path) {
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            if entry.path().is_dir() {
                self.copy(&entry.path(), &to.join(entry.file_name()));
            } else {
                self.write(to.join(entry.file_name()), fs::read(entry.path()).unwrap());
            }
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces a piece of a file, which must be there.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "`{old}` is not in {name}:\n{text}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// The binary with these arguments, split as a shell would split them.
    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_srr"));
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        // The tests may themselves run in a job, whose summary is not theirs to write.
        command.env_remove("GITHUB_STEP_SUMMARY").env_remove("GITHUB_WORKSPACE");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe("", arguments)
    }

    pub fn pipe(&self, stdin: impl AsRef<[u8]>, arguments: &str) -> Run {
        let output = assert_cmd::Command::from_std(self.command(arguments))
            .write_stdin(stdin.as_ref())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            arguments: arguments.to_owned(),
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What one run left behind.
pub struct Run {
    arguments: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The words of a text, so that checks do not depend on where lines wrap or columns fall.
pub fn words(text: &str) -> String {
    text.split_whitespace().filter(|word| *word != "│").collect::<Vec<_>>().join(" ")
}

impl Run {
    #[track_caller]
    pub fn expect(self, holds: bool, what: &str) -> Self {
        let Self { arguments, status, stdout, stderr } = &self;
        assert!(
            holds,
            "expected {what} from `srr {arguments}`\nstatus: {status:?}\n\
             stdout:\n{stdout}\nstderr:\n{stderr}"
        );
        self
    }

    /// Status 0, and nothing on stderr.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        let holds = self.status == Some(0) && self.stderr.is_empty();
        self.expect(holds, "a silent success")
    }

    /// This status, and this text on stderr.
    #[track_caller]
    pub fn exits(self, status: i32, complaint: &str) -> Self {
        let holds = self.status == Some(status) && words(&self.stderr).contains(&words(complaint));
        self.expect(holds, &format!("status {status} and `{complaint}` on stderr"))
    }

    /// Status 2, this text on stderr, and nothing on stdout.
    #[track_caller]
    pub fn refuses(self, complaint: &str) -> Self {
        let holds = self.stdout.is_empty();
        self.exits(2, complaint).expect(holds, "nothing on stdout")
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        let holds = words(&self.stdout).contains(&words(text));
        self.expect(holds, &format!("`{text}` on stdout"))
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }
}
