use crate::hooks::shell::*;

/// The words are parted by commas.
fn culprit(command: &str, has_input: bool) -> Option<String> {
    let words: Vec<String> = command.split(',').map(String::from).collect();
    runs_report_text(&words, has_input).map(String::from)
}

#[test]
fn a_value_that_would_be_run_is_found_behind_any_program() {
    for (command, program) in [
        ("sh,-c,x {subject}", "sh"),
        ("sudo,-n,sh,-c,x {subject}", "sh"),
        ("env,A=1,/bin/sh,-c,x {subject}", "/bin/sh"),
        ("bash,-ce,x {subject}", "bash"),
        ("bash,-c,-e,--,x {subject}", "bash"),
        ("bash,-eo,pipefail,-c,x {subject}", "bash"),
        ("docker,exec,mail,busybox,ash,-c,x {subject}", "ash"),
        ("sh,{path}", "sh"),
        ("sh,-c,ssh host x \"$1\",sh,{origin}", "sh"),
        ("sudo,ssh,host,x,{origin}", "ssh"),
        ("su,-,list,-c,x {origin}", "su"),
        ("runuser,-l,list,-c,x {origin}", "runuser"),
        ("flock,/run/lock,-c,x {origin}", "flock"),
        ("sudo,-ni,x,{origin}", "sudo"),
        ("sudo,-n,-u,list,{subject}", "sudo"),
        ("timeout,5,{subject}", "timeout"),
        ("env,-S,x {subject}", "env"),
        ("python3.11,-c,print('{subject}')", "python3.11"),
        ("perl,-e,1;,-e,print '{subject}'", "perl"),
        ("awk,-v,a=1,BEGIN { print \"{subject}\" }", "awk"),
    ] {
        assert_eq!(culprit(command, false).as_deref(), Some(program), "{command}");
    }
}

#[test]
fn a_value_that_is_an_argument_of_its_own_is_safe() {
    for command in [
        "sudo,-n,/usr/local/sbin/hold-login,{origin}",
        "sudo,-n,-u,list,mlmmj-unsub,-s,-a,{recipient}",
        "sudo,-n,sh,-c,echo \"$1\" >>/var/log/held,sh,{origin}",
        "bash,-eo,pipefail,-c,echo \"$1\",bash,{origin}",
        "sh,/usr/local/sbin/hold-login,-c,{origin}",
        "env,LOGIN={origin},hold-login",
        "runuser,-u,list,--,unsubscribe,{recipient}",
        "timeout,5,hold-login,{origin}",
        "python3,hold.py,-c,{campaign}",
        "python3,-c,import sys; print(sys.argv),{subject}",
        "awk,-v,login={origin},BEGIN { print login }",
        "ssh,host,uptime",
    ] {
        assert_eq!(culprit(command, false), None, "{command}");
    }
}

#[test]
fn standard_input_must_not_be_read_as_commands() {
    for command in [
        "sh",
        "sudo,bash,-s,x",
        "ssh,-p,22,host",
        "ssh,host,sh -s",
        "sh,-c,tee log | sh",
        "python3,-",
    ] {
        assert!(culprit(command, true).is_some(), "{command}");
    }
    for command in [
        "sendmail,-i,-t",
        "sh,-c,cat >>log",
        "ssh,-p,22,host,sendmail -i -t",
        "python3,notify.py",
    ] {
        assert_eq!(culprit(command, true), None, "{command}");
    }
}
