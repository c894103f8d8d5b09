use super::*;

fn with_script(script: &str) -> Desk {
    let desk = Desk::new("").file("script", script).mail([Mail::new(1)]);
    let config = format!(
        "[recover]\nsent_commands = [['sh', {:?}, '{{since}}', '$HOME']]",
        desk.path("script")
    );
    desk.configured(&config)
}

fn failure(desk: &Desk) -> String {
    format!("{:#}", desk.context().read(&[]).err().unwrap())
}

fn prints(log: &str) -> String {
    format!("echo \"$1 $2\" >\"$0.asked\"; cat <<'END'\n{log}END\n")
}

#[test]
fn a_command_is_asked_only_for_what_is_new_and_its_repeats_count_once() {
    let asked = |desk: &Desk| std::fs::read_to_string(desk.path("script.asked")).unwrap();
    let ana = mail_to("Dec 14 09:00:00", 1, "ana@yahoo.example");
    let bo = mail_to("Dec 15 09:00:00", 2, "bo@yahoo.example");
    let desk = with_script(&prints(&(ana + &bo)));
    assert_eq!(volumes(&desk), ["14 carl 1", "15 carl 1"]);
    // Midnight on November 20, and then five minutes before the last line.
    assert_eq!(asked(&desk), "1795132800 $HOME\n");
    let desk = desk.file(
        "script",
        prints(&(bo + &mail_to("Dec 15 09:00:00", 3, "cy@yahoo.example"))),
    );
    assert_eq!(volumes(&desk), ["14 carl 1", "15 carl 2"]);
    assert_eq!(asked(&desk), "1797324900 $HOME\n");
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
}

#[test]
fn a_command_that_takes_the_place_of_a_file_counts_nothing_again() {
    let ana = mail_to("Dec 14 09:00:00", 1, "ana@yahoo.example");
    let log = ana + &mail_to("Dec 15 09:00:00", 2, "bo@yahoo.example");
    let desk = Desk::new(CONFIG).file("mail.log", &log).mail([Mail::new(1)]);
    assert_eq!(volumes(&desk), ["14 carl 1", "15 carl 1"]);
    let desk = desk.file(
        "other",
        log.replace("Dec 1", "2026-12-1") + &mail_to("Dec 16 09:00:00", 3, "cy@yahoo.example"),
    );
    let config = format!("[recover]\nsent_commands = [['cat', {:?}]]", desk.path("other"));
    let desk = desk.configured(&config);
    assert_eq!(volumes(&desk), ["14 carl 1", "15 carl 1", "16 carl 1"]);
    assert_eq!(desk.verdicts(), ["suppress ana@yahoo.example"]);
}

#[test]
fn a_command_that_fails_is_an_unreadable_log_whatever_it_printed() {
    let log = mail_to("Dec 14 09:00:00", 1, "ana@yahoo.example");
    let desk = with_script(&format!("{}echo no route to host >&2; exit 255", prints(&log)));
    let failure = failure(&desk);
    assert!(failure.starts_with("cannot read the send log sh "), "{failure}");
    assert!(
        failure.ends_with("it failed (exit status: 255): no route to host"),
        "{failure}"
    );
    assert!(!is_stored(&desk, "ana@yahoo.example"));
}

#[test]
fn a_command_that_hangs_is_stopped() {
    assert!(failure(&with_script("sleep 600")).contains("it printed nothing for its time limit"));
}

#[test]
fn a_command_that_gives_only_a_hint_is_warned_about() {
    let inbox = with_script("echo '-- No entries --'; echo Users in group adm can see all >&2").inbox();
    assert!(inbox.log().warnings[0].ends_with("and said: Users in group adm can see all"));
}
