//! The `srr` command.

fn main() -> std::process::ExitCode {
    srr::cli::main()
}
