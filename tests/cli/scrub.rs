//! `scrub`: a recipient list without its suppressed rows.

use crate::home::Home;

#[test]
fn scrub_removes_only_the_suppressed_and_says_how_many() {
    let home = Home::new();
    home.run("suppress a@example.org").ok();
    home.run("suppress b@example.org --scope news").ok();
    let list = "id,email,note\n1,A@example.org,x\n2,b@example.org,\"=1, a@example.org\"\n3,,\n";
    let run = home
        .pipe(list, "scrub -")
        .exits(0, "removed 1 row, kept 2")
        .exits(0, "no address to check, the first on line 4");
    assert_eq!(run.out, list.replace("1,A@example.org,x\n", ""));
    assert_eq!(home.pipe(list, "scrub - --scope news").ok().out, "id,email,note\n3,,\n");
}

#[test]
fn a_strict_scrub_prints_nothing_when_in_doubt() {
    let home = Home::new();
    let refused = |list: &str, arguments: &str, saying: &str| {
        assert_eq!(
            home.pipe(list, &format!("scrub - --strict {arguments}"))
                .exits(2, saying)
                .out,
            ""
        )
    };
    refused("a@example.org\n", "", "no list to check against");
    home.run("suppress b@example.org --scope news").ok();
    refused("a@example.org\n", "--scope nwes", "the scope nwes is unknown");
    refused("a@example.org\nb at example.org\n", "", "the first on line 2");
    home.pipe("a@example.org\n", "scrub - --scope nwes")
        .exits(0, "the scope nwes is unknown");
    assert_eq!(
        home.pipe("a@example.org\nb@example.org\n", "scrub - --strict --scope news")
            .ok()
            .out,
        "a@example.org\n"
    );
}
