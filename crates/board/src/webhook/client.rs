//! One POST to the webhook. A URL often has a secret in it, so no message from here shows more of it than the host.

use std::sync::Arc;
use std::time::Duration;

use axum::http::{HeaderValue, Uri, header};
use elbowroom::Error;
use tokio::sync::oneshot;
use ureq::Agent;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::Webhook;

/// For a whole attempt, from looking up the name to the head of the response.
const TIMEOUT: Duration = Duration::from_secs(10);

const USER_AGENT: &str = concat!("elbowroom/", env!("CARGO_PKG_VERSION"));

#[derive(Clone)]
pub struct WebhookClient {
    agent: Agent,
    url: Uri,
    authorization: Option<HeaderValue>,
}

impl WebhookClient {
    pub fn new(webhook: Webhook) -> Result<Self, Error> {
        let Some(url) = webhook.url.parse().ok().filter(is_web_address) else {
            return Err(Error::Usage("--webhook is a URL such as https://example.com/alerts".into()));
        };
        let authorization = webhook.token.as_deref().map(bearer).transpose()?;
        let mut config = Agent::config_builder()
            .user_agent(USER_AGENT)
            .timeout_global(Some(TIMEOUT))
            .http_status_as_error(false)
            // The alerts and the token go to the address that the operator gave, and nowhere else.
            .max_redirects(0)
            .proxy(None)
            // Alerts are rare, so a connection that was kept would mostly be dead.
            .max_idle_connections(0);
        if url.scheme_str() == Some("https") {
            config = config.tls_config(system_tls()?);
        }
        Ok(Self { agent: config.build().new_agent(), url, authorization })
    }

    pub fn host(&self) -> &str {
        self.url.host().unwrap_or_default()
    }

    /// Succeeds if the receiver answers with a status from 200 to 299.
    pub async fn post(&self, body: String) -> Result<(), String> {
        let (client, (reply, outcome)) = (self.clone(), oneshot::channel());
        // Not one of the runtime's blocking threads, for which it would wait when the server stops.
        let thread = std::thread::Builder::new().spawn(move || reply.send(client.post_and_wait(&body)).ok());
        thread.map_err(|error| error.to_string())?;
        outcome.await.map_err(|_| "the HTTP client failed".to_owned())?
    }

    fn post_and_wait(&self, body: &str) -> Result<(), String> {
        let mut request = self.agent.post(&self.url).content_type("application/json");
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        match request.send(body) {
            Ok(response) if response.status().is_success() => Ok(()),
            Ok(response) => Err(format!("it answered {}", response.status())),
            Err(ureq::Error::Timeout(_)) => Err(format!("it did not answer in {} s", TIMEOUT.as_secs())),
            Err(ureq::Error::HostNotFound) => Err("its host is not known".to_owned()),
            Err(ureq::Error::Io(error)) => Err(error.to_string()),
            Err(ureq::Error::Rustls(error)) => Err(error.to_string()),
            // The texts of some other errors quote the URL.
            Err(_) => Err("it cannot be reached, or does not speak HTTP".to_owned()),
        }
    }
}

fn is_web_address(url: &Uri) -> bool {
    let Some(authority) = url.authority() else { return false };
    // A port that is no number, or too large, is read as none, which would mean the default one.
    let has_sound_port = authority.port_u16().is_some() || authority.as_str().ends_with(authority.host());
    matches!(url.scheme_str(), Some("http" | "https")) && !authority.host().is_empty() && has_sound_port
}

fn bearer(token: &str) -> Result<HeaderValue, Error> {
    let is_sound = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    let Some(mut value) = HeaderValue::try_from(format!("Bearer {token}")).ok().filter(|_| is_sound) else {
        return Err(Error::Usage("--webhook-token has ASCII letters, and no spaces".into()));
    };
    value.set_sensitive(true);
    Ok(value)
}

/// Trusts what the system trusts, since a maintenance system often has a certificate from its company's own authority.
fn system_tls() -> Result<TlsConfig, Error> {
    let found = rustls_native_certs::load_native_certs().certs;
    if found.is_empty() {
        let fix = "install the system's CA certificates, or name a PEM file in SSL_CERT_FILE";
        return Err(Error::Usage(format!("an https webhook needs certificates to trust; {fix}")));
    }
    let roots: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but AWS-LC is a large C library to build"
    )]
    let provider = rustls::crypto::ring::default_provider();
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::new_with_certs(&roots))
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .build())
}
