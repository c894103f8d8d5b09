//! Actions: the user's own programs.

use crate::home::{CONFIG, Home};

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
