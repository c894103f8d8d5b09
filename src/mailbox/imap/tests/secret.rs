use crate::mailbox::imap::Secret;

#[test]
fn a_password_command_that_hangs_is_ended_with_all_that_it_started() {
    let folder = tempfile::tempdir().unwrap();
    let noted = folder.path().join("pid");
    let command = format!("sh -c 'echo $$ >{}; exec sleep 600' | cat", noted.display());
    let error = Secret::Password(command).fetch().unwrap_err();
    assert!(error.to_string().contains("did not end within"), "{error}");
    let state = format!("/proc/{}/stat", std::fs::read_to_string(noted).unwrap().trim());
    let has_ended = || std::fs::read_to_string(&state).map_or(true, |state| state.contains(") Z "));
    let ends = (0..500).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        has_ended()
    });
    assert!(ends);
}

#[test]
fn an_agent_that_the_command_leaves_behind_is_not_waited_for() {
    assert_eq!(Secret::Password("echo word; sleep 3 &".into()).fetch().unwrap(), "word");
}
