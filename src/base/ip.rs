//! IP addresses in free text.

use super::text::Caseless;
use std::net::{IpAddr, Ipv4Addr};

/// The first address in the text, in canonical form. Takes brackets, a port and `IPv6:`.
pub(crate) fn first_ip(text: &str) -> Option<IpAddr> {
    let is_between_words = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | ':' | '-');
    text.split(is_between_words).find_map(ip_in_word)
}

fn ip_in_word(word: &str) -> Option<IpAddr> {
    let word = word
        .strip_prefix_ci("IPv6:")
        .or_else(|| word.strip_prefix_ci("IP:"))
        .unwrap_or(word);
    let word = word.trim_end_matches('.');
    if !word.starts_with(|c: char| c.is_ascii_hexdigit() || c == ':') {
        return None;
    }
    let ip = match word.parse::<IpAddr>() {
        Ok(ip) => ip.to_canonical(),
        Err(_) => {
            let without_port = word.split(':').next()?;
            padded_v4(without_port)?.into()
        }
    };
    (!ip.is_unspecified()).then_some(ip)
}

/// The standard parser refuses leading zeros, which in mail are never octal.
fn padded_v4(word: &str) -> Option<Ipv4Addr> {
    let mut octets = word.split('.').map(|octet| octet.parse::<u8>().ok());
    let ip = Ipv4Addr::new(octets.next()??, octets.next()??, octets.next()??, octets.next()??);
    octets.next().is_none().then_some(ip)
}

/// Whether the address is private, loopback or link-local.
pub(crate) fn is_internal(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => ip.is_private() || ip.is_loopback() || ip.is_link_local(),
        IpAddr::V6(ip) => ip.is_loopback() || ip.is_unique_local() || ip.is_unicast_link_local(),
    }
}

/// Its /24, or for IPv6 its /48: most likely one organisation's.
pub(crate) fn neighbourhood(ip: IpAddr) -> Option<ipnet::IpNet> {
    ipnet::IpNet::new(ip, if ip.is_ipv4() { 24 } else { 48 })
        .ok()
        .map(|network| network.trunc())
}

/// Whether both lie in one [`neighbourhood`].
pub(crate) fn are_neighbours(a: IpAddr, b: IpAddr) -> bool {
    neighbourhood(a).is_some_and(|network| network.contains(&b))
}
