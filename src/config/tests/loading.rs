use super::*;

#[test]
fn the_shipped_example_is_valid_with_every_line_turned_on() {
    let example = include_str!("../../../assets/config.example.toml");
    assert!(parse(example).unwrap().automation.webhook.is_none());
    let config = parse(
        &example
            .replace("\n# ", "\n#~")
            .replace("\n#\n", "\n")
            .replace("\n#~", "\n~")
            .replace("\n#", "\n")
            .replace("\n~", "\n# "),
    )
    .unwrap();
    assert_eq!(
        config.subscribers.as_deref(),
        Some(Path::new("/etc/fblview/subscribers.csv"))
    );
    assert_eq!(config.rules.len(), 2);
    assert_eq!(config.levels.providers["microsoft"].high, 0.005);
    assert!(config.automation.webhook.is_some());
}

#[test]
fn a_mistake_names_its_file_line_and_cause() {
    for (text, wanted) in [
        ("\n[trust]\nauthserv = \"mx\"", "line 3: unknown field `authserv`"),
        ("[trust]\nunattended = \"suspect\"", "line 2: unknown variant `suspect`"),
        (
            "[ours]\nnetworks = [\"203.0.113.0/33\"]",
            "line 2: \"203.0.113.0/33\" is not a network",
        ),
        (
            "[[recover.rule]]\nheader = \"X\"\npattern = '(?<adress>.*)'",
            "line 3: unknown group `adress`",
        ),
        (
            "[[recover.rule]]\nheader = \"X\"\npattern = '('",
            "line 3: the pattern is not valid",
        ),
        (
            "[webhook]\nurl = \"ftp://example.com\"",
            "line 2: \"ftp://example.com\" is not an http",
        ),
        ("[rates]\n\nhigh = 0.3", "line 3: a level is a fraction"),
        (
            "[rates.provider.Yahoo]\nwarn = 0.01",
            "line 2: warn (0.01) is above high (0.003)",
        ),
        (
            "[[action]]\nname = 'a'\nrun = ['x', '{orign}']",
            "line 1: in the action \"a\", {orign} is not a key",
        ),
        (
            "[[action]]\nname = 'a'\nrun = ['x']\nwhen = 'via:air'",
            "line 1: in the action \"a\", when: via:air",
        ),
        (
            "mailbox = 3",
            "line 1: invalid type: integer `3`, expected a text in quotes",
        ),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("/etc/fblview/config.toml, {wanted}")),
            "{error}"
        );
    }
}
