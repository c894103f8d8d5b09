//! `init`: a configuration from the evidence.

use crate::doctor::{finds, signed};
use crate::home::{CONFIG, Home, SAMPLES};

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
