//! Connections, from the first to the signal that ends them.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use elbowroom::{Error, Result};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};

/// Below the usual limit of 1,024 open files. Further clients wait.
const MOST_CONNECTIONS: usize = 900;

/// For the head of a request, and again for its body.
pub const READ_TIMEOUT: Duration = Duration::from_secs(30);

/// For the requests that are under way at the signal.
const GRACE: Duration = Duration::from_secs(3);

const AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(200);

pub async fn listen(
    address: SocketAddr,
    router: Router,
    ready: impl FnOnce(SocketAddr) -> Result<()>,
    close: watch::Sender<bool>,
) -> Result<()> {
    let failed = |error| Error::Usage(format!("cannot listen on {address}: {error}; try another --port"));
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    let mut stop = std::pin::pin!(stop_signal().map_err(failed)?);
    ready(listener.local_addr().map_err(failed)?)?;
    let (open, room) = (GracefulShutdown::new(), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    loop {
        let (place, accepted) = tokio::select! {
            () = &mut stop => break,
            next = async { (room.clone().acquire_owned().await, listener.accept().await) } => next,
        };
        let Ok((socket, peer)) = accepted.inspect_err(|cause| tracing::warn!(%cause, "cannot accept")) else {
            tokio::time::sleep(AFTER_FAILED_ACCEPT).await;
            continue;
        };
        socket.set_nodelay(true).ok();
        let routes = TowerToHyperService::new(router.clone());
        let service = service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
            request.extensions_mut().insert(peer.ip());
            routes.call(request)
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(READ_TIMEOUT);
        let connection = open.watch(http.serve_connection(TokioIo::new(socket), service));
        tokio::spawn(async move { drop((connection.await, place)) });
    }
    tracing::info!("stopping");
    drop(listener);
    close.send_replace(true);
    tokio::time::timeout(GRACE, open.shutdown()).await.ok();
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    /// Once it is handled, a file past its size limit is an error like a full disk, and no longer ends the process.
    const SIGXFSZ: i32 = 25;
    drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
