use crate::base::text::fit;
use crate::base::width::{steady, width};

#[test]
fn text_takes_the_columns_that_a_terminal_gives_it() {
    for (text, shown, columns) in [
        ("Ev\u{ad}ery", "Every", 5),
        ("ﾌﾟﾚｾﾞﾝﾄ", "プレゼント", 10),
        ("لا", "لا", 2),
        ("👩\u{200d}💻❤\u{fe0f}👍🏽", "👩💻❤👍", 7),
        ("கா", "கா", 2),
        ("\u{1112}\u{1161}\u{11ab}", "한", 2),
    ] {
        assert_eq!((&*steady(text), width(&steady(text))), (shown, columns));
    }
}

#[test]
fn a_cut_text_is_never_wider_than_its_room() {
    assert_eq!(fit(&"لا".repeat(10), 5), "لالا…");
}
