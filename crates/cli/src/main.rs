/// The system's allocator keeps the most that each thread has ever used, so a server that plans every week would grow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    elbowroom_cli::run(std::env::args_os()).into()
}
