//! The proxy and the certificate authorities that the environment names, read as curl reads them.

use anyhow::{Context, Result, ensure};
use std::time::Duration;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy, ProxyProtocol};

#[allow(
    deprecated,
    reason = "public files need no post-quantum secrecy, and the other provider takes minutes to \
              build"
)]
pub fn agent(address: &str) -> Result<Agent> {
    let patience = Some(Duration::from_secs(60));
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .root_certs(authorities()?);
    let config = Agent::config_builder().tls_config(tls.build()).proxy(proxy(address)?);
    let config = config.timeout_connect(patience).timeout_per_read(patience);
    Ok(config.http_status_as_error(false).build().into())
}

/// The name and the value of this variable in small letters, or else in capitals.
fn variable(name: &str) -> Option<(String, String)> {
    [name.to_owned(), name.to_uppercase()].into_iter().find_map(|name| {
        let value = std::env::var(&name).ok().filter(|value| !value.trim().is_empty())?;
        Some((name, value))
    })
}

/// Those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, else the system's, else Mozilla's.
fn authorities() -> Result<RootCerts> {
    let found = rustls_native_certs::load_native_certs().certs;
    if let Ok(file) = std::env::var("SSL_CERT_FILE") {
        ensure!(
            file.is_empty() || (!found.is_empty() && std::fs::File::open(&file).is_ok()),
            "SSL_CERT_FILE names {file}, which is no readable file of PEM certificates"
        );
    }
    Ok(match found.is_empty() {
        true => RootCerts::WebPki,
        false => found.iter().map(|der| Certificate::from_der(der).to_owned()).into(),
    })
}

fn proxy(address: &str) -> Result<Option<Proxy>> {
    let scheme = address.split(':').next().unwrap_or_default().to_lowercase();
    let Some((name, value)) =
        variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy"))
    else {
        return Ok(None);
    };
    // The value may hold a password, so no message repeats it.
    let named =
        Proxy::new(value.trim()).ok().with_context(|| format!("{name} is no proxy's address"))?;
    let mut proxy = Proxy::builder(named.protocol()).host(named.host()).port(named.port());
    if let Some(user) = named.username() {
        proxy = proxy.username(user).password(named.password().unwrap_or_default());
    }
    let exceptions = variable("no_proxy").unwrap_or_default().1;
    for host in exceptions.split([',', ' ']).filter(|host| !host.is_empty()) {
        let host = host.trim_start_matches('.');
        proxy = proxy.no_proxy(host).no_proxy(&format!(".{host}"));
    }
    let proxy = proxy.build().ok().with_context(|| format!("{name} is no proxy's address"))?;
    if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) {
        return Ok(Some(proxy));
    }
    ensure!(
        proxy.is_no_proxy(&address.parse()?),
        "{name} names a SOCKS proxy, and only HTTP proxies work; download the archives with curl, \
         and give them to `fieldbench import`"
    );
    Ok(None)
}
