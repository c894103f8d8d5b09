use crate::base::ip::*;

#[test]
fn addresses_are_made_canonical() {
    let ip = |text| first_ip(text).map(|ip| ip.to_string());
    assert_eq!(ip("[IPv6:2001:DB8:0:0::0025] (out)").as_deref(), Some("2001:db8::25"));
    assert_eq!(ip("203.000.113.042:25").as_deref(), Some("203.0.113.42"));
    assert_eq!(
        ["x.x.x.x", "192.0.2.", "1.2.3.4.example.com", "0.0.0.0"].map(ip),
        [None, None, None, None]
    );
}
