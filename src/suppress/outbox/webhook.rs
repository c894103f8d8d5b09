//! Posts the events in the outbox: at least once, signed, with time-outs and back-off, following no redirect.

use super::{BRIEF, Listener, OutboxWorker, Sending, pause};
use crate::base::clock::{Clock, Time, rfc3339};
use crate::ledger::{Actor, LOCK_WAIT, Ledger, WebhookEvent};
use anyhow::{Result, bail};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use chrono::TimeDelta;
use hmac::{Hmac, KeyInit, Mac};
use percent_encoding::percent_decode_str;
use sha2::Sha256;
use std::path::Path;
use std::time::{Duration, Instant};
use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};

const TIMEOUT: Duration = Duration::from_secs(10);

/// A mistake in `Retry-After` must not stop the events for good.
const LONGEST_ASKED_PAUSE: TimeDelta = TimeDelta::hours(24);

#[derive(Clone, Debug)]
pub(crate) struct Webhook {
    pub(crate) url: String,
    pub(crate) secret: Option<String>,
}

pub(crate) struct WebhookSender {
    webhook: Webhook,
    ledger: Ledger,
    clock: Clock,
    agent: ureq::Agent,
}

impl WebhookSender {
    pub(crate) fn new(webhook: Webhook, database: &Path, clock: Clock) -> Self {
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(crate::base::tls::cryptography());
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .max_idle_connections(0)
            .user_agent(concat!("fblview/", env!("CARGO_PKG_VERSION")));
        Self {
            webhook,
            ledger: Ledger::at(database, LOCK_WAIT),
            clock,
            agent: config.build().into(),
        }
    }

    fn post(&self, event: &WebhookEvent, timeout: Duration) -> Result<()> {
        let mut request = self
            .agent
            .post(&self.webhook.url)
            .config()
            .timeout_global(Some(timeout))
            .build();
        request = request
            .content_type("application/json")
            .header("X-EE-Wh-Event-Id", &event.id);
        if let Some(credentials) = basic_credentials(&self.webhook.url) {
            request = request.header("Authorization", credentials);
        }
        if let Some(secret) = &self.webhook.secret {
            request = request.header("X-EE-Wh-Signature", signature(secret, &event.body)?);
        }
        let response = request.send(&event.body)?;
        let status = response.status();
        let asked = response
            .headers()
            .get("Retry-After")
            .and_then(|value| value.to_str().ok());
        match asked.and_then(|value| retry_after(value, self.clock.now())) {
            _ if status.is_success() => Ok(()),
            Some(until) => Err(anyhow::Error::msg(Busy(until)).context(format!("the receiver answered {status}"))),
            None => bail!("the receiver answered {status}"),
        }
    }
}

impl OutboxWorker for WebhookSender {
    const ITEMS: &str = "events";

    fn run(&mut self, sending: Sending, listener: &dyn Listener) -> Result<Option<Time>> {
        let started = Instant::now();
        for entry in self.ledger.outbox()? {
            let now = self.clock.now();
            if let Some(until) = self.ledger.webhook_paused_until()?.filter(|until| *until > now) {
                return Ok(Some(until));
            }
            let timeout = if sending == Sending::Brief {
                BRIEF.saturating_sub(started.elapsed())
            } else {
                TIMEOUT
            };
            if timeout.is_zero() || listener.is_stopping() {
                break;
            }
            if !sending.takes(entry.attempts, entry.due_at, now) {
                continue;
            }
            let (claimed, _) = self
                .ledger
                .write(Actor::Unattended, now, |change| change.claim(entry, now + 2 * TIMEOUT))?;
            let Some(event) = claimed else { continue };
            let outcome = self.post(&event, timeout);
            let now = self.clock.now();
            self.ledger.write(Actor::Unattended, now, |change| match &outcome {
                Ok(()) => change.remove_from_outbox(entry.row).map(drop),
                Err(error) => {
                    if let Some(Busy(until)) = error.downcast_ref() {
                        change.pause_webhook(*until)?;
                    }
                    change.postpone(entry.row, now + pause(entry.attempts))
                }
            })?;
            if let Err(error) = outcome {
                listener.failed(format!(
                    "webhook: event {} stays in the outbox after attempt {}: {error:#}",
                    event.id,
                    entry.attempts + 1
                ));
            }
        }
        Ok(self.ledger.outbox()?.first().map(|entry| entry.due_at))
    }
}

/// The receiver has asked for a pause until then.
#[derive(Debug)]
struct Busy(Time);

impl std::fmt::Display for Busy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "it asks for no post until {}", rfc3339(self.0))
    }
}

/// Seconds or a date (RFC 9110 section 10.2.3). `now` is rounded down, so a second is added.
pub(super) fn retry_after(value: &str, now: Time) -> Option<Time> {
    let in_seconds = value
        .trim()
        .parse::<u32>()
        .ok()
        .map(|seconds| now + TimeDelta::seconds(i64::from(seconds) + 1));
    in_seconds
        .or_else(|| crate::message::date::parse(value))
        .map(|until| until.min(now + LONGEST_ASKED_PAUSE))
}

/// From `https://USER:PASSWORD@HOST/`. ureq would send the two still percent-encoded.
fn basic_credentials(url: &str) -> Option<String> {
    let url: Uri = url.parse().ok()?;
    let (login, _) = url.authority()?.as_str().rsplit_once('@')?;
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let decoded: Vec<u8> = percent_decode_str(&format!("{user}:{password}")).collect();
    Some(format!("Basic {}", BASE64_STANDARD.encode(decoded)))
}

pub(super) fn signature(secret: &str, body: &str) -> Result<String> {
    let mac = Hmac::<Sha256>::new_from_slice(secret.as_bytes())?.chain_update(body);
    Ok(BASE64_URL_SAFE_NO_PAD.encode(mac.finalize().into_bytes()))
}
