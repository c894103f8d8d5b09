use crate::hooks::template::*;

#[test]
fn a_value_is_filled_in_once_and_never_becomes_an_option() {
    let row = serde_json::json!({"subject": "a {origin}; $(b) 'c'", "origin": "-rf", "list": null, "sender": "a\nb"});
    let filled = |argument| fill(argument, &row).map_err(|error| error.to_string());
    assert_eq!(filled("{\"s\":{subject}}").unwrap(), "{\"s\":a {origin}; $(b) 'c'}");
    assert_eq!(filled("--user={origin}").unwrap(), "--user=-rf");
    let refusals = [
        "its origin would be taken for an option",
        "this report has no list",
        "its sender holds a control character",
    ];
    assert_eq!(
        ["{origin}", "{list}", "{sender}"].map(|argument| filled(argument).unwrap_err()),
        refusals
    );
}
