//! Takes the terminal over, and gives it back on every way out.

use super::backend::Anchored;

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::style::Print;
use crossterm::terminal::{
    Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::{getpgrp, getsid};
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Size;
use ratatui::{Frame, Terminal};
use std::io::{self, BufWriter, Stdout, Write, stdout};
use std::mem::ManuallyDrop;
use std::os::fd::AsFd;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// xterm's alternate scroll mode, after saving its state. The mouse stays the terminal's, so text can be selected.
const WHEEL_AS_ARROWS: &str = "\x1b[?1007s\x1b[?1007h";
const RESTORE_WHEEL: &str = "\x1b[?1007l\x1b[?1007r";

pub(super) struct Screen {
    /// Its own `Drop` prints to a terminal that may have hung up, and panics if that fails.
    terminal: ManuallyDrop<Terminal<Anchored<BufWriter<Stdout>>>>,
}

fn last_panic() -> MutexGuard<'static, String> {
    static LAST: Mutex<String> = Mutex::new(String::new());
    LAST.lock().unwrap_or_else(PoisonError::into_inner)
}

fn leave() {
    let _ = execute!(
        stdout(),
        Print(RESTORE_WHEEL),
        DisableBracketedPaste,
        LeaveAlternateScreen,
        cursor::Show
    );
    let _ = disable_raw_mode();
}

/// A shell with job control runs each job in a group of its own. Under `ssh -t HOST fblview` there is no such shell,
/// and nothing could bring us back.
pub(super) fn can_suspend() -> bool {
    getsid(None).is_ok_and(|session| session != getpgrp())
}

/// Returns once the terminal has hung up. No signal tells of that if the shell has died, or passes none on.
pub(super) fn wait_for_hang_up() {
    let terminal = io::stdin();
    // A hang-up is reported whether or not it is asked for.
    let mut watched = [PollFd::new(terminal.as_fd(), PollFlags::empty())];
    while poll(&mut watched, PollTimeout::NONE) == Err(Errno::EINTR) {}
}

impl Screen {
    pub(super) fn enter() -> io::Result<Self> {
        // A panic that a parser's guard catches must not spoil the screen. One that ends the
        // program is printed once the terminal is restored.
        std::panic::set_hook(Box::new(|panic| *last_panic() = panic.to_string()));
        let terminal = Terminal::new(Anchored(CrosstermBackend::new(BufWriter::with_capacity(
            1 << 16,
            stdout(),
        ))))?;
        let mut screen = Self {
            terminal: ManuallyDrop::new(terminal),
        };
        screen.resume()?;
        Ok(screen)
    }

    pub(super) fn size(&self) -> io::Result<Size> {
        self.terminal.size()
    }

    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        self.terminal.draw(draw).map(drop)
    }

    /// Returns when the shell brings us back.
    pub(super) fn suspend(&mut self) -> io::Result<()> {
        leave();
        // As the terminal itself would, stop the whole job: the shell waits for a wrapper script, not for us.
        killpg(getpgrp(), Signal::SIGSTOP)?;
        self.resume()
    }

    /// Takes the terminal, whatever state it is in, and has the next frame drawn in full.
    pub(super) fn resume(&mut self) -> io::Result<()> {
        // After `kill -STOP` the shell has set its own modes, and crossterm still believes in ours.
        disable_raw_mode()?;
        enable_raw_mode()?;
        // Without bracketed paste, pasted text would be taken for keys that suppress and dismiss.
        execute!(
            stdout(),
            EnterAlternateScreen,
            EnableBracketedPaste,
            Print(WHEEL_AS_ARROWS),
            Clear(ClearType::All)
        )?;
        self.terminal.swap_buffers();
        Ok(())
    }

    /// OSC 52, which also works over SSH.
    pub(super) fn copy(&self, text: &str) -> io::Result<()> {
        execute!(stdout(), CopyToClipboard::to_clipboard_from(text))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        leave();
        if std::thread::panicking() {
            let _ = writeln!(io::stderr(), "fblview {}", last_panic());
        }
    }
}
