use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use elbowroom::{Error, Result};
use elbowroom_board::{Access, BoardOptions, TimeSource, Webhook, demo_plan, serve};
use serde_json::json;

use crate::context::{Context, DONE};
use crate::flags::DispatchFlags;
use crate::input::read_document;

const EXAMPLES: &str = r#"Examples:
  elbowroom serve --db depot.db
  elbowroom serve --demo
  elbowroom serve plan.json --db today.db --port 8080
  elbowroom serve plan.json --db today.db --host 0.0.0.0 --read-token @read.txt --write-token @write.txt
  curl localhost:8080/api/events --json '{"at": 0, "event": "started", "task": "0.1"}'"#;

/// Run the live board and its HTTP API
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Flags {
    /// A plan file. Without one, the day in the database goes on, or the planner brings a file in the browser
    plan: Option<PathBuf>,
    /// The database of events. If it has events already, go on from there
    #[arg(long, value_name = "FILE", required_unless_present = "demo")]
    db: Option<PathBuf>,
    /// 0 takes any free port. The address is printed
    #[arg(long, value_name = "N", default_value_t = 8080)]
    port: u16,
    /// The address to listen on. Any but loopback needs both tokens
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    host: IpAddr,
    /// Lets a client read: 16 letters or more, or @FILE
    #[arg(long, value_name = "TOKEN")]
    read_token: Option<String>,
    /// Lets a client read and post events: 16 letters or more, or @FILE
    #[arg(long, value_name = "TOKEN")]
    write_token: Option<String>,
    /// Requests a second from one address [default: 200, and no limit on loopback]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    rate: Option<u32>,
    /// What moves time on: `wall`, `events` alone, or so many of the problem's units a second
    /// [default: wall where the problem has dates, else events]
    #[arg(long, value_name = "C")]
    clock: Option<TimeSource>,
    /// POST an alert to this http or https URL when a job becomes at risk, or is so no longer. It may be @FILE
    #[arg(long, value_name = "URL")]
    webhook: Option<String>,
    /// Sent to the webhook as a bearer token. It may be @FILE
    #[arg(long, value_name = "TOKEN", requires = "webhook")]
    webhook_token: Option<String>,
    /// Play a simulated day at speed: of the plan, or else of an example depot. Nothing is saved
    #[arg(long, conflicts_with_all = ["db", "clock"])]
    demo: bool,
    /// Log each event too
    #[arg(long)]
    verbose: bool,
    #[command(flatten)]
    dispatch: DispatchFlags,
}

impl Flags {
    pub fn run(&self, context: &Context) -> Result<u8> {
        let read_token = self.read_token.as_deref().map(secret).transpose()?;
        let write_token = self.write_token.as_deref().map(secret).transpose()?;
        let access = Access { read_token, write_token, rate: self.rate };
        let token = self.webhook_token.as_deref().map(secret).transpose()?;
        let webhook = self.webhook.as_deref().map(secret).transpose()?.map(|url| Webhook { url, token });
        let plan = match &self.plan {
            Some(path) => Some(read_document(path)?.plan()?),
            None => self.demo.then(demo_plan).transpose()?,
        };
        let options = BoardOptions {
            db: self.db.clone(),
            address: SocketAddr::new(self.host, self.port),
            access,
            clock: self.clock,
            webhook,
            demo: self.demo,
            verbose: self.verbose,
            dispatch: self.dispatch.options(),
        };
        serve(plan.as_ref(), options, |address| {
            let url = format!("http://{address}");
            if context.json {
                return crate::context::print(format!("{}\n", json!({"url": url, "port": address.port()})));
            }
            crate::context::print(format!("The board is at {url}\nCtrl-C stops it.\n"))
        })?;
        Ok(DONE)
    }
}

/// Other users of a machine can see a command line, but not a file.
fn secret(flag: &str) -> Result<String> {
    let Some(path) = flag.strip_prefix('@') else { return Ok(flag.to_owned()) };
    let text = std::fs::read_to_string(path)
        .map_err(|error| Error::Usage(format!("cannot read {path}: {error}")))?;
    Ok(text.trim_start_matches('\u{feff}').trim().to_owned())
}
