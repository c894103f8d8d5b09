use crate::base::providers::*;

#[test]
fn the_asset_parses_and_holds_the_names_that_the_code_uses() {
    toml::from_str::<Catalogue>(include_str!("../../../assets/providers.toml")).unwrap();
    let parents = ALL.provider.iter().filter_map(|p| p.part_of.as_deref());
    for name in [APPLE, GMAIL, MICROSOFT, SPAMCOP, VALIDITY, YAHOO, ZOHO]
        .into_iter()
        .chain(parents)
    {
        assert_eq!(named(name).unwrap().name, name);
    }
}

#[test]
fn names_and_domains_find_their_provider() {
    assert_eq!(
        ["hotmail.co.uk", "OUTLOOK", "mail.ru", "Acme"].map(canonical),
        [MICROSOFT, MICROSOFT, "Mail.ru", "Acme"]
    );
    assert!(of_mailbox("hotmail.evil.example").is_none());
    assert!(of_reporter("someone@hotmail.com").is_none());
}
