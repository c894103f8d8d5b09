//! Actions: the user's own programs.

use crate::doctor::signed;
use crate::home::{CONFIG, Home, TRUSTING, eventually, signal};
use crate::pty::Pty;

/// It adds its arguments to `told`. It fails for anyone after whom a file is named, and waits while `slow` exists.
const SENDER: &str = r#"#!/bin/sh
test -e "$HOME/$2" && echo "no such list" && exit 1
touch "$HOME/begun"
while test -e "$HOME/slow"; do sleep 0.05; done
echo "$@" >> "$HOME/told"
"#;

fn action(on: &str, more: &str) -> String {
    format!("[[action]]\nname = 'Tell'\non = '{on}'\nrun = ['./sender', '{on}', '{{recipient}}']\n{more}\n")
}

fn with_actions(actions: &str) -> Home {
    let home = Home::new();
    home.write(CONFIG, format!("{TRUSTING}{actions}"))
        .write("sender", SENDER)
        .chmod("sender", 0o755)
        .write("told", "");
    home
}

fn with_both() -> Home {
    with_actions(&(action("suppress", "") + &action("lift", "")))
}

fn told(home: &Home) -> Vec<String> {
    home.read("told")
        .replace("@example.org", "")
        .lines()
        .map(Into::into)
        .collect()
}

fn inspect(home: &Home) -> Pty {
    let mut pty = Pty::spawn(&home.deliver("1", &signed("ana")).command("inbox"), 80, 24);
    pty.wait_for("1 to decide").wait_for("Suppress this");
    pty
}

fn quit(mut pty: Pty) {
    assert!(pty.press("q").child.wait().unwrap().success());
}

#[test]
fn doctor_names_an_action_that_is_never_run_and_the_configuration_still_loads() {
    let home = Home::new();
    home.write(
        CONFIG,
        "[[action]]\nname = 'Log it'\nrun = ['sudo', '-n', 'sh', '-c', 'echo {subject}']\n",
    );
    home.run("list inbox").ok();
    let findings = home.run("doctor inbox").exits(1, "").out;
    assert!(
        findings.contains("The action \"Log it\" is never run: sh would run text"),
        "{findings}"
    );
}

#[test]
fn each_command_runs_it_once_for_each_decision_and_import_runs_none() {
    let home = with_both();
    home.pipe(signed("ana").text(), "ingest inbox").ok();
    home.deliver("2", &signed("bo")).run("watch --once inbox").ok();
    home.deliver("3", &signed("cy")).run("suppress --from inbox").ok();
    for arguments in [
        "suppress di@example.org --dry-run",
        "suppress di@example.org ana@example.org",
        "unsuppress bo@example.org nobody@example.org",
        "watch --once inbox",
    ] {
        home.run(arguments).ok();
    }
    home.pipe("eve@example.org\nbo@example.org\n", "import -").ok();
    home.run("import --undo").ok();
    home.run("watch --once inbox").ok();
    assert_eq!(
        told(&home),
        ["suppress ana", "suppress bo", "suppress cy", "suppress di", "lift bo"]
    );
    assert!(
        home.run("show di@example.org --from inbox")
            .ok()
            .out
            .contains("Tell: succeeded")
    );
}

#[test]
fn a_failure_holds_up_only_that_persons_later_decisions_and_doctor_names_it() {
    let home = with_both();
    home.write("ana@example.org", "");
    home.run("suppress ana@example.org bo@example.org").exits(
        0,
        "stays in the outbox after attempt 1: it failed (exit status: 1): no such list",
    );
    std::fs::remove_file(home.path("ana@example.org")).unwrap();
    home.write(
        CONFIG,
        action("suppress", "").replace("./sender", "./typo") + &action("lift", ""),
    );
    home.run("unsuppress ana@example.org").exits(0, "some actions wait");
    home.run("watch --once inbox").exits(0, "could not be run");
    assert_eq!(told(&home), ["suppress bo"]);
    let findings = home.run("doctor inbox").exits(1, "").out;
    assert!(
        findings.contains("stuck with 2 calls to run: for ana@example.org"),
        "{findings}"
    );

    home.write(CONFIG, action("suppress", "") + &action("lift", ""));
    home.run("watch --once inbox").ok();
    assert_eq!(told(&home), ["suppress bo", "suppress ana", "lift ana"]);
    assert!(home.run("doctor inbox").out.contains("0 calls to run"));
}

#[test]
fn a_lift_that_no_action_follows_withdraws_the_waiting_call() {
    let home = with_actions(&action("suppress", ""));
    home.write("ana@example.org", "").run("suppress ana@example.org").ok();
    home.run("unsuppress ana@example.org").ok();
    home.shell("rm ana@example.org; $0 watch --once inbox").ok();
    assert_eq!(told(&home), [""; 0]);
}

#[test]
fn watch_tries_again_by_itself() {
    let home = with_both();
    let _watch = home
        .write("ana@example.org", "")
        .deliver("1", &signed("ana"))
        .start("watch inbox");
    eventually("the failure", || home.read("daemon.log").contains("no such list"));
    std::fs::remove_file(home.path("ana@example.org")).unwrap();
    eventually("the second attempt", || told(&home) == ["suppress ana"]);
}

