//! Splits a query into terms, and quotes text so that it stays one.

/// One term as it is written: `-key:value`.
#[derive(Default)]
pub(super) struct Token {
    pub(super) negated: bool,
    pub(super) key: Option<String>,
    pub(super) value: String,
}

pub(super) fn tokens(query: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut chars = query.chars().peekable();
    while chars.peek().is_some() {
        let mut token = Token {
            negated: chars.next_if_eq(&'-').is_some(),
            ..Token::default()
        };
        let mut quoted = false;
        while let Some(c) = chars.next().filter(|c| quoted || !c.is_whitespace()) {
            match c {
                '"' => quoted = !quoted,
                '\\' if quoted => token.value.extend(chars.next()),
                ':' if !quoted && token.key.is_none() && is_key(&token.value) => {
                    token.key = Some(std::mem::take(&mut token.value))
                }
                c => token.value.push(c),
            }
        }
        if token.key.is_some() || !token.value.is_empty() {
            tokens.push(token);
        }
    }
    tokens
}

/// Text that [`tokens`] reads back as one plain value.
pub(super) fn quoted(text: &str) -> String {
    if text.starts_with('-') || text.contains(|c: char| c.is_whitespace() || c == '"' || c == ':') {
        return format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    }
    text.into()
}

/// Not the start of an IPv6 address, a time of day, or `Re:`.
fn is_key(word: &str) -> bool {
    (word.bytes().all(|b| b.is_ascii_alphabetic() || b == b'_') || word.eq_ignore_ascii_case("message-id"))
        && !word.bytes().all(|b| b.is_ascii_hexdigit())
        && !["re", "fw", "fwd", "http", "https"]
            .iter()
            .any(|prefix| word.eq_ignore_ascii_case(prefix))
}
