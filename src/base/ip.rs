//! IP addresses in free text.

use super::text::Caseless;
use std::net::{IpAddr, Ipv4Addr};

/// The first address in the text, in canonical form. Takes brackets, a port and `IPv6:`.
pub(crate) fn first_ip(text: &str) -> Option<IpAddr> {
    text.split(|c: char| !(c.is_ascii_alphanumeric() || matches!(c, '.' | ':' | '-'))).find_map(|word| {
        let word =
            word.strip_prefix_ci("IPv6:").or_else(|| word.strip_prefix_ci("IP:")).unwrap_or(word).trim_end_matches('.');
        let ip = word.parse().ok().or_else(|| padded_v4(word.split(':').next()?).map(IpAddr::V4))?;
        Some(IpAddr::to_canonical(&ip)).filter(|ip| !ip.is_unspecified())
    })
}

/// The standard parser refuses leading zeros, which in mail are never octal.
fn padded_v4(word: &str) -> Option<Ipv4Addr> {
    let mut octets = word.split('.').map(|octet| octet.parse::<u8>().ok());
    let ip = Ipv4Addr::new(octets.next()??, octets.next()??, octets.next()??, octets.next()??);
    octets.next().is_none().then_some(ip)
}

pub(crate) fn is_internal(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => ip.is_private() || ip.is_loopback() || ip.is_link_local(),
        IpAddr::V6(ip) => ip.is_loopback() || ip.is_unique_local() || ip.is_unicast_link_local(),
    }
}

/// Its /24, or for IPv6 its /48: most likely one organisation's.
pub(crate) fn neighbourhood(ip: IpAddr) -> Option<ipnet::IpNet> {
    ipnet::IpNet::new(ip, if ip.is_ipv4() { 24 } else { 48 }).ok().map(|network| network.trunc())
}

pub(crate) fn are_neighbours(a: IpAddr, b: IpAddr) -> bool {
    neighbourhood(a).is_some_and(|network| network.contains(&b))
}
