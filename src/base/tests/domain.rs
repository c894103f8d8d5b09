use crate::base::domain::*;

#[test]
fn look_alike_names_are_unrelated() {
    assert!(is_within("News.Example.com", "example.com"));
    assert!(!is_within("notexample.com", "example.com"));
    assert!(aligned("a.isp.example", "B.isp.example"));
    assert!(!aligned("one.co.uk", "two.co.uk"));
    assert!(!aligned("isp.example", "isp.example.evil.example"));
}
