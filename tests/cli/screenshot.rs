//! Draws the README's picture from the real program.

use crate::home::Home;
use crate::pty::Pty;
use std::fmt::Write;
use vt100::{Cell, Color, Screen};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/screenshot.svg");
const SIZE: (u16, u16) = (112, 25);
/// Of one cell, in pixels.
const CELL: (u16, u16) = (9, 19);
const BACKGROUND: &str = "#1b1e24";

/// The colour, and whether it is bold and reversed.
fn look(cell: &Cell) -> (&'static str, bool, bool) {
    let colour = match cell.fgcolor() {
        Color::Idx(1) => "#f07178",
        Color::Idx(2) => "#a3d977",
        Color::Idx(5) => "#d79bf0",
        Color::Idx(6) => "#6fd3e0",
        _ if cell.dim() => "#8a919e",
        _ => "#dfe3ea",
    };
    (colour, cell.bold(), cell.inverse())
}

fn draw(screen: &Screen) -> String {
    let width = (SIZE.0 + 2) * CELL.0;
    let height = (SIZE.1 + 1) * CELL.1;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='DejaVu Sans Mono,Menlo,Consolas,monospace' font-size='15' xml:space='preserve'>\n\
         <rect width='{width}' height='{height}' rx='8' fill='{BACKGROUND}'/>\n"
    );
    for row in 0..SIZE.1 {
        let cells: Vec<&Cell> = (0..SIZE.0).map(|column| screen.cell(row, column).unwrap()).collect();
        let mut x = CELL.0;
        let y = row * CELL.1 + CELL.1 / 2;
        for run in cells.chunk_by(|a, b| look(a) == look(b)) {
            let (colour, is_bold, is_reversed) = look(run[0]);
            let length = run.len() as u16 * CELL.0;
            let text: String = run
                .iter()
                .map(|cell| if cell.has_contents() { cell.contents() } else { " " })
                .collect();
            if is_reversed {
                writeln!(
                    svg,
                    "<rect x='{x}' y='{y}' width='{length}' height='{}' fill='{colour}'/>",
                    CELL.1
                )
                .unwrap();
            }
            if !text.trim().is_empty() {
                let fill = if is_reversed { BACKGROUND } else { colour };
                let weight = if is_bold { "bold" } else { "normal" };
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace(' ', "\u{a0}");
                writeln!(
                    svg,
                    "<text x='{x}' y='{}' textLength='{length}' fill='{fill}' font-weight='{weight}'>{text}</text>",
                    y + 14
                )
                .unwrap();
            }
            x += length;
        }
    }
    svg + "</svg>\n"
}

#[test]
fn the_readme_shows_the_program_as_it_is() {
    let home = Home::new();
    let mut pty = Pty::spawn(&home.command("--demo"), SIZE.0, SIZE.1);
    pty.wait_for("A shows")
        .press("/nils\rs")
        .wait_for("Suppressed nils")
        .press("\x1b")
        .wait_for("A shows");
    pty.press("g").wait_for("found in the send log");
    // A frame ends by hiding the cursor.
    pty.wait_until("a whole frame", |pty| pty.written.ends_with(b"\x1b[?25l"));
    let picture = draw(pty.terminal.screen());
    if std::env::var_os("FBLVIEW_UPDATE").is_some() {
        std::fs::write(PATH, &picture).unwrap();
    }
    assert!(
        std::fs::read_to_string(PATH).unwrap() == picture,
        "the picture is out of date; set FBLVIEW_UPDATE=1"
    );
}
