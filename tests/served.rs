//! Opens a board's database, on a free port of loopback, and reads its state.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::Desk;

/// Stops when it is dropped, so that a test that fails leaves no server behind.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// The answer to `GET /api/state`, and what the server wrote to standard error.
pub fn state_of_board(desk: &Desk, plan: &str, db: &str) -> (Value, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_elbowroom"));
    command.args(["serve", plan, "--db", db, "--port", "0", "--clock", "events", "--json"]);
    command
        .current_dir(desk.path(""))
        .stdout(Stdio::piped())
        .stderr(File::create(desk.path("stderr")).unwrap());
    let mut server = Server(command.spawn().unwrap());

    let mut greeting = String::new();
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
    let greeting: Value = serde_json::from_str(&greeting).unwrap_or_default();
    let Some(port) = greeting["port"].as_u64() else { panic!("{}", desk.read("stderr")) };

    let (mut stream, mut response) =
        (TcpStream::connect((Ipv4Addr::LOCALHOST, port as u16)).unwrap(), String::new());
    stream.write_all(b"GET /api/state HTTP/1.0\r\nHost: localhost\r\n\r\n").unwrap();
    stream.read_to_string(&mut response).unwrap();
    let (_, body) = response.split_once("\r\n\r\n").unwrap();
    (serde_json::from_str(body).unwrap(), desk.read("stderr"))
}
