//! An image, encoded for a terminal.

use super::{Abilities, Graphics};
use anyhow::Result;
use image::{DynamicImage, Rgb, RgbImage, RgbaImage, imageops};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Rect, Size};
use ratatui::style::Color;
use ratatui::widgets::Widget;
use ratatui_image::protocol::{Protocol, iterm2::Iterm2, kitty::Kitty, sixel::Sixel};
use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub enum Drawing {
    Cells(Buffer),
    Pixels(Protocol),
}

/// The nearest of xterm's colour cube and its ramp of greys.
fn indexed(color: [u8; 3]) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let steps = color.map(|value| {
        (0..6).min_by_key(|&step| LEVELS[usize::from(step)].abs_diff(value)).unwrap_or(0u8)
    });
    let grey =
        ((color.map(u32::from).iter().sum::<u32>() / 3).saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: [u8; 3]| {
        (0..3).map(|channel| u32::from(color[channel].abs_diff(other[channel])).pow(2)).sum::<u32>()
    };
    if distance([8 + 10 * grey; 3]) < distance(steps.map(|step| LEVELS[usize::from(step)])) {
        232 + grey
    } else {
        16 + 36 * steps[0] + 6 * steps[1] + steps[2]
    }
}

fn paint(cell: &mut Cell, graphics: Graphics, upper: [u8; 3], lower: Option<[u8; 3]>) {
    const SHADES: &[u8] = b" .:-=+*#%@";
    let color = |rgb: [u8; 3]| {
        if graphics == Graphics::Blocks { rgb.into() } else { Color::Indexed(indexed(rgb)) }
    };
    if graphics == Graphics::Shades {
        let luma = |[r, g, b]: [u8; 3]| 3 * usize::from(r) + 6 * usize::from(g) + usize::from(b);
        cell.set_char(
            SHADES[(luma(upper) + luma(lower.unwrap_or(upper))) * SHADES.len() / 5120].into(),
        );
    } else {
        cell.set_char('▀').set_fg(color(upper)).set_bg(lower.map_or(Color::Reset, color));
    }
}

impl Abilities {
    /// The nearest colour that text can have.
    pub fn color(&self, rgb: [u8; 3]) -> Color {
        if self.graphics == Graphics::Blocks256 { Color::Indexed(indexed(rgb)) } else { rgb.into() }
    }
}

impl Drawing {
    /// The image has the resolution that the abilities name.
    pub fn new(image: RgbImage, abilities: &Abilities) -> Result<Self> {
        /// A few ids in turn, so that the terminal frees the earlier pictures.
        static KITTY_COUNT: AtomicU32 = AtomicU32::new(0);
        let (across, down) = abilities.resolution();
        let size = Size::new(
            image.width().div_ceil(across.into()) as u16,
            image.height().div_ceil(down.into()) as u16,
        );
        Ok(match abilities.graphics {
            Graphics::Kitty => {
                // Its pictures are stretched to whole cells.
                let mut padded = RgbaImage::new(
                    u32::from(size.width) * u32::from(across),
                    u32::from(size.height) * u32::from(down),
                );
                imageops::replace(&mut padded, &DynamicImage::from(image).into_rgba8(), 0, 0);
                let id = (std::process::id() % 0xffff + 1) << 8
                    | (KITTY_COUNT.fetch_add(1, Relaxed) % 16);
                Self::Pixels(Protocol::Kitty(Kitty::new(
                    padded.into(),
                    size,
                    id,
                    abilities.is_tmux,
                    true,
                    false,
                )?))
            }
            Graphics::Sixel => {
                Self::Pixels(Protocol::Sixel(Sixel::new(image.into(), size, abilities.is_tmux)?))
            }
            Graphics::Iterm2 => {
                Self::Pixels(Protocol::ITerm2(Iterm2::new(image.into(), size, abilities.is_tmux)?))
            }
            graphics => {
                let mut cells = Buffer::empty(size.into());
                for place in Rect::from(size).positions() {
                    let (x, y) = (place.x.into(), 2 * u32::from(place.y));
                    paint(
                        &mut cells[place],
                        graphics,
                        image[(x, y)].0,
                        image.get_pixel_checked(x, y + 1).map(|&Rgb(color)| color),
                    );
                }
                Self::Cells(cells)
            }
        })
    }

    pub fn size(&self) -> Size {
        match self {
            Self::Cells(cells) => cells.area.as_size(),
            Self::Pixels(protocol) => protocol.size(),
        }
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer) {
        match self {
            Self::Pixels(protocol) => ratatui_image::Image::new(protocol).render(area, buffer),
            Self::Cells(cells) => {
                for place in cells.area.intersection(area.as_size().into()).positions() {
                    buffer[(area.x + place.x, area.y + place.y)] = cells[place].clone();
                }
            }
        }
    }

    /// At the cursor, which ends below it.
    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let area = Rect::from(self.size());
        let mut cells = Buffer::empty(area);
        self.render(area, &mut cells);
        if matches!(self, Self::Pixels(Protocol::Sixel(_) | Protocol::ITerm2(_))) {
            // The lines are made first, so that nothing scrolls while it is drawn.
            let lines = "\n".repeat(area.height.into());
            return write!(
                out,
                "{lines}\x1b[{}A\x1b7{}\x1b8{lines}",
                area.height,
                cells[(0, 0)].symbol()
            );
        }
        for row in cells.content.chunks(area.width.into()) {
            for cell in row {
                for (layer, color) in [(38, cell.fg), (48, cell.bg)] {
                    match color {
                        Color::Rgb(r, g, b) => write!(out, "\x1b[{layer};2;{r};{g};{b}m")?,
                        Color::Indexed(index) => write!(out, "\x1b[{layer};5;{index}m")?,
                        _ => {}
                    }
                }
                out.write_all(cell.symbol().as_bytes())?;
            }
            writeln!(out, "{}", if row[0].fg == Color::Reset { "" } else { "\x1b[0m" })?;
        }
        Ok(())
    }
}

#[test]
fn colours_of_the_palette_find_their_own_index() {
    assert_eq!(
        [[0; 3], [255, 0, 0], [95, 135, 215], [128; 3], [255; 3]].map(indexed),
        [16, 196, 68, 244, 231]
    );
}
