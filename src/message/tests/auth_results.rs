use crate::message::auth_results::*;
use proptest::prelude::*;

fn outline(header: &str) -> String {
    let parsed = AuthResults::parse(header);
    let checks = parsed
        .checks
        .iter()
        .map(|c| format!("|{} {} {}", c.method, c.result, c.identity().unwrap_or("-")));
    parsed.authserv_id.clone() + &checks.collect::<String>()
}

#[test]
fn the_whole_grammar_is_read() {
    assert_eq!(
        outline(
            "(a (nested) comment) \"mx.example.com\" 1;\n DKIM/1 (x;y) = Pass reason=\"a; b\" header . d = isp.example header.b=Ab==;\n spf=none smtp.mailfrom=a+b=c@isp.example"
        ),
        "mx.example.com|dkim pass isp.example|spf none a+b=c@isp.example"
    );
    assert_eq!(
        outline("spf=pass (sender IP is 192.0.2.1) smtp.mailfrom=example.com;dkim=none"),
        "|spf pass example.com|dkim none -"
    );
    assert_eq!(outline("mx.example.com; none"), "mx.example.com");
    assert_eq!(
        outline("mx.example.com; dkim=pass header.d=isp.example (open"),
        "mx.example.com"
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(500))]

    #[test]
    fn no_comment_or_quoted_text_becomes_a_result(text in r#"([ ;()"\\=]|dkim=pass|header\.d=isp\.example){0,12}"#) {
        let escaped: String = text.chars().flat_map(|c| ["()\"\\".contains(c).then_some('\\'), Some(c)]).flatten().collect();
        let header = format!("mx; dkim=fail ({escaped}) reason=\"{escaped}\" header.d=evil.example");
        prop_assert_eq!(outline(&header), "mx|dkim fail evil.example");
    }
}
