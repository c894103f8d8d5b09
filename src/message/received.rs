//! Reads one `Received` header, and IP addresses in free text.

use super::date;
use crate::base::clock::Time;
use crate::base::text::Caseless;
use std::net::{IpAddr, Ipv4Addr};

pub(crate) fn date(received: &str) -> Option<Time> {
    date::parse(received.rsplit_once(';')?.1)
}

/// What stands before a keyword, and the word after it.
fn clause<'a>(received: &'a str, keyword: &str) -> Option<(&'a str, &'a str)> {
    let (bytes, first) = (received.as_bytes(), keyword.bytes().next()?);
    let is_word = |at: usize| {
        (at == 0 || bytes[at - 1].is_ascii_whitespace())
            && bytes.get(at + keyword.len()).is_some_and(u8::is_ascii_whitespace)
    };
    let mut starts = memchr::memchr2_iter(first, first.to_ascii_uppercase(), bytes);
    let at = starts.find(|&at| is_word(at) && received[at..].starts_with_ci(keyword))?;
    Some((
        &received[..at],
        received[at + keyword.len()..].split_ascii_whitespace().next()?.trim_end_matches([';', '.']),
    ))
}

pub(crate) fn by_host(received: &str) -> Option<&str> {
    Some(clause(received, "by")?.1)
}

/// The host that handed the mail over, and its address.
pub(crate) fn client(received: &str) -> Option<(&str, IpAddr)> {
    let from = clause(received, "by").map_or(received, |(before, _)| before).strip_prefix_ci("from")?;
    // A client can say anything in HELO. The server writes the true address last.
    let mut after_helo = false;
    let words = from.split(|c: char| c.is_ascii_whitespace() || "()=".contains(c)).filter(|word| !word.is_empty());
    let told = |word: &&str| {
        !std::mem::replace(&mut after_helo, word.eq_ignore_ascii_case("helo") || word.eq_ignore_ascii_case("ehlo"))
    };
    let ip = words.filter(told).filter_map(first_ip).last()?;
    Some((from.split_ascii_whitespace().next()?.trim_end_matches('.'), ip))
}

/// The queue id of a Postfix hop. A site may rename `(Postfix)`, so a short id's shape counts too.
pub(crate) fn queue_id(received: &str) -> Option<&str> {
    let id = clause(received, "id")?.1;
    let short = (9..=14).contains(&id.len()) && id.bytes().all(|b| matches!(b, b'0'..=b'9' | b'A'..=b'F'));
    let named = || id.len() >= 5 && id.bytes().all(|b| b.is_ascii_alphanumeric()) && received.contains_ci("Postfix");
    (short || named()).then_some(id)
}

/// The first address in the text, in canonical form. Takes brackets, a port and `IPv6:`.
pub(crate) fn first_ip(text: &str) -> Option<IpAddr> {
    text.split(|c: char| !(c.is_ascii_alphanumeric() || ".:-".contains(c))).find_map(|word| {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_client_is_the_address_that_the_server_saw() {
        for received in [
            "from out.example.com (out.example.com [203.0.113.42]) by mx.example.net ([198.51.100.1])",
            "from 127.0.0.1 (EHLO out.example.com) (203.0.113.42)\n by mx.example.net",
            "from [203.0.113.42] (port=4312 helo=[192.0.2.1]) by mx.example.net",
            "from out ([IPv6:::ffff:203.0.113.42]:25) by mx.example.net",
        ] {
            assert_eq!(client(received).unwrap().1.to_string(), "203.0.113.42", "{received}");
        }
    }

    #[test]
    fn addresses_are_made_canonical() {
        let ip = |text| first_ip(text).map(|ip| ip.to_string());
        assert_eq!(ip("[IPv6:2001:DB8:0:0::0025] (out)").as_deref(), Some("2001:db8::25"));
        assert_eq!(ip("203.000.113.042:25").as_deref(), Some("203.0.113.42"));
        assert_eq!(["x.x.x.x", "192.0.2.", "1.2.3.4.example.com", "0.0.0.0"].map(ip), [None, None, None, None]);
    }
}
