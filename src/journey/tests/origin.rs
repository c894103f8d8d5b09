use super::*;

#[test]
fn a_login_is_named_only_where_no_sender_can_have_written_it() {
    let login = hop(
        "from pc ([198.51.100.2]) (Authenticated sender: carl)",
        "with ESMTPSA id AAAAAAAAA",
    );
    let script = "Received: by out.example.com (Postfix, from userid 33) id AAAAAAAAA";
    assert_eq!(
        read(OURS, ana(&[&login, FORGED]), ""),
        "suppress ana@yahoo.example | login carl"
    );
    assert_eq!(
        read(OURS, ana(&[script, FORGED]), ""),
        "suppress ana@yahoo.example | login ?"
    );
    let log = format!(
        "AAAAAAAAA: uid=33 from=<a>\nAAAAAAAAA: message-id=<1@example.com>\n{}",
        left("AAAAAAAAA", "<ana@yahoo.example>")
    );
    // A hop by this very server looks just like that of mail which a filter gave back, and whose lines were lost.
    assert_eq!(
        read(OURS, ana(&[script, FORGED]), &log),
        "suppress ana@yahoo.example | login ?"
    );
    let by_another = FORGED.replace("by out.", "by mx.");
    assert_eq!(
        read(OURS, ana(&[script, &by_another]), &log),
        "suppress ana@yahoo.example | local uid 33"
    );

    let unnamed = hop("from pc ([198.51.100.2])", "with ESMTPSA id AAAAAAAAA");
    let stamped = || ana(&[&unnamed, "X-Authenticated-User: carl"]);
    assert_eq!(read(OURS, stamped(), ""), "suppress ana@yahoo.example | login ?");
    assert_eq!(
        read(&format!("{OURS}panel = 'zimbra'\n"), stamped(), ""),
        "suppress ana@yahoo.example | login carl"
    );
}

#[test]
fn mail_without_a_message_id_that_had_the_queue_id_earlier_is_other_mail() {
    let log = format!(
        "AAAAAAAAA: uid=33 from=<www>\nAAAAAAAAA: message-id=<>\nAAAAAAAAA: from=<www>, size=1, nrcpt=1\n{}",
        left("AAAAAAAAA", "<bo@yahoo.example>")
    );
    let at = |time: &str| hidden(&[&hop("", &format!("id AAAAAAAAA; Mon, 14 Dec 2026 {time} +0000"))]);
    assert_eq!(
        read(OURS, at("09:00:01"), &log),
        "suppress bo@yahoo.example | local uid 33"
    );
    assert_eq!(read(OURS, at("10:07:00"), &log), "review bo@yahoo.example");
}

#[test]
fn a_queue_id_that_is_used_again_does_not_inherit_the_earlier_mails_login() {
    let earlier = queued("AAAAAAAAA", BY_CARL, 1).replace("<1@", "<0@");
    let later = queued("AAAAAAAAA", "its first line is lost", 1) + &left("AAAAAAAAA", "<ana@yahoo.example>");
    let login = hop("from pc ([198.51.100.3])", "with ESMTPSA id AAAAAAAAA");
    assert_eq!(
        read(OURS, ana(&[&login]), &(earlier + &later)),
        "suppress ana@yahoo.example | login ?"
    );
}
