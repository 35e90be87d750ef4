//! TLS, to a server that a public authority vouches for or whose certificate the user has pinned.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms, ring};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};
use sha2::{Digest, Sha256};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

/// The SHA-256 of a certificate in DER.
pub type Pin = [u8; 32];

#[derive(Debug, PartialEq, Eq)]
pub enum TlsError {
    /// No authority vouches for the certificate or, with a pin, it is not the pinned one.
    Certificate,
    Handshake,
}

/// TLS that trusts the same roots as the HTTP client.
pub fn tls() -> ClientConfig {
    let roots = RootCertStore {
        roots: webpki_roots::TLS_SERVER_ROOTS.into(),
    };
    ClientConfig::builder_with_provider(Arc::new(ring::default_provider()))
        .with_safe_default_protocol_versions()
        .expect("the provider has them all")
        .with_root_certificates(roots)
        .with_no_client_auth()
}

/// Starts TLS on `stream`. A pin takes the place of the authorities, the name and the dates.
pub async fn secure(
    stream: TcpStream,
    host: &str,
    pin: Option<Pin>,
) -> Result<TlsStream<TcpStream>, TlsError> {
    let mut config = tls();
    if let Some(pin) = pin {
        let algorithms = ring::default_provider().signature_verification_algorithms;
        let verifier = Arc::new(Pinned { pin, algorithms });
        config.dangerous().set_certificate_verifier(verifier);
    }
    let host = host.trim_matches(['[', ']']).to_owned();
    let name = ServerName::try_from(host).map_err(|_| TlsError::Handshake)?;
    let connected = TlsConnector::from(Arc::new(config)).connect(name, stream);
    connected.await.map_err(
        |error| match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(_)) => TlsError::Certificate,
            _ => TlsError::Handshake,
        },
    )
}

#[derive(Debug)]
struct Pinned {
    pin: Pin,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        _intermediates: &[CertificateDer],
        _name: &ServerName,
        _ocsp: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if Sha256::digest(certificate)[..] != self.pin {
            return Err(CertificateError::ApplicationVerificationFailure.into());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let key = public_key(certificate)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// `openssl x509 -req` makes X.509 version 1 certificates, which rustls reads only as roots.
fn public_key(
    certificate: &CertificateDer,
) -> Result<SubjectPublicKeyInfoDer<'static>, rustls::Error> {
    const SEQUENCE: u8 = 0x30;
    let mut store = RootCertStore::empty();
    store.add(certificate.clone())?;
    let contents = &store.roots[0].subject_public_key_info;
    let length = u16::try_from(contents.len()).map_err(|_| CertificateError::BadEncoding)?;
    let header = match length.to_be_bytes() {
        [0, short @ ..0x80] => vec![SEQUENCE, short],
        [0, low] => vec![SEQUENCE, 0x81, low],
        [high, low] => vec![SEQUENCE, 0x82, high, low],
    };
    Ok([&header, contents.as_ref()].concat().into())
}
