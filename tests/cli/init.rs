//! `init`: a configuration from the evidence.

use crate::doctor::{finds, signed};
use crate::home::{CONFIG, Home, SAMPLES};
use crate::mail::Mail;

#[test]
fn one_command_leads_from_a_maildir_to_verified_reports() {
    let home = Home::new();
    home.deliver("1", &signed("ana")).deliver("2", &signed("bo"));
    finds(&home, "no authserv_id is set");
    home.run("init inbox").exits(2, "use --yes");
    home.pipe("n\n", "init inbox").exits(1, "nothing was written");
    let printed = home.run("init inbox --print").exits(0, "2 of 2 reports verified").out;
    home.run("init inbox --yes").ok();
    home.run("init inbox --yes").exits(2, "init replaces no file");
    assert_eq!(
        (
            home.read(CONFIG),
            home.run("list --format json --filter trust:verified").json().len()
        ),
        (printed, 2)
    );
    assert!(home.run("doctor").ok().out.ends_with("All is well.\n"));
    home.pipe("\n", "init inbox --config deep/other.toml").ok();
    assert_eq!(home.read("deep/other.toml"), home.read(CONFIG));
}

#[test]
fn init_finds_the_samples_server_domain_and_log() {
    let printed = Home::new()
        .run(&format!("init --print {SAMPLES}/inbox"))
        .exits(0, "more recipients found")
        .out;
    let values: Vec<&str> = printed.lines().filter(|line| line.contains(" = ")).skip(1).collect();
    assert!(
        values.contains(&"authserv_id = \"mx.example.com\"")
            && values.contains(&"domains = [\"example.com\"]")
            && printed.contains("samples/mail.log*"),
        "{printed}"
    );
}

#[test]
fn an_update_adds_what_is_missing_and_keeps_the_users_values_comments_and_a_copy() {
    let home = Home::new();
    let own = "# Ours.\n[imap]\nhost = 'imap.example.com' # the desk\nuser = 'fbl'\npassword_command = 'false'\n\
               maildir = '~/inbox'\n\n[ours]\nrole = 'host'\n";
    home.write(CONFIG, own)
        .deliver("1", &Mail::new(1).to("ana@yahoo.com").signed());

    home.run("init --yes").exits(2, "--update");
    home.pipe("\n", "init").exits(1, "nothing was written");
    assert_eq!(home.read(CONFIG), own);

    home.run("init --update --yes").ok();
    let updated = home.read(CONFIG);
    assert!(updated.starts_with(own) && !updated.contains("mailbox"), "{updated}");
    assert_eq!(home.run("list --format json").ok().json()[0]["trust"], "verified");
    assert_eq!(home.shell(&format!("cat {CONFIG}.before-*")).ok().out, own);
    assert!(home.run("init --update --yes").ok().out.contains("nothing to add"));
}

#[test]
fn an_update_fills_tables_however_they_are_written() {
    for own in [
        "trust = { unattended = 'verified' }\n",
        "trust.unattended = 'verified'\n",
        "[trust]\n# later\n",
    ] {
        let home = Home::new();
        home.write(CONFIG, own)
            .deliver("1", &Mail::new(1).to("ana@yahoo.com").signed());
        home.run("init inbox --update --yes").ok();
        assert_eq!(
            home.run("list --format json").ok().json()[0]["trust"],
            "verified",
            "{own}"
        );
    }
}

#[test]
fn doctor_recommends_init_only_where_that_would_turn_verification_on() {
    let home = Home::new();
    let mail = Mail::new(1).to("ana@yahoo.com");
    assert!(
        !home
            .deliver("1", &mail)
            .run("doctor inbox")
            .out
            .contains("fblview init")
    );
    assert!(
        home.deliver("1", &mail.signed())
            .run("doctor inbox")
            .out
            .contains("fblview init")
    );
}
