use crate::mailbox::mbox::*;

const POSTMARK: &str = "From a@example.org Mon Dec 14 09:00:00 2026\n";

fn messages(mbox: &str) -> Vec<Message> {
    let mut found = Vec::new();
    let keep = |message| {
        found.push(message);
        Ok(())
    };
    split(mbox.as_bytes(), keep).unwrap();
    for Message { span, bytes, .. } in &found {
        assert_eq!(
            bytes.as_deref(),
            Ok(&mbox.as_bytes()[span.start as usize..span.end as usize])
        );
    }
    found
}

/// Each message's subject, with `?` if it is within another and `+` if it covers one.
fn subjects(mbox: &str) -> Vec<String> {
    let subject = |message: Message| {
        let text = String::from_utf8(message.bytes.unwrap()).unwrap();
        let subject = text.lines().find_map(|line| line.strip_prefix("Subject: ")).unwrap();
        let doubt = if message.is_within_another { "?" } else { "" };
        let cover = if message.covers_another { "+" } else { "" };
        format!("{subject}{doubt}{cover}")
    };
    messages(mbox).into_iter().map(subject).collect()
}

fn mail(subject: &str, length: usize, body: &str) -> String {
    format!("{POSTMARK}Subject: {subject}\nContent-Length: {length}\n\n{body}\n")
}

#[test]
fn only_a_real_postmark_starts_a_message() {
    let first = "From a@example.org Mon Dec 14 09:00:00 2026\nSubject: 1\n\n--b\nContent-Type: message/rfc822\n\n\
                 From Shop Mon Dec 14 08:00:00 2026\nSubject: inner\n\nFrom 9:00 we are open\nall day\n\n";
    let second = "From - Mon Dec 14 10:00:00 2026\r\nSubject: 2\r\n\r\nbody";
    let mbox = format!("{first}{second}");
    let spans: Vec<_> = messages(&mbox).into_iter().map(|message| message.span).collect();
    let cut = first.len() as u64;
    assert_eq!(spans, [0..cut, cut..mbox.len() as u64]);
}

#[test]
fn a_true_length_keeps_pasted_text_in_its_message_whatever_became_of_the_line_ends() {
    let body = format!("See below.\n\n{}", mail("pasted", 3, "Hi\n"));
    let carrier = mail("carrier", body.len(), &body);
    let mbox = format!("{carrier}{}{carrier}", mail("real", 3, "Hi\n"));
    let counted_with_crlf = mail("carrier", body.replace('\n', "\r\n").len(), &body);
    assert_eq!(subjects(&mbox), ["carrier+", "real", "carrier+"]);
    assert_eq!(subjects(&mbox.replace('\n', "\r\n")), ["carrier+", "real", "carrier+"]);
    assert_eq!(subjects(&counted_with_crlf), ["carrier+"]);
}

#[test]
fn a_false_length_hides_nothing_and_what_it_claims_is_in_doubt() {
    let rest = mail("second", 3, "Hi\n") + &mail("third", 3, "Hi\n");
    let after = |length| subjects(&(mail("first", length, "Hello there\n") + &rest));
    assert_eq!(after(2), ["first", "second", "third"]);
    assert_eq!(after(40), ["first", "second?", "third"]);
    assert_eq!(after(9_000), ["first", "second?", "third?"]);
    assert_eq!(after(usize::MAX), ["first", "second?", "third?"]);
}

#[test]
fn a_true_length_ends_a_message_that_announces_an_attachment_last() {
    let body = "Content-Type: message/rfc822\n";
    assert_eq!(
        subjects(&(mail("first", body.len(), body) + &mail("second", 3, "Hi\n"))),
        ["first", "second"]
    );
}
