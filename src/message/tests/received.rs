use crate::message::received::*;

#[test]
fn the_client_is_the_address_that_the_server_saw() {
    for received in [
        "from out.example.com (out.example.com [203.0.113.42]) by mx.example.net ([198.51.100.1])",
        "from 127.0.0.1 (EHLO out.example.com) (203.0.113.42)\n by mx.example.net",
        "from 203.0.113.42 (EHLO [192.0.2.1]) by mx.example.net",
        "from [203.0.113.42] (port=4312 helo=[192.0.2.1]) by mx.example.net",
        "from out ([IPv6:::ffff:203.0.113.42]:25) by mx.example.net",
        "from [192.0.2.1] (unknown [203.0.113.42]) (Authenticated sender: 192.0.2.2) by mx.example.net",
        "from by (unknown [203.0.113.42]) (Client CN \"192.0.2.1 by x\") by mx.example.net",
        "from out.example.com [203.0.113.42] by mx.example.net",
    ] {
        let hop = Received::parse(received);
        assert_eq!(
            (hop.ip, hop.by),
            ("203.0.113.42".parse().ok(), "mx.example.net"),
            "{received}"
        );
    }
}

#[test]
fn each_way_in_is_told() {
    let login = Received::parse(
        "from pc (unknown [192.0.2.1])\n\t(Authenticated sender: carl)\n\tby out (Postcow) with ESMTPSA id 5B1B2C3D4E\n\tfor <\"a b;c\"@example.org>; x",
    );
    assert_eq!(
        (login.login, login.queue_id(), login.recipient),
        ("carl", Some("5B1B2C3D4E"), "<\"a b;c\"@example.org>")
    );
    let script = Received::parse("by out (Postfix, from userid 33)\n\tid 4YBq2x0Z1Tz9sWc; x");
    assert_eq!(
        (script.uid, script.is_local(), script.is_authenticated()),
        ("33", true, false)
    );
    let exim = Received::parse(
        "from www by out with local (Exim 4.96)\n\t(envelope-from <a@b>)\n\tid 1xfNmV-0000Ho-1Q\n\tfor d@example.org;",
    );
    assert_eq!(
        (exim.helo, exim.is_local(), exim.server, exim.recipient),
        ("www", true, Server::Exim, "d@example.org")
    );
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn no_recipient_changes_the_rest_of_a_hop(local in r#"( by x| id 1|\(|\)|;|\\\\|\\"|é|Authenticated sender: a){0,8}"#) {
        let header = format!("from a (b [192.0.2.1]) by c (Postfix) with ESMTP id 5B1B2C3D4E for <\"{local}\"@example.org>; x");
        let plain = Received::parse("from a (b [192.0.2.1]) by c (Postfix) with ESMTP id 5B1B2C3D4E; x");
        proptest::prop_assert_eq!(Received { recipient: "", ..Received::parse(&header) }, plain);
        Received::parse(&local);
    }
}
