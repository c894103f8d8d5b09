//! The recipes in `assets/recipes`, run on the real servers.

use crate::pty::Pty;
use crate::reports;
use crate::site::{self, CONFIG, shell};
use crate::smtp::{self, Envelope};
use crate::world::{Copy, World};
use std::process::Command;

fn submit(recipient: &str) {
    let text = format!(
        "From: dora@example.com\nTo: {recipient}\nSubject: Kites\nMessage-ID: <{}@example.com>\n\nHello.\n",
        fastrand::u64(..)
    );
    let mail = Envelope {
        helo: "pc".into(),
        client: "198.51.100.20".into(),
        sender: "dora@example.com".into(),
        recipients: vec![recipient.into()],
        text,
        verp: false,
    };
    assert!(smtp::send("203.0.113.25:588", Some("dora@example.com"), &mail).starts_with("250"));
}

/// Mails `recipient`, and returns the copies that arrive.
fn post(world: &World, recipient: &str) -> Vec<Copy> {
    let earlier = world.copies.lock().unwrap().len();
    submit(recipient);
    site::drain();
    world.copies.lock().unwrap()[earlier..].to_vec()
}

fn copy_for(copies: Vec<Copy>, mailbox: &str) -> Copy {
    copies.into_iter().find(|copy| copy.mailbox == mailbox).unwrap()
}

/// Mails `recipient`, has `complainant` report the copy, and presses these keys on the report.
fn act(world: &World, recipient: &str, complainant: &str, keys: &str, name: &str) {
    let copy = copy_for(post(world, recipient), complainant);
    std::fs::write("report.eml", &reports::of(&copy, 1)[0].text).unwrap();
    let mut command = Command::new("/run/lab/fblview");
    command.args("--config actions.toml --db actions.db --sent postfix.log report.eml".split(' '));
    let mut pty = Pty::spawn(
        command.env("PATH", "/usr/sbin:/usr/bin:/bin").current_dir("/run/lab"),
        100,
        30,
    );
    pty.wait_for("1 to decide")
        .press(keys)
        .wait_for(&format!("{name}?"))
        .press("y")
        .wait_for(&format!("{name} succeeded"));
    site::drain();
}

/// A complaint that hides its member arrives, and nobody touches a key.
pub fn check_mailman(world: &World) {
    // The lab's Mailman belongs to root, not to the user `list`.
    let recipe = include_str!("../../assets/recipes/mailman.toml").replace(
        r#""sudo", "-n", "-u", "list", "/usr/bin/mailman""#,
        concat!(
            r#""/usr/bin/mailman", "--run-as-root", "--config", ""#,
            env!("CARGO_MANIFEST_DIR"),
            r#"/tests/lab/site/mailman.cfg""#
        ),
    );
    // The lab's providers sign nothing. This line continues [trust].
    let trusting = "unattended = 'unverified'\n";
    std::fs::write("obey.toml", format!("{CONFIG}{trusting}{recipe}")).unwrap();
    let fblview = "./fblview --config obey.toml --db obey.db --sent postfix.log";

    let copy = copy_for(post(world, "verp@mm.example.com"), "al@yahoo.example");
    let report = reports::of(&copy, 1).remove(1).text;
    assert!(!report.contains("al@yahoo.example"), "{report}");
    std::fs::write("hidden.eml", report).unwrap();
    let said = shell(&format!("{fblview} ingest obey <hidden.eml 2>&1"));
    assert!(
        said.starts_with("suppressed al@yahoo.example") && !said.contains("outbox"),
        "{said}"
    );

    // Neither another spelling nor a stranger may leave a call stuck.
    let said = shell(&format!(
        "{fblview} suppress Dee@Comcast.example nobody@example.org 2>&1"
    ));
    assert!(!said.contains("outbox"), "{said}");

    for list in ["verp@mm.example.com", "plain@mm.example.com"] {
        let mut reached: Vec<String> = post(world, list).into_iter().map(|copy| copy.mailbox).collect();
        reached.sort();
        assert_eq!(reached, ["bea@hotmail.example", "cal@hotmail.example"]);
    }
    println!("Mailman sent the complainant no further post");
}

/// Those for the `!` key, pressed in the real inspector.
pub fn check(world: &World) {
    let assets = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/recipes");
    let recipes = std::fs::read_to_string(format!("{assets}/inspector.toml")).unwrap();
    std::fs::write(
        "actions.toml",
        CONFIG.to_owned()
            + &recipes
                .replace("/usr/share/fblview/recipes", assets)
                .replace("/var/spool/mlmmj", "/run/lab/lists"),
    )
    .unwrap();

    act(
        world,
        "zoe@yahoo.example",
        "zoe@yahoo.example",
        "!j\r",
        "Mail the notice",
    );
    let notice = shell("cat mail/dora@example.com/Maildir/new/*");
    assert!(
        notice.contains("Subject:      Kites") && !notice.contains("zoe"),
        "{notice}"
    );

    act(
        world,
        "talk@lists.example.com",
        "mary-jo@hotmail.example",
        "!j\r",
        "Bounce it",
    );
    assert_eq!(
        shell("ls lists/talk/bounce | grep -v lastmsg"),
        "mary-jo=hotmail.example\n"
    );

    act(
        world,
        "talk@lists.example.com",
        "ana@yahoo.example",
        "!\r",
        "Take the member off talk",
    );
    let members = shell("cat lists/talk/subscribers.d/*");
    assert!(!members.contains("ana@") && members.contains("cy@"), "{members}");

    act(
        world,
        "zoe@yahoo.example",
        "zoe@yahoo.example",
        "!\r",
        "Hold this login",
    );
    site::eventually("mail on hold", || {
        submit("zoe@yahoo.example");
        !shell("ls /var/spool/postfix/hold").is_empty()
    });
    println!("each recipe did its work");
}
