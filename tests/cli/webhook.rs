//! Events, from the outbox to a receiver that fails and recovers.

use crate::home::{CONFIG, Home, Run, eventually};
use crate::mail::Mail;
use crate::receiver::{HANG, Receiver, SECRET};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use hmac::{Hmac, KeyInit, Mac};

fn ana() -> Mail {
    Mail::new(1).to("ana@example.org").signed()
}

fn posting_to(receiver: &Receiver) -> Home {
    let home = Home::new();
    home.write(CONFIG, receiver.config());
    home
}

#[test]
fn an_event_is_signed_and_retried_under_one_id_until_it_is_accepted() {
    let receiver = Receiver::start(&[500, 302, 307]);
    let home = posting_to(&receiver);
    home.deliver("1", &ana())
        .deliver("2", &Mail::new(2).to("unverified@example.org"));
    for (saying, posts) in [("500", 1), ("302", 2), ("307", 3), ("", 4), ("", 4)] {
        home.run("watch --once inbox").exits(0, saying);
        assert_eq!(receiver.named(), vec!["ana@example.org"; posts]);
    }
    let listed = home.run("list --format events --filter ana@ inbox").json().remove(0);
    for request in receiver.requests() {
        let mac = Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes())
            .unwrap()
            .chain_update(&request.body);
        mac.verify_slice(
            &BASE64_URL_SAFE_NO_PAD
                .decode(&request.headers["x-ee-wh-signature"])
                .unwrap(),
        )
        .unwrap();
        let event: serde_json::Value = serde_json::from_str(&request.body).unwrap();
        assert_eq!(
            (&event["eventId"], &event["data"], &event["account"]),
            (&listed["eventId"], &listed["data"], &"fbl".into())
        );
        assert_eq!(
            (event["eventId"].as_str().unwrap(), request.line.as_str()),
            (request.headers["x-ee-wh-event-id"].as_str(), "POST /hook HTTP/1.1")
        );
    }
}

#[test]
fn watch_backs_off_and_recovers_by_itself() {
    let receiver = Receiver::start(&[503]);
    let home = posting_to(&receiver);
    let _watch = home.deliver("1", &ana()).start("watch inbox");
    eventually("the second attempt", || receiver.requests().len() == 2);
    assert!(
        home.read("daemon.log")
            .contains("stays in the outbox after attempt 1: the receiver answered 503")
    );
}

#[test]
fn a_hanging_receiver_blocks_no_mail_and_a_lift_withdraws_the_event() {
    let receiver = Receiver::start(&[HANG]);
    let home = posting_to(&receiver);
    home.pipe(ana().text(), "ingest inbox").exits(0, "timeout");
    assert_eq!(home.suppressed(), ["ana@example.org"]);
    home.run("unsuppress ana@example.org").ok();
    home.run("watch --once inbox").ok();
    assert_eq!(receiver.requests().len(), 1);
}

#[test]
fn a_held_report_is_posted_once_its_complainant_is_suppressed_by_hand() {
    let receiver = Receiver::start(&[]);
    let home = posting_to(&receiver);
    home.deliver("1", &Mail::new(1).to("ana@example.org"));
    for (arguments, posts) in [
        ("watch --once inbox", 0),
        ("suppress ana@example.org", 0),
        ("watch --once inbox", 1),
        ("watch --once inbox", 1),
    ] {
        home.run(arguments).ok();
        assert_eq!(receiver.requests().len(), posts);
    }
}

#[test]
fn https_needs_a_certificate_that_the_system_trusts() {
    let (receiver, certificate) = Receiver::start_with_tls();
    let home = posting_to(&receiver);
    home.deliver("1", &ana())
        .write("ca.pem", certificate)
        .run("watch --once inbox")
        .exits(0, "stays in the outbox");
    assert_eq!(receiver.requests().len(), 0);
    Run::of(home.command("watch --once inbox").env("SSL_CERT_FILE", "ca.pem"), "").ok();
    assert_eq!(receiver.named(), ["ana@example.org"]);
}

#[test]
fn retry_after_holds_back_every_event_even_in_a_later_run() {
    let home = Home::new();
    let receiver = Receiver::start(&[429]);
    home.write(CONFIG, receiver.config());
    for n in 1..3 {
        let _ = home.deliver(&n.to_string(), &Mail::new(n).to(&format!("u{n}@example.org")).signed());
    }
    home.run("watch --once inbox").exits(0, "it asks for no post until");
    home.run("watch --once inbox").exits(0, "wait in the outbox");
    assert_eq!(receiver.requests().len(), 1);
}

#[test]
fn a_password_in_the_url_is_sent_decoded() {
    let receiver = Receiver::start(&[]);
    let home = Home::new();
    home.write(
        CONFIG,
        receiver.config().replace("http://", "http://fbl%40app:p%40ss%2Fw:rd@"),
    );
    home.deliver("1", &ana()).run("watch --once inbox").ok();
    assert_eq!(
        receiver.requests()[0].headers["authorization"],
        format!("Basic {}", BASE64_STANDARD.encode("fbl@app:p@ss/w:rd"))
    );
}
