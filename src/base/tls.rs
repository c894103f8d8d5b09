//! TLS for the webhook and for IMAP: checked against the system's roots, or `SSL_CERT_FILE`.

use rustls::crypto::CryptoProvider;
use rustls_platform_verifier::BuilderVerifierExt;
use std::sync::Arc;

/// The algorithms that both use.
#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, but builds minutes faster than aws-lc"
)]
pub(crate) fn cryptography() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

pub(crate) fn client() -> Result<Arc<rustls::ClientConfig>, rustls::Error> {
    let builder = rustls::ClientConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions()?;
    Ok(builder.with_platform_verifier()?.with_no_client_auth().into())
}
