use super::*;

#[test]
fn exim_logs_and_csv_files_join_too() {
    let exim = "2026-12-14 09:00:00 1tAbCd-000123-Xy <= news@example.com U=www T=\"a \\\" id=2@example.com b\" S=9 id=1@example.com\n\
                2026-12-14 09:00:01 1tAbCd-000123-Xy => bo@gmail.example R=dns T=smtp H=mx.example.net [192.0.2.1] C=\"250 x: A1: to=<eve@yahoo.example>\"\n\
                2026-12-14 09:00:01 [77] 1tAbCd-000123-Xy -> ana@yahoo.example R=dns T=smtp H=mx.example.net [192.0.2.1]\n\
                2026-12-14 09:00:01 1tAbCd-000123-Xy ** cy@yahoo.example: no such user\n\
                2026-12-14 09:00:02 1tAbCd-000123-Xy Completed\n";
    assert_eq!(
        [1, 2].map(|id| joined(Mail::new(id), exim)),
        ["suppress ana@yahoo.example", "review"]
    );
    let cox = Mail::new(1).header("Message-ID: <theirs@cox.example>");
    assert_eq!(
        joined(
            cox,
            "Sent mail\nRecipient;Message-ID\nana@yahoo.example;1@example.com\n"
        ),
        "suppress ana@yahoo.example"
    );
}

#[test]
fn a_file_that_is_no_log_is_an_error() {
    let desk = Desk::new(CONFIG).file("mail.log", "id,address\n1,ana@example.org\n");
    let error = desk.context().scanner(&[]).unwrap().read_logs(clock()).unwrap_err();
    assert!(
        format!("{error:#}").contains("mail.log: it is not a log of Postfix, Exim or Sendmail"),
        "{error:#}"
    );
}

#[test]
fn a_csvs_bounced_rows_are_no_deliveries() {
    let csv = "message_id,recipient,status\n1@example.com,bo@yahoo.example,Bounced\n1@example.com,ana@yahoo.example,delivered\n";
    assert_eq!(joined(Mail::new(1), csv), "suppress ana@yahoo.example");
}

#[test]
fn a_csvs_row_with_an_unknown_status_stays_a_candidate() {
    let csv = "message_id,recipient,status\n1@example.com,bo@yahoo.example,Not opened\n1@example.com,ana@yahoo.example,Opened\n";
    assert_eq!(joined(Mail::new(1), csv), "review bo@yahoo.example ana@yahoo.example");
}

#[test]
fn exims_mail_is_whole_only_at_completed_and_with_every_recipient_that_it_counted() {
    let log = |recipients: &str, end: &str| {
        let lines = [
            &format!("<= news@example.com U=www P=local S=9 id=1@example.com{recipients}"),
            "=> ana@yahoo.example R=dns T=smtp H=mx.example.net [192.0.2.1]",
            end,
        ];
        joined(
            Mail::new(1),
            &lines
                .map(|line| format!("2026-12-14 09:00:00 1tAbCd-000123-Xy {line}\n"))
                .concat(),
        )
    };
    assert_eq!(log("", "Completed"), "suppress ana@yahoo.example");
    assert_eq!(log(" for ana@yahoo.example", "Frozen"), "review ana@yahoo.example");
    assert_eq!(
        log(" for ana@yahoo.example bo@yahoo.example", "Completed"),
        "review ana@yahoo.example"
    );
}
