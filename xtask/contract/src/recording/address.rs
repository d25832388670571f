//! The one place that requests go to.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use anyhow::{Context, Result, bail};
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;

pub(super) struct Address {
    /// With no slash at its end.
    url: String,
    uri: Uri,
}

/// Answers every lookup with the service's own addresses, so that nothing else can be reached.
#[derive(Debug)]
pub(super) struct Pinned(Vec<SocketAddr>);

impl Address {
    /// Looks nothing up.
    pub(super) fn parse(url: &str, allow_remote: bool) -> Result<Self> {
        // These come first, since the messages below quote the URL.
        if url.contains(['?', '#']) {
            bail!("the URL has a query or a fragment; give only where the service is");
        } else if url.contains('@') {
            bail!("the URL has a user in it; give credentials with --header");
        }
        let url = url.trim_end_matches('/').to_owned();
        let uri = url.parse::<Uri>().ok();
        let Some(uri) = uri.filter(is_complete) else {
            bail!("`{url}` is no URL of a service; write it as http://127.0.0.1:8080");
        };
        let address = Self { url, uri };
        if !address.is_loopback() && !allow_remote {
            bail!(
                "`{}` is not a loopback address, and nothing was sent; \
                 if the service is yours to test, add --allow-remote",
                address.host()
            );
        } else if address.is_https() && !cfg!(feature = "https") {
            bail!("this build has no TLS; use http://, or install it with `--features https`");
        }
        Ok(address)
    }

    pub(super) fn is_loopback(&self) -> bool {
        (self.literal()).is_some_and(|ips| ips.iter().all(|ip| ip.to_canonical().is_loopback()))
    }

    pub(super) fn resolve(&self) -> Result<Pinned> {
        let default = if self.is_https() { 443 } else { 80 };
        let port = self.uri.port_u16().unwrap_or(default);
        Ok(Pinned(match self.literal() {
            Some(ips) => ips.into_iter().map(|ip| (ip, port).into()).collect(),
            None => ((self.host(), port).to_socket_addrs())
                .with_context(|| format!("cannot find the host of {self}"))?
                .collect(),
        }))
    }

    /// The host and any port, as a HAR file has them.
    pub(super) fn authority(&self) -> &str {
        self.uri.authority().map_or("", |found| found.as_str())
    }

    /// A target that a user wrote in full, without the path that the URL already has.
    pub(super) fn below(&self, target: &str) -> String {
        match target.strip_prefix(self.uri.path().trim_end_matches('/')) {
            Some(rest) if rest.starts_with('/') => rest.to_owned(),
            Some(rest) if rest.is_empty() || rest.starts_with('?') => format!("/{rest}"),
            _ => target.to_owned(),
        }
    }

    /// The slash ends the authority, so that no target can change the host.
    pub(super) fn join(&self, target: &str) -> String {
        let target = target.strip_prefix('/').unwrap_or(target);
        format!("{self}/{target}")
    }

    fn host(&self) -> &str {
        self.uri.host().unwrap_or_default()
    }

    fn is_https(&self) -> bool {
        self.uri.scheme_str() == Some("https")
    }

    /// The addresses, where they are known without asking anyone.
    fn literal(&self) -> Option<Vec<IpAddr>> {
        if self.host().eq_ignore_ascii_case("localhost") {
            return Some(vec![Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()]);
        }
        let ip = self.host().trim_matches(['[', ']']).parse().ok()?;
        Some(vec![ip])
    }
}

fn is_complete(uri: &Uri) -> bool {
    let (Some("http" | "https"), Some(authority)) = (uri.scheme_str(), uri.authority()) else {
        return false;
    };
    // A port that is out of range would otherwise count as the default one.
    !authority.host().is_empty() && (authority.port().is_some() || authority == authority.host())
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.url)
    }
}

impl Resolver for Pinned {
    fn resolve(
        &self,
        _: &Uri,
        _: &Config,
        _: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        const MOST: usize = 16;
        let mut addresses = self.empty();
        for address in self.0.iter().take(MOST) {
            addresses.push(*address);
        }
        match addresses.is_empty() {
            true => Err(ureq::Error::HostNotFound),
            false => Ok(addresses),
        }
    }
}
