use crate::hooks::run::*;
use std::time::Duration;

#[test]
fn each_ending_is_told() {
    let run = |command: &[&str]| {
        let command = command.iter().map(|word| word.to_string()).collect();
        Job {
            name: String::new(),
            report: None,
            command,
            input: b"a\nb\x1b\n".into(),
            time_limit: Duration::from_secs(2),
        }
        .run()
    };
    assert_eq!(run(&["cat"]), Ok("succeeded: b␛".into()));
    assert_eq!(
        run(&["sh", "-c", "echo no >&2; exit 3"]),
        Err("failed (exit status: 3): no".into())
    );
    assert_eq!(run(&["sleep", "600"]), Err("was stopped after 2 s".into()));
    assert!(
        run(&["/no/such/program"])
            .unwrap_err()
            .starts_with("could not be run: No such file")
    );
}
