fn main() -> std::process::ExitCode {
    elbowroom_cli::run(std::env::args_os()).into()
}
