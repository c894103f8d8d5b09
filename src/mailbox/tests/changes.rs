use crate::mailbox::changes::*;
use std::fs;
use std::sync::mpsc::{self};
use std::time::Duration;

#[test]
fn a_folder_that_is_made_anew_is_watched_again() {
    let top = tempfile::tempdir().unwrap();
    let folder = top.path().join("inbox");
    let (tell, told) = mpsc::channel();
    fs::create_dir_all(folder.join("new")).unwrap();
    let _changes = Changes::watch(std::slice::from_ref(&folder), move || _ = tell.send(())).unwrap();
    for is_renamed in [true, false] {
        if is_renamed {
            fs::rename(&folder, top.path().join("old"))
        } else {
            fs::remove_dir_all(&folder)
        }
        .unwrap();
        fs::create_dir_all(folder.join("new")).unwrap();
        while told.recv_timeout(10 * WHILE_MISSING).is_ok() {}
        fs::write(folder.join("new/1"), "").unwrap();
        told.recv_timeout(Duration::from_secs(25)).unwrap();
    }
}
