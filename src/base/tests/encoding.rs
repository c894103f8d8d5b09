use crate::base::encoding::*;

#[test]
fn a_stray_cr_does_not_start_a_header() {
    assert_eq!(&*normalize(b"A: 1\r\nB: x\rC: y\r\r\n"), b"A: 1\nB: x\rC: y\n");
    assert_eq!(&*normalize(b"A: 1\rB: 2\r\rbody"), b"A: 1\nB: 2\n\nbody");
}

#[test]
fn legacy_text_uses_its_declared_charset() {
    assert_eq!(decode(b"\xf0\xd2\xc9", Some("koi8-r")), "При");
    assert_eq!(decode(b"caf\xe9", Some("utf-8")), "café");
}