#[test]
fn a_running_call_is_left_to_its_program_and_outlives_a_stop() {
    let home = with_both();
    let mut watch = home.write("slow", "").deliver("1", &signed("ana")).start("watch inbox");
    eventually("the call", || home.path("begun").exists());
    home.run("watch --once inbox").exits(0, "some actions wait");
    signal("TERM", watch.0.id());
    std::fs::remove_file(home.path("slow")).unwrap();
    assert!(watch.0.wait().unwrap().success());
    home.run("watch --once inbox").ok();
    assert_eq!(told(&home), ["suppress ana"]);
}

#[test]
fn a_call_whose_program_was_killed_is_made_again() {
    let home = with_both();
    home.write("sender", "#!/bin/sh\nkill -KILL $PPID\n");
    assert_eq!(home.run("suppress ana@example.org").code, None);
    home.write("sender", SENDER).run("watch --once inbox").ok();
    assert_eq!(told(&home), ["suppress ana"]);
}

#[test]
fn it_is_told_the_scope_or_passes_over_a_scoped_decision() {
    let scoped = "[[action]]\nname = 'Log'\non = 'suppress'\nrun = ['tee', '-a', 'log']\nstdin = 'json'\n";
    let home = with_actions(&(action("suppress", "only_all_mail = true") + scoped));
    home.run("suppress Ana@example.org --scope news").ok();
    assert_eq!(told(&home), [""; 0]);
    assert_eq!(
        home.read("log"),
        "{\"on\":\"suppress\",\"recipient\":\"Ana@example.org\",\"recipient_lowercase\":\"ana@example.org\",\"scope\":\"news\"}\n"
    );
}

#[test]
fn one_that_needs_a_report_gets_it_even_after_the_mail_has_gone() {
    let copy = "[[action]]\nname = 'Copy'\non = 'suppress'\nwhen = 'ana'\nrun = ['tee', 'kept/{provider}']\nstdin = 'report'\n";
    let home = with_actions(copy);
    home.run("suppress cy@example.org").ok();
    home.deliver("1", &signed("ana")).deliver("2", &signed("bo"));
    home.run("watch --once inbox")
        .exits(0, "for ana@example.org stays in the outbox");
    home.shell("rm inbox/new/*; mkdir kept; $0 watch --once inbox").ok();
    assert_eq!(home.read("kept/Yahoo"), signed("ana").text());
}

#[test]
fn the_inspector_runs_it_on_leaving_unless_it_was_undone() {
    let home = with_both();
    let mut pty = inspect(&home);
    pty.press("!").wait_for("no actions for this key");
    pty.press("s")
        .wait_for("Suppressed ana")
        .press("u")
        .wait_for("Undone: ");
    pty.press("3abo@example.org\r").wait_for("Suppressed bo");
    quit(pty);
    assert_eq!(told(&home), ["suppress bo"]);
}

#[test]
fn an_undo_that_comes_too_late_runs_the_opposite_action() {
    let home = with_both();
    let mut pty = inspect(&home);
    pty.press("s").wait_for("Suppressed ana");
    home.run("watch --once inbox").ok();
    pty.press("u").wait_for("Undone, but this had already run: Tell.");
    quit(pty);
    assert_eq!(told(&home), ["suppress ana", "lift ana"]);
}

#[test]
fn an_action_that_could_never_work_is_refused() {
    for (actions, saying) in [
        (action("lift", "when = 'via:list'"), "a lift has no report"),
        (action("suppress", "handles = true"), "cannot stand with `on`"),
        (action("suppress", "").repeat(2), "two actions with this `on`"),
        (action("complain", ""), "expected `suppress` or `lift`"),
    ] {
        with_actions(&actions).run("list inbox").exits(2, saying);
    }
}

/// The real programs are not at hand, so this shows only that each recipe loads, is safe, and says what it should.
#[test]
fn the_recipes_hand_their_programs_the_address() {
    let recipes = [
        include_str!("../../assets/recipes/sympa.toml"),
        include_str!("../../assets/recipes/listmonk.toml"),
        include_str!("../../assets/recipes/ses.toml"),
    ];
    let home = with_actions(&recipes.concat());
    for (program, script) in [
        ("sudo", "echo \"$* $(cat)\" >> told"),
        ("jq", "cat"),
        ("curl", "cat >> told"),
        (
            "aws",
            "echo \"$*\" >> told; test $2 = put-suppressed-destination || ! echo '(NotFoundException)'",
        ),
    ] {
        let path = format!("bin/{program}");
        home.write(&path, format!("#!/bin/sh\n{script}\n")).chmod(&path, 0o755);
    }
    let run = home.shell("PATH=$HOME/bin:$PATH; $0 suppress ana@example.org; $0 unsuppress ana@example.org");
    assert_eq!(run.ok().err, "");
    assert_eq!(
        told(&home),
        [
            "-n -u sympa /usr/bin/sympa del --quiet news@lists.example.com ana",
            r#"{"on":"suppress","recipient":"ana","recipient_lowercase":"ana","scope":""}"#,
            "sesv2 put-suppressed-destination --email-address ana --reason COMPLAINT",
            "sesv2 delete-suppressed-destination --email-address ana",
        ]
    );
}
