use crate::base::text::*;

#[test]
fn escapes_and_direction_marks_become_symbols() {
    assert_eq!(printable("a\x1b[2Jb\u{9b}\u{202e}\n"), "a␛[2Jb\u{fffd}\u{fffd}␊");
}

#[test]
fn wide_characters_are_cut_by_columns() {
    assert_eq!(fit("冬のセール", 6), "冬の…");
    assert_eq!(fit("冬のセール", 10), "冬のセール");
    assert_eq!(fit("abc", 0), "");
}

#[test]
fn counts_read_as_english() {
    let counts = [(1, "address"), (2, "address"), (1200, "entry"), (0, "day")];
    let said = counts.map(|(n, noun)| count(n, noun));
    assert_eq!(said, ["1 address", "2 addresses", "1,200 entries", "0 days"]);
}
