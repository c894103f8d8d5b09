//! Screen tests: press keys, draw, and read the screen.

mod browsing;
mod calm;
mod decisions;
mod export;
mod groups;
mod hooks;
mod person;
mod trends;
mod triage;
mod written;

use super::loader::News;
use super::state::App;
use super::update::Effect;
use super::view;
use crate::context::{Context, Options, Reads};
use crate::inbox::Scanner;
use crate::ledger::Ledger;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Size;
use unicode_width::UnicodeWidthStr;

struct Inspector {
    app: App,
    scanner: Scanner,
    ledger: Ledger,
    effect: Option<Effect>,
}

impl Inspector {
    fn open(context: Context) -> Self {
        let scanner = context.scanner(&[]).unwrap();
        let ledger = Ledger::at(&context.database, std::time::Duration::ZERO);
        let mut app = App::new(context, &[], scanner.roots().to_vec()).unwrap();
        app.export_folder = app.context.database.with_file_name("");
        let mut inspector = Self {
            app,
            scanner,
            ledger,
            effect: None,
        };
        inspector.resize(80, 24).rescan();
        inspector
    }

    fn demo() -> Self {
        Self::open(
            Context::new(
                &Options {
                    demo: true,
                    ..Options::default()
                },
                Reads::Reports,
            )
            .unwrap(),
        )
    }

    /// The demo with only the samples in `week.txt`, so that a new sample changes no count.
    fn week() -> Self {
        let context = Context::new(
            &Options {
                demo: true,
                ..Options::default()
            },
            Reads::Reports,
        )
        .unwrap();
        for file in std::fs::read_dir(context.database.with_file_name("inbox/new"))
            .unwrap()
            .map(Result::unwrap)
        {
            if !include_str!("week.txt").lines().any(|name| file.file_name() == name) {
                std::fs::remove_file(file.path()).unwrap();
            }
        }
        Self::open(context)
    }

    fn rescan(&mut self) -> &mut Self {
        let mut batches = Vec::new();
        self.scanner.scan(|batch| batches.push(batch));
        self.app.take_news(News::Done(
            batches,
            self.scanner
                .read_logs(self.app.context.clock)
                .map(|log| log.map(Box::new)),
        ));
        self.settle()
    }

    /// Does the workers' jobs.
    fn settle(&mut self) -> &mut Self {
        self.app.prepare();
        while !self.app.jobs.is_empty() {
            self.app.jobs.remove(0).1(&mut self.ledger)(&mut self.app);
            self.app.prepare();
        }
        match self.app.next_scanner.take() {
            Some(scanner) => self.scanner = scanner,
            None => return self,
        }
        self.rescan()
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.app.size = Size::new(width, height);
        self
    }

    /// As a terminal sends them: `\r` is Enter, `\x1b` Esc, and `\x15` Ctrl-u.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.press_ahead(&key.to_string()).settle();
        }
        self
    }

    /// The same while no job ends, as with a locked database. `↓` is that arrow.
    fn press_ahead(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            let key = match c {
                '\r' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '↓' => KeyCode::Down.into(),
                '\x1b' => KeyCode::Esc.into(),
                '\x7f' => KeyCode::Backspace.into(),
                '\x01'..='\x1a' => KeyEvent::new(KeyCode::Char((c as u8 + 0x60).into()), KeyModifiers::CONTROL),
                c => KeyCode::Char(c).into(),
            };
            self.effect = self.app.handle(&Event::Key(key));
        }
        self
    }

    fn buffer(&mut self) -> Buffer {
        self.settle();
        self.app.triage.unsaved_drawn = self.app.triage.unsaved.len();
        let mut terminal = ratatui::Terminal::new(TestBackend::new(self.app.size.width, self.app.size.height)).unwrap();
        terminal
            .draw(|frame| view::draw(frame, &self.app))
            .unwrap()
            .buffer
            .clone()
    }

    fn screen(&mut self) -> String {
        let buffer = self.buffer();
        let line = |y: u16| {
            let mut text = String::new();
            while text.width() < buffer.area.width.into() {
                text += buffer[(text.width() as u16, y)].symbol();
            }
            text.trim_end().to_owned() + "\n"
        };
        (0..buffer.area.height).map(line).collect()
    }

    /// `FBLVIEW_UPDATE=1` writes the file anew.
    #[track_caller]
    fn looks_like(&mut self, name: &str) {
        let path = format!("{}/src/tui/tests/{name}", env!("CARGO_MANIFEST_DIR"));
        if std::env::var_os("FBLVIEW_UPDATE").is_some() {
            std::fs::write(&path, self.screen()).unwrap();
        }
        assert_eq!(self.screen(), std::fs::read_to_string(path).unwrap());
    }

    /// Finds the text however it is padded or wrapped.
    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let words = screen
            .replace('│', " ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(words.contains(text), "{text:?} is not on the screen:\n{screen}");
        self
    }

    #[track_caller]
    fn lacks(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text:?} is on the screen:\n{screen}");
        self
    }

    fn suppressed(&mut self) -> Vec<String> {
        self.app
            .context
            .ledger()
            .unwrap()
            .suppressions(None)
            .unwrap()
            .0
            .iter()
            .map(|row| row.address.to_string())
            .collect()
    }
}
