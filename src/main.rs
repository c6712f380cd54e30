//! The `railcheck` command.

fn main() -> std::process::ExitCode {
    railcheck::run_command_line()
}
