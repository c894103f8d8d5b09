//! The order of the modules in `main.rs` is the order in which they may import one another.

use std::fs;

#[test]
fn no_module_imports_from_one_after_it() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/src");
    let main = fs::read_to_string(format!("{source}/main.rs")).unwrap();
    let modules: Vec<&str> = main
        .lines()
        .filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(modules.contains(&"report"));

    for path in glob::glob(&format!("{source}/*/**/*.rs")).unwrap().flatten() {
        let relative = path.strip_prefix(source).unwrap();
        if relative.iter().any(|part| part == "tests") {
            continue;
        }
        let own = modules.iter().position(|module| relative.starts_with(module)).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        for later in &modules[own + 1..] {
            assert!(
                !text.contains(&format!("crate::{later}:")),
                "{} imports {later}",
                relative.display()
            );
        }
    }
}
